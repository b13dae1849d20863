//! A signed left shift reaches the sign bit. It is checked on request, at the marks that `checks::marks` describes.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "signed-shift", weakness: Some(758), applies: |_| false, rule: None };
