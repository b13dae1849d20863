//! Accesses that reach variables by their addresses: through the linker's symbols, or as plain numbers.
//!
//! An area such as `.data` is a region, but the variables in it have regions of their own, which hold the truth. An
//! access within one of them goes straight there. For any other, the area's region serves as a buffer: the bytes that it
//! may cover are copied in before it, and copied back after a write.

use std::ops::Range;

use super::Machine;
use super::cases::Case;
use super::objects::Object;
use super::paths::Path;
use super::request::{Place, Request};
use super::start_up::{abandon_start_up, is_before_main, is_starting, note_set_up};
use crate::domains::Domain;
use crate::ir::{GlobalId, Holds, Placement, Symbol};
use crate::laf::{Op, Term};
use crate::memory::{Leaves, Memory, RegionId, Scalar, Span, Writes};

/// If a region is another name for the bytes of variables that can change.
pub fn alias_of<'p, D: Domain>(machine: &Machine<'p, D>, region: RegionId) -> Option<&'p Placement> {
    machine.domain.info(region).address?;
    let Object::Global(id) = machine.object(region)? else { return None };
    let global = &machine.program[id];
    global.placement.as_ref().filter(|it| matches!(it.holds, Holds::Variables | Holds::Residents) && !global.read_only)
}

/// Pointers to the variables that a pointer into an area can reach.
pub fn residents_behind<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, pointer: Scalar) -> Vec<Scalar> {
    let mut areas = machine.domain.targets(path.at, pointer.base).to_vec();
    let address = machine.domain.below.terms().as_word(pointer.bits).filter(|_| pointer.base == Scalar::NUMBER);
    let mut found = Vec::new();
    if let Some((area, addresses)) = address.and_then(|address| machine.program.area_at(address.unsigned() as u64)) {
        let region = machine.symbol_region(Symbol::Global(area));
        found.push(
            machine.domain.pointer(region, address.map_or(0, |it| it.unsigned() as i128) - i128::from(addresses.start)),
        );
        areas.push(region);
    }
    let placements: Vec<_> = areas
        .into_iter()
        .filter(|region| !region.is_absolute())
        .filter_map(|region| alias_of(machine, region))
        .collect();
    for &(_, global) in placements.into_iter().flat_map(|placement| &placement.residents) {
        let region = machine.symbol_region(Symbol::Global(global));
        found.push(machine.domain.pointer(region, 0));
    }
    found
}

/// Gives the areas that never change their contents.
pub fn fill_constant_areas<D: Domain>(machine: &mut Machine<'_, D>, memory: &mut Memory) {
    let (program, at) = (machine.program, crate::laf::Condition::TRUE);
    for (id, global) in (0..).map(GlobalId).zip(&program.globals).filter(|(_, global)| global.read_only) {
        let Some(placement) = &global.placement else { continue };
        let region = machine.symbol_region(Symbol::Global(id));
        for &(offset, resident) in &placement.residents {
            let (to, from) =
                (Span { region, offset: machine.size(offset) }, machine.symbol_region(Symbol::Global(resident)));
            let (from, size) =
                (Span { region: from, offset: machine.size(0) }, machine.size(program[resident].size.unwrap_or(0)));
            machine.domain.copy(at, memory, to, from, size);
        }
        for &(offset, constant) in &placement.contents {
            let (value, offset) = (machine.constant(at, constant), machine.size(offset));
            machine.domain.store(at, memory, region, offset, value);
        }
    }
}

/// The pointer into an area that a plain address stands for.
pub fn pointer_to_area<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, request: Request) -> Option<Scalar> {
    // A function such as `memcpy_P` may mean another space by it.
    if machine.program.platform.areas.is_empty()
        || (machine.program.platform.has_spaces && machine.hardware.space.is_none())
        || machine.domain.may_be_address(Scalar { base: Scalar::NUMBER, ..request.pointer })
    {
        return None;
    }
    let (first, last) = machine.bounds_of(path.at, request.pointer.bits)?;
    let (area, addresses) = machine.program.area_at(first)?;
    // One that may run past the area is checked against it, unless it could be nearly anything.
    let may_run_past = !machine.program[area].read_only && last - first < machine.domain.largest_object() / 128;
    (last < addresses.end || may_run_past).then(|| {
        let bits = machine.domain.below.op_constant(path.at, Op::Sub, request.pointer.bits, addresses.start.into());
        Scalar { base: machine.symbol_region(Symbol::Global(area)).term(), bits, ..request.pointer }
    })
}

/// Runs `effect` for an access that has passed its checks against the area.
pub fn access_alias<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    (span, placement): (Span, &Placement),
    request: Request,
    effect: &mut Case<'_, Machine<'p, D>, Place>,
) -> Option<Vec<Scalar>> {
    let capacity = machine.domain.info(span.region).capacity;
    let ((first, last), (_, longest)) =
        (machine.bounds_of(path.at, span.offset)?, machine.bounds_of(path.at, request.length)?);
    let end = if request.writes || request.is_whole { last.saturating_add(longest) } else { capacity };
    let (reach, is_exact) = (first..end.min(capacity), first == last && request.length.is_constant());
    let residents = machine.program.residents(placement, reach.clone());
    let is_set_up = request.writes && placement.holds == Holds::Variables && is_before_main(machine);
    if is_set_up && (!is_exact || placement.residents.is_empty()) {
        abandon_start_up(machine, path);
        assume_initial_values(machine, path, |_| true);
        return machine.access_span(path, span, request, effect);
    }
    let outcome = match &residents[..] {
        [(global, own)] if own.start <= reach.start && reach.end <= own.end => {
            let offset = machine.domain.below.op_constant(path.at, Op::Sub, span.offset, own.start.into());
            let region = machine.symbol_region(Symbol::Global(*global));
            machine.note_access(region, request.writes);
            machine.access_span(path, Span { region, offset }, request, effect)?
        }
        _ => {
            if placement.holds == Holds::Variables && !request.writes {
                machine.domain.forget_from(path.at, &mut path.memory, span.region, reach.start);
            }
            exchange(machine, path, (span.region, &reach), &residents, false)?;
            let outcome = effect(machine, path, Place::Object(span))?;
            if request.writes {
                exchange(machine, path, (span.region, &reach), &residents, true)?;
                write_to_others(machine, path, placement, (&reach, &residents), is_set_up);
            }
            outcome
        }
    };
    let is_at_an_end = |own: &Range<u64>| reach.contains(&own.start) || reach.contains(&(own.end - 1));
    for (global, _) in residents.iter().filter(|(_, own)| request.writes && is_exact && is_at_an_end(own)) {
        if is_starting(machine, path) || (is_set_up && !machine.has_handlers_to_run()) {
            note_set_up(machine, path, *global);
        }
    }
    Some(outcome)
}

/// Copies the residents' bytes into the area's region, or `back`.
fn exchange<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    (area, reach): (RegionId, &Range<u64>),
    residents: &[(GlobalId, Range<u64>)],
    back: bool,
) -> Option<()> {
    for (global, own) in residents {
        let (first, end) = (own.start.max(reach.start), own.end.min(reach.end));
        let (in_area, length): (_, Term) =
            (Span { region: area, offset: machine.size(first) }, machine.size(end - first));
        let span =
            Span { region: machine.symbol_region(Symbol::Global(*global)), offset: machine.size(first - own.start) };
        let pointer = Scalar { bits: span.offset, ..machine.domain.pointer(span.region, 0) };
        let request = Request { pointer, source: None, length, align: 1, writes: back, is_whole: true, stored: None };
        machine.access_span(path, span, request, &mut |machine, path, place| {
            let places = if back { [place, Place::Object(in_area)] } else { [Place::Object(in_area), place] };
            machine.copy_between(path, places, length, true, false).map(|()| Vec::new())
        })?;
    }
    Some(())
}

/// The bytes between the residents may be those of variables whose addresses are not known.
fn write_to_others<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    placement: &Placement,
    (reach, residents): (&Range<u64>, &[(GlobalId, Range<u64>)]),
    is_set_up: bool,
) {
    let covered: u64 = residents.iter().map(|(_, own)| own.end.min(reach.end) - own.start.max(reach.start)).sum();
    if placement.holds != Holds::Variables || covered == reach.end - reach.start {
        return;
    }
    let program = machine.program;
    let is_other = |global: GlobalId| {
        !program.platform.homes.contains_key(&global) && !program.platform.kept.iter().any(|it| it.global == global)
    };
    if is_set_up {
        return assume_initial_values(machine, path, is_other);
    }
    for global in
        (0..program.globals.len() as u32).map(GlobalId).filter(|&it| is_other(it) && program[it].placement.is_none())
    {
        let region = machine.symbol_region(Symbol::Global(global));
        machine.domain.clobber(path.at, &mut path.memory, region, Leaves::All);
    }
}

/// The C library's start-up code clears `.bss`, whatever has been put there.
pub fn enter_library_start_up<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    abandon_start_up(machine, path);
    assume_initial_values(machine, path, |_| true);
}

/// For a write of the start-up code that may reach the variables that `is_meant` picks.
fn assume_initial_values<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    is_meant: impl Fn(GlobalId) -> bool,
) {
    let message = "what start-up code writes through the linker's symbols for .data and .bss is C's initial values";
    machine.ledger.assume("start-up", "start-up", message);
    let (image, program) = (machine.hardware.image.clone(), machine.program);
    for region in path.memory.differences(&image) {
        let is_variable = |global: GlobalId| {
            program[global].initializer.is_some() && program.platform.kept.iter().all(|it| it.global != global)
        };
        if matches!(machine.object(region), Some(Object::Global(global)) if is_meant(global) && is_variable(global)) {
            machine.domain.may_revert(path.at, &mut path.memory, region, &image);
        }
    }
}
