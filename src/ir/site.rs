//! The address of an instruction within a program.

use super::{BlockId, FunctionId, Position, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub function: FunctionId,
    pub block: BlockId,
    /// An index into the block's instructions; their count stands for the terminator.
    pub instruction: u32,
}

impl Site {
    pub fn start_of(function: FunctionId) -> Site {
        Site { function, block: BlockId(0), instruction: 0 }
    }
}

impl Program {
    pub fn position_of(&self, site: Site) -> Position {
        let function = &self[site.function];
        function.body.as_ref().map_or(function.position, |body| {
            let block = &body[site.block];
            let instruction = block.instructions.get(site.instruction as usize);
            instruction.map_or(block.terminator_position, |instruction| instruction.position)
        })
    }
}
