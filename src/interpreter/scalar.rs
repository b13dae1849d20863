//! The contents of a register: bits, which of them are initialised, and the object that they came from.

use super::ending::{Step, require};
use super::integers::{mask, sign_extend};
use crate::checks::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(pub u32);

/// The object that a value was computed from. Integers and bytes have it too, so it survives being taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Provenance {
    /// A plain number, which gives access to no object.
    Number,
    Object(ObjectId),
    /// Made from an array member of the object. The number stands for its bounds.
    Member(ObjectId, u32),
    /// Computed from several objects, as in an XOR-linked list. The address alone decides which one it reaches.
    Mixed,
}

impl Provenance {
    pub fn object(self) -> Option<ObjectId> {
        if let Provenance::Object(id) | Provenance::Member(id, _) = self { Some(id) } else { None }
    }

    pub fn merge(self, other: Provenance) -> Provenance {
        match (self, other) {
            (Provenance::Number, only) | (only, Provenance::Number) => only,
            _ if self == other => self,
            _ => self.object().filter(|&id| other.object() == Some(id)).map_or(Provenance::Mixed, Provenance::Object),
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
    pub(super) provenance: Provenance,
}

impl Scalar {
    pub(super) fn new(width: u8, bits: u128, unset: u128, provenance: Provenance) -> Scalar {
        Scalar { width, bits: bits & !unset & mask(width), unset: unset & mask(width), provenance }
    }

    pub(super) fn number(width: u8, bits: u128) -> Scalar {
        Scalar::new(width, bits, 0, Provenance::Number)
    }

    pub(super) fn boolean(value: bool) -> Scalar {
        Scalar::number(1, value.into())
    }

    pub(super) fn uninitialized(width: u8) -> Scalar {
        Scalar::new(width, 0, u128::MAX, Provenance::Number)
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
        Scalar::new(width, self.bits, self.unset, self.provenance)
    }

    pub(super) fn sign_extended(self, width: u8) -> Scalar {
        let extend = |bits| sign_extend(self.width, bits) as u128;
        Scalar::new(width, extend(self.bits), extend(self.unset), self.provenance)
    }

    /// The pointer `bytes` further on, wrapping around.
    pub(super) fn advanced(self, bytes: u64) -> Scalar {
        Scalar::new(self.width, self.bits.wrapping_add(bytes.into()), self.unset, self.provenance)
    }
}
