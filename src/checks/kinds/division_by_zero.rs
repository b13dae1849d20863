//! The divisor of an integer division or remainder is zero.

use crate::checks::definition::{Definition, Operands, Rule};
use crate::ir::BinaryOp::{SDiv, SRem, UDiv, URem};
use crate::ir::InstructionKind;
use crate::laf::{Op, Term};

pub const DEFINITION: Definition =
    Definition { name: "division-by-zero", weakness: Some(369), applies, rule: Some(Rule { goal, message }) };

fn applies(instruction: &InstructionKind) -> bool {
    matches!(instruction, InstructionKind::Binary { op: SDiv | SRem | UDiv | URem, .. })
}

fn goal(_: &InstructionKind, operands: &mut dyn Operands) -> Term {
    let divisor = operands.number(1);
    let zero = operands.constant_like(divisor, 0);
    let is_zero = operands.op(Op::Eq, divisor, zero);
    operands.not(is_zero)
}

fn message(instruction: &InstructionKind, operands: &mut dyn Operands, is_certain: bool) -> String {
    let divisor = operands.show(1, matches!(instruction, InstructionKind::Binary { op: SDiv | SRem, .. }));
    format!("{} by zero: the divisor is {divisor}", if is_certain { "division" } else { "possible division" })
}
