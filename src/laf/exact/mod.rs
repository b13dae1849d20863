//! The exact meaning of a program, by enumeration: the oracle against which the domains are tested.
//!
//! The two semantics share what is here (data, the members of a sort, the budget) and the scalar operators. Each has
//! its own rules for ⊥, choice and loops, so that their agreement means something.

mod collecting;
mod small_step;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use collecting::collecting;
pub use small_step::small_step;

use super::{Constant, FloatOp, Op, Shape, Sort, Var, Variable, Word};

/// The widest `unknown` that is enumerated.
const MAX_UNKNOWN_BITS: u64 = 16;
const MAX_INTEGER_BITS: u64 = 4096;

/// A member of a sort. Tuples are strict, so none holds ⊥.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Datum {
    Scalar(Constant),
    Tuple(Vec<Datum>),
}

/// The paper's Γ. `None` is ⊥.
pub type Environment = BTreeMap<Var, Option<Datum>>;

/// A step computes or copies one scalar, so a budget bounds both time and memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    pub steps: u64,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { steps: 5_000_000 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ExactError {
    #[error("`{name}` is an unknown of sort {sort}, and only sorts of up to {MAX_UNKNOWN_BITS} bits can be enumerated")]
    TooManyValues { name: String, sort: Shape },
    #[error("the program has too many executions to enumerate in {} steps", .0.steps)]
    BudgetSpent(Budget),
    #[error("an integer grew past {MAX_INTEGER_BITS} bits")]
    HugeInteger,
}

/// Does the work that both semantics need, and charges it to the budget.
struct Meter {
    budget: Budget,
    spent: u64,
}

impl Meter {
    fn new(budget: Budget) -> Meter {
        Meter { budget, spent: 0 }
    }

    fn spend(&mut self, steps: u64) -> Result<(), ExactError> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.budget.steps { Err(ExactError::BudgetSpent(self.budget)) } else { Ok(()) }
    }

    fn pay_for(&mut self, value: Option<&Datum>) -> Result<(), ExactError> {
        self.spend(value.map_or(1, weight))
    }

    fn copy(&mut self, environment: &Environment) -> Result<Environment, ExactError> {
        // However small the map, its first node has room for about this many values.
        self.spend(10)?;
        environment.values().try_for_each(|value| self.pay_for(value.as_ref()))?;
        Ok(environment.clone())
    }

    fn apply(&mut self, op: Op, left: &Constant, right: &Constant) -> Result<Option<Datum>, ExactError> {
        self.spend(match (op, left) {
            // `fmod` loops over the difference of the exponents.
            (Op::Float(FloatOp::Rem), Constant::Bits(word)) => u64::from(word.width()).pow(3) / 100,
            (_, Constant::Int(integer)) => integer.bits() / 64,
            _ => 0,
        })?;
        match op.apply(left, right) {
            Some(Constant::Int(integer)) if integer.bits() > MAX_INTEGER_BITS => Err(ExactError::HugeInteger),
            result => Ok(result.map(Datum::Scalar)),
        }
    }

    fn members(&mut self, unknown: &Variable) -> Result<Vec<Datum>, ExactError> {
        let too_many = || ExactError::TooManyValues { name: unknown.name.clone(), sort: unknown.sort.clone() };
        let bits = bits(&unknown.sort).filter(|&bits| bits <= MAX_UNKNOWN_BITS).ok_or_else(too_many)?;
        (0..1 << bits)
            .map(|mut code| {
                let member = decode(&unknown.sort, &mut code);
                self.pay_for(Some(&member)).map(|()| member)
            })
            .collect()
    }
}

fn weight(datum: &Datum) -> u64 {
    match datum {
        Datum::Scalar(Constant::Int(integer)) => 1 + integer.bits() / 64,
        Datum::Scalar(_) => 1,
        Datum::Tuple(components) => 1 + components.iter().map(weight).sum::<u64>(),
    }
}

/// How many bits tell the members of a sort apart, if it is finite.
fn bits(sort: &Shape) -> Option<u64> {
    match sort {
        Shape::Scalar(Sort::Bits(width)) => Some((*width).into()),
        Shape::Scalar(Sort::Int | Sort::Base) => None,
        Shape::Tuple(components) => components.iter().map(bits).sum(),
    }
}

/// Takes a member of a small sort from the low bits of `code`.
fn decode(sort: &Shape, code: &mut u128) -> Datum {
    match sort {
        Shape::Scalar(Sort::Bits(width)) => {
            let word = Word::new(*width, *code);
            *code >>= width;
            Datum::Scalar(Constant::Bits(word))
        }
        Shape::Scalar(infinite) => unreachable!("{infinite} is not enumerated"),
        Shape::Tuple(components) => Datum::Tuple(components.iter().map(|sort| decode(sort, code)).collect()),
    }
}
