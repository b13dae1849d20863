//! A set of executions, as a condition and a memory.

use crate::ir::Site;
use crate::laf::Condition;
use crate::memory::{Memory, Scalar};

#[derive(Clone)]
pub struct Path {
    pub at: Condition,
    pub memory: Memory,
    /// A fault that all its executions have had, and that the analysis went past; see `failures`.
    pub behind: Option<Site>,
}

impl Path {
    pub fn start(memory: Memory) -> Path {
        Path { at: Condition::TRUE, memory, behind: None }
    }

    pub fn under(&self, at: Condition) -> Path {
        Path { at, ..self.clone() }
    }

    pub fn with(&self, memory: &Memory) -> Path {
        Path { memory: memory.clone(), ..*self }
    }

    /// Whether it has gone past a fault, and an earlier state of it had not.
    pub fn has_failed_since(&self, earlier: Option<Site>) -> bool {
        self.behind.is_some() && earlier.is_none()
    }
}

/// A path with a function's variables, or with the results of a call.
#[derive(Clone)]
pub struct State {
    pub path: Path,
    pub variables: Vec<Scalar>,
}

/// The answer of something that may leave a call to others.
pub enum Handled<T> {
    No,
    /// With `None` if no execution returns.
    Yes(Option<T>),
}

/// Which executions a translation must allow for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    AllRuns,
    /// It only looks for a run that fails, and proves nothing.
    SomeRuns,
}
