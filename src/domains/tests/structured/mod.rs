//! Imperative programs of any width, evaluated the way the LLVM translation does it: one condition for each state,
//! loops that are left from inside their last round, and invariants kept from one visit to the next.

mod program;
mod relations;

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

pub use self::program::Imperative;
use self::program::Statement;
use super::expressions::Expression;
use super::{OnFailure, on_every_domain, seeds};
use crate::domains::{Domain, Evaluator, Fixpoint, MemberKey, Stability};
use crate::laf::{Condition, Constant, Sort, Term};
use crate::values::Value;

/// No loop here needs nearly as many rounds.
const ROUNDS: usize = 200;

#[derive(Clone)]
pub struct State {
    pub at: Condition,
    pub variables: Vec<Term>,
}

/// What a domain says of one point.
struct Claim {
    point: usize,
    state: State,
    values: Vec<Value>,
    /// Whether it proved the test false, and true.
    proved: [bool; 2],
}

pub struct Analysis<D: Domain> {
    pub evaluator: Evaluator<D>,
    claims: Vec<Claim>,
    /// For each loop, by its address: the variables that change, and their invariant.
    loops: FxHashMap<*const Statement, (Vec<usize>, Fixpoint<D>)>,
}

impl<D: Domain> Analysis<D> {
    /// Also returns the state at the end, if that can be reached.
    pub fn of(domain: D, program: &Imperative) -> (Self, Option<State>) {
        let mut evaluator = Evaluator::new(domain);
        let variables = program.sorts.iter().map(|&sort| evaluator.unknown(sort)).collect();
        let mut analysis = Analysis { evaluator, claims: Vec::new(), loops: FxHashMap::default() };
        let end = analysis.block(&program.body, State { at: Condition::TRUE, variables }, &mut None);
        (analysis, end)
    }

    fn join(&mut self, first: Option<State>, second: Option<State>) -> Option<State> {
        let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
        let pairs: Vec<_> = first.variables.iter().zip(&second.variables).map(|(&a, &b)| [a, b]).collect();
        let (at, variables) = self.evaluator.nondet([first.at, second.at], &pairs);
        Some(State { at, variables })
    }

    fn build(&mut self, expression: &Expression, state: &mut State) -> Option<Term> {
        expression.build(&mut self.evaluator, &mut state.at, &state.variables)
    }

    fn block(&mut self, block: &[Statement], mut state: State, exit: &mut Option<State>) -> Option<State> {
        for statement in block {
            match statement {
                Statement::Assign(target, value) => state.variables[*target] = self.build(value, &mut state)?,
                Statement::Input(target) => {
                    let sort = self.evaluator.terms().sort(state.variables[*target]);
                    state.variables[*target] = self.evaluator.unknown(sort);
                }
                Statement::Assume(test) => {
                    let test = self.build(test, &mut state)?;
                    state.at = self.evaluator.assume(state.at, test, true)?;
                }
                Statement::If(test, arms) => {
                    let test = self.build(test, &mut state)?;
                    let [then, otherwise] = [0, 1].map(|side| {
                        let at = self.evaluator.assume(state.at, test, side == 0)?;
                        self.block(&arms[side], State { at, ..state.clone() }, exit)
                    });
                    state = self.join(then, otherwise)?;
                }
                Statement::Loop(body) => state = self.fixpoint(statement, body, &state)?,
                Statement::Break => {
                    *exit = self.join(exit.take(), Some(state));
                    return None;
                }
                Statement::Observe(point, test) => {
                    let test = self.build(test, &mut state)?;
                    let goals = [self.evaluator.not(state.at, test), test];
                    let proved = goals.map(|goal| self.evaluator.prove(state.at, goal).is_some());
                    let values = state.variables.iter().map(|&term| self.evaluator.sharpen(state.at, term).clone());
                    self.claims.push(Claim { point: *point, values: values.collect(), proved, state: state.clone() });
                }
            }
        }
        Some(state)
    }

    fn fixpoint(&mut self, key: *const Statement, body: &[Statement], entry: &State) -> Option<State> {
        let (mut changing, mut fixpoint) = self.loops.remove(&key).unwrap_or_default();
        let (checkpoint, claims) = (self.evaluator.checkpoint(), self.claims.len());
        for _ in 0..ROUNDS {
            let inits: Vec<_> = changing.iter().map(|&index| (index as MemberKey, entry.variables[index])).collect();
            let mut round = self.evaluator.enter_mu(entry.at, &inits, &mut fixpoint);
            let (mut head, mut exit) = (entry.clone(), None);
            for (&index, state) in changing.iter().zip(round.states()) {
                head.variables[index] = state;
            }
            let again = self.block(body, head, &mut exit).map(|next| {
                for (index, (&init, &term)) in entry.variables.iter().zip(&next.variables).enumerate() {
                    if term != init && !changing.contains(&index) {
                        round.discover(index as MemberKey, init);
                        changing.push(index);
                    }
                }
                (next.at, changing.iter().map(|&index| next.variables[index]).collect::<Vec<_>>())
            });
            let again = again.as_ref().map(|(at, nexts)| (*at, nexts.as_slice()));
            if self.evaluator.leave_mu(round, again, &mut fixpoint) == Stability::Stable {
                self.loops.insert(key, (changing, fixpoint));
                return exit;
            }
            self.evaluator.roll_back(&checkpoint);
            self.claims.truncate(claims);
        }
        panic!("a loop is not stable after {ROUNDS} rounds");
    }
}

/// The variables and the truth of the test, each time that an execution got to a point.
type Visits = BTreeMap<usize, std::collections::BTreeSet<(Vec<Constant>, bool)>>;

fn covers<D: Domain>(name: &str, domain: &dyn Fn() -> D, program: &Imperative, visits: &Visits) {
    let (analysis, _) = Analysis::of(domain(), program);
    for (point, visits) in visits {
        let claim = analysis.claims.iter().find(|claim| claim.point == *point);
        let claim = claim.unwrap_or_else(|| panic!("{name} takes point {point} for dead"));
        for (variables, holds) in visits {
            assert!(!claim.proved[usize::from(!holds)], "{name}: a false proof at point {point}, on {variables:?}");
            for (index, (value, exact)) in claim.values.iter().zip(variables).enumerate() {
                assert!(value.contains(exact), "{name}: v{index} is {exact} at point {point}, not in {value}");
            }
        }
    }
}

fn visits(program: &Imperative, rng: &mut Rng) -> Visits {
    let mut visits = Visits::new();
    for _ in 0..60 {
        program.run(rng, &mut |point, variables, holds| {
            visits.entry(point).or_default().insert((variables.to_vec(), holds));
        });
    }
    visits
}

/// A program, and what its runs have shown.
fn case(rng: &mut Rng) -> (Imperative, Visits) {
    let usual = rng
        .choice([Some(3), Some(4), Some(8), Some(32), Some(64), Some(128), None])
        .unwrap()
        .map_or(Sort::Int, Sort::Bits);
    let other = if usual == Sort::Int { usual } else { Sort::Bits(rng.choice([2, 8, 16]).unwrap()) };
    let program = Imperative::random(rng, vec![usual, usual, usual, other, Sort::BOOL], 3);
    let visits = visits(&program, rng);
    (program, visits)
}

#[test]
fn every_domain_covers_the_executions_of_imperative_programs() {
    for seed in seeds(400) {
        let (program, visits) = case(&mut Rng::with_seed(seed));
        let _case = OnFailure(seed, &program);
        on_every_domain!(covers(&program, &visits));
    }
}
