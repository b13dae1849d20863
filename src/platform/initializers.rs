//! Ties the functions that initialise C++'s static objects to the table of constructors in the image.
//!
//! Gcc and clang name and group these functions differently, and each may work out at compile time what the other
//! leaves to start-up. They agree on the order, and on the constructors that the source names. So between two of those,
//! the image's first initialiser stands for all of clang's, and any further one for none.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::layout::Layout;
use crate::ir::{
    Block, Body, Call, Constant, ConstantId, ConstantKind, Cpp, Function, FunctionId, Global, Instruction,
    InstructionKind, Operand, Owner, Position, Program, Symbol, Terminator, Type, always_fails, direct_callee,
    is_initializer,
};

fn has_initializers(layout: &Layout) -> bool {
    layout.image.objects.iter().any(|object| object.is_code && is_generated(&object.name))
}

fn is_generated(symbol: &str) -> bool {
    is_initializer(symbol) || merged_priority(symbol).is_some()
}

/// The priority of the constructors that gcc's link-time optimisation has merged into the function of this symbol.
fn merged_priority(symbol: &str) -> Option<i128> {
    let rest = ["_sub_I_", "_GLOBAL__I_", "_GLOBAL__sub_I_"].iter().find_map(|start| symbol.strip_prefix(start))?;
    rest.split_once('_')?.0.parse().ok()
}

/// The constructors of one priority run backwards if gcc has merged them, and on AVR, whose start-up code goes through
/// its table from the end. For gcc the initialisers of a file are one function, and its last.
pub fn put_in_order(program: &mut Program, layout: &Layout) {
    let merged: BTreeSet<_> = layout.image.objects.iter().filter_map(|object| merged_priority(&object.name)).collect();
    let (is_avr, mut ordered) = (program.target.triple.starts_with("avr"), Vec::new());
    let ranks = &program.constructor_ranks;
    for group in program.constructors.chunk_by(|first, second| ranks[first].0 == ranks[second].0) {
        let (priority, mut group) = (ranks[&group[0]].0, (0..).zip(group).collect::<Vec<(i64, _)>>());
        if is_avr || merged.contains(&priority) {
            group.sort_by_key(|&(place, &id)| {
                let is_named = !program[id].is_initializer();
                (Reverse(ranks[&id].1), is_named, if is_named { -place } else { place })
            });
        }
        ordered.extend(group.into_iter().map(|(_, &id)| id));
    }
    program.constructors = ordered;
}

/// Whether clang has worked out a first value for a variable that the image clears and then initialises. The start-up
/// code must not be seen to clear that one.
pub fn is_only_clangs(global: &Global, address: u64, layout: &Layout) -> bool {
    let is_cleared =
        || layout.image.blank.iter().any(|(section, stored)| stored.is_none() && section.contains(&address));
    let has_value = global.section.is_none() && global.initializer.as_ref().is_some_and(|pieces| !pieces.is_empty());
    has_value && is_cleared() && has_initializers(layout)
}

fn call_of(program: &mut Program, function: FunctionId, position: Position) -> Instruction {
    let kind = ConstantKind::Address { symbol: Symbol::Function(function), offset: 0 };
    program.constants.push(Constant { ty: Type::Pointer, kind });
    let (callee, signature) =
        (Operand::Constant(ConstantId(program.constants.len() as u32 - 1)), program[function].signature.clone());
    let call = Call { results: Vec::new(), callee, arguments: Vec::new(), signature, returns_twice: false };
    Instruction { kind: InstructionKind::Call(Box::new(call)), position }
}

fn in_sequence(program: &mut Program, functions: &[FunctionId], symbol: &str) -> FunctionId {
    let position = program[functions.first().copied().unwrap_or(FunctionId(0))].position;
    let mut block = Block::new(Terminator::Return { values: Vec::new(), defined: false }, position);
    block.instructions = functions.iter().map(|&function| call_of(program, function, position)).collect();
    let body = Some(Body { blocks: vec![block], ..Body::draft(false) });
    let cpp = Some(Cpp { symbol: symbol.to_owned(), owner: Owner::Library, is_even: false });
    program.functions.push(Function { body, cpp, ..Function::made("static initialisation", &[], &[], position) });
    FunctionId(program.functions.len() as u32 - 1)
}

/// Gives a function for each slot that holds an initialiser, and puts it in the place of the constructors that it
/// calls. `slots` has the names of what each holds.
pub fn gather(program: &mut Program, slots: &[&[String]]) -> BTreeMap<usize, FunctionId> {
    let mut gathered = BTreeMap::new();
    for (slot, names) in slots.iter().enumerate() {
        let Some(symbol) = names.iter().find(|name| is_generated(name)) else { continue };
        let is_later = |function: &Function| {
            function.cpp.as_ref().is_none_or(|cpp| cpp.owner == Owner::Program)
                && slots[slot + 1..].iter().copied().flatten().any(|name| name == function.symbol())
        };
        let earlier = program.constructors.iter().copied().take_while(|&id| !is_later(&program[id]));
        let is_merged = |id: FunctionId| {
            let priority = program.constructor_ranks.get(&id).map(|rank| rank.0);
            let has_slot = slots.iter().copied().flatten().any(|name| name == program[id].symbol());
            priority.is_some() && priority == merged_priority(symbol) && !has_slot
        };
        let group: Vec<_> = earlier.filter(|&id| program[id].is_initializer() || is_merged(id)).collect();
        let function = in_sequence(program, &group, symbol);
        if let Some(place) = program.constructors.iter().position(|id| group.contains(id)) {
            program.constructors[place] = function;
            program.constructors.retain(|id| !group.contains(id));
        }
        gathered.insert(slot, function);
    }
    gathered
}

/// Whether all that a function does is to compute in memory, so that a compiler may do it ahead of time.
fn can_be_folded(program: &Program, start: FunctionId) -> bool {
    let (mut pending, mut seen) = (vec![start], BTreeSet::new());
    while let Some(id) = pending.pop() {
        let Some(body) = &program[id].body else {
            if program[id].name == "atexit" || always_fails(&program[id].name) { continue } else { return false }
        };
        for instruction in body.blocks.iter().flat_map(|block| &block.instructions) {
            match &instruction.kind {
                InstructionKind::Call(call) => {
                    pending.extend(direct_callee(program, call.callee).filter(|&callee| seen.insert(callee)))
                }
                InstructionKind::Load { access, .. } | InstructionKind::Store { access, .. } if !access.volatile => {}
                InstructionKind::Load { .. } | InstructionKind::Store { .. } | InstructionKind::Assembly(_) => {
                    return false;
                }
                _ => {}
            }
        }
    }
    true
}

/// If the image has no initialiser, its compiler has stored their results in `.data`. Here they run once the start-up
/// code has copied that, just before it calls `main`.
pub fn run_folded(program: &mut Program, layout: &Layout) {
    let mut folded = program.constructors.clone();
    folded.retain(|&id| program[id].is_initializer());
    let is_left_to_reset = program.platform.reset.is_some();
    if folded.is_empty() || !is_left_to_reset || has_initializers(layout) {
        return;
    } else if !folded.iter().all(|&id| can_be_folded(program, id)) {
        return program.platform.unfollowed.extend(folded.into_iter().map(|id| (id, crate::ir::Unfollowed::InStartUp)));
    }
    let is_main = |program: &Program, instruction: &Instruction| match &instruction.kind {
        InstructionKind::Call(call) => direct_callee(program, call.callee).is_some_and(|id| program[id].name == "main"),
        _ => false,
    };
    let all = in_sequence(program, &folded, "");
    for id in (0..all.0).map(FunctionId) {
        let Some(mut body) = program[id].body.take() else { continue };
        for (number, block) in body.blocks.iter_mut().enumerate() {
            let Some(place) = block.instructions.iter().position(|it| is_main(program, it)) else { continue };
            block.instructions.insert(place, call_of(program, all, block.instructions[place].position));
            let tests = body.loops.iter_mut().flat_map(|found| &mut found.exit_tests);
            tests.filter(|it| it.block.index() == number && it.instruction >= place).for_each(|it| it.instruction += 1);
        }
        program[id].body = Some(body);
    }
    program.platform.unfollowed.retain(|id, _| !folded.contains(id));
    let message = "the image has no code that initialises the static objects of C++, so its compiler is taken to have \
                   stored their first values";
    program.platform.assumptions.push(("start-up", "static objects".to_owned(), message.to_owned()));
}
