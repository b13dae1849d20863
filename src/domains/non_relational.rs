//! The paper's non-relational domain: a single store, with one abstract value for each term.

use super::invariant::Bounds;
use super::{Arena, Body, Domain, Head, Stability, ValueId};
use crate::laf::{Condition, JoinId, Mark, Node, Op, Term};

#[derive(Default)]
pub struct NonRelational {
    store: Vec<Option<ValueId>>,
}

impl NonRelational {
    fn get(&self, arena: &mut Arena, term: Term) -> ValueId {
        match term.index() {
            None => arena.of_constant(term),
            Some(index) => {
                self.store.get(index).copied().flatten().unwrap_or_else(|| arena.top(arena.terms.sort(term)))
            }
        }
    }

    fn set(&mut self, arena: &Arena, term: Term, value: ValueId) {
        if let Some(index) = term.index() {
            self.store.resize(arena.terms.count(), None);
            self.store[index] = Some(value);
        }
    }
}

impl Domain for NonRelational {
    type Invariant = Bounds;
    type Checkpoint = ();

    fn op(&mut self, arena: &mut Arena, _: Condition, op: Op, left: Term, right: Term) -> Term {
        let term = arena.terms.op(op, left, right);
        let (left, right) = (self.get(arena, left), self.get(arena, right));
        let value = arena.forward(op, left, right);
        self.set(arena, term, value);
        term
    }

    fn unknown(&mut self, arena: &mut Arena, term: Term, within: ValueId) {
        self.set(arena, term, within);
    }

    fn assume(&mut self, _: &mut Arena, _: Condition) -> bool {
        true
    }

    fn nondet(&mut self, arena: &mut Arena, _: JoinId, members: &[Term]) {
        for &member in members {
            if let Some(Node::Nondet(_, arms)) = arena.terms.node(member) {
                let [first, second] = arms.map(|arm| self.get(arena, arm));
                let joined = arena.join(first, second);
                self.set(arena, member, joined);
            }
        }
    }

    fn enter_mu(&mut self, arena: &mut Arena, head: &Head, invariant: &mut Bounds) {
        let values = invariant.enter(arena, head, |arena, _, term| self.get(arena, term));
        for (state, value) in head.states().zip(values) {
            self.set(arena, state, value);
        }
    }

    fn leave_mu(&mut self, arena: &mut Arena, body: &Body, invariant: &mut Bounds) -> Stability {
        invariant.leave(arena, body, |arena, _, term| self.get(arena, term))
    }

    fn value(&mut self, arena: &mut Arena, _: Condition, term: Term) -> ValueId {
        self.get(arena, term)
    }

    fn prove(&mut self, arena: &mut Arena, _: Condition, goal: Term) -> Option<&'static str> {
        matches!(self.get(arena, goal), ValueId::TRUE | ValueId::EMPTY).then_some("non-relational")
    }

    fn checkpoint(&self) {}

    fn roll_back(&mut self, _: &Arena, mark: Mark, (): ()) {
        self.store.truncate(mark.terms);
    }
}
