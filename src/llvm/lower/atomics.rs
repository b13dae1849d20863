//! Atomic updates, as a load, an operation and a store.

use llvm_sys::LLVMAtomicRMWBinOp::*;

use super::builder::BOOLEAN;
use super::function::FunctionLowering;
use super::operations::unmodelled_opcode;
use super::{Lowered, Scalars};
use crate::ir::{Access, BinaryOp, FloatBinaryOp, InstructionKind, Intrinsic, Operand, Predicate};
use crate::llvm::ffi::Value;

fn access(instruction: Value<'_>) -> Access {
    Access { align: instruction.alignment(), volatile: instruction.is_volatile(), is_atomic: true }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// On failure it writes back what it read.
    pub fn compare_exchange(&mut self, instruction: Value<'m>) -> Lowered<Scalars> {
        let (address, access) = (self.scalar(instruction.operand(0))?, access(instruction));
        let (expected, new) = (self.scalar(instruction.operand(1))?, self.scalar(instruction.operand(2))?);
        let old = self.load(self.type_of(new), address, access);
        let mut succeeded = self.compare(Predicate::Eq, old, expected);
        if instruction.may_fail_spuriously() {
            let undisturbed = self.any(BOOLEAN);
            succeeded = self.binary(BinaryOp::And, succeeded, undisturbed);
        }
        let value = self.select(succeeded, new, old);
        self.emit(InstructionKind::Store { value, address, access });
        Ok(Scalars::from_slice(&[old, succeeded]))
    }

    pub fn read_modify_write(&mut self, instruction: Value<'m>) -> Lowered<Scalars> {
        let (address, access) = (self.scalar(instruction.operand(0))?, access(instruction));
        let operand = self.scalar(instruction.operand(1)).map_err(|_| unmodelled_opcode(instruction))?;
        let old = self.load(self.type_of(operand), address, access);
        let value = self.updated(instruction, old, operand);
        self.emit(InstructionKind::Store { value, address, access });
        Ok(Scalars::from_slice(&[old]))
    }

    fn updated(&mut self, instruction: Value<'m>, old: Operand, operand: Operand) -> Operand {
        match instruction.atomic_operation() {
            LLVMAtomicRMWBinOpXchg => operand,
            LLVMAtomicRMWBinOpAdd => self.binary(BinaryOp::Add, old, operand),
            LLVMAtomicRMWBinOpSub => self.binary(BinaryOp::Sub, old, operand),
            LLVMAtomicRMWBinOpAnd => self.binary(BinaryOp::And, old, operand),
            LLVMAtomicRMWBinOpOr => self.binary(BinaryOp::Or, old, operand),
            LLVMAtomicRMWBinOpXor => self.binary(BinaryOp::Xor, old, operand),
            LLVMAtomicRMWBinOpNand => {
                let both = self.binary(BinaryOp::And, old, operand);
                self.binary_with(BinaryOp::Xor, both, u128::MAX)
            }
            LLVMAtomicRMWBinOpMax => self.combine(Intrinsic::Max { signed: true }, old, operand),
            LLVMAtomicRMWBinOpMin => self.combine(Intrinsic::Min { signed: true }, old, operand),
            LLVMAtomicRMWBinOpUMax => self.combine(Intrinsic::Max { signed: false }, old, operand),
            LLVMAtomicRMWBinOpUMin => self.combine(Intrinsic::Min { signed: false }, old, operand),
            LLVMAtomicRMWBinOpFAdd => self.float_binary(FloatBinaryOp::Add, old, operand),
            LLVMAtomicRMWBinOpFSub => self.float_binary(FloatBinaryOp::Sub, old, operand),
            LLVMAtomicRMWBinOpFMax => self.combine(Intrinsic::Math("fmax"), old, operand),
            LLVMAtomicRMWBinOpFMin => self.combine(Intrinsic::Math("fmin"), old, operand),
            #[cfg(feature = "llvm22")]
            LLVMAtomicRMWBinOpFMaximum => self.extreme_or_nan("fmax", old, operand),
            #[cfg(feature = "llvm22")]
            LLVMAtomicRMWBinOpFMinimum => self.extreme_or_nan("fmin", old, operand),
            #[cfg(feature = "llvm22")]
            LLVMAtomicRMWBinOpUSubSat => {
                self.combine(Intrinsic::Saturating { op: BinaryOp::Sub, signed: false }, old, operand)
            }
            #[cfg(feature = "llvm22")]
            LLVMAtomicRMWBinOpUSubCond => {
                let (fits, less) =
                    (self.compare(Predicate::Uge, old, operand), self.binary(BinaryOp::Sub, old, operand));
                self.select(fits, less, old)
            }
            LLVMAtomicRMWBinOpUIncWrap => {
                let (wraps, zero) = (self.compare(Predicate::Uge, old, operand), self.bits(self.type_of(old), 0));
                let next = self.binary_with(BinaryOp::Add, old, 1);
                self.select(wraps, zero, next)
            }
            // Zero becomes the greatest value, so the minimum covers both ways to wrap.
            LLVMAtomicRMWBinOpUDecWrap => {
                let previous = self.binary_with(BinaryOp::Sub, old, 1);
                self.combine(Intrinsic::Min { signed: false }, previous, operand)
            }
        }
    }
}
