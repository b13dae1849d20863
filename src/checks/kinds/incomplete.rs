//! A construct is not modelled soundly, or a limit ended the analysis early. It is no fault of the program.

use crate::checks::definition::Definition;

pub const DEFINITION: Definition = Definition { name: "incomplete", weakness: None, applies: |_| false, rule: None };
