//! Float operations that need not give the result of IEEE 754 under rounding to nearest.
//!
//! Fast-math flags, flushing to zero and other rounding modes leave the result to the code generator or the machine.
//! Wherever they may change it, it becomes any value.

use llvm_sys::LLVMOpcode::*;
use llvm_sys::{
    LLVMFastMathAllowContract as CONTRACT, LLVMFastMathAllowReassoc as REASSOCIATE,
    LLVMFastMathAllowReciprocal as RECIPROCAL, LLVMFastMathApproxFunc as APPROXIMATE,
    LLVMFastMathNoInfs as NO_INFINITY, LLVMFastMathNoNaNs as NO_NAN, LLVMFastMathNoSignedZeros as NO_SIGNED_ZERO,
};

use super::builder::BOOLEAN;
use super::function::FunctionLowering;
use super::intrinsics::{find_in, intrinsic_name};
use super::{Lowered, Scalars, Unmodelled};
use crate::ir::{BinaryOp, Cast, FloatBinaryOp, InstructionKind, Operand, Type};
use crate::llvm::ffi::{Kind, Value};

/// Classes of floats, as `llvm.is.fpclass` numbers them.
const NAN: u32 = 0x003;
pub const INFINITE: u32 = 0x204;
const SUBNORMAL: u32 = 0x090;
const ZERO: u32 = 0x060;

/// These never round, so there is nothing in them to approximate.
const EXACT: &str = "fabs copysign minnum maxnum minimum maximum minimumnum maximumnum floor ceil trunc round \
    roundeven masked.load masked.gather";

/// The predicates of `fcmp` in the order of their numbers.
const PREDICATES: &str = "false oeq ogt oge olt ole one ord uno ueq ugt uge ult ule une true";

pub fn flushes_to_zero(function: Value<'_>) -> bool {
    let modes = ["denormal-fp-math", "denormal-fp-math-f32"].into_iter().filter_map(|key| function.text_attribute(key));
    modes.flat_map(|text| text.split(',')).any(|mode| mode != "ieee")
}

/// The flags that let an operation round in some other way.
fn approximating_flags(value: Value<'_>) -> u32 {
    match value.opcode() {
        Some(LLVMFAdd | LLVMFSub) => REASSOCIATE | CONTRACT,
        Some(LLVMFMul | LLVMFRem) => REASSOCIATE,
        Some(LLVMFDiv) => REASSOCIATE | RECIPROCAL | APPROXIMATE,
        _ if intrinsic_name(value).is_some_and(|name| find_in(EXACT, &name).is_some()) => 0,
        _ if value.is_call() && value.callee().kind() == Kind::Function && value.callee().is_declaration() => {
            REASSOCIATE | APPROXIMATE
        }
        _ => 0,
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// Turns the strict results of an instruction into those that its flags allow.
    pub fn relax(&mut self, value: Value<'m>, mut results: Scalars) -> Lowered<Scalars> {
        let Some(flags) = value.fast_math_flags() else { return Ok(results) };
        if flags & approximating_flags(value) != 0 {
            return Ok(self.any_like(&results));
        }
        let class_if = |holds: bool, class: u32| if holds { class } else { 0 };
        let only_moves = matches!(value.opcode(), Some(LLVMSelect | LLVMFNeg));
        let classes = class_if(flags & NO_NAN != 0, NAN)
            | class_if(flags & NO_INFINITY != 0, INFINITE)
            | class_if(self.flushes_to_zero && !only_moves, SUBNORMAL);
        if classes == 0 && flags & NO_SIGNED_ZERO == 0 {
            return Ok(results);
        }
        let mut involved = results.clone();
        if !only_moves {
            involved.extend(self.inputs(value)?.into_iter().flatten());
        }
        if flags & NO_SIGNED_ZERO != 0 && value.opcode() != Some(LLVMFCmp) {
            // The sign of a zero operand shows in a sum or product only if that is zero too.
            let is_quotient_or_call = value.opcode() == Some(LLVMFDiv) || value.is_call();
            let has_zero = self.any_in_classes(if is_quotient_or_call { &involved } else { &results }, ZERO);
            results = results.into_iter().map(|result| self.with_either_sign(has_zero, result)).collect();
        }
        if classes != 0 {
            let (is_special, anything) = (self.any_in_classes(&involved, classes), self.any_like(&results));
            results =
                results.into_iter().zip(anything).map(|(strict, any)| self.select(is_special, any, strict)).collect();
        }
        Ok(results)
    }

    fn any_in_classes(&mut self, values: &[Operand], classes: u32) -> Operand {
        let mut any = self.bits(BOOLEAN, 0);
        for &from in values {
            if let ty @ Type::Float(_) = self.type_of(from) {
                // This test is ours, so it must not count as a use.
                let frozen = self.define(ty, |to| InstructionKind::Freeze { to, from });
                let inside = self.is_in_classes(frozen, classes);
                any = self.binary(BinaryOp::Or, any, inside);
            }
        }
        any
    }

    fn with_either_sign(&mut self, condition: Operand, float: Operand) -> Operand {
        let chosen = self.any(BOOLEAN);
        let flips = self.binary(BinaryOp::And, condition, chosen);
        let frozen = self.define(self.type_of(float), |to| InstructionKind::Freeze { to, from: float });
        let negated = self.negate_float(frozen);
        self.select(flips, negated, float)
    }

    /// `llvm.experimental.constrained.*`, which clang emits where the program may change the rounding mode.
    pub fn constrained(&mut self, call: Value<'m>, operation: &str) -> Lowered<Scalars> {
        let unmodelled = || Unmodelled(format!("the intrinsic `llvm.experimental.constrained.{operation}`"));
        let mut options = call.arguments().filter_map(Value::metadata_text);
        let results = match operation {
            "fadd" => self.float_arithmetic(call, FloatBinaryOp::Add),
            "fsub" => self.float_arithmetic(call, FloatBinaryOp::Sub),
            "fmul" => self.float_arithmetic(call, FloatBinaryOp::Mul),
            "fdiv" => self.float_arithmetic(call, FloatBinaryOp::Div),
            "frem" => self.float_arithmetic(call, FloatBinaryOp::Rem),
            "fptrunc" | "fpext" => self.conversion(call, Cast::FloatResize),
            "sitofp" => self.conversion(call, Cast::SignedToFloat),
            "uitofp" => self.conversion(call, Cast::UnsignedToFloat),
            "fptosi" => self.conversion(call, Cast::FloatToSigned),
            "fptoui" => self.conversion(call, Cast::FloatToUnsigned),
            "fcmp" | "fcmps" => {
                let name = options.next();
                let number = PREDICATES.split(' ').position(|listed| Some(listed) == name).ok_or_else(unmodelled)?;
                self.float_comparison(call, number as u32)
            }
            _ => self.lane_call(call, operation).ok_or_else(unmodelled)?,
        }?;
        let rounds_otherwise = options.any(|option| option.starts_with("round.") && option != "round.tonearest");
        Ok(if rounds_otherwise { self.any_like(&results) } else { results })
    }
}
