//! A value is used before it is set. Where that can happen depends on the whole function, so `inventory` decides.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "uninitialized", weakness: Some(457), applies: |_| false, rule: None };
