//! An address is not a multiple of the alignment of its access.

use crate::checks::definition::{Definition, UNDEFINED_BEHAVIOUR, accesses};

pub const DEFINITION: Definition =
    Definition { name: "misaligned-access", weakness: Some(UNDEFINED_BEHAVIOUR), applies: accesses, rule: None };
