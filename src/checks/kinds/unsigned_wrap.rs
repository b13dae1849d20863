//! Unsigned arithmetic wraps. It is checked on request, at the marks that `checks::marks` describes.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "unsigned-wrap", weakness: Some(190), applies: |_| false, rule: None };
