//! An assertion is false. The engine checks it at the branch that leads to the failing call.

use crate::checks::definition::Definition;
use crate::ir::{InstructionKind, Intrinsic};

pub const DEFINITION: Definition = Definition { name: "assertion", weakness: Some(617), applies, rule: None };

fn applies(instruction: &InstructionKind) -> bool {
    matches!(instruction, InstructionKind::Intrinsic { intrinsic: Intrinsic::Trap, .. })
}
