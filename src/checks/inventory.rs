//! The checks that each instruction has, whether or not the analysis gets there.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::kinds::Kind;
use super::set::Kinds;
use crate::ir::{
    BinaryOp, Block, Body, Cast, ConstantKind, Function, InstructionKind, Intrinsic, Operand, Program, Terminator,
    always_fails, direct_callee,
};

const UNINITIALIZED: Kinds = Kinds::of(&[Kind::Uninitialized]);

pub struct Inventory<'p> {
    program: &'p Program,
    /// The registers that may hold uninitialised bits. Using any other is no check.
    doubtful: BitVec,
}

impl Kind {
    /// Of a call of a function that always fails.
    pub fn of_call(function: &Function) -> Kind {
        if function.fault().is_some_and(|fault| fault.is_overrun) { Kind::OutOfBounds } else { Kind::Assertion }
    }
}

/// The operands that an instruction passes on, initialised or not. It uses the others.
fn copied_operands(instruction: &InstructionKind) -> Vec<Operand> {
    use BinaryOp::{AShr, And, LShr, Or, Shl};
    match *instruction {
        InstructionKind::Copy { from, .. }
        | InstructionKind::Freeze { from, .. }
        | InstructionKind::Cast { from, cast: Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend, .. }
        | InstructionKind::Binary { left: from, op: Shl | LShr | AShr, .. }
        | InstructionKind::Store { value: from, .. } => vec![from],
        InstructionKind::Binary { left, right, op: And | Or, .. }
        | InstructionKind::Select { then: left, otherwise: right, .. } => vec![left, right],
        InstructionKind::Call(ref call) => {
            call.arguments.iter().filter(|argument| !argument.defined).map(|argument| argument.value).collect()
        }
        InstructionKind::Intrinsic { intrinsic: Intrinsic::MemSet { .. }, ref arguments, .. } => vec![arguments[1]],
        InstructionKind::Intrinsic { intrinsic: Intrinsic::Arbitrary, .. } | InstructionKind::Assembly(_) => {
            instruction.operands().collect()
        }
        _ => Vec::new(),
    }
}

impl<'p> Inventory<'p> {
    pub fn new(program: &'p Program, body: &Body) -> Inventory<'p> {
        let mut inventory = Inventory { program, doubtful: bitvec![0; body.registers.len()] };
        body.parameters.iter().for_each(|parameter| inventory.doubtful.set(parameter.index(), true));
        loop {
            let before = inventory.doubtful.count_ones();
            for instruction in
                body.blocks.iter().flat_map(|block| &block.instructions).map(|instruction| &instruction.kind)
            {
                let is_doubtful = match instruction {
                    InstructionKind::Load { .. } | InstructionKind::Call(_) => true,
                    InstructionKind::Intrinsic { intrinsic, .. } => *intrinsic == Intrinsic::VaArg,
                    InstructionKind::Freeze { .. } | InstructionKind::Assembly(_) => false,
                    _ => copied_operands(instruction).into_iter().any(|operand| inventory.is_doubtful(operand)),
                };
                instruction
                    .results()
                    .iter()
                    .filter(|_| is_doubtful)
                    .for_each(|result| inventory.doubtful.set(result.index(), true));
            }
            if inventory.doubtful.count_ones() == before {
                return inventory;
            }
        }
    }

    fn is_doubtful(&self, operand: Operand) -> bool {
        match operand {
            Operand::Register(register) => self.doubtful[register.index()],
            Operand::Constant(constant) => self.program[constant].kind == ConstantKind::Uninitialized,
        }
    }

    /// Those of an instruction, or of the terminator after the last. `passed` has those that the analysis met there.
    pub fn kinds(&self, block: &Block, index: usize, passed: Kinds) -> Kinds {
        let Some(instruction) = block.instructions.get(index).map(|instruction| &instruction.kind) else {
            return self.of_terminator(block);
        };
        let copied = copied_operands(instruction);
        let uses = instruction.operands().any(|operand| self.is_doubtful(operand) && !copied.contains(&operand));
        let own = match instruction {
            InstructionKind::Call(call) => match direct_callee(self.program, call.callee) {
                Some(callee) if always_fails(&self.program[callee].name) => {
                    Kinds::of(&[Kind::of_call(&self.program[callee])])
                }
                Some(callee) if let Some((kind, _)) = Kind::marked_by(&self.program[callee].name) => Kinds::of(&[kind]),
                // A model's checks are known only by running it.
                Some(_) => passed.without(UNINITIALIZED).without(Kinds::of(&[Kind::InvalidCall])),
                None => Kinds::of(&[Kind::InvalidCall]),
            },
            _ => Kinds::ALL.filter(|kind| (kind.definition().applies)(instruction)),
        };
        if uses { own.with(UNINITIALIZED) } else { own }
    }

    fn of_terminator(&self, block: &Block) -> Kinds {
        let last = block.instructions.last().map(|instruction| &instruction.kind);
        let own = match block.terminator {
            Terminator::Return { defined: false, .. } => return Kinds::default(),
            // Clang ends a call of `abort` so.
            Terminator::Unreachable
                if matches!(last, Some(InstructionKind::Call(_) | InstructionKind::Intrinsic { .. })) =>
            {
                Kinds::default()
            }
            Terminator::Unreachable => Kinds::of(&[Kind::ReachedUnreachable]),
            Terminator::IndirectJump { .. } => Kinds::of(&[Kind::InvalidCall]),
            _ => Kinds::default(),
        };
        if block.terminator.operands().iter().any(|&operand| self.is_doubtful(operand)) {
            own.with(UNINITIALIZED)
        } else {
            own
        }
    }
}
