//! Bit-vectors as SMT-LIB's own.

use super::floats;
use super::theory::{Encoded, Expression, Theory};
use crate::laf::{Arithmetic, Op, Signedness, Sort, Word};
use crate::values::Bits;

pub struct BitVectors {
    /// Whether the theory of floats may be used.
    pub floats: bool,
}

pub fn literal(width: u8, bits: u128) -> String {
    format!("(_ bv{} {width})", bits & Word::mask(width))
}

fn width_of(expression: &Expression) -> u8 {
    let Sort::Bits(width) = expression.sort else { unreachable!("only bit-vectors have these operations") };
    width
}

fn vector(expression: &Expression) -> String {
    if expression.sort == Sort::BOOL { format!("(ite {} #b1 #b0)", expression.text) } else { expression.text.clone() }
}

fn overflows(arithmetic: Arithmetic, signedness: Signedness, a: &str, b: &str, width: u8) -> String {
    let (name, extra) = match arithmetic {
        Arithmetic::Add => ("bvadd", 1),
        Arithmetic::Sub => ("bvsub", 1),
        Arithmetic::Mul => ("bvmul", width),
    };
    let extend = format!("(_ {}_extend {extra})", if signedness == Signedness::Signed { "sign" } else { "zero" });
    format!("(distinct ({name} ({extend} {a}) ({extend} {b})) ({extend} ({name} {a} {b})))")
}

fn count(op: Op, a: &str, width: u8) -> String {
    let bit = |index: u8| format!("((_ extract {index} {index}) {a})");
    if op == Op::CountOnes {
        let widened = |index| format!("((_ zero_extend {}) {})", width - 1, bit(index));
        return (1..width).fold(widened(0), |sum, index| format!("(bvadd {sum} {})", widened(index)));
    }
    (0..width).rev().fold(literal(width, width.into()), |rest, zeros| {
        let index = if op == Op::LeadingZeros { width - 1 - zeros } else { zeros };
        format!("(ite (= {} #b1) {} {rest})", bit(index), literal(width, zeros.into()))
    })
}

impl Theory for BitVectors {
    fn word_sort(&self, width: u8) -> String {
        format!("(_ BitVec {width})")
    }

    fn word(&self, word: Word) -> Expression {
        Expression::plain(literal(word.width(), word.unsigned()), Sort::Bits(word.width()))
    }

    fn word_variable(&self, name: &str, width: u8, within: Option<&Bits>) -> (Expression, Vec<String>) {
        let facts = within.into_iter().flat_map(|bits| {
            let (known, constant) = (bits.known_zeros() | bits.known_ones(), |bits| literal(width, bits));
            [
                (bits.unsigned_min() > 0).then(|| format!("(bvuge {name} {})", constant(bits.unsigned_min()))),
                (bits.unsigned_max() < Word::mask(width))
                    .then(|| format!("(bvule {name} {})", constant(bits.unsigned_max()))),
                (bits.signed_min() > Word::signed_min(width))
                    .then(|| format!("(bvsge {name} {})", constant(bits.signed_min() as u128))),
                (bits.signed_max() < Word::signed_max(width))
                    .then(|| format!("(bvsle {name} {})", constant(bits.signed_max() as u128))),
                (known != 0).then(|| format!("(= (bvand {name} {}) {})", constant(known), constant(bits.known_ones()))),
            ]
        });
        (Expression::plain(name.to_owned(), Sort::Bits(width)), facts.flatten().collect())
    }

    fn word_operation(&self, op: Op, left: &Expression, right: &Expression, sort: Sort) -> Encoded {
        let (a, b, width) = (vector(left), vector(right), width_of(left));
        let boolean = |text| Encoded::Exactly(Expression::plain(text, Sort::BOOL));
        let binary = |name: &str| format!("({name} {a} {b})");
        let text = match op {
            Op::Eq => return boolean(binary("=")),
            Op::Ult => return boolean(binary("bvult")),
            Op::Slt => return boolean(binary("bvslt")),
            Op::Overflows(arithmetic, signedness) => return boolean(overflows(arithmetic, signedness, &a, &b, width)),
            Op::Float(op) if self.floats => return floats::operation(op, &a, &b, width),
            Op::Float(_) => return Encoded::Inexpressible,
            Op::Add => binary("bvadd"),
            Op::Sub => binary("bvsub"),
            Op::Mul => binary("bvmul"),
            Op::SDiv => binary("bvsdiv"),
            Op::SRem => binary("bvsrem"),
            Op::UDiv => binary("bvudiv"),
            Op::URem => binary("bvurem"),
            Op::And => binary("bvand"),
            Op::Or => binary("bvor"),
            Op::Xor => binary("bvxor"),
            Op::Shl => binary("bvshl"),
            Op::LShr => binary("bvlshr"),
            Op::AShr => binary("bvashr"),
            Op::Concat => binary("concat"),
            Op::Not => format!("(bvnot {a})"),
            Op::Extract { low, width } => format!("((_ extract {} {low}) {a})", low + width - 1),
            Op::SExt { width: wide } => format!("((_ sign_extend {}) {a})", wide - width),
            Op::CountOnes | Op::LeadingZeros | Op::TrailingZeros => count(op, &a, width),
        };
        if sort == Sort::BOOL {
            boolean(format!("(= {text} #b1)"))
        } else {
            Encoded::Exactly(Expression::plain(text, sort))
        }
    }
}
