//! Recovers the lifetimes of locals from debug info, since clang marks none at -O0.
//!
//! A local starts afresh where it is declared, and ends where control leaves its block. Clang gives some instructions
//! of a block a position outside it, so a local does not end while the rest of its block can still be reached.

use llvm_sys::LLVMOpcode::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::intrinsics::intrinsic_name;
use crate::ir::Intrinsic;
use crate::llvm::ffi::{BasicBlock, ModuleView, Scope, Value, VariableRecord};

/// For each instruction, the markers that go before it, each with its alloca.
pub type Markers<'m> = FxHashMap<Value<'m>, Vec<(Intrinsic, Value<'m>)>>;

/// Instructions are numbered in the order of the text.
struct Graph<'m> {
    instructions: Vec<Value<'m>>,
    numbers: FxHashMap<Value<'m>, usize>,
    /// The terminators that lead to each first instruction.
    jumps_to: FxHashMap<usize, Vec<usize>>,
    /// The instructions of each scope, with those of its inner scopes. The outermost scope is left out.
    members: FxHashMap<Scope<'m>, Vec<usize>>,
    view: ModuleView<'m>,
}

struct Local<'m> {
    alloca: Value<'m>,
    scope: Scope<'m>,
    start: usize,
    /// The instructions that use its address, or that of a part of it, in order.
    uses: Vec<usize>,
    escapes: bool,
}

pub fn recover<'m>(view: ModuleView<'m>, function: Value<'m>, records: &[VariableRecord<'m>]) -> Markers<'m> {
    let declarations: FxHashMap<Value<'m>, &VariableRecord<'m>> =
        records.iter().filter(|record| record.is_address).map(|record| (record.value, record)).collect();
    let mut markers = Markers::default();
    let Some(entry) = function.blocks().next().filter(|_| !declarations.is_empty()) else { return markers };
    let mut graph = Graph::new(view, function);
    let allocas = entry.instructions().filter(|&instruction| is_unmarked_local(instruction));
    let locals: Vec<Local<'m>> =
        allocas.filter_map(|alloca| graph.local(alloca, declarations.get(&alloca).copied())).collect();
    graph.find_members(&locals);

    for local in locals.iter().filter(|local| local.escapes) {
        for end in graph.ends(local) {
            markers.entry(graph.instructions[end]).or_default().push((Intrinsic::LifetimeEnd, local.alloca));
        }
    }
    for local in &locals {
        // The entry block runs once, and the local is fresh then.
        let start = graph.instructions[local.start];
        if start.block() != entry {
            markers.entry(start).or_default().push((Intrinsic::LifetimeStart, local.alloca));
        }
    }
    markers
}

pub fn has_start_marker(alloca: Value<'_>) -> bool {
    alloca.users().any(|user| intrinsic_name(user).is_some_and(|name| name == "lifetime.start"))
}

/// What the function `alloca` or a variable-length array allocates has a position; a plain local has none.
pub fn is_unmarked_local(value: Value<'_>) -> bool {
    value.opcode() == Some(LLVMAlloca)
        && value.operand(0).integer() == Some(1)
        && value.instruction_location().is_none()
        && !has_start_marker(value)
}

impl<'m> Graph<'m> {
    fn new(view: ModuleView<'m>, function: Value<'m>) -> Self {
        let instructions: Vec<Value<'m>> = function.instructions().collect();
        let numbers = instructions.iter().copied().zip(0..).collect();
        let mut graph = Self { instructions, numbers, jumps_to: Default::default(), members: Default::default(), view };
        for block in function.blocks() {
            for next in block.successors() {
                let (from, to) = (graph.numbers[&block.terminator()], graph.first_of(next));
                graph.jumps_to.entry(to).or_default().push(from);
            }
        }
        graph
    }

    fn first_of(&self, block: BasicBlock<'m>) -> usize {
        self.numbers[&block.instructions().next().unwrap_or_else(|| block.terminator())]
    }

    fn local(&self, alloca: Value<'m>, declaration: Option<&VariableRecord<'m>>) -> Option<Local<'m>> {
        let (mut uses, mut escapes, mut pointers) = (Vec::new(), false, vec![alloca]);
        while let Some(pointer) = pointers.pop() {
            for user in pointer.users() {
                uses.push(self.numbers[&user]);
                match user.opcode() {
                    Some(LLVMGetElementPtr | LLVMBitCast) => pointers.push(user),
                    Some(LLVMLoad) => {}
                    Some(LLVMStore) => escapes |= user.operand(0) == pointer,
                    _ => escapes = true,
                }
            }
        }
        uses.sort_unstable();
        let first_use = self.instructions[*uses.first()?];
        let (scope, start) = match declaration {
            // The parameter of an inlined function is assigned just before its record.
            Some(record) if uses[0] < self.numbers[&record.before] => {
                (record.scope?, (first_use.block() == record.before.block()).then_some(uses[0])?)
            }
            Some(record) => (record.scope?, self.numbers[&record.before]),
            // A compound literal has no record. It is filled and its address is taken in one go.
            None if escapes && self.is_filled_in_one_block(alloca, &uses) => {
                let scope = self.view.instruction_scope(first_use)?;
                (self.view.enclosing_scope(scope).map(|_| scope)?, uses[0])
            }
            None => return None,
        };
        Some(Local { alloca, scope, start, uses, escapes })
    }

    fn is_filled_in_one_block(&self, alloca: Value<'m>, uses: &[usize]) -> bool {
        let users = || uses.iter().map(|&number| self.instructions[number]);
        let first_access = users().find(|user| !matches!(user.opcode(), Some(LLVMGetElementPtr | LLVMBitCast)));
        let fills = |user: Value<'m>| match user.opcode() {
            Some(LLVMStore) => user.operand(0) != alloca,
            _ => intrinsic_name(user).is_some_and(|name| name == "memset" || name == "memcpy"),
        };
        first_access.is_some_and(|first| fills(first) && users().all(|user| user.block() == first.block()))
    }

    fn find_members(&mut self, locals: &[Local<'m>]) {
        let positioned = (0..).zip(&self.instructions);
        let positioned = positioned.filter_map(|(number, &step)| Some((number, self.view.instruction_scope(step)?)));
        // The call of a `cleanup` function runs within the block of its variable, whatever its position says.
        let calls = locals.iter().flat_map(|local| local.uses.iter().map(|&number| (number, local.scope)));
        let calls = calls.filter(|&(number, _)| self.instructions[number].is_call());
        let mut parents = FxHashMap::default();
        for (number, mut scope) in positioned.chain(calls) {
            while let Some(parent) = *parents.entry(scope).or_insert_with(|| self.view.enclosing_scope(scope)) {
                self.members.entry(scope).or_default().push(number);
                scope = parent;
            }
        }
        self.members.values_mut().for_each(|members| members.sort_unstable());
    }

    /// The first instructions after the local's start that are outside its block and do not lead back into it.
    fn ends(&self, local: &Local<'m>) -> Vec<usize> {
        let Some(members) = self.members.get(&local.scope) else { return Vec::new() };
        let mut needed = FxHashSet::from_iter([local.start]);
        let mut pending = [&members[members.partition_point(|&number| number < local.start)..], &local.uses].concat();
        while let Some(number) = pending.pop() {
            if needed.insert(number) {
                pending.extend(self.predecessors(number));
            }
        }

        let (mut ends, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![local.start]);
        while let Some(number) = pending.pop() {
            let instruction = self.instructions[number];
            if !seen.insert(number) {
                continue;
            }
            let is_placed = instruction.instruction_location().is_some() && instruction.opcode() != Some(LLVMPHI);
            if is_placed && !needed.contains(&number) && members.binary_search(&number).is_err() {
                ends.push(number);
            } else if instruction == instruction.block().terminator() {
                pending.extend(instruction.block().successors().map(|next| self.first_of(next)));
            } else {
                pending.push(number + 1);
            }
        }
        ends
    }

    fn predecessors(&self, number: usize) -> impl Iterator<Item = usize> {
        let block = self.instructions[number].block();
        let previous = number.checked_sub(1).filter(|&previous| self.instructions[previous].block() == block);
        self.jumps_to.get(&number).into_iter().flatten().copied().chain(previous)
    }
}
