//! The values that a model of a first-order formula gives to all terms and conditions, those outside its slice too.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Invariants;
use super::scope::name_of;
use crate::laf::{Condition, Conjunct, Constant, Node, Sort, Term, Word};

pub struct Valuation<'a> {
    invariants: &'a mut dyn Invariants,
    model: &'a BTreeMap<String, String>,
    values: FxHashMap<Term, Constant>,
    conditions: FxHashMap<Condition, bool>,
}

/// A value as Z3 prints it.
fn parse(text: &str, sort: Sort) -> Option<Constant> {
    let bits = match text.split_at_checked(2) {
        Some(("#x", digits)) => u128::from_str_radix(digits, 16).ok()?,
        Some(("#b", digits)) => u128::from_str_radix(digits, 2).ok()?,
        Some(("(-", digits)) => digits.trim_matches([' ', ')']).parse::<u128>().ok()?.wrapping_neg(),
        _ => text.parse().or_else(|_| text.parse::<bool>().map(u128::from)).ok()?,
    };
    Some(match sort {
        Sort::Bits(width) => Constant::Bits(Word::new(width, bits)),
        Sort::Base => Constant::Base(bits as u32),
        Sort::Int => Constant::Int((bits as i128).into()),
    })
}

impl<'a> Valuation<'a> {
    pub fn new(invariants: &'a mut dyn Invariants, model: &'a BTreeMap<String, String>) -> Self {
        Valuation { invariants, model, values: FxHashMap::default(), conditions: FxHashMap::default() }
    }

    pub fn value(&mut self, term: Term) -> Constant {
        let terms = self.invariants.terms();
        if let Some(known) = terms.as_constant(term).or_else(|| self.values.get(&term).cloned()) {
            return known;
        }
        let (sort, node) = (terms.sort(term), terms.node(term));
        let value = match node {
            Some(Node::Op(op, left, right)) => op.apply(&self.value(left), &self.value(right)),
            Some(Node::Nondet(join, arms)) => {
                let second = self.is_true(terms.join(join).choice);
                Some(self.value(arms[usize::from(second)]))
            }
            Some(Node::Choice(join)) => Some(Constant::from_bool(self.holds(terms.join(join).arms[1]))),
            _ => self.model.get(&name_of(term)).and_then(|text| parse(text, sort)).or_else(|| {
                let within = self.invariants.values_of(Condition::TRUE, term);
                parse("0", sort).filter(|zero| within.contains(zero)).or_else(|| within.any_member())
            }),
        };
        let value = value.or_else(|| parse("0", sort)).expect("every sort has a zero");
        self.values.insert(term, value.clone());
        value
    }

    fn is_true(&mut self, boolean: Term) -> bool {
        self.value(boolean) == Constant::from_bool(true)
    }

    pub fn holds(&mut self, condition: Condition) -> bool {
        if let Some(&known) = self.conditions.get(&condition) {
            return known;
        }
        let conditions = &self.invariants.terms().conditions;
        let (parent, conjunct) = (conditions.parent(condition), conditions.conjunct(condition));
        let holds = (condition == Condition::TRUE || self.holds(parent))
            && match conjunct {
                Conjunct::True => true,
                Conjunct::Literal(boolean, value) => self.is_true(boolean) == value,
                Conjunct::Also(other) => self.holds(other),
                Conjunct::Either(join) => {
                    self.invariants.terms().join(join).arms.into_iter().any(|arm| self.holds(arm))
                }
            };
        self.conditions.insert(condition, holds);
        holds
    }
}
