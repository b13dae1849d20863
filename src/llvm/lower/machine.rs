//! Intrinsics that stand for one instruction of one architecture.

use super::builder::BOOLEAN;
use super::function::FunctionLowering;
use super::intrinsics::find_in;
use super::types::unmodelled_type;
use super::{Lowered, Scalars, Unmodelled};
use crate::ir::{Access, BinaryOp, InstructionKind, Intrinsic, Operand, Predicate, Type};
use crate::llvm::ffi::Value;

const ARCHITECTURES: &str = "arm aarch64 riscv mips ppc x86";

/// LLVM does not call these free of effects, since they read or set status flags. They touch no memory.
const USE_FLAGS: &str = "arm.sel arm.sadd8 arm.sadd16 arm.sasx arm.ssax arm.ssub8 arm.ssub16 arm.uadd8 arm.uadd16 \
    arm.uasx arm.usax arm.usub8 arm.usub16 arm.get.fpscr arm.mrc arm.mrc2 arm.mrrc arm.mrrc2 aarch64.get.fpcr \
    aarch64.get.fpsr x86.rdtscp x86.rdrand.16 x86.rdrand.32 x86.rdrand.64";

impl<'m> FunctionLowering<'_, 'm> {
    pub fn machine_call(&mut self, call: Value<'m>, name: &str) -> Lowered<Scalars> {
        let saturating = |op| Intrinsic::Saturating { op, signed: true };
        let is_specific = name.split('.').next().is_some_and(|prefix| find_in(ARCHITECTURES, prefix).is_some());
        match name {
            "arm.ldrex" | "arm.ldaex" | "aarch64.ldxr" | "aarch64.ldaxr" => self.load_exclusive(call),
            "arm.strex" | "arm.stlex" | "aarch64.stxr" | "aarch64.stlxr" => self.store_exclusive(call),
            "arm.qadd" => {
                self.each_lane(call, |this, lane, _| this.combine(saturating(BinaryOp::Add), lane[0], lane[1]))
            }
            "arm.qsub" => {
                self.each_lane(call, |this, lane, _| this.combine(saturating(BinaryOp::Sub), lane[0], lane[1]))
            }
            "arm.ssat" | "arm.usat" => self.saturate(call, name == "arm.ssat"),
            _ if (is_specific && call.callee().touches_no_memory()) || find_in(USE_FLAGS, name).is_some() => {
                self.unknown_function(call)
            }
            _ => Err(Unmodelled(format!("the intrinsic `llvm.{name}`"))),
        }
    }

    /// Clamps a signed value to the range that a signed or unsigned number of so many bits has.
    fn saturate(&mut self, call: Value<'m>, signed: bool) -> Lowered<Scalars> {
        let magnitude_bits = call.operand(1).integer().map(|bits| bits - i128::from(signed));
        let Some(magnitude_bits @ 0..32) = magnitude_bits else { return self.unknown_function(call) };
        let greatest = (1u128 << magnitude_bits) - 1;
        self.each_lane(call, |this, lane, ty| {
            let (least, greatest) = (this.bits(ty, if signed { !greatest } else { 0 }), this.bits(ty, greatest));
            let raised = this.combine(Intrinsic::Max { signed: true }, lane[0], least);
            this.combine(Intrinsic::Min { signed: true }, raised, greatest)
        })
    }

    /// What an exclusive access through this parameter touches. Another agent may use it too.
    fn exclusive(&mut self, call: Value<'m>, parameter: u32) -> Lowered<(Type, Operand, Access)> {
        let pointee = call.parameter_type_attribute(parameter, "elementtype");
        let ty = pointee.and_then(|ty| self.module.types.scalar(ty)).ok_or_else(|| unmodelled_type(call.ty()))?;
        let align = u64::from(self.module.target.store_size(ty)).next_power_of_two();
        Ok((ty, self.scalar(call.operand(parameter))?, Access { align, volatile: true }))
    }

    fn load_exclusive(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let (ty, address, access) = self.exclusive(call, 0)?;
        let (value, result) = (self.load(ty, address, access), self.module.types.parts(call.ty())?[0].ty);
        Ok(Scalars::from_slice(&[self.resize(value, result)]))
    }

    /// It may always fail, and then gives 1.
    fn store_exclusive(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let ((ty, address, access), value) = (self.exclusive(call, 1)?, self.scalar(call.operand(0))?);
        let (value, failed) = (self.resize(value, ty), self.any(BOOLEAN));
        let succeeded = self.compare_with(Predicate::Eq, failed, 0);
        self.emit_if(succeeded, InstructionKind::Store { value, address, access });
        Ok(Scalars::from_slice(&[self.resize(failed, Type::Int(32))]))
    }
}
