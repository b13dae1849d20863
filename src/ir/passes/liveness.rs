//! Finds the registers that cross blocks, numbers them first, and works out where each is live.
//!
//! Each variable is followed backward from its reads to its assignments, so the time is the total length of the live
//! ranges, however deeply loops nest.

use std::mem;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::ir::{Block, BlockId, Body, ConstantKind, ConstantPool, InstructionKind, Operand, Register, RegisterInfo};

/// The blocks in which one register occurs.
#[derive(Clone, Default)]
struct Occurrences {
    /// Those that read it before they assign it.
    reading: Vec<BlockId>,
    assigning: Vec<BlockId>,
    is_parameter: bool,
}

impl Occurrences {
    fn is_variable(&self) -> bool {
        self.is_parameter || !self.reading.is_empty()
    }
}

pub fn compute(body: &mut Body, constants: &ConstantPool) {
    let occurrences = occurrences(body);
    let (variables, mut others): (Vec<usize>, Vec<usize>) =
        (0..occurrences.len()).partition(|&register| occurrences[register].is_variable());
    others.retain(|&register| !occurrences[register].assigning.is_empty());
    body.variables = variables.len();
    renumber(body, variables.iter().chain(&others).copied());
    mark_live_ranges(body, variables.iter().map(|&register| &occurrences[register]));
    for index in 0..body.blocks.len() {
        drop_dead_resets(body, BlockId(index as u32), constants);
    }
}

fn occurrences(body: &Body) -> Vec<Occurrences> {
    let mut all = vec![Occurrences::default(); body.registers.len()];
    for parameter in &body.parameters {
        all[parameter.index()].is_parameter = true;
    }
    let read = |all: &mut [Occurrences], operand: Operand, block: BlockId| {
        let Some(register) = operand.register() else { return };
        let found = &mut all[register.index()];
        if found.assigning.last() != Some(&block) && found.reading.last() != Some(&block) {
            found.reading.push(block);
        }
    };
    for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
        for instruction in &block.instructions {
            instruction.kind.operands().for_each(|operand| read(&mut all, operand, id));
            instruction.kind.results().iter().for_each(|result| all[result.index()].assigning.push(id));
        }
        block.terminator.operands().iter().for_each(|&operand| read(&mut all, operand, id));
    }
    all
}

/// Keeps the listed registers, in that order.
fn renumber(body: &mut Body, order: impl Iterator<Item = usize>) {
    let mut old = mem::take(&mut body.registers);
    let mut new_ids = vec![Register(0); old.len()];
    for register in order {
        new_ids[register] = Register(body.registers.len() as u32);
        body.registers.push(RegisterInfo { name: old[register].name.take(), ..old[register] });
    }
    let rename = |register: &mut Register| *register = new_ids[register.index()];
    let rename_operand = |operand: &mut Operand| {
        if let Operand::Register(register) = operand {
            rename(register);
        }
    };
    body.parameters.iter_mut().for_each(rename);
    for block in &mut body.blocks {
        for instruction in &mut block.instructions {
            instruction.kind.operands_mut().for_each(rename_operand);
            instruction.kind.results_mut().iter_mut().for_each(rename);
        }
        block.terminator.operands_mut().iter_mut().for_each(rename_operand);
    }
}

fn mark_live_ranges<'a>(body: &mut Body, variables: impl Iterator<Item = &'a Occurrences>) {
    let predecessors = body.predecessors();
    for block in &mut body.blocks {
        block.live_in = BitVec::repeat(false, body.variables);
    }
    // The walk for a variable stops at the blocks that bear its number here.
    let mut settled = vec![usize::MAX; body.blocks.len()];
    let mut pending = Vec::new();
    for (variable, occurrences) in variables.enumerate() {
        for block in occurrences.assigning.iter().chain(&occurrences.reading) {
            settled[block.index()] = variable;
        }
        pending.extend_from_slice(&occurrences.reading);
        while let Some(block) = pending.pop() {
            body[block].live_in.set(variable, true);
            for &predecessor in &predecessors[block.index()] {
                if mem::replace(&mut settled[predecessor.index()], variable) != variable {
                    pending.push(predecessor);
                }
            }
        }
    }
}

/// Removes the copies of the uninitialised constant that nothing reads. This changes no live range.
fn drop_dead_resets(body: &mut Body, id: BlockId, constants: &ConstantPool) {
    let reset = |kind: &InstructionKind| match *kind {
        InstructionKind::Copy { to, from: Operand::Constant(from) } => {
            (constants[from].kind == ConstantKind::Uninitialized).then_some(to)
        }
        _ => None,
    };
    let Block { instructions, terminator, .. } = &body[id];
    if instructions.iter().all(|instruction| reset(&instruction.kind).is_none()) {
        return;
    }
    let live_out = |register: Register| {
        register.index() < body.variables && terminator.successors().any(|next| body[next].live_in[register.index()])
    };
    let mut read_next: FxHashMap<Register, bool> =
        terminator.operands().iter().filter_map(|operand| Some((operand.register()?, true))).collect();
    let mut keep = Vec::with_capacity(instructions.len());
    for kind in instructions.iter().rev().map(|instruction| &instruction.kind) {
        keep.push(reset(kind).is_none_or(|to| read_next.get(&to).copied().unwrap_or_else(|| live_out(to))));
        read_next.extend(kind.results().iter().map(|&result| (result, false)));
        read_next.extend(kind.operands().filter_map(|operand| Some((operand.register()?, true))));
    }
    body[id].instructions.retain(|_| keep.pop() == Some(true));
}
