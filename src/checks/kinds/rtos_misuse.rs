//! A kernel is called where, or in a way that, it forbids. Only the models of kernels make this check.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "rtos-misuse", weakness: Some(662), applies: |_| false, rule: None };
