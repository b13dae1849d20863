//! An implicit conversion between integers changes the value. It is checked on request, at the marks that `checks::marks` describes.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition =
    Definition { name: "lossy-conversion", weakness: Some(197), applies: |_| false, rule: None };
