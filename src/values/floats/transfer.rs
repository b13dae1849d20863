//! The transfer functions of the float operators.
//!
//! Rounding to nearest is monotone. So where the exact operator is monotone in each argument, the rounded results at
//! the corners bound all others, and no further rounding is needed.

use rustc_apfloat::Float;
use rustc_apfloat::ieee::{Double, Half, Quad, Single};

use super::Format;
use crate::laf::{FloatOp, Op, Sort, Word};
use crate::values::bits::{Bits, Halves, Run, shave_arguments};

/// The results of an operator. The NaNs stay apart, since joining them in brings every magnitude on the way to them.
struct Image {
    width: u8,
    others: Halves,
    may_be_nan: bool,
}

impl Image {
    fn new(width: u8) -> Image {
        Image { width, others: Halves::new(width), may_be_nan: false }
    }

    fn everything(width: u8) -> Image {
        let mut image = Image::new(width);
        image.others.add(Run::spanning(0, Word::mask(width)));
        image
    }

    fn add_boolean(&mut self, value: bool) {
        self.others.add(Run::single(value.into()));
    }

    /// Adds every float between the least and the greatest of the results at the corners of a class.
    fn add_corners(&mut self, format: Format, corners: impl Iterator<Item = u128>) {
        let (mut first, mut last) = (i128::MAX, i128::MIN);
        for corner in corners {
            if format.is_nan(corner) {
                self.may_be_nan = true;
            } else {
                (first, last) = (first.min(format.position(corner)), last.max(format.position(corner)));
            }
        }
        format.add_positions(&mut self.others, first, last);
    }

    fn finish(mut self) -> Option<Bits> {
        if self.may_be_nan {
            let Some(format) = Format::of_width(self.width) else { return Some(Bits::top(self.width)) };
            format.add_nans(&mut self.others);
        }
        self.others.finish()
    }

    fn overlaps(&self, result: &Bits) -> bool {
        self.may_be_nan && Format::of_width(self.width).is_none_or(|format| format.may_be_nan(result))
            || self.others.finish().is_some_and(|others| others.meet(result).is_some())
    }
}

pub fn forward(op: FloatOp, left: &Bits, right: &Bits) -> Option<Bits> {
    image(op, left, right).finish()
}

pub fn backward(op: FloatOp, result: &Bits, left: &Bits, right: &Bits) -> Option<(Bits, Bits)> {
    if result.includes(&forward(op, left, right)?) {
        return Some((*left, *right));
    }
    shave_arguments(op.is_unary(), left, right, |left, right| image(op, left, right).overlaps(result))
}

fn image(op: FloatOp, left: &Bits, right: &Bits) -> Image {
    let sort = Sort::Bits(left.width());
    let Some(Sort::Bits(width)) = Op::Float(op).result_sort(sort, sort) else {
        unreachable!("{op:?} does not apply to {sort:?}")
    };
    let mut image = Image::new(width);
    if let (Some(left), Some(right)) = (left.as_word(), right.as_word()) {
        match op.apply(left, right) {
            nan if op.gives_nan(nan) => image.may_be_nan = true,
            exact => image.others.add(Run::single(exact.unsigned())),
        }
        return image;
    }
    let at = |a: u128, b: u128| op.apply(Word::new(left.width(), a), Word::new(left.width(), b)).unsigned();
    match (op, Format::of_width(left.width()), Format::of_width(width)) {
        (FloatOp::FromInt { .. }, _, Some(target)) => {
            left.runs().for_each(|run| image.add_corners(target, run.ends().map(|end| at(end, end))));
        }
        (FloatOp::FromInt { .. } | FloatOp::Resize { .. }, _, None) | (_, None, _) => return Image::everything(width),
        (FloatOp::Resize { .. } | FloatOp::RoundToIntegral(_), Some(format), Some(target)) => {
            image.may_be_nan = format.may_be_nan(left);
            format.numbers(left).for_each(|run| image.add_corners(target, run.ends().map(|end| at(end, end))));
        }
        (FloatOp::IsNan | FloatOp::FitsInt { .. }, Some(_), _) => {
            // Within a sign, the answer changes at most once on the way from zero to the NaNs.
            left.runs().flat_map(Run::ends).for_each(|end| image.add_boolean(at(end, end) != 0));
        }
        (FloatOp::ToInt { .. }, Some(format), _) => {
            if format.may_be_nan(left) {
                image.others.add(Run::single(0));
            }
            for run in format.numbers(left) {
                let (near, far) = (at(run.min, run.min), at(run.max, run.max));
                let (least, greatest) = if run.min < format.sign() { (near, far) } else { (far, near) };
                image.others.add_wrapping(least, greatest.wrapping_sub(least) & Word::mask(width), 1);
            }
        }
        (FloatOp::Lt | FloatOp::Le | FloatOp::Eq, Some(format), _) => compare(op, format, left, right, &mut image),
        (_, Some(format), _) => {
            image.may_be_nan = format.may_be_nan(left) || format.may_be_nan(right);
            let right_classes = format.classes(right);
            for a in format.classes(left) {
                for &b in &right_classes {
                    if op == FloatOp::Rem && !(a.is_single() && b.is_single()) {
                        add_remainders(format, a, b, &mut image);
                    } else {
                        image.add_corners(format, a.ends().flat_map(|a| b.ends().map(move |b| at(a, b))));
                    }
                }
            }
        }
    }
    image
}

fn compare(op: FloatOp, format: Format, left: &Bits, right: &Bits, image: &mut Image) {
    if format.may_be_nan(left) || format.may_be_nan(right) {
        image.add_boolean(false);
    }
    let ranks = |run: Run| {
        let (near, far) = (format.rank(run.min), format.rank(run.max));
        (near.min(far), near.max(far))
    };
    for (a_min, a_max) in format.numbers(left).map(ranks) {
        for (b_min, b_max) in format.numbers(right).map(ranks) {
            let (sometimes, always) = match op {
                FloatOp::Lt => (a_min < b_max, a_max < b_min),
                FloatOp::Le => (a_min <= b_max, a_max <= b_min),
                _ => (a_min <= b_max && b_min <= a_max, a_max <= b_min && b_max <= a_min),
            };
            image.add_boolean(sometimes);
            image.add_boolean(always);
        }
    }
}

/// `fmod` keeps the sign of the dividend, does not exceed it in magnitude, and stays below the divisor.
fn add_remainders(format: Format, dividends: Run, divisors: Run, image: &mut Image) {
    let (largest, sign) = (format.magnitude(dividends.max), dividends.min & format.sign());
    if largest == format.infinity() || format.magnitude(divisors.max) == 0 {
        image.may_be_nan = true;
    } else if largest < format.magnitude(divisors.min) {
        image.others.add(dividends);
    } else {
        image.others.add(Run::spanning(sign, sign | largest.min(format.magnitude(divisors.max) - 1)));
    }
}

pub fn fused_multiply_add(a: &Bits, b: &Bits, c: &Bits) -> Option<Bits> {
    let width = a.width();
    let Some(format) = Format::of_width(width) else { return Some(Bits::top(width)) };
    let at = match width {
        16 => fused::<Half>,
        32 => fused::<Single>,
        64 => fused::<Double>,
        _ => fused::<Quad>,
    };
    let mut image = Image::new(width);
    image.may_be_nan = [a, b, c].into_iter().any(|argument| format.may_be_nan(argument));
    let (b_classes, c_classes) = (format.classes(b), format.classes(c));
    for a in format.classes(a) {
        for &b in &b_classes {
            for &c in &c_classes {
                let factors = a.ends().flat_map(|a| b.ends().map(move |b| (a, b)));
                image.add_corners(format, factors.flat_map(|(a, b)| c.ends().map(move |c| at(a, b, c))));
            }
        }
    }
    image.finish()
}

fn fused<F: Float>(a: u128, b: u128, c: u128) -> u128 {
    F::from_bits(a).mul_add(F::from_bits(b), F::from_bits(c)).value.to_bits()
}
