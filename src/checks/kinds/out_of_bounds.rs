//! An access leaves its object, a subscript its array, or an array has no valid length.

use crate::checks::definition::{Definition, accesses};
use crate::ir::InstructionKind;

pub const DEFINITION: Definition = Definition { name: "out-of-bounds", weakness: Some(119), applies, rule: None };

fn applies(instruction: &InstructionKind) -> bool {
    match instruction {
        InstructionKind::Offset { indices, .. } => indices.iter().any(|index| index.subscript.is_some()),
        InstructionKind::Alloca { count, .. } => count.is_some(),
        _ => accesses(instruction),
    }
}
