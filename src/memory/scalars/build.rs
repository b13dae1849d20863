//! Making scalars, and the simple questions about one.

use super::domain::ScalarDomain;
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::laf::{Condition, Sort, Term};

impl<D: Domain> ScalarDomain<D> {
    /// An initialised number.
    pub fn number(&mut self, bits: Term) -> Scalar {
        Scalar { bits, base: Scalar::NUMBER, undefined: self.below.zero_like(bits) }
    }

    pub fn constant(&mut self, width: u8, bits: u128) -> Scalar {
        let bits = self.below.word(width, bits);
        self.number(bits)
    }

    pub fn unknown(&mut self, width: u8) -> Scalar {
        let bits = self.below.unknown(Sort::Bits(width));
        self.number(bits)
    }

    pub fn any_scalar(&mut self, width: u8, may_be_uninitialized: bool) -> Scalar {
        let value = self.unknown(width);
        if may_be_uninitialized { Scalar { undefined: self.below.unknown(Sort::Bits(width)), ..value } } else { value }
    }

    pub fn uninitialized(&mut self, width: u8) -> Scalar {
        Scalar { undefined: self.below.word(width, u128::MAX), ..self.constant(width, 0) }
    }

    /// A scalar that no execution reads.
    pub fn vacant(&mut self, width: u8) -> Scalar {
        Scalar { base: Scalar::VACANT, ..self.constant(width, 0) }
    }

    pub fn pointer(&mut self, region: RegionId, offset: i128) -> Scalar {
        Scalar { base: region.term(), ..self.constant(self.pointer_width, offset as u128) }
    }

    #[inline]
    pub fn is_zero(&self, term: Term) -> bool {
        term.is_inline_zero() || self.below.terms().as_word(term).is_some_and(|word| word.is_zero())
    }

    pub(in crate::memory) fn is_wholly_uninitialized(&self, scalar: Scalar) -> bool {
        !scalar.undefined.is_inline_zero()
            && self.below.terms().as_word(scalar.undefined).is_some_and(|word| word.is_all_ones())
    }

    pub fn may_be_uninitialized(&mut self, at: Condition, value: Scalar) -> bool {
        !self.is_zero(value.undefined) && self.below.bits(at, value.undefined).is_some_and(|it| it.unsigned_max() > 0)
    }

    /// Gives zero the base `NULL`.
    pub(in crate::memory) fn tag_null(&self, scalar: Scalar) -> Scalar {
        let null = scalar.base == Scalar::NUMBER && self.is_zero(scalar.bits) && self.is_zero(scalar.undefined);
        if null { Scalar { base: Scalar::NULL, ..scalar } } else { scalar }
    }

    /// A constant as wide as a pointer.
    pub fn offset_constant(&mut self, bytes: u64) -> Term {
        self.below.word(self.pointer_width, bytes.into())
    }
}
