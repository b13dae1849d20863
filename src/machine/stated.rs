//! Reads of the registers and variables of which the settings or the SVD file state something.

use std::collections::BTreeMap;

use super::Machine;
use super::cases::Cases;
use super::meter::Scope;
use super::objects::Object;
use super::paths::Path;
use super::request::Request;
use super::trail::Maker;
use crate::domains::Domain;
use crate::ir::stated::{OutsideVariable, Range, Stated, Statement};
use crate::ir::{CKind, GlobalId};
use crate::laf::{Constant, Op, Term, Word};
use crate::memory::{RegionId, Scalar, Span};
use crate::tuning::memory::{STATED_GROWTHS, STATED_PLACES, STATED_REGISTERS};
use crate::values::Value;

/// What the program itself has stored in variables with a stated range.
#[derive(Default)]
pub struct OwnWrites {
    /// Whether a copy is under way, and its source once that is known.
    pub is_copying: bool,
    pub copied_from: Option<super::request::Place>,
    /// For those that it has taken out of their range: a wider one if any is known, and how often that has grown.
    widened: BTreeMap<GlobalId, (Option<Range>, u32)>,
    /// Whether the write under way stores only zeros.
    pub is_clearing: bool,
    /// Whether it is one by which start-up code gives variables their first values, which the range is taken to cover.
    pub is_set_up: bool,
}

pub fn list_statement<D: Domain>(machine: &mut Machine<'_, D>, statement: &Statement) {
    machine.ledger.assume(statement.kind, &statement.subject, &statement.message);
}

/// The range must fit the width.
pub fn any_in_range<D: Domain>(machine: &mut Machine<'_, D>, width: u8, Range { least, most }: Range) -> Scalar {
    match least {
        _ if least == most => machine.domain.constant(width, least as u128),
        ..0 => machine.any_signed(width, least, most),
        _ => machine.any_within(width, Value::unsigned_range(width, least as u128, most as u128)),
    }
}

/// What a device gives for a read of `size` bytes.
pub fn read_stated<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    address: Term,
    size: u8,
) -> Option<Scalar> {
    let bounded = bounded_addresses(machine, path, address, size);
    read_among(machine, path, address, &bounded, size)
}

/// The addresses with a bounded read that a term may be, if they are few.
fn bounded_addresses<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Term, size: u8) -> Vec<u64> {
    let (stated, target) = (&machine.program.platform.stated, &machine.program.target);
    if stated.registers.is_empty() {
        return Vec::new();
    }
    let Some((least, most)) = machine.bounds_of(path.at, address) else { return Vec::new() };
    let (width, values) = (machine.domain.below.width(address), machine.domain.below.value(path.at, address));
    let starts = stated.registers.range(least.saturating_sub(Stated::WIDEST)..=most.saturating_add(Stated::WIDEST));
    let near = starts.flat_map(|(&start, _)| start.saturating_sub(size.into())..start.saturating_add(Stated::WIDEST));
    let (mut found, mut next) = (Vec::new(), least);
    for candidate in near {
        if (next..=most).contains(&candidate) {
            next = candidate.saturating_add(1);
            let is_possible = values.contains(&Constant::Bits(Word::new(width, candidate.into())));
            if is_possible && !stated.bounds_of_read(candidate, size, target.big_endian).is_empty() {
                found.push(candidate);
            }
        }
        if found.len() > STATED_REGISTERS {
            return Vec::new();
        }
    }
    found
}

fn read_among<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    address: Term,
    bounded: &[u64],
    size: u8,
) -> Option<Scalar> {
    let Some((&first, rest)) = bounded.split_first() else {
        let only = machine.only_value(path.at, address);
        return Some(read_at(machine, path, only, size));
    };
    let is_first = machine.domain.below.op_constant(path.at, Op::Eq, address, first.into());
    machine.either(path, is_first, |machine, path, is_first| match is_first {
        true => Some(read_at(machine, path, Some(first), size)),
        false => read_among(machine, path, address, rest, size),
    })
}

fn read_at<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Option<u64>, size: u8) -> Scalar {
    let (stated, target) = (&machine.program.platform.stated, &machine.program.target);
    let (mut parts, mut next) = (Vec::new(), 0);
    if let Some(address) = address {
        machine.mark(machine.site, Maker::DeviceRead(address));
        for (bounded, statement) in stated.bounds_of_read(address, size, target.big_endian) {
            list_statement(machine, statement);
            parts.extend((next < bounded.first).then(|| machine.domain.unknown(bounded.first - next)));
            parts.push(any_in_range(machine, bounded.width, bounded.range));
            next = bounded.first + bounded.width;
        }
    }
    parts.extend((next < 8 * size).then(|| machine.domain.unknown(8 * size - next)));
    let below = &mut machine.domain.below;
    let bits = parts.iter().map(|part| part.bits).reduce(|low, high| below.op(path.at, Op::Concat, high, low));
    let value = machine.domain.number(bits.expect("a read has some bits"));
    machine.note_input(path.at, value);
    value
}

fn outside_variable<'p, D: Domain>(
    machine: &Machine<'p, D>,
    region: RegionId,
) -> Option<(GlobalId, &'p OutsideVariable)> {
    let variables = &machine.program.platform.stated.variables;
    let Object::Global(id) = (!variables.is_empty()).then(|| machine.object(region))?? else { return None };
    Some((id, variables.get(&id)?))
}

pub fn is_written_from_outside<D: Domain>(machine: &Machine<'_, D>, region: RegionId) -> bool {
    outside_variable(machine, region).is_some()
}

/// A function that is analysed on its own does not see what the others store.
fn range_of<D: Domain>(machine: &Machine<'_, D>, id: GlobalId, variable: &OutsideVariable) -> Option<Range> {
    let range = machine.own_writes.widened.get(&id).map_or(variable.range, |widened| widened.0);
    range.filter(|_| machine.meter.scope == Scope::Program)
}

/// Whether an access of `size` bytes is to one whole integer, wherever in the variable it goes.
fn is_element<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, id: GlobalId, offset: Term, size: u64) -> bool {
    let (program, types) = (machine.program, &machine.program.declarations);
    let Some(&ty) = types.globals.get(&id) else { return true };
    let Some(places) = machine.domain.places(path.at, offset, machine.domain.largest_object()) else { return false };
    // The places repeat from one element of an array to the next.
    let period = types[types.innermost(ty)].size.max(1);
    let count = places.count.min(period / num_integer::gcd(period, places.stride));
    count <= STATED_PLACES && (0..count).all(|index| program.is_integer_at(id, places.offset(index), size))
}

/// Lets the outside write a variable before the program reads it, and notes what the program writes.
pub fn before_variable_access<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, span: Span, request: Request) {
    let Some((id, variable)) = outside_variable(machine, span.region) else { return };
    let range = range_of(machine, id, variable);
    if request.writes {
        let range = range.filter(|_| !machine.own_writes.is_set_up);
        return range.into_iter().for_each(|range| note_own_write(machine, path, (id, range), span, request));
    }
    list_statement(machine, &variable.statement);
    machine.domain.forget_from(path.at, &mut path.memory, span.region, 0);
    // A load gets its value from `read_variable`. A copy takes the range along if all elements are alike.
    let types = &machine.program.declarations;
    let element = types.globals.get(&id).map(|&ty| &types[types.innermost(ty)]);
    let element = element.filter(|it| matches!(it.kind, CKind::Integer { .. }) && (1..=16).contains(&it.size));
    if let Some((range, width)) = range.zip(element.map(|element| 8 * element.size as u8))
        && range.fits(width.into())
        && !request.is_whole
    {
        let any = any_in_range(machine, width, range);
        machine.domain.fill_with_cells(path.at, &mut path.memory, span.region, any);
    }
}

fn note_own_write<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    (id, range): (GlobalId, Range),
    span: Span,
    request: Request,
) {
    let wider = match request.stored {
        Some(value) => with_stored(machine, path, (id, range), span.offset, value),
        None if machine.own_writes.is_clearing && is_aligned_to_elements(machine, path, id, span, request) => {
            Some(range.hull(Range { least: 0, most: 0 }))
        }
        None => None,
    };
    if wider != Some(range) {
        let widened = machine.own_writes.widened.entry(id).or_default();
        *widened = (wider.filter(|_| widened.1 < STATED_GROWTHS), widened.1 + 1);
        machine.hardware.revisions += 1;
    }
}

/// Whether a block write covers whole elements of an array, or the whole variable.
fn is_aligned_to_elements<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    id: GlobalId,
    span: Span,
    request: Request,
) -> bool {
    let types = &machine.program.declarations;
    let element = types.globals.get(&id).map(|&ty| types[types.innermost(ty)].size).or(machine.program[id].size);
    let Some(element) = element.filter(|&size| size > 0) else { return false };
    [span.offset, request.length].into_iter().all(|term| {
        let places = machine.domain.places(path.at, term, machine.domain.largest_object());
        places.is_some_and(|it| it.first % element == 0 && (it.count == 1 || it.stride % element == 0))
    })
}

/// A range that has a stored value too.
fn with_stored<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    (id, range): (GlobalId, Range),
    offset: Term,
    value: Scalar,
) -> Option<Range> {
    let width = machine.domain.below.width(value.bits);
    if value.base != Scalar::NUMBER || width > 64 || !is_element(machine, path, id, offset, (width / 8).into()) {
        return None;
    }
    let Some(bits) = machine.domain.below.bits(path.at, value.bits) else { return Some(range) };
    let readings = [(bits.unsigned_min() as i128, bits.unsigned_max() as i128), (bits.signed_min(), bits.signed_max())];
    readings.map(|(least, most)| range.hull(Range { least, most })).into_iter().min_by_key(|it| it.most - it.least)
}

/// What a load gives in place of what memory `held`, if something outside writes the variable.
pub fn read_variable<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, span: Span, held: Scalar) -> Option<Scalar> {
    let (id, variable) = outside_variable(machine, span.region)?;
    let width = machine.domain.below.width(held.bits);
    let range = range_of(machine, id, variable)
        .filter(|range| range.fits(width.into()) && is_element(machine, path, id, span.offset, (width / 8).into()));
    machine.mark(machine.site, Maker::VolatileRead(span.region));
    let input = match range {
        Some(range) => any_in_range(machine, width, range),
        None => {
            let (addresses, input) = (machine.domain.addresses_in(path.at, held), machine.domain.unknown(width));
            machine.domain.add_provenance(input.bits, addresses);
            input
        }
    };
    machine.note_input(path.at, input);
    Some(input)
}
