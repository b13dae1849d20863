//! `laf_require` and `laf_valid`.

use crate::domains::Domain;
use crate::ir::{InstructionKind, Site, UNMET_PRECONDITION, direct_callee};
use crate::laf::{Op, Term};
use crate::machine::{Cases, Machine, Passed, Path, Scope, fits_members, is_among};
use crate::memory::{RegionId, Scalar, Storage};

/// Whether the failure at a site is that of a precondition of the function at which the analysis has started. If so,
/// the executions that get there do not count, which is then listed.
pub fn assumes_precondition<D: Domain>(machine: &mut Machine<'_, D>, failure: Site) -> bool {
    // A function that is analysed on its own stands for its calls too, and nobody calls a handler.
    let is_entry = matches!(machine.callers[..], [start] if start.function == failure.function)
        && machine.meter.scope == Scope::Program
        && machine.interrupts.running.is_none();
    let (program, function) = (machine.program, &machine.program[failure.function]);
    let is_precondition = || {
        let instruction = function.body.as_ref()?[failure.block].instructions.get(failure.instruction as usize)?;
        let InstructionKind::Call(call) = &instruction.kind else { return None };
        Some(program[direct_callee(program, call.callee)?].name == UNMET_PRECONDITION)
    };
    let is_assumed = is_entry && is_precondition() == Some(true);
    if is_assumed {
        let message = format!("the callers of `{}` that are not analysed meet its `laf_require`", function.name);
        machine.ledger.assume("precondition", &function.name, &message);
    }
    is_assumed
}

/// Whether so many bytes can be accessed at a pointer, as a Boolean.
pub fn is_valid<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    pointer: Passed,
    length: Term,
) -> Option<Term> {
    let mut case = |machine: &mut Machine<D>, path: &mut Path, pointer: Passed| {
        let fits = has_room(machine, path, pointer.value, length);
        Some(machine.domain.number(fits))
    };
    let fits = machine.for_each_object(path, pointer, &mut case)?.bits;
    let is_empty = machine.domain.below.is_zero(path.at, length);
    Some(machine.domain.below.op(path.at, Op::Or, is_empty, fits))
}

/// For a pointer with one target.
fn has_room<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, pointer: Scalar, length: Term) -> Term {
    let (region, at) = (machine.domain.targets(path.at, pointer.base).pop().unwrap_or(RegionId::NULL), path.at);
    if region == RegionId::NULL {
        return Term::FALSE;
    } else if region.is_absolute() {
        // Any other number but null may be the address of an object.
        let in_device = is_among(machine, path, &machine.program.platform.devices, [pointer.bits, length], false);
        let (margin, perhaps) = (machine.domain.margin(), machine.perhaps());
        let below = &mut machine.domain.below;
        let is_null = below.op_constant(at, Op::Ult, pointer.bits, margin.into());
        let not_null = below.not(at, is_null);
        let in_object = below.op(at, Op::And, not_null, perhaps);
        return below.op(at, Op::Or, in_device, in_object);
    }
    let is_data = machine.domain.info(region).storage != Storage::Code;
    let Some((alive, size)) = machine.domain.extent(at, &path.memory, region).filter(|_| is_data) else {
        return Term::FALSE;
    };
    let in_members = fits_members(machine, at, pointer, length);
    let below = &mut machine.domain.below;
    let room = below.op(at, Op::Sub, size, pointer.bits);
    let goals = [below.at_most(at, Op::Ult, pointer.bits, size), below.at_most(at, Op::Ult, length, room), in_members];
    goals.into_iter().fold(alive, |all, goal| below.op(at, Op::And, all, goal))
}
