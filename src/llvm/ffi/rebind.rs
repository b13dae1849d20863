//! Changes what a symbol refers to before a module is linked.

use std::ffi::CString;
use std::ptr;

use inkwell::module::Module;
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;
use llvm_sys::{LLVMLinkage, LLVMTypeKind};

use super::{ModuleView, Value};

/// Leaves only a declaration of `name`, if the module exports a definition of it.
pub fn drop_definition(module: &mut Module<'_>, name: &str) {
    let view = ModuleView::new(module);
    let Some(old) = exported(view, name).filter(|symbol| !symbol.is_declaration()) else { return };
    // Each file that uses an inline function or an instance of a template has the same one. The winner may be in a
    // library, or may be a form of a constructor that only gcc makes there.
    if matches!(old.linkage(), LLVMLinkage::LLVMLinkOnceODRLinkage | LLVMLinkage::LLVMWeakODRLinkage) {
        return;
    }
    // An alias names the definition and not the symbol, so it stays with the loser.
    let aliases: Vec<_> = view.aliases().filter(|alias| alias.operand(0) == old).collect();
    let private_name = format!("{name}.0");
    // SAFETY: the exclusive borrow shows that no other handle points into the module, and `old` is deleted last.
    unsafe {
        LLVMSetValueName2(old.raw, private_name.as_ptr().cast(), private_name.len());
        LLVMSetLinkage(old.raw, LLVMLinkage::LLVMInternalLinkage);
        LLVMReplaceAllUsesWith(old.raw, declare_like(view, old, name));
        aliases.iter().for_each(|alias| LLVMAliasSetAliasee(alias.raw, old.raw));
        if aliases.is_empty() {
            delete(old);
        }
    }
}

/// In freestanding C++ clang mangles `main`, and gcc does not.
pub fn unmangle_main(module: &mut Module<'_>) {
    let view = ModuleView::new(module);
    let mangled = view.functions().find(|it| !it.is_local() && ["_Z4mainv", "_Z4mainiPPc"].contains(&&*it.name()));
    if let Some(main) = mangled.filter(|_| exported(view, "main").is_none()) {
        // SAFETY: the exclusive borrow shows that no other handle points into the module, and LLVM copies the name.
        unsafe { LLVMSetValueName2(main.raw, c"main".as_ptr(), c"main".count_bytes()) };
    }
}

/// Turns the uses of `from` into uses of `to` plus `offset` bytes, if the module only declares `from`.
pub fn redirect_declaration(module: &mut Module<'_>, from: &str, to: &str, offset: i64) {
    let view = ModuleView::new(module);
    let Some(old) = exported(view, from).filter(|symbol| symbol.is_declaration() && from != to) else { return };
    let new = exported(view, to).map_or_else(|| declare_like(view, old, to), |symbol| symbol.raw);
    // SAFETY: as above.
    unsafe {
        let mut bytes = LLVMConstInt(LLVMInt64TypeInContext(view.context()), offset as u64, 1);
        let byte = LLVMInt8TypeInContext(view.context());
        LLVMReplaceAllUsesWith(old.raw, if offset == 0 { new } else { LLVMConstGEP2(byte, new, &mut bytes, 1) });
        delete(old);
    }
}

pub(super) fn exported<'m>(view: ModuleView<'m>, name: &str) -> Option<Value<'m>> {
    view.functions()
        .chain(view.variables())
        .chain(view.aliases())
        .find(|found| !found.is_local() && found.name() == name)
}

pub(super) fn declare_like(view: ModuleView<'_>, model: Value<'_>, name: &str) -> LLVMValueRef {
    let name = CString::new(name).unwrap_or_default();
    // SAFETY: the module is alive, `model` is one of its symbols, and LLVM copies the name.
    unsafe {
        let ty = LLVMGlobalGetValueType(model.raw);
        if LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMFunctionTypeKind {
            LLVMAddFunction(view.raw, name.as_ptr(), ty)
        } else {
            LLVMAddGlobalInAddressSpace(view.raw, ty, name.as_ptr(), LLVMGetPointerAddressSpace(LLVMTypeOf(model.raw)))
        }
    }
}

/// The C API cannot delete an alias; the linker drops one that is private and unused.
///
/// # Safety
/// Nothing uses `symbol`, and no handle to it is used again.
pub(super) unsafe fn delete(symbol: Value<'_>) {
    // SAFETY: the caller's promise, and each call gets a value of its class.
    unsafe {
        if symbol.is(LLVMIsAFunction) {
            LLVMDeleteFunction(symbol.raw);
        } else if symbol.is(LLVMIsAGlobalVariable) {
            LLVMSetInitializer(symbol.raw, ptr::null_mut());
            LLVMDeleteGlobal(symbol.raw);
        }
    }
}
