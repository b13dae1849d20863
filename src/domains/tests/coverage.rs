//! Random LAF programs: whatever a domain says must hold in each environment of the collecting semantics.

use fastrand::Rng;

use super::{OnFailure, on_every_domain, seeds};
use crate::domains::{Binding, Domain, Evaluator, Relations, walk};
use crate::laf::{
    Budget, Condition, Constant, Datum, Environment, Op, Program, Term, Word, collecting, random_program,
};
use crate::tuning::relations::Effort;

/// How many environments of a program are questioned in depth.
const PROBES: usize = 4;

/// The variables that are not ⊥ in an environment: the condition of each, and its scalars with their exact values.
type Live = Vec<(Condition, Vec<(Term, Constant)>)>;

pub fn scalars(datum: &Datum) -> Vec<Constant> {
    match datum {
        Datum::Scalar(constant) => vec![constant.clone()],
        Datum::Tuple(members) => members.iter().flat_map(scalars).collect(),
    }
}

fn live(name: &str, bindings: &[Option<Binding>], environment: &Environment) -> Live {
    let pair = |(var, datum): (&crate::laf::Var, &Option<Datum>)| {
        let exact = scalars(datum.as_ref()?);
        let binding = bindings[var.index()].as_ref().unwrap_or_else(|| panic!("{name} takes {var:?} for dead"));
        assert_eq!(binding.scalars.len(), exact.len());
        Some((binding.condition, binding.scalars.iter().copied().zip(exact).collect()))
    };
    environment.iter().filter_map(pair).collect()
}

fn assert_covered<D: Domain>(name: &str, evaluator: &mut Evaluator<D>, at: Condition, known: &[(Term, Constant)]) {
    for (term, exact) in known {
        let value = evaluator.value(at, *term);
        assert!(value.contains(exact), "{name}: {term:?} is {exact} under {at:?}, but its value is {value}");
    }
}

/// Assumes more and more of what is true in one environment. No query may ever rule that environment out.
fn probe<D: Domain>(name: &str, evaluator: &mut Evaluator<D>, mut live: Live, rng: &mut Rng) {
    rng.shuffle(&mut live);
    let (mut at, mut known) = (Condition::TRUE, Vec::new());
    for (condition, scalars) in live.into_iter().take(12) {
        at = evaluator.conjoin(at, condition).unwrap_or_else(|| panic!("{name} refutes a true conjunction"));
        known.extend(scalars);
        let (term, exact) = rng.choice(&known).unwrap().clone();
        let sharp = evaluator.sharpen(at, term);
        assert!(sharp.contains(&exact), "{name}: {term:?} is {exact}, but it was sharpened to {sharp}");

        let peers: Vec<_> = known.iter().filter(|(_, other)| other.sort() == exact.sort()).collect();
        let (other, other_exact) = if rng.bool() {
            peers[rng.usize(..peers.len())].clone()
        } else {
            let word = Word::new(evaluator.width(term), rng.u128(..));
            (evaluator.arena.terms.word(word), Constant::Bits(word))
        };
        let op = rng.choice([Op::Eq, Op::Ult, Op::Slt]).unwrap();
        let truth = op.apply(&exact, &other_exact) == Some(Constant::from_bool(true));
        let test = evaluator.op(at, op, term, other);
        assert_ne!(evaluator.decide(at, test), Some(!truth), "{name} decides {op:?}({term:?}, {other:?}) wrongly");
        let falsehood = if truth { evaluator.not(at, test) } else { test };
        assert_eq!(evaluator.prove(at, falsehood), None, "{name} proves {op:?}({term:?}, {other:?}) wrongly");
        assert_eq!(evaluator.prove(at, Term::FALSE), None, "{name} takes a true condition for false");
        if name == "full" {
            let is_proved = Relations::new(evaluator, Effort::STANDARD).proves(at, falsehood);
            assert!(!is_proved, "relations prove {op:?}({term:?}, {other:?}) wrongly");
        }
        if rng.bool() {
            at = evaluator.assume(at, test, truth).unwrap_or_else(|| panic!("{name} refutes a true assumption"));
        }
        assert_covered(name, evaluator, at, &known);
    }
}

fn covers<D: Domain>(name: &str, domain: &dyn Fn() -> D, program: &Program, exact: &[Environment], rng: &mut Rng) {
    let mut evaluator = Evaluator::new(domain());
    let bindings = walk(program, &mut evaluator).unwrap();
    for environment in exact {
        for (at, known) in live(name, &bindings, environment) {
            assert_covered(name, &mut evaluator, at, &known);
        }
    }
    let checkpoint = evaluator.checkpoint();
    for _ in 0..PROBES {
        probe(name, &mut evaluator, live(name, &bindings, rng.choice(exact).unwrap()), rng);
        if rng.bool() {
            evaluator.roll_back(&checkpoint);
        }
    }
}

fn case(seed: u64) -> (Program, Vec<Environment>, Rng) {
    let mut rng = Rng::with_seed(seed);
    let program = random_program(&mut rng);
    let exact = collecting(&program, Budget::default()).unwrap().into_iter().collect();
    (program, exact, rng)
}

#[test]
fn every_domain_covers_the_collecting_semantics_and_proves_nothing_false() {
    for seed in seeds(600) {
        let (program, exact, mut rng) = case(seed);
        let _case = OnFailure(seed, &program);
        on_every_domain!(covers(&program, &exact, &mut rng));
    }
}

fn forgets<D: Domain>(name: &str, domain: &dyn Fn() -> D, program: &Program, exact: &[Environment], rng: &mut Rng) {
    let [untouched, restored] = [false, true].map(|detour| {
        let mut evaluator = Evaluator::new(domain());
        let bindings = walk(program, &mut evaluator).unwrap();
        if detour {
            let checkpoint = evaluator.checkpoint();
            probe(name, &mut evaluator, live(name, &bindings, rng.choice(exact).unwrap()), rng);
            walk(program, &mut evaluator).unwrap();
            evaluator.roll_back(&checkpoint);
        }
        let mut answers = vec![format!("{:?}", evaluator.terms().mark())];
        for Binding { condition, scalars } in bindings.into_iter().flatten() {
            answers.extend(scalars.into_iter().map(|term| evaluator.value(condition, term).to_string()));
        }
        answers
    });
    assert_eq!(untouched, restored, "{name}");
}

#[test]
fn rolling_back_restores_every_answer() {
    for seed in seeds(200) {
        let (program, exact, mut rng) = case(seed);
        let _case = OnFailure(seed, &program);
        on_every_domain!(forgets(&program, &exact, &mut rng));
    }
}
