//! Backward propagation, from a term to those that define it, newest first.
//!
//! Invariant: it only refines terms that are not ⊥ under the current condition and hypotheses. An operation passes
//! that on to its operands. A `nondet` passes it on to an arm only once that arm is known, or supposed, to be taken.

use std::collections::BinaryHeap;

use super::store::Fact;
use super::{Contradiction, Propagation};
use crate::domains::{Arena, Coarsening, ValueId};
use crate::laf::{Condition, Conjunct, Node, Op, Sort, Term};
use crate::tuning::propagation::{ARM_CONJUNCTS, BACKWARD_SPLITS, UNSEEN_DEPTH};

/// The refined terms whose definitions are still to be visited, each with its distance from the assumption.
type Worklist = BinaryHeap<(Term, u32)>;

impl Propagation {
    /// Records facts at the given distance from an assumption, and propagates them.
    pub(super) fn learn(
        &mut self,
        arena: &mut Arena,
        facts: &[(Term, ValueId)],
        distance: u32,
    ) -> Result<(), Contradiction> {
        let mut worklist = Worklist::new();
        for &(term, value) in facts {
            self.refine(arena, term, value, distance, &mut worklist)?;
        }
        self.drain(arena, worklist)
    }

    /// Propagates from a literal once more, since its operands may have been refined since.
    pub(super) fn revisit(&mut self, arena: &mut Arena, boolean: Term) -> Result<(), Contradiction> {
        self.drain(arena, Worklist::from([(boolean, 1)]))
    }

    fn refine(
        &mut self,
        arena: &mut Arena,
        term: Term,
        value: ValueId,
        distance: u32,
        worklist: &mut Worklist,
    ) -> Result<(), Contradiction> {
        if distance <= self.limit.0 && self.meet(arena, term, value)? {
            worklist.push((term, distance));
        }
        Ok(())
    }

    /// Returns whether the term's value shrank.
    fn meet(&mut self, arena: &mut Arena, term: Term, value: ValueId) -> Result<bool, Contradiction> {
        let current = self.current(arena, term);
        self.narrow(arena, term, current, value)
    }

    fn narrow(
        &mut self,
        arena: &mut Arena,
        term: Term,
        current: ValueId,
        value: ValueId,
    ) -> Result<bool, Contradiction> {
        let value = arena.meet(current, value);
        if value == ValueId::EMPTY {
            return Err(Contradiction);
        }
        let shrank = value != current && !term.is_constant();
        if shrank {
            self.store.record(Fact { term, value, learned: true });
        }
        Ok(shrank)
    }

    fn drain(&mut self, arena: &mut Arena, mut worklist: Worklist) -> Result<(), Contradiction> {
        let mut visited = None;
        while let Some((term, distance)) = worklist.pop() {
            if distance >= self.limit.0 || visited.replace(term) == Some(term) || !self.spend() {
                continue;
            }
            let (Some(node), Some(value)) = (arena.terms.node(term), self.store.entry(term).current) else { continue };
            match node {
                Node::Op(op, left, right) => {
                    self.through_op(arena, (op, left, right), value, distance + 1, &mut worklist)?;
                }
                Node::Nondet(..) => self.through_nondet(arena, term, value, distance + 1, &mut worklist)?,
                Node::Choice(join) => {
                    if let Some(side) = value.as_bool().map(usize::from) {
                        let join = *arena.terms.join(join);
                        self.import(arena, join.arms[side], join.guards[side], join.ancestor)?;
                    }
                }
                Node::Unknown | Node::State(..) => {}
            }
        }
        Ok(())
    }

    fn through_op(
        &mut self,
        arena: &mut Arena,
        (op, left, right): (Op, Term, Term),
        result: ValueId,
        distance: u32,
        worklist: &mut Worklist,
    ) -> Result<(), Contradiction> {
        let operands = (self.current(arena, left), self.current(arena, right));
        let disjunction = matches!((op, result), (Op::Or, ValueId::TRUE) | (Op::And, ValueId::FALSE));
        if disjunction && operands == (ValueId::ANY_BOOL, ValueId::ANY_BOOL) {
            debug_assert_eq!(arena.terms.sort(left), Sort::BOOL);
            return self.either(arena, [&[(left, result)], &[(right, result)]], distance);
        }
        let refined = arena.backward(op, result, operands.0, operands.1);
        for (term, old, new) in [(left, operands.0, refined.0), (right, operands.1, refined.1)] {
            if new != old || new == ValueId::EMPTY {
                self.refine(arena, term, new, distance, worklist)?;
            }
        }
        Ok(())
    }

    fn through_nondet(
        &mut self,
        arena: &mut Arena,
        nondet: Term,
        value: ValueId,
        distance: u32,
        worklist: &mut Worklist,
    ) -> Result<(), Contradiction> {
        let Some(Node::Nondet(join, arms)) = arena.terms.node(nondet) else { return Ok(()) };
        let choice = arena.terms.join(join).choice;
        let left = self.arm_values(arena, nondet, 1).map(|arm| arena.meet(arm, value));
        let cases = [0, 1].map(|side| [(choice, ValueId::from_bool(side == 1)), (arms[side], left[side])]);
        match left.map(|arm| arm != ValueId::EMPTY) {
            [false, false] => Err(Contradiction),
            [true, true] if arms.iter().all(|arm| arm.is_constant()) => Ok(()),
            [true, true] => self.either(arena, [&cases[0], &cases[1]], distance),
            [_, second] => cases[usize::from(second)]
                .into_iter()
                .try_for_each(|(term, value)| self.refine(arena, term, value, distance, worklist)),
        }
    }

    /// One of two cases holds: propagates each, and keeps what both lead to.
    fn either(
        &mut self,
        arena: &mut Arena,
        cases: [&[(Term, ValueId)]; 2],
        distance: u32,
    ) -> Result<(), Contradiction> {
        if self.splits >= if arena.coarsening == Coarsening::None { BACKWARD_SPLITS } else { 1 } {
            return Ok(());
        }
        self.splits += 1;
        let outcomes = cases.map(|case| {
            let position = self.store.hypothesize();
            let learned = self.learn(arena, case, distance).map(|()| self.store.learned_since(position));
            self.store.retract(position);
            learned
        });
        self.splits -= 1;
        let learned = match outcomes {
            [Ok(first), Ok(second)] => common(arena, &first, &second),
            [Ok(only), Err(_)] | [Err(_), Ok(only)] => only,
            [Err(_), Err(_)] => return Err(Contradiction),
        };
        learned.into_iter().try_for_each(|(term, value)| self.meet(arena, term, value).map(drop))
    }

    /// `arm` holds: takes over what was learned on the way to it from `ancestor`, of which `guard` is the first step.
    fn import(
        &mut self,
        arena: &mut Arena,
        mut arm: Condition,
        guard: Condition,
        ancestor: Condition,
    ) -> Result<(), Contradiction> {
        let mut conjuncts = smallvec::SmallVec::<[Condition; 8]>::new();
        while arm != ancestor {
            conjuncts.push(arm);
            arm = if conjuncts.len() == ARM_CONJUNCTS && arm != guard {
                guard
            } else {
                arena.terms.conditions.parent(arm)
            };
        }
        for conjunct in conjuncts.into_iter().rev() {
            // A condition's own assumption comes first among its facts, and evaluations fill the rest.
            for index in 0..self.store.facts(conjunct).len().min(8 * ARM_CONJUNCTS) {
                let fact = self.store.facts(conjunct)[index];
                if fact.learned && self.spend() {
                    let depth = if arena.coarsening == Coarsening::None { self.depth } else { 0 };
                    let current = self.refresh(arena, fact.term, depth, UNSEEN_DEPTH);
                    self.narrow(arena, fact.term, current, fact.value)?;
                }
            }
        }
        Ok(())
    }

    /// Evaluates `condition`, which is its parent and `other`.
    pub(super) fn conjoin(
        &mut self,
        arena: &mut Arena,
        condition: Condition,
        other: Condition,
    ) -> Result<(), Contradiction> {
        let (ancestor, [_, guard]) = arena.terms.conditions.fork([condition, other]);
        self.import(arena, other, guard, ancestor)?;
        match arena.terms.conditions.conjunct(other) {
            Conjunct::Literal(boolean, _) => self.revisit(arena, boolean),
            _ => Ok(()),
        }
    }
}

/// The join of what two cases learned of the same terms. Both lists are ascending.
pub(super) fn common(arena: &mut Arena, first: &[(Term, ValueId)], second: &[(Term, ValueId)]) -> Vec<(Term, ValueId)> {
    let in_both = first.iter().filter_map(|&(term, value)| {
        let found = second.binary_search_by_key(&term, |&(term, _)| term).ok()?;
        Some((term, arena.join(value, second[found].1)))
    });
    in_both.collect()
}
