//! The relational domains against concrete runs: values that a run had together are never ruled out.

use fastrand::Rng;

use super::{Analysis, Imperative, State, Visits, case, visits};
use crate::domains::tests::{OnFailure, full, seeds};
use crate::domains::{Domain, Evaluator, Relations};
use crate::laf::{Constant, Op, Sort, Term};
use crate::tuning::relations::Effort;

const EFFORT: Effort = Effort { total: 200_000, goal: 20_000, invariant: 60_000, ..Effort::STANDARD };

/// The goal that some variables do not have these values together.
fn excluding<D: Domain>(evaluator: &mut Evaluator<D>, state: &State, values: &[(usize, Constant)]) -> Term {
    let all = values.iter().fold(Term::TRUE, |all, (index, value)| {
        let value = evaluator.arena.terms.constant(value.clone());
        let is_equal = evaluator.op(state.at, Op::Eq, state.variables[*index], value);
        evaluator.op(state.at, Op::And, all, is_equal)
    });
    evaluator.not(state.at, all)
}

/// Returns how often the values of two different visits were ruled out together, where propagation could not.
fn question(program: &Imperative, visits: &Visits, rng: &mut Rng) -> usize {
    let (Analysis { mut evaluator, claims, .. }, _) = Analysis::of(full(), program);
    let mut gained = 0;
    for (claim, visits) in claims.iter().filter_map(|claim| Some((claim, visits.get(&claim.point)?))) {
        let one = &visits.iter().nth(rng.usize(..visits.len())).unwrap().0;
        let mut indices: Vec<usize> = (0..one.len()).collect();
        rng.shuffle(&mut indices);
        let seen: Vec<_> =
            indices[..rng.usize(2..=one.len())].iter().map(|&index| (index, one[index].clone())).collect();
        // With the same value, the mixture would be a state of the run, and nothing could rule it out.
        let others: Vec<_> =
            visits.iter().map(|visit| &visit.0).filter(|it| it[indices[1]] != one[indices[1]]).collect();
        let other = rng.choice(others).unwrap_or(one);
        let mixed = [seen[0].clone(), (indices[1], other[indices[1]].clone())];
        let [false_goal, likely_goal] =
            [&seen[..], &mixed].map(|values| excluding(&mut evaluator, &claim.state, values));
        let is_plain = evaluator.prove(claim.state.at, likely_goal).is_some();
        let mut relations = Relations::new(&mut evaluator, EFFORT);
        assert!(!relations.proves(claim.state.at, false_goal), "point {} is reached with {seen:?}", claim.point);
        gained += usize::from(!is_plain && relations.proves(claim.state.at, likely_goal));
    }
    gained
}

#[test]
fn no_state_of_a_run_is_ruled_out() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let (program, visits) = case(rng);
        let _case = OnFailure(seed, &program);
        question(&program, &visits, rng);
    }
}

#[test]
fn loops_of_sums_get_relations_that_hold_through_wrap_around() {
    let mut gained = 0;
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let sort = rng.choice([Sort::Bits(3), Sort::Bits(4), Sort::Bits(6), Sort::Bits(32), Sort::Bits(64), Sort::Int]);
        let program = Imperative::linear(rng, sort.unwrap());
        let _case = OnFailure(seed, &program);
        gained += question(&program, &visits(&program, rng), rng);
    }
    assert!(gained > seeds(200).count() / 8, "relations ruled out only {gained} states");
}
