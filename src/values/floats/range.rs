//! Between sets of floats of any format and bounds in `f64`.

use super::Format;
use crate::laf::{FloatOp, Word};
use crate::values::bits::{Bits, Halves};

/// What a set of words holds when read as floats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatRange {
    /// Bounds on the members that are not NaN, if there are any.
    pub bounds: Option<(f64, f64)>,
    pub may_be_nan: bool,
}

/// The bounds are rounded outward.
pub fn float_range(bits: &Bits) -> FloatRange {
    let width = bits.width();
    let (extremes, may_be_nan) = match (Format::of_width(width), bits.as_word()) {
        (Some(format), _) => (format.extremes(bits), format.may_be_nan(bits)),
        (None, Some(word)) if holds(FloatOp::IsNan, word, word) => (None, true),
        (None, Some(word)) => (Some((word.unsigned(), word.unsigned())), false),
        (None, None) => return FloatRange { bounds: Some((f64::NEG_INFINITY, f64::INFINITY)), may_be_nan: true },
    };
    let bounds = extremes.map(|(least, greatest)| {
        let (least, greatest) = (Word::new(width, least), Word::new(width, greatest));
        let (lo, hi) = (to_double(least), to_double(greatest));
        (
            if holds(FloatOp::Lt, least, from_double(lo, width)) { lo.next_down() } else { lo },
            if holds(FloatOp::Lt, from_double(hi, width), greatest) { hi.next_up() } else { hi },
        )
    });
    FloatRange { bounds, may_be_nan }
}

/// The floats from `lo` to `hi`, rounded outward.
pub fn between(width: u8, lo: f64, hi: f64, may_be_nan: bool) -> Option<Bits> {
    let (lo, hi) = (lo.max(f64::NEG_INFINITY), hi.min(f64::INFINITY));
    let Some(format) = Format::of_width(width) else { return (may_be_nan || lo <= hi).then(|| Bits::top(width)) };
    let mut halves = Halves::new(width);
    if lo <= hi {
        let least = from_double(if lo == 0.0 { -0.0 } else { lo }, width);
        let greatest = from_double(if hi == 0.0 { 0.0 } else { hi }, width);
        let first = format.position(least.unsigned()) - i128::from(to_double(least) > lo);
        let last = format.position(greatest.unsigned()) + i128::from(to_double(greatest) < hi);
        format.add_positions(&mut halves, first, last);
    }
    if may_be_nan {
        format.add_nans(&mut halves);
    }
    halves.finish()
}

fn holds(predicate: FloatOp, left: Word, right: Word) -> bool {
    !predicate.apply(left, right).is_zero()
}

fn to_double(float: Word) -> f64 {
    f64::from_bits(FloatOp::Resize { width: 64 }.apply(float, float).unsigned() as u64)
}

fn from_double(double: f64, width: u8) -> Word {
    let double = Word::new(64, double.to_bits().into());
    FloatOp::Resize { width }.apply(double, double)
}
