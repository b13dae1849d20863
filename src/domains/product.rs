//! Two domains that evaluate the same term. Each answer is the meet of theirs.

use super::{Arena, Body, Domain, Head, Stability, ValueId};
use crate::laf::{Condition, JoinId, Mark, Op, Term};

/// As in the paper, translator domains go above a product, not inside it.
pub struct Product<A, B>(pub A, pub B);

impl<A: Domain, B: Domain> Domain for Product<A, B> {
    type Invariant = (A::Invariant, B::Invariant);
    type Checkpoint = (A::Checkpoint, B::Checkpoint);

    fn op(&mut self, arena: &mut Arena, at: Condition, op: Op, left: Term, right: Term) -> Term {
        self.1.op(arena, at, op, left, right);
        self.0.op(arena, at, op, left, right)
    }

    fn unknown(&mut self, arena: &mut Arena, term: Term, within: ValueId) {
        self.0.unknown(arena, term, within);
        self.1.unknown(arena, term, within);
    }

    fn assume(&mut self, arena: &mut Arena, condition: Condition) -> bool {
        self.0.assume(arena, condition) && self.1.assume(arena, condition)
    }

    fn nondet(&mut self, arena: &mut Arena, join: JoinId, members: &[Term]) {
        self.0.nondet(arena, join, members);
        self.1.nondet(arena, join, members);
    }

    fn enter_mu(&mut self, arena: &mut Arena, head: &Head, invariant: &mut Self::Invariant) {
        self.0.enter_mu(arena, head, &mut invariant.0);
        self.1.enter_mu(arena, head, &mut invariant.1);
    }

    fn leave_mu(&mut self, arena: &mut Arena, body: &Body, invariant: &mut Self::Invariant) -> Stability {
        self.0.leave_mu(arena, body, &mut invariant.0).max(self.1.leave_mu(arena, body, &mut invariant.1))
    }

    fn restrict(&mut self, arena: &mut Arena, at: Condition, term: Term, within: ValueId) {
        self.0.restrict(arena, at, term, within);
        self.1.restrict(arena, at, term, within);
    }

    fn value(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        let (first, second) = (self.0.value(arena, at, term), self.1.value(arena, at, term));
        arena.meet(first, second)
    }

    fn sharpen(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        let (first, second) = (self.0.sharpen(arena, at, term), self.1.sharpen(arena, at, term));
        arena.meet(first, second)
    }

    fn prove(&mut self, arena: &mut Arena, at: Condition, goal: Term) -> Option<&'static str> {
        self.0.prove(arena, at, goal).or_else(|| self.1.prove(arena, at, goal))
    }

    fn checkpoint(&self) -> Self::Checkpoint {
        (self.0.checkpoint(), self.1.checkpoint())
    }

    fn roll_back(&mut self, arena: &Arena, mark: Mark, checkpoint: Self::Checkpoint) {
        self.0.roll_back(arena, mark, checkpoint.0);
        self.1.roll_back(arena, mark, checkpoint.1);
    }
}
