//! Taking scalars apart into bytes and putting them together. A pointer that comes out whole keeps its base.

use super::domain::ScalarDomain;
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};

impl<D: Domain> ScalarDomain<D> {
    /// Applies to a scalar an operation that only moves bits.
    pub fn rearrange(
        &mut self,
        at: Condition,
        scalar: Scalar,
        mut moved: impl FnMut(&mut Self, Term) -> Term,
    ) -> Scalar {
        let number = self.numeric(at, scalar);
        let (bits, undefined) = (moved(self, number), moved(self, scalar.undefined));
        let base = if scalar.base == Scalar::VACANT { Scalar::VACANT } else { Scalar::NUMBER };
        self.recover_base(at, Scalar { bits, base, undefined })
    }

    pub(in crate::memory) fn note_broken(&mut self, at: Condition, scalar: Scalar) {
        self.broken_pointers += usize::from(!self.is_number(at, scalar));
    }

    /// `size` bytes of a scalar, from the `offset`th in memory.
    pub(in crate::memory) fn bytes_of(&mut self, at: Condition, scalar: Scalar, offset: u8, size: u8) -> Scalar {
        let whole = self.below.width(scalar.bits) / 8;
        if size == whole {
            return scalar;
        }
        self.note_broken(at, scalar);
        let low = if self.big_endian { whole - offset - size } else { offset };
        self.rearrange(at, scalar, |this, term| this.below.extract(at, term, 8 * low, 8 * size))
    }

    /// The scalar made of `first` and, after it in memory, `second`.
    pub(in crate::memory) fn followed_by(&mut self, at: Condition, first: Scalar, second: Scalar) -> Scalar {
        let (high, low) = if self.big_endian { (first, second) } else { (second, first) };
        let numbers = (self.numeric(at, high), self.numeric(at, low));
        let bits = self.below.op(at, Op::Concat, numbers.0, numbers.1);
        let undefined = self.below.op(at, Op::Concat, high.undefined, low.undefined);
        let vacant = high.base == Scalar::VACANT && low.base == Scalar::VACANT;
        self.recover_base(at, Scalar { bits, base: if vacant { Scalar::VACANT } else { Scalar::NUMBER }, undefined })
    }
}
