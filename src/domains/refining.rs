//! The paper's mutual refinement: the solver gets the invariants of the domain below, and in return decides conditions
//! and tightens the bounds of addresses, so that the memory domains above gain precision.

use rustc_hash::FxHashMap;

use super::{Arena, Body, Domain, Head, Stability, ValueId};
use crate::laf::{Condition, Conjunct, JoinId, Mark, Op, Term, Terms, Word};
use crate::solver::{Encoding, Extent, Goal, Invariants, Logic, Query, Reply, Slice, Solver, encode};
use crate::tuning::proofs::{REFINEMENT_LIMIT, REFINEMENT_SLICE};
use crate::values::Value;

const NAME: &str = "smt";
const EXTENT: Extent = Extent { size: REFINEMENT_SLICE, loops: false, unrelated: false };

pub struct Refining<'s, D> {
    below: D,
    solver: Option<&'s Solver>,
    /// The resources that are left.
    budget: u64,
    /// The answers so far, since each round of a loop repeats the queries of the one before.
    known: FxHashMap<Query, bool>,
}

/// A domain's answers, as the solver asks for them.
struct Answers<'a, D>(&'a mut Arena, &'a mut D);

impl<D: Domain> Invariants for Answers<'_, D> {
    fn terms(&self) -> &Terms {
        &self.0.terms
    }

    fn values_of(&mut self, at: Condition, term: Term) -> Value {
        let id = self.1.value(self.0, at, term);
        self.0[id].clone()
    }
}

impl<'s, D: Domain> Refining<'s, D> {
    /// Passes everything on to the domain below.
    pub fn idle(below: D) -> Self {
        Refining { below, solver: None, budget: 0, known: FxHashMap::default() }
    }

    pub fn ask(&mut self, solver: &'s Solver, budget: u64) {
        (self.solver, self.budget) = (Some(solver), budget);
    }

    pub fn budget(&self) -> u64 {
        self.budget
    }

    fn proves(&mut self, arena: &mut Arena, at: Condition, holds: Term) -> bool {
        let Some(solver) = self.solver.filter(|_| self.budget > 0) else { return false };
        let slice = Slice::new(&arena.terms, &[Goal { at, holds }], EXTENT);
        let script = encode(&mut Answers(arena, &mut self.below), &slice, Logic::FirstOrder, Encoding::BitVectors);
        *self.known.entry(script.into_query(Logic::FirstOrder, REFINEMENT_LIMIT)).or_insert_with_key(|query| {
            let (reply, used) = solver.solve(&[query]).remove(0);
            self.budget = self.budget.saturating_sub(query.cost_to_send() + u64::from(used));
            reply == Reply::Proved
        })
    }

    /// Halves the unsigned range of a term for as long as one half is proved empty.
    fn bisect(&mut self, arena: &mut Arena, at: Condition, term: Term, mut value: ValueId) -> ValueId {
        while let Some(bits) = arena[value].as_bits().copied().filter(|bits| bits.unsigned_min() < bits.unsigned_max())
        {
            let (width, least, most) = (bits.width(), bits.unsigned_min(), bits.unsigned_max());
            let middle = least.midpoint(most);
            let [last, first] = [middle, middle + 1].map(|end| arena.terms.word(Word::new(width, end)));
            let halves = [((term, first), least..=middle), ((last, term), middle + 1..=most)];
            let Some((_, half)) = halves.into_iter().find(|&((left, right), _)| {
                let is_within = self.below.op(arena, at, Op::Ult, left, right);
                self.proves(arena, at, is_within)
            }) else {
                break;
            };
            let half = arena.intern(Value::unsigned_range(width, *half.start(), *half.end()));
            value = arena.meet(value, half);
            self.below.restrict(arena, at, term, value);
        }
        value
    }
}

impl<D: Domain> Domain for Refining<'_, D> {
    type Invariant = D::Invariant;
    type Checkpoint = D::Checkpoint;

    fn op(&mut self, arena: &mut Arena, at: Condition, op: Op, left: Term, right: Term) -> Term {
        self.below.op(arena, at, op, left, right)
    }

    fn unknown(&mut self, arena: &mut Arena, term: Term, within: ValueId) {
        self.below.unknown(arena, term, within);
    }

    fn assume(&mut self, arena: &mut Arena, condition: Condition) -> bool {
        // Asked first, and at the parent: the answers under a condition that is found false mean nothing.
        if self.budget > 0
            && let Conjunct::Literal(boolean, value) = arena.terms.conditions.conjunct(condition)
            && arena.terms.operation(boolean).is_some()
        {
            let at = arena.terms.conditions.parent(condition);
            let opposite = if value { self.below.op(arena, at, Op::Not, boolean, boolean) } else { boolean };
            if self.proves(arena, at, opposite) {
                return false;
            }
        }
        self.below.assume(arena, condition)
    }

    fn nondet(&mut self, arena: &mut Arena, join: JoinId, members: &[Term]) {
        self.below.nondet(arena, join, members);
    }

    fn enter_mu(&mut self, arena: &mut Arena, head: &Head, invariant: &mut D::Invariant) {
        self.below.enter_mu(arena, head, invariant);
    }

    fn leave_mu(&mut self, arena: &mut Arena, body: &Body, invariant: &mut D::Invariant) -> Stability {
        self.below.leave_mu(arena, body, invariant)
    }

    fn restrict(&mut self, arena: &mut Arena, at: Condition, term: Term, within: ValueId) {
        self.below.restrict(arena, at, term, within);
    }

    fn value(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        self.below.value(arena, at, term)
    }

    fn sharpen(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        let value = self.below.sharpen(arena, at, term);
        if self.budget > 0 { self.bisect(arena, at, term, value) } else { value }
    }

    fn prove(&mut self, arena: &mut Arena, at: Condition, goal: Term) -> Option<&'static str> {
        self.below.prove(arena, at, goal).or_else(|| self.proves(arena, at, goal).then_some(NAME))
    }

    fn checkpoint(&self) -> D::Checkpoint {
        self.below.checkpoint()
    }

    fn roll_back(&mut self, arena: &Arena, mark: Mark, checkpoint: D::Checkpoint) {
        self.below.roll_back(arena, mark, checkpoint);
    }
}
