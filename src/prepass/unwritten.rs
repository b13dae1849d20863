//! The globals that the program's text only reads.
//!
//! An address is followed through copies, offsets and the parameters of direct calls, whatever the order of the
//! instructions. Any use of it that is not known to be a plain read counts as a write.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::references::{functions, symbol_of};
use crate::ir::{
    Call, FunctionId, GlobalId, InstructionKind, Intrinsic, Operand, Program, Register, Symbol, direct_callee,
};

/// What may hold an address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Symbol(Symbol),
    Register(FunctionId, Register),
}

struct Flows<'p> {
    program: &'p Program,
    /// From where each holder may get its address.
    sources: FxHashMap<Holder, Vec<Holder>>,
    /// Those that are written through, or whose address goes where it is not followed.
    lost: Vec<Holder>,
}

/// Code outside the program may still write those that it can name.
pub fn unwritten_globals(program: &Program) -> BTreeSet<GlobalId> {
    let mut flows = Flows { program, sources: FxHashMap::default(), lost: Vec::new() };
    let globals = || (0..program.globals.len() as u32).map(GlobalId);
    let naked = program.functions.iter().filter_map(|function| function.assembly.as_deref());
    let in_assembly = naked.chain([&program.assembly]).flat_map(|assembly| assembly.symbols());
    flows.lost.extend(globals().flat_map(|id| program.held_by(id)).chain(in_assembly).map(Holder::Symbol));
    for function in functions(program) {
        for block in program[function].body.iter().flat_map(|body| &body.blocks) {
            block.instructions.iter().for_each(|instruction| flows.note(function, &instruction.kind));
            flows.lose(function, block.terminator.operands().iter().copied());
        }
    }
    let mut lost = FxHashSet::default();
    while let Some(holder) = flows.lost.pop() {
        if lost.insert(holder) {
            flows.lost.extend(flows.sources.remove(&holder).unwrap_or_default());
        }
    }
    globals().filter(|&id| !lost.contains(&Holder::Symbol(Symbol::Global(id)))).collect()
}

impl Flows<'_> {
    fn holder(&self, function: FunctionId, operand: Operand) -> Option<Holder> {
        match operand {
            Operand::Register(register) => Some(Holder::Register(function, register)),
            Operand::Constant(constant) => symbol_of(self.program, constant).map(Holder::Symbol),
        }
    }

    fn lose(&mut self, function: FunctionId, operands: impl IntoIterator<Item = Operand>) {
        for operand in operands {
            self.lost.extend(self.holder(function, operand));
        }
    }

    fn flow(&mut self, function: FunctionId, from: Operand, to: Holder) {
        if let Some(from) = self.holder(function, from) {
            self.sources.entry(to).or_default().push(from);
        }
    }

    fn note(&mut self, function: FunctionId, kind: &InstructionKind) {
        match kind {
            InstructionKind::Copy { to, .. }
            | InstructionKind::Freeze { to, .. }
            | InstructionKind::Select { to, .. }
            | InstructionKind::Offset { to, .. }
            | InstructionKind::Binary { to, .. }
            | InstructionKind::Cast { to, .. } => {
                kind.operands().for_each(|from| self.flow(function, from, Holder::Register(function, *to)));
            }
            InstructionKind::Compare { .. } => {}
            InstructionKind::Load { access, .. } if !access.volatile => {}
            InstructionKind::Intrinsic { intrinsic: Intrinsic::MemCopy { volatile: false, .. }, arguments, .. } => {
                self.lose(function, [arguments[0], arguments[2]]);
            }
            InstructionKind::Call(call) => self.note_call(function, call),
            InstructionKind::Assembly(assembly) => {
                self.lost.extend(assembly.symbols().map(Holder::Symbol));
                self.lose(function, kind.operands());
            }
            _ => self.lose(function, kind.operands()),
        }
    }

    fn note_call(&mut self, function: FunctionId, call: &Call) {
        let program = self.program;
        self.lose(function, [call.callee]);
        let callee = direct_callee(program, call.callee);
        for (index, argument) in call.arguments.iter().enumerate() {
            match callee.and_then(|id| Some((id, *program[id].body.as_ref()?.parameters.get(index)?))) {
                Some((id, parameter)) => self.flow(function, argument.value, Holder::Register(id, parameter)),
                None if callee.is_some_and(|id| only_reads(&program[id].name, index)) => {}
                None => self.lose(function, [argument.value]),
            }
        }
    }
}

/// Whether a function of the C library only reads through this argument, and gives no pointer that is made of it.
fn only_reads(name: &str, index: usize) -> bool {
    match name {
        "strlen" | "strnlen" | "strcmp" | "strncmp" | "memcmp" => true,
        "memcpy" | "memmove" | "strcpy" | "strncpy" => index == 1,
        _ => false,
    }
}
