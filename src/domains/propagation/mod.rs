//! Constraint propagation: what a test says of one term is passed on to the terms that it was computed from.
//!
//! Invariant: each fact is kept on a condition, and bounds its term in every execution in which that condition holds
//! and the term is not ⊥. A term's value at a condition is the meet of its facts there and at the ancestors.
//!
//! ```text
//! if (c) x = 1; else x = 20;     x = nondet(1, 20), in 1..=20
//! y = x + 2;                     y in 3..=22
//! if (y < 10)                    a new condition, with the facts:
//!     ...                          y in 3..=9      from the test
//!                                  x = 1           backward through the sum, which rules out the second arm
//!                                  c is true       which the first arm had learned
//! ```
//!
//! Conditions form a tree, so there is no binding for a conjunction such as c1 ∧ c2 until someone asks for it. An
//! `assume` propagates backward (`backward`); terms are evaluated again when they are used (`forward`); and a check
//! that is about to fail gets a search by cases (`cases`). Each of them stops when its fuel runs out, which is always
//! sound.
//!
//! Source: the paper's "A constraint propagation abstract domain". It keeps a map from conditions for each term;
//! `store` keeps the same facts by condition.

mod backward;
mod cases;
mod forward;
mod store;

use std::fmt;
use std::str::FromStr;

use self::store::{Fact, Store};
use super::invariant::Bounds;
use super::{Arena, Body, Coarsening, Domain, Head, Stability, ValueId};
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
        (self.fuel, self.depth) = match arena.coarsening {
            Coarsening::None => (fuel, depth),
            Coarsening::Moderate => (fuel / 4, depth.saturating_sub(1)),
            Coarsening::Maximal => (fuel / 16, 1),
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
        // The second arm was usually translated last, so asking it first saves a move of the store.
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
        self.start(arena, at, SEARCH_FUEL / 4, SEARCH_DEPTH);
        if arena.coarsening > Coarsening::None {
            // No cases, but still the whole depth: an address that is too wide spoils what lies beside it.
            self.depth = SEARCH_DEPTH;
            return self.current(arena, term);
        }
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
