//! From the arguments of an operator on words to its result.

use super::{Bits, arithmetic, bitwise, compare, join_all, layout};
use crate::laf::{Op, Word};
use crate::tuning::values::ENUMERATION_LIMIT;

pub fn forward(op: Op, left: &Bits, right: &Bits) -> Option<Bits> {
    if let (Some(left), Some(right)) = (left.as_word(), right.as_word()) {
        return op.apply_to_words(left, right).map(Bits::single);
    }
    match few_executions(op, left, right) {
        Some(executions) => join_all(executions.map(|[_, _, result]| Bits::single(result))),
        None => by_rule(op, left, right),
    }
}

/// The two arguments and the result of every execution, if there are few.
pub fn few_executions(op: Op, left: &Bits, right: &Bits) -> Option<impl Iterator<Item = [Word; 3]>> {
    let unary = op.is_unary();
    let combinations = left.size().saturating_mul(if unary { 1 } else { right.size() });
    (combinations <= ENUMERATION_LIMIT).then(|| {
        let pairs = left.members().flat_map(move |a| right.members().map(move |b| (a, b)));
        pairs.filter(move |(a, b)| !unary || a == b).filter_map(move |(a, b)| Some([a, b, op.apply_to_words(a, b)?]))
    })
}

fn by_rule(op: Op, left: &Bits, right: &Bits) -> Option<Bits> {
    match op {
        Op::Add => arithmetic::add(left, right),
        Op::Sub => arithmetic::subtract(left, right),
        Op::Mul => arithmetic::multiply(left, right),
        Op::SDiv | Op::SRem | Op::UDiv | Op::URem => arithmetic::divide(op, left, right),
        Op::And => bitwise::and(left, right),
        Op::Or => bitwise::or(left, right),
        Op::Xor => bitwise::xor(left, right),
        Op::Not => Some(bitwise::not(left)),
        Op::CountOnes | Op::LeadingZeros | Op::TrailingZeros => bitwise::count(op, left),
        Op::Shl | Op::LShr | Op::AShr => layout::shift(op, left, right),
        Op::Extract { low, width } => layout::extract(left, low, width),
        Op::Concat => layout::concat(left, right),
        Op::SExt { width } => layout::sign_extend(left, width),
        Op::Eq => compare::equal(left, right),
        Op::Ult | Op::Slt => compare::less(op, left, right),
        Op::Overflows(..) => compare::overflows(op, left, right),
        Op::Float(_) => unreachable!("floats have transfer functions of their own"),
    }
}
