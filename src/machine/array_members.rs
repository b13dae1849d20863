//! Where the arrays in a new struct start, so that memory can keep how far each is filled. Any answer is sound.

use super::Machine;
use crate::domains::Domain;
use crate::ir::{CKind, CTypeId, Declarations, InstructionKind, Operand};
use crate::memory::ArrayStarts;
use crate::tuning::memory::ARRAY_MEMBERS;

/// For the object that the current instruction allocates.
pub fn array_starts<D: Domain>(machine: &Machine<'_, D>) -> ArrayStarts {
    let mut found = Vec::new();
    if let Some(ty) = allocated_type(machine).filter(|_| machine.domain.keeps_symbolic_bounds) {
        collect(&machine.program.declarations, ty, 0, &mut found);
    }
    found.sort_unstable();
    ArrayStarts(std::array::from_fn(|index| found.get(index).copied().unwrap_or(0)))
}

/// That of a local, or what the variable points to that gets the result of a call.
fn allocated_type<D: Domain>(machine: &Machine<'_, D>) -> Option<CTypeId> {
    let body = machine.program[machine.site.function].body.as_ref()?;
    let (first, later) =
        body[machine.site.block].instructions.get(machine.site.instruction as usize..)?.split_first()?;
    let &result = first.kind.results().first()?;
    if let InstructionKind::Alloca { .. } = first.kind {
        return body[result].c_type;
    }
    let variable = later.iter().find_map(|instruction| match instruction.kind {
        InstructionKind::Copy { to, from } if from == Operand::Register(result) => Some(to),
        _ => None,
    });
    machine.program.declarations.pointee(body[variable.unwrap_or(result)].c_type?)
}

fn collect(types: &Declarations, ty: CTypeId, offset: u64, found: &mut Vec<u32>) {
    match &types[ty].kind {
        _ if found.len() == ARRAY_MEMBERS => {}
        CKind::Array { .. } => found.extend(u32::try_from(offset).ok().filter(|it| *it > 0 && !found.contains(it))),
        CKind::Record { members, .. } => {
            members.iter().for_each(|member| collect(types, member.ty, offset.saturating_add(member.offset), found));
        }
        _ => {}
    }
}
