//! Operations on scalars that need no check.

use super::Machine;
use super::paths::Path;
use super::request::Passed;
use crate::domains::Domain;
use crate::ir::{FloatBinaryOp, FloatPredicate, Predicate, Type};
use crate::laf::{Condition, FloatOp, Op, Signedness, Term};
use crate::memory::Scalar;

impl<D: Domain> Machine<'_, D> {
    pub fn compare(&mut self, path: &Path, predicate: Predicate, [left, right]: [Scalar; 2]) -> Scalar {
        use Predicate::*;
        let less = if matches!(predicate, Slt | Sle | Sgt | Sge) { Op::Slt } else { Op::Ult };
        let holds = match predicate {
            Eq | Ne => self.domain.equal(path.at, &path.memory, left, right),
            Ult | Slt | Uge | Sge => self.domain.less(path.at, &path.memory, less, left, right),
            Ugt | Sgt | Ule | Sle => self.domain.less(path.at, &path.memory, less, right, left),
        };
        let negated = matches!(predicate, Ne | Uge | Sge | Ule | Sle);
        Scalar {
            bits: if negated { self.domain.below.not(path.at, holds) } else { holds },
            base: Scalar::NUMBER,
            undefined: Term::FALSE,
        }
    }

    pub fn resize(&mut self, at: Condition, value: Scalar, width: u8, signedness: Signedness) -> Scalar {
        if self.domain.below.width(value.bits) == width {
            return value;
        }
        self.domain.rearrange(at, value, |domain, term| domain.below.resize(at, term, width, signedness))
    }

    pub fn float(&mut self, at: Condition, op: FloatOp, [left, right]: [Term; 2]) -> Scalar {
        let result = self.domain.below.op(at, Op::Float(op), left, right);
        self.domain.number(result)
    }

    pub fn float_binary(&mut self, at: Condition, op: FloatBinaryOp, sides: [Scalar; 2]) -> Scalar {
        let op = match op {
            FloatBinaryOp::Add => FloatOp::Add,
            FloatBinaryOp::Sub => FloatOp::Sub,
            FloatBinaryOp::Mul => FloatOp::Mul,
            FloatBinaryOp::Div => FloatOp::Div,
            FloatBinaryOp::Rem => FloatOp::Rem,
        };
        let sides = sides.map(|side| self.domain.numeric(at, side));
        self.float(at, op, sides)
    }

    pub fn float_compare(&mut self, at: Condition, predicate: FloatPredicate, sides: [Scalar; 2]) -> Scalar {
        let [a, b] = sides.map(|side| self.domain.numeric(at, side));
        let below = &mut self.domain.below;
        let mut test = |op, left, right| below.op(at, Op::Float(op), left, right);
        // One that holds on NaN is the negation of one that does not.
        let (either, negated) =
            match [predicate.less, predicate.equal, predicate.greater].map(|holds| holds != predicate.unordered) {
                [false, false, false] => ([Term::FALSE; 2], false),
                [true, false, false] => ([test(FloatOp::Lt, a, b); 2], false),
                [false, false, true] => ([test(FloatOp::Lt, b, a); 2], false),
                [true, true, false] => ([test(FloatOp::Le, a, b); 2], false),
                [false, true, true] => ([test(FloatOp::Le, b, a); 2], false),
                [true, false, true] => ([test(FloatOp::Lt, a, b), test(FloatOp::Lt, b, a)], false),
                [false, true, false] if a != b => ([test(FloatOp::Eq, a, b); 2], false),
                [_, true, _] => ([test(FloatOp::IsNan, a, a), test(FloatOp::IsNan, b, b)], true),
            };
        let holds = below.op(at, Op::Or, either[0], either[1]);
        let holds = if negated != predicate.unordered { below.not(at, holds) } else { holds };
        self.domain.number(holds)
    }

    /// One scalar of the right width for each type: the given one, or else an unknown one.
    pub fn typed_results(&mut self, mut values: Vec<Scalar>, types: &[Type]) -> Vec<Scalar> {
        values.truncate(types.len());
        for (index, &ty) in types.iter().enumerate() {
            let width = self.program.target.width(ty);
            match values.get_mut(index) {
                Some(value) if self.domain.below.width(value.bits) == width => {}
                Some(value) => *value = self.domain.unknown(width),
                None => values.push(self.domain.unknown(width)),
            }
        }
        values
    }

    pub fn unknown_arguments(&mut self, types: &[Type]) -> Vec<Passed> {
        types.iter().map(|&ty| Passed::direct(self.domain.unknown(self.program.target.width(ty)), ty)).collect()
    }

    /// A count of bytes, at the width of a pointer. One that does not fit becomes the largest.
    pub fn length(&mut self, at: Condition, count: Scalar) -> Term {
        let (count, width) = (self.domain.numeric(at, count), self.domain.pointer_width);
        let below = &mut self.domain.below;
        let resized = below.resize(at, count, width, Signedness::Unsigned);
        if below.width(count) <= width {
            return resized;
        }
        let (fits, largest) = (below.op_constant(at, Op::Ult, count, 1 << width), below.word(width, u128::MAX));
        below.select(at, fits, resized, largest)
    }
}
