//! Functions and global variables.

use std::ffi::CStr;
use std::iter;

use llvm_sys::core::*;
use llvm_sys::{LLVMLinkage, LLVMUnnamedAddr};

use super::{BasicBlock, Ty, Value};

impl<'m> Value<'m> {
    pub fn is_declaration(self) -> bool {
        get!(self, LLVMIsAGlobalValue => LLVMIsDeclaration()) != 0
    }

    pub fn linkage(self) -> LLVMLinkage {
        get!(self, LLVMIsAGlobalValue => LLVMGetLinkage())
    }

    /// Whether only its own module can name it.
    pub fn is_local(self) -> bool {
        matches!(self.linkage(), LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage)
    }

    pub fn unnamed_address(self) -> LLVMUnnamedAddr {
        get!(self, LLVMIsAGlobalValue => LLVMGetUnnamedAddress())
    }

    /// The type of what the symbol's address points to.
    pub fn value_type(self) -> Ty<'m> {
        Ty::new(get!(self, LLVMIsAGlobalValue => LLVMGlobalGetValueType()))
    }

    pub fn section(self) -> Option<String> {
        let name = get!(self, LLVMIsAGlobalVariable | LLVMIsAFunction => LLVMGetSection());
        // SAFETY: a section name is a C string that the context owns.
        let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) })?;
        (!name.is_empty()).then(|| name.to_string_lossy().into_owned())
    }

    pub fn initializer(self) -> Option<Self> {
        Self::new(get!(self, LLVMIsAGlobalVariable => LLVMGetInitializer()))
    }

    pub fn is_read_only(self) -> bool {
        get!(self, LLVMIsAGlobalVariable => LLVMIsGlobalConstant()) != 0
    }

    pub fn is_thread_local(self) -> bool {
        get!(self, LLVMIsAGlobalVariable => LLVMIsThreadLocal()) != 0
    }

    pub fn is_externally_initialized(self) -> bool {
        get!(self, LLVMIsAGlobalVariable => LLVMIsExternallyInitialized()) != 0
    }

    /// Whether it is a function or variable in LLVM's reserved name space.
    pub fn is_reserved(self) -> bool {
        self.is(LLVMIsAGlobalValue) && self.name().starts_with("llvm.")
    }

    /// Whether a function is declared to be called by hardware.
    pub fn is_interrupt_handler(self) -> bool {
        // Those of MSP430, x86 and AVR, by LLVM's numbers.
        const CONVENTIONS: [u32; 4] = [69, 83, 84, 85];
        CONVENTIONS.contains(&get!(self, LLVMIsAFunction => LLVMGetFunctionCallConv()))
            || ["interrupt", "signal"].iter().any(|key| self.text_attribute(key).is_some())
    }

    pub fn is_known_intrinsic(self) -> bool {
        get!(self, LLVMIsAFunction => LLVMGetIntrinsicID()) != 0
    }

    /// The routine that unwinds through a function.
    pub fn personality(self) -> Option<Self> {
        let has_one = get!(self, LLVMIsAFunction => LLVMHasPersonalityFn()) != 0;
        has_one.then(|| Self::present(get!(self, LLVMIsAFunction => LLVMGetPersonalityFn())))
    }

    pub fn parameters(self) -> impl Iterator<Item = Self> {
        (0..get!(self, LLVMIsAFunction => LLVMCountParams()))
            .map(move |index| Self::present(get!(self, LLVMIsAFunction => LLVMGetParam(index))))
    }

    pub fn blocks(self) -> impl Iterator<Item = BasicBlock<'m>> {
        let first = BasicBlock::new(get!(self, LLVMIsAFunction => LLVMGetFirstBasicBlock()));
        iter::successors(first, |block| block.next())
    }

    pub fn instructions(self) -> impl Iterator<Item = Self> {
        self.blocks().flat_map(BasicBlock::instructions)
    }
}
