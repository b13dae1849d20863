//! Binary operators and casts: their checks, and what they do to uninitialised bits and to provenance.

use super::ending::{Step, require};
use super::floats;
use super::integers::{overflowing, shift, sign_bit};
use super::machine::Machine;
use super::scalar::{Provenance, Scalar};
use crate::checks::Kind;
use crate::ir::{BinaryOp, Cast, Claims};

impl Machine<'_> {
    pub fn binary(&mut self, op: BinaryOp, left: Scalar, right: Scalar, claims: Claims) -> Step<Scalar> {
        let either_unset = left.unset | right.unset;
        let (bits, unset) = match op {
            BinaryOp::And => {
                (left.bits & right.bits, either_unset & (left.bits | left.unset) & (right.bits | right.unset))
            }
            BinaryOp::Or => (left.bits | right.bits, either_unset & !(left.bits | right.bits)),
            BinaryOp::Xor => (left.unsigned()? ^ right.unsigned()?, 0),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
                let (bits, wrapped) = overflowing(op, true, left.width, left.unsigned()?, right.unsigned()?);
                self.claim(!(wrapped && claims.no_signed_wrap), Kind::SignedOverflow)?;
                (bits, 0)
            }
            BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr => return self.shift(op, left, right.unsigned()?, claims),
            BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::UDiv | BinaryOp::URem => (divide(op, left, right)?, 0),
        };
        let provenance = match (op, left.provenance.object()) {
            // The distance between two places in one object does not depend on where it is.
            (BinaryOp::Sub, Some(object)) if right.provenance.object() == Some(object) => Provenance::Number,
            _ => left.provenance.merge(right.provenance),
        };
        Ok(Scalar::new(left.width, bits, unset, provenance))
    }

    fn shift(&mut self, op: BinaryOp, value: Scalar, amount: u128, claims: Claims) -> Step<Scalar> {
        let width = value.width;
        let in_range = amount < width.into();
        self.claim(in_range, Kind::InvalidShift)?;
        let bits = shift(op, width, value.bits, amount);
        if claims.no_signed_wrap && in_range && value.unset == 0 {
            self.claim(shift(BinaryOp::AShr, width, bits, amount) == value.bits, Kind::SignedOverflow)?;
        }
        Ok(Scalar::new(width, bits, shift(op, width, value.unset, amount), value.provenance))
    }

    pub fn cast(&mut self, cast: Cast, from: Scalar, width: u8) -> Step<Scalar> {
        let bits = match cast {
            Cast::Truncate | Cast::ZeroExtend => return Ok(from.resized(width)),
            Cast::SignExtend => return Ok(from.sign_extended(width)),
            Cast::FloatResize => floats::resize(from.width, width, from.unsigned()?),
            Cast::SignedToFloat => floats::from_integer(width, from.signed()? < 0, from.signed()?.unsigned_abs()),
            Cast::UnsignedToFloat => floats::from_integer(width, false, from.unsigned()?),
            Cast::FloatToSigned | Cast::FloatToUnsigned => {
                let converted = floats::to_integer(from.width, width, cast == Cast::FloatToSigned, from.unsigned()?);
                self.claim(converted.is_ok(), Kind::FloatConversion)?;
                converted.unwrap_or_else(|nearest| nearest)
            }
        };
        Ok(Scalar::number(width, bits))
    }
}

/// A bad division is undefined at once, in optimised code too.
fn divide(op: BinaryOp, left: Scalar, right: Scalar) -> Step<u128> {
    let (dividend, divisor) = (left.signed()?, right.signed()?);
    require(divisor != 0, Kind::DivisionByZero)?;
    if matches!(op, BinaryOp::SDiv | BinaryOp::SRem) {
        require(left.bits != sign_bit(left.width) || divisor != -1, Kind::SignedOverflow)?;
    }
    Ok(match op {
        BinaryOp::SDiv => (dividend / divisor) as u128,
        BinaryOp::SRem => (dividend % divisor) as u128,
        BinaryOp::UDiv => left.bits / right.bits,
        _ => left.bits % right.bits,
    })
}
