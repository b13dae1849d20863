//! Gives each call of the library a copy of the code that it runs, placed at that call.
//!
//! A check belongs to an instruction. If all uses of `std::array::operator[]` shared one, a fault in one use would be a
//! finding in a header, and would hide the verdicts on the others. In a copy, the check, the block that it allocates
//! and the origin of a value all stand at the user's line.
//!
//! Only calls by name lead to copies, so pointers to functions compare as before.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    Constant, ConstantId, ConstantKind, Function, FunctionId, GlobalId, InstructionKind, Operand, Position, Program,
    Symbol, Terminator, Type, direct_callee,
};
use crate::tuning::calls::COPIED_INSTRUCTIONS;

struct Copier<'p> {
    program: &'p mut Program,
    instructions_left: usize,
    /// The address of the copy of each function for a place.
    copies: FxHashMap<(FunctionId, Position), Operand>,
    /// The copies whose own calls are yet to be redirected.
    pending: Vec<FunctionId>,
}

pub fn copy_library_to_its_calls(program: &mut Program) {
    let own: Vec<_> =
        (0..).map(FunctionId).zip(&program.functions).filter(|it| !it.1.is_library()).map(|it| it.0).collect();
    let (copies, pending) = Default::default();
    let mut copier = Copier { program, instructions_left: COPIED_INSTRUCTIONS, copies, pending };
    for &function in &own {
        copier.pending.push(function);
        while let Some(next) = copier.pending.pop() {
            copier.redirect_calls(next);
        }
    }
    drop_unused_originals(program, own);
}

/// The address of a label names its function, and so cannot be copied.
fn has_labels(function: &Function) -> bool {
    let mut blocks = function.body.iter().flat_map(|body| &body.blocks);
    blocks.any(|block| matches!(block.terminator, Terminator::IndirectJump { .. }))
}

impl Copier<'_> {
    fn redirect_calls(&mut self, function: FunctionId) {
        let Some(mut body) = self.program[function].body.take() else { return };
        for instruction in body.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
            if let InstructionKind::Call(call) = &mut instruction.kind
                && let Some(callee) = direct_callee(self.program, call.callee)
            {
                call.callee = self.copy(callee, instruction.position).unwrap_or(call.callee);
            }
        }
        self.program[function].body = Some(body);
    }

    fn copy(&mut self, original: FunctionId, position: Position) -> Option<Operand> {
        if let Some(&known) = self.copies.get(&(original, position)) {
            return Some(known);
        }
        let program = &mut *self.program;
        let function = Some(&program[original]).filter(|it| it.is_library() && !has_labels(it) && position.line > 0)?;
        let size = function.body.as_ref()?.blocks.iter().map(|block| block.instructions.len() + 1).sum();
        self.instructions_left = self.instructions_left.checked_sub(size)?;
        let (mut copy, id) = (function.clone(), FunctionId(program.functions.len() as u32));
        for block in copy.body.iter_mut().flat_map(|body| &mut body.blocks) {
            block.terminator_position = position;
            block.instructions.iter_mut().for_each(|instruction| instruction.position = position);
        }
        program.functions.push(copy);
        let declarations = &mut program.declarations;
        declarations.functions.extend(declarations.functions.get(&original).cloned().map(|it| (id, it)));
        declarations.signed_results.extend(declarations.signed_results.get(&original).copied().map(|it| (id, it)));
        let kind = ConstantKind::Address { symbol: Symbol::Function(id), offset: 0 };
        program.constants.push(Constant { ty: Type::Pointer, kind });
        let address = Operand::Constant(ConstantId(program.constants.len() as u32 - 1));
        self.copies.insert((original, position), address);
        self.pending.push(id);
        Some(address)
    }
}

fn drop_unused_originals(program: &mut Program, own: Vec<FunctionId>) {
    let held = (0..program.globals.len() as u32).flat_map(|global| program.held_by(GlobalId(global)));
    let started = own.into_iter().chain(program.constructors.clone()).chain(program.destructors.clone());
    let (mut pending, mut used) = (held.chain(started.map(Symbol::Function)).collect::<Vec<_>>(), FxHashSet::default());
    while let Some(symbol) = pending.pop() {
        let Symbol::Function(function) = symbol else { continue };
        for block in program[function].body.iter().filter(|_| used.insert(function)).flat_map(|body| &body.blocks) {
            let operands = block.instructions.iter().flat_map(|instruction| instruction.kind.operands());
            for operand in operands.chain(block.terminator.operands().iter().copied()) {
                if let Operand::Constant(constant) = operand
                    && let ConstantKind::Address { symbol, .. } = program[constant].kind
                {
                    pending.push(symbol);
                }
            }
        }
    }
    for (id, function) in (0..).map(FunctionId).zip(&mut program.functions) {
        if !used.contains(&id) && !has_labels(function) && function.body.take().is_some() {
            program.declarations.functions.remove(&id);
        }
    }
}
