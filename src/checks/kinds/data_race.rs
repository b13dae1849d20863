//! An update can be lost, or a value torn, between tasks or handlers. `machine` finds these from a log of accesses.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "data-race", weakness: Some(362), applies: |_| false, rule: None };
