//! What the source lets an index count up to.

use std::collections::BTreeMap;

use super::Names;
use crate::ir::{BinaryOp, BlockId, ConstantKind, FunctionId, InstructionKind, Operand, Program, Site, Type};
use crate::laf::Word;

/// For each variable, the largest constant that a function compares it with, or wraps it at.
pub fn ceilings(program: &Program, function: FunctionId) -> BTreeMap<String, i128> {
    let mut found = BTreeMap::new();
    for (block, code) in program[function].body.iter().flat_map(|body| (0..).map(BlockId).zip(&body.blocks)) {
        for (instruction, step) in (0..).zip(&code.instructions) {
            let (InstructionKind::Compare { left, right, .. }
            | InstructionKind::Binary { op: BinaryOp::URem | BinaryOp::SRem | BinaryOp::And, left, right, .. }) =
                step.kind
            else {
                continue;
            };
            let ((Operand::Constant(constant), other) | (other, Operand::Constant(constant))) = (left, right) else {
                continue;
            };
            if let (ConstantKind::Bits(bits), Type::Int(width)) = (program[constant].kind, program[constant].ty)
                && let Some(name) = Names::new(program, Site { function, block, instruction }).counter(other)
            {
                let ceiling = found.entry(name).or_insert(0);
                *ceiling = Word::new(width, bits).signed().max(*ceiling);
            }
        }
    }
    found
}

impl Names<'_> {
    /// The variable that an operand is, give or take a constant.
    pub fn counter(self, operand: Operand) -> Option<String> {
        self.source(operand).map(|source| source.text()).or_else(|| match *self.definition(operand.register()?)? {
            InstructionKind::Cast { from, .. }
            | InstructionKind::Binary {
                op: BinaryOp::Add | BinaryOp::Sub,
                left: from,
                right: Operand::Constant(_),
                ..
            } => self.deeper()?.counter(from),
            _ => None,
        })
    }
}
