//! Evaluates the finished term in the product of a user's domain with the built-in ones.
//!
//! It runs after the translation, which so stays compiled for one stack of domains. Each pass starts from a bound on
//! every loop state that the goals rest on. Its verdicts stand only if no state left its bound in that pass.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Domain, Operation};
use crate::laf::{Condition, Conjunct, Node, Op, Sort, Term, Word};
use crate::solver::{Goal, Invariants};
use crate::values::{Value, forward};

/// How many operations deep a term is followed under one condition.
const DEPTH: u32 = 24;
/// After so many passes, a state that still grows is given up.
const PASSES: u32 = 64;

/// What both sides know of a term. No execution has a value if `built_in` is empty.
#[derive(Clone)]
struct Known<D> {
    own: D,
    built_in: Value,
}

struct Product<'a, D> {
    invariants: &'a mut dyn Invariants,
    /// `None` while no value is known to reach the state.
    states: IndexMap<Term, Option<D>>,
    values: FxHashMap<(Condition, Term), Known<D>>,
    joins: FxHashMap<Term, Option<D>>,
    feasible: FxHashMap<Condition, bool>,
}

/// For each check, whether all its goals hold.
pub fn proves<D: Domain>(invariants: &mut dyn Invariants, checks: &[&[Goal]]) -> Vec<bool> {
    let (states, values, joins, feasible) = Default::default();
    let mut product = Product::<D> { invariants, states, values, joins, feasible };
    let mut given_up = Vec::new();
    for pass in 0.. {
        let verdicts = checks.iter().map(|goals| goals.iter().all(|&goal| product.holds(goal))).collect();
        let mut grown = product.grown_states();
        grown.retain(|(state, _)| !given_up.contains(state));
        if grown.is_empty() {
            return verdicts;
        }
        for (state, bound) in grown {
            product.states[&state] = Some(if pass < PASSES { bound } else { D::any() });
            given_up.extend((pass >= PASSES).then_some(state));
        }
        (product.values, product.joins, product.feasible) = Default::default();
    }
    unreachable!("each late pass gives up a state")
}

fn join<D: Domain>(first: Option<D>, second: Option<D>) -> Option<D> {
    match (first, second) {
        (Some(first), Some(second)) => Some(first.join(&second)),
        (first, second) => first.or(second),
    }
}

impl<D: Domain> Product<'_, D> {
    fn holds(&mut self, goal: Goal) -> bool {
        !self.is_feasible(goal.at) || !self.may_be(goal.at, goal.holds, false)
    }

    fn may_be(&mut self, at: Condition, boolean: Term, value: bool) -> bool {
        !self.known(at, boolean, DEPTH).built_in.meet(&Value::word(Word::from_bool(value))).is_empty()
    }

    /// The states, old or just met, that take a value outside their bound, each with a wider one.
    fn grown_states(&mut self) -> Vec<(Term, D)> {
        let (mut grown, mut next) = (Vec::new(), 0);
        while let Some((&state, bound)) = self.states.get_index(next) {
            let (bound, terms) = (bound.clone(), self.invariants.terms());
            let Some(Node::State(mu, member)) = terms.node(state) else { unreachable!("only states are listed") };
            let (mu, member) = (terms.mu(mu), member as usize);
            let (entry, again) =
                ((mu.entry, mu.inits[member]), mu.again.as_ref().map(|(again, nexts)| (*again, nexts[member])));
            let reached = [entry].into_iter().chain(again).map(|(at, term)| self.arriving(at, term));
            let wider = reached.fold(bound.clone(), join);
            grown.extend(wider.filter(|wider| bound.as_ref() != Some(wider)).map(|wider| (state, wider)));
            next += 1;
        }
        grown
    }

    /// What a path brings to a join or to the head of a loop.
    fn arriving(&mut self, at: Condition, term: Term) -> Option<D> {
        let known = self.is_feasible(at).then(|| self.known(at, term, DEPTH))?;
        (!known.built_in.is_empty()).then_some(known.own)
    }

    fn is_feasible(&mut self, at: Condition) -> bool {
        if let Some(&known) = self.feasible.get(&at) {
            return known;
        }
        let terms = self.invariants.terms();
        let parent = terms.conditions.parent(at);
        let feasible = match terms.conditions.conjunct(at) {
            Conjunct::True => true,
            Conjunct::Literal(boolean, value) => self.is_feasible(parent) && self.may_be(parent, boolean, value),
            Conjunct::Either(join) => terms.join(join).arms.into_iter().any(|arm| self.is_feasible(arm)),
            Conjunct::Also(other) => self.is_feasible(parent) && self.is_feasible(other),
        };
        self.feasible.insert(at, feasible);
        feasible
    }

    fn known(&mut self, at: Condition, term: Term, depth: u32) -> Known<D> {
        if let Some(known) = self.values.get(&(at, term)) {
            return known.clone();
        }
        let mut built_in = self.invariants.values_of(at, term);
        let terms = self.invariants.terms();
        let Sort::Bits(width) = terms.sort(term) else { return Known { own: D::any(), built_in } };
        let own = match terms.node(term) {
            Some(Node::Op(op, left, right)) if depth > 0 => {
                let operation = Operation { op, widths: [left, right].map(|side| terms.width(side)) };
                let [left, right] = [left, right].map(|side| self.known(at, side, depth - 1));
                built_in = built_in.meet(&forward(op, &left.built_in, &right.built_in));
                // A float operation may give any NaN, so it has no one exact result.
                let is_plain = operation.widths[0] > 0 && !matches!(op, Op::Float(_)) && !built_in.is_empty();
                Some(if is_plain { D::apply(operation, &left.own, &right.own) } else { D::any() })
            }
            Some(Node::Nondet(id, arms)) => self.joined(term, terms.join(id).arms, arms),
            Some(Node::State(..)) => self.states.entry(term).or_default().clone(),
            _ => Some(D::any()),
        };
        let known = reduced(own, built_in, width);
        self.values.insert((at, term), known.clone());
        known
    }

    fn joined(&mut self, term: Term, conditions: [Condition; 2], arms: [Term; 2]) -> Option<D> {
        if let Some(known) = self.joins.get(&term) {
            return known.clone();
        }
        let joined = join(self.arriving(conditions[0], arms[0]), self.arriving(conditions[1], arms[1]));
        self.joins.insert(term, joined.clone());
        joined
    }
}

/// Each side learns the range of the other.
fn reduced<D: Domain>(own: Option<D>, built_in: Value, width: u8) -> Known<D> {
    let Some((own, bits)) = own.zip(built_in.as_bits()) else { return Known { own: D::any(), built_in: Value::Empty } };
    let own = own.restrict(bits.unsigned_min()..=bits.unsigned_max());
    let (least, most) = own.bounds().into_inner();
    let most = most.min(Word::mask(width));
    let range = if least <= most { Value::unsigned_range(width, least, most) } else { Value::Empty };
    Known { own, built_in: built_in.meet(&range) }
}
