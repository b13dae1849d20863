//! An access goes to an object that was freed, or whose lifetime has ended.

use crate::checks::definition::{Definition, accesses};

pub const DEFINITION: Definition =
    Definition { name: "dangling-pointer", weakness: Some(825), applies: accesses, rule: None };
