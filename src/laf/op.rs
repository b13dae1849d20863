//! The operators of the scalar theories and their exact meaning.
//!
//! An operator takes one or two arguments. Division by zero gives ⊥, which is `None` here.

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Constant, FloatOp, MAX_WIDTH, Sort, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signedness {
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
}

/// Integers have `Add`, `Sub`, `Mul`, `SDiv`, `SRem`, `Eq` and `Slt`. Bit-vectors have all, and wrap around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// A tag of its own makes two quick to compare.
#[repr(u8)]
pub enum Op {
    Add,
    Sub,
    Mul,
    /// Rounds towards zero, as in C.
    SDiv,
    SRem,
    UDiv,
    URem,
    And,
    Or,
    Xor,
    Not,
    /// A shift by the width or more moves every bit out.
    Shl,
    LShr,
    AShr,
    Eq,
    Ult,
    Slt,
    Extract {
        low: u8,
        width: u8,
    },
    /// The first argument gives the high bits. Zero extension is a `Concat` with zero.
    Concat,
    SExt {
        width: u8,
    },
    /// Whether the exact result differs from the wrapped one.
    Overflows(Arithmetic, Signedness),
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    Float(FloatOp),
}

impl Arithmetic {
    pub fn wrapping(self) -> Op {
        match self {
            Arithmetic::Add => Op::Add,
            Arithmetic::Sub => Op::Sub,
            Arithmetic::Mul => Op::Mul,
        }
    }
}

impl Op {
    pub fn is_unary(self) -> bool {
        match self {
            Op::Not | Op::Extract { .. } | Op::SExt { .. } => true,
            Op::CountOnes | Op::LeadingZeros | Op::TrailingZeros => true,
            Op::Float(op) => op.is_unary(),
            _ => false,
        }
    }

    pub fn is_commutative(self) -> bool {
        matches!(self, Op::Add | Op::Mul | Op::And | Op::Or | Op::Xor | Op::Eq)
            || matches!(self, Op::Overflows(Arithmetic::Add | Arithmetic::Mul, _))
    }

    /// Whether a zero second argument gives ⊥.
    pub fn divides(self) -> bool {
        matches!(self, Op::SDiv | Op::SRem | Op::UDiv | Op::URem)
    }

    /// The sort of the result, or `None` if the arguments do not suit. Here and in the other methods, a unary
    /// operator is given its argument twice.
    pub fn result_sort(self, left: Sort, right: Sort) -> Option<Sort> {
        match (self, left, right) {
            (Op::Concat, Sort::Bits(high), Sort::Bits(low)) => {
                high.checked_add(low).filter(|&width| width <= MAX_WIDTH).map(Sort::Bits)
            }
            _ if left != right => None,
            (Op::Eq, ..) | (Op::Slt, Sort::Int, _) => Some(Sort::BOOL),
            (Op::Add | Op::Sub | Op::Mul | Op::SDiv | Op::SRem, Sort::Int, _) => Some(Sort::Int),
            (_, Sort::Int | Sort::Base, _) => None,
            (Op::Ult | Op::Slt | Op::Overflows(..), ..) => Some(Sort::BOOL),
            (Op::Extract { low, width }, Sort::Bits(whole), _) => {
                (width > 0 && low.checked_add(width)? <= whole).then_some(Sort::Bits(width))
            }
            (Op::SExt { width }, Sort::Bits(narrow), _) => {
                (narrow..=MAX_WIDTH).contains(&width).then_some(Sort::Bits(width))
            }
            (Op::Float(op), Sort::Bits(width), _) => op.result_width(width).map(Sort::Bits),
            _ => Some(left),
        }
    }

    /// The exact result on well-sorted arguments.
    pub fn apply(self, left: &Constant, right: &Constant) -> Option<Constant> {
        match (left, right) {
            (Constant::Bits(left), Constant::Bits(right)) => self.apply_to_words(*left, *right).map(Constant::Bits),
            (Constant::Int(left), Constant::Int(right)) => self.apply_to_integers(left, right),
            _ => Some(Constant::from_bool(left == right)),
        }
    }

    fn apply_to_integers(self, left: &BigInt, right: &BigInt) -> Option<Constant> {
        Some(match self {
            Op::SDiv | Op::SRem if right.is_zero() => return None,
            Op::Add => Constant::Int(left + right),
            Op::Sub => Constant::Int(left - right),
            Op::Mul => Constant::Int(left * right),
            Op::SDiv => Constant::Int(left / right),
            Op::SRem => Constant::Int(left % right),
            Op::Slt => Constant::from_bool(left < right),
            Op::Eq => Constant::from_bool(left == right),
            _ => unreachable!("{self:?} is not an operator of the integers"),
        })
    }

    pub fn apply_to_words(self, left: Word, right: Word) -> Option<Word> {
        let width = left.width();
        let (a, b) = (left.unsigned(), right.unsigned());
        if self.divides() && b == 0 {
            return None;
        }
        let bits = match self {
            Op::Add => a.wrapping_add(b),
            Op::Sub => a.wrapping_sub(b),
            Op::Mul => a.wrapping_mul(b),
            Op::SDiv => left.signed().wrapping_div(right.signed()) as u128,
            Op::SRem => left.signed().wrapping_rem(right.signed()) as u128,
            Op::UDiv => a / b,
            Op::URem => a % b,
            Op::And => a & b,
            Op::Or => a | b,
            Op::Xor => a ^ b,
            Op::Not => !a,
            Op::Shl | Op::LShr if b >= width.into() => 0,
            Op::Shl => a << b,
            Op::LShr => a >> b,
            Op::AShr => (left.signed() >> b.min(127)) as u128,
            Op::CountOnes => a.count_ones().into(),
            Op::LeadingZeros => (a.leading_zeros() - u32::from(MAX_WIDTH - width)).into(),
            Op::TrailingZeros => a.trailing_zeros().min(width.into()).into(),
            Op::Eq => return Some(Word::from_bool(a == b)),
            Op::Ult => return Some(Word::from_bool(a < b)),
            Op::Slt => return Some(Word::from_bool(left.signed() < right.signed())),
            Op::Extract { low, width } => return Some(Word::new(width, a >> low)),
            Op::Concat => return Some(Word::new(width + right.width(), a << right.width() | b)),
            Op::SExt { width } => return Some(Word::from_signed(width, left.signed())),
            Op::Overflows(arithmetic, signedness) => {
                return Some(Word::from_bool(overflows(arithmetic, signedness, left, right)));
            }
            Op::Float(op) => return Some(op.apply(left, right)),
        };
        Some(Word::new(width, bits))
    }
}

fn overflows(arithmetic: Arithmetic, signedness: Signedness, left: Word, right: Word) -> bool {
    let width = left.width();
    match signedness {
        Signedness::Signed => {
            let exact = match arithmetic {
                Arithmetic::Add => left.signed().checked_add(right.signed()),
                Arithmetic::Sub => left.signed().checked_sub(right.signed()),
                Arithmetic::Mul => left.signed().checked_mul(right.signed()),
            };
            exact.is_none_or(|exact| Word::from_signed(width, exact).signed() != exact)
        }
        Signedness::Unsigned => {
            let exact = match arithmetic {
                Arithmetic::Add => left.unsigned().checked_add(right.unsigned()),
                Arithmetic::Sub => left.unsigned().checked_sub(right.unsigned()),
                Arithmetic::Mul => left.unsigned().checked_mul(right.unsigned()),
            };
            exact.is_none_or(|exact| exact > Word::mask(width))
        }
    }
}
