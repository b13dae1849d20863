//! The symbols of a module, as a linker sees them.

use std::path::Path;

use inkwell::context::Context;
use llvm_sys::LLVMLinkage;

use super::ffi::{ModuleView, Value};
use super::{LoadError, input};

/// Ordered so that the greater of two definitions wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// Undefined, and may stay so.
    Optional,
    Needed,
    /// Defined by a shared library.
    Shared,
    Weak,
    Common,
    Strong,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub binding: Binding,
}

pub fn symbols(path: &Path, contents: &[u8]) -> Result<Vec<Symbol>, LoadError> {
    input::with_module(&Context::create(), path, contents.to_vec(), |mut module| {
        let view = ModuleView::new(&mut module);
        let all = view.functions().chain(view.variables()).chain(view.aliases());
        let visible = all.filter(|symbol| !symbol.is_local() && !symbol.is_reserved());
        Ok(visible.map(|symbol| Symbol { name: symbol.name().into_owned(), binding: binding(symbol) }).collect())
    })
}

fn binding(symbol: Value<'_>) -> Binding {
    match symbol.linkage() {
        LLVMLinkage::LLVMExternalWeakLinkage => Binding::Optional,
        LLVMLinkage::LLVMAvailableExternallyLinkage => Binding::Needed,
        _ if symbol.is_declaration() => Binding::Needed,
        LLVMLinkage::LLVMExternalLinkage => Binding::Strong,
        LLVMLinkage::LLVMCommonLinkage => Binding::Common,
        _ => Binding::Weak,
    }
}
