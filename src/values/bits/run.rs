//! Finite arithmetic progressions of natural numbers.

use super::modular::{divide_modulo, gcd, quotient, remainder};

/// The numbers `min`, `min + stride` and so on up to `max`, which is one of them. The stride is 0 for a singleton only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub min: u128,
    pub max: u128,
    pub stride: u128,
}

impl Run {
    /// Goes from `min` as far as `limit` allows.
    pub fn new(min: u128, limit: u128, stride: u128) -> Run {
        let max = limit - remainder(limit - min, stride);
        Run { min, max, stride: if min == max { 0 } else { stride } }
    }

    pub fn single(only: u128) -> Run {
        Run { min: only, max: only, stride: 0 }
    }

    pub fn interval(min: u128, max: u128) -> Option<Run> {
        (min <= max).then(|| Run::new(min, max, 1))
    }

    /// The interval between two numbers in either order.
    pub fn spanning(a: u128, b: u128) -> Run {
        Run::new(a.min(b), a.max(b), 1)
    }

    /// The numbers in `min..=max` that differ from `residue` by a multiple of `modulus`.
    pub fn congruent(min: u128, max: u128, modulus: u128, residue: u128) -> Option<Run> {
        let first = remainder(residue, modulus);
        (first <= max).then(|| Run::new(first, max, modulus))?.within(min, max)
    }

    pub fn is_single(self) -> bool {
        self.stride == 0
    }

    pub fn span(self) -> u128 {
        self.max - self.min
    }

    /// One less than the number of members.
    pub fn steps(self) -> u128 {
        if self.is_single() { 0 } else { quotient(self.span(), self.stride) }
    }

    /// The members from the `first`th to the `last`th, counting from 0.
    pub fn slice(self, first: u128, last: u128) -> Run {
        let stride = if first == last { 0 } else { self.stride };
        Run { min: self.min + first * self.stride, max: self.min + last * self.stride, stride }
    }

    pub fn members(self) -> impl Iterator<Item = u128> {
        std::iter::successors(Some(self.min), move |&member| (member < self.max).then(|| member + self.stride))
    }

    /// The least and the greatest member, once each.
    pub fn ends(self) -> impl Iterator<Item = u128> {
        std::iter::once(self.min).chain((!self.is_single()).then_some(self.max))
    }

    /// The same progression, starting from `min`.
    pub fn moved_to(self, min: u128) -> Run {
        Run { min, max: min + self.span(), stride: self.stride }
    }

    pub fn contains(self, number: u128) -> bool {
        (self.min..=self.max).contains(&number) && remainder(number - self.min, self.stride) == 0
    }

    pub fn includes(self, other: Run) -> bool {
        self.contains(other.min) && other.max <= self.max && remainder(other.stride, self.stride) == 0
    }

    pub fn within(self, min: u128, max: u128) -> Option<Run> {
        if min <= self.min && self.max <= max {
            return Some(self);
        }
        let (min, max) = (min.max(self.min), max.min(self.max));
        if min > max {
            return None;
        }
        let first = min + remainder(self.max - min, self.stride);
        (first <= max).then(|| Run::new(first, max, self.stride))
    }

    /// Removes a number if it is at an end, or is the middle one of three.
    pub fn without(self, number: u128) -> Option<Run> {
        if number == self.min {
            self.within(number.checked_add(1)?, self.max)
        } else if number == self.max {
            self.within(self.min, number - 1)
        } else if self.contains(number) && self.steps() == 2 {
            Some(Run { stride: self.span(), ..self })
        } else {
            Some(self)
        }
    }

    pub fn join(self, other: Run) -> Run {
        let stride = gcd(gcd(self.stride, other.stride), self.min.abs_diff(other.min));
        Run { min: self.min.min(other.min), max: self.max.max(other.max), stride }
    }

    /// The exact intersection. The strides are below 2¹²⁷, as they are within a half.
    pub fn meet(self, other: Run) -> Option<Run> {
        let ours = self.within(other.min, other.max)?;
        if other.includes(ours) {
            return Some(ours);
        }
        let theirs = other.within(ours.min, ours.max)?;
        if ours.includes(theirs) {
            return Some(theirs);
        }
        if ours.is_single() || theirs.is_single() {
            return None;
        }
        // The Chinese remainder theorem gives the number of our steps to the first common member.
        let (common, gap) = (gcd(ours.stride, theirs.stride), theirs.min - ours.min);
        if remainder(gap, common) != 0 {
            return None;
        }
        let period = quotient(theirs.stride, common);
        let steps = divide_modulo(quotient(gap, common), quotient(ours.stride, common), period);
        let first = ours.min.checked_add(steps.checked_mul(ours.stride)?)?;
        (first <= theirs.max).then(|| Run::new(first, theirs.max, ours.stride.checked_mul(period).unwrap_or(0)))
    }

    /// Each member divided by `divisor`, rounded down.
    pub fn divided_by(self, divisor: u128) -> Run {
        let (min, max) = (quotient(self.min, divisor), quotient(self.max, divisor));
        let stride = if remainder(self.stride, divisor) == 0 {
            quotient(self.stride, divisor)
        } else if self.span() == self.stride {
            max - min
        } else {
            1
        };
        Run::new(min, max, stride)
    }
}
