//! Checks of the abstract values against exact execution.

mod bases;
mod floats;
mod integers;
mod lattice;
mod precision;
mod samples;
mod widening;
mod words;

use fastrand::Rng;

use super::{Value, backward, forward};
use crate::laf::{Constant, Op};

/// An abstract value and some of its members.
#[derive(Clone, Debug)]
struct Sample {
    value: Value,
    members: Vec<Constant>,
}

impl Sample {
    /// Keeps the candidates that are members.
    fn new(value: Value, candidates: impl IntoIterator<Item = Constant>) -> Sample {
        let mut members: Vec<_> = candidates.into_iter().filter(|candidate| value.contains(candidate)).collect();
        members.sort();
        members.dedup();
        Sample { value, members }
    }
}

fn join_of<'a>(members: impl IntoIterator<Item = &'a Constant>) -> Value {
    members.into_iter().fold(Value::Empty, |all, member| all.join(&Value::constant(member)))
}

fn pick<'a, T>(rng: &mut Rng, choices: &'a [T]) -> &'a T {
    &choices[rng.usize(..choices.len())]
}

/// An operator with what it gives on the members of two samples.
struct Executions<'a> {
    op: Op,
    left: &'a Value,
    right: &'a Value,
    runs: Vec<(&'a Constant, &'a Constant, Constant)>,
}

impl<'a> Executions<'a> {
    /// A unary operator ignores `right`.
    fn of(op: Op, left: &'a Sample, right: &'a Sample) -> Executions<'a> {
        let right = if op.is_unary() { left } else { right };
        let pairs = left.members.iter().flat_map(|a| right.members.iter().map(move |b| (a, b)));
        let runs = pairs.filter(|(a, b)| !op.is_unary() || a == b).filter_map(|(a, b)| Some((a, b, op.apply(a, b)?)));
        Executions { op, left: &left.value, right: &right.value, runs: runs.collect() }
    }

    fn gives_nan(&self, result: &Constant) -> bool {
        matches!((self.op, result), (Op::Float(op), Constant::Bits(word)) if op.gives_nan(*word))
    }

    fn check_forward(&self) -> Value {
        let Executions { op, left, right, runs } = self;
        let image = forward(*op, left, right);
        for (a, b, result) in runs {
            assert!(image.contains(result), "{op:?} of {a:?}, {b:?} in {left:?}, {right:?} is not in {image:?}");
        }
        if left.as_constant().is_some()
            && right.as_constant().is_some()
            && !runs.iter().any(|run| self.gives_nan(&run.2))
        {
            assert_eq!(image, join_of(runs.iter().map(|run| &run.2)), "{op:?} of {left} and {right} is not exact");
        }
        image
    }

    fn check_backward(&self, wanted: &Value) {
        let Executions { op, left, right, runs } = self;
        let (new_left, new_right) = backward(*op, wanted, left, right);
        let context = || format!("{op:?} of {left:?}, {right:?} in {wanted:?} gave {new_left:?}, {new_right:?}");
        assert!(left.includes(&new_left) && right.includes(&new_right), "grew: {}", context());
        assert_eq!(new_left.is_empty(), new_right.is_empty(), "{}", context());
        assert!(!op.is_unary() || new_left == new_right, "{}", context());
        for (a, b, result) in runs {
            let any_nan_will_do =
                || self.gives_nan(result) && wanted.as_bits().is_some_and(|bits| super::float_range(bits).may_be_nan);
            if wanted.contains(result) || any_nan_will_do() {
                assert!(new_left.contains(a) && new_right.contains(b), "lost {a:?}, {b:?}: {}", context());
            }
        }
    }

    /// Checks both directions, going back from a few of the results that did occur.
    fn check(&self, rng: &mut Rng) -> Value {
        let image = self.check_forward();
        if !self.runs.is_empty() {
            let count = rng.usize(1..=3);
            self.check_backward(&join_of((0..count).map(|_| &pick(rng, &self.runs).2)));
        }
        image
    }
}
