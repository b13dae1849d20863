//! Packing: the few terms of a loop that an invariant relates. The choice bears on precision only, except that a
//! parameter must not be ⊥ on entry.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Relations;
use super::case::Case;
use super::lifting::Partitioning;
use super::relevance::{conjuncts, operands};
use super::traditional::{Dimensions, State};
use super::window::{WIDEST, Window, best_reading};
use crate::domains::Domain;
use crate::domains::thresholds::feeds_itself;
use crate::laf::{Condition, Conjunct, MuId, Node, Op, Signedness, Sort, Term, Terms};
use crate::tuning::relations::{BODY_TERMS, BODY_TESTS, CONTEXT_STATES, PACK_LIMITS, PARTITIONS};

type Set<T> = IndexSet<T, FxBuildHasher>;

#[derive(Clone, PartialEq)]
pub struct Pack {
    /// The states, then the parameters: terms that are older than the loop. The ghost counter is the next dimension.
    pub terms: Vec<(Term, Signedness)>,
    pub dimensions: Dimensions,
    /// If it is partitioned on its first state, the values of that.
    pub keys: Vec<i128>,
}

impl Pack {
    pub fn states(&self) -> impl Iterator<Item = Term> + '_ {
        self.terms[..self.dimensions.states.len()].iter().map(|&(term, _)| term)
    }
}

/// What the next values of some states are computed from, and the tests on the way.
#[derive(Default)]
struct Body {
    inputs: Set<Term>,
    tests: Set<Term>,
}

fn member(terms: &Terms, mu: MuId, term: Term) -> Option<usize> {
    match terms.node(term)? {
        Node::State(owner, member) if owner == mu && terms.width(term) <= WIDEST => Some(member as usize),
        _ => None,
    }
}

impl Body {
    fn of(terms: &Terms, id: MuId, states: &[Term]) -> Body {
        let (mu, mut body) = (terms.mu(id), Body::default());
        let Some((again, nexts)) = &mu.again else { return body };
        body.add_tests(terms, *again, mu.entry);
        body.tests.reverse();
        let mut pending = VecDeque::from_iter(states.iter().copied());
        while let Some(term) = pending.pop_front().filter(|_| body.inputs.len() < BODY_TERMS) {
            if !body.inputs.insert(term) || term.index().is_none_or(|index| index < mu.before.terms) {
                continue;
            }
            match terms.node(term) {
                Some(Node::State(owner, member)) if owner == id => pending.push_back(nexts[member as usize]),
                Some(Node::State(owner, member)) => {
                    let inner = terms.mu(owner);
                    pending.push_back(inner.inits[member as usize]);
                    if let Some((again, nexts)) = &inner.again {
                        pending.push_back(nexts[member as usize]);
                        body.add_tests(terms, *again, inner.entry);
                    }
                }
                Some(Node::Nondet(join, arms)) => {
                    pending.extend(arms);
                    let join = terms.join(join);
                    join.arms.into_iter().for_each(|arm| body.add_tests(terms, arm, join.ancestor));
                }
                _ => pending.extend(operands(terms, term).into_iter().flatten()),
            }
        }
        // A test on a selected value is also one on what selected it.
        let mut pending = VecDeque::from_iter(body.tests.iter().copied());
        for _ in 0..2 * BODY_TERMS {
            let Some(term) = pending.pop_front() else { break };
            match terms.node(term).filter(|_| term.index() >= Some(mu.before.terms)) {
                Some(Node::Nondet(join, arms)) => {
                    body.tests.extend(terms.join(join).discriminant.map(|(test, _)| test));
                    pending.extend(arms);
                }
                Some(_) => pending.extend(operands(terms, term).into_iter().flatten().filter(|it| !it.is_constant())),
                None => {}
            }
        }
        body
    }

    fn add_tests(&mut self, terms: &Terms, from: Condition, ancestor: Condition) {
        let mut pending = VecDeque::from([(from, ancestor)]);
        for _ in 0..BODY_TESTS / 8 {
            let Some((from, ancestor)) = pending.pop_front() else { return };
            for conjunct in conjuncts(terms, from, ancestor).take(BODY_TESTS.saturating_sub(self.tests.len())) {
                match conjunct {
                    Conjunct::Literal(boolean, _) => drop(self.tests.insert(boolean)),
                    Conjunct::Also(other) => pending.push_back((other, terms.conditions.fork([other, ancestor]).0)),
                    Conjunct::Either(join) => {
                        pending.extend(terms.join(join).arms.map(|arm| (arm, terms.join(join).ancestor)));
                    }
                    Conjunct::True => {}
                }
            }
        }
    }
}

/// What a test compares, seen through joins and inner loops: the states of one loop, and what that loop captures.
fn compared(terms: &Terms, id: MuId, test: Term) -> Set<Term> {
    let (mut seen, mut found, mut next) = (Set::from_iter([test]), Set::default(), 0);
    while let Some(&term) = seen.get_index(next).filter(|_| next < BODY_TERMS / 4) {
        next += 1;
        match (terms.node(term), terms.operation(term)) {
            _ if member(terms, id, term).is_some() => drop(found.insert(term)),
            (None, _) => {}
            _ if term.index() < Some(terms.mu(id).before.terms) => drop(found.insert(term)),
            (Some(Node::Nondet(_, arms)), _) => seen.extend(arms),
            (Some(Node::State(inner, member)), _) => drop(seen.insert(terms.mu(inner).inits[member as usize])),
            // A counter that is tested for equality stops at that constant.
            (_, Some((Op::Eq, left, right))) if terms.as_word(right).is_some_and(|word| word.signed() > PARTITIONS) => {
                seen.insert(left);
                found.insert(right);
            }
            _ => seen.extend(operands(terms, term).into_iter().flatten()),
        }
    }
    found
}

/// Adds a term, and those of its width that it is a sum or a copy of.
fn add_summands(terms: &Terms, term: Term, found: &mut Set<Term>) {
    if found.len() < BODY_TERMS && found.insert(term) {
        match terms.node(term) {
            Some(Node::Op(Op::Add | Op::Sub | Op::Mul, left, right) | Node::Nondet(_, [left, right])) => {
                [left, right].into_iter().for_each(|part| add_summands(terms, part, found));
            }
            Some(Node::State(mu, member)) => add_summands(terms, terms.mu(mu).inits[member as usize], found),
            _ => {}
        }
    }
}

/// Whether a term has a value wherever a condition holds.
fn is_defined(terms: &Terms, term: Term, at: Condition, budget: &mut u32) -> bool {
    let Some(left) = budget.checked_sub(1) else { return false };
    *budget = left;
    match terms.node(term) {
        None | Some(Node::Unknown) => true,
        Some(Node::Choice(join) | Node::Nondet(join, _)) => terms.conditions.extends(at, terms.join(join).condition),
        Some(Node::State(mu, _)) => terms.conditions.extends(at, terms.mu(mu).entry),
        Some(Node::Op(op, left, right)) => {
            (!op.divides() || terms.as_word(right).is_some_and(|divisor| !divisor.is_zero()))
                && is_defined(terms, left, at, budget)
                && (left == right || is_defined(terms, right, at, budget))
        }
    }
}

impl<D: Domain> Relations<'_, D> {
    /// The states of a loop that the conjuncts of a case mention, the latest first.
    pub(super) fn context(&mut self, case: &Case, mu: MuId) -> Vec<Term> {
        let path: Vec<_> =
            conjuncts(self.evaluator.terms(), case.at, self.evaluator.terms().mu(mu).entry).take(24).collect();
        let mut found = Set::default();
        for conjunct in path {
            if let Conjunct::Literal(boolean, _) = conjunct {
                let support = self.support(boolean);
                found.extend(support.iter().filter(|&&term| member(self.evaluator.terms(), mu, term).is_some()));
            }
        }
        found.into_iter().collect()
    }

    /// `None` if the loop has nothing to be partitioned on in this way.
    pub(super) fn pack(&mut self, id: MuId, seeds: &[Term], context: &[Term], way: Partitioning) -> Option<Pack> {
        let mut keys = Vec::new();
        let mut seeds = Set::from_iter(seeds.iter().copied());
        if way == Partitioning::ByState {
            let whole = self.pack(id, &Vec::from_iter(seeds.clone()), context, Partitioning::Whole)?;
            let key;
            (key, keys) =
                context.iter().copied().chain(whole.states()).find_map(|it| Some((it, self.few_values(id, it)?)))?;
            seeds.shift_insert(0, key);
        }
        let seeds = &Vec::from_iter(seeds)[..];
        self.work += 400;
        let (terms, body) = (self.evaluator.terms(), Body::of(self.evaluator.terms(), id, seeds));
        let is_state = |term: &Term| member(terms, id, *term).is_some();
        let tests: Vec<Set<Term>> = body.tests.iter().map(|&test| compared(terms, id, test)).collect();
        let beside = |states: &Set<Term>| -> Vec<Term> {
            let linked = tests.iter().filter(|test| test.iter().any(|term| states.contains(term)));
            linked.flatten().copied().collect()
        };
        let mut states = Set::from_iter(seeds.iter().copied());
        states.extend(beside(&states).into_iter().filter(is_state));
        states.extend(context.iter().filter(|term| !seeds.contains(term)).take(CONTEXT_STATES));
        states.extend(body.inputs.iter().copied().filter(is_state));
        states.extend(tests.iter().flatten().copied().filter(is_state));
        states.truncate(self.effort.states);

        let entry = terms.mu(id).entry;
        let limits = beside(&states).into_iter().chain(body.inputs.iter().copied().filter(|term| !term.is_constant()));
        let is_limit = |&term: &Term| {
            (term.is_constant() || term.index() < Some(terms.mu(id).before.terms))
                && !matches!(terms.sort(term), Sort::BOOL | Sort::Base)
                && terms.width(term) <= WIDEST
                && is_defined(terms, term, entry, &mut 64)
        };
        let mut limits: Vec<Term> = Set::from_iter(limits.filter(is_limit)).into_iter().collect();
        limits.sort_by_key(|limit| limit.is_constant());
        limits.truncate(PACK_LIMITS);
        Some(self.with_readings(id, &body, (states, limits), keys))
    }

    /// The values of a state that has few.
    fn few_values(&mut self, id: MuId, state: Term) -> Option<Vec<i128>> {
        let terms = self.evaluator.terms();
        let entry = terms.mu(id).entry;
        let window = Window::of(self.evaluator.value(entry, state), Signedness::Unsigned)?;
        let count = window.count().filter(|&count| count > 1 && count <= PARTITIONS)?;
        // An uninitialised mask is what is asked about, never what decides it.
        let is_mask = count == 2 && window.stride >= 255;
        let values = (0..count).map(|index| Some(window.ends[0]? + index * window.stride));
        values
            .collect::<Option<_>>()
            .filter(|_| !is_mask && matches!(self.evaluator.terms().sort(state), Sort::Bits(_)))
    }

    fn with_readings(
        &mut self,
        id: MuId,
        body: &Body,
        (states, limits): (Set<Term>, Vec<Term>),
        keys: Vec<i128>,
    ) -> Pack {
        let mut signed = Set::default();
        for &test in &body.tests {
            for &part in self.support(test).iter() {
                if let Some((Op::Slt | Op::SExt { .. } | Op::Overflows(_, Signedness::Signed), left, right)) =
                    self.evaluator.terms().operation(part)
                {
                    [left, right].into_iter().for_each(|side| add_summands(self.evaluator.terms(), side, &mut signed));
                }
            }
        }
        let entry = self.evaluator.terms().mu(id).entry;
        let mut read = |term: Term| {
            let preferred = if signed.contains(&term) { Signedness::Signed } else { Signedness::Unsigned };
            (term, best_reading(self.evaluator.value(entry, term), preferred))
        };
        let (mut all, limits): (Set<_>, Vec<_>) =
            (states.iter().copied().map(&mut read).collect(), limits.into_iter().map(&mut read).collect());
        if !keys.is_empty() {
            all.shift_remove_index(0);
            all.shift_insert(0, (states[0], Signedness::Unsigned));
        }
        let terms = self.evaluator.terms();
        let mu = terms.mu(id);
        let describe = |index: usize| {
            let (state, reading) = all[index];
            let member = member(terms, id, state).expect("a pack begins with states");
            let accumulates = mu.again.as_ref().is_some_and(|(_, nexts)| feeds_itself(terms, state, nexts[member]));
            State { init: all.insert_full((mu.inits[member], reading)).0, accumulates }
        };
        let states = (0..states.len()).map(describe).collect();
        let limits = limits.into_iter().map(|limit| all.insert_full(limit).0).collect();
        let constants = (0..all.len()).filter(|&index| all[index].0.is_constant()).collect();
        let stride = |&(term, reading): &(Term, Signedness)| {
            Window::of(self.evaluator.value(entry, term), reading).map_or(1, |window| window.stride)
        };
        let strides = all.iter().map(stride).collect();
        let dimensions = Dimensions { states, limits, constants, strides, counter: all.len() };
        Pack { terms: all.into_iter().collect(), dimensions, keys }
    }
}
