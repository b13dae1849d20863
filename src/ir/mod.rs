//! An owned program with no LLVM in it: layouts resolved, aggregates and vectors split into scalars, loops found.
//!
//! Registers may be assigned more than once. A promoted local is a register, and a phi is a copy on each incoming
//! edge, so the analysis joins exactly the live registers that differ, wherever paths meet.

mod assembly;
pub mod contracts;
mod cpp;
mod declarations;
pub mod focus;
mod frames;
mod function;
mod instruction;
mod interrupts;
mod kernel;
mod lookup;
mod members;
mod passes;
mod platform;
mod program;
mod site;
pub mod stated;
#[cfg(test)]
pub mod validate;
pub mod variadic;
mod visit;

pub use assembly::*;
pub use cpp::*;
pub use declarations::*;
pub use frames::*;
pub use function::*;
pub use instruction::*;
pub use interrupts::*;
pub use kernel::*;
pub use lookup::{ConstantPool, direct_callee};
pub use members::*;
pub use passes::DepthFirstSearch;
pub use platform::*;
pub use program::*;
pub use site::Site;
