//! Intrinsics and inline assembly that stand for one instruction of one architecture.

use super::assembly::takes_argument;
use super::builder::BOOLEAN;
use super::function::FunctionLowering;
use super::intrinsics::find_in;
use super::types::unmodelled_type;
use super::{Lowered, Scalars, Unmodelled};
use crate::ir::{
    Access, Assembly, BinaryOp, Cast, InstructionKind, Intrinsic, Operand, Predicate, Type, operand_number,
};
use crate::llvm::ffi::{Kind, Value};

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
            "arm.ldrex" | "arm.ldaex" | "aarch64.ldxr" | "aarch64.ldaxr" => {
                let (ty, address) = (self.pointee(call, 0)?, self.scalar(call.operand(0))?);
                let (value, result) = (self.load_exclusive(ty, address), self.module.types.parts(call.ty())?[0].ty);
                Ok(Scalars::from_slice(&[self.resize(value, result)]))
            }
            "arm.strex" | "arm.stlex" | "aarch64.stxr" | "aarch64.stlxr" => {
                let (value, address) = (self.scalar(call.operand(0))?, self.scalar(call.operand(1))?);
                Ok(Scalars::from_slice(&[self.store_exclusive(self.pointee(call, 1)?, address, value)]))
            }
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

    /// Clang lacks avr-gcc's built-in functions, and takes each for a function that is defined elsewhere.
    pub fn avr_builtin(&mut self, call: Value<'m>) -> Lowered<Option<Scalars>> {
        let callee = call.callee();
        if self.module.target.triple.split('-').next() != Some("avr")
            || callee.kind() != Kind::Function
            || !callee.is_declaration()
        {
            return Ok(None);
        }
        let template = match callee.name().strip_prefix("__builtin_avr_") {
            Some(name @ ("cli" | "sei" | "nop" | "wdr" | "sleep")) => name.to_owned(),
            Some("delay_cycles" | "nops") => "nop".to_owned(),
            _ => return Ok(None),
        };
        self.emit(InstructionKind::Assembly(Box::new(Assembly { template, ..Assembly::default() })));
        // With no declaration in sight, clang gives the call an `int` result.
        Ok(Some(self.module.types.scalar(call.ty()).map(|ty| self.any(ty)).into_iter().collect()))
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

    fn pointee(&self, call: Value<'m>, parameter: u32) -> Lowered<Type> {
        let pointee = call.parameter_type_attribute(parameter, "elementtype");
        pointee.and_then(|ty| self.module.types.scalar(ty)).ok_or_else(|| unmodelled_type(call.ty()))
    }

    /// It is volatile, as another agent may use the place too.
    fn exclusive(&self, ty: Type) -> Access {
        Access {
            align: u64::from(self.module.target.store_size(ty)).next_power_of_two(),
            volatile: true,
            is_atomic: true,
        }
    }

    fn load_exclusive(&mut self, ty: Type, address: Operand) -> Operand {
        self.load(ty, address, self.exclusive(ty))
    }

    /// It may always fail, and then gives 1.
    fn store_exclusive(&mut self, ty: Type, address: Operand, value: Operand) -> Operand {
        let (value, failed) = (self.resize(value, ty), self.any(BOOLEAN));
        let succeeded = self.compare_with(Predicate::Eq, failed, 0);
        self.emit_if(succeeded, InstructionKind::Store { value, address, access: self.exclusive(ty) });
        self.resize(failed, Type::Int(32))
    }

    /// Lowers an `asm` statement that is one common Arm instruction with one result, as CMSIS writes them.
    pub fn single_instruction(
        &mut self,
        call: Value<'m>,
        assembly: &Assembly,
        constraints: &str,
    ) -> Lowered<Option<Scalars>> {
        let (statements, result) = (assembly.statements().collect::<Vec<_>>(), self.module.types.scalar(call.ty()));
        let ([statement], Some(result), true) = (&statements[..], result, self.module.target.is_arm()) else {
            return Ok(None);
        };
        // What each operand of the template is given, by its number.
        let mut arguments = call.arguments();
        let given: Vec<_> = constraints.split(',').map(|it| takes_argument(it).then(|| arguments.next())?).collect();
        let number = |word: &str| operand_number(word.trim_matches(['[', ']']));
        let [to, sources @ ..] = &statement.operands[..] else { return Ok(None) };
        let sources: Option<Vec<_>> = sources.iter().map(|word| *given.get(number(word)?)?).collect();
        let (Some(sources), Some(None)) = (sources, number(to).and_then(|to| given.get(to))) else { return Ok(None) };
        let sources = sources.into_iter().map(|source| self.scalar(source)).collect::<Lowered<Vec<_>>>()?;
        let value = self.arm_instruction(&statement.mnemonic, &sources);
        Ok(value.map(|value| Scalars::from_slice(&[self.resize(value, result)])))
    }

    fn arm_instruction(&mut self, mnemonic: &str, sources: &[Operand]) -> Option<Operand> {
        const WORD: Type = Type::Int(32);
        let (stem, size) = mnemonic.split_at_checked(5).unwrap_or((mnemonic, ""));
        let ty = Type::Int([("", 32), ("h", 16), ("b", 8)].into_iter().find(|it| it.0 == size)?.1);
        let apply = |this: &mut Self, intrinsic, value| this.intrinsic(intrinsic, &[value], &[this.type_of(value)])[0];
        Some(match (stem, sources) {
            ("ldrex" | "ldaex", &[address]) => {
                let address = self.resize(address, Type::Pointer);
                self.load_exclusive(ty, address)
            }
            ("strex" | "stlex", &[value, address]) => {
                let address = self.resize(address, Type::Pointer);
                self.store_exclusive(ty, address, value)
            }
            ("revsh", &[value]) => {
                let low = self.resize(value, Type::Int(16));
                let swapped = apply(self, Intrinsic::ByteSwap, low);
                self.cast(Cast::SignExtend, swapped, WORD)
            }
            // The upper bits of a register that holds a narrower value are not specified.
            (_, &[value]) if self.type_of(value) != WORD => return None,
            ("clz", &[value]) => apply(self, Intrinsic::LeadingZeros { nonzero: false }, value),
            ("rbit", &[value]) => apply(self, Intrinsic::BitReverse, value),
            ("rev", &[value]) => apply(self, Intrinsic::ByteSwap, value),
            ("rev16", &[value]) => {
                let (swapped, half) = (apply(self, Intrinsic::ByteSwap, value), self.bits(WORD, 16));
                self.intrinsic(Intrinsic::FunnelShiftLeft, &[swapped, swapped, half], &[WORD])[0]
            }
            _ => return None,
        })
    }
}
