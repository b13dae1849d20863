//! Turns a draft of a body, with its blocks in any order and its locals in memory, into what [`Body`] promises.

mod exit_tests;
mod liveness;
mod order;
mod promote;
mod search;
#[cfg(test)]
mod tests;
mod unknown_locals;

use bitvec::vec::BitVec;
pub use search::DepthFirstSearch;

use super::{Block, BlockId, Body, ConstantPool, Operand, Position, Register, RegisterInfo, Target, Terminator, Type};

impl Block {
    /// An empty block of a draft.
    pub fn new(terminator: Terminator, terminator_position: Position) -> Self {
        Self { instructions: Vec::new(), terminator, terminator_position, live_in: BitVec::new(), heads: None }
    }
}

impl Body {
    /// A draft with nothing in it. Its first block will be the entry.
    pub fn draft(optimized: bool) -> Self {
        let (parameters, registers, blocks, loops) = Default::default();
        Self { parameters, registers, variables: 0, blocks, loops, optimized }
    }

    pub fn add_register(&mut self, ty: Type) -> Register {
        self.registers.push(RegisterInfo { ty, name: None, c_type: None });
        Register(self.registers.len() as u32 - 1)
    }

    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    /// Runs every pass on a draft. Returns the new id of each of its blocks.
    pub fn finish(&mut self, target: &Target, constants: &mut ConstantPool) -> Vec<BlockId> {
        let new_ids = order::sort_blocks(self);
        promote::promote_locals(self, target, constants);
        liveness::compute(self, constants);
        exit_tests::find(self);
        new_ids
    }

    pub fn type_of(&self, operand: Operand, constants: &ConstantPool) -> Type {
        match operand {
            Operand::Register(register) => self[register].ty,
            Operand::Constant(constant) => constants[constant].ty,
        }
    }

    /// For each block, the source of each edge into it.
    pub fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (from, block) in (0..).map(BlockId).zip(&self.blocks) {
            for to in block.terminator.successors() {
                predecessors[to.index()].push(from);
            }
        }
        predecessors
    }
}
