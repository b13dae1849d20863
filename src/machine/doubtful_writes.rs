//! Keeps the doubt of one write from spreading to the pointers beside it.
//!
//! If a write of plain data were taken to reach the pointers of a struct, each of their uses would get a finding, and each
//! write through them would spoil more. So the write gets the finding, the executions in which it overwrites a pointer
//! member count as failing its check, and the pointers stay as they were. That is done for two kinds of write:
//!
//! - one that may leave its object, and so has a finding already;
//! - one of a number or into an array member, at an uncertain place, as when the head of a list is taken for an element.
//!
//! Invariant: no later stage proves a check that has been taken so, since it only knows the bounds of the object.

use std::ops::Range;

use super::Machine;
use super::paths::Path;
use super::request::{Place, Request};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{CKind, CTypeId, Declarations};
use crate::memory::{Places, RegionId, Span, Storage};
use crate::tuning::memory::SPARED_POINTERS;

/// The members that a write leaves alone. `may_leave` if its bounds are in doubt.
pub fn spared_pointers<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    (base, span): (RegionId, Span),
    request: Request,
    may_leave: bool,
) -> Option<Vec<Range<u64>>> {
    let view = machine.domain.view(base);
    let is_certain = span.offset.is_constant() && request.pointer.base.is_constant();
    let is_typed = request.stored.is_some_and(|it| view.is_some() || machine.domain.below.width(it.bits) > 8);
    let may_leave = may_leave && view.is_none();
    if !(may_leave || (is_typed && !is_certain)) || !machine.is_reported() || !machine.is_enabled(Kind::OutOfBounds) {
        return None;
    }
    let ty = machine.type_of(span.region).filter(|&ty| holds_pointers(&machine.program.declarations, ty))?;
    if !is_plain_data(machine, path, request) {
        return None;
    }
    let capacity = machine.domain.info(span.region).capacity;
    let places = machine.domain.places(path.at, span.offset, capacity)?;
    let (_, longest) = machine.bounds_of(path.at, request.length)?;
    let (reach, mut members) = (places.first..places.last().saturating_add(longest), Vec::new());
    add_pointers(&machine.program.declarations, ty, 0, &reach, &mut members);
    let is_in_view = |member: &Range<u64>| {
        view.is_none_or(|view| {
            let count = capacity.checked_div(view.stride).map_or(1, |count| count + 1);
            meets(Places { first: view.first, stride: view.stride.max(1), count }, view.member.size, member)
        })
    };
    members.retain(|member| meets(places, longest, member) && is_in_view(member));
    let first = members.first()?.start;
    // A write that can only go to pointers is meant for them: they may be the addresses of devices.
    let is_at_a_pointer = |place: u64| members.iter().any(|member| member.contains(&place));
    let is_whole =
        longest == u64::from(machine.domain.pointer_width / 8) && view.is_none_or(|it| it.member.size != longest);
    if (is_whole || may_leave)
        && (0..places.count.min(SPARED_POINTERS as u64)).all(|it| is_at_a_pointer(places.offset(it)))
    {
        return None;
    }
    let name = machine.object_name(span.region);
    machine.warn(path.at, Kind::OutOfBounds, |_: &mut Machine<D>, _, _| {
        format!("this write of plain data may overwrite the pointer at offset {first} in {name}")
    });
    machine.confined.insert(machine.site);
    let message = format!("a write of plain data that is reported as out of bounds changes no pointer in {name}");
    machine.ledger.assume("doubtful-write", &name, &message);
    Some(members)
}

/// Zeros and addresses are what a program does mean to write over pointers.
fn is_plain_data<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, request: Request) -> bool {
    match (request.stored, machine.own_writes.copied_from) {
        (Some(value), _) => !machine.domain.may_be_address(value) && !machine.domain.is_zero(value.bits),
        (None, Some(Place::Object(from))) => {
            let is_template = machine.domain.info(from.region).storage == Storage::ReadOnly;
            !is_template && machine.domain.held_from(&path.memory, from.region, 0).is_empty()
        }
        (None, source) => matches!(source, Some(Place::Device)),
    }
}

/// Whether `length` bytes from one of the places overlap a range.
fn meets(places: Places, length: u64, range: &Range<u64>) -> bool {
    let index = (range.start + 1).saturating_sub(length).saturating_sub(places.first).div_ceil(places.stride);
    index < places.count && places.offset(index) < range.end
}

fn holds_pointers(types: &Declarations, ty: CTypeId) -> bool {
    match &types[ty].kind {
        CKind::Pointer { .. } => true,
        CKind::Record { members, is_union: false } => members.iter().any(|member| holds_pointers(types, member.ty)),
        &CKind::Array { element, .. } => holds_pointers(types, element),
        _ => false,
    }
}

/// Adds the pointers within `reach`, ascending, of an object that lies at `offset`. A union's may be meant as data.
fn add_pointers(types: &Declarations, ty: CTypeId, offset: u64, reach: &Range<u64>, found: &mut Vec<Range<u64>>) {
    let end = offset.saturating_add(types[ty].size);
    if end <= reach.start || reach.end <= offset || found.len() == SPARED_POINTERS {
        return;
    }
    match &types[ty].kind {
        CKind::Pointer { .. } => match found.last_mut().filter(|last| last.end == offset) {
            Some(last) => last.end = end,
            None => found.push(offset..end),
        },
        CKind::Record { members, is_union: false } => {
            members.iter().for_each(|member| add_pointers(types, member.ty, offset + member.offset, reach, found));
        }
        &CKind::Array { element, length: Some(length) } if holds_pointers(types, element) => {
            for index in 0..length.min(SPARED_POINTERS as u64) {
                add_pointers(types, element, offset + index * types[element].size, reach, found);
            }
        }
        _ => {}
    }
}
