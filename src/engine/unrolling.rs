//! Whether to go on unrolling a loop. Either answer is sound; this only trades time for precision.

use std::ops::Range;

use super::Engine;
use super::frame::Test;
use crate::budget::Stage;
use crate::domains::{Coarsening, Domain};
use crate::ir::{BlockId, FunctionId, LoopId};
use crate::laf::Term;
use crate::memory::Scalar;
use crate::tuning::unrolling::{
    BUDGET, BUDGET_IN_MU, CHEAP_ROUND, COARSE_OPERATIONS, FEW_ROUNDS, FORMAT_BLOCKS, FORMAT_DEPTH, FORMAT_ROUNDS,
    HALF_LIFE, LONG, UNCERTAIN_ROUNDS,
};

pub struct Unrolling {
    pub rounds: u32,
    budget: u64,
    started: u64,
    round_started: u64,
    /// The count of operations when it began.
    operations: u64,
    previous: Vec<Test>,
}

impl Unrolling {
    pub fn new(work: u64, operations: u64, budget: u64) -> Unrolling {
        Unrolling { rounds: 0, budget, started: work, round_started: work, operations, previous: Vec::new() }
    }
}

impl<D: Domain> Engine<'_, D> {
    pub(super) fn work_budget(&self) -> u64 {
        let budget = match (self.machine.domain.below.arena.coarsening, self.machine.nesting.open_mus > 0) {
            (Coarsening::Maximal, _) => 0,
            (Coarsening::Moderate, true) => BUDGET_IN_MU / 8,
            (Coarsening::None, true) => BUDGET_IN_MU,
            (Coarsening::Moderate, false) => BUDGET / 4,
            (Coarsening::None, false) => BUDGET,
        };
        (budget << self.machine.options.detail.unrolling) >> (self.machine.work() / HALF_LIFE).min(6)
    }

    pub(super) fn unrolling_budget(&self, function: FunctionId, id: LoopId) -> u64 {
        self.work_budget() >> self.abandoned.get(&(function, id)).map_or(0, |&times| (2 * times).min(8))
    }

    /// A loop that wasted much of its budget gets less in other contexts.
    pub(super) fn note_abandoned(&mut self, function: FunctionId, id: LoopId, unrolling: &Unrolling) {
        if unrolling.rounds > 1 && self.machine.work() - unrolling.started > unrolling.budget / 2 {
            *self.abandoned.entry((function, id)).or_default() += 1;
        }
    }

    /// Whether a round looks like one step through the format of a `printf`. As a `mu` it would take every conversion with
    /// every argument, which costs more than the longest format.
    /// `is_certain` if constants decided the whole round, as they do for the digits of a width.
    pub(super) fn reads_a_format(
        &self,
        blocks: Range<BlockId>,
        unrolling: &Unrolling,
        tests: &[Test],
        is_certain: bool,
    ) -> bool {
        let is_decided = |test: &Test| test.counted && test.sides.iter().all(|side| side.is_constant());
        let is_step = blocks.end.0 - blocks.start.0 >= FORMAT_BLOCKS && tests.first().is_some_and(is_decided);
        (is_step || (is_certain && tests.is_empty()))
            && unrolling.rounds < FORMAT_ROUNDS
            && self.is_under_variadic_call()
    }

    pub(super) fn is_under_variadic_call(&self) -> bool {
        let machine = &self.machine;
        let mut open = machine.callers.iter().rev().take(FORMAT_DEPTH).chain([&machine.site]);
        open.any(|site| machine.program[site.function].signature.variadic)
    }

    /// Judges a round by its exit tests and by the variables before and after it.
    pub(super) fn keep_unrolling(
        &mut self,
        unrolling: &mut Unrolling,
        tests: Vec<Test>,
        before: &[Scalar],
        after: &[Scalar],
    ) -> bool {
        let work = self.machine.work();
        let (spent, cost) = (work - unrolling.started, work - std::mem::replace(&mut unrolling.round_started, work));
        let mut affordable = u128::from(unrolling.budget.saturating_sub(spent) / cost.max(1));
        let arena = &self.machine.domain.below.arena;
        if arena.coarsening > Coarsening::None {
            let spent = arena.operations - unrolling.operations;
            let each = spent / (u64::from(unrolling.rounds) + 1);
            affordable = affordable.min((COARSE_OPERATIONS.saturating_sub(spent) / each.max(1)).into());
        }
        let steps = before.iter().zip(after).filter_map(|(before, after)| self.distance(before.bits, after.bits));
        let largest_step = steps.max().unwrap_or(0);
        let rounds = u128::from(unrolling.rounds);
        let uncertain_rounds = UNCERTAIN_ROUNDS << (self.machine.options.detail.unrolling / 2);
        let is_cached = self.machine.meter.stage == Stage::CachedCalls;
        let mut is_foreseen = false;
        let promising = tests.iter().filter(|test| test.counted).any(|test| {
            let decided = test.sides.iter().all(|side| side.is_constant());
            let step = match unrolling.previous.iter().find(|previous| previous.test == test.test) {
                // Sides that move together never meet.
                Some(previous) if self.keeps_its_gap(previous, test) => return false,
                Some(previous) => {
                    [0, 1].iter().filter_map(|&side| self.distance(previous.sides[side], test.sides[side])).max()
                }
                None => Some(largest_step.max(1)),
            };
            let remaining = step.filter(|&step| step > 0).map(|step| self.widest_gap(test) / step);
            is_foreseen |= decided || remaining.is_some_and(|remaining| remaining <= LONG);
            match remaining {
                Some(remaining) if decided && rounds + remaining <= FEW_ROUNDS && is_cached => true,
                Some(remaining) if remaining <= affordable => decided || rounds + remaining <= uncertain_rounds,
                // Such as a walk along a constant string, or a counter that doubles.
                _ if decided && cost <= CHEAP_ROUND && affordable > 0 => {
                    let steady =
                        remaining.is_some_and(|_| step == Some(largest_step) || test.sides[0] == test.sides[1]);
                    (step != Some(0) || largest_step > 0)
                        && rounds < if steady { uncertain_rounds } else { 16 * uncertain_rounds }
                }
                _ => false,
            }
        });
        self.loops.has_long_ones |= is_foreseen && !promising;
        unrolling.previous = tests;
        unrolling.rounds += 1;
        // A test that keeps promising its last round would otherwise never end.
        promising && (spent <= unrolling.budget || rounds < UNCERTAIN_ROUNDS)
    }

    fn distance(&self, first: Term, second: Term) -> Option<u128> {
        let terms = self.machine.domain.below.terms();
        let (first, second) = (terms.as_word(first)?, terms.as_word(second)?);
        let unsigned = first.unsigned().abs_diff(second.unsigned());
        (first.width() == second.width()).then(|| first.signed().abs_diff(second.signed()).min(unsigned))
    }

    fn keeps_its_gap(&self, previous: &Test, test: &Test) -> bool {
        let [before, now] = [previous, test].map(|test| self.distance(test.sides[0], test.sides[1]));
        before == now && now.is_some_and(|gap| gap > 0) && [0, 1].iter().all(|&it| previous.sides[it] != test.sides[it])
    }

    /// How far apart the sides of a test may be.
    fn widest_gap(&mut self, test: &Test) -> u128 {
        self.distance(test.sides[0], test.sides[1]).unwrap_or_else(|| {
            let [Some(first), Some(second)] = test.sides.map(|side| self.machine.domain.below.bits(test.at, side))
            else {
                return 0;
            };
            first.signed_max().abs_diff(second.signed_min()).max(second.signed_max().abs_diff(first.signed_min()))
        })
    }
}
