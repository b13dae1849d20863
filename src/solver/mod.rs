//! The paper's proof obligations: slices of the memory-free term as SMT-LIB, and Z3 in processes of its own.

mod bit_vectors;
mod encode;
mod floats;
mod induction;
mod integers;
mod pool;
mod scope;
mod slice;
mod templates;
mod theory;
mod valuation;
mod worker;

pub use encode::{Encoding, encode};
pub use pool::{Solver, WORKER_ARGUMENT};
pub use slice::{Extent, Slice};
pub use valuation::Valuation;
pub use worker::{Logic, Query, Reply, serve};

use crate::laf::{Condition, Term, Terms};
use crate::values::Value;

/// A Boolean that must be true wherever a condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    pub at: Condition,
    pub holds: Term,
}

/// The terms, and what the domains know of them.
pub trait Invariants {
    fn terms(&self) -> &Terms;

    /// The values that a term has wherever `at` holds and the term is not ⊥.
    fn values_of(&mut self, at: Condition, term: Term) -> Value;
}
