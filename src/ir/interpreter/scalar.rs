//! The contents of a register: bits, which of them are initialised, and the object that they came from.

use super::ending::{Step, require};
use super::integers::{mask, sign_extend};
use crate::report::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectId(pub u32);

/// Provenance. Integers and single bytes have it too, so that it survives being taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A plain number, which gives access to no object.
    Number,
    Object(ObjectId),
    /// Computed from several objects, as in an XOR-linked list. The address alone decides which one it reaches.
    Mixed,
}

impl Origin {
    pub fn merge(self, other: Origin) -> Origin {
        match (self, other) {
            (Origin::Number, only) | (only, Origin::Number) => only,
            _ if self == other => self,
            _ => Origin::Mixed,
        }
    }
}

/// `bits` and `unset` are disjoint, and zero above `width`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar {
    pub width: u8,
    pub bits: u128,
    /// The uninitialised bits.
    pub unset: u128,
    pub(super) origin: Origin,
}

impl Scalar {
    pub(super) fn new(width: u8, bits: u128, unset: u128, origin: Origin) -> Scalar {
        Scalar { width, bits: bits & !unset & mask(width), unset: unset & mask(width), origin }
    }

    pub(super) fn number(width: u8, bits: u128) -> Scalar {
        Scalar::new(width, bits, 0, Origin::Number)
    }

    pub(super) fn boolean(value: bool) -> Scalar {
        Scalar::number(1, value.into())
    }

    pub(super) fn uninitialized(width: u8) -> Scalar {
        Scalar::new(width, 0, u128::MAX, Origin::Number)
    }

    /// Uses the value, which must then be initialised.
    pub(super) fn unsigned(self) -> Step<u128> {
        require(self.unset == 0, Kind::Uninitialized)?;
        Ok(self.bits)
    }

    pub(super) fn signed(self) -> Step<i128> {
        Ok(sign_extend(self.width, self.unsigned()?))
    }

    /// As a length or an address.
    pub(super) fn size(self) -> Step<u64> {
        Ok(self.unsigned()?.try_into().unwrap_or(u64::MAX))
    }

    pub(super) fn is_true(self) -> Step<bool> {
        Ok(self.unsigned()? != 0)
    }

    /// Truncates, or extends with zeros.
    pub(super) fn resized(self, width: u8) -> Scalar {
        Scalar::new(width, self.bits, self.unset, self.origin)
    }

    pub(super) fn sign_extended(self, width: u8) -> Scalar {
        let extend = |bits| sign_extend(self.width, bits) as u128;
        Scalar::new(width, extend(self.bits), extend(self.unset), self.origin)
    }

    /// The pointer `bytes` further on, wrapping around.
    pub(super) fn advanced(self, bytes: u64) -> Scalar {
        Scalar::new(self.width, self.bits.wrapping_add(bytes.into()), self.unset, self.origin)
    }
}
