//! A signed result does not fit its type. Clang marks the operations for which that is a fault.

use crate::checks::definition::Definition;
use crate::ir::BinaryOp::{Add, Mul, SDiv, SRem, Shl, Sub};
use crate::ir::{InstructionKind, Intrinsic};

pub const DEFINITION: Definition = Definition { name: "signed-overflow", weakness: Some(190), applies, rule: None };

fn applies(instruction: &InstructionKind) -> bool {
    match *instruction {
        InstructionKind::Binary { op: SDiv | SRem, .. } => true,
        InstructionKind::Binary { op: Add | Sub | Mul | Shl, claims, .. } => claims.no_signed_wrap,
        InstructionKind::Intrinsic { intrinsic: Intrinsic::Abs { no_signed_wrap }, .. } => no_signed_wrap,
        _ => false,
    }
}
