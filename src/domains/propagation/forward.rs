//! Forward evaluation, on demand: a term's definition is evaluated again under what is known now.

use super::Propagation;
use super::store::Fact;
use crate::domains::{Arena, ValueId};
use crate::laf::{JoinId, Node, Term};

/// How many definitions deep an ordinary use looks, and how deep a search does.
pub const SHALLOW: u8 = 3;
pub const DEEP: u8 = 8;
/// How much further it follows terms that were only evaluated under other conditions.
const UNSEEN_DEPTH: u8 = 24;

impl Propagation {
    pub(super) fn current(&mut self, arena: &mut Arena, term: Term) -> ValueId {
        self.refresh(arena, term, self.depth, UNSEEN_DEPTH)
    }

    fn refresh(&mut self, arena: &mut Arena, term: Term, depth: u8, unseen_depth: u8) -> ValueId {
        let Some(node) = arena.terms.node(term) else { return arena.of_constant(term) };
        let (epoch, out_of_fuel) = (self.store.epoch, self.fuel == 0);
        let entry = *self.store.entry(term);
        match entry.current {
            Some(current) if depth == 0 || out_of_fuel => return current,
            Some(current) if entry.refreshed.0 == epoch && entry.refreshed.1 >= depth => return current,
            None if unseen_depth == 0 || (out_of_fuel && unseen_depth < UNSEEN_DEPTH) => {
                return arena.top(arena.terms.sort(term));
            }
            _ => {}
        }
        let computed = match node {
            Node::Op(op, left, right) => {
                self.spend();
                let (depth, unseen_depth) = (depth.saturating_sub(1), unseen_depth.saturating_sub(1));
                let left = self.refresh(arena, left, depth, unseen_depth);
                let right = if op.is_unary() { left } else { self.refresh(arena, right, depth, unseen_depth) };
                arena.forward(op, left, right)
            }
            Node::Nondet(..) => {
                self.spend();
                let [first, second] = self.arm_values(arena, term, depth.saturating_sub(1));
                arena.join(first, second)
            }
            Node::Unknown | Node::Choice(_) | Node::State(..) => {
                return entry.current.unwrap_or_else(|| arena.top(arena.terms.sort(term)));
            }
        };
        let value = entry.current.map_or(computed, |current| arena.meet(current, computed));
        if entry.current != Some(value) {
            self.store.record(Fact { term, value, learned: false });
        }
        self.store.entry(term).refreshed = (epoch, depth);
        value
    }

    /// What a `nondet` may get from each arm. Empty for an arm that cannot be taken.
    pub(super) fn arm_values(&mut self, arena: &mut Arena, nondet: Term, depth: u8) -> [ValueId; 2] {
        let Some(Node::Nondet(join, arms)) = arena.terms.node(nondet) else { unreachable!("only a nondet has arms") };
        let taken = self.taken_arm(arena, join, depth);
        let saved = self.store.entry(nondet).arms;
        [0, 1].map(|side| {
            if taken.is_some_and(|taken| taken != side) {
                return ValueId::EMPTY;
            }
            let seen = !arms[side].is_constant() && self.store.entry(arms[side]).current.is_some();
            if !seen && (taken.is_none() || arms[side].is_constant()) {
                return saved[side];
            }
            let value = self.refresh(arena, arms[side], depth, UNSEEN_DEPTH / 4);
            arena.meet(saved[side], value)
        })
    }

    /// The arm that a join takes, if it has been learned or if the test that parted the arms is decided.
    pub(super) fn taken_arm(&mut self, arena: &mut Arena, join: JoinId, depth: u8) -> Option<usize> {
        let join = *arena.terms.join(join);
        let learned = self.store.entry(join.choice).current.and_then(ValueId::as_bool);
        let second = learned.or_else(|| {
            let (test, in_second) = arena.terms.conditions.discriminant(join.ancestor, join.guards)?;
            Some(self.refresh(arena, test, depth, UNSEEN_DEPTH / 4).as_bool()? == in_second)
        });
        second.map(usize::from)
    }
}
