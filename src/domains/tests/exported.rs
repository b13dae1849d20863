//! The term that a domain builds, exported, must allow all that the original does.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::coverage::scalars;
use super::structured::{Analysis, Imperative};
use super::{OnFailure, full, seeds};
use crate::domains::{Binding, Domain, Evaluator, Syntactic, walk};
use crate::laf::{Budget, Condition, Constant, Program, Sort, Terms, collecting, export, parse, random_program};

type Tuples = BTreeSet<Vec<Constant>>;

/// The values that a binding takes in the exported program, read back from its text. `None` if they are too many.
fn exported_values(terms: &Terms, binding: &Binding) -> Option<Tuples> {
    let named = binding.scalars.iter().enumerate();
    let named: Vec<_> = named.map(|(index, &term)| (format!("out{index}"), binding.condition, term)).collect();
    let exported = export(terms, &named).unwrap();
    let program = parse(&exported.to_string()).unwrap();
    assert_eq!(program.to_string(), exported.to_string());
    let outputs: Vec<_> = named.iter().map(|(name, ..)| program.find(name).unwrap()).collect();
    let environments = collecting(&program, Budget { steps: 300_000 }).ok()?;
    let tuples = environments.iter().filter_map(|environment| {
        outputs.iter().map(|var| Some(scalars(environment[var].as_ref()?).remove(0))).collect()
    });
    Some(tuples.collect())
}

fn result_values(domain: impl Domain, program: &Program) -> Option<Tuples> {
    let mut evaluator = Evaluator::new(domain);
    match &walk(program, &mut evaluator).unwrap()[program.body.result.index()] {
        Some(binding) => exported_values(evaluator.terms(), binding),
        None => Some(Tuples::new()),
    }
}

#[test]
fn the_export_of_a_program_has_its_results() {
    let mut compared = 0;
    for seed in seeds(300) {
        let program = random_program(&mut Rng::with_seed(seed));
        let _case = OnFailure(seed, &program);
        let environments = collecting(&program, Budget::default()).unwrap();
        let results = environments.iter().filter_map(|environment| environment[&program.body.result].as_ref());
        let exact: Tuples = results.map(scalars).collect();
        for exported in [result_values(Syntactic, &program), result_values(full(), &program)].into_iter().flatten() {
            assert_eq!(exported, exact);
            compared += 1;
        }
    }
    assert!(compared > seeds(300).count());
}

#[test]
fn the_export_of_an_imperative_program_allows_its_executions() {
    let mut compared = 0;
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let program = Imperative::random(&mut rng, vec![Sort::Bits(2), Sort::Bits(2), Sort::BOOL], 2);
        let _case = OnFailure(seed, &program);
        let ends: Tuples = (0..60).filter_map(|_| program.run(&mut rng, &mut |_, _, _| {})).collect();
        let (analysis, Some(end)) = Analysis::of(full(), &program) else { continue };
        let end = Binding { condition: end.at, scalars: end.variables };
        if let Some(exported) = exported_values(analysis.evaluator.terms(), &end) {
            assert_eq!(ends.difference(&exported).next(), None);
            compared += 1;
        }
    }
    assert!(compared >= seeds(200).count() / 2);
}

#[test]
fn an_input_in_a_loop_is_fresh_in_each_round_even_if_it_is_used_after_the_loop() {
    let (mut evaluator, mut fixpoint) = (Evaluator::new(Syntactic), Default::default());
    let zero = evaluator.word(2, 0);
    let round = evaluator.enter_mu(Condition::TRUE, &[(0, zero)], &mut fixpoint);
    let (previous, input) = (round.states().next().unwrap(), evaluator.unknown(Sort::Bits(2)));
    evaluator.leave_mu(round, Some((Condition::TRUE, &[input])), &mut fixpoint);
    let both = Binding { condition: Condition::TRUE, scalars: vec![input, previous] };
    assert_eq!(exported_values(evaluator.terms(), &both).unwrap().len(), 16);
}
