//! What the file of a kind states.

use crate::ir::{InstructionKind, Intrinsic};
use crate::laf::{Op, Term};

/// The CWE entry for undefined behaviour that has none of its own.
pub const UNDEFINED_BEHAVIOUR: u32 = 758;

pub struct Definition {
    pub name: &'static str,
    /// Its number in the Common Weakness Enumeration, for SARIF.
    pub weakness: Option<u32>,
    /// Whether an instruction has this check, even in code that is never reached.
    pub applies: fn(&InstructionKind) -> bool,
    /// `None` for a check that needs memory or control flow, and so is made by `machine`, `models` or `engine`.
    pub rule: Option<Rule>,
}

/// A check on the operands of an arithmetic operation, a shift or a conversion. Only the executions that pass go on.
pub struct Rule {
    /// The Boolean that must be true.
    pub goal: fn(&InstructionKind, &mut dyn Operands) -> Term,
    /// What went wrong, given whether it certainly does.
    pub message: fn(&InstructionKind, &mut dyn Operands, bool) -> String,
}

/// The operands of the instruction that a rule checks, counted from 0, and the means to build terms on them.
pub trait Operands {
    fn number(&mut self, index: usize) -> Term;
    /// Its name and its values. `signed` counts where the source does not tell its type.
    fn show(&mut self, index: usize, signed: bool) -> String;
    /// A constant as wide as the term.
    fn constant_like(&mut self, term: Term, value: i128) -> Term;
    fn op(&mut self, op: Op, left: Term, right: Term) -> Term;
    fn not(&mut self, boolean: Term) -> Term;
}

pub fn writes(instruction: &InstructionKind) -> bool {
    matches!(
        instruction,
        InstructionKind::Store { .. }
            | InstructionKind::Intrinsic { intrinsic: Intrinsic::MemCopy { .. } | Intrinsic::MemSet { .. }, .. }
    )
}

pub fn accesses(instruction: &InstructionKind) -> bool {
    matches!(instruction, InstructionKind::Load { .. }) || writes(instruction)
}
