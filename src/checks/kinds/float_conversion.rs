//! A float does not fit the integer type that it is converted to.

use crate::checks::definition::Definition;
use crate::ir::{Cast, InstructionKind};

pub const DEFINITION: Definition = Definition { name: "float-conversion", weakness: Some(681), applies, rule: None };

fn applies(instruction: &InstructionKind) -> bool {
    matches!(instruction, InstructionKind::Cast { cast: Cast::FloatToSigned | Cast::FloatToUnsigned, .. })
}
