//! The domain that only builds the term. Under [`super::Rewriting`] it gives the paper's rewriting domain.

use super::{Arena, Body, Domain, Head, Stability, ValueId};
use crate::laf::{Condition, JoinId, Mark, Op, Term};

pub struct Syntactic;

impl Domain for Syntactic {
    type Invariant = ();
    type Checkpoint = ();

    fn op(&mut self, arena: &mut Arena, _: Condition, op: Op, left: Term, right: Term) -> Term {
        arena.terms.op(op, left, right)
    }

    fn unknown(&mut self, _: &mut Arena, _: Term, _: ValueId) {}

    fn assume(&mut self, _: &mut Arena, _: Condition) -> bool {
        true
    }

    fn nondet(&mut self, _: &mut Arena, _: JoinId, _: &[Term]) {}

    fn enter_mu(&mut self, _: &mut Arena, _: &Head, (): &mut ()) {}

    fn leave_mu(&mut self, _: &mut Arena, _: &Body, (): &mut ()) -> Stability {
        Stability::Stable
    }

    fn value(&mut self, arena: &mut Arena, _: Condition, term: Term) -> ValueId {
        if term.is_constant() { arena.of_constant(term) } else { arena.top(arena.terms.sort(term)) }
    }

    fn prove(&mut self, _: &mut Arena, _: Condition, _: Term) -> Option<&'static str> {
        None
    }

    fn checkpoint(&self) {}

    fn roll_back(&mut self, _: &Arena, _: Mark, (): ()) {}
}
