//! States the search for linear invariants of loops: one first-order formula, and for each loop the variables, the linear
//! forms to bound, and the cases to tell apart. Forms and cases come from the program's own comparisons. They are only
//! guesses, so they may ignore wrap-around.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::encode::{Encoding, failure, theory};
use super::scope::Scope;
use super::{Invariants, Slice};
use crate::laf::{MuId, Node, Op, Sort, Term, Terms};
use crate::tuning::solver::{PAIRED_VARIABLES, TEMPLATE_CASES, TEMPLATE_DEPTH, TEMPLATE_VARIABLES};

/// A coefficient for each variable.
pub type Form = Vec<i64>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Case {
    pub form: Form,
    pub least: Option<i64>,
    pub most: Option<i64>,
}

/// Its constants in the script are `entered`, `again`, and `now`, `first` and `next` with a variable's number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LoopTemplate {
    pub variables: usize,
    /// Each with the constants that the program compares it with. Those of single variables and comparisons come first.
    pub forms: Vec<(Form, Vec<i64>)>,
    pub plain_forms: usize,
    pub cases: Vec<Case>,
}

pub const FAILURE: &str = "failure";

pub fn constant_name(role: &str, loop_number: usize, variable: usize) -> String {
    format!("{role}_{loop_number}_{variable}")
}

#[derive(Default)]
struct Linear {
    parts: BTreeMap<Term, i64>,
    constant: i64,
}

impl Linear {
    fn add(&mut self, terms: &Terms, term: Term, factor: i64, depth: u8) -> Option<()> {
        let constant = |term| i64::try_from(terms.as_word(term)?.signed()).ok();
        if term.is_constant() {
            let value = term.as_base().map(i64::from).or_else(|| constant(term))?;
            self.constant = self.constant.checked_add(factor.checked_mul(value)?)?;
            return Some(());
        }
        match terms.operation(term).filter(|_| depth > 0 && terms.sort(term) != Sort::BOOL) {
            Some((op @ (Op::Add | Op::Sub), left, right)) => {
                self.add(terms, left, factor, depth - 1)?;
                self.add(terms, right, if op == Op::Add { factor } else { factor.checked_neg()? }, depth - 1)
            }
            Some((Op::Mul, left, right)) if right.is_constant() => {
                self.add(terms, left, factor.checked_mul(constant(right)?)?, depth - 1)
            }
            Some((Op::Mul, left, right)) if left.is_constant() => {
                self.add(terms, right, factor.checked_mul(constant(left)?)?, depth - 1)
            }
            Some((Op::SExt { .. } | Op::Extract { low: 0, .. }, inner, _)) => self.add(terms, inner, factor, depth - 1),
            Some((Op::Concat, high, low)) if constant(high) == Some(0) => self.add(terms, low, factor, depth - 1),
            Some((Op::Concat, high, low)) if constant(low) == Some(0) => {
                self.add(terms, high, factor.checked_mul(1i64.checked_shl(terms.width(low).into())?)?, depth - 1)
            }
            _ => {
                let part = self.parts.entry(term).or_default();
                *part = part.checked_add(factor)?;
                Some(())
            }
        }
    }

    fn difference(terms: &Terms, left: Term, right: Term) -> Option<Linear> {
        let mut linear = Linear::default();
        linear.add(terms, left, 1, TEMPLATE_DEPTH)?;
        linear.add(terms, right, -1, TEMPLATE_DEPTH)?;
        linear.parts.retain(|_, factor| *factor != 0);
        // Large numbers are left out, so that later sums and products cannot overflow.
        let is_small = linear.parts.values().chain([&linear.constant]).all(|number| number.unsigned_abs() < 1 << 62);
        is_small.then_some(linear)
    }
}

fn template(terms: &Terms, slice: &Slice, id: MuId) -> (Vec<Term>, LoopTemplate) {
    let mu = terms.mu(id);
    let is_own = |term: &Term| matches!(terms.node(*term), Some(Node::State(owner, _)) if owner == id);
    let is_older = |term: &Term| term.index().is_some_and(|index| index < mu.before.terms);
    let mut variables: IndexSet<Term> = slice.terms().filter(is_own).take(TEMPLATE_VARIABLES).collect();
    let states = variables.len();

    let comparisons = slice.terms().filter_map(|term| match terms.operation(term)? {
        (op @ (Op::Eq | Op::Slt | Op::Ult), left, right) => {
            Some((op, Linear::difference(terms, left, right)?, !is_older(&term)))
        }
        _ => None,
    });
    let mut comparisons: Vec<_> =
        comparisons.filter(|(_, linear, _)| linear.parts.keys().all(|term| is_own(term) || is_older(term))).collect();
    comparisons.sort_by_key(|(_, linear, is_later)| (!linear.parts.keys().any(is_own), !is_later));
    let members = (0..mu.states.len()).filter(|&member| variables.contains(&mu.states[member]));
    let changes = members
        .flat_map(|member| [Some(mu.inits[member]), mu.again.as_ref().map(|(_, nexts)| nexts[member])])
        .flatten();
    let changes: Vec<Linear> = changes.filter_map(|term| Linear::difference(terms, term, Term::FALSE)).collect();
    let compared = comparisons.iter().filter(|(.., is_later)| *is_later).map(|(_, linear, _)| linear);
    for term in changes.iter().chain(compared).flat_map(|linear| linear.parts.keys()).filter(|term| is_older(term)) {
        if variables.len() < TEMPLATE_VARIABLES {
            variables.insert(*term);
        }
    }

    let count = variables.len();
    let unit = |index: usize| (0..count).map(|other| i64::from(other == index)).collect::<Form>();
    let mut forms: indexmap::IndexMap<Form, Vec<i64>> = (0..count).map(|index| (unit(index), Vec::new())).collect();
    let mut cases = IndexSet::from([Case { form: vec![0; count], least: None, most: None }]);
    let mut split = |form: &Form, ranges: &[(Option<i64>, Option<i64>)]| {
        if cases.len() + ranges.len() <= TEMPLATE_CASES {
            cases.extend(ranges.iter().map(|&(least, most)| Case { form: form.clone(), least, most }));
        }
    };
    for (op, linear, is_later) in
        comparisons.iter().filter(|(_, linear, _)| linear.parts.keys().all(|term| variables.contains(term)))
    {
        let form: Form = variables.iter().map(|term| linear.parts.get(term).copied().unwrap_or(0)).collect();
        let edge = -linear.constant;
        match op {
            _ if !is_later => {}
            Op::Eq => split(&form, &[(None, Some(edge - 1)), (Some(edge), Some(edge)), (Some(edge + 1), None)]),
            _ => split(&form, &[(None, Some(edge - 1)), (Some(edge), None)]),
        }
        forms.entry(form).or_default().push(edge);
    }
    for index in (0..count).filter(|&index| terms.sort(variables[index]) == Sort::BOOL) {
        split(&unit(index), &[(None, Some(0)), (Some(1), None)]);
    }
    let plain_forms = forms.len();
    let pairs = (0..states)
        .flat_map(|first| (first + 1..count).flat_map(move |second| [1, -1].map(|sign| (first, second, sign))));
    for (first, second, sign) in pairs.filter(|_| count <= PAIRED_VARIABLES) {
        let mut form = unit(first);
        form[second] = sign;
        forms.entry(form).or_default();
    }
    let (forms, cases) = (forms.into_iter().collect(), cases.into_iter().collect());
    (variables.into_iter().collect(), LoopTemplate { variables: count, forms, plain_forms, cases })
}

/// A script that defines the constants of the templates, which are in the order in which their loops start.
pub fn templates(invariants: &mut dyn Invariants, slice: &Slice) -> (String, Vec<LoopTemplate>) {
    let terms = invariants.terms();
    let loops: BTreeSet<MuId> = slice
        .terms()
        .filter_map(|term| if let Node::State(mu, _) = terms.node(term)? { Some(mu) } else { None })
        .collect();
    let theory = theory(Encoding::Integers, invariants, slice, false);
    let mut scope = Scope::for_induction(invariants, &*theory, slice, &loops);
    let (mut named, mut all) = (vec![(FAILURE.to_owned(), "Bool", failure(&mut scope, slice))], Vec::new());
    for (number, &id) in loops.iter().enumerate() {
        let terms = scope.invariants.terms();
        let ((variables, template), mu) = (template(terms, slice, id), terms.mu(id));
        let (entry, again) = (mu.entry, mu.again.as_ref().map(|&(again, _)| again));
        let roles = variables.iter().map(|&now| match (terms.node(now), &mu.again) {
            (Some(Node::State(owner, member)), again) if owner == id => {
                [now, mu.inits[member as usize], again.as_ref().map_or(now, |(_, nexts)| nexts[member as usize])]
            }
            _ => [now; 3],
        });
        for (variable, roles) in roles.collect::<Vec<_>>().into_iter().enumerate() {
            for (role, term) in ["now", "first", "next"].into_iter().zip(roles) {
                let value = scope.value(term);
                let text = if value.sort == Sort::BOOL {
                    format!("(ite {} 1 0)", value.text)
                } else {
                    theory.canonical(&value)
                };
                named.push((constant_name(role, number, variable), "Int", text));
            }
        }
        named.push((constant_name("entered", number, 0), "Bool", scope.condition(entry)));
        named.push((
            constant_name("again", number, 0),
            "Bool",
            again.map_or("false".to_owned(), |again| scope.condition(again)),
        ));
        all.push(template);
    }
    let mut script = String::new();
    for (name, sort, text) in named {
        let _ = writeln!(script, "(declare-const {name} {sort})");
        scope.facts.push(format!("(= {name} {text})"));
    }
    (script + &scope.script(), all)
}
