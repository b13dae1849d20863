//! Notes of how far each bad access goes, from which `explain` makes the extent of a finding.

use rustc_hash::FxHashMap;

use super::Machine;
use super::objects::Object;
use super::request::Request;
use crate::domains::Domain;
use crate::ir::{ExitTest, FunctionId, Site};
use crate::laf::{Condition, Term};
use crate::ledger::Failure;
use crate::memory::{RegionId, Storage};

/// For each exit test of a loop, the most that each side has been. The analysis follows no access past the end of its
/// object, so only these show that a loop would go on further.
pub type Limits = FxHashMap<Site, [u64; 2]>;

/// Any tool that reads JSON keeps numbers up to this one exact.
const LARGEST: i128 = 1 << 53;

pub fn amount(number: i128) -> u64 {
    number.clamp(0, LARGEST) as u64
}

pub fn site_of(function: FunctionId, test: ExitTest) -> Site {
    Site { function, block: test.block, instruction: test.instruction as u32 }
}

fn signed_bounds<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, term: Term) -> [i128; 2] {
    match machine.domain.below.terms().as_word(term) {
        Some(word) => [word.signed(); 2],
        None => machine.domain.below.bits(at, term).map_or([0; 2], |bits| [bits.signed_min(), bits.signed_max()]),
    }
}

pub fn note_limits<D: Domain>(
    machine: &mut Machine<'_, D>,
    function: FunctionId,
    test: ExitTest,
    at: Condition,
    sides: [Term; 2],
) {
    if machine.is_reported() {
        let now = sides.map(|side| amount(signed_bounds(machine, at, side)[1]));
        let known = machine.limits.entry(site_of(function, test)).or_default();
        *known = [known[0].max(now[0]), known[1].max(now[1])];
    }
}

pub fn note_bad_index<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, array: &str, index: Term, length: u64) {
    let [least, most] = signed_bounds(machine, at, index);
    let overrun = [-least, most + 1 - i128::from(length)].map(amount);
    machine.ledger.note_failure(Failure::Overrun(machine.site, format!("elements of {array}"), overrun));
}

pub fn note_bad_access<D: Domain>(
    machine: &mut Machine<'_, D>,
    at: Condition,
    region: RegionId,
    request: Request,
    size: Term,
) {
    // A message names a block by its line, which may move.
    let object = match machine.object(region) {
        Some(Object::Allocation(site, _)) if machine.domain.info(region).storage == Storage::Heap => {
            format!("a block from `{}`", machine.program[site.function].name)
        }
        _ => machine.object_name(region),
    };
    note_overrun(machine, at, &object, [request.pointer.bits, request.length], size);
}

pub fn note_overrun<D: Domain>(
    machine: &mut Machine<'_, D>,
    at: Condition,
    object: &str,
    [offset, length]: [Term; 2],
    size: Term,
) {
    let [first, last] = signed_bounds(machine, at, offset);
    let length = machine.domain.below.bits(at, length).map_or(0, |bits| bits.unsigned_max() as i128);
    let size = machine.domain.below.bits(at, size).map_or(0, |bits| bits.unsigned_min() as i128);
    let overrun = [-first, last + length - size].map(amount);
    machine.ledger.note_failure(Failure::Overrun(machine.site, format!("bytes of {object}"), overrun));
}
