//! The checks that keep a pointer within the array member that it was made from.

use smallvec::SmallVec;

use super::Machine;
use super::messages::bytes;
use super::objects::Object;
use super::overruns::note_overrun;
use super::paths::Path;
use super::request::Request;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{ArrayMember, InstructionKind, Rebound};
use crate::laf::{Condition, Op, Term};
use crate::memory::{Fence, RegionId, Scalar, View};

pub fn rebound<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, pointer: Scalar, how: &Rebound) -> Scalar {
    match *how {
        Rebound::Enter(member) => machine.domain.enter_member(at, pointer, member),
        Rebound::LeaveAmong(ref arrays) => machine.domain.leave_member(at, pointer, &|member: ArrayMember| {
            arrays.iter().filter(|array| array.size == member.size).map(|array| array.offset).collect()
        }),
        Rebound::LeaveAll => Scalar { base: machine.domain.without_view(at, pointer.base), ..pointer },
        Rebound::LeaveAt(offset) => machine
            .domain
            .leave_member(at, pointer, &|member| SmallVec::from_iter((member.offset == offset).then_some(0))),
    }
}

/// Checks an access through a pointer whose base is `base` on this path.
pub fn check_members<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    base: RegionId,
    request: Request,
) -> Option<()> {
    for fence in machine.domain.fences(request.pointer.base, base) {
        let goal = is_within(machine, path.at, fence, request.pointer.bits, request.length);
        machine.check(path, Kind::OutOfBounds, goal, |machine: &mut Machine<D>, at, _| {
            overrun(machine, at, fence, request)
        })?;
    }
    Some(())
}

/// Checks that a search which stopped at `index`, or else after `limit` bytes, has not left its member.
pub fn check_search<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Scalar,
    (index, limit): (Term, Option<Term>),
    sought: &str,
) -> Option<()> {
    for fence in fences_of(machine, path.at, text) {
        let (last, one) = (machine.domain.below.op(path.at, Op::Add, text.bits, index), machine.size(1));
        let mut goal = is_within(machine, path.at, fence, last, one);
        if let Some(limit) = limit {
            let limit_fits = is_within(machine, path.at, fence, text.bits, limit);
            goal = machine.domain.below.op(path.at, Op::Or, goal, limit_fits);
        }
        machine.check(path, Kind::OutOfBounds, goal, |machine: &mut Machine<D>, _, certain| {
            let (name, verb) = (member_name(machine, fence.view), if certain { "has" } else { "may have" });
            format!("{name} {verb} no {sought} from there on, so the read goes past its end")
        })?;
    }
    Some(())
}

/// Whether so many bytes lie within the members of a pointer with one base.
pub fn fits_members<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, pointer: Scalar, length: Term) -> Term {
    fences_of(machine, at, pointer).into_iter().fold(Term::TRUE, |all, fence| {
        let fits = is_within(machine, at, fence, pointer.bits, length);
        machine.domain.below.op(at, Op::And, all, fits)
    })
}

fn fences_of<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, pointer: Scalar) -> Vec<Fence> {
    let bases = machine.domain.bases_of(at, pointer.base);
    bases.into_iter().flat_map(|base| machine.domain.fences(pointer.base, base)).collect()
}

fn is_within<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, fence: Fence, offset: Term, length: Term) -> Term {
    if fence.start.is_none() {
        let name = member_name(machine, fence.view);
        let message = format!("a pointer into {name} does not jump to that member of another element");
        machine.ledger.assume("member-bounds", &name, &message);
    }
    machine.domain.is_within(at, fence, offset, length)
}

fn overrun<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, fence: Fence, request: Request) -> String {
    let (name, size) = (member_name(machine, fence.view), machine.size(fence.view.member.size));
    let offset = fence.start.map(|start| machine.domain.below.op(at, Op::Sub, request.pointer.bits, start));
    if let Some(offset) = offset {
        // A message names a block by its line, which may move.
        let stable = variable_path(machine, fence.view).unwrap_or_else(|| "an array member".to_owned());
        note_overrun(machine, at, &stable, [offset, request.length], size);
    }
    let place = offset.map(|offset| format!("at offset {} in", machine.show(at, None, offset, true)));
    format!(
        "{} of {} {} {name}, which has {}",
        if request.writes { "write" } else { "read" },
        bytes(&machine.show(at, None, request.length, false)),
        place.as_deref().unwrap_or("that may leave"),
        bytes(&fence.view.member.size.to_string()),
    )
}

fn member_name<D: Domain>(machine: &Machine<'_, D>, view: View) -> String {
    variable_path(machine, view).unwrap_or_else(|| format!("an array member of {}", machine.object_name(view.region)))
}

/// Such as `` `port.queue` ``, if the region is a variable with debug info.
fn variable_path<D: Domain>(machine: &Machine<'_, D>, view: View) -> Option<String> {
    let program = machine.program;
    let (name, ty) = match machine.object(view.region)? {
        Object::Global(id) => (&program[id].name, *program.declarations.globals.get(&id)?),
        Object::Allocation(site, _) => {
            let body = program[site.function].body.as_ref()?;
            let InstructionKind::Alloca { to, .. } = body[site.block].instructions.get(site.instruction as usize)?.kind
            else {
                return None;
            };
            (body[to].name.as_ref()?, body[to].c_type?)
        }
        _ => return None,
    };
    let path = program.declarations.path_to_member(ty, view.first, view.member.size, view.stride == 0)?;
    Some(format!("`{name}{path}`"))
}
