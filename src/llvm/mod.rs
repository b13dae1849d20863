//! Reads, links and lowers LLVM modules to [`ir`](crate::ir). No other folder sees LLVM, and no LLVM pass is run.

mod clang;
mod error;
mod ffi;
mod input;
mod link;
mod lower;
mod optimization;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

pub use error::LoadError;
pub use ffi::exit_cleanly_on_crash;
use inkwell::context::Context;

use crate::ir::Program;

/// Links bitcode, textual IR and C files into one program. C is compiled by clang with `clang_flags`.
pub fn load(inputs: &[PathBuf], clang_flags: &[String]) -> Result<Program, LoadError> {
    let context = Context::create();
    let (mut module, origins) = link::read_all(&context, inputs, clang_flags)?;
    Ok(lower::program(ffi::ModuleView::new(&mut module), &origins))
}

/// The version of LLVM that is linked in.
const MAJOR: &str = env!("LAF_LLVM_MAJOR");
