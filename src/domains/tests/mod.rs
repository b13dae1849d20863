//! Every domain against exact execution.

mod coverage;
mod exported;
pub mod expressions;
mod figures;
mod precision;
mod structured;

use std::fmt::Display;
use std::ops::Range;

pub use self::coverage::scalars;
use super::{Binding, Domain, Evaluator, Limit, Stack, stack, walk};
use crate::laf::{Condition, Program, Term};

/// `usual` seeds, or those of `LAF_SEEDS=FIRST..END` for a longer search or a single failure.
pub fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("LAF_SEEDS") else { return 0..usual };
    let parsed = range.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    parsed.expect("LAF_SEEDS is FIRST..END")
}

/// Prints the case under test if a panic unwinds past it.
pub struct OnFailure<'a>(pub u64, pub &'a dyn Display);

impl Drop for OnFailure<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}:\n{}", self.0, self.1);
        }
    }
}

pub fn full() -> Stack<'static> {
    stack(Limit::UNLIMITED)
}

/// Runs a generic check, with its other arguments, on each domain in turn.
macro_rules! on_every_domain {
    ($check:ident($($argument:expr),*)) => {{
        use $crate::domains::{Limit, NonRelational, Product, Propagation, Rewriting, Syntactic};
        let propagation = |limit| Propagation::new(Limit(limit));
        $check("non-relational", &NonRelational::default, $($argument),*);
        $check("rewriting", &|| Rewriting(Syntactic), $($argument),*);
        for limit in [0, 1, 2, 3, u32::MAX] {
            $check(&format!("propagation {}", Limit(limit)), &|| propagation(limit), $($argument),*);
        }
        $check("product", &|| Rewriting(Product(NonRelational::default(), propagation(u32::MAX))), $($argument),*);
        $check("full", &$crate::domains::tests::full, $($argument),*);
    }};
}
use on_every_domain;

/// A program that a domain has evaluated, to be asked about by name.
pub struct Evaluated<'a, D> {
    program: &'a Program,
    pub evaluator: Evaluator<D>,
    bindings: Vec<Option<Binding>>,
}

impl<'a, D: Domain> Evaluated<'a, D> {
    pub fn new(domain: D, program: &'a Program) -> Self {
        let mut evaluator = Evaluator::new(domain);
        let bindings = walk(program, &mut evaluator).unwrap();
        Evaluated { program, evaluator, bindings }
    }

    pub fn scalar(&self, name: &str) -> (Condition, Term) {
        let binding = self.bindings[self.program.find(name).unwrap().index()].as_ref().unwrap();
        (binding.condition, binding.scalars[0])
    }

    fn value(&mut self, name: &str) -> String {
        self.value_given(name, &[])
    }

    /// The values of a variable where each of some Booleans has the given value.
    fn value_given(&mut self, name: &str, literals: &[(&str, bool)]) -> String {
        let (mut at, term) = self.scalar(name);
        for &(boolean, value) in literals {
            at = self.evaluator.assume(at, self.scalar(boolean).1, value).unwrap();
        }
        self.evaluator.sharpen(at, term).to_string()
    }

    fn prover(&mut self, name: &str) -> Option<&'static str> {
        let (at, goal) = self.scalar(name);
        self.evaluator.prove(at, goal)
    }
}
