//! Whether a function's callers have a say in a value.

use super::Names;
use crate::ir::{ConstantKind, FunctionId, InstructionKind, Operand, direct_callee};

impl Names<'_> {
    /// Whether an operand is plainly made of constants, device registers and the results of functions with no body.
    pub fn is_local(self, operand: Operand, is_external: &dyn Fn(FunctionId) -> bool) -> bool {
        let Some(register) = operand.register() else { return true };
        let is_declaration = |kind: &InstructionKind| {
            matches!(*kind, InstructionKind::Copy { from: Operand::Constant(from), .. }
                if self.program[from].kind == ConstantKind::Uninitialized)
        };
        let all = self.body.blocks.iter().flat_map(|block| &block.instructions).map(|instruction| &instruction.kind);
        let mut assignments = all.filter(|kind| kind.results().contains(&register) && !is_declaration(kind));
        // Among several, a branch chooses.
        let (Some(only), None, Some(inner)) = (assignments.next(), assignments.next(), self.deeper()) else {
            return false;
        };
        match only {
            _ if self.body.parameters.contains(&register) => false,
            InstructionKind::Call(call) => direct_callee(self.program, call.callee).is_some_and(is_external),
            &InstructionKind::Load { address: Operand::Constant(address), .. } => {
                matches!(self.program[address].kind, ConstantKind::Bits(_))
            }
            InstructionKind::Copy { .. }
            | InstructionKind::Cast { .. }
            | InstructionKind::Binary { .. }
            | InstructionKind::Offset { .. }
            | InstructionKind::Alloca { .. } => only.operands().all(|operand| inner.is_local(operand, is_external)),
            _ => false,
        }
    }
}
