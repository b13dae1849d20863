//! Searches that split on the arms of joins, for a check about to fail or an imprecise address.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::{Contradiction, Propagation};
use crate::domains::{Arena, ValueId};
use crate::laf::{Conjunct, JoinId, Node, Term};
use crate::tuning::propagation::{RECENT_CONJUNCTS, SPLIT_CANDIDATES};

impl Propagation {
    /// Whether supposing the literal leads to a contradiction in every case. The cases are chosen to bear on `goal`.
    pub(super) fn refutes(&mut self, arena: &mut Arena, goal: Term, literal: (Term, bool), levels: u8) -> bool {
        let position = self.store.hypothesize();
        let refuted = self.suppose(arena, goal, literal).is_err()
            || (levels > 0 && self.fuel > 0 && self.limit.0 > 2)
                && self.open_choice(arena, goal).or_else(|| self.open_choice_on_path(arena)).is_some_and(|choice| {
                    [false, true].into_iter().all(|side| self.refutes(arena, goal, (choice, side), levels - 1))
                });
        self.store.retract(position);
        refuted
    }

    fn suppose(&mut self, arena: &mut Arena, goal: Term, (boolean, value): (Term, bool)) -> Result<(), Contradiction> {
        self.learn(arena, &[(boolean, ValueId::from_bool(value))], 1)?;
        for conjunct in self.recent_conjuncts(arena) {
            if let Conjunct::Literal(boolean, _) = conjunct {
                self.revisit(arena, boolean)?;
            }
        }
        self.revisit(arena, goal)?;
        if self.current(arena, goal) == ValueId::EMPTY { Err(Contradiction) } else { Ok(()) }
    }

    pub(super) fn value_by_cases(&mut self, arena: &mut Arena, term: Term, levels: u8) -> ValueId {
        let whole = self.current(arena, term);
        if levels == 0 || self.fuel == 0 || self.limit.0 <= 2 || arena.singleton(whole).is_some() {
            return whole;
        }
        let Some(choice) = self.open_choice(arena, term) else { return whole };
        let mut joined = ValueId::EMPTY;
        for side in [false, true] {
            let position = self.store.hypothesize();
            if self.learn(arena, &[(choice, ValueId::from_bool(side))], 1).is_ok() {
                let value = self.value_by_cases(arena, term, levels - 1);
                joined = arena.join(joined, value);
            }
            self.store.retract(position);
            if joined == whole {
                break;
            }
        }
        arena.meet(whole, joined)
    }

    fn recent_conjuncts(&self, arena: &Arena) -> SmallVec<[Conjunct; RECENT_CONJUNCTS]> {
        self.store.path().take(RECENT_CONJUNCTS).map(|condition| arena.terms.conditions.conjunct(condition)).collect()
    }

    /// The arm that has been learned to be taken, with all that it implies.
    fn learned_arm(&mut self, arena: &Arena, join: JoinId) -> Option<usize> {
        self.store.entry(arena.terms.join(join).choice).current?.as_bool().map(usize::from)
    }

    /// The nearest undecided choice that feeds `term`. It does not look into an arm that may not be taken.
    fn open_choice(&mut self, arena: &Arena, term: Term) -> Option<Term> {
        let mut pending = VecDeque::from([term]);
        for _ in 0..SPLIT_CANDIDATES {
            match arena.terms.node(pending.pop_front()?) {
                Some(Node::Op(op, left, right)) => {
                    let operands = [left, right].into_iter().take(if op.is_unary() { 1 } else { 2 });
                    pending.extend(operands.filter(|operand| !operand.is_constant()));
                }
                Some(Node::Nondet(join, arms)) => match self.learned_arm(arena, join) {
                    Some(side) => pending.push_back(arms[side]),
                    None => return Some(arena.terms.join(join).choice),
                },
                _ => {}
            }
        }
        None
    }

    /// An undecided choice among the latest disjunctions that hold, or in the cone of the latest tests.
    fn open_choice_on_path(&mut self, arena: &Arena) -> Option<Term> {
        let mut pending = VecDeque::from_iter(self.recent_conjuncts(arena));
        for _ in 0..SPLIT_CANDIDATES {
            match pending.pop_front()? {
                Conjunct::Either(id) => {
                    let join = arena.terms.join(id);
                    match self.learned_arm(arena, id) {
                        Some(side) => pending.push_front(arena.terms.conditions.conjunct(join.arms[side])),
                        None => return Some(join.choice),
                    }
                }
                Conjunct::Literal(boolean, _) => {
                    if let Some(choice) = self.open_choice(arena, boolean) {
                        return Some(choice);
                    }
                }
                Conjunct::True | Conjunct::Also(_) => {}
            }
        }
        None
    }
}
