//! The Language of Symbolic Approximation: sorts, operators, terms and their exact meaning.

mod constant;
mod float;
mod op;

pub use constant::{Constant, MAX_WIDTH, Sort, Word};
pub use float::{FloatOp, Rounding};
pub use op::{Arithmetic, Op, Signedness};
