//! Reads, links and lowers LLVM modules to [`ir`](crate::ir). No other folder sees LLVM, and no LLVM pass is run.

pub mod clang;
mod error;
mod ffi;
mod input;
mod link;
mod lower;
mod optimization;
pub mod plugin;
mod symbols;
#[cfg(test)]
mod tests;

pub use error::LoadError;
pub use ffi::exit_cleanly_on_crash;
use inkwell::context::Context;

pub use input::{is_archive, is_bitcode, read};
pub use link::Unit;
pub use lower::is_in_std;
pub use symbols::{Binding, Symbol, symbols};

use crate::ir::Program;

/// Links units into one program.
pub fn link(units: Vec<Unit>) -> Result<Program, LoadError> {
    let context = Context::create();
    let (mut module, input_facts) = link::read_all(&context, units)?;
    let mut program = lower::program(ffi::ModuleView::new(&mut module), &input_facts);
    crate::ir::contracts::attach(&mut program);
    Ok(program)
}

/// Links bitcode, textual IR and C files into one program. C is compiled by clang with `clang_flags`.
pub fn load(inputs: &[std::path::PathBuf], clang_flags: &[String]) -> Result<Program, LoadError> {
    let units = inputs.iter().map(|path| Ok(Unit::new(path.clone(), read(path, clang_flags)?)));
    link(units.collect::<Result<_, LoadError>>()?)
}

/// The version of LLVM that is linked in.
const MAJOR: &str = env!("LAF_LLVM_MAJOR");
