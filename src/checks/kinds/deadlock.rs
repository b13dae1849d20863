//! Mutexes are taken in a cycle, or one is taken twice. Only the models of kernels make this check.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition = Definition { name: "deadlock", weakness: Some(833), applies: |_| false, rule: None };
