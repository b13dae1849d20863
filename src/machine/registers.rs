//! Device registers that are more than a source of unknown values: those that read back, the core's own, and aliases
//! of single bits.

use std::ops::Range;

use super::Machine;
use super::paths::Path;
use super::priorities::note_priorities;
use super::request::Request;
use crate::domains::Domain;
use crate::ir::{Control, Kept, Symbol, Update};
use crate::laf::{Op, Term};
use crate::memory::{Leaves, RegionId, Scalar, Span, Writes};

/// An address with more values than this could be nearly anything, and has a finding of its own.
const WIDEST_REACH: u64 = 1 << 20;
/// The registers of one device seldom take more.
const DEVICE_SIZE: u64 = 0x1000;

/// The addresses of the bytes that an access may cover.
pub fn reach<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Term, length: Term) -> Option<Range<u64>> {
    let ((first, last), (_, longest)) = (machine.bounds_of(path.at, address)?, machine.bounds_of(path.at, length)?);
    let widest = WIDEST_REACH.min(machine.domain.largest_object() / 8);
    (last - first < widest).then(|| first..last.saturating_add(longest))
}

/// The same for a write whose address is too uncertain for that, but has a register at both ends of its range.
pub fn reach_among_devices<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    address: Term,
    length: Term,
) -> Option<Range<u64>> {
    let ((first, last), (_, longest)) = (machine.bounds_of(path.at, address)?, machine.bounds_of(path.at, length)?);
    let is_device = |address| machine.program.platform.devices.iter().any(|range| range.contains(address));
    (first != 0 && is_device(&first) && is_device(&last)).then(|| first..last.saturating_add(longest))
}

/// Unknown code that gets the address of a device may write its registers.
pub fn forget_registers_behind<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, pointer: Scalar) {
    let platform = &machine.program.platform;
    if platform.kept.is_empty() || !machine.domain.targets(path.at, pointer.base).contains(&RegionId::NUMBER) {
        return;
    }
    let length = machine.size(DEVICE_SIZE);
    let Some(reach) = reach_among_devices(machine, path, pointer.bits, length) else { return };
    for kept in platform.kept.iter().filter(|kept| meets(&kept.addresses, &reach)) {
        write_kept(machine, path, kept.addresses.clone(), None);
    }
}

fn meets(first: &Range<u64>, second: &Range<u64>) -> bool {
    first.start < second.end && second.start < first.end
}

fn span_in<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, kept: &Kept, address: Term) -> Span {
    machine.hardware.mapped_accesses += 1;
    let offset = machine.domain.below.op_constant(path.at, Op::Sub, address, kept.addresses.start.into());
    Span { region: machine.symbol_region(Symbol::Global(kept.global)), offset }
}

/// What a read gives. `any` is an unknown value of its width.
pub fn read_register<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    request: Request,
    any: Scalar,
) -> Option<Scalar> {
    let (platform, address, at) = (&machine.program.platform, request.pointer.bits, path.at);
    let Some(reach) = reach(machine, path, address, request.length) else { return Some(any) };
    let width = machine.domain.below.width(any.bits);
    if platform.interrupts.control(Control::Mask).address.is_some_and(|register| reach == (register..register + 1)) {
        return Some(machine.read_control(path, Control::Mask, any));
    } else if platform
        .bit_bands
        .iter()
        .any(|band| band.aliases.contains(&reach.start) && band.aliases.contains(&(reach.end - 1)))
    {
        let bit = machine.domain.below.op_constant(at, Op::And, any.bits, 1);
        return Some(machine.domain.number(bit));
    }
    let is_whole = |kept: &&Kept| kept.addresses.start <= reach.start && reach.end <= kept.addresses.end;
    let Some(kept) = platform.kept.iter().find(is_whole).filter(|it| width <= 32 || it.unknown | it.optional == 0)
    else {
        return Some(any);
    };
    let span = span_in(machine, path, kept, address);
    machine.domain.before_read(at, &mut path.memory, span, Some(request.length));
    let value = machine.domain.load(at, &mut path.memory, span.region, span.offset, width / 8)?;
    if kept.unknown | kept.optional == 0 {
        return Some(value);
    } else if kept.unknown != 0 && width != 32 {
        return Some(any);
    }
    let (held, mask) = (machine.domain.numeric(at, value), |bits: u32| i128::from(bits) & ((1 << width) - 1));
    let below = &mut machine.domain.below;
    let present = below.op_constant(at, Op::Or, any.bits, mask(!kept.optional));
    let held = below.op(at, Op::And, held, present);
    let (held, others) = (
        below.op_constant(at, Op::And, held, mask(!kept.unknown)),
        below.op_constant(at, Op::And, any.bits, mask(kept.unknown)),
    );
    let whole = below.op(at, Op::Or, held, others);
    Some(machine.domain.number(whole))
}

/// Follows a write that may cover `reach`. `value` is that of a store.
pub fn write_kept<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    reach: Range<u64>,
    stored: Option<(Term, Scalar)>,
) {
    let (platform, at) = (&machine.program.platform, path.at);
    if let Some(register) =
        platform.interrupts.control(Control::Mask).address.filter(|register| reach.contains(register))
    {
        match stored.filter(|_| reach == (register..register + 1)) {
            Some((_, value)) => machine.write_control(path, Control::Mask, Update::Assign, value),
            None => machine.forget_control(path, Control::Mask),
        }
    }
    for kept in platform.kept.iter().filter(|kept| meets(&kept.addresses, &reach)) {
        let is_whole = kept.addresses.start <= reach.start && reach.end <= kept.addresses.end;
        let is_word = |value: Scalar| machine.domain.below.width(value.bits) == 32;
        match stored.filter(|&(_, value)| is_whole && (kept.key.is_none() || is_word(value))) {
            Some((address, value)) => {
                let (span, mut value) = (span_in(machine, path, kept, address), machine.freeze(at, value));
                if let Some((key, old)) = kept.key.and_then(|key| {
                    Some((key, machine.domain.load(at, &mut path.memory, span.region, span.offset, 4)?))
                }) {
                    let number = machine.domain.numeric(at, value);
                    let upper = machine.domain.below.extract(at, number, 16, 16);
                    let counts = machine.domain.below.op_constant(at, Op::Eq, upper, key.into());
                    value = machine.domain.select(at, counts, value, old);
                }
                machine.domain.store(at, &mut path.memory, span.region, span.offset, value);
            }
            None => {
                let start = machine.size(kept.addresses.start);
                let region = span_in(machine, path, kept, start).region;
                machine.domain.clobber(at, &mut path.memory, region, Leaves::All);
            }
        }
        let written = if stored.is_some() && is_whole { reach.clone() } else { kept.addresses.clone() };
        note_priorities(machine, path, written);
    }
}
