//! Variadic arguments, put in memory where the code that clang inlines for `va_arg` looks for them.

use super::externals::run_unknown_code;
use super::host::Host;
use crate::domains::Domain;
use crate::ir::variadic::{Convention, Layout, SAVE_AREA_SIZE};
use crate::ir::{Passing, Type};
use crate::laf::Op;
use crate::machine::{BYTEWISE, Machine, Part, Passed, Path};
use crate::memory::{RegionId, Scalar};

/// Returns the fields of a new `va_list`, or none on a target whose convention is not known.
pub fn pass_variadic<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    named: &[Passed],
    rest: &[Passed],
    objects: &mut Vec<RegionId>,
) -> Option<Vec<Scalar>> {
    let shapes =
        |arguments: &[Passed]| arguments.iter().map(|argument| (argument.ty, argument.passing)).collect::<Vec<_>>();
    let Some(layout) = Layout::new(&machine.program.target, &shapes(named), &shapes(rest)) else {
        return Some(Vec::new());
    };
    let mut allocate = |machine: &mut Machine<D>, part: usize, size| {
        // The size depends on the callee, but one part of an instruction must always have the same.
        let part = (named.len() + rest.len() + 2 * named.len() + part) as u32;
        objects.push(machine.allocate_on_stack(path, Part::Local(part), size, layout.convention.max_align()));
        machine.domain.pointer(objects[objects.len() - 1], 0)
    };
    let stack = allocate(machine, 0, layout.stack_size);
    let save_area = (layout.convention == Convention::SystemV).then(|| allocate(machine, 1, SAVE_AREA_SIZE));
    for (&argument, slot) in rest.iter().zip(&layout.slots) {
        let address = machine.displaced(path, save_area.filter(|_| slot.in_registers).unwrap_or(stack), slot.offset);
        match argument.passing {
            Passing::Copied { size, .. } => {
                machine.copy_bytes(path, Passed::direct(address, Type::Pointer), argument, size)?
            }
            _ => machine.store(path, address, None, argument.value, BYTEWISE)?,
        }
    }
    let [general, vector] = layout.register_offsets.map(|offset| machine.domain.constant(32, offset.into()));
    Some(match (layout.convention, save_area) {
        (_, Some(save_area)) => vec![general, vector, stack, save_area],
        (Convention::Aapcs64, _) => vec![stack, stack, stack, general, vector],
        _ => vec![stack],
    })
}

pub fn start_list<D: Domain>(
    host: &mut dyn Host<'_, D>,
    fields: &[Scalar],
    path: &mut Path,
    list: Passed,
) -> Option<()> {
    if fields.is_empty() {
        host.incomplete(path.at, "`va_start` on this target");
        return run_unknown_code(host, path, &[list], Vec::new()).map(drop);
    }
    let mut offset = 0;
    for &field in fields {
        let address = host.displaced(path, list.value, offset);
        host.store(path, address, list.source, field, BYTEWISE)?;
        offset += u64::from(host.domain.below.width(field.bits) / 8);
    }
    Some(())
}

pub fn copy_list<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, to: Passed, from: Passed) -> Option<()> {
    let Some(convention) = Convention::of(&host.program.target) else {
        host.incomplete(path.at, "`va_copy` on this target");
        return run_unknown_code(host, path, &[to], Vec::new()).map(drop);
    };
    let size = convention.list_size(&host.program.target);
    host.copy_bytes(path, to, from, size)
}

/// The `va_arg` instruction, which clang leaves to the back end only where the list is a pointer.
pub fn next_in_list<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    list: Passed,
    width: u8,
) -> Option<Vec<Scalar>> {
    let Some(Convention::Pointer { max_align }) = Convention::of(&machine.program.target) else {
        machine.incomplete(path.at, "the `va_arg` instruction on this target");
        return Some(Vec::new());
    };
    let (size, pointer_width) = (u64::from(width.div_ceil(8)).next_power_of_two(), machine.domain.pointer_width);
    let next = machine.load(path, list.value, list.source, pointer_width, BYTEWISE)?;
    let next = machine.initialized(path, next, list.source)?;
    let slack = size.min(max_align) - 1;
    let (past, mask) =
        (machine.displaced(path, next, slack), machine.domain.constant(pointer_width, !u128::from(slack)));
    let argument = machine.domain.arithmetic(path.at, Op::And, past, mask);
    let after = machine.displaced(path, argument, size.next_multiple_of(u64::from(pointer_width / 8).min(max_align)));
    machine.store(path, list.value, list.source, after, BYTEWISE)?;
    Some(vec![machine.load(path, argument, None, width, BYTEWISE)?])
}
