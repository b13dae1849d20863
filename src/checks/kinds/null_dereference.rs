//! An access goes to null, or to a small offset from it.

use crate::checks::definition::{Definition, accesses};

pub const DEFINITION: Definition =
    Definition { name: "null-dereference", weakness: Some(476), applies: accesses, rule: None };
