//! Linear forms over the integers. An operation whose numbers leave 128 bits gives `None`.

use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

pub type Variable = usize;

/// `constant + Σ coefficient × variable`. As a constraint it says that this is at most zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// Ascending by variable, and no coefficient is zero.
    pub parts: SmallVec<[(Variable, i128); 3]>,
    pub constant: i128,
}

/// Keeps the one number out that cannot be negated.
fn negatable(number: Option<i128>) -> Option<i128> {
    number.filter(|&number| number != i128::MIN)
}

impl Linear {
    pub fn constant(constant: i128) -> Linear {
        Linear { parts: SmallVec::new(), constant }
    }

    /// The constraint that nothing meets.
    pub fn contradiction() -> Linear {
        Linear::constant(1)
    }

    pub fn variable(variable: Variable) -> Linear {
        Linear { parts: smallvec![(variable, 1)], constant: 0 }
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.parts.iter().map(|part| part.0)
    }

    pub fn coefficient(&self, variable: Variable) -> i128 {
        self.parts.iter().find(|part| part.0 == variable).map_or(0, |part| part.1)
    }

    /// `own × self + factor × other`.
    pub fn combined(&self, own: i128, factor: i128, other: &Linear) -> Option<Linear> {
        let sum = |left: i128, right: i128| negatable(left.checked_mul(own)?.checked_add(right.checked_mul(factor)?));
        let (mut left, mut right, mut parts) = (&self.parts[..], &other.parts[..], SmallVec::new());
        while let Some(variable) = left.first().into_iter().chain(right.first()).map(|part| part.0).min() {
            let take = |side: &mut &[(Variable, i128)]| match side.split_first() {
                Some((&(first, coefficient), rest)) if first == variable => {
                    *side = rest;
                    coefficient
                }
                _ => 0,
            };
            let coefficient = sum(take(&mut left), take(&mut right))?;
            parts.extend((coefficient != 0).then_some((variable, coefficient)));
        }
        Some(Linear { parts, constant: sum(self.constant, other.constant)? })
    }

    pub fn plus(&self, other: &Linear) -> Option<Linear> {
        self.combined(1, 1, other)
    }

    pub fn minus(&self, other: &Linear) -> Option<Linear> {
        self.combined(1, -1, other)
    }

    pub fn times(&self, factor: i128) -> Option<Linear> {
        self.combined(factor, 0, &Linear::default())
    }

    pub fn offset(&self, by: i128) -> Option<Linear> {
        Some(Linear { parts: self.parts.clone(), constant: negatable(self.constant.checked_add(by))? })
    }

    pub fn negated(&self) -> Linear {
        let parts = self.parts.iter().map(|&(variable, coefficient)| (variable, -coefficient)).collect();
        Linear { parts, constant: -self.constant }
    }

    /// The form with each variable replaced.
    pub fn instantiated(&self, values: &[Linear]) -> Option<Linear> {
        let add =
            |sum: Linear, &(variable, coefficient): &(Variable, i128)| sum.combined(1, coefficient, &values[variable]);
        self.parts.iter().try_fold(Linear::constant(self.constant), add)
    }

    /// The greatest common divisor of the coefficients, or 1 if there are none.
    pub fn content(&self) -> i128 {
        if self.parts.iter().any(|part| part.1.abs() == 1) {
            return 1;
        }
        self.parts.iter().fold(0, |divisor, part| part.1.gcd(&divisor)).max(1)
    }

    /// Divides by a divisor of all the coefficients. The constant is rounded up, so a constraint keeps its integer points.
    pub fn divided(mut self, divisor: i128) -> Linear {
        if divisor > 1 {
            self.parts.iter_mut().for_each(|part| part.1 /= divisor);
            self.constant = Integer::div_ceil(&self.constant, &divisor);
        }
        self
    }
}
