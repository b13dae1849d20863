//! Values in general, and constants.

use std::borrow::Cow;
use std::iter;
use std::marker::PhantomData;

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;
use llvm_sys::{LLVMOpcode, LLVMValueKind};
use num_bigint::BigInt;

use super::{BasicBlock, Ty, bytes, take_message};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value<'m> {
    pub(super) raw: LLVMValueRef,
    module: PhantomData<&'m ()>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Argument,
    Instruction,
    Function,
    Variable,
    /// An alias or a wrapper such as `dso_local_equivalent`: the same address as its first operand.
    Alias,
    /// A function that a resolver chooses at load time.
    IndirectFunction,
    BlockAddress,
    Expression,
    Integer,
    Float,
    /// A null pointer or an aggregate of zeros.
    Zero,
    /// `undef` or `poison`.
    Undefined,
    Aggregate,
    Assembly,
    Other,
}

impl<'m> Value<'m> {
    /// `raw` is null or belongs to the module behind `'m`.
    pub(super) fn new(raw: LLVMValueRef) -> Option<Self> {
        (!raw.is_null()).then_some(Self { raw, module: PhantomData })
    }

    pub(super) fn present(raw: LLVMValueRef) -> Self {
        Self::new(raw).expect("a verified module has no null operand")
    }

    /// Applies one of the `LLVMIsA…` tests.
    pub(super) fn is(self, class: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef) -> bool {
        // SAFETY: these tests accept any live value.
        unsafe { !class(self.raw).is_null() }
    }

    pub fn kind(self) -> Kind {
        use LLVMValueKind::*;
        // SAFETY: accepts any live value.
        match unsafe { LLVMGetValueKind(self.raw) } {
            LLVMArgumentValueKind => Kind::Argument,
            // The C API calls every class that it does not know an instruction.
            LLVMInstructionValueKind if self.is_constant() => Kind::Alias,
            LLVMInstructionValueKind => Kind::Instruction,
            LLVMFunctionValueKind => Kind::Function,
            LLVMGlobalVariableValueKind => Kind::Variable,
            LLVMGlobalAliasValueKind => Kind::Alias,
            LLVMGlobalIFuncValueKind => Kind::IndirectFunction,
            LLVMBlockAddressValueKind => Kind::BlockAddress,
            LLVMConstantExprValueKind => Kind::Expression,
            LLVMConstantIntValueKind | LLVMConstantFPValueKind if self.ty().lanes().is_some() => Kind::Aggregate,
            LLVMConstantIntValueKind => Kind::Integer,
            LLVMConstantFPValueKind => Kind::Float,
            LLVMConstantPointerNullValueKind | LLVMConstantAggregateZeroValueKind => Kind::Zero,
            LLVMUndefValueValueKind | LLVMPoisonValueKind => Kind::Undefined,
            LLVMConstantArrayValueKind
            | LLVMConstantStructValueKind
            | LLVMConstantVectorValueKind
            | LLVMConstantDataArrayValueKind
            | LLVMConstantDataVectorValueKind => Kind::Aggregate,
            LLVMInlineAsmValueKind => Kind::Assembly,
            _ => Kind::Other,
        }
    }

    pub fn is_constant(self) -> bool {
        self.is(LLVMIsAConstant)
    }

    pub fn is_poison(self) -> bool {
        self.is(LLVMIsAPoisonValue)
    }

    /// The text of an argument such as `metadata !"round.dynamic"`.
    pub fn metadata_text(self) -> Option<&'m str> {
        let mut length = 0;
        // SAFETY: it gives null for any other live value, and the context owns the string.
        unsafe {
            let start = LLVMGetMDString(self.raw, &mut length);
            str::from_utf8(bytes(start, length as usize)).ok().filter(|_| !start.is_null())
        }
    }

    pub fn ty(self) -> Ty<'m> {
        // SAFETY: accepts any live value.
        Ty::new(unsafe { LLVMTypeOf(self.raw) })
    }

    pub fn name(self) -> Cow<'m, str> {
        let mut length = 0;
        // SAFETY: accepts any live value, which owns the name.
        String::from_utf8_lossy(unsafe { bytes(LLVMGetValueName2(self.raw, &mut length), length) })
    }

    /// Of an instruction or a constant expression. `ptrtoaddr` counts as `ptrtoint`.
    pub fn opcode(self) -> Option<LLVMOpcode> {
        let opcode = match self.kind() {
            Kind::Instruction => get!(self, LLVMIsAInstruction => LLVMGetInstructionOpcode()),
            Kind::Expression => get!(self, LLVMIsAConstantExpr => LLVMGetConstOpcode()),
            _ => return None,
        };
        #[cfg(feature = "llvm22")]
        let opcode = if opcode == LLVMOpcode::LLVMPtrToAddr { LLVMOpcode::LLVMPtrToInt } else { opcode };
        Some(opcode)
    }

    pub fn operand_count(self) -> u32 {
        get!(self, LLVMIsAUser => LLVMGetNumOperands()) as u32
    }

    pub fn operand(self, index: u32) -> Self {
        assert!(index < self.operand_count());
        Self::present(get!(self, LLVMIsAUser => LLVMGetOperand(index)))
    }

    pub fn operands(self) -> impl Iterator<Item = Self> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// The users of an instruction or a function.
    pub fn users(self) -> impl Iterator<Item = Self> {
        let mut next = get!(self, LLVMIsAInstruction | LLVMIsAFunction => LLVMGetFirstUse());
        iter::from_fn(move || {
            let current = (!next.is_null()).then_some(next)?;
            // SAFETY: `current` is a use in the list of a live value.
            unsafe {
                next = LLVMGetNextUse(current);
                Self::new(LLVMGetUser(current))
            }
        })
    }

    /// The value of an integer constant of any width, read as signed.
    pub fn big_integer(self) -> Option<BigInt> {
        if self.kind() != Kind::Integer {
            return None;
        }
        if self.ty().integer_width()? <= 64 {
            return Some(get!(self, LLVMIsAConstantInt => LLVMConstIntGetSExtValue()).into());
        }
        // The C API gives wider integers only as text, such as `i128 -5`.
        // SAFETY: accepts any live value and hands over the string.
        let text = unsafe { take_message(LLVMPrintValueToString(self.raw)) };
        text.rsplit(' ').next()?.parse().ok()
    }

    /// The value of an integer constant of up to 128 bits, read as signed.
    pub fn integer(self) -> Option<i128> {
        if self.kind() == Kind::Integer && self.ty().integer_width()? <= 64 {
            return Some(get!(self, LLVMIsAConstantInt => LLVMConstIntGetSExtValue()).into());
        }
        self.big_integer()?.try_into().ok()
    }

    /// A float constant as the integer constant with the same bits, where LLVM can fold that.
    pub fn float_as_integer(self) -> Self {
        let width = self.ty().float_width().expect("a float constant has a float type");
        // SAFETY: the type is alive, and a float's width is a valid integer width.
        let integer = unsafe { LLVMIntTypeInContext(LLVMGetTypeContext(self.ty().raw), width) };
        Self::present(get!(self, LLVMIsAConstantFP => LLVMConstBitCast(integer)))
    }

    /// An element of a constant struct, array or vector; `None` past its end.
    pub fn element(self, index: u64) -> Option<Self> {
        let index = u32::try_from(index).ok().filter(|_| index < self.ty().element_count())?;
        Self::new(get!(self, LLVMIsAConstant => LLVMGetAggregateElement(index)))
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        (0..).map_while(move |index| self.element(index))
    }

    /// The function and block of a `blockaddress`.
    pub fn addressed_block(self) -> (Self, BasicBlock<'m>) {
        let function = Self::present(get!(self, LLVMIsABlockAddress => LLVMGetBlockAddressFunction()));
        (function, BasicBlock::present(get!(self, LLVMIsABlockAddress => LLVMGetBlockAddressBasicBlock())))
    }

    /// The template and the constraints of inline assembly.
    pub fn assembly(self) -> (Cow<'m, str>, Cow<'m, str>) {
        let (mut template_length, mut constraints_length) = (0, 0);
        let template = get!(self, LLVMIsAInlineAsm => LLVMGetInlineAsmAsmString(&mut template_length));
        let constraints = get!(self, LLVMIsAInlineAsm => LLVMGetInlineAsmConstraintString(&mut constraints_length));
        // SAFETY: the value owns both strings.
        let (template, constraints) =
            unsafe { (bytes(template, template_length), bytes(constraints, constraints_length)) };
        (String::from_utf8_lossy(template), String::from_utf8_lossy(constraints))
    }
}
