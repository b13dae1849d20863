//! The integers with an infinity at each end.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_traits::Zero;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Bound {
    MinusInfinity,
    Finite(BigInt),
    PlusInfinity,
}

impl Bound {
    pub fn of(number: i32) -> Bound {
        Bound::Finite(number.into())
    }

    pub fn finite(&self) -> Option<&BigInt> {
        match self {
            Bound::Finite(number) => Some(number),
            _ => None,
        }
    }

    fn sign(&self) -> Ordering {
        self.cmp(&Bound::of(0))
    }

    pub fn negated(&self) -> Bound {
        match self {
            Bound::MinusInfinity => Bound::PlusInfinity,
            Bound::Finite(number) => Bound::Finite(-number),
            Bound::PlusInfinity => Bound::MinusInfinity,
        }
    }

    /// The bounds must not be opposite infinities.
    pub fn plus(&self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::Finite(a), Bound::Finite(b)) => Bound::Finite(a + b),
            (Bound::Finite(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    /// An infinite bound is never reached, so zero times it is zero.
    pub fn times(&self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::Finite(a), Bound::Finite(b)) => Bound::Finite(a * b),
            _ if self.sign().is_eq() || other.sign().is_eq() => Bound::of(0),
            _ if self.sign() == other.sign() => Bound::PlusInfinity,
            _ => Bound::MinusInfinity,
        }
    }

    /// The quotient by a positive bound, rounded towards zero.
    pub fn over(&self, divisor: &Bound) -> Bound {
        match (self, divisor) {
            (Bound::Finite(a), Bound::Finite(b)) => Bound::Finite(a / b),
            (infinite, Bound::Finite(_)) => infinite.clone(),
            _ => Bound::Finite(BigInt::zero()),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bound::MinusInfinity => f.write_str("-inf"),
            Bound::Finite(number) => number.fmt(f),
            Bound::PlusInfinity => f.write_str("+inf"),
        }
    }
}
