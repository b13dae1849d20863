//! The paper's constraint propagation domain.
//!
//! Conditions form a tree, so there is no binding for a conjunction such as c1 ∧ c2 until someone asks for it. An
//! `assume` propagates backward (`backward`); terms are evaluated again when they are used (`forward`); and a check
//! that is about to fail gets a search by cases (`cases`). Each of them stops when its fuel runs out, which is always
//! sound.

mod backward;
mod cases;
mod forward;
mod store;

use std::fmt;
use std::str::FromStr;

use self::store::{Fact, Store};
use super::invariant::Bounds;
use super::{Arena, Body, Domain, Haste, Head, Stability, ValueId};
use crate::laf::{Condition, Conjunct, JoinId, Mark, Node, Op, Term};
use crate::tuning::propagation::{ASSUME_FUEL, PROOF_LEVELS, SEARCH_DEPTH, SEARCH_FUEL, SHALLOW_DEPTH, VALUE_LEVELS};

pub const NAME: &str = "constraint-propagation";

/// How far an assumption travels: 1 reaches the condition itself, 2 its operands, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit(pub u32);

impl Limit {
    pub const UNLIMITED: Limit = Limit(u32::MAX);
}

impl FromStr for Limit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Limit, Self::Err> {
        match text {
            "unlimited" => Ok(Limit::UNLIMITED),
            number => number.parse().map(Limit).map_err(|_| "expected a number or `unlimited`"),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if *self == Limit::UNLIMITED { formatter.write_str("unlimited") } else { self.0.fmt(formatter) }
    }
}

/// The current condition, with the open hypotheses, cannot hold.
struct Contradiction;

pub struct Propagation {
    store: Store,
    limit: Limit,
    fuel: u32,
    /// How many definitions deep a term is evaluated again when it is used.
    depth: u8,
    /// How many case splits are open in backward propagation.
    splits: u8,
}

impl Propagation {
    pub fn new(limit: Limit) -> Propagation {
        Propagation { store: Store::default(), limit, fuel: 0, depth: SHALLOW_DEPTH, splits: 0 }
    }

    /// Moves to a condition to do some work there.
    fn start(&mut self, arena: &mut Arena, at: Condition, fuel: u32, depth: u8) {
        self.store.move_to(arena, at);
        (self.fuel, self.depth) = match arena.haste {
            Haste::None => (fuel, depth),
            Haste::Thrifty => (fuel / 4, depth.saturating_sub(1)),
            Haste::Hurried => (fuel / 16, 1),
        };
    }

    fn spend(&mut self) -> bool {
        let had_fuel = self.fuel > 0;
        self.fuel = self.fuel.saturating_sub(1);
        had_fuel
    }
}

impl Domain for Propagation {
    type Invariant = Bounds;
    type Checkpoint = usize;

    fn op(&mut self, arena: &mut Arena, at: Condition, op: Op, left: Term, right: Term) -> Term {
        let term = arena.terms.op(op, left, right);
        self.value(arena, at, term);
        term
    }

    fn unknown(&mut self, _: &mut Arena, term: Term, within: ValueId) {
        self.store.entry(term).current = Some(within);
    }

    fn assume(&mut self, arena: &mut Arena, condition: Condition) -> bool {
        self.start(arena, condition, ASSUME_FUEL, SHALLOW_DEPTH);
        let outcome = match arena.terms.conditions.conjunct(condition) {
            Conjunct::Literal(boolean, value) => self.learn(arena, &[(boolean, ValueId::from_bool(value))], 1),
            Conjunct::Also(other) => self.conjoin(arena, condition, other),
            Conjunct::True | Conjunct::Either(_) => Ok(()),
        };
        outcome.is_ok()
    }

    fn nondet(&mut self, arena: &mut Arena, id: JoinId, members: &[Term]) {
        let join = *arena.terms.join(id);
        // The store usually stands at the second arm.
        let [second, first] = [1, 0].map(|side| {
            for &member in members {
                if let Some(Node::Nondet(_, arms)) = arena.terms.node(member) {
                    self.store.entry(member).arms[side] = self.value(arena, join.arms[side], arms[side]);
                }
            }
            self.store.move_to(arena, join.arms[side]);
            self.store.learned_since(self.store.position_after(arena, join.ancestor))
        });
        self.store.move_to(arena, join.condition);
        self.store.entry(join.choice).current = Some(ValueId::ANY_BOOL);
        for &member in members {
            let entry = self.store.entry(member);
            entry.current = Some(arena.join(entry.arms[0], entry.arms[1]));
        }
        for (term, value) in backward::common(arena, &first, &second) {
            let current = self.store.entry(term).current;
            let value = current.map_or(value, |current| arena.meet(current, value));
            if current != Some(value) {
                self.store.record(Fact { term, value, learned: true });
            }
        }
    }

    fn enter_mu(&mut self, arena: &mut Arena, head: &Head, invariant: &mut Bounds) {
        let values = invariant.enter(arena, head, |arena, at, term| self.value(arena, at, term));
        for (state, value) in head.states().zip(values) {
            self.unknown(arena, state, value);
        }
    }

    fn leave_mu(&mut self, arena: &mut Arena, body: &Body, invariant: &mut Bounds) -> Stability {
        invariant.leave(arena, body, |arena, at, term| self.value(arena, at, term))
    }

    fn restrict(&mut self, arena: &mut Arena, at: Condition, term: Term, within: ValueId) {
        self.start(arena, at, ASSUME_FUEL, SHALLOW_DEPTH);
        // A contradiction means that `at` cannot hold, and then any facts are true of it.
        let _ = self.learn(arena, &[(term, within)], 0);
    }

    fn value(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        if term.is_constant() {
            return arena.of_constant(term);
        }
        self.start(arena, at, ASSUME_FUEL, SHALLOW_DEPTH);
        self.current(arena, term)
    }

    fn sharpen(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        if arena.haste > Haste::None {
            return self.value(arena, at, term);
        }
        self.start(arena, at, SEARCH_FUEL / 4, SEARCH_DEPTH);
        let value = self.value_by_cases(arena, term, VALUE_LEVELS);
        let _ = self.learn(arena, &[(term, value)], 0);
        value
    }

    fn prove(&mut self, arena: &mut Arena, at: Condition, goal: Term) -> Option<&'static str> {
        if matches!(self.value(arena, at, goal), ValueId::TRUE | ValueId::EMPTY) {
            return Some(NAME);
        }
        self.start(arena, at, SEARCH_FUEL, SEARCH_DEPTH);
        self.refutes(arena, goal, (goal, false), PROOF_LEVELS).then_some(NAME)
    }

    fn checkpoint(&self) -> usize {
        self.store.checkpoint()
    }

    fn roll_back(&mut self, arena: &Arena, mark: Mark, checkpoint: usize) {
        self.store.roll_back(arena, mark, checkpoint);
    }
}
