//! Calls of LLVM's intrinsics.

use llvm_sys::LLVMOpcode;

use super::function::FunctionLowering;
use super::masked::Spread;
use super::operations::lane;
use super::{Lowered, Scalars, Unmodelled};
use crate::ir::{BinaryOp, Cast, ConstantKind, FloatBinaryOp, Intrinsic, Operand, Predicate, Type};
use crate::llvm::ffi::{Kind, Value};

/// Hints, barriers and breakpoints, which change no value and no memory.
const NO_EFFECT: &str = "donothing sideeffect fake.use pseudoprobe prefetch clear_cache debugtrap var.annotation \
    codeview.annotation experimental.noalias.scope.decl invariant.end arm.hint arm.dmb arm.dsb arm.isb arm.clrex \
    aarch64.hint aarch64.dmb aarch64.dsb aarch64.isb aarch64.clrex x86.sse2.pause x86.sse2.mfence x86.sse2.lfence \
    x86.sse.sfence arm.dbg aarch64.prefetch riscv.pause pcmarker reloc.none eh.unwind.init";

/// These return their first argument.
const IDENTITY: &str = "expect expect.with.probability annotation ptr.annotation launder.invariant.group \
    strip.invariant.group ssa.copy threadlocal.address arithmetic.fence";

/// These have no effect, and a result that the code generator or the machine chooses.
const ANY_RESULT: &str = "objectsize is.constant returnaddress addressofreturnaddress thread.pointer \
    readcyclecounter readsteadycounter x86.rdtsc read_register read_volatile_register \
    get.rounding invariant.start allow.runtime.check allow.ubsan.check";

/// Functions of their arguments alone that cannot fail, and whose values are not modelled.
const UNKNOWN_FUNCTIONS: &str = "powi frexp sincospi fptrunc.round clmul";

/// These have the name and the shape of their function in math.h.
const MATH: &str = "sqrt sin cos tan asin acos atan atan2 sinh cosh tanh pow exp exp2 exp10 log log2 log10 ldexp \
    floor ceil trunc rint nearbyint round roundeven lround llround lrint llrint";

pub fn find_in(list: &'static str, name: &str) -> Option<&'static str> {
    list.split(' ').find(|&listed| listed == name)
}

/// If `value` calls an intrinsic, its name without `llvm.` and without the types that it is overloaded on.
pub fn intrinsic_name(value: Value<'_>) -> Option<String> {
    let is_call = matches!(value.opcode()?, LLVMOpcode::LLVMCall | LLVMOpcode::LLVMInvoke | LLVMOpcode::LLVMCallBr);
    let callee = is_call.then(|| value.callee()).filter(|callee| callee.kind() == Kind::Function)?;
    let is_type = |word: &str| {
        let size = ["i", "f", "p", "v", "bf", "nxv", "ppcf"].iter().filter_map(|prefix| word.strip_prefix(prefix));
        size.into_iter().any(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
    };
    let name = callee.name();
    Some(name.strip_prefix("llvm.")?.split('.').take_while(|word| !is_type(word)).collect::<Vec<_>>().join("."))
}

/// The intrinsics that act on each lane alone, with how many of their arguments are not flags.
fn lane_intrinsic(name: &str, call: Value<'_>) -> Option<(Intrinsic, usize)> {
    let signed = name.starts_with('s');
    let flag = || is_set(call.operand(1));
    Some(match name {
        "sadd.with.overflow" | "uadd.with.overflow" => (Intrinsic::WithOverflow { op: BinaryOp::Add, signed }, 2),
        "ssub.with.overflow" | "usub.with.overflow" => (Intrinsic::WithOverflow { op: BinaryOp::Sub, signed }, 2),
        "smul.with.overflow" | "umul.with.overflow" => (Intrinsic::WithOverflow { op: BinaryOp::Mul, signed }, 2),
        "sadd.sat" | "uadd.sat" => (Intrinsic::Saturating { op: BinaryOp::Add, signed }, 2),
        "ssub.sat" | "usub.sat" => (Intrinsic::Saturating { op: BinaryOp::Sub, signed }, 2),
        "smin" | "umin" => (Intrinsic::Min { signed }, 2),
        "smax" | "umax" => (Intrinsic::Max { signed }, 2),
        "abs" => (Intrinsic::Abs { no_signed_wrap: flag() }, 1),
        "ctpop" => (Intrinsic::CountOnes, 1),
        "ctlz" => (Intrinsic::LeadingZeros { nonzero: flag() }, 1),
        "cttz" => (Intrinsic::TrailingZeros { nonzero: flag() }, 1),
        "bswap" => (Intrinsic::ByteSwap, 1),
        "bitreverse" => (Intrinsic::BitReverse, 1),
        "fshl" => (Intrinsic::FunnelShiftLeft, 3),
        "fshr" => (Intrinsic::FunnelShiftRight, 3),
        "fma" => (Intrinsic::MulAdd { fused: true }, 3),
        "fmuladd" => (Intrinsic::MulAdd { fused: false }, 3),
        "fptosi.sat" => (Intrinsic::FloatToIntSaturating { signed: true }, 1),
        "fptoui.sat" => (Intrinsic::FloatToIntSaturating { signed: false }, 1),
        "minnum" => (Intrinsic::Math("fmin"), 2),
        "maxnum" => (Intrinsic::Math("fmax"), 2),
        _ => (Intrinsic::Math(find_in(MATH, name)?), call.arguments().count()),
    })
}

/// The intrinsics that act on memory or control, with how many of their arguments are not flags.
fn effect_intrinsic(name: &str, call: Value<'_>) -> Option<(Intrinsic, usize)> {
    let align = |number| call.parameter_alignment(number).unwrap_or(1);
    let volatile = || is_set(call.operand(3));
    Some(match name {
        "memcpy" | "memcpy.inline" | "memmove" => {
            let (may_overlap, destination_align, source_align) = (name == "memmove", align(0), align(1));
            (Intrinsic::MemCopy { may_overlap, volatile: volatile(), destination_align, source_align }, 3)
        }
        "memset" | "memset.inline" => (Intrinsic::MemSet { volatile: volatile(), align: align(0) }, 3),
        "stacksave" => (Intrinsic::StackSave, 0),
        "frameaddress" | "stackaddress" | "sponentry" => (Intrinsic::FrameAddress, 0),
        "stackrestore" => (Intrinsic::StackRestore, 1),
        "va_start" => (Intrinsic::VaStart, 1),
        "va_copy" => (Intrinsic::VaCopy, 2),
        "va_end" => (Intrinsic::VaEnd, 1),
        "assume" => (Intrinsic::Assume, 1),
        "trap" | "ubsantrap" => (Intrinsic::Trap, 0),
        _ => (find_in(ANY_RESULT, name).map(|_| Intrinsic::Arbitrary)?, 0),
    })
}

fn is_set(flag: Value<'_>) -> bool {
    flag.integer() != Some(0)
}

impl<'m> FunctionLowering<'_, 'm> {
    pub fn intrinsic_call(&mut self, call: Value<'m>, name: &str) -> Lowered<Scalars> {
        let unmodelled = || Unmodelled(format!("the intrinsic `llvm.{name}`"));
        // The verifier checks the signature only of a name that LLVM knows.
        if !call.callee().is_known_intrinsic() {
            return Err(unmodelled());
        }
        if name.starts_with("dbg.") || find_in(NO_EFFECT, name).is_some() {
            return Ok(Scalars::new());
        }
        if find_in(IDENTITY, name).is_some() {
            return self.scalars(call.operand(0));
        }
        if name == "assume" {
            call.bundles("align").iter().try_for_each(|bundle| self.claim_alignment(bundle))?;
        }
        if let Some((intrinsic, count)) = effect_intrinsic(name, call) {
            let mut arguments = Scalars::new();
            for (place, argument) in call.arguments().take(count).enumerate() {
                arguments.extend(self.argument(argument, Some(place))?);
            }
            let types = self.module.types.scalars_or_none(call.ty());
            return Ok(self.intrinsic(intrinsic, &arguments, &types));
        }
        if let Some(results) = self.lane_call(call, name) {
            return results;
        }
        if let Some(operation) = name.strip_prefix("experimental.constrained.") {
            return self.constrained(call, operation);
        }
        if let Some(operation) = name.strip_prefix("vector.reduce.") {
            let lanes = self.concatenation(call.arguments())?;
            let result = lanes[1..].iter().try_fold(lanes[0], |sum, &lane| self.reduce(operation, sum, lane));
            return Ok(Scalars::from_slice(&[result.ok_or_else(unmodelled)?]));
        }
        if name == "vector.partial.reduce.add" {
            return self.partial_sums(call);
        }
        if let Some(operation) = name.strip_prefix("vector.") {
            return self.rearrange(call, operation).ok_or_else(unmodelled);
        }
        match name {
            "lifetime.start" => self.lifetime_marker(call, Intrinsic::LifetimeStart),
            "lifetime.end" => self.lifetime_marker(call, Intrinsic::LifetimeEnd),
            "fabs" => self.each_lane(call, |this, lane, _| this.float_magnitude(lane[0])),
            "copysign" => self.each_lane(call, |this, lane, _| this.copy_sign(lane[0], lane[1])),
            "is.fpclass" => {
                let classes = call.operand(1).integer().ok_or_else(unmodelled)? as u32;
                self.each_lane(call, |this, lane, _| this.is_in_classes(lane[0], classes))
            }
            "scmp" => self.each_lane(call, |this, lane, ty| this.three_way([Predicate::Sgt, Predicate::Slt], lane, ty)),
            "ucmp" => self.each_lane(call, |this, lane, ty| this.three_way([Predicate::Ugt, Predicate::Ult], lane, ty)),
            "ptrmask" => self.each_lane(call, |this, lane, _| this.mask_pointer(lane[0], lane[1])),
            "convert.from.fp16" => self.each_lane(call, |this, lane, ty| {
                let half = this.resize(lane[0], Type::Float(16));
                this.cast(Cast::FloatResize, half, ty)
            }),
            "convert.to.fp16" => self.each_lane(call, |this, lane, ty| {
                let half = this.cast(Cast::FloatResize, lane[0], Type::Float(16));
                this.resize(half, ty)
            }),
            "experimental.cttz.elts" => self.first_nonzero_lane(call),
            "experimental.vector.extract.last.active" => self.last_active_lane(call),
            "stepvector" => {
                let parts = self.module.types.parts(call.ty())?;
                Ok((0..).zip(parts.iter()).map(|(number, part)| self.bits(part.ty, number)).collect())
            }
            "get.active.lane.mask" => self.active_lanes(call),
            "masked.load" => self.masked_load(call, Spread::Consecutive),
            "masked.gather" => self.masked_load(call, Spread::Scattered),
            "masked.expandload" => self.masked_load(call, Spread::Compressed),
            "masked.store" => self.masked_store(call, Spread::Consecutive),
            "masked.scatter" => self.masked_store(call, Spread::Scattered),
            "masked.compressstore" => self.masked_store(call, Spread::Compressed),
            "sshl.sat" => self.each_lane(call, |this, lane, _| this.saturating_shift(lane[0], lane[1], true)),
            "ushl.sat" => self.each_lane(call, |this, lane, _| this.saturating_shift(lane[0], lane[1], false)),
            "load.relative" => self.load_relative(call),
            _ => self.machine_call(call, name),
        }
    }

    /// LLVM 19 has a size before the address.
    fn lifetime_marker(&mut self, call: Value<'m>, marker: Intrinsic) -> Lowered<Scalars> {
        let address = call.arguments().last().filter(|address| address.kind() != Kind::Undefined);
        let Some(address) = address else { return Ok(Scalars::new()) };
        let address = self.scalar(address)?;
        Ok(self.intrinsic(marker, &[address], &[]))
    }

    /// `None` unless `name` is a function that acts on each lane alone.
    pub fn lane_call(&mut self, call: Value<'m>, name: &str) -> Option<Lowered<Scalars>> {
        if find_in(UNKNOWN_FUNCTIONS, name).is_some() {
            return Some(self.unknown_function(call));
        }
        match lane_intrinsic(name, call) {
            Some((intrinsic, count)) => Some(self.intrinsic_by_lane(call, intrinsic, count)),
            None => self.composed_math(call, name),
        }
    }

    /// Uses the scalar arguments, and gives any results. A vector may have lanes that the function ignores.
    pub fn unknown_function(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        for argument in self.inputs(call)? {
            if let [scalar @ Operand::Register(_)] = *argument {
                let bits = self.reinterpret_as_integer(scalar);
                self.compare_with(Predicate::Eq, bits, 0);
            }
        }
        let types = self.module.types.scalars_or_none(call.ty());
        Ok(self.intrinsic(Intrinsic::Arbitrary, &[], &types))
    }

    /// `__builtin_assume_aligned`: (pointer, alignment) or (pointer, alignment, offset).
    fn claim_alignment(&mut self, bundle: &[Value<'m>]) -> Lowered<()> {
        let ty = Type::Int(self.module.target.pointer_width);
        let values: Scalars = self.concatenation(bundle.iter().copied())?;
        let values: Scalars = values.into_iter().map(|value| self.resize(value, ty)).collect();
        let [mut address, alignment, ref offset @ ..] = *values else { return Ok(()) };
        if let [offset] = *offset {
            address = self.binary(BinaryOp::Sub, address, offset);
        }
        let mask = self.binary_with(BinaryOp::Sub, alignment, 1);
        let excess = self.binary(BinaryOp::And, address, mask);
        let is_aligned = self.compare_with(Predicate::Eq, excess, 0);
        self.intrinsic(Intrinsic::Assume, &[is_aligned], &[]);
        Ok(())
    }

    fn saturating_shift(&mut self, value: Operand, amount: Operand, signed: bool) -> Operand {
        let shifted = self.binary(BinaryOp::Shl, value, amount);
        let back = self.binary(if signed { BinaryOp::AShr } else { BinaryOp::LShr }, shifted, amount);
        let fits = self.compare(Predicate::Eq, back, value);
        let limit = if signed {
            let last = self.width_of(value) - 1;
            let sign = self.shift(BinaryOp::AShr, value, last.into());
            self.binary_with(BinaryOp::Xor, sign, (1 << last) - 1)
        } else {
            self.bits(self.type_of(value), u128::MAX)
        };
        self.select(fits, shifted, limit)
    }

    /// With several results, as for `{<4 x i32>, <4 x i1>}`, each lane gives one scalar to each of them.
    fn intrinsic_by_lane(&mut self, call: Value<'m>, intrinsic: Intrinsic, arguments: usize) -> Lowered<Scalars> {
        let inputs = self.inputs(call)?;
        let lanes = inputs[0].len();
        let types: Vec<Type> = self.module.types.scalars_or_none(call.ty()).into_iter().step_by(lanes).collect();
        let lower_lane = |index| {
            let lane = lane(&inputs[..arguments.min(inputs.len())], index);
            if self.is_idle_lane(call, &lane) {
                return types.iter().map(|&ty| self.constant(ty, ConstantKind::Uninitialized)).collect();
            }
            self.intrinsic(intrinsic, &lane, &types)
        };
        let by_lane: Vec<Scalars> = (0..lanes).map(lower_lane).collect();
        Ok((0..types.len()).flat_map(|result| by_lane.iter().map(move |results| results[result])).collect())
    }

    fn reduce(&mut self, operation: &str, sum: Operand, lane: Operand) -> Option<Operand> {
        let signed = operation.starts_with('s');
        Some(match operation {
            "add" => self.binary(BinaryOp::Add, sum, lane),
            "mul" => self.binary(BinaryOp::Mul, sum, lane),
            "and" => self.binary(BinaryOp::And, sum, lane),
            "or" => self.binary(BinaryOp::Or, sum, lane),
            "xor" => self.binary(BinaryOp::Xor, sum, lane),
            "smin" | "umin" => self.combine(Intrinsic::Min { signed }, sum, lane),
            "smax" | "umax" => self.combine(Intrinsic::Max { signed }, sum, lane),
            "fadd" => self.float_binary(FloatBinaryOp::Add, sum, lane),
            "fmul" => self.float_binary(FloatBinaryOp::Mul, sum, lane),
            "fmin" => self.combine(Intrinsic::Math("fmin"), sum, lane),
            "fmax" => self.combine(Intrinsic::Math("fmax"), sum, lane),
            "fminimum" => self.extreme_or_nan("fmin", sum, lane),
            "fmaximum" => self.extreme_or_nan("fmax", sum, lane),
            _ => return None,
        })
    }

    fn three_way(&mut self, greater_and_less: [Predicate; 2], operands: &[Operand], ty: Type) -> Operand {
        let [greater, less] = greater_and_less.map(|predicate| self.compare(predicate, operands[0], operands[1]));
        let [one, zero, minus_one] = [1, 0, u128::MAX].map(|bits| self.bits(ty, bits));
        let unless_less = self.select(greater, one, zero);
        self.select(less, minus_one, unless_less)
    }

    /// A mask narrower than the pointer leaves the upper bits alone.
    fn mask_pointer(&mut self, pointer: Operand, mask: Operand) -> Operand {
        let address = self.reinterpret_as_integer(pointer);
        let mut wide_mask = self.resize(mask, self.type_of(address));
        if self.width_of(mask) < self.width_of(address) {
            wide_mask = self.binary_with(BinaryOp::Or, wide_mask, u128::MAX << self.width_of(mask));
        }
        let masked = self.binary(BinaryOp::And, address, wide_mask);
        self.resize(masked, Type::Pointer)
    }
}
