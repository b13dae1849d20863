//! The operators that give a Boolean.

use super::{Bits, sign_bit};
use crate::laf::{Op, Word};

pub fn equal(left: &Bits, right: &Bits) -> Option<Bits> {
    let surely_equal = left.as_word().is_some() && left == right;
    Bits::boolean(!surely_equal, left.meet(right).is_some())
}

pub fn equal_arguments(holds: bool, left: &Bits, right: &Bits) -> Option<(Bits, Bits)> {
    if holds {
        return left.meet(right).map(|both| (both, both));
    }
    let differing =
        |bits: &Bits, other: &Bits| other.as_word().map_or(Some(*bits), |word| bits.without(word.unsigned()));
    differing(left, right).zip(differing(right, left))
}

/// Maps words to numbers whose order is that of `Ult` or `Slt`, by flipping the sign bit for the latter.
#[derive(Clone, Copy)]
struct Order {
    flipped: u128,
}

impl Order {
    fn of(op: Op, width: u8) -> Order {
        Order { flipped: if op == Op::Slt { sign_bit(width) } else { 0 } }
    }

    fn least(self, bits: &Bits) -> u128 {
        bits.run_preferring(usize::from(self.flipped != 0)).min ^ self.flipped
    }

    fn greatest(self, bits: &Bits) -> u128 {
        bits.run_preferring(usize::from(self.flipped == 0)).max ^ self.flipped
    }

    fn clamp(self, bits: &Bits, least: u128, greatest: u128) -> Option<Bits> {
        bits.restricted(|run| {
            let kept = run.moved_to(run.min ^ self.flipped).within(least, greatest)?;
            Some(kept.moved_to(kept.min ^ self.flipped))
        })
    }

    /// The arguments for which `lower + gap <= upper`.
    fn separate(self, lower: &Bits, upper: &Bits, gap: u128) -> Option<(Bits, Bits)> {
        let lower = self.clamp(lower, 0, self.greatest(upper).checked_sub(gap)?)?;
        Some((lower, self.clamp(upper, self.least(&lower) + gap, u128::MAX)?))
    }
}

/// `Ult` or `Slt`.
pub fn less(op: Op, left: &Bits, right: &Bits) -> Option<Bits> {
    let order = Order::of(op, left.width);
    Bits::boolean(order.greatest(left) >= order.least(right), order.least(left) < order.greatest(right))
}

pub fn less_arguments(op: Op, holds: bool, left: &Bits, right: &Bits) -> Option<(Bits, Bits)> {
    let order = Order::of(op, left.width);
    if holds {
        order.separate(left, right, 1)
    } else {
        order.separate(right, left, 0).map(|(right, left)| (left, right))
    }
}

/// Once the signs are fixed, overflow is monotone in each argument, so the corners decide.
pub fn overflows(op: Op, left: &Bits, right: &Bits) -> Option<Bits> {
    let mut seen = [false; 2];
    for (a, b) in left.run_pairs(right) {
        for (a, b) in a.ends().flat_map(|a| b.ends().map(move |b| (a, b))) {
            let overflows = op.apply_to_words(Word::new(left.width, a), Word::new(left.width, b))?;
            seen[usize::from(!overflows.is_zero())] = true;
        }
    }
    Bits::boolean(seen[0], seen[1])
}
