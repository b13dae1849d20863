//! How far each finding goes, so that a baseline can tell when it has grown.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Translator;
use super::access::Request;
use super::ledger::Failure;
use super::names::{Names, ceilings, location};
use super::objects::Origin;
use super::plan::direct_callee;
use crate::domains::Domain;
use crate::ir::{ExitTest, FunctionId, Index, InstructionKind, Site};
use crate::laf::{Condition, Term};
use crate::memory::{RegionId, Storage};
use crate::report::{Caller, Extent, Kind};

/// For each exit test of a loop, the most that each side has been. The analysis follows no access past the end of its
/// object, so only these show that a loop would go on further.
pub type Limits = FxHashMap<Site, [u64; 2]>;

/// Any tool that reads JSON keeps numbers up to this one exact.
const LARGEST: i128 = 1 << 53;

fn amount(number: i128) -> u64 {
    number.clamp(0, LARGEST) as u64
}

fn site_of(function: FunctionId, test: ExitTest) -> Site {
    Site { function, block: test.block, instruction: test.instruction as u32 }
}

impl<D: Domain> Translator<'_, D> {
    fn signed_bounds(&mut self, at: Condition, term: Term) -> [i128; 2] {
        match self.domain.below.terms().as_word(term) {
            Some(word) => [word.signed(); 2],
            None => self.domain.below.bits(at, term).map_or([0; 2], |bits| [bits.signed_min(), bits.signed_max()]),
        }
    }

    pub(super) fn note_limits(&mut self, function: FunctionId, test: ExitTest, at: Condition, sides: [Term; 2]) {
        if self.is_reported() {
            let now = sides.map(|side| amount(self.signed_bounds(at, side)[1]));
            let known = self.limits.entry(site_of(function, test)).or_default();
            *known = [known[0].max(now[0]), known[1].max(now[1])];
        }
    }

    pub(super) fn note_bad_index(&mut self, at: Condition, array: &str, index: Term, length: u64) {
        let [least, most] = self.signed_bounds(at, index);
        let overrun = [-least, most + 1 - i128::from(length)].map(amount);
        self.ledger.note_failure(Failure::Overrun(self.site, format!("elements of {array}"), overrun));
    }

    pub(super) fn note_bad_access(&mut self, at: Condition, region: RegionId, request: Request, size: Term) {
        let [first, last] = self.signed_bounds(at, request.pointer.bits);
        let length = self.domain.below.bits(at, request.length).map_or(0, |bits| bits.unsigned_max() as i128);
        let size = self.domain.below.bits(at, size).map_or(0, |bits| bits.unsigned_min() as i128);
        // A message names a block by its line, which may move.
        let object = match self.origin(region) {
            Some(Origin::Allocation(site, _)) if self.domain.info(region).storage == Storage::Heap => {
                format!("a block from `{}`", self.program[site.function].name)
            }
            _ => self.object(region),
        };
        let overrun = [-first, last + length - size].map(amount);
        self.ledger.note_failure(Failure::Overrun(self.site, format!("bytes of {object}"), overrun));
    }

    pub(super) fn extents(&self) -> BTreeMap<(Site, Kind), Extent> {
        let (mut failures, mut by_function) = (self.ledger.failures(), BTreeMap::new());
        let extent = |&(site, kind): &(Site, Kind)| {
            let mut failures = failures.remove(&(site, kind)).unwrap_or_default();
            if !failures.calls.is_empty() && !self.may_depend_on_callers(site, kind) {
                failures.calls.clear();
            }
            for [_, past] in failures.overruns.values_mut().filter(|[_, past]| *past == 1) {
                let ceilings =
                    by_function.entry(site.function).or_insert_with(|| ceilings(self.program, site.function));
                *past = self.overrun_of_counter(site, ceilings).max(1);
            }
            let limits = if kind == Kind::OutOfBounds { self.limits_of(site, &failures.calls) } else { Vec::new() };
            let caller = |&call: &Site| Caller {
                function: self.program[call.function].name.clone(),
                location: location(self.program, call),
            };
            let calls = failures.calls.iter().map(caller).collect();
            ((site, kind), Extent { calls, overruns: failures.overruns, limits })
        };
        self.ledger.findings.keys().map(extent).collect()
    }

    /// A counter is followed only to its first index past the end. This is how far it would go before it wraps around.
    fn overrun_of_counter(&self, site: Site, ceilings: &BTreeMap<String, i128>) -> u64 {
        let names = Names::new(self.program, site);
        let Some(InstructionKind::Offset { indices, .. }) = names.instruction() else { return 0 };
        let overrun = |index: &Index| {
            Some(amount(ceilings.get(&names.counter(index.value)?)? - i128::from(index.subscript?.length)))
        };
        indices.iter().filter_map(overrun).max().unwrap_or(0)
    }

    /// Those of the loops around a check, or else around the calls of its function. The largest comes first.
    fn limits_of(&self, site: Site, calls: &BTreeSet<Site>) -> Vec<u64> {
        let mut limits = self.limits_around(site);
        if limits.is_empty() {
            let direct = calls.iter().filter(|&&call| {
                matches!(Names::new(self.program, call).instruction(), Some(InstructionKind::Call(call))
                    if direct_callee(self.program, call.callee).is_none_or(|callee| callee == site.function))
            });
            limits.extend(direct.flat_map(|&call| self.limits_around(call)));
        }
        limits.retain(|&limit| limit > 0);
        limits.sort_unstable_by(|first, second| second.cmp(first));
        limits
    }

    fn limits_around(&self, site: Site) -> Vec<u64> {
        let loops = self.program[site.function].body.iter().flat_map(|body| &body.loops);
        let tests = loops.filter(|it| (it.head..it.end).contains(&site.block)).flat_map(|it| &it.exit_tests);
        tests.filter_map(|&test| self.limits.get(&site_of(site.function, test))).flatten().copied().collect()
    }

    /// If not, a further call of its function is no further way to fail.
    fn may_depend_on_callers(&self, site: Site, kind: Kind) -> bool {
        let names = Names::new(self.program, site);
        match (kind, names.instruction()) {
            (
                Kind::OutOfBounds,
                Some(InstructionKind::Load { address, .. } | InstructionKind::Store { address, .. }),
            ) => !names.is_local(*address),
            (Kind::Uninitialized, _) => true,
            (
                _,
                Some(
                    kind @ (InstructionKind::Offset { .. }
                    | InstructionKind::Binary { .. }
                    | InstructionKind::Cast { .. }),
                ),
            ) => !kind.operands().all(|operand| names.is_local(operand)),
            _ => true,
        }
    }
}
