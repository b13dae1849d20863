//! A write goes to a constant, or to a register that can only be read.

use crate::checks::definition::{Definition, UNDEFINED_BEHAVIOUR, writes};

pub const DEFINITION: Definition =
    Definition { name: "read-only-write", weakness: Some(UNDEFINED_BEHAVIOUR), applies: writes, rule: None };
