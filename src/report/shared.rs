//! The table of the variables that tasks and interrupt handlers share.

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct SharedVariable {
    pub name: String,
    pub accesses: Vec<SharedAccess>,
}

/// The reads, or the writes, of one task or handler.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct SharedAccess {
    pub by: String,
    /// `read` or `write`.
    pub access: &'static str,
    /// What holds at every one of them.
    pub protection: Vec<String>,
}
