//! Safe, thin handles on LLVM's objects. All of the front end's `unsafe` is in this folder.
//!
//! A handle with lifetime `'m` points into a module that is borrowed for `'m`, so it is alive. LLVM's getters do not
//! check the class of their argument; the wrappers do, and a mismatch is a panic rather than undefined behaviour.

/// Calls a getter on a value, after checking with LLVM's own tests that it is of a class that the getter accepts.
macro_rules! get {
    ($value:expr, $($class:ident)|+ => $getter:ident($($argument:expr),*)) => {{
        let value: $crate::llvm::ffi::Value<'_> = $value;
        assert!($(value.is($class))||+, concat!(stringify!($getter), " on the wrong class of value"));
        // SAFETY: the value is alive and of the right class. Callers check any index against its count.
        unsafe { $getter(value.raw $(, $argument)*) }
    }};
}

mod attributes;
mod crash;
mod debug;
mod debug_types;
mod global;
mod inline;
mod instruction;
mod module;
mod rebind;
mod scope;
mod types;
mod value;
#[cfg_attr(feature = "llvm19", path = "llvm19.rs")]
#[cfg_attr(not(feature = "llvm19"), path = "llvm22.rs")]
mod version;

use std::ffi::c_char;

pub use attributes::Place;
pub use crash::{exit_cleanly_on_crash, while_reading};
pub use debug::{DebugFile, Location, VariableRecord};
pub use debug_types::{DebugNode, DebugType, Tag};
pub use inline::{set_inline_definitions_apart, settle_inline_definitions};
pub use instruction::BasicBlock;
pub use module::{ModuleView, prepare_context, strip_debug_info};
pub use rebind::{drop_definition, redirect_declaration, unmangle_main};
pub use scope::Scope;
pub use types::{Layout, Shape, Ty};
pub use value::{Kind, Value};
pub use version::prepare_debug_records;

/// # Safety
/// `start` is null, or points to `length` bytes that stay unchanged for `'m`.
unsafe fn bytes<'m>(start: *const c_char, length: usize) -> &'m [u8] {
    // SAFETY: the caller's promise.
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}

/// Copies and frees a string that LLVM allocated.
///
/// # Safety
/// `message` is a C string that the caller owns and that `LLVMDisposeMessage` frees.
unsafe fn take_message(message: *mut c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe {
        let text = std::ffi::CStr::from_ptr(message).to_string_lossy().into_owned();
        llvm_sys::core::LLVMDisposeMessage(message);
        text
    }
}
