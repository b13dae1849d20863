//! Blocks, and the parts of instructions that are not operands.

use std::iter;
use std::marker::PhantomData;

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMBasicBlockRef;
use llvm_sys::{LLVMAtomicRMWBinOp, LLVMIntPredicate, LLVMOpcode, LLVMTailCallKind};

use super::{Ty, Value, bytes, version};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BasicBlock<'m> {
    raw: LLVMBasicBlockRef,
    module: PhantomData<&'m ()>,
}

impl<'m> BasicBlock<'m> {
    pub(super) fn new(raw: LLVMBasicBlockRef) -> Option<Self> {
        (!raw.is_null()).then_some(Self { raw, module: PhantomData })
    }

    pub(super) fn present(raw: LLVMBasicBlockRef) -> Self {
        Self::new(raw).expect("a verified module has no null block")
    }

    pub(super) fn next(self) -> Option<Self> {
        // SAFETY: the block is alive and in a function.
        Self::new(unsafe { LLVMGetNextBasicBlock(self.raw) })
    }

    pub fn instructions(self) -> impl Iterator<Item = Value<'m>> {
        // SAFETY: the block is alive.
        let first = Value::new(unsafe { LLVMGetFirstInstruction(self.raw) });
        iter::successors(first, |&previous| Value::new(get!(previous, LLVMIsAInstruction => LLVMGetNextInstruction())))
            .filter(|&instruction| !version::is_debug_record(instruction))
    }

    pub fn function(self) -> Value<'m> {
        // SAFETY: the block is alive and in a function.
        Value::present(unsafe { LLVMGetBasicBlockParent(self.raw) })
    }

    pub fn phis(self) -> impl Iterator<Item = Value<'m>> {
        self.instructions().take_while(|instruction| instruction.is(LLVMIsAPHINode))
    }

    pub fn terminator(self) -> Value<'m> {
        // SAFETY: the block is alive.
        Value::present(unsafe { LLVMGetBasicBlockTerminator(self.raw) })
    }

    /// For a switch, the default and then the target of each case.
    pub fn successors(self) -> impl Iterator<Item = Self> {
        let terminator = self.terminator();
        let count = get!(terminator, LLVMIsATerminatorInst => LLVMGetNumSuccessors());
        (0..count).map(move |index| Self::present(get!(terminator, LLVMIsATerminatorInst => LLVMGetSuccessor(index))))
    }
}

impl<'m> Value<'m> {
    pub fn block(self) -> BasicBlock<'m> {
        BasicBlock::present(get!(self, LLVMIsAInstruction => LLVMGetInstructionParent()))
    }

    /// In the same block.
    pub fn next_instruction(self) -> Option<Self> {
        let next = |&previous: &Self| Value::new(get!(previous, LLVMIsAInstruction => LLVMGetNextInstruction()));
        iter::successors(next(&self), next).find(|&instruction| !version::is_debug_record(instruction))
    }

    pub fn case_values(self) -> impl Iterator<Item = Self> {
        let count = get!(self, LLVMIsASwitchInst => LLVMGetNumSuccessors());
        (1..count).map(move |index| version::case_value(self, index))
    }

    pub fn incoming(self) -> impl Iterator<Item = (BasicBlock<'m>, Self)> {
        (0..get!(self, LLVMIsAPHINode => LLVMCountIncoming())).map(move |index| {
            (BasicBlock::present(get!(self, LLVMIsAPHINode => LLVMGetIncomingBlock(index))), self.operand(index))
        })
    }

    /// False for all but the arithmetic instructions that can carry `nsw`.
    pub fn has_no_signed_wrap(self) -> bool {
        use LLVMOpcode::*;
        self.is(LLVMIsABinaryOperator)
            && matches!(self.opcode(), Some(LLVMAdd | LLVMSub | LLVMMul | LLVMShl))
            && get!(self, LLVMIsABinaryOperator => LLVMGetNSW()) != 0
    }

    /// `None` unless it is a float operation, which can carry them.
    pub fn fast_math_flags(self) -> Option<u32> {
        let can = self.is(LLVMIsAInstruction) && get!(self, LLVMIsAInstruction => LLVMCanValueUseFastMathFlags()) != 0;
        can.then(|| get!(self, LLVMIsAInstruction => LLVMGetFastMathFlags()))
    }

    pub fn integer_predicate(self) -> LLVMIntPredicate {
        get!(self, LLVMIsAICmpInst => LLVMGetICmpPredicate())
    }

    /// From the lowest bit: true if equal, if greater, if less, if unordered.
    pub fn float_predicate(self) -> u32 {
        get!(self, LLVMIsAFCmpInst => LLVMGetFCmpPredicate()) as u32
    }

    pub fn allocated_type(self) -> Ty<'m> {
        Ty::new(get!(self, LLVMIsAAllocaInst => LLVMGetAllocatedType()))
    }

    /// The type over which the first index of a `getelementptr` steps.
    pub fn source_element_type(self) -> Ty<'m> {
        assert!(self.opcode() == Some(LLVMOpcode::LLVMGetElementPtr));
        Ty::new(get!(self, LLVMIsAUser => LLVMGetGEPSourceElementType()))
    }

    /// Of a memory access, an `alloca` or a symbol. Zero if a global states none.
    pub fn alignment(self) -> u64 {
        get!(self, LLVMIsALoadInst | LLVMIsAStoreInst | LLVMIsAAllocaInst | LLVMIsAGlobalVariable
            | LLVMIsAFunction | LLVMIsAAtomicRMWInst | LLVMIsAAtomicCmpXchgInst => LLVMGetAlignment())
        .into()
    }

    pub fn is_volatile(self) -> bool {
        get!(self, LLVMIsALoadInst | LLVMIsAStoreInst | LLVMIsAAtomicRMWInst | LLVMIsAAtomicCmpXchgInst
            => LLVMGetVolatile())
            != 0
    }

    /// Of a load or a store.
    pub fn is_atomic(self) -> bool {
        get!(self, LLVMIsALoadInst | LLVMIsAStoreInst => LLVMGetOrdering())
            != llvm_sys::LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic
    }

    pub fn may_fail_spuriously(self) -> bool {
        get!(self, LLVMIsAAtomicCmpXchgInst => LLVMGetWeak()) != 0
    }

    pub fn atomic_operation(self) -> LLVMAtomicRMWBinOp {
        get!(self, LLVMIsAAtomicRMWInst => LLVMGetAtomicRMWBinOp())
    }

    /// The path of an `extractvalue` or `insertvalue`.
    pub fn member_path(self) -> &'m [u32] {
        let count = get!(self, LLVMIsAExtractValueInst | LLVMIsAInsertValueInst => LLVMGetNumIndices());
        let start = get!(self, LLVMIsAExtractValueInst | LLVMIsAInsertValueInst => LLVMGetIndices());
        // SAFETY: the instruction owns that many indices, and at least one.
        unsafe { std::slice::from_raw_parts(start, count as usize) }
    }

    /// The source lane of each lane of a `shufflevector`; `None` for poison.
    pub fn shuffle_mask(self) -> impl Iterator<Item = Option<usize>> {
        (0..get!(self, LLVMIsAShuffleVectorInst => LLVMGetNumMaskElements()))
            .map(move |lane| get!(self, LLVMIsAShuffleVectorInst => LLVMGetMaskValue(lane)).try_into().ok())
    }

    pub fn is_call(self) -> bool {
        self.is(LLVMIsACallInst) || self.is(LLVMIsAInvokeInst) || self.is(LLVMIsACallBrInst)
    }

    /// Whether it is marked `tail`, as opposed to `musttail`.
    pub fn is_tail_call(self) -> bool {
        self.is(LLVMIsACallInst)
            && get!(self, LLVMIsACallInst => LLVMGetTailCallKind()) == LLVMTailCallKind::LLVMTailCallKindTail
    }

    pub fn callee(self) -> Self {
        Self::present(get!(self, LLVMIsACallInst | LLVMIsAInvokeInst | LLVMIsACallBrInst => LLVMGetCalledValue()))
    }

    pub fn called_type(self) -> Ty<'m> {
        Ty::new(get!(self, LLVMIsACallInst | LLVMIsAInvokeInst | LLVMIsACallBrInst => LLVMGetCalledFunctionType()))
    }

    pub fn arguments(self) -> impl Iterator<Item = Self> {
        let count = get!(self, LLVMIsACallInst | LLVMIsAInvokeInst | LLVMIsACallBrInst => LLVMGetNumArgOperands());
        self.operands().take(count as usize)
    }

    /// The values in each operand bundle with this tag.
    pub fn bundles(self, tag: &str) -> Vec<Vec<Self>> {
        let count = get!(self, LLVMIsACallInst | LLVMIsAInvokeInst | LLVMIsACallBrInst => LLVMGetNumOperandBundles());
        // SAFETY: it is a call with that bundle. The bundle is a copy, read within its count and then freed.
        let read = |index| unsafe {
            let (bundle, mut length) = (LLVMGetOperandBundleAtIndex(self.raw, index), 0);
            let is_wanted = bytes(LLVMGetOperandBundleTag(bundle, &mut length), length) == tag.as_bytes();
            let numbers = 0..LLVMGetNumOperandBundleArgs(bundle);
            let values = numbers.map(|number| Self::present(LLVMGetOperandBundleArgAtIndex(bundle, number))).collect();
            LLVMDisposeOperandBundle(bundle);
            is_wanted.then_some(values)
        };
        (0..count).filter_map(read).collect()
    }

    pub fn has_metadata(self, kind: u32) -> bool {
        !get!(self, LLVMIsAInstruction => LLVMGetMetadata(kind)).is_null()
    }
}
