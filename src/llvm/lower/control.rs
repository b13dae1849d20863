//! Terminators, and the copies that stand for phis.

use std::collections::BTreeMap;

use llvm_sys::LLVMOpcode::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::truncate;
use super::function::FunctionLowering;
use super::operations::unmodelled_opcode;
use super::types::unmodelled_type;
use super::{Lowered, Scalars};
use crate::ir::{Block, BlockId, Instruction, InstructionKind, Operand, Register, Terminator};
use crate::llvm::ffi::{BasicBlock, Place, Value};

/// What one phi receives along one edge.
struct Transfer<'m> {
    phi: Value<'m>,
    to: Vec<Register>,
    from: Value<'m>,
}

impl<'m> FunctionLowering<'_, 'm> {
    pub fn terminate(&mut self, block: BasicBlock<'m>) {
        let instruction = block.terminator();
        let targets: Vec<BlockId> = block.successors().map(|next| self.id_of(next)).collect();
        let terminator = self.terminator(instruction, &targets).unwrap_or_else(|why| {
            if instruction.opcode() == Some(LLVMRet) {
                let values = self.unsupported(instruction.operand(0).ty(), why).into_vec();
                return Terminator::Return { values, defined: false };
            }
            self.unsupported(instruction.ty(), why);
            Terminator::AnyOf(targets)
        });
        self.body[self.block].terminator = terminator;
        self.body[self.block].terminator_position = self.position;
    }

    fn terminator(&mut self, instruction: Value<'m>, targets: &[BlockId]) -> Lowered<Terminator> {
        Ok(match (instruction.opcode(), targets) {
            (Some(LLVMRet), _) => Terminator::Return {
                values: self.concatenation(instruction.operands())?.into_vec(),
                defined: self.function.has_attribute(Place::Result, "noundef"),
            },
            (Some(LLVMBr), &[target]) => Terminator::Jump(target),
            (Some(LLVMBr), &[then, otherwise]) => {
                let condition = self.scalar(instruction.operand(0))?;
                match self.side_taken_in_library(instruction, condition) {
                    Some(side) => Terminator::Jump(targets[side]),
                    None => Terminator::Branch { condition, then, otherwise },
                }
            }
            (Some(LLVMSwitch), &[default, ref targets @ ..]) => {
                let value = self.scalar(instruction.operand(0))?;
                let case = |(case, &target): (Value<'m>, &BlockId)| {
                    let bits = case.integer().ok_or_else(|| unmodelled_type(case.ty()))?;
                    Ok((truncate(bits as u128, self.width_of(value)), target))
                };
                let cases = instruction.case_values().zip(targets).map(case).collect::<Lowered<_>>()?;
                Terminator::Switch { value, cases, default }
            }
            (Some(LLVMIndirectBr), _) => {
                Terminator::IndirectJump { address: self.scalar(instruction.operand(0))?, targets: targets.to_vec() }
            }
            (Some(LLVMInvoke), &[normal, _]) if self.only_cleans_up() => Terminator::Jump(normal),
            (Some(LLVMInvoke), &[normal, pad]) if self.follows_exceptions() => self.after_invoke(normal, pad),
            (Some(LLVMResume), _) if self.follows_exceptions() => self.resume(instruction)?,
            (Some(LLVMCallBr | LLVMInvoke), _) => Terminator::AnyOf(targets.to_vec()),
            (Some(LLVMUnreachable), _) => Terminator::Unreachable,
            _ => return Err(unmodelled_opcode(instruction)),
        })
    }

    /// With `-fexceptions`, C's `cleanup` functions get landing pads. C itself never throws.
    pub fn only_cleans_up(&self) -> bool {
        !self.follows_exceptions()
            && self.function.personality().is_some_and(|routine| routine.name().starts_with("__gcc_personality_"))
    }

    /// Puts the copies of each edge at the end of its source, or in a block of their own if the source branches.
    pub fn connect_phis(&mut self, blocks: &[BasicBlock<'m>]) {
        let mut detours: BTreeMap<BlockId, FxHashMap<BlockId, BlockId>> = BTreeMap::new();
        for ((from, to), transfers) in self.transfers(blocks) {
            self.position = self.body[from].terminator_position;
            self.block = from;
            if !matches!(self.body[from].terminator, Terminator::Jump(_) | Terminator::IndirectJump { .. }) {
                self.block = self.body.add_block(Block::new(Terminator::Jump(to), self.position));
                detours.entry(from).or_default().insert(to, self.block);
            }
            self.copy_in_parallel(&transfers);
        }
        for (from, detours) in detours {
            for target in self.body[from].terminator.successors_mut() {
                *target = detours.get(target).copied().unwrap_or(*target);
            }
        }
    }

    fn transfers(&mut self, blocks: &[BasicBlock<'m>]) -> BTreeMap<(BlockId, BlockId), Vec<Transfer<'m>>> {
        let computed_jumps =
            self.body.blocks.iter().filter(|block| matches!(block.terminator, Terminator::IndirectJump { .. }));
        let labelled: FxHashSet<BlockId> = computed_jumps.flat_map(|block| block.terminator.successors()).collect();
        let mut edges = BTreeMap::<_, Vec<Transfer<'m>>>::new();
        for &block in blocks {
            let id = self.id_of(block);
            for phi in block.phis() {
                let mut to: Vec<Register> = self.values[&phi].iter().filter_map(|scalar| scalar.register()).collect();
                if labelled.contains(&id) {
                    to.iter_mut().for_each(|register| *register = self.staging_register(*register, id));
                }
                for (source, from) in phi.incoming() {
                    let source = self.id_of(source);
                    let source = self.continuations.get(&source).copied().unwrap_or(source);
                    let transfers = edges.entry((source, id)).or_default();
                    // A phi lists a source once for each of its edges.
                    if !to.is_empty() && transfers.last().is_none_or(|last| last.phi != phi) {
                        transfers.push(Transfer { phi, to: to.clone(), from });
                    }
                }
            }
        }
        edges
    }

    /// The edge of a computed goto cannot be split, so its copies run whichever way it goes. They must not touch the
    /// phi itself, which may be live on another way; they fill a register that `block` copies to the phi.
    fn staging_register(&mut self, phi: Register, block: BlockId) -> Register {
        let staging = self.body.add_register(self.body[phi].ty);
        let kind = InstructionKind::Copy { to: phi, from: Operand::Register(staging) };
        let Block { instructions, terminator_position, .. } = &mut self.body[block];
        let position = instructions.first().map_or(*terminator_position, |first| first.position);
        instructions.insert(0, Instruction { kind, position });
        staging
    }

    fn copy_in_parallel(&mut self, transfers: &[Transfer<'m>]) {
        let assigned: FxHashSet<Register> = transfers.iter().flat_map(|transfer| &transfer.to).copied().collect();
        let mut copies = Vec::new();
        for transfer in transfers {
            self.begin(transfer.phi);
            let sources: Scalars =
                self.scalars(transfer.from).unwrap_or_else(|why| self.unsupported(transfer.phi.ty(), why));
            for (&to, from) in transfer.to.iter().zip(sources) {
                if from != Operand::Register(to) {
                    let overwritten = from.register().is_some_and(|register| assigned.contains(&register));
                    copies.push(InstructionKind::Copy { to, from: if overwritten { self.copy(from) } else { from } });
                }
            }
        }
        copies.into_iter().for_each(|copy| self.emit(copy));
    }
}
