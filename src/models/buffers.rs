//! Reads and writes of the caller's buffers, with their checks.

use crate::checks::{Kind, READ_KINDS};
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::machine::{Cases, Machine, Passed, Path, Place, Request, recall_string};
use crate::memory::{RegionId, Scalar, Span, Writes};
use crate::values::Value;

/// Writes into a buffer that has passed its checks.
pub type Writer<'w, T> = &'w mut dyn FnMut(&mut T, &mut Path, Span) -> Option<()>;

/// Checks that `length` bytes are there and are initialised.
pub fn read_buffer<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, from: Passed, length: Term) -> Option<()> {
    let is_empty = machine.domain.below.is_zero(path.at, length);
    let mut read = |machine: &mut Machine<D>, path: &mut Path, place| {
        if let Place::Object(span) = place {
            check_all_initialized(machine, path, span, length)?;
        }
        Some(Vec::new())
    };
    let case = |machine: &mut Machine<D>, path: &mut Path, is_empty| {
        if is_empty {
            machine.pass(READ_KINDS);
            return Some(Vec::new());
        }
        machine.access(path, Request::read(from, length), &mut read)
    };
    machine.split(path, is_empty, case).map(drop)
}

fn check_all_initialized<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    span: Span,
    length: Term,
) -> Option<()> {
    if let Some(string) = recall_string(machine, path, span) {
        let size = machine.plus(path, string.length, 1);
        let is_inside = machine.domain.below.at_most(path.at, Op::Ult, length, size);
        let is_whole = machine.domain.below.op(path.at, Op::Eq, length, string.length);
        if [is_whole, is_inside].into_iter().any(|goal| machine.domain.below.decide(path.at, goal) == Some(true)) {
            return Some(());
        }
    }
    let capacity = machine.domain.info(span.region).capacity;
    let starts = machine.domain.places(path.at, span.offset, capacity.checked_sub(1)?)?;
    let end = starts.last().saturating_add(machine.bounds_of(path.at, length)?.1).min(capacity);
    let byte = machine.domain.any_byte(path.at, &path.memory, span.region, starts.first, end - starts.first)?;
    let goal = machine.domain.below.is_zero(path.at, byte.undefined);
    machine
        .check_claim(path, Kind::Uninitialized, goal, |machine: &mut Machine<D>, _, certain| {
            let verb = if certain { "are" } else { "may be" };
            format!("bytes of {} {verb} read before they are initialised", machine.object_name(span.region))
        })
        .map(drop)
}

/// Checks that `length` bytes can be written, and lets `write` change any of them.
pub fn write_buffer<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    to: Passed,
    length: Term,
    write: Writer<Machine<'p, D>>,
) -> Option<()> {
    machine.unless_empty(path, length, &mut |machine, path| {
        let mut effect = |machine: &mut Machine<'p, D>, path: &mut Path, place| {
            match place {
                Place::Object(span) => write(machine, path, span)?,
                _ => machine.clobber_if_stray(path, place, false),
            }
            Some(Vec::new())
        };
        machine.access(path, Request::write(to, length), &mut effect).map(drop)
    })
}

/// The same for a string of this length, to which it adds the terminator.
pub fn write_string<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    to: Passed,
    length: Term,
    write: Writer<Machine<'p, D>>,
) -> Option<()> {
    let size = machine.plus(path, length, 1);
    write_buffer(machine, path, to, size, &mut |machine, path, span| {
        write(machine, path, span)?;
        put_terminator(machine, path, span, length)
    })
}

pub fn put_terminator<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    span: Span,
    length: Term,
) -> Option<()> {
    let (end, zero) = (machine.domain.below.op(path.at, Op::Add, span.offset, length), machine.domain.constant(8, 0));
    machine.domain.store(path.at, &mut path.memory, span.region, end, zero)
}

/// Gives bytes any values from `least` up, without a check.
pub fn put_unknown<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    to: Span,
    length: Term,
    least: u8,
) -> Option<()> {
    let byte = machine.any_within(8, Value::unsigned_range(8, least.into(), 255));
    machine.domain.fill(path.at, &mut path.memory, to, byte, length)
}

/// Copies bytes without a check.
pub fn put_copy<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    to: Span,
    from: Scalar,
    length: Term,
) -> Option<()> {
    let mut case = |machine: &mut Machine<D>, path: &mut Path, region: RegionId| {
        match region.is_absolute() {
            true => put_unknown(machine, path, to, length, 0)?,
            false => machine.domain.copy(path.at, &mut path.memory, to, Span { region, offset: from.bits }, length)?,
        }
        Some(Vec::new())
    };
    machine.for_each_target(path, from.base, &mut case).map(drop)
}

/// Checks that two ranges share no byte.
pub fn check_apart<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    first: (Scalar, Term),
    second: (Scalar, Term),
) {
    let same_object = machine.domain.same_region(path.at, first.0.base, second.0.base);
    let (below, at) = (&mut machine.domain.below, path.at);
    if below.decide(at, same_object) == Some(false) {
        return;
    }
    let [forward, backward] = [(first, second), (second, first)].map(|((outer, length), (inner, inner_length))| {
        let distance = below.op(at, Op::Sub, inner.bits, outer.bits);
        let (starts_inside, is_empty) = (below.op(at, Op::Ult, distance, length), below.is_zero(at, inner_length));
        let has_bytes = below.not(at, is_empty);
        below.op(at, Op::And, starts_inside, has_bytes)
    });
    let close = below.op(at, Op::Or, forward, backward);
    let overlap = below.op(at, Op::And, same_object, close);
    let apart = below.not(at, overlap);
    machine.observe(at, Kind::OutOfBounds, apart, |_: &mut Machine<D>, _, certain| {
        format!("the source and the destination {}", if certain { "overlap" } else { "may overlap" })
    });
}
