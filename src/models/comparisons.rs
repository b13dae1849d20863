//! `memcmp`, `strcmp` and their kin. C gives only the sign of their result.

use super::buffers::read_buffer;
use super::characters::change_case;
use super::copies::bytes_read;
use super::model::{Call, Model, model};
use super::search::{Exits, bytes_alike, checked_bits, join_exits, string_length};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term, Word};
use crate::machine::{Cases, Machine, Path};
use crate::memory::{RegionId, Scalar};
use crate::tuning::library::FORKS;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "memcmp" | "bcmp" | "__memcmpeq" => model("ppz>i", |machine, path, call| {
            let count = machine.number_of(path, call[2]);
            read_buffer(machine, path, call[0], count)?;
            read_buffer(machine, path, call[1], count)?;
            let order = compare_all(machine, path, call, count, Term::TRUE)?;
            Some(if call.name == "memcmp" { order } else { machine.any_truth(path.at, order.bits, call.width) })
        }),
        "strcmp" | "strcoll" | "strcasecmp" => {
            model("pp>i", |machine, path, call| compare_strings(machine, path, call))
        }
        "strncmp" | "strncasecmp" => model("ppz>i", |machine, path, call| compare_strings(machine, path, call)),
        _ => None,
    }
}

/// One side of a comparison, at a known offset.
type Side = (RegionId, u64);

fn compare_strings<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let limit = call.arguments.get(2).map(|&limit| machine.number_of(path, limit));
    let lengths = [string_length(machine, path, call[0], limit)?, string_length(machine, path, call[1], limit)?];
    let shorter = machine.lesser(path.at, lengths[0], lengths[1]);
    let count = bytes_read(machine, path, shorter, limit);
    let may_be_equal = machine.domain.below.op(path.at, Op::Eq, lengths[0], lengths[1]);
    compare_all(machine, path, call, count, may_be_equal)
}

/// Compares `count` bytes that have been checked. They are equal only where `may_be_equal` is true.
fn compare_all<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    call: &Call,
    count: Term,
    may_be_equal: Term,
) -> Option<Scalar> {
    machine.for_each_object(path, call[0], &mut |machine, path, first| {
        machine.for_each_object(path, call[1], &mut |machine, path, second| {
            let [first, second] = [first.value, second.value].map(|pointer| {
                let region =
                    machine.domain.targets(path.at, pointer.base).pop().filter(|&it| path.memory.version(it).is_some());
                Some((region?, machine.only_value(path.at, pointer.bits)?))
            });
            let mut exits = Exits::default();
            let rest = match first.zip(second) {
                Some(sides) => compare_known(machine, path, call, sides.into(), count, &mut exits),
                None => Some((path.at, machine.perhaps())),
            };
            if let Some((at, differs)) = rest {
                let equal = machine.domain.below.assume(at, differs, false);
                if let Some(at) = equal.and_then(|at| machine.domain.below.assume(at, may_be_equal, true)) {
                    exits.add(path, at, machine.int(0));
                }
                if let Some(at) = machine.domain.below.assume(at, differs, true) {
                    exits.add(path, at, machine.any_nonzero(call.width));
                }
            }
            join_exits(machine, path, exits)
        })
    })
}

/// Adds an exit for each first difference that it follows. Returns the condition of the other executions, and
/// whether they differ further on.
fn compare_known<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    call: &Call,
    sides: [Side; 2],
    count: Term,
    exits: &mut Exits,
) -> Option<(Condition, Term)> {
    let room = sides.map(|(region, offset)| machine.domain.info(region).capacity.saturating_sub(offset));
    let end = machine.bounds_of(path.at, count)?.1.min(room[0]).min(room[1]);
    let (mut going, mut index, mut forks) = (path.clone(), 0, FORKS);
    while index < end {
        let [first, second] =
            sides.map(|(region, offset)| bytes_alike(machine, &going, region, offset + index, offset + end));
        let ((first, first_count), (second, second_count)) = first.zip(second)?;
        let [first, second] = [first, second].map(|byte| compared_bits(machine, going.at, call, byte));
        let (below, at) = (&mut machine.domain.below, going.at);
        let place = below.word_like(count, index.into());
        let (is_compared, same) = (below.op(at, Op::Ult, place, count), below.op(at, Op::Eq, first, second));
        if below.decide(at, same) == Some(true) {
            index += first_count.min(second_count);
            continue;
        }
        if forks == 0 {
            return Some((at, machine.perhaps()));
        }
        let (different, is_less) = (below.not(at, same), below.op(at, Op::Ult, first, second));
        let decides = below.op(at, Op::And, is_compared, different);
        if let Some(at) = below.assume(at, decides, true) {
            let negative = machine.any_signed(call.width, Word::signed_min(call.width), -1);
            let positive = machine.any_signed(call.width, 1, Word::signed_max(call.width));
            exits.add(path, at, machine.domain.select(at, is_less, negative, positive));
        }
        machine.assume(&mut going, decides, false)?;
        (index, forks) = (index + 1, forks - 1);
    }
    Some((going.at, Term::FALSE))
}

fn compared_bits<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, call: &Call, byte: Scalar) -> Term {
    let bits = checked_bits(machine, at, byte);
    if call.name.contains("case") { change_case(machine, at, bits, b'A', b'a') } else { bits }
}
