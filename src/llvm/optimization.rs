//! Tells whether the optimiser has run on a module.
//!
//! No flag records this, so any one trace of it counts. To say so wrongly costs precision; to miss it would let the
//! analysis trust a claim on a speculated instruction.

use llvm_sys::{LLVMOpcode, LLVMUnnamedAddr};

use super::ffi::{ModuleView, Place, Value};

/// The pass plugin adds this to a module that it gets straight from clang, whatever the -O level.
const UNOPTIMIZED_MARK: &str = "laf-llvm.unoptimized";

pub fn has_run(module: ModuleView<'_>) -> bool {
    !module.has_named_metadata(UNOPTIMIZED_MARK) && has_traces(module)
}

fn has_traces(module: ModuleView<'_>) -> bool {
    let type_based_aliasing = module.metadata_kind("tbaa");
    let inferred_unnamed = |symbol: Value<'_>| symbol.unnamed_address() == LLVMUnnamedAddr::LLVMLocalUnnamedAddr;
    module.compile_units().iter().any(|unit| unit.is_optimized())
        || module.functions().chain(module.variables()).any(inferred_unnamed)
        || module.functions().filter(|&function| !function.is_declaration() && !is_glue(function)).any(|function| {
            (is_from_clang(function) && !looks_like_level_zero(function))
                || function.instructions().any(|step| step.is_tail_call() || step.has_metadata(type_based_aliasing))
        })
}

/// Clang writes these functions of C++ in their final form at every level: thunks, and what wraps a `thread_local`.
fn is_glue(function: Value<'_>) -> bool {
    ["_ZT", "__clang_call_terminate"].iter().any(|start| function.name().starts_with(start))
}

pub fn is_from_clang(function: Value<'_>) -> bool {
    function.text_attribute("stack-protector-buffer-size").is_some()
}

/// At -O0 clang rules on the inlining of every function, and moves its parameters to locals before it uses them.
fn looks_like_level_zero(function: Value<'_>) -> bool {
    let has = |name| function.has_attribute(Place::Function, name);
    let is_in_memory =
        |number| ["byval", "sret"].iter().any(|name| function.has_attribute(Place::Parameter(number), name));
    let has_direct_parameter = (0..).zip(function.parameters()).any(|(number, _)| !is_in_memory(number));
    let has_local = function.instructions().any(|step| step.opcode() == Some(LLVMOpcode::LLVMAlloca));
    has("optnone") || has("naked") || ((has("noinline") || has("alwaysinline")) && (has_local || !has_direct_parameter))
}
