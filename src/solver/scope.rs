//! One formula: a value for each term of a slice and a Boolean for each condition, each defined once.
//!
//! Invariant: every execution in which `base` holds can be extended to a solution of the facts. Definitions are total
//! functions, and a term that is ⊥ in the execution may take any value that the facts allow.
//!
//! The paper gives a `nondet` a free choice. Where one test parts its arms, that test is the choice here.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::slice::{Item, Slice};
use super::theory::{Encoded, Expression, Theory, all};
use super::{Invariants, floats};
use crate::laf::{Condition, Conjunct, JoinId, Mark, MuId, Node, Sort, Term};
use crate::values::Value;

pub struct Scope<'a> {
    pub invariants: &'a mut dyn Invariants,
    pub theory: &'a dyn Theory,
    slice: &'a Slice,
    base: Condition,
    /// Whether a predicate will tie the states of each loop to its body.
    follows_loops: bool,
    /// In the clause for a round of a loop: that loop, and what is older than it.
    round: Option<(MuId, Mark)>,
    /// Conditions that must be able to be false when they are false in an execution, since an invariant is assumed
    /// under them. A free conjunct stands for those that the slice lacks.
    gates: BTreeSet<Condition>,

    /// With the sort of each.
    pub variables: Vec<(String, String)>,
    definitions: Vec<[String; 2]>,
    pub facts: Vec<String>,
    /// What the round takes from outside, and the variable for it. A conjunct stands for its whole condition.
    pub captured: IndexMap<Item, String>,
    /// The other loops whose states occur.
    pub loops: BTreeSet<MuId>,
    /// Whether an operation became a free variable.
    pub is_approximate: bool,
    values: FxHashMap<Term, Expression>,
    conditions: FxHashMap<Condition, String>,
}

pub fn name_of(term: Term) -> String {
    format!("t{}", term.index().expect("a constant needs no name"))
}

impl<'a> Scope<'a> {
    pub fn new(
        invariants: &'a mut dyn Invariants,
        theory: &'a dyn Theory,
        slice: &'a Slice,
        follows_loops: bool,
        round: Option<MuId>,
    ) -> Self {
        let mu = round.map(|id| (id, invariants.terms().mu(id)));
        let base = mu.map_or(slice.base, |(_, mu)| mu.again.as_ref().map_or(mu.entry, |&(again, _)| again));
        let round = mu.map(|(id, mu)| (id, mu.before));
        let (variables, definitions, facts, captured, loops, values, conditions) = Default::default();
        Scope {
            invariants,
            theory,
            slice,
            base,
            follows_loops,
            round,
            gates: BTreeSet::new(),
            variables,
            definitions,
            facts,
            captured,
            loops,
            is_approximate: false,
            values,
            conditions,
        }
    }

    /// For a formula that speaks of every round of some loops, and of the paths into them too.
    pub fn for_induction(
        invariants: &'a mut dyn Invariants,
        theory: &'a dyn Theory,
        slice: &'a Slice,
        loops: &BTreeSet<MuId>,
    ) -> Self {
        let gates = loops.iter().map(|&mu| invariants.terms().mu(mu).entry).collect();
        Scope { base: Condition::TRUE, gates, ..Scope::new(invariants, theory, slice, false, None) }
    }

    /// Declares the variables and asserts the facts.
    pub fn script(&self) -> String {
        let variables = self.variables.iter().map(|(name, sort)| format!("(declare-const {name} {sort})\n"));
        format!("{}(assert\n{})\n", variables.collect::<String>(), self.within_definitions(all(self.facts.clone())))
    }

    pub fn within_definitions(&self, body: String) -> String {
        let lets = self.definitions.iter().map(|[name, text]| format!("  (let (({name} {text}))\n"));
        format!("{}  {body}{}", lets.collect::<String>(), ")".repeat(self.definitions.len()))
    }

    fn holds_throughout(&self, condition: Condition) -> bool {
        self.invariants.terms().conditions.fork([self.base, condition]).0 == condition
    }

    fn declare(&mut self, name: String, sort: Sort, within: &Value) -> Expression {
        let (expression, facts) = self.theory.variable(&name, sort, within);
        self.variables.push((name, self.theory.sort(sort)));
        self.facts.extend(facts);
        expression
    }

    fn define(&mut self, name: String, expression: Expression) -> Expression {
        self.definitions.push([name.clone(), expression.text]);
        Expression { text: name, ..expression }
    }

    /// A variable with the values that the domains give the term.
    fn free(&mut self, term: Term, sort: Sort) -> Expression {
        let within = self.invariants.values_of(self.base, term);
        self.declare(name_of(term), sort, &within)
    }

    pub fn value(&mut self, term: Term) -> Expression {
        if let Some(constant) = self.invariants.terms().as_constant(term) {
            return self.theory.constant(&constant);
        }
        if let Some(known) = self.values.get(&term) {
            return known.clone();
        }
        let expression = self.encode(term);
        self.values.insert(term, expression.clone());
        expression
    }

    fn encode(&mut self, term: Term) -> Expression {
        let terms = self.invariants.terms();
        let (sort, node) = (terms.sort(term), terms.node(term).filter(|_| self.slice.has(Item::Term(term))));
        if self.round.is_some_and(|(_, before)| term.index() < Some(before.terms)) {
            self.captured.insert(Item::Term(term), name_of(term));
            return self.free(term, sort);
        }
        let expression = match node {
            None | Some(Node::Unknown) => return self.free(term, sort),
            Some(Node::State(mu, _)) if self.follows_loops && self.round.is_none_or(|(own, _)| own != mu) => {
                self.loops.insert(mu);
                // Where the loop is not entered, its predicate gives values that the invariant need not cover.
                let is_entered = self.holds_throughout(self.invariants.terms().mu(mu).entry);
                return if is_entered {
                    self.free(term, sort)
                } else {
                    self.declare(name_of(term), sort, &Value::Empty)
                };
            }
            Some(Node::State(..)) => return self.free(term, sort),
            Some(Node::Choice(join)) => Expression::plain(self.choice(join), sort),
            Some(Node::Nondet(join, arms)) => {
                let choice = self.value(self.invariants.terms().join(join).choice).text;
                let [first, second] = arms.map(|arm| self.value(arm));
                let range = first.range.zip(second.range).map(|([a, b], [c, d])| [a.min(c), b.max(d)]);
                Expression { text: format!("(ite {choice} {} {})", second.text, first.text), sort, range }
            }
            Some(Node::Op(op, left, right)) => {
                let [left, right] = [left, right].map(|operand| self.value(operand));
                match (self.theory.operation(op, &left, &right, sort), sort) {
                    (Encoded::Exactly(expression), _) => expression,
                    (Encoded::Float(float), Sort::Bits(width)) => {
                        let (bits, converter) =
                            (self.declare(name_of(term), sort, &Value::Empty), floats::converter(width));
                        self.facts
                            .extend(converter.map(|converter| format!("(= ({converter} {}) {float})", bits.text)));
                        return bits;
                    }
                    _ => {
                        self.is_approximate = true;
                        return self.free(term, sort);
                    }
                }
            }
        };
        self.define(name_of(term), expression)
    }

    /// Whether a join takes its second arm.
    fn choice(&mut self, id: JoinId) -> String {
        let terms = self.invariants.terms();
        let join = *terms.join(id);
        if let Some((test, in_second)) = terms.conditions.discriminant(join.ancestor, join.guards) {
            return self.literal(test, in_second);
        }
        let free = self.declare(format!("{}_free", name_of(join.choice)), Sort::BOOL, &Value::Empty).text;
        // If both arms have conjuncts of their own, the join's condition says that the chosen one holds.
        match join.arms.map(|arm| arm == join.ancestor) {
            [true, false] => format!("(and {free} {})", self.condition(join.arms[1])),
            [false, true] => format!("(or {free} (not {}))", self.condition(join.arms[0])),
            _ => free,
        }
    }

    pub fn literal(&mut self, boolean: Term, value: bool) -> String {
        let text = self.value(boolean).text;
        if value { text } else { format!("(not {text})") }
    }

    pub fn condition(&mut self, condition: Condition) -> String {
        let mut chain = Vec::new();
        let mut above = condition;
        let mut text = loop {
            if let Some(known) = self.conditions.get(&above) {
                break known.clone();
            }
            if above == Condition::TRUE || self.round.is_some_and(|(_, before)| above.index() < before.conditions) {
                break self.outer_condition(above);
            }
            chain.push(above);
            above = self.invariants.terms().conditions.parent(above);
        };
        for link in chain.into_iter().rev() {
            if self.slice.has(Item::Conjunct(link)) {
                let conjunct = self.conjunct(link);
                text = self
                    .define(format!("c{}", link.index()), Expression::plain(all(vec![text, conjunct]), Sort::BOOL))
                    .text;
            }
            if self.gates.contains(&link) {
                let gate = self.declare(format!("g{}", link.index()), Sort::BOOL, &Value::Empty).text;
                text = self
                    .define(format!("e{}", link.index()), Expression::plain(all(vec![text, gate]), Sort::BOOL))
                    .text;
            }
            self.conditions.insert(link, text.clone());
        }
        text
    }

    /// What a round learns of a condition from outside. Whatever held on entry to the loop still does.
    fn outer_condition(&mut self, condition: Condition) -> String {
        let terms = self.invariants.terms();
        let entry = self.round.map_or(Condition::TRUE, |(own, _)| terms.mu(own).entry);
        if terms.conditions.fork([entry, condition]).0 == condition {
            return "true".to_owned();
        }
        let name = self.declare(format!("c{}", condition.index()), Sort::BOOL, &Value::Empty).text;
        self.captured.insert(Item::Conjunct(condition), name.clone());
        self.conditions.insert(condition, name.clone());
        name
    }

    fn conjunct(&mut self, condition: Condition) -> String {
        match self.invariants.terms().conditions.conjunct(condition) {
            Conjunct::True => "true".to_owned(),
            Conjunct::Literal(boolean, value) => self.literal(boolean, value),
            Conjunct::Also(other) => self.condition(other),
            Conjunct::Either(join) => {
                let join = *self.invariants.terms().join(join);
                let [first, second] = join.arms.map(|arm| self.condition(arm));
                format!("(ite {} {second} {first})", self.value(join.choice).text)
            }
        }
    }
}
