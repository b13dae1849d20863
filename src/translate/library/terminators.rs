//! What memory cannot say: that a terminator lies at an uncertain offset, and that the bytes before it are initialised.
//!
//! Such a fact is tied to one version of a region, so any write to the region ends it. It also gives two calls of `strlen`
//! on one string the same term.

use rustc_hash::FxHashMap;

use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::memory::{RegionId, Scalar, Span};
use crate::translate::Translator;
use crate::translate::state::Path;

/// How many of the newest facts on one version are tried.
const CANDIDATES: usize = 8;

#[derive(Clone, Copy)]
pub struct KnownString {
    /// The byte at this index is zero, and those before it are initialised.
    pub length: Term,
    pub is_first_zero: bool,
}

#[derive(Clone, Copy)]
enum Fact {
    /// It holds under the condition, where the guard is true.
    String { at: Condition, guard: Term, start: Term, string: KnownString },
    /// Each object of the region is initialised and ends with a terminator.
    AllTerminated,
}

#[derive(Default)]
pub struct Terminators {
    by_version: FxHashMap<u64, Vec<Fact>>,
    journal: Vec<u64>,
}

impl Terminators {
    pub fn checkpoint(&self) -> usize {
        self.journal.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        for version in self.journal.drain(checkpoint..) {
            if self.by_version.get_mut(&version).is_some_and(|facts| facts.pop().is_some() && facts.is_empty()) {
                self.by_version.remove(&version);
            }
        }
    }

    fn add(&mut self, version: u64, fact: Fact) {
        self.by_version.entry(version).or_default().push(fact);
        self.journal.push(version);
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn remember_all_terminated(&mut self, path: &Path, region: RegionId) {
        if let Some(version) = path.memory.version(region) {
            self.library.terminators.add(version, Fact::AllTerminated);
        }
    }

    /// Notes that where the guard is true, `text` is now a string that ends at `length`, or before unless that
    /// `is_first_zero`.
    pub(super) fn remember_string(
        &mut self,
        path: &Path,
        text: Scalar,
        guard: Term,
        length: Term,
        is_first_zero: bool,
    ) {
        // The bytes themselves show this much.
        if length.is_constant() && text.bits.is_constant() && guard == Term::TRUE {
            return;
        }
        let Some(guarded) = self.domain.below.assume(path.at, guard, true) else { return };
        let [region] = self.domain.targets(guarded, text.base)[..] else { return };
        if let Some(version) = path.memory.version(region).filter(|_| !self.domain.info(region).is_summary) {
            let string = KnownString { length, is_first_zero };
            self.library.terminators.add(version, Fact::String { at: path.at, guard, start: text.bits, string });
        }
    }

    /// The span must lie within its object.
    pub(super) fn recall_string(&mut self, path: &Path, span: Span) -> Option<KnownString> {
        let facts = self.library.terminators.by_version.get(&path.memory.version(span.region)?)?;
        let newest: Vec<Fact> = facts.iter().rev().take(CANDIDATES).copied().collect();
        newest.into_iter().find_map(|fact| match fact {
            Fact::AllTerminated => {
                let length = self.any_count(0, self.domain.largest_object() - 1);
                Some(KnownString { length, is_first_zero: true })
            }
            Fact::String { at, guard, start, string } => {
                let below = &mut self.domain.below;
                if !below.terms().conditions.extends(path.at, at) {
                    return None;
                }
                let skipped = below.op(path.at, Op::Sub, span.offset, start);
                let is_inside = below.at_most(path.at, Op::Ult, skipped, string.length);
                let mut holds = |goal| match below.decide(path.at, goal) {
                    Some(known) => known,
                    None => below.prove(path.at, goal).is_some(),
                };
                (holds(guard) && holds(is_inside))
                    .then(|| KnownString { length: below.op(path.at, Op::Sub, string.length, skipped), ..string })
            }
        })
    }
}
