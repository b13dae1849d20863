//! Integers of 1 to 128 bits, held in the low bits of a `u128`.

use std::cmp::Ordering;

use crate::ir::{BinaryOp, Predicate};

pub fn mask(width: u8) -> u128 {
    u128::MAX >> (128 - width)
}

pub fn sign_bit(width: u8) -> u128 {
    1 << (width - 1)
}

pub fn sign_extend(width: u8, bits: u128) -> i128 {
    (bits << (128 - width)) as i128 >> (128 - width)
}

/// The wrapped result of `Add`, `Sub` or `Mul`, and whether the exact one differs.
pub fn overflowing(op: BinaryOp, signed: bool, width: u8, left: u128, right: u128) -> (u128, bool) {
    macro_rules! apply {
        ($left:expr, $right:expr) => {
            match op {
                BinaryOp::Add => $left.overflowing_add($right),
                BinaryOp::Sub => $left.overflowing_sub($right),
                _ => $left.overflowing_mul($right),
            }
        };
    }
    if signed {
        let (wide, wrapped) = apply!(sign_extend(width, left), sign_extend(width, right));
        (wide as u128 & mask(width), wrapped || sign_extend(width, wide as u128) != wide)
    } else {
        let (wide, wrapped) = apply!(left, right);
        (wide & mask(width), wrapped || wide > mask(width))
    }
}

/// Of `Add` or `Sub`.
pub fn saturating(op: BinaryOp, signed: bool, width: u8, left: u128, right: u128) -> u128 {
    match overflowing(op, signed, width, left, right) {
        (exact, false) => exact,
        _ if signed && left & sign_bit(width) != 0 => sign_bit(width),
        _ if signed => sign_bit(width) - 1,
        _ if op == BinaryOp::Add => mask(width),
        _ => 0,
    }
}

/// An amount of `width` or more moves every bit out.
pub fn shift(op: BinaryOp, width: u8, bits: u128, amount: u128) -> u128 {
    let amount = amount.min(width.into()) as u32;
    let shifted = match op {
        BinaryOp::Shl => bits.unbounded_shl(amount),
        BinaryOp::LShr => bits.unbounded_shr(amount),
        _ => sign_extend(width, bits).unbounded_shr(amount) as u128,
    };
    shifted & mask(width)
}

/// The `width` bits of `high` followed by `low` that start `skipped` bits from the top.
pub fn window(width: u8, high: u128, low: u128, skipped: u128) -> u128 {
    shift(BinaryOp::Shl, width, high, skipped) | shift(BinaryOp::LShr, width, low, u128::from(width) - skipped)
}

pub fn order(signed: bool, width: u8, left: u128, right: u128) -> Ordering {
    if signed { sign_extend(width, left).cmp(&sign_extend(width, right)) } else { left.cmp(&right) }
}

pub fn compare(predicate: Predicate, width: u8, left: u128, right: u128) -> bool {
    use Predicate::*;
    let order = order(matches!(predicate, Slt | Sle | Sgt | Sge), width, left, right);
    match predicate {
        Eq => order.is_eq(),
        Ne => order.is_ne(),
        Ult | Slt => order.is_lt(),
        Ule | Sle => order.is_le(),
        Ugt | Sgt => order.is_gt(),
        Uge | Sge => order.is_ge(),
    }
}
