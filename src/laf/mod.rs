//! The Language of Symbolic Approximation: sorts, operators, terms and their exact meaning.

mod builder;
mod conditions;
mod constant;
mod exact;
mod export;
mod float;
#[cfg(test)]
mod mutation;
mod op;
mod program;
#[cfg(test)]
mod random;
mod term;
mod terms;
mod text;
mod while_language;

pub use builder::{ProgramBuilder, SortError};
pub use conditions::{Condition, Conditions, Conjunct, Join, JoinId};
pub use constant::{Constant, MAX_WIDTH, Sort, Word};
pub use exact::{Budget, Datum, Environment, ExactError, collecting, small_step};
pub use export::export;
pub use float::{FloatOp, Rounding};
pub use op::{Arithmetic, Op, Signedness};
pub use program::{Block, Definition, Program, Shape, Var, Variable};
#[cfg(test)]
pub use random::random_program;
pub use term::Term;
pub use terms::{Mark, MuId, Node, Terms};
pub use text::{MAX_SOURCE_BYTES, ParseError, parse};
pub use while_language::{Assertion, WhileProgram, parse_while};
