//! The scalars of a C program: a number or a pointer, of which any bits may be uninitialised.
//!
//! Uninitialised bits are a mask and not one Boolean, because setting one bit-field loads and stores its neighbours.

use super::region_info::RegionId;
use crate::laf::Term;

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
    pub(in crate::memory) const VACANT: Term = RegionId::VACANT.term();

    /// A placeholder for registers that have not been assigned.
    pub const UNASSIGNED: Scalar = Scalar { bits: Term::FALSE, base: Scalar::NUMBER, undefined: Term::TRUE };

    pub(in crate::memory) fn parts(self) -> [Term; 3] {
        [self.bits, self.base, self.undefined]
    }

    pub(in crate::memory) fn from_parts([bits, base, undefined]: [Term; 3]) -> Scalar {
        Scalar { bits, base, undefined }
    }

    pub fn is_vacant(self) -> bool {
        self.base == Scalar::VACANT
    }

    pub fn is_constant(self) -> bool {
        self.parts().iter().all(|part| part.is_constant())
    }
}
