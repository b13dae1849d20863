//! A call or a jump goes to no fitting code. `inventory` lists it for those that are indirect.

use crate::checks::definition::{Definition, UNDEFINED_BEHAVIOUR};

pub const DEFINITION: Definition =
    Definition { name: "invalid-call", weakness: Some(UNDEFINED_BEHAVIOUR), applies: |_| false, rule: None };
