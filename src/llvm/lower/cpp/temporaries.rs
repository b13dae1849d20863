//! Recovers the lifetimes of temporaries in bitcode that does not mark them.
//!
//! A temporary is a local with no name. Unless a reference is bound straight to it, it dies with its full expression,
//! and the source text tells where that statement ends. Where there is doubt no end is marked, and the temporary
//! lives as long as its function.

use llvm_sys::LLVMOpcode::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{called, is_library, is_mangled};
use crate::ir::Intrinsic;
use crate::llvm::clang::CPP_EXTENSIONS;
use crate::llvm::ffi::{BasicBlock, Location, Value, VariableRecord};
use crate::llvm::lower::ModuleLowering;
use crate::llvm::lower::lifetimes::{Markers, is_unmarked_local};

/// In C an object with no name is a compound literal, which lives to the end of its block.
fn is_cpp(function: Value<'_>) -> bool {
    let extension = function.function_location().and_then(|location| location.file.name().extension());
    is_mangled(function) || extension.is_some_and(|found| CPP_EXTENSIONS.iter().any(|&listed| listed == found))
}

/// The instructions that use a local, if its address goes to calls and nowhere else.
fn uses_of(local: Value<'_>) -> Option<FxHashSet<Value<'_>>> {
    let (mut uses, mut pointers, mut is_passed) = (FxHashSet::default(), vec![local], false);
    while let Some(pointer) = pointers.pop() {
        for user in pointer.users().filter(|&user| uses.insert(user)) {
            match user.opcode()? {
                LLVMGetElementPtr | LLVMBitCast => pointers.push(user),
                LLVMLoad => {}
                LLVMStore if user.operand(0) != pointer => {}
                // The object of a structured binding has no name either, and shows only by its calls of `get`.
                LLVMCall | LLVMInvoke if !called(user).is_some_and(|it| it.name().contains("3getI")) => {
                    is_passed = true
                }
                _ => return None,
            }
        }
    }
    is_passed.then_some(uses)
}

fn next_after(instruction: Value<'_>) -> Vec<Value<'_>> {
    let is_pad =
        |block: BasicBlock<'_>| block.instructions().next().is_some_and(|it| it.opcode() == Some(LLVMLandingPad));
    match instruction.next_instruction() {
        Some(next) => vec![next],
        // The clean-ups of an exception have the positions of their block's end.
        None => instruction
            .block()
            .successors()
            .filter(|&next| !is_pad(next))
            .filter_map(|it| it.instructions().next())
            .collect(),
    }
}

/// The first instructions that stand past the end of the statement.
fn ends<'m>(start: Value<'m>, is_past: impl Fn(Value<'m>) -> bool) -> Vec<Value<'m>> {
    let (mut ends, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![start]);
    while let Some(instruction) = pending.pop() {
        if !seen.insert(instruction) {
            continue;
        }
        if is_past(instruction) && instruction.opcode() != Some(LLVMPHI) {
            ends.push(instruction);
        } else {
            pending.extend(next_after(instruction));
        }
    }
    ends
}

/// Whether a use can follow an end without the start between them.
fn is_used_again<'m>(start: Value<'m>, ends: &[Value<'m>], uses: &FxHashSet<Value<'m>>) -> bool {
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), ends.to_vec());
    while let Some(instruction) = pending.pop() {
        if seen.insert(instruction) {
            if uses.contains(&instruction) {
                return true;
            }
            pending.extend(next_after(instruction));
        }
    }
    false
}

impl<'m> ModuleLowering<'m> {
    pub(in crate::llvm::lower) fn mark_temporaries(
        &mut self,
        function: Value<'m>,
        records: &[VariableRecord<'m>],
        markers: &mut Markers<'m>,
    ) {
        // With no record at all, the debug info may be only lines, and then no local has a name.
        if !self.cpp.is_present || records.is_empty() || !is_cpp(function) || is_library(function) {
            return;
        }
        let named: FxHashSet<_> = records.iter().map(|record| record.value).collect();
        let numbers: FxHashMap<_, _> = function.instructions().zip(0usize..).collect();
        let locals = function.blocks().take(1).flat_map(BasicBlock::instructions);
        for local in locals.filter(|&local| is_unmarked_local(local) && !named.contains(&local)) {
            let Some(uses) = uses_of(local) else { continue };
            let Some(start) = uses.iter().copied().min_by_key(|user| numbers[user]) else { continue };
            let Some(location) = start.instruction_location() else { continue };
            let at = self.sources.position(location);
            let Some(end) = self.members.texts.statement_end(self.sources.get(at.file), at) else { continue };
            let is_past = |it: Location<'m>| it.file == location.file && (it.line, it.column) > end;
            let ends = ends(start, |instruction| instruction.instruction_location().is_some_and(is_past));
            if !is_used_again(start, &ends, &uses) {
                markers.values_mut().for_each(|marked| marked.retain(|&(_, other)| other != local));
                ends.into_iter().for_each(|end| markers.entry(end).or_default().push((Intrinsic::LifetimeEnd, local)));
                markers.entry(start).or_default().push((Intrinsic::LifetimeStart, local));
            }
        }
    }
}
