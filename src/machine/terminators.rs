//! What memory cannot say: that a terminator lies at an uncertain offset, and that the bytes before it are initialised.
//!
//! Such a fact is tied to one version of a region, so a write to the region ends it, unless that writes zeros. It
//! also gives two calls of `strlen` on one string the same term.

use rustc_hash::FxHashMap;

use super::Machine;
use super::paths::Path;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::memory::{Memory, RegionId, Scalar, Span, Writes};
use crate::tuning::memory::TERMINATOR_FACTS;

#[derive(Clone, Copy, PartialEq)]
pub struct KnownString {
    /// The byte at this index is zero, and those before it are initialised.
    pub length: Term,
    pub is_first_zero: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Fact {
    /// It holds under the condition, where the guard is true.
    String { at: Condition, guard: Term, start: Term, string: KnownString },
    /// Each object of the region is initialised and ends with a terminator.
    AllTerminated,
}

impl Fact {
    /// What is left of it when some bytes may have become zero.
    fn weakened(self) -> Fact {
        match self {
            Fact::String { at, guard, start, string } => {
                Fact::String { at, guard, start, string: KnownString { is_first_zero: false, ..string } }
            }
            Fact::AllTerminated => self,
        }
    }
}

/// Facts that hold on both sides of a join.
pub struct CommonFacts(Vec<(RegionId, Fact)>);

#[derive(Default)]
pub struct Terminators {
    /// Those that got a fact most recently, the newest last.
    regions: Vec<RegionId>,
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

    fn add(&mut self, memory: &Memory, region: RegionId, fact: Fact) {
        let Some(version) = memory.version(region) else { return };
        self.by_version.entry(version).or_default().push(fact);
        self.journal.push(version);
        self.regions.retain(|&other| other != region);
        self.regions.push(region);
        self.regions.drain(..self.regions.len().saturating_sub(TERMINATOR_FACTS));
    }

    /// The newest last.
    fn facts(&self, memory: &Memory, region: RegionId) -> &[Fact] {
        let all = memory.version(region).and_then(|version| self.by_version.get(&version));
        all.map_or(&[], |all| &all[all.len().saturating_sub(TERMINATOR_FACTS)..])
    }
}

pub fn remember_all_terminated<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, region: RegionId) {
    machine.library.terminators.add(&path.memory, region, Fact::AllTerminated);
}

/// A store that has passed its checks.
pub fn store_in<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, span: Span, value: Scalar) -> Option<()> {
    machine.note_store(span.region, span.offset, value);
    let keeps_facts = !machine.library.terminators.journal.is_empty()
        && [Scalar::NUMBER, Scalar::NULL].contains(&value.base)
        && machine.domain.is_zero(value.bits)
        && machine.domain.is_zero(value.undefined);
    let kept =
        if keeps_facts { machine.library.terminators.facts(&path.memory, span.region).to_vec() } else { Vec::new() };
    machine.domain.store(path.at, &mut path.memory, span.region, span.offset, value)?;
    kept.into_iter().for_each(|fact| machine.library.terminators.add(&path.memory, span.region, fact.weakened()));
    Some(())
}

/// Those that would be lost, since the join gives their region a new version.
pub fn common_facts<D: Domain>(machine: &Machine<'_, D>, [first, second]: [&Memory; 2]) -> CommonFacts {
    let (terminators, mut common) = (&machine.library.terminators, Vec::new());
    for &region in terminators.regions.iter().filter(|&&region| first.version(region) != second.version(region)) {
        let others = terminators.facts(second, region);
        let weakened = terminators.facts(first, region).iter().map(|fact| fact.weakened());
        common.extend(
            weakened.filter(|&fact| others.iter().any(|other| other.weakened() == fact)).map(|fact| (region, fact)),
        );
    }
    CommonFacts(common)
}

pub fn keep_facts<D: Domain>(machine: &mut Machine<'_, D>, joined: &Memory, facts: CommonFacts) {
    facts.0.into_iter().for_each(|(region, fact)| machine.library.terminators.add(joined, region, fact));
}

/// Notes that where the guard is true, `text` is now a string that ends at `length`, or before unless that
/// `is_first_zero`.
pub fn remember_string<D: Domain>(
    machine: &mut Machine<'_, D>,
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
    let Some(guarded) = machine.domain.below.assume(path.at, guard, true) else { return };
    let [region] = machine.domain.targets(guarded, text.base)[..] else { return };
    if !machine.domain.info(region).is_summary {
        let string = KnownString { length, is_first_zero };
        machine.library.terminators.add(
            &path.memory,
            region,
            Fact::String { at: path.at, guard, start: text.bits, string },
        );
    }
}

/// The span must lie within its object.
pub fn recall_string<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, span: Span) -> Option<KnownString> {
    let facts = machine.library.terminators.facts(&path.memory, span.region).to_vec();
    facts.into_iter().rev().find_map(|fact| match fact {
        Fact::AllTerminated => {
            let length = machine.any_count(0, machine.domain.largest_object() - 1);
            Some(KnownString { length, is_first_zero: true })
        }
        Fact::String { at, guard, start, string } => {
            let below = &mut machine.domain.below;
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

/// A byte that has been read is initialised if it lies in a known string.
pub fn within_string<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, span: Span, mut byte: Scalar) -> Scalar {
    // With the check switched off, a search goes on past bytes that are not.
    if machine.domain.is_zero(byte.undefined)
        || machine.domain.below.width(byte.bits) != 8
        || !machine.is_enabled(Kind::Uninitialized)
    {
        return byte;
    }
    let leaves_it_to_relations = machine.domain.keeps_symbolic_bounds;
    for &fact in machine.library.terminators.facts(&path.memory, span.region).iter().rev() {
        let below = &mut machine.domain.below;
        if let Fact::String { at, guard, start, string } = fact
            && below.terms().conditions.extends(path.at, at)
        {
            let index = below.op(path.at, Op::Sub, span.offset, start);
            let is_inside = below.at_most(path.at, Op::Ult, index, string.length);
            let (holds, zero) = (below.op(path.at, Op::And, guard, is_inside), below.zero_like(byte.undefined));
            if below.decide(path.at, holds).unwrap_or_else(|| below.prove(path.at, holds).is_some()) {
                return Scalar { undefined: zero, ..byte };
            } else if leaves_it_to_relations {
                byte.undefined = below.select(path.at, holds, zero, byte.undefined);
            }
        }
    }
    byte
}
