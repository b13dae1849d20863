//! C99 `inline` definitions, which LLVM calls `available_externally`.
//!
//! C lets a call use either the inline definition of its own file or the external definition, and the two may differ.
//! LLVM's linker would keep just one of them all, so each is set apart before the link and settled after it.

use inkwell::module::Module;
use llvm_sys::LLVMLinkage;
use llvm_sys::core::*;

use super::rebind::{declare_like, delete, exported};
use super::{ModuleView, Value};

/// The function attribute that gives the symbol of which a function is an inline definition.
const INLINE_OF: &str = "laf-llvm-inline-of";

/// Gives each inline definition a name of its own, and its file's direct calls. `unit` tells the modules apart.
pub fn set_inline_definitions_apart(module: &mut Module<'_>, unit: usize) {
    let view = ModuleView::new(module);
    let is_inline = |function: &Value<'_>| function.linkage() == LLVMLinkage::LLVMAvailableExternallyLinkage;
    for definition in view.functions().filter(is_inline).collect::<Vec<_>>() {
        let (name, calls) = (definition.name().into_owned(), direct_calls(definition));
        let own_name = format!("{name}.{unit}.0");
        definition.set_text_attribute(INLINE_OF, &name);
        // SAFETY: the exclusive borrow shows that no other handle points into the module, and LLVM copies the name.
        unsafe {
            LLVMSetValueName2(definition.raw, own_name.as_ptr().cast(), own_name.len());
            // The linker would drop a local function that nothing calls, although a pointer may lead to it.
            LLVMSetLinkage(definition.raw, LLVMLinkage::LLVMExternalLinkage);
            LLVMReplaceAllUsesWith(definition.raw, declare_like(view, definition, &name));
            calls.iter().for_each(|call| LLVMSetOperand(call.raw, call.operand_count() - 1, definition.raw));
        }
    }
}

/// In the linked module: where no external definition is known, the first inline one stands in for it.
pub fn settle_inline_definitions(module: &mut Module<'_>) {
    let view = ModuleView::new(module);
    let with_symbol = |function| Some((function, Value::text_attribute(function, INLINE_OF)?));
    for (definition, name) in view.functions().filter_map(with_symbol).collect::<Vec<_>>() {
        let place = definition.function_location();
        let is_same_text = |other: Value<'_>| other.is(LLVMIsAFunction) && other.function_location() == place;
        // SAFETY: as above. What is deleted has just lost its uses, and is not looked at again.
        unsafe {
            LLVMSetLinkage(definition.raw, LLVMLinkage::LLVMInternalLinkage);
            match exported(view, name) {
                Some(external) if external.is_declaration() => {
                    LLVMReplaceAllUsesWith(external.raw, definition.raw);
                    delete(external);
                }
                Some(external) if place.is_some() && is_same_text(external) => {
                    LLVMReplaceAllUsesWith(definition.raw, external.raw);
                    delete(definition);
                }
                Some(external) => {
                    direct_calls(definition).into_iter().for_each(|call| call_either(view, call, external))
                }
                None => {}
            }
        }
    }
}

fn direct_calls(function: Value<'_>) -> Vec<Value<'_>> {
    let mut calls: Vec<_> = function.users().filter(|user| user.is_call() && user.callee() == function).collect();
    calls.dedup();
    calls
}

/// Lets a call go to `other` as well.
///
/// # Safety
/// Nothing else reads the module meanwhile.
unsafe fn call_either(view: ModuleView<'_>, call: Value<'_>, other: Value<'_>) {
    if call.callee().ty() != other.ty() {
        return;
    }
    // SAFETY: the caller's promise. The builder stands before a live call, and both arms have one type.
    unsafe {
        let (builder, no_name) = (LLVMCreateBuilderInContext(view.context()), c"".as_ptr());
        LLVMPositionBuilderBefore(builder, call.raw);
        let choice = LLVMBuildFreeze(builder, LLVMGetUndef(LLVMInt1TypeInContext(view.context())), no_name);
        let callee = LLVMBuildSelect(builder, choice, call.callee().raw, other.raw, no_name);
        LLVMSetOperand(call.raw, call.operand_count() - 1, callee);
        LLVMDisposeBuilder(builder);
    }
}
