//! A view of a module that inkwell owns, and the set-up of its context.

use std::ffi::{CStr, c_void};
use std::marker::PhantomData;
use std::sync::Once;
use std::{iter, ptr};

use inkwell::context::Context;
use inkwell::module::Module;
use llvm_sys::core::*;
use llvm_sys::debuginfo::{LLVMDebugMetadataVersion, LLVMGetModuleDebugMetadataVersion, LLVMStripModuleDebugInfo};
use llvm_sys::prelude::{LLVMContextRef, LLVMDiagnosticInfoRef, LLVMModuleRef};
use llvm_sys::support::LLVMParseCommandLineOptions;
use llvm_sys::target::LLVMGetModuleDataLayout;

use super::{Layout, Ty, Value, take_message};

#[derive(Clone, Copy)]
pub struct ModuleView<'m> {
    pub(super) raw: LLVMModuleRef,
    module: PhantomData<&'m ()>,
}

impl<'m> ModuleView<'m> {
    /// The borrow is exclusive because inkwell links and deletes through shared references.
    pub fn new(module: &'m mut Module<'_>) -> Self {
        Self { raw: module.as_mut_ptr(), module: PhantomData }
    }

    pub(super) fn context(self) -> LLVMContextRef {
        // SAFETY: the module is alive.
        unsafe { LLVMGetModuleContext(self.raw) }
    }

    pub fn functions(self) -> impl Iterator<Item = Value<'m>> {
        // SAFETY: the module is alive.
        let first = Value::new(unsafe { LLVMGetFirstFunction(self.raw) });
        iter::successors(first, |&previous| Value::new(get!(previous, LLVMIsAFunction => LLVMGetNextFunction())))
    }

    pub fn variables(self) -> impl Iterator<Item = Value<'m>> {
        // SAFETY: the module is alive.
        let first = Value::new(unsafe { LLVMGetFirstGlobal(self.raw) });
        iter::successors(first, |&previous| Value::new(get!(previous, LLVMIsAGlobalVariable => LLVMGetNextGlobal())))
    }

    pub fn aliases(self) -> impl Iterator<Item = Value<'m>> {
        // SAFETY: the module is alive.
        let first = Value::new(unsafe { LLVMGetFirstGlobalAlias(self.raw) });
        iter::successors(first, |&previous| Value::new(get!(previous, LLVMIsAGlobalAlias => LLVMGetNextGlobalAlias())))
    }

    pub fn triple(self) -> String {
        // SAFETY: the module owns this C string.
        unsafe { CStr::from_ptr(LLVMGetTarget(self.raw)) }.to_string_lossy().into_owned()
    }

    /// The assembly outside any function.
    pub fn assembly(self) -> String {
        let mut length = 0;
        // SAFETY: the module owns the text, and LLVM gives its length.
        String::from_utf8_lossy(unsafe { super::bytes(LLVMGetModuleInlineAsm(self.raw, &mut length), length) }).into()
    }

    /// A module flag that is a number.
    pub fn flag(self, name: &str) -> Option<i128> {
        // SAFETY: the module is alive, the pointer and length are those of `name`, and null is not wrapped.
        let wrapped = unsafe {
            let flag = LLVMGetModuleFlag(self.raw, name.as_ptr().cast(), name.len());
            Value::new((!flag.is_null()).then(|| LLVMMetadataAsValue(self.context(), flag))?)?
        };
        // A constant that is used as metadata has that constant as its only operand.
        let mut constant = ptr::null_mut();
        // SAFETY: there is room for the one operand, as is checked first.
        unsafe {
            (!LLVMIsAValueAsMetadata(wrapped.raw).is_null())
                .then(|| LLVMGetMDNodeOperands(wrapped.raw, &mut constant))?;
        }
        Value::new(constant)?.integer()
    }

    pub fn layout_text(self) -> String {
        // SAFETY: the module owns this C string.
        unsafe { CStr::from_ptr(LLVMGetDataLayoutStr(self.raw)) }.to_string_lossy().into_owned()
    }

    pub fn layout(self) -> Layout<'m> {
        // SAFETY: the module is alive and owns the layout.
        Layout { raw: unsafe { LLVMGetModuleDataLayout(self.raw) }, module: PhantomData }
    }

    /// The alignment of a number of this many bytes.
    pub fn scalar_alignment(self, bytes: u64) -> u64 {
        let bytes = 1 << bytes.trailing_zeros().min(4);
        // SAFETY: the context is alive, and the width is a valid one.
        self.layout().alignment(Ty::new(unsafe { LLVMIntTypeInContext(self.context(), 8 * bytes) }))
    }

    pub fn metadata_kind(self, name: &str) -> u32 {
        // SAFETY: the context is alive, and the pointer and length are those of `name`.
        unsafe { LLVMGetMDKindIDInContext(self.context(), name.as_ptr().cast(), name.len() as u32) }
    }

    pub fn has_named_metadata(self, name: &str) -> bool {
        // SAFETY: the module is alive, and the pointer and length are those of `name`.
        !unsafe { LLVMGetNamedMetadata(self.raw, name.as_ptr().cast(), name.len()) }.is_null()
    }

    pub fn has_current_debug_format(self) -> bool {
        // SAFETY: the module is alive.
        unsafe { LLVMGetModuleDebugMetadataVersion(self.raw) == LLVMDebugMetadataVersion() }
    }
}

/// Returns whether there was any.
pub fn strip_debug_info(module: &mut Module<'_>) -> bool {
    // SAFETY: the module is alive, and the exclusive borrow shows that no handle points into it.
    unsafe { LLVMStripModuleDebugInfo(module.as_mut_ptr()) != 0 }
}

/// Keeps LLVM from printing, exiting or aborting on bad input. Call it again after a link, which replaces the handler.
pub fn prepare_context(context: &Context) {
    static OPTIONS: Once = Once::new();
    // Left on, this upgrade runs the verifier inside the reader and aborts if the module is invalid.
    OPTIONS.call_once(|| {
        let arguments = [c"laf-llvm".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
        // SAFETY: the arguments are static C strings, and every reader waits for this call.
        unsafe { LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), c"".as_ptr()) };
    });
    // SAFETY: the context is alive, and the handler uses no state.
    unsafe { LLVMContextSetDiagnosticHandler(context.raw(), Some(log_diagnostic), ptr::null_mut()) };
}

extern "C" fn log_diagnostic(diagnostic: LLVMDiagnosticInfoRef, _: *mut c_void) {
    // SAFETY: LLVM passes a live diagnostic and hands over the string.
    let description = unsafe { take_message(LLVMGetDiagInfoDescription(diagnostic)) };
    log::info!("LLVM: {description}");
}
