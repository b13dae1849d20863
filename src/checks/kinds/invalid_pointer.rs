//! An access goes to no known object or device. Its other checks are then left undone.

use crate::checks::definition::{Definition, UNDEFINED_BEHAVIOUR, accesses};

pub const DEFINITION: Definition =
    Definition { name: "invalid-pointer", weakness: Some(UNDEFINED_BEHAVIOUR), applies: accesses, rule: None };
