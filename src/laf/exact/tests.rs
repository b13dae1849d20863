use std::collections::BTreeSet;

use super::*;
use crate::laf::{Block, Definition, parse, random_program};

/// The values of the result, on which the two semantics must agree.
fn values(source: &str) -> String {
    let program = parse(source).unwrap();
    let environments = collecting(&program, Budget::default()).unwrap();
    assert_eq!(small_step(&program, Budget::default()).unwrap(), environments);
    let values: BTreeSet<_> = environments.iter().map(|environment| &environment[&program.body.result]).collect();
    let texts: Vec<_> = values.iter().map(|value| value.as_ref().map_or("⊥".to_owned(), Datum::to_string)).collect();
    texts.join(" ")
}

fn error(source: &str) -> ExactError {
    let (program, budget) = (parse(source).unwrap(), Budget { steps: 100_000 });
    let error = collecting(&program, budget).unwrap_err();
    assert_eq!(small_step(&program, budget).unwrap_err(), error);
    error
}

#[test]
fn bottom_kills_only_what_depends_on_it() {
    assert_eq!(values("let x = assume(false, 1) in let y = 2 in y"), "2");
    assert_eq!(values("assume(false, 1) + 3"), "⊥");
    assert_eq!(values("assume(false, 1) * 0"), "⊥");
    assert_eq!(values("(assume(false, 1), 2)[1]"), "⊥");
    assert_eq!(values("assume(assume(false, true), 1)"), "⊥");
    assert_eq!(values("nondet(1 / 0, 4)"), "⊥ 4");
}

#[test]
fn a_named_choice_is_made_once() {
    assert_eq!(values("nondet(2, 7) - nondet(2, 7)"), "-5 0 5");
    assert_eq!(values("let v = nondet(2, 7) in v - v"), "0");
}

#[test]
fn a_loop_gives_its_state_after_any_number_of_rounds() {
    assert_eq!(values("mu(x = 0) { assume(x < 3, x + 1) }"), "⊥ 0 1 2 3");
    assert_eq!(values("mu(x = 1:bv3) { x + x }"), "0:bv3 1:bv3 2:bv3 4:bv3");
    assert_eq!(values("mu(x = 0) { mu(y = x) { assume(y < 4, y + 2) } }"), "⊥ 0 2 4");
}

#[test]
fn a_body_that_ignores_its_state_revives_a_dead_loop() {
    assert_eq!(values("mu(x = assume(false, 0)) { 5 }"), "⊥ 5");
    assert_eq!(values("mu(x = assume(false, 0)) { x + 1 }"), "⊥");
}

#[test]
fn an_unknown_takes_every_member_of_its_sort() {
    assert_eq!(values("unknown((bool, bool))"), "(false, false) (false, true) (true, false) (true, true)");
    assert_eq!(values("unknown(())"), "()");
}

#[test]
fn what_cannot_be_enumerated_is_an_error() {
    for sort in ["int", "base", "bv17", "bv128", "(bv9, bv8)"] {
        let message = error(&format!("let x = unknown({sort}) in x")).to_string();
        assert!(message.starts_with(&format!("`x` is an unknown of sort {sort},")), "{message}");
    }
    assert!(matches!(error("mu(x = 0) { x + 1 }"), ExactError::BudgetSpent(_)));
    assert!(matches!(error("unknown(bv12) + unknown(bv12)"), ExactError::BudgetSpent(_)));
    assert_eq!(error("mu(x = 2) { x * x }"), ExactError::HugeInteger);
}

#[test]
fn the_two_semantics_agree_on_random_programs() {
    for seed in 0..1000 {
        let program = random_program(&mut fastrand::Rng::with_seed(seed));
        let collected = collecting(&program, Budget::default()).unwrap();
        assert!(collected.iter().all(|environment| environment.keys().copied().eq(program.top_level())));
        assert_eq!(small_step(&program, Budget::default()), Ok(collected), "seed {seed}:\n{program}");
    }
}

#[test]
fn random_programs_use_every_construct_and_integer_operator() {
    fn note_constructs(block: &Block, depth: usize, seen: &mut BTreeSet<String>) {
        for (_, definition) in &block.definitions {
            let construct = match definition {
                Definition::Op(op @ Op::Overflows(..), ..) => format!("{op:?}"),
                Definition::Op(op, ..) => format!("{:?}", std::mem::discriminant(op)),
                Definition::Mu { body, .. } => {
                    note_constructs(body, depth + 1, seen);
                    format!("mu at depth {depth}")
                }
                other => format!("construct {:?}", std::mem::discriminant(other)),
            };
            seen.insert(construct);
        }
    }
    let (mut rng, mut seen) = (fastrand::Rng::with_seed(0), BTreeSet::new());
    for _ in 0..500 {
        note_constructs(&random_program(&mut rng).body, 0, &mut seen);
    }
    let (operators, loop_depths, other_constructs) = (29, 2, 6);
    assert_eq!(seen.len(), operators + loop_depths + other_constructs, "{seen:?}");
}
