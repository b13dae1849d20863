//! Random LAF programs: a value of the collecting semantics is never ruled out, and Horn clauses rule out all others.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{WHOLE, ask};
use crate::domains::tests::{OnFailure, full, scalars, seeds};
use crate::domains::{Domain, Evaluator, Syntactic, walk};
use crate::laf::{Budget, Constant, Op, Program, Sort, Word, collecting, random_program};
use crate::solver::{Encoding, Extent, Goal, Logic, Reply};

/// For the result's first scalar, a goal for one value that it can have and for one that it cannot.
fn goals<D: Domain>(program: &Program, evaluator: &mut Evaluator<D>, rng: &mut Rng) -> Vec<(Goal, bool)> {
    let (result, exact) = (program.body.result, collecting(program, Budget::default()).unwrap());
    let values: BTreeSet<Constant> =
        exact.iter().filter_map(|found| scalars(found[&result].as_ref()?).into_iter().next()).collect();
    let binding = walk(program, evaluator).unwrap().swap_remove(result.index());
    let Some((at, term)) = binding.and_then(|binding| Some((binding.condition, *binding.scalars.first()?))) else {
        return Vec::new();
    };
    let Sort::Bits(width) = evaluator.terms().sort(term) else { return Vec::new() };
    let all = (0..1 << width.min(8)).map(|bits| Constant::Bits(Word::new(width, bits)));
    let others: Vec<Constant> = all.filter(|value| !values.contains(value)).collect();
    let goal = |(value, holds): (Option<&Constant>, bool)| {
        let value = evaluator.arena.terms.constant(value?.clone());
        let is_equal = evaluator.op(at, Op::Eq, term, value);
        Some((Goal { at, holds: evaluator.not(at, is_equal) }, holds))
    };
    [(rng.choice(&values), false), (rng.choice(&others), true)].into_iter().filter_map(goal).collect()
}

#[test]
fn no_slice_or_logic_rules_out_a_value_of_the_collecting_semantics() {
    let mut refuted = 0;
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        let (program, mut evaluator) = (random_program(&mut rng), Evaluator::new(full()));
        let _case = OnFailure(seed, &program);
        for (goal, _) in goals(&program, &mut evaluator, &mut rng).into_iter().filter(|(_, holds)| !holds) {
            for logic in [Logic::FirstOrder, Logic::Induction, Logic::Horn] {
                let extent = Extent {
                    size: [6, 20, 1000][rng.usize(..3)],
                    loops: logic != Logic::FirstOrder,
                    unrelated: rng.bool(),
                };
                let encoding = if rng.bool() { Encoding::Integers } else { Encoding::BitVectors };
                let (reply, _) = ask(&mut evaluator, &[goal], extent, logic, encoding);
                assert_ne!(reply, Reply::Proved, "{logic:?} on {encoding:?}");
                refuted += usize::from(reply != Reply::Unknown);
            }
        }
    }
    assert!(refuted > seeds(120).count());
}

#[test]
fn horn_clauses_match_the_collecting_semantics() {
    let mut decided = [0; 2];
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        // No invariants, so that the clauses alone decide.
        let (program, mut evaluator) = (random_program(&mut rng), Evaluator::new(Syntactic));
        let _case = OnFailure(seed, &program);
        for (goal, holds) in goals(&program, &mut evaluator, &mut rng) {
            for encoding in [Encoding::Integers, Encoding::BitVectors] {
                match ask(&mut evaluator, &[goal], WHOLE, Logic::Horn, encoding) {
                    (Reply::Proved, _) => assert!(holds, "{encoding:?} rules out a value"),
                    (Reply::Refuted(_), true) => assert!(!holds, "{encoding:?} admits a value"),
                    _ => continue,
                }
                decided[usize::from(holds)] += 1;
            }
        }
    }
    assert!(decided.iter().all(|&count| count > seeds(120).count() / 2), "{decided:?}");
}
