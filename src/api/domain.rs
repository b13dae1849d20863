//! What a user of the library writes to add a domain.

use std::ops::RangeInclusive;

use crate::laf::{Op, Word};

/// An abstract value: a set of bit-vectors of one width, read as unsigned numbers. A Boolean has width 1.
///
/// A result may hold numbers that it need not, but **if it lacks one, a fault may be called proved**. Memory is gone
/// by the time a domain runs, and paths, loops and widening are handled for it.
pub trait Domain: Clone + PartialEq + 'static {
    /// What [`Check::proved_by`](super::Check::proved_by) says.
    const NAME: &'static str;

    /// Every number.
    fn any() -> Self;

    /// The members of both values.
    fn join(&self, other: &Self) -> Self;

    /// What an operation can give on members of its operands. A unary one is given its operand twice.
    fn apply(operation: Operation, left: &Self, right: &Self) -> Self;

    /// The members that lie in a range. This brings in constants, and what the built-in domains know.
    fn restrict(&self, range: RangeInclusive<u128>) -> Self;

    /// A range that holds every member, for the built-in domains to go on with. It may be empty or too wide.
    fn bounds(&self) -> RangeInclusive<u128>;
}

/// An operation on bit-vectors, which wraps around.
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub(super) op: Op,
    pub(super) widths: [u8; 2],
}

/// The operations that have a name. Shifts and masks by constants mostly come as `Extract` and `Concat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `left + right`
    Add,
    /// `left - right`
    Sub,
    /// `left * right`
    Mul,
    /// `left & right`
    And,
    /// `left | right`
    Or,
    /// `left ^ right`
    Xor,
    /// `~left`
    Not,
    /// `left << right`, which is 0 from the width on.
    ShiftLeft,
    /// Unsigned `left >> right`, which is 0 from the width on.
    ShiftRight,
    /// `left == right`
    Equal,
    /// Unsigned `left < right`
    UnsignedLess,
    /// Signed `left < right`
    SignedLess,
    /// Some bits of `left`, by the lowest of them and their count.
    Extract(u8, u8),
    /// The bits of `left`, above those of `right`.
    Concat,
}

impl Operation {
    /// `None` for an operation with no name in this version, which [`evaluate`](Self::evaluate) still computes.
    pub fn operator(self) -> Option<Operator> {
        Some(match self.op {
            Op::Add => Operator::Add,
            Op::Sub => Operator::Sub,
            Op::Mul => Operator::Mul,
            Op::And => Operator::And,
            Op::Or => Operator::Or,
            Op::Xor => Operator::Xor,
            Op::Not => Operator::Not,
            Op::Shl => Operator::ShiftLeft,
            Op::LShr => Operator::ShiftRight,
            Op::Eq => Operator::Equal,
            Op::Ult => Operator::UnsignedLess,
            Op::Slt => Operator::SignedLess,
            Op::Extract { low, width } => Operator::Extract(low, width),
            Op::Concat => Operator::Concat,
            _ => return None,
        })
    }

    /// The bits of the left and of the right operand, from 1 to 128.
    pub fn widths(self) -> [u8; 2] {
        self.widths
    }

    /// The exact result, or `None` for a division by zero. A unary operation ignores `right`.
    pub fn evaluate(self, left: u128, right: u128) -> Option<u128> {
        let left = Word::new(self.widths[0], left);
        let right = if self.op.is_unary() { left } else { Word::new(self.widths[1], right) };
        self.op.apply_to_words(left, right).map(Word::unsigned)
    }
}
