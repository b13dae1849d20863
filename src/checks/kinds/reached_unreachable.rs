//! Control reaches `__builtin_unreachable`, or what the compiler is told to assume is false.

use crate::checks::definition::{Definition, UNDEFINED_BEHAVIOUR};
use crate::ir::{InstructionKind, Intrinsic};

pub const DEFINITION: Definition =
    Definition { name: "reached-unreachable", weakness: Some(UNDEFINED_BEHAVIOUR), applies, rule: None };

fn applies(instruction: &InstructionKind) -> bool {
    matches!(instruction, InstructionKind::Intrinsic { intrinsic: Intrinsic::Assume, .. })
}
