//! Forward evaluation, on demand: a term's definition is evaluated again under what is known now.

use super::Propagation;
use super::store::Fact;
use crate::domains::{Arena, ValueId};
use crate::laf::{Join, JoinId, Node, Term};
use crate::tuning::propagation::UNSEEN_DEPTH;

impl Propagation {
    pub(super) fn current(&mut self, arena: &mut Arena, term: Term) -> ValueId {
        self.refresh(arena, term, self.depth, UNSEEN_DEPTH)
    }

    /// Most calls end here, so the evaluation is a function of its own.
    #[inline]
    pub(super) fn refresh(&mut self, arena: &mut Arena, term: Term, depth: u8, unseen_depth: u8) -> ValueId {
        if term.is_constant() {
            return arena.of_constant(term);
        }
        let epoch = self.store.epoch;
        let entry = self.store.entry(term);
        match entry.current {
            Some(current) if depth == 0 || self.fuel == 0 => current,
            Some(current) if entry.refreshed.0 == epoch && entry.refreshed.1 >= depth => current,
            None if unseen_depth == 0 || (self.fuel == 0 && unseen_depth < UNSEEN_DEPTH) => {
                arena.top(arena.terms.sort(term))
            }
            _ => self.evaluate(arena, term, depth, unseen_depth),
        }
    }

    fn evaluate(&mut self, arena: &mut Arena, term: Term, depth: u8, unseen_depth: u8) -> ValueId {
        let (epoch, before) = (self.store.epoch, self.store.entry(term).current);
        let narrow = |arena: &mut Arena, computed| before.map_or(computed, |before| arena.meet(before, computed));
        let value = match arena.terms.node(term) {
            Some(Node::Op(op, left, right)) => {
                self.spend();
                let (depth, unseen_depth) = (depth.saturating_sub(1), unseen_depth.saturating_sub(1));
                let first = self.refresh(arena, left, depth, unseen_depth);
                let second = if left == right { first } else { self.refresh(arena, right, depth, unseen_depth) };
                let entry = self.store.entry(term);
                match before {
                    Some(same) if entry.outcome == before && entry.arms == [first, second] => same,
                    _ => {
                        let computed = arena.forward(op, first, second);
                        let value = narrow(arena, computed);
                        (entry.arms, entry.outcome) = ([first, second], Some(value));
                        value
                    }
                }
            }
            Some(Node::Nondet(..)) => {
                self.spend();
                let arms = self.arm_values(arena, term, depth.saturating_sub(1));
                if arms == self.store.entry(term).arms
                    && let Some(same) = before
                {
                    same
                } else {
                    let computed = arena.join(arms[0], arms[1]);
                    narrow(arena, computed)
                }
            }
            _ => return before.unwrap_or_else(|| arena.top(arena.terms.sort(term))),
        };
        arena.operations += 1;
        if before != Some(value) {
            self.store.record(Fact { term, value, learned: false });
        }
        self.store.entry(term).refreshed = (epoch, depth);
        value
    }

    /// What a `nondet` may get from each arm. Empty for an arm that cannot be taken.
    pub(super) fn arm_values(&mut self, arena: &mut Arena, nondet: Term, depth: u8) -> [ValueId; 2] {
        let Some(Node::Nondet(join, arms)) = arena.terms.node(nondet) else { unreachable!("only a nondet has arms") };
        let taken = self.taken_arm(arena, join, depth);
        let mut values = self.store.entry(nondet).arms;
        for (side, value) in values.iter_mut().enumerate() {
            let arm = arms[side];
            if taken == Some(1 - side) {
                *value = ValueId::EMPTY;
            } else if !arm.is_constant() && (taken.is_some() || self.store.entry(arm).current.is_some()) {
                let now = self.refresh(arena, arm, depth, UNSEEN_DEPTH / 4);
                *value = arena.meet(*value, now);
            }
        }
        values
    }

    /// The arm that a join takes, if it has been learned or if the test that parted the arms is decided.
    pub(super) fn taken_arm(&mut self, arena: &mut Arena, join: JoinId, depth: u8) -> Option<usize> {
        let &Join { choice, discriminant, .. } = arena.terms.join(join);
        let learned = self.store.entry(choice).current.and_then(ValueId::as_bool);
        let second = learned.or_else(|| {
            let (test, in_second) = discriminant?;
            Some(self.refresh(arena, test, depth, UNSEEN_DEPTH / 4).as_bool()? == in_second)
        });
        second.map(usize::from)
    }
}
