//! The scalars of a C program: a number or a pointer, of which any bits may be uninitialised.
//!
//! The design has a Boolean for "initialised". A mask is kept instead, because setting one bit-field loads and stores
//! its uninitialised neighbours.

use super::{MemoryDomain, RegionId};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Sort, Term};

/// It stands for the number `address(base) + bits`. Only a scalar as wide as a pointer has a base other than `NUMBER`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub bits: Term,
    pub base: Term,
    /// Set for each uninitialised bit. There `bits` is arbitrary.
    pub undefined: Term,
}

impl Scalar {
    /// The base of plain numbers and absolute addresses. Its address is 0.
    pub const NUMBER: Term = RegionId::NUMBER.term();
    /// The same, with the promise that `bits` is 0. Zero takes this base when it is joined with a pointer, so that a
    /// null test can be decided by the base alone.
    pub const NULL: Term = RegionId::NULL.term();
    /// Marks bytes that no execution can read, such as those of a block that this path did not allocate.
    pub(super) const VACANT: Term = RegionId::VACANT.term();

    /// A placeholder for registers that have not been assigned.
    pub const UNASSIGNED: Scalar = Scalar { bits: Term::FALSE, base: Scalar::NUMBER, undefined: Term::TRUE };

    pub(super) fn parts(self) -> [Term; 3] {
        [self.bits, self.base, self.undefined]
    }

    pub(super) fn from_parts([bits, base, undefined]: [Term; 3]) -> Scalar {
        Scalar { bits, base, undefined }
    }

    pub fn is_vacant(self) -> bool {
        self.base == Scalar::VACANT
    }

    pub fn is_constant(self) -> bool {
        self.parts().iter().all(|part| part.is_constant())
    }
}

impl<D: Domain> MemoryDomain<D> {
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

    pub(super) fn is_wholly_uninitialized(&self, scalar: Scalar) -> bool {
        !scalar.undefined.is_inline_zero()
            && self.below.terms().as_word(scalar.undefined).is_some_and(|word| word.is_all_ones())
    }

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

    /// `size` bytes of a scalar, from the `offset`th in memory.
    pub(super) fn bytes_of(&mut self, at: Condition, scalar: Scalar, offset: u8, size: u8) -> Scalar {
        let whole = self.below.width(scalar.bits) / 8;
        if size == whole {
            return scalar;
        }
        let low = if self.big_endian { whole - offset - size } else { offset };
        self.rearrange(at, scalar, |this, term| this.below.extract(at, term, 8 * low, 8 * size))
    }

    /// The scalar made of `first` and, after it in memory, `second`.
    pub(super) fn followed_by(&mut self, at: Condition, first: Scalar, second: Scalar) -> Scalar {
        let (high, low) = if self.big_endian { (first, second) } else { (second, first) };
        let numbers = (self.numeric(at, high), self.numeric(at, low));
        let bits = self.below.op(at, Op::Concat, numbers.0, numbers.1);
        let undefined = self.below.op(at, Op::Concat, high.undefined, low.undefined);
        let vacant = high.base == Scalar::VACANT && low.base == Scalar::VACANT;
        self.recover_base(at, Scalar { bits, base: if vacant { Scalar::VACANT } else { Scalar::NUMBER }, undefined })
    }

    /// Gives zero the base `NULL`.
    pub(super) fn tag_null(&self, scalar: Scalar) -> Scalar {
        let null = scalar.base == Scalar::NUMBER && self.is_zero(scalar.bits) && self.is_zero(scalar.undefined);
        if null { Scalar { base: Scalar::NULL, ..scalar } } else { scalar }
    }

    /// Rewrites `scalar` to an equivalent that loses least when it is joined with `other`, which holds at `at`.
    pub(super) fn harmonize(&mut self, scalar: Scalar, at: Condition, other: Scalar) -> Scalar {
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
