//! The join of scalars, where two paths meet.

use super::domain::ScalarDomain;
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::laf::{Condition, Term};

impl<D: Domain> ScalarDomain<D> {
    /// Rewrites `scalar` to an equivalent that loses least when it is joined with `other`, which holds at `at`.
    pub(in crate::memory) fn harmonize(&mut self, scalar: Scalar, at: Condition, other: Scalar) -> Scalar {
        let vacant = scalar.base == Scalar::VACANT;
        if other.base == Scalar::VACANT {
            scalar
        } else if vacant || self.is_wholly_uninitialized(scalar) {
            let [bits, base, undefined] = other.parts().map(|part| self.below.stand_in(at, part));
            let bits = if base == Scalar::NULL { self.below.zero_like(bits) } else { bits };
            Scalar { bits, base, undefined: if vacant { undefined } else { scalar.undefined } }
        } else if other.base != Scalar::NUMBER {
            self.tag_null(scalar)
        } else {
            scalar
        }
    }

    /// Joins two paths, and gives a scalar for each pair.
    pub fn nondet(&mut self, arms: [Condition; 2], pairs: &[[Scalar; 2]]) -> (Condition, Vec<Scalar>) {
        let mut pairs = pairs.to_vec();
        // One side at a time, as the domain below is quickest when it stays at one condition.
        for side in [0, 1] {
            for pair in pairs.iter_mut().filter(|pair| pair[0] != pair[1]) {
                pair[side] = self.harmonize(pair[side], arms[1 - side], pair[1 - side]);
            }
        }
        let parts = |&[a, b]: &[Scalar; 2]| [[a.bits, b.bits], [a.base, b.base], [a.undefined, b.undefined]];
        let (condition, terms) = self.below.nondet(arms, pairs.iter().map(parts).collect::<Vec<_>>().as_flattened());
        (condition, terms.chunks(3).map(|parts| Scalar::from_parts([parts[0], parts[1], parts[2]])).collect())
    }

    pub fn select(&mut self, at: Condition, boolean: Term, then: Scalar, otherwise: Scalar) -> Scalar {
        if then == otherwise {
            return then;
        }
        match [true, false].map(|value| self.below.assume(at, boolean, value)) {
            [Some(first), Some(second)] => self.nondet([first, second], &[[then, otherwise]]).1[0],
            [Some(_), None] => then,
            [None, _] => otherwise,
        }
    }
}
