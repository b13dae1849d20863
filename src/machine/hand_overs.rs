//! Code that may start in a way that the analysis does not follow. Each such function is an `incomplete` finding.
//!
//! The platform has those that the text of the program shows. The rest are found as their addresses are handed over: to
//! assembly, to a device register, or to memory from which a kernel's task switch may start them.

use std::collections::{BTreeMap, BTreeSet};

use super::Machine;
use super::devices::is_device;
use super::objects::Object;
use super::paths::Path;
use crate::domains::Domain;
use crate::ir::{CKind, FunctionId, GlobalId, Terminator, Type, Unfollowed};
use crate::memory::{RegionId, Scalar, Storage};

#[derive(Default)]
pub struct HandedOver {
    pub given: BTreeMap<FunctionId, Unfollowed>,
    /// Each with whether its address was stored as plain data, as on a task's first stack.
    pub stored: BTreeMap<FunctionId, bool>,
    /// The functions that have been stored in each global.
    pub held: BTreeMap<GlobalId, BTreeSet<FunctionId>>,
    /// The globals whose address has gone to assembly or a register, each with whether it is surely a vector table.
    pub tables: BTreeMap<GlobalId, bool>,
    /// The functions that have been found in a vector table, and so are analysed as handlers.
    pub installed: BTreeSet<FunctionId>,
}

/// The functions whose address a scalar may be, or may have been computed from.
pub fn functions_in<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, value: Scalar) -> Vec<FunctionId> {
    if !machine.domain.may_be_address(value) {
        return Vec::new();
    }
    let mut regions = machine.domain.objects_behind(value.bits);
    // A lost pointer may be the address of many objects, and of each function among them too.
    if regions.iter().any(|&region| machine.domain.info(region).storage != Storage::Code) {
        regions.clear();
    }
    regions.extend(machine.domain.targets(path.at, value.base));
    let function = |region| if let Some(Object::Function(id)) = machine.object(region) { Some(id) } else { None };
    regions.into_iter().filter_map(function).collect()
}

pub fn hand_over<D: Domain>(machine: &mut Machine<'_, D>, functions: &[FunctionId], how: Unfollowed) {
    functions.iter().for_each(|&function| _ = machine.handed_over.given.entry(function).or_insert(how));
}

/// A write through a pointer that only may lead to a register does not count, as it has a finding of its own.
pub fn note_functions_for_device<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    address: Scalar,
    values: &[Scalar],
) {
    for &value in values {
        if machine.domain.may_be_address(value) && is_device(machine, path, address) {
            let functions = functions_in(machine, path, value);
            hand_over(machine, &functions, Unfollowed::GivenToDevice);
            note_possible_table(machine, path, value, false);
        }
    }
}

/// Hardware that is given the start of a global may take it for a table of handlers.
pub fn note_possible_table<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Scalar, is_certain: bool) {
    let mut regions = machine.domain.objects_behind(address.bits);
    // A lost pointer may be the address of many objects.
    regions.truncate(usize::from(regions.len() == 1));
    if machine.domain.is_zero(address.bits) {
        regions.extend(machine.domain.targets(path.at, address.base));
    }
    for region in regions {
        if let Some(Object::Global(global)) = machine.object(region) {
            *machine.handed_over.tables.entry(global).or_default() |= is_certain;
        }
    }
}

pub fn note_callback<D: Domain>(machine: &mut Machine<'_, D>, function: FunctionId) {
    let mut blocks = machine.program[function].body.iter().flat_map(|body| &body.blocks);
    let has_loop = blocks.clone().any(|block| block.heads.is_some() && !block.instructions.is_empty());
    if has_loop && !blocks.any(|block| matches!(block.terminator, Terminator::Return { .. })) {
        hand_over(machine, &[function], Unfollowed::Task);
    }
}

/// Whether a region is an array of something other than structs and function pointers, as a task's stack is.
fn is_plain_array<D: Domain>(machine: &Machine<'_, D>, region: RegionId) -> bool {
    let types = &machine.program.declarations;
    let Some(&CKind::Array { element, .. }) = machine.type_of(region).map(|ty| &types[ty].kind) else { return false };
    match types[element].kind {
        CKind::Pointer { to, .. } => !matches!(types[to].kind, CKind::Function { .. }),
        ref other => matches!(other, CKind::Integer { .. }),
    }
}

#[inline]
pub fn note_stored_functions<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    address: Scalar,
    value: Scalar,
    ty: Type,
) {
    if RegionId::of_constant(value.base).is_some_and(|region| machine.domain.info(region).storage != Storage::Code) {
        return;
    }
    for function in functions_in(machine, path, value) {
        let targets = machine.domain.targets(path.at, address.base);
        let is_plain_data = ty != Type::Pointer || targets.iter().any(|&region| is_plain_array(machine, region));
        *machine.handed_over.stored.entry(function).or_default() |= is_plain_data;
        for region in targets {
            if let Some(Object::Global(global)) = machine.object(region) {
                machine.handed_over.held.entry(global).or_default().insert(function);
            }
        }
    }
}
