//! Integers of more than 128 bits, as far as bit-fields need them: clang makes one integer of a run of bit-fields.
//!
//! The scalars of such an integer are its limbs, least significant first.

use llvm_sys::LLVMIntPredicate::{LLVMIntEQ, LLVMIntNE};
use llvm_sys::LLVMOpcode::*;
use num_bigint::BigInt;

use super::function::FunctionLowering;
use super::intrinsics::intrinsic_name;
use super::types::{LIMB, unmodelled_type};
use super::{Lowered, Scalars};
use crate::ir::{BinaryOp, Cast, Operand, Predicate, Type};
use crate::llvm::ffi::{Ty, Value};

/// The wide type on which an instruction computes. To move a value is not to compute on it.
pub fn computes_on(value: Value<'_>) -> Option<Ty<'_>> {
    let types = value.operands().map(Value::ty).chain([value.ty()]);
    let wide = types.into_iter().find(|ty| ty.integer_width().is_some_and(|width| width > 128))?;
    let moves = match value.opcode()? {
        LLVMLoad | LLVMStore | LLVMSelect | LLVMFreeze | LLVMExtractValue | LLVMInsertValue => true,
        _ => value.is_call() && intrinsic_name(value).is_none(),
    };
    (!moves).then_some(wide)
}

impl<'m> FunctionLowering<'_, 'm> {
    pub fn wide_constant(&mut self, number: &BigInt, ty: Ty<'m>) -> Lowered<Scalars> {
        let parts = self.module.types.parts(ty)?;
        let limb = |index: usize| (number >> (index * LIMB as usize)) & BigInt::from(u64::MAX);
        let limbs = parts.iter().enumerate().map(|(index, part)| (part.ty, u128::try_from(limb(index)).unwrap_or(0)));
        Ok(limbs.map(|(ty, bits)| self.bits(ty, bits)).collect())
    }

    pub fn wide_operation(&mut self, value: Value<'m>, wide: Ty<'m>) -> Lowered<Scalars> {
        let amount = || {
            let width = wide.integer_width().unwrap_or(0).into();
            let amount = value.operand(1).integer().filter(|amount| (0..width).contains(amount));
            amount.map(|amount| amount as i64).ok_or_else(|| unmodelled_type(wide))
        };
        match value.opcode() {
            Some(LLVMAnd) => self.each_lane(value, |this, limb, _| this.binary(BinaryOp::And, limb[0], limb[1])),
            Some(LLVMOr) => self.each_lane(value, |this, limb, _| this.binary(BinaryOp::Or, limb[0], limb[1])),
            Some(LLVMXor) => self.each_lane(value, |this, limb, _| this.binary(BinaryOp::Xor, limb[0], limb[1])),
            Some(LLVMTrunc | LLVMZExt) => self.bits_from(value, 0, false),
            Some(LLVMSExt) => self.bits_from(value, 0, true),
            Some(LLVMShl) => self.bits_from(value, -amount()?, false),
            Some(LLVMLShr) => self.bits_from(value, amount()?, false),
            Some(LLVMAShr) => self.bits_from(value, amount()?, true),
            Some(LLVMICmp) if value.integer_predicate() == LLVMIntEQ => {
                self.limbwise(value, Predicate::Eq, BinaryOp::And)
            }
            Some(LLVMICmp) if value.integer_predicate() == LLVMIntNE => {
                self.limbwise(value, Predicate::Ne, BinaryOp::Or)
            }
            _ => Err(unmodelled_type(wide)),
        }
    }

    fn limbwise(&mut self, value: Value<'m>, predicate: Predicate, op: BinaryOp) -> Lowered<Scalars> {
        let pairs = self.scalars(value.operand(0))?.into_iter().zip(self.scalars(value.operand(1))?);
        let tests: Scalars = pairs.map(|(left, right)| self.compare(predicate, left, right)).collect();
        Ok(tests.into_iter().reduce(|all, test| self.binary(op, all, test)).into_iter().collect())
    }

    /// The result takes the bits of the first operand from `start` up. Below bit 0 lie zeros.
    fn bits_from(&mut self, value: Value<'m>, mut start: i64, signed: bool) -> Lowered<Scalars> {
        let mut limbs = self.scalars(value.operand(0))?;
        let parts = self.module.types.parts(value.ty())?;
        if signed && let Some(&top) = limbs.last() {
            let sign = self.shift(BinaryOp::AShr, top, usize::from(self.width_of(top)) - 1);
            let sign = self.resize(sign, Type::Int(1));
            let fill = self.cast(Cast::SignExtend, sign, Type::Int(LIMB as u8));
            limbs.extend(std::iter::repeat_n(fill, parts.len()));
        }
        let mut results = Scalars::new();
        for part in parts.iter() {
            results.push(self.window(&limbs, start, part.ty));
            start += i64::from(self.module.target.width(part.ty));
        }
        Ok(results)
    }

    fn window(&mut self, limbs: &[Operand], start: i64, ty: Type) -> Operand {
        let (end, mut low, mut gathered) = (start + i64::from(self.module.target.width(ty)), 0, None);
        for &limb in limbs {
            let high = low + i64::from(self.width_of(limb));
            if low < end && start < high {
                let piece = self.shift(BinaryOp::LShr, limb, (start - low).max(0) as usize);
                let piece = self.resize(piece, ty);
                let piece = self.shift(BinaryOp::Shl, piece, (low - start).max(0) as usize);
                gathered = Some(gathered.map_or(piece, |lower| self.binary(BinaryOp::Or, lower, piece)));
            }
            low = high;
        }
        gathered.unwrap_or_else(|| self.bits(ty, 0))
    }
}
