//! Sets of words read as IEEE 754 floats.
//!
//! Within each sign, bit patterns are ordered like magnitudes: zero, the finite numbers, infinity, then the NaNs. So
//! the two runs of a [`Bits`] are one float interval for each sign. Whenever an operator can give a NaN, its result
//! holds every NaN, since hardware differs in which it picks.
//!
//! The x87 format has invalid encodings all through its range. Only its constants are followed.

mod format;
mod range;
mod transfer;

#[cfg(test)]
pub use range::FloatRange;
pub(super) use range::between;
pub use range::float_range;
pub(super) use transfer::{backward, forward, fused_multiply_add};

use super::Bits;
use format::Format;

pub(super) fn widen(old: &Bits, next: &Bits, thresholds: impl Iterator<Item = u128> + Clone) -> Bits {
    let Some(format) = Format::of_width(old.width()) else { return old.widen_bounds(next, thresholds) };
    let limits = [0, format.infinity() - 1, format.infinity()];
    old.widen_bounds(next, thresholds.chain(limits).chain(limits.map(|limit| limit | format.sign())))
}
