//! What is freed is not a live block. Only the models of the library make this check.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "invalid-free", weakness: Some(763), applies: |_| false, rule: None };
