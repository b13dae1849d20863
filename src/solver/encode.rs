//! The paper's two translations to SMT-LIB.
//!
//! The first-order one leaves the states of a loop free within their invariant. The Horn one gives each loop a
//! predicate over its states and what it *captures*: the older terms and conditions that it uses.
//!
//! Invariant: in any solution of the clauses, a loop's predicate holds of the captured values and the states at the
//! start of each round of each execution. So if there is a solution, no execution fails a goal.
//!
//! ```text
//! for (i = 0, j = 0; i < n; i++) j++;
//! assert(i == j);
//!
//! loop(n, 0, 0)                                       on entry
//! loop(n, i, j) ∧ i < n          ⇒ loop(n, i+1, j+1)  one round
//! loop(n, i, j) ∧ i ≥ n ∧ i ≠ j  ⇒ false              the goal
//! ```
//!
//! Z3 solves these with `i = j` for `loop`, a relation that no range of `i` or `j` gives.
//!
//! Source: the paper's appendix "Translation to SMT and Horn". Unlike the paper's, a predicate does not ask that the
//! loop be entered. It therefore holds of some state for any captured values, and may be a premise even where only one
//! arm of a join has the loop.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::bit_vectors::BitVectors;
use super::integers::Integers;
use super::scope::{Scope, name_of};
use super::slice::{Item, Slice};
use super::templates::{LoopTemplate, templates};
use super::theory::{Theory, all, any};
use super::{Invariants, Logic, Query};
use crate::laf::{MuId, Signedness, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Integers,
    BitVectors,
}

pub struct Script {
    /// Declarations and assertions, with no `set-logic` and no `check-sat`.
    pub text: String,
    /// For the search for invariants.
    pub templates: Vec<LoopTemplate>,
    /// Whether an operation had to be left free.
    pub is_approximate: bool,
}

pub fn theory(encoding: Encoding, invariants: &dyn Invariants, slice: &Slice, floats: bool) -> Box<dyn Theory> {
    match encoding {
        Encoding::BitVectors => Box::new(BitVectors { floats }),
        Encoding::Integers if slice.is_unsigned(invariants.terms()) => {
            Box::new(Integers { signedness: Signedness::Unsigned })
        }
        Encoding::Integers => Box::new(Integers { signedness: Signedness::Signed }),
    }
}

/// Says that some goal fails.
pub fn failure(scope: &mut Scope, slice: &Slice) -> String {
    any(slice.goals.iter().map(|goal| all(vec![scope.condition(goal.at), scope.literal(goal.holds, false)])).collect())
}

pub fn encode(invariants: &mut dyn Invariants, slice: &Slice, logic: Logic, encoding: Encoding) -> Script {
    match logic {
        Logic::FirstOrder => first_order(invariants, slice, encoding),
        Logic::Horn => horn(invariants, slice, encoding),
        Logic::Induction => {
            let (text, templates) = templates(invariants, slice);
            Script { text, templates, is_approximate: true }
        }
    }
}

/// The goals hold if this is unsatisfiable.
fn first_order(invariants: &mut dyn Invariants, slice: &Slice, encoding: Encoding) -> Script {
    let theory = theory(encoding, invariants, slice, true);
    let mut scope = Scope::new(invariants, &*theory, slice, false, None);
    let failure = failure(&mut scope, slice);
    scope.facts.push(failure);
    Script { text: scope.script(), templates: Vec::new(), is_approximate: scope.is_approximate }
}

/// The arguments of a loop's predicate.
#[derive(Clone)]
struct Signature {
    captured: Vec<Item>,
    states: Vec<Term>,
}

struct Clauses<'a> {
    theory: &'a dyn Theory,
    slice: &'a Slice,
    predicates: BTreeMap<MuId, Signature>,
    script: Script,
}

/// The goals hold if these clauses are satisfiable. On a whole slice that is not approximate, they hold only then.
fn horn(invariants: &mut dyn Invariants, slice: &Slice, encoding: Encoding) -> Script {
    let theory = theory(encoding, invariants, slice, false);
    let script = Script { text: String::new(), templates: Vec::new(), is_approximate: false };
    let mut clauses = Clauses { theory: &*theory, slice, predicates: BTreeMap::new(), script };
    let mut scope = Scope::new(invariants, &*theory, slice, true, None);
    let mut premises = vec![failure(&mut scope, slice)];
    premises.extend(clauses.loops_in(&mut scope));
    clauses.add(&scope, premises, "false");
    clauses.script
}

fn atom(mu: MuId, arguments: Vec<String>) -> String {
    format!("(loop{} {})", mu.index(), arguments.join(" "))
}

impl Script {
    pub fn into_query(self, logic: Logic, limit: u32) -> Query {
        Query { logic, script: self.text, templates: self.templates, limit }
    }
}

impl Clauses<'_> {
    fn add(&mut self, scope: &Scope, premises: Vec<String>, head: &str) {
        self.script.is_approximate |= scope.is_approximate;
        let body = scope.within_definitions(format!("(=> {} {head})", all([premises, scope.facts.clone()].concat())));
        self.assert(&scope.variables, &body);
    }

    fn assert(&mut self, variables: &[(String, String)], body: &str) {
        let variables: Vec<String> = variables.iter().map(|(name, sort)| format!("({name} {sort})")).collect();
        let _ = match variables.is_empty() {
            true => writeln!(self.script.text, "(assert\n{body})"),
            false => writeln!(self.script.text, "(assert (forall ({})\n{body}))", variables.join(" ")),
        };
    }

    /// An atom for each loop whose states occur in the scope, or in what those loops capture.
    fn loops_in(&mut self, scope: &mut Scope) -> Vec<String> {
        let mut atoms = BTreeMap::new();
        while let Some(&mu) = scope.loops.iter().find(|mu| !atoms.contains_key(*mu)) {
            let Signature { captured, states } = self.predicate(scope.invariants, mu);
            let arguments = captured.into_iter().chain(states.into_iter().map(Item::Term)).map(|item| match item {
                Item::Term(term) => self.theory.canonical(&scope.value(term)),
                Item::Conjunct(condition) => scope.condition(condition),
            });
            atoms.insert(mu, atom(mu, arguments.collect()));
        }
        atoms.into_values().collect()
    }

    /// Declares a loop's predicate, with its two clauses.
    fn predicate(&mut self, invariants: &mut dyn Invariants, id: MuId) -> Signature {
        if let Some(known) = self.predicates.get(&id) {
            return known.clone();
        }
        let mu = invariants.terms().mu(id);
        let members: Vec<usize> =
            (0..mu.states.len()).filter(|&member| self.slice.has(Item::Term(mu.states[member]))).collect();
        let pick = |terms: &[Term]| members.iter().map(|&member| terms[member]).collect::<Vec<Term>>();
        let (states, inits, again) =
            (pick(&mu.states), pick(&mu.inits), mu.again.as_ref().map(|(again, nexts)| (*again, pick(nexts))));

        let mut scope = Scope::new(invariants, self.theory, self.slice, true, Some(id));
        let canonical = |scope: &mut Scope, terms: &[Term]| -> Vec<String> {
            terms.iter().map(|&term| scope.theory.canonical(&scope.value(term))).collect()
        };
        let [before, first] = [&states, &inits].map(|terms| canonical(&mut scope, terms));
        let round = again.map(|(again, nexts)| (scope.condition(again), canonical(&mut scope, &nexts)));
        let inner = self.loops_in(&mut scope);

        let captured: Vec<String> = scope.captured.values().cloned().collect();
        let sorts: BTreeMap<_, _> = scope.variables.iter().cloned().collect();
        let typed: Vec<_> = captured
            .iter()
            .cloned()
            .chain(states.iter().map(|&state| name_of(state)))
            .map(|name| (name.clone(), sorts[&name].clone()))
            .collect();
        let signature: Vec<&str> = typed.iter().map(|(_, sort)| sort.as_str()).collect();
        let _ = writeln!(self.script.text, "(declare-fun loop{} ({}) Bool)", id.index(), signature.join(" "));
        let with = |states: Vec<String>| atom(id, [captured.clone(), states].concat());
        // An initial value is a captured variable as it stands, whatever bounds the round's facts put on it.
        let first = inits.iter().zip(first).map(|(&init, text)| if init.is_constant() { text } else { name_of(init) });
        self.assert(&typed[..captured.len()], &format!("  {}", with(first.collect())));
        if let Some((again, nexts)) = round {
            self.add(&scope, [vec![with(before)], inner, vec![again]].concat(), &with(nexts));
        }
        let signature = Signature { captured: scope.captured.into_keys().collect(), states };
        self.predicates.insert(id, signature.clone());
        signature
    }
}
