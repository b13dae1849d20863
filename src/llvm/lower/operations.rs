//! The dispatch on opcodes, and the operations that work lane by lane.

use llvm_sys::LLVMIntPredicate;
use llvm_sys::LLVMOpcode::*;

use super::builder::BOOLEAN;
use super::constants::truncate;
use super::function::FunctionLowering;
use super::types::Part;
use super::{Lowered, Scalars, Unmodelled, subscripts, wide};
use crate::ir::{
    BinaryOp, Cast, Claims, ConstantKind, FloatBinaryOp, FloatPredicate, InstructionKind, Intrinsic, Operand,
    Predicate, Type,
};
use crate::llvm::ffi::Value;

impl<'m> FunctionLowering<'_, 'm> {
    /// Lowers a constant expression, a call, or an instruction that is neither a phi nor a terminator.
    pub fn operation(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        self.module.types.parts(value.ty())?;
        if let Some(ty) = wide::computes_on(value) {
            return self.wide_operation(value, ty);
        }
        let results = self.strict_operation(value)?;
        self.relax(value, results)
    }

    fn strict_operation(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        match value.opcode().ok_or_else(|| unmodelled_opcode(value))? {
            LLVMAdd => self.arithmetic(value, BinaryOp::Add),
            LLVMSub => self.arithmetic(value, BinaryOp::Sub),
            LLVMMul => self.arithmetic(value, BinaryOp::Mul),
            LLVMSDiv => self.arithmetic(value, BinaryOp::SDiv),
            LLVMSRem => self.arithmetic(value, BinaryOp::SRem),
            LLVMUDiv => self.arithmetic(value, BinaryOp::UDiv),
            LLVMURem => self.arithmetic(value, BinaryOp::URem),
            LLVMAnd => self.arithmetic(value, BinaryOp::And),
            LLVMOr => self.arithmetic(value, BinaryOp::Or),
            LLVMXor => self.arithmetic(value, BinaryOp::Xor),
            LLVMShl => self.arithmetic(value, BinaryOp::Shl),
            LLVMLShr => self.arithmetic(value, BinaryOp::LShr),
            LLVMAShr => self.arithmetic(value, BinaryOp::AShr),
            LLVMTrunc if self.follows_source && narrows_shift_amount(value) => self.shift_amount(value),
            LLVMFAdd => self.float_arithmetic(value, FloatBinaryOp::Add),
            LLVMFSub => self.float_arithmetic(value, FloatBinaryOp::Sub),
            LLVMFMul => self.float_arithmetic(value, FloatBinaryOp::Mul),
            LLVMFDiv => self.float_arithmetic(value, FloatBinaryOp::Div),
            LLVMFRem => self.float_arithmetic(value, FloatBinaryOp::Rem),
            LLVMFNeg => self.each_lane(value, |this, lane, _| this.negate_float(lane[0])),
            LLVMICmp => {
                let predicate = predicate(value.integer_predicate());
                self.each_lane(value, |this, lane, _| this.compare(predicate, lane[0], lane[1]))
            }
            LLVMFCmp => self.float_comparison(value, value.float_predicate()),
            LLVMTrunc | LLVMZExt | LLVMPtrToInt | LLVMIntToPtr | LLVMAddrSpaceCast => {
                self.each_lane(value, |this, lane, ty| this.resize(lane[0], ty))
            }
            LLVMSExt => self.conversion(value, Cast::SignExtend),
            LLVMFPTrunc | LLVMFPExt => self.conversion(value, Cast::FloatResize),
            LLVMSIToFP => self.conversion(value, Cast::SignedToFloat),
            LLVMUIToFP => self.conversion(value, Cast::UnsignedToFloat),
            LLVMFPToSI => self.conversion(value, Cast::FloatToSigned),
            LLVMFPToUI => self.conversion(value, Cast::FloatToUnsigned),
            LLVMSelect => self.each_lane(value, |this, lane, _| this.select(lane[0], lane[1], lane[2])),
            LLVMFreeze => self
                .each_lane(value, |this, lane, ty| this.define(ty, |to| InstructionKind::Freeze { to, from: lane[0] })),
            LLVMBitCast => self.bit_cast(value),
            LLVMExtractValue => self.extract_member(value),
            LLVMInsertValue => self.insert_member(value),
            LLVMExtractElement => self.extract_lane(value),
            LLVMInsertElement => self.insert_lane(value),
            LLVMShuffleVector => self.shuffle(value),
            LLVMGetElementPtr => self.address(value, || subscripts::is_accessed(value)),
            LLVMAlloca => self.alloca(value),
            LLVMLoad | LLVMStore | LLVMAtomicCmpXchg | LLVMAtomicRMW
                if let Some(results) = self.call_own_atomic(value)? =>
            {
                Ok(results)
            }
            LLVMLoad => self.load_value(value),
            LLVMStore => self.store_value(value),
            LLVMFence => Ok(Scalars::new()),
            LLVMAtomicCmpXchg => self.compare_exchange(value),
            LLVMAtomicRMW => self.read_modify_write(value),
            LLVMCall | LLVMInvoke | LLVMCallBr => self.call(value),
            LLVMLandingPad if self.follows_exceptions() => self.landing_pad(value),
            LLVMVAArg => {
                let list = self.scalar(value.operand(0))?;
                let ty = self.module.types.scalar(value.ty()).ok_or_else(|| unmodelled_opcode(value))?;
                Ok(self.intrinsic(Intrinsic::VaArg, &[list], &[ty]))
            }
            _ => Err(unmodelled_opcode(value)),
        }
    }

    /// Applies `lower` to the operands or arguments of each lane, with the lane's result type.
    pub fn each_lane(
        &mut self,
        value: Value<'m>,
        mut lower: impl FnMut(&mut Self, &[Operand], Type) -> Operand,
    ) -> Lowered<Scalars> {
        let inputs = self.inputs(value)?;
        let parts = self.module.types.parts(value.ty())?;
        let lower_lane = |(index, part): (usize, &Part)| {
            let lane = lane(&inputs, index);
            if self.is_idle_lane(value, &lane) {
                self.constant(part.ty, ConstantKind::Uninitialized)
            } else {
                lower(self, &lane, part.ty)
            }
        };
        Ok(parts.iter().enumerate().map(lower_lane).collect())
    }

    /// Vector code fills the lanes that it does not need with poison, and computes on them all the same.
    pub fn is_idle_lane(&self, value: Value<'m>, operands: &[Operand]) -> bool {
        let spreading = match value.opcode() {
            Some(LLVMFreeze | LLVMAnd | LLVMOr) => &[],
            Some(LLVMSelect) => &operands[..1],
            // The divisor of an idle lane can still trap.
            Some(LLVMSDiv | LLVMSRem | LLVMUDiv | LLVMURem)
                if self.known_bits(operands[1]).is_none_or(|bits| bits == 0) =>
            {
                &[]
            }
            _ => operands,
        };
        spreading.iter().any(|&operand| self.is_undefined(operand)) && value.operand(0).ty().lanes().is_some()
    }

    /// The arguments of a call that are values, or the operands of anything else.
    pub fn inputs(&mut self, value: Value<'m>) -> Lowered<Vec<Scalars>> {
        if value.is_call() {
            let values = value.arguments().filter(|argument| argument.metadata_text().is_none());
            values.map(|argument| self.scalars(argument)).collect()
        } else {
            value.operands().map(|operand| self.scalars(operand)).collect()
        }
    }

    fn arithmetic(&mut self, value: Value<'m>, op: BinaryOp) -> Lowered<Scalars> {
        let claims = Claims { no_signed_wrap: value.has_no_signed_wrap() };
        self.each_lane(value, |this, lane, ty| {
            this.define(ty, |to| InstructionKind::Binary { to, op, left: lane[0], right: lane[1], claims })
        })
    }

    /// Saturates where clang truncates, so that an amount that is too large stays so.
    fn shift_amount(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        self.each_lane(value, |this, lane, ty| {
            let greatest = this.bits(this.type_of(lane[0]), truncate(u128::MAX, this.module.target.width(ty)));
            let amount = this.combine(Intrinsic::Min { signed: false }, lane[0], greatest);
            this.resize(amount, ty)
        })
    }

    pub fn float_arithmetic(&mut self, value: Value<'m>, op: FloatBinaryOp) -> Lowered<Scalars> {
        self.each_lane(value, |this, lane, _| this.float_binary(op, lane[0], lane[1]))
    }

    pub fn float_comparison(&mut self, value: Value<'m>, outcomes: u32) -> Lowered<Scalars> {
        let [equal, greater, less, unordered] = [0, 1, 2, 3].map(|bit| outcomes >> bit & 1 == 1);
        let predicate = FloatPredicate { less, equal, greater, unordered };
        self.each_lane(value, |this, lane, _| {
            this.define(BOOLEAN, |to| InstructionKind::FloatCompare { to, predicate, left: lane[0], right: lane[1] })
        })
    }

    pub fn conversion(&mut self, value: Value<'m>, cast: Cast) -> Lowered<Scalars> {
        self.each_lane(value, |this, lane, ty| this.cast(cast, lane[0], ty))
    }
}

/// One lane of each input. A scalar input serves every lane.
pub fn lane(inputs: &[Scalars], index: usize) -> Scalars {
    inputs.iter().map(|input| input[if input.len() == 1 { 0 } else { index }]).collect()
}

/// Clang casts the amount of a shift to the type of what is shifted. A cast in the source has a position of its own.
fn narrows_shift_amount<'m>(cast: Value<'m>) -> bool {
    let is_its_shift = |user: Value<'m>| {
        matches!(user.opcode(), Some(LLVMShl | LLVMLShr | LLVMAShr))
            && user.operand(0) != cast
            && user.instruction_location().is_some_and(|place| Some(place) == cast.instruction_location())
    };
    !cast.is_constant() && cast.users().next().is_some() && cast.users().all(is_its_shift)
}

pub fn unmodelled_opcode(value: Value<'_>) -> Unmodelled {
    let name = value.opcode().map(|opcode| format!("{opcode:?}")).unwrap_or_default();
    Unmodelled(format!("the `{}` instruction", name.trim_start_matches("LLVM").to_lowercase()))
}

fn predicate(predicate: LLVMIntPredicate) -> Predicate {
    use LLVMIntPredicate::*;
    match predicate {
        LLVMIntEQ => Predicate::Eq,
        LLVMIntNE => Predicate::Ne,
        LLVMIntUGT => Predicate::Ugt,
        LLVMIntUGE => Predicate::Uge,
        LLVMIntULT => Predicate::Ult,
        LLVMIntULE => Predicate::Ule,
        LLVMIntSGT => Predicate::Sgt,
        LLVMIntSGE => Predicate::Sge,
        LLVMIntSLT => Predicate::Slt,
        LLVMIntSLE => Predicate::Sle,
    }
}
