//! From the result of an operator on words back to its arguments.

use super::bitwise::{and_argument, not};
use super::forward::few_executions;
use super::modular::{low_bits, wrapping_inverse};
use super::{Bits, Known, accumulate, arithmetic, bitwise, compare, forward, layout, shave_arguments};
use crate::laf::{Op, Word};

pub fn backward(op: Op, result: &Bits, left: &Bits, right: &Bits) -> Option<(Bits, Bits)> {
    if let Some(executions) = few_executions(op, left, right) {
        let (mut kept_left, mut kept_right) = (None, None);
        for [a, b, _] in executions.filter(|[_, _, outcome]| result.contains(outcome.unsigned())) {
            accumulate(&mut kept_left, Bits::single(a));
            accumulate(&mut kept_right, Bits::single(b));
        }
        return kept_left.zip(kept_right);
    }
    let right = &if op.divides() { right.without(0)? } else { *right };
    let possible = forward(op, left, right)?;
    if result.includes(&possible) {
        return Some((*left, *right));
    }
    by_rule(op, &result.meet(&possible)?, left, right)
}

/// The rules count on `result` lying within the forward image: it has, say, the zeros that a shift brings in.
fn by_rule(op: Op, result: &Bits, left: &Bits, right: &Bits) -> Option<(Bits, Bits)> {
    let twice = |argument: Bits| (argument, argument);
    // Where a rule only finds bits or a congruence, a search finds the bounds.
    let shaved = |left: Bits, right: Bits| {
        shave_arguments(op.is_unary(), &left, &right, |left, right| {
            forward(op, left, right).is_some_and(|possible| possible.meet(result).is_some())
        })
    };
    match op {
        Op::Add => {
            let left = left.meet(&arithmetic::subtract(result, right)?)?;
            Some((left, right.meet(&arithmetic::subtract(result, &left)?)?))
        }
        Op::Sub => {
            let left = left.meet(&arithmetic::add(result, right)?)?;
            Some((left, right.meet(&arithmetic::subtract(&left, result)?)?))
        }
        Op::Xor => {
            let left = left.meet(&bitwise::xor(result, right)?)?;
            Some((left, right.meet(&bitwise::xor(result, &left)?)?))
        }
        Op::Mul => shaved(factor(result, left, right)?, factor(result, right, left)?),
        Op::SRem | Op::URem => shaved(arithmetic::dividends_leaving(op, result, left, right)?, *right),
        Op::And => shaved(and_argument(result, left, right)?, and_argument(result, right, left)?),
        Op::Or => {
            let (result, left, right) = (not(result), not(left), not(right));
            shaved(not(&and_argument(&result, &left, &right)?), not(&and_argument(&result, &right, &left)?))
        }
        Op::Not => left.meet(&not(result)).map(twice),
        Op::Shl | Op::LShr | Op::AShr => layout::shift_arguments(op, result, left, right),
        Op::Extract { low, .. } => layout::with_field(left, low, result).map(twice),
        Op::Concat => {
            let high = left.meet(&layout::extract(result, right.width, left.width)?)?;
            Some((high, right.meet(&layout::extract(result, 0, right.width)?)?))
        }
        Op::SExt { .. } => left.meet(&layout::extract(result, 0, left.width)?).map(twice),
        Op::Eq => compare::equal_arguments(result.as_bool()?, left, right),
        Op::Ult | Op::Slt => compare::less_arguments(op, result.as_bool()?, left, right),
        Op::TrailingZeros => {
            let zeros = low_bits(result.unsigned_min() as u32);
            let ones = if result.as_word().is_some() { zeros.wrapping_add(1) & left.mask() } else { 0 };
            let aligned = left.with_known(Known { zeros, ones })?;
            shaved(aligned, aligned)
        }
        Op::SDiv | Op::UDiv | Op::Overflows(..) | Op::CountOnes | Op::LeadingZeros => shaved(*left, *right),
        Op::Float(_) => unreachable!("floats have transfer functions of their own"),
    }
}

/// The members of `argument` that give `product` when multiplied by `other`, if that is a constant.
fn factor(product: &Bits, argument: &Bits, other: &Bits) -> Option<Bits> {
    let Some(constant) = other.as_word().filter(|word| !word.is_zero()) else { return Some(*argument) };
    // The power of two in the constant shifts the high bits out, and its odd part can be undone.
    let shift = constant.unsigned().trailing_zeros() as u8;
    let width = argument.width - shift;
    let inverse = Bits::single(Word::new(width, wrapping_inverse(constant.unsigned() >> shift)));
    layout::with_field(argument, 0, &forward(Op::Mul, &layout::extract(product, shift, width)?, &inverse)?)
}
