//! Which functions and globals the code and the initialisers name. All of it is worked out when first asked for.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{
    Block, Call, ConstantId, ConstantKind, FunctionId, GlobalId, InstructionKind, Operand, Program, Symbol, Type,
    direct_callee,
};

#[derive(Default)]
pub struct References {
    named: FxHashMap<Symbol, Rc<[Symbol]>>,
    sizes: Option<(u64, u64)>,
}

pub(super) fn symbol_of(program: &Program, constant: ConstantId) -> Option<Symbol> {
    match program[constant].kind {
        ConstantKind::Address { symbol, .. } => Some(symbol),
        _ => None,
    }
}

fn symbols(program: &Program, operands: impl Iterator<Item = Operand>) -> impl Iterator<Item = Symbol> {
    operands.filter_map(|operand| if let Operand::Constant(id) = operand { symbol_of(program, id) } else { None })
}

/// What a block names, from an instruction on.
pub fn named_from<'p>(program: &'p Program, block: &'p Block, first: usize) -> impl Iterator<Item = Symbol> + 'p {
    let operands = block.instructions.iter().skip(first).flat_map(|instruction| instruction.kind.operands());
    let assembly = block.instructions.iter().skip(first).filter_map(|instruction| match &instruction.kind {
        InstructionKind::Assembly(assembly) => Some(assembly.symbols()),
        _ => None,
    });
    symbols(program, operands.chain(block.terminator.operands().iter().copied())).chain(assembly.flatten())
}

fn blocks(program: &Program, function: FunctionId) -> impl Iterator<Item = &Block> {
    program[function].body.iter().flat_map(|body| &body.blocks)
}

pub(super) fn functions(program: &Program) -> impl Iterator<Item = FunctionId> + use<> {
    (0..program.functions.len() as u32).map(FunctionId)
}

fn calls(program: &Program, function: FunctionId) -> impl Iterator<Item = &Call> {
    let instructions = blocks(program, function).flat_map(|block| &block.instructions);
    instructions.filter_map(|it| if let InstructionKind::Call(call) = &it.kind { Some(&**call) } else { None })
}

/// The functions that are named other than to be called, and so may be called from anywhere.
pub fn address_taken(program: &Program) -> BTreeSet<FunctionId> {
    let pieces = program.globals.iter().flat_map(|global| global.initializer.iter().flatten());
    let mut named: Vec<Symbol> = pieces.filter_map(|&(_, constant)| symbol_of(program, constant)).collect();
    for block in functions(program).flat_map(|function| blocks(program, function)) {
        for kind in block.instructions.iter().map(|instruction| &instruction.kind) {
            let is_direct =
                matches!(kind, InstructionKind::Call(call) if direct_callee(program, call.callee).is_some());
            named.extend(symbols(program, kind.operands().skip(is_direct.into())));
        }
        named.extend(named_from(program, block, block.instructions.len()));
    }
    named.into_iter().filter_map(|symbol| if let Symbol::Function(id) = symbol { Some(id) } else { None }).collect()
}

/// The functions that the user of a library can call through a table or a pointer that the library gives out.
pub fn exported_indirectly(program: &Program) -> BTreeSet<FunctionId> {
    let globals = (0..).map(GlobalId).zip(&program.globals);
    let mut pending: Vec<Symbol> =
        globals.filter(|(_, it)| it.exported || it.section.is_some()).map(|(id, _)| Symbol::Global(id)).collect();
    for function in functions(program) {
        let returns_pointer = program[function].signature.results.contains(&Type::Pointer);
        for block in blocks(program, function) {
            pending.extend(named_from(program, block, block.instructions.len()));
            for kind in block.instructions.iter().map(|instruction| &instruction.kind) {
                let named = symbols(program, kind.operands());
                match *kind {
                    InstructionKind::Store { value, .. } => pending.extend(symbols(program, [value].into_iter())),
                    InstructionKind::Copy { .. } | InstructionKind::Select { .. } | InstructionKind::Offset { .. } => {
                        pending.extend(named.filter(|_| returns_pointer));
                    }
                    // A function that is passed on is called with what its caller chooses, as `qsort` does.
                    InstructionKind::Call(_) | InstructionKind::Intrinsic { .. } => {
                        pending.extend(named.filter(|symbol| matches!(symbol, Symbol::Global(_))));
                    }
                    _ => {}
                }
            }
        }
    }
    let (mut found, mut seen) = (BTreeSet::new(), BTreeSet::new());
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Function(id) => found.extend(program[id].body.is_some().then_some(id)),
            Symbol::Global(id) if seen.insert(id) => pending.extend(program.held_by(id)),
            Symbol::Global(_) => {}
        }
    }
    found
}

/// The functions that may be given an uninitialised argument without that being a fault of the call.
pub fn loosely_called(program: &Program) -> BTreeSet<FunctionId> {
    let all = functions(program).flat_map(|function| calls(program, function));
    let loose = all.filter(|call| call.arguments.iter().any(|argument| !argument.defined));
    let callees: BTreeSet<Option<FunctionId>> = loose.map(|call| direct_callee(program, call.callee)).collect();
    let indirect = if callees.contains(&None) { address_taken(program) } else { BTreeSet::new() };
    callees.into_iter().flatten().chain(indirect).collect()
}

impl References {
    /// What a function's body or a global's initialiser names, each once.
    pub fn named_by(&mut self, program: &Program, symbol: Symbol) -> Rc<[Symbol]> {
        let find = || {
            let named: indexmap::IndexSet<Symbol, rustc_hash::FxBuildHasher> = match symbol {
                Symbol::Function(id) => {
                    let in_text = program[id].assembly.iter().flat_map(|assembly| assembly.symbols());
                    blocks(program, id).flat_map(|block| named_from(program, block, 0)).chain(in_text).collect()
                }
                Symbol::Global(id) => program.held_by(id).collect(),
            };
            named.into_iter().collect()
        };
        self.named.entry(symbol).or_insert_with(find).clone()
    }

    /// The instructions of the program, and those of its largest function with all direct calls inlined but recursive ones.
    pub fn sizes(&mut self, program: &Program) -> (u64, u64) {
        *self.sizes.get_or_insert_with(|| {
            let own = |id| blocks(program, id).map(|block| 1 + block.instructions.len() as u64).sum::<u64>();
            let callees = |id| calls(program, id).filter_map(|call| direct_callee(program, call.callee));
            let mut inlined: Vec<Option<u64>> = vec![None; program.functions.len()];
            let mut pending: Vec<_> = functions(program).map(|id| (id, false)).collect();
            while let Some((id, has_callees_done)) = pending.pop() {
                if has_callees_done {
                    let sizes = callees(id).filter_map(|callee| inlined[callee.index()]);
                    inlined[id.index()] = Some(sizes.fold(own(id), u64::saturating_add));
                } else if inlined[id.index()].is_none() {
                    inlined[id.index()] = Some(0);
                    pending.push((id, true));
                    pending.extend(callees(id).map(|callee| (callee, false)));
                }
            }
            let sizes = (functions(program).map(own).sum(), inlined.into_iter().flatten().max().unwrap_or(0));
            log::debug!("the program has {} instructions, and inlined at most {}", sizes.0, sizes.1);
            sizes
        })
    }
}
