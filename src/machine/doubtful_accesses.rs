//! Keeps the doubt of one access from spreading to the pointers beside it.
//!
//! If a write of plain data were taken to reach the pointers of a struct, each of their uses would get a finding, and each
//! write through them would spoil more. A read would take their bytes along, perhaps to a device. So the access gets the
//! finding, and the executions in which it reaches a pointer member count as failing its check. That is done for:
//!
//! - a write that may leave its object, and so has a finding already;
//! - an access to a number or an array member at an uncertain place, as when the head of a list is taken for an element;
//! - a write of bytes that runs from a buffer over pointers that are in use, and such a read through a cursor.
//!
//! Invariant: no later stage proves a check that has been taken so, since it only knows the bounds of the object.

use std::ops::Range;

use super::Machine;
use super::paths::Path;
use super::request::{Place, Request};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{CKind, CTypeId, Declarations, InstructionKind, Operand, Type};
use crate::memory::{Places, Scalar, Span, Storage, Stripe, View};
use crate::prepass::Names;
use crate::tuning::memory::{RESTARTS, SPARED_POINTERS};

/// What is not known of an access.
#[derive(Clone, Copy)]
pub struct Doubts {
    pub may_leave: bool,
    /// Its pointer may also lead to another object, as a driver's cursor does.
    pub has_other_targets: bool,
}

/// The members that an access leaves alone.
pub fn spared_pointers<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    (span, fence): (Span, Option<Stripe>),
    (request, view): (Request, Option<View>),
    Doubts { may_leave, has_other_targets }: Doubts,
) -> Option<Vec<Range<u64>>> {
    // A round of a loop that has widened the offset just to the end of the object does not show the doubt.
    let may_leave = may_leave || (!span.offset.is_constant() && machine.confined.contains(&machine.site));
    let is_wild = may_leave && view.is_none() && request.writes;
    let is_certain = span.offset.is_constant() && request.pointer.base.is_constant();
    if !(is_wild || (request.is_whole && !is_certain)) || !machine.is_reported() {
        return None;
    }
    let types = &machine.program.declarations;
    let ty = machine.type_of(span.region).filter(|&ty| holds_pointers(types, ty))?;
    let ((_, longest), word) =
        (machine.bounds_of(path.at, request.length)?, u64::from(machine.domain.pointer_width / 8));
    let (is_subscript, is_member) = form_of_address(machine, request);
    // Optimised code stores pointers as integers too.
    let is_cast = is_member && has_other_targets && !machine.is_optimized();
    let is_element = view.is_some() || is_subscript || is_cast;
    let is_data = match request.writes {
        true => !stores_a_pointer(machine) && is_plain_data(machine, path, request, is_cast),
        false => longest < word && (is_element || ((may_leave || has_other_targets) && !span.offset.is_constant())),
    };
    if !is_data || !machine.is_enabled(Kind::OutOfBounds) {
        return None;
    }
    let capacity = machine.domain.info(span.region).capacity;
    let places = machine.domain.places(path.at, span.offset, capacity)?;
    // A struct may be filled byte by byte, with a pattern or while it points to nothing.
    if !is_wild && !is_element && (longest == 1 || !request.writes) {
        let is_pattern = request.stored.is_some_and(Scalar::is_constant);
        if is_pattern || machine.domain.held_from(&path.memory, span.region, places.first).is_empty() {
            return None;
        }
    }
    // An array of structs may be walked as bytes.
    let walked = view
        .filter(|_| !has_other_targets && !may_leave && (!request.writes || longest == 1))
        .map(|view| view.member.size);
    let mut search =
        Search { types, reach: places.first..places.last().saturating_add(longest), walked, found: Vec::new() };
    search.add_pointers(ty, 0);
    let mut members = search.found;
    members.retain(|member| meets(places, longest, member) && fence.is_none_or(|fence| fence.meets(member)));
    let first = members.first()?.start;
    // An access that can only go to pointers is meant for them: they may be the addresses of devices.
    let is_at_a_pointer = |index| members.iter().any(|member| member.contains(&places.offset(index)));
    if ((is_wild && !is_element) || longest == word)
        && !is_cast
        && (0..places.count.min(SPARED_POINTERS as u64)).all(is_at_a_pointer)
    {
        return None;
    }
    let name = machine.object_name(span.region);
    machine.warn(path.at, Kind::OutOfBounds, |_: &mut Machine<D>, _, _| {
        let verb = if request.writes { "write" } else { "read" };
        format!("this {verb} of plain data may reach the pointer at offset {first} in {name}")
    });
    // What an earlier round did with the bytes of those pointers, such as giving them to a device, is never rolled back.
    let is_late = machine.confined.insert(machine.site) && machine.meter.broken.contains(&machine.site);
    machine.meter.is_void |= is_late && machine.options.restarts < RESTARTS;
    let message = format!("an access to plain data that is reported as out of bounds reaches no pointer in {name}");
    machine.ledger.assume("doubtful-access", &name, &message);
    Some(members)
}

/// Whether the address is that of an element of a declared array, and whether it lies a constant past another.
fn form_of_address<D: Domain>(machine: &Machine<'_, D>, request: Request) -> (bool, bool) {
    let address = request.source.and_then(Operand::register);
    match address.and_then(|address| Names::new(machine.program, machine.site).definition(address)) {
        Some(InstructionKind::Offset { indices, bytes, .. }) => {
            (indices.iter().any(|index| index.subscript.is_some()), indices.is_empty() && *bytes > 0)
        }
        _ => (false, false),
    }
}

fn stores_a_pointer<D: Domain>(machine: &Machine<'_, D>) -> bool {
    let (site, program) = (machine.site, machine.program);
    program[site.function].body.as_ref().is_some_and(|body| {
        let instruction = body[site.block].instructions.get(site.instruction as usize).map(|it| &it.kind);
        matches!(instruction, Some(&InstructionKind::Store { value, .. }) if program.type_of(body, value) == Type::Pointer)
    })
}

/// Zeros and addresses are what a program does mean to write over pointers.
fn is_plain_data<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, request: Request, even_zero: bool) -> bool {
    match (request.stored, machine.own_writes.copied_from) {
        (Some(value), _) => !machine.domain.may_be_address(value) && (even_zero || !machine.domain.is_zero(value.bits)),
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

struct Search<'a> {
    types: &'a Declarations,
    reach: Range<u64>,
    /// The size of the arrays to pass over.
    walked: Option<u64>,
    /// Runs of pointers, ascending.
    found: Vec<Range<u64>>,
}

impl Search<'_> {
    /// For an object that lies at `offset`. A union's pointers may be meant as data.
    fn add_pointers(&mut self, ty: CTypeId, offset: u64) {
        let (types, end) = (self.types, offset.saturating_add(self.types[ty].size));
        if end <= self.reach.start || self.reach.end <= offset || self.found.len() == SPARED_POINTERS {
            return;
        }
        match types[ty].kind {
            CKind::Pointer { .. } => match self.found.last_mut().filter(|last| last.end == offset) {
                Some(last) => last.end = end,
                None => self.found.push(offset..end),
            },
            CKind::Record { ref members, is_union: false } => {
                members.iter().for_each(|member| self.add_pointers(member.ty, offset + member.offset));
            }
            CKind::Array { element, length: Some(length) }
                if holds_pointers(types, element) && self.walked != Some(types[ty].size) =>
            {
                for index in 0..length.min(SPARED_POINTERS as u64) {
                    self.add_pointers(element, offset + index * types[element].size);
                }
            }
            _ => {}
        }
    }
}
