//! The nest of C blocks, from debug info.

use std::marker::PhantomData;

use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMMetadataKind::{LLVMDILexicalBlockFileMetadataKind, LLVMDILexicalBlockMetadataKind};
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::LLVMMetadataRef;

use super::{DebugNode, ModuleView, Value};

/// A block or a function body. Each inlined copy is a scope of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scope<'m> {
    node: LLVMMetadataRef,
    inlined_at: LLVMMetadataRef,
    module: PhantomData<&'m ()>,
}

impl<'m> ModuleView<'m> {
    pub fn instruction_scope(self, instruction: Value<'m>) -> Option<Scope<'m>> {
        let location = get!(instruction, LLVMIsAInstruction => LLVMInstructionGetDebugLoc());
        // SAFETY: an instruction's location is null or a `DILocation`.
        unsafe { self.scope_of(location) }
    }

    /// `None` for the body of a function that is not inlined.
    pub fn enclosing_scope(self, scope: Scope<'m>) -> Option<Scope<'m>> {
        // SAFETY: the node is a live scope, and `inlined_at` is null or a `DILocation`.
        unsafe {
            if matches!(LLVMGetMetadataKind(scope.node), LLVMDILexicalBlockMetadataKind) {
                Some(Scope { node: self.skip_file_changes(self.parent_node(scope.node)?)?, ..scope })
            } else {
                self.scope_of(scope.inlined_at)
            }
        }
    }

    /// # Safety
    /// `location` is null or a `DILocation` of this module.
    pub(super) unsafe fn scope_of(self, location: LLVMMetadataRef) -> Option<Scope<'m>> {
        if location.is_null() {
            return None;
        }
        // SAFETY: the caller's promise; the verifier has seen that a location has a scope.
        unsafe {
            let node = self.skip_file_changes(LLVMDILocationGetScope(location))?;
            Some(Scope { node, inlined_at: LLVMDILocationGetInlinedAt(location), module: PhantomData })
        }
    }

    /// An `#include` or a `#line` within a block opens a node that is no block of C.
    ///
    /// # Safety
    /// `node` is a `DILocalScope` of this module.
    unsafe fn skip_file_changes(self, mut node: LLVMMetadataRef) -> Option<LLVMMetadataRef> {
        // SAFETY: the caller's promise, and the parent of such a node is a local scope too.
        unsafe {
            while matches!(LLVMGetMetadataKind(node), LLVMDILexicalBlockFileMetadataKind) {
                node = self.parent_node(node)?;
            }
        }
        Some(node)
    }

    /// # Safety
    /// `block` is a `DILexicalBlockBase` of this module.
    unsafe fn parent_node(self, block: LLVMMetadataRef) -> Option<LLVMMetadataRef> {
        const SCOPE_OPERAND: usize = 1;
        // SAFETY: the caller's promise.
        Some(unsafe { DebugNode::new(self, block) }?.operand(SCOPE_OPERAND)?.raw)
    }
}
