//! The deepest chain of calls may not fit its stack. `threads` makes this check, from the frames of the image.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "stack-overflow", weakness: Some(674), applies: |_| false, rule: None };
