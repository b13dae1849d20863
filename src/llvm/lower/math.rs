//! Float intrinsics that math.h lacks or has in another shape, composed from the functions that it has.

use super::builder::BOOLEAN;
use super::fast_math::INFINITE;
use super::function::FunctionLowering;
use super::{Lowered, Scalars};
use crate::ir::{Cast, FloatBinaryOp, FloatPredicate, InstructionKind, Intrinsic, Operand, Type};
use crate::llvm::ffi::Value;

impl<'m> FunctionLowering<'_, 'm> {
    pub fn composed_math(&mut self, call: Value<'m>, name: &str) -> Option<Lowered<Scalars>> {
        Some(match name {
            "minimum" => self.each_lane(call, |this, lane, _| this.extreme_or_nan("fmin", lane[0], lane[1])),
            "maximum" => self.each_lane(call, |this, lane, _| this.extreme_or_nan("fmax", lane[0], lane[1])),
            "minimumnum" => self.each_lane(call, |this, lane, _| this.extreme_number("fmin", lane[0], lane[1])),
            "maximumnum" => self.each_lane(call, |this, lane, _| this.extreme_number("fmax", lane[0], lane[1])),
            "canonicalize" => self.each_lane(call, |this, lane, ty| {
                let one = this.bits(Type::Int(8), 1);
                let one = this.cast(Cast::UnsignedToFloat, one, ty);
                this.float_binary(FloatBinaryOp::Mul, lane[0], one)
            }),
            "sincos" => self.pairs(call, |this, angle| [this.math("sin", angle), this.math("cos", angle)]),
            "modf" => self.pairs(call, Self::fraction_and_whole),
            _ => return None,
        })
    }

    /// `llvm.minimum` or `llvm.maximum`: NaN if either operand is.
    pub fn extreme_or_nan(&mut self, function: &'static str, left: Operand, right: Operand) -> Operand {
        let (has_nan, nan) = (self.unordered(left, right), self.float_binary(FloatBinaryOp::Add, left, right));
        let extreme = self.ordered_extreme(function, left, right);
        self.select(has_nan, nan, extreme)
    }

    /// Unlike `fmin` and `fmax`, it prefers a number to a signalling NaN too.
    fn extreme_number(&mut self, function: &'static str, left: Operand, right: Operand) -> Operand {
        let (left_is_nan, right_is_nan) = (self.unordered(left, left), self.unordered(right, right));
        let (left, right) = (self.select(left_is_nan, right, left), self.select(right_is_nan, left, right));
        self.extreme_or_nan(function, left, right)
    }

    /// Between equal operands the sign bit decides, which puts -0 below +0.
    fn ordered_extreme(&mut self, function: &'static str, left: Operand, right: Operand) -> Operand {
        let predicate = FloatPredicate { less: false, equal: true, greater: false, unordered: false };
        let equal = self.define(BOOLEAN, |to| InstructionKind::FloatCompare { to, predicate, left, right });
        let bits = [left, right].map(|side| self.reinterpret_as_integer(side));
        let by_sign =
            if function == "fmin" { Intrinsic::Min { signed: true } } else { Intrinsic::Max { signed: true } };
        let by_sign = self.combine(by_sign, bits[0], bits[1]);
        let by_sign = self.resize(by_sign, self.type_of(left));
        let by_value = self.combine(Intrinsic::Math(function), left, right);
        self.select(equal, by_sign, by_value)
    }

    fn unordered(&mut self, left: Operand, right: Operand) -> Operand {
        let predicate = FloatPredicate { less: false, equal: false, greater: false, unordered: true };
        self.define(BOOLEAN, |to| InstructionKind::FloatCompare { to, predicate, left, right })
    }

    fn math(&mut self, function: &'static str, argument: Operand) -> Operand {
        self.intrinsic(Intrinsic::Math(function), &[argument], &[self.type_of(argument)])[0]
    }

    fn fraction_and_whole(&mut self, value: Operand) -> [Operand; 2] {
        let whole = self.math("trunc", value);
        let (is_infinite, zero) = (self.is_in_classes(value, INFINITE), self.bits(self.type_of(value), 0));
        let difference = self.float_binary(FloatBinaryOp::Sub, value, whole);
        let fraction = self.select(is_infinite, zero, difference);
        [self.copy_sign(fraction, value), whole]
    }

    /// For a function from one float to two.
    fn pairs(&mut self, call: Value<'m>, lower: impl Fn(&mut Self, Operand) -> [Operand; 2]) -> Lowered<Scalars> {
        let pairs: Vec<[Operand; 2]> =
            self.scalars(call.operand(0))?.into_iter().map(|lane| lower(self, lane)).collect();
        Ok((0..2).flat_map(|result| pairs.iter().map(move |pair| pair[result])).collect())
    }
}
