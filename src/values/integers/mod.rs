//! Sets of mathematical integers: an interval and a congruence.
//!
//! Invariant: finite bounds are members. A singleton has modulus 0 and is its own residue; otherwise the residue is in
//! `0..modulus`. Equal sets therefore compare equal.

mod bound;
mod transfer;

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use crate::tuning::values::INTEGER_BITS;

pub(super) use transfer::{backward, forward};

use super::bits::coarser_stride;
use crate::laf::Constant;
use bound::Bound;

/// A non-empty set of integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integers {
    min: Bound,
    max: Bound,
    modulus: BigInt,
    residue: BigInt,
}

impl Integers {
    /// The least and the greatest member, where there is one.
    pub fn bounds(&self) -> [Option<&BigInt>; 2] {
        [self.min.finite(), self.max.finite()]
    }

    pub(super) fn top() -> Integers {
        Integers {
            min: Bound::MinusInfinity,
            max: Bound::PlusInfinity,
            modulus: BigInt::one(),
            residue: BigInt::zero(),
        }
    }

    pub(super) fn single(only: BigInt) -> Integers {
        let bound = Bound::Finite(only.clone());
        Integers { min: bound.clone(), max: bound, modulus: BigInt::zero(), residue: only }
    }

    /// The integers from `min` to `max` that differ from `residue` by a multiple of `modulus`, which is not negative.
    fn new(mut min: Bound, mut max: Bound, modulus: BigInt, residue: &BigInt) -> Option<Integers> {
        if modulus.is_zero() {
            let only = Integers::single(residue.clone());
            return (min <= only.min && only.max <= max).then_some(only);
        }
        if let Bound::Finite(min) = &mut min {
            *min += (residue - &*min).mod_floor(&modulus);
        }
        if let Bound::Finite(max) = &mut max {
            *max -= (&*max - residue).mod_floor(&modulus);
        }
        if min == max {
            return min.finite().cloned().map(Integers::single);
        }
        (min < max).then(|| Integers { min, max, residue: residue.mod_floor(&modulus), modulus })
    }

    fn interval(min: Bound, max: Bound) -> Option<Integers> {
        Integers::new(min, max, BigInt::one(), &BigInt::zero())
    }

    fn within(&self, min: &Bound, max: &Bound) -> Option<Integers> {
        Integers::new(min.max(&self.min).clone(), max.min(&self.max).clone(), self.modulus.clone(), &self.residue)
    }

    /// Forgets the parts that have grown too long.
    fn shortened(self) -> Option<Integers> {
        let is_long = |number: &BigInt| number.bits() > INTEGER_BITS;
        let min = if self.min.finite().is_some_and(is_long) { Bound::MinusInfinity } else { self.min };
        let max = if self.max.finite().is_some_and(is_long) { Bound::PlusInfinity } else { self.max };
        let modulus = if is_long(&self.modulus) || is_long(&self.residue) { BigInt::one() } else { self.modulus };
        Integers::new(min, max, modulus, &self.residue)
    }

    pub(super) fn as_single(&self) -> Option<&BigInt> {
        self.modulus.is_zero().then_some(&self.residue)
    }

    pub(super) fn any_member(&self) -> BigInt {
        self.min.finite().or(self.max.finite()).unwrap_or(&self.residue).clone()
    }

    pub(super) fn contains(&self, number: &BigInt) -> bool {
        self.includes(&Integers::single(number.clone()))
    }

    pub(super) fn includes(&self, other: &Integers) -> bool {
        self.min <= other.min && other.max <= self.max && self.common_modulus(other) == self.modulus
    }

    fn common_modulus(&self, other: &Integers) -> BigInt {
        self.modulus.gcd(&other.modulus).gcd(&(&self.residue - &other.residue))
    }

    pub(super) fn join(&self, other: &Integers) -> Integers {
        let modulus = self.common_modulus(other);
        let residue = if modulus.is_zero() { self.residue.clone() } else { self.residue.mod_floor(&modulus) };
        let (min, max) = ((&self.min).min(&other.min).clone(), (&self.max).max(&other.max).clone());
        Integers { min, max, modulus, residue }
    }

    pub(super) fn meet(&self, other: &Integers) -> Option<Integers> {
        if self.modulus.is_zero() || other.modulus.is_zero() {
            let (single, set) = if self.modulus.is_zero() { (self, other) } else { (other, self) };
            return set.includes(single).then(|| single.clone());
        }
        // The Chinese remainder theorem.
        let bezout = self.modulus.extended_gcd(&other.modulus);
        let (steps, rest) = (&other.residue - &self.residue).div_rem(&bezout.gcd);
        if !rest.is_zero() {
            return None;
        }
        let residue = &self.residue + &self.modulus * bezout.x * steps;
        let (min, max) = ((&self.min).max(&other.min).clone(), (&self.max).min(&other.max).clone());
        Integers::new(min, max, &self.modulus / bezout.gcd * &other.modulus, &residue)
    }

    pub(super) fn widen(&self, next: &Integers, thresholds: &[Constant]) -> Integers {
        let joined = self.join(next);
        let given = thresholds.iter().filter_map(|threshold| match threshold {
            Constant::Int(number) => Some(Bound::Finite(number.clone())),
            _ => None,
        });
        let stops = given.chain([Bound::of(0), Bound::of(-1)]);
        let min = if joined.min == self.min {
            self.min.clone()
        } else {
            stops.clone().filter(|stop| *stop <= joined.min).fold(Bound::MinusInfinity, Bound::max)
        };
        let max = if joined.max == self.max {
            self.max.clone()
        } else {
            stops.filter(|stop| *stop >= joined.max).fold(Bound::PlusInfinity, Bound::min)
        };
        let modulus = if self.modulus.is_zero() || joined.modulus == self.modulus {
            joined.modulus.clone()
        } else {
            joined.modulus.to_u128().map_or(1, coarser_stride).into()
        };
        Integers::new(min, max, modulus, &joined.residue).unwrap_or(joined)
    }
}

impl fmt::Display for Integers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Integers { min, max, modulus, residue } = self;
        match (modulus.to_u8(), min.finite().or(max.finite())) {
            (Some(0), _) => write!(f, "{residue}"),
            (Some(1), None) => f.write_str("any"),
            (Some(1), _) => write!(f, "[{min}, {max}]"),
            (_, None) => write!(f, "{residue} mod {modulus}"),
            _ => write!(f, "[{min}, {max}] step {modulus}"),
        }
    }
}
