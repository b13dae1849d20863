//! Wrapping arithmetic, worked out for each pair of signs.

use super::modular::{gcd, quotient};
use super::{Bits, Halves, Known, Run, layout, sign_bit};
use crate::laf::{Op, Signedness, Word};

pub fn add(left: &Bits, right: &Bits) -> Option<Bits> {
    let mut sums = Halves::new(left.width);
    for (a, b) in left.run_pairs(right) {
        sums.add_wrapping(a.min.wrapping_add(b.min), a.span() + b.span(), gcd(a.stride, b.stride));
    }
    sums.finish_with(left.known.sum(right.known, false))
}

pub fn subtract(left: &Bits, right: &Bits) -> Option<Bits> {
    let mut differences = Halves::new(left.width);
    for (a, b) in left.run_pairs(right) {
        differences.add_wrapping(a.min.wrapping_sub(b.max), a.span() + b.span(), gcd(a.stride, b.stride));
    }
    differences.finish_with(left.known.sum(right.known.complement(), true))
}

/// Whether a half reads as negative, and its absolute values.
fn sign_and_magnitudes(run: Run, width: u8, signedness: Signedness) -> (bool, Run) {
    if signedness == Signedness::Signed && run.min >= sign_bit(width) {
        (true, run.moved_to(Word::mask(width) - run.max + 1))
    } else {
        (false, run)
    }
}

pub fn multiply(left: &Bits, right: &Bits) -> Option<Bits> {
    let width = left.width;
    let mut products = Halves::new(width);
    for (a, b) in left.run_pairs(right) {
        // Both readings give the same low bits, and the signed one has the smaller magnitudes.
        let (a_negative, a) = sign_and_magnitudes(a, width, Signedness::Signed);
        let (b_negative, b) = sign_and_magnitudes(b, width, Signedness::Signed);
        let start =
            if a_negative == b_negative { a.min.wrapping_mul(b.min) } else { a.max.wrapping_mul(b.max).wrapping_neg() };
        // Two products differ by a combination of these terms, none of which exceeds the span.
        let terms = [(a.stride, b.min), (a.min, b.stride), (a.stride, b.stride)];
        match product_span(a, b) {
            Some(span) => products.add_wrapping(start, span, terms.iter().fold(0, |all, (x, y)| gcd(all, x * y))),
            None => {
                let zeros = terms.map(|(x, y)| x.trailing_zeros() + y.trailing_zeros());
                products.add_aligned(start, zeros.into_iter().fold(u32::MAX, u32::min));
            }
        }
    }
    products.finish_with(scaled_known(left, right).meet(scaled_known(right, left))?)
}

fn product_span(a: Run, b: Run) -> Option<u128> {
    a.span().checked_mul(b.max)?.checked_add(a.min.checked_mul(b.span())?)
}

/// The known bits of a product, if `factor` makes it a shift.
fn scaled_known(scaled: &Bits, factor: &Bits) -> Known {
    match factor.as_word().map(Word::unsigned) {
        Some(factor) if factor.is_power_of_two() => layout::known_shifted_left(scaled, factor.trailing_zeros()),
        _ => Known::NOTHING,
    }
}

pub fn division_signedness(op: Op) -> Signedness {
    if matches!(op, Op::SDiv | Op::SRem) { Signedness::Signed } else { Signedness::Unsigned }
}

/// The four operators that divide.
pub fn divide(op: Op, left: &Bits, right: &Bits) -> Option<Bits> {
    let (width, signedness) = (left.width, division_signedness(op));
    let mut results = Halves::new(width);
    for (a, b) in left.run_pairs(&right.without(0)?) {
        let (a_negative, a) = sign_and_magnitudes(a, width, signedness);
        let (b_negative, b) = sign_and_magnitudes(b, width, signedness);
        if matches!(op, Op::SDiv | Op::UDiv) {
            results.add_signed(a_negative != b_negative, quotients(a, b));
        } else if let Some(remainders) = remainders(a, b) {
            results.add_signed(a_negative, remainders);
        }
    }
    results.finish()
}

fn quotients(a: Run, b: Run) -> Run {
    if b.is_single() { a.divided_by(b.min) } else { Run::new(quotient(a.min, b.max), quotient(a.max, b.min), 1) }
}

fn remainders(a: Run, b: Run) -> Option<Run> {
    let quotients = quotients(a, b);
    if quotients.is_single() {
        let times = quotients.min;
        let exact = Run::new(a.min - times * b.max, a.max - times * b.min, gcd(a.stride, times * b.stride));
        return exact.within(0, b.max - 1);
    }
    // Taking the divisor away at least once leaves less than half of the dividend.
    let limit = if quotients.min == 0 { a.max } else { (a.max - 1) / 2 };
    Run::congruent(0, limit.min(b.max - 1), gcd(a.stride, gcd(b.min, b.stride)), a.min)
}

/// The dividends that are congruent to one of `remainders` modulo all of `divisors`.
pub fn dividends_leaving(op: Op, remainders: &Bits, dividends: &Bits, divisors: &Bits) -> Option<Bits> {
    let (width, signedness) = (dividends.width, division_signedness(op));
    let (residue, stride) = match signedness {
        Signedness::Signed => (remainders.signed_min().unsigned_abs(), remainders.signed_stride()),
        Signedness::Unsigned => (remainders.unsigned_min(), remainders.unsigned_stride()),
    };
    let residue_negative = signedness == Signedness::Signed && remainders.signed_min() < 0;
    let magnitudes = divisors.runs().map(|run| sign_and_magnitudes(run, width, signedness).1);
    let modulus = magnitudes.fold(stride, |modulus, run| gcd(modulus, gcd(run.min, run.stride)));
    let mut congruent = Halves::new(width);
    for run in dividends.runs() {
        let (negative, run) = sign_and_magnitudes(run, width, signedness);
        let residue = if negative == residue_negative { residue } else { modulus - residue % modulus };
        if let Some(magnitudes) = Run::congruent(run.min, run.max, modulus, residue) {
            congruent.add_signed(negative, magnitudes);
        }
    }
    dividends.meet(&congruent.finish()?)
}
