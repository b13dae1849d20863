//! A shift is by the width or more, or the zero bits of 0 are counted.

use crate::checks::definition::Definition;
use crate::ir::{BinaryOp, InstructionKind, Intrinsic};

pub const DEFINITION: Definition = Definition { name: "invalid-shift", weakness: Some(1335), applies, rule: None };

fn applies(instruction: &InstructionKind) -> bool {
    match *instruction {
        InstructionKind::Binary { op: BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr, .. } => true,
        InstructionKind::Intrinsic {
            intrinsic: Intrinsic::LeadingZeros { nonzero } | Intrinsic::TrailingZeros { nonzero },
            ..
        } => nonzero,
        _ => false,
    }
}
