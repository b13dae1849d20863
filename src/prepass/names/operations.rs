//! What the source calls the instruction itself.

use super::Names;
use crate::ir::{BinaryOp, InstructionKind, Operand, Position};
use crate::report::Operation;

impl Names<'_> {
    pub fn operation(self) -> Operation {
        let own = self.program.position_of(self.site);
        let start = self.subscript_position().filter(|start| (start.file, start.line) == (own.file, own.line));
        Operation { column: start.unwrap_or(own).column, name: self.operation_name().unwrap_or_default() }
    }

    /// Where the address of a load or a store is computed. A store itself stands at its `=`.
    fn subscript_position(self) -> Option<Position> {
        let (InstructionKind::Load { address, .. } | InstructionKind::Store { address, .. }) = self.instruction()?
        else {
            return None;
        };
        let (register, earlier) = (address.register()?, &self.body[self.site.block].instructions);
        let mut earlier = earlier[..self.site.instruction as usize].iter().rev();
        let definition = earlier.find(|instruction| instruction.kind.results().contains(&register))?;
        matches!(definition.kind, InstructionKind::Offset { .. }).then_some(definition.position)
    }

    /// The place that it accesses or the expression that it computes, or else its operands.
    fn operation_name(self) -> Option<String> {
        let Some(instruction) = self.instruction() else {
            return self.listed(self.body[self.site.block].terminator.operands().iter().copied());
        };
        match *instruction {
            InstructionKind::Load { to, address, .. } => self.loaded(to, address),
            InstructionKind::Store { .. } => self.stored(),
            InstructionKind::Offset { to, .. } => {
                self.whole_at(Operand::Register(to)).or_else(|| self.place(Operand::Register(to)))
            }
            InstructionKind::Binary { op, left, right, .. } => self.binary(op, [left, right]),
            InstructionKind::Call(ref call) => Some(format!("{}()", self.expression(call.callee)?)),
            _ => self.listed(instruction.operands()),
        }
    }

    /// The variable, member or element that this instruction stores to.
    pub fn stored(self) -> Option<String> {
        let &InstructionKind::Store { value, address, .. } = self.instruction()? else { return None };
        let size = self.program.target.store_size(self.program.type_of(self.body, value)).into();
        self.scalar_at(address, Some(size)).map(|scalar| scalar.text()).or_else(|| self.place(address))
    }

    fn listed(self, operands: impl Iterator<Item = Operand>) -> Option<String> {
        let variables = operands.filter(|operand| operand.register().is_some());
        let names: Vec<_> = variables.filter_map(|operand| self.expression(operand)).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }

    /// Whether this is a subscript whose index the code has bounded with a constant mask or modulus.
    pub fn has_masked_index(self) -> bool {
        matches!(self.instruction(), Some(InstructionKind::Offset { indices, .. })
            if indices.iter().any(|index| index.subscript.is_some() && self.is_masked(index.value)))
    }

    fn is_masked(self, operand: Operand) -> bool {
        match operand.register().and_then(|register| self.definition(register)) {
            Some(&(InstructionKind::Copy { from, .. } | InstructionKind::Cast { from, .. })) => {
                self.deeper().is_some_and(|inner| inner.is_masked(from))
            }
            Some(InstructionKind::Binary { op: BinaryOp::And | BinaryOp::URem | BinaryOp::SRem, right, .. }) => {
                right.register().is_none()
            }
            _ => false,
        }
    }
}
