//! Moves locals whose address does not matter from memory to registers.
//!
//! Unlike LLVM's `mem2reg` this keeps every read where it was and keeps the uninitialised state. A local is promoted
//! only if no access to it could fail: all are of one type, inside it, aligned, not volatile and
//! within its lifetime.

use std::mem;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::ir::{
    Access, Body, ConstantKind, ConstantPool, Instruction, InstructionKind, Intrinsic, Operand, Register, Target, Type,
};

#[derive(Clone, Copy)]
struct Local {
    size: u64,
    align: u64,
    /// `None` while no access has been seen.
    ty: Option<Type>,
}

/// The candidates, by the register that holds their address.
struct Locals(Vec<Option<Local>>);

/// The register that held a local's address goes on to hold its value.
pub fn promote_locals(body: &mut Body, target: &Target, constants: &mut ConstantPool) {
    // After a second return, registers would hold the values of the first.
    let mut instructions = body.blocks.iter().flat_map(|block| &block.instructions);
    if instructions.any(|instruction| matches!(&instruction.kind, InstructionKind::Call(call) if call.returns_twice)) {
        return;
    }
    let locals = Locals::promotable(body, target, constants);
    for (register, local) in body.registers.iter_mut().zip(&locals.0) {
        if let Some(Local { ty: Some(ty), .. }) = local {
            register.ty = *ty;
        }
    }
    for index in 0..body.blocks.len() {
        let mut instructions = mem::take(&mut body.blocks[index].instructions);
        instructions.retain_mut(|instruction| locals.rewrite(&mut instruction.kind, body, constants));
        body.blocks[index].instructions = instructions;
    }
}

impl Locals {
    fn promotable(body: &Body, target: &Target, constants: &ConstantPool) -> Self {
        let mut locals = Self(vec![None; body.registers.len()]);
        for instruction in &body.blocks[0].instructions {
            match instruction.kind {
                InstructionKind::Alloca { to, size, count: None, align, .. } => {
                    locals.0[to.index()] = Some(Local { size, align, ty: None });
                }
                // A later local may be released before the function returns.
                InstructionKind::Intrinsic { intrinsic: Intrinsic::StackSave, .. } => break,
                _ => {}
            }
        }
        for block in &body.blocks {
            for instruction in &block.instructions {
                match instruction.kind {
                    InstructionKind::Load { to, address, access } => {
                        locals.note_access(address, body[to].ty, access, target);
                    }
                    InstructionKind::Store { value, address, access } => {
                        locals.note_access(address, body.type_of(value, constants), access, target);
                        locals.reject(value);
                    }
                    ref other if lifetime_marker(other).is_some() => {}
                    ref other => other.operands().for_each(|operand| locals.reject(operand)),
                }
            }
            block.terminator.operands().iter().for_each(|&operand| locals.reject(operand));
        }
        locals.reject_accesses_after_the_end(body);
        locals
    }

    fn reject_accesses_after_the_end(&mut self, body: &Body) {
        let instructions = body.blocks.iter().flat_map(|block| &block.instructions);
        let ends = instructions.filter(|instruction| ends_lifetime(&instruction.kind));
        let mut numbers = FxHashMap::default();
        for address in ends.filter_map(|end| lifetime_marker(&end.kind)).filter(|&address| self.at(address).is_some()) {
            let next = numbers.len();
            numbers.entry(address).or_insert(next);
        }
        let mut dead_on_entry: Vec<BitVec> = vec![BitVec::repeat(false, numbers.len()); body.blocks.len()];
        let mut changed = !numbers.is_empty();
        while mem::take(&mut changed) {
            for (index, block) in body.blocks.iter().enumerate() {
                let mut dead = dead_on_entry[index].clone();
                for Instruction { kind, .. } in &block.instructions {
                    if let InstructionKind::Load { address, .. } | InstructionKind::Store { address, .. } = *kind {
                        if numbers.get(&address).is_some_and(|&number| dead[number]) {
                            self.reject(address);
                        }
                    } else if let Some(&number) = lifetime_marker(kind).and_then(|address| numbers.get(&address)) {
                        dead.set(number, ends_lifetime(kind));
                    }
                }
                for next in block.terminator.successors() {
                    let before = dead_on_entry[next.index()].count_ones();
                    dead_on_entry[next.index()] |= &dead;
                    changed |= next.index() <= index && dead_on_entry[next.index()].count_ones() != before;
                }
            }
        }
    }

    fn at(&self, address: Operand) -> Option<(Register, Local)> {
        let register = address.register()?;
        Some((register, self.0[register.index()]?))
    }

    fn reject(&mut self, address: Operand) {
        if let Some(register) = address.register() {
            self.0[register.index()] = None;
        }
    }

    fn note_access(&mut self, address: Operand, ty: Type, access: Access, target: &Target) {
        let Some((register, local)) = self.at(address) else { return };
        let fits = u64::from(target.store_size(ty)) <= local.size && access.align <= local.align;
        let plain = fits && !access.volatile && local.ty.is_none_or(|earlier| earlier == ty);
        self.0[register.index()] = plain.then_some(Local { ty: Some(ty), ..local });
    }

    /// Returns whether the instruction stays.
    fn rewrite(&self, kind: &mut InstructionKind, body: &mut Body, constants: &mut ConstantPool) -> bool {
        let address = match *kind {
            InstructionKind::Load { address, .. } | InstructionKind::Store { address, .. } => Some(address),
            InstructionKind::Alloca { to, .. } => Some(Operand::Register(to)),
            _ => lifetime_marker(kind),
        };
        let Some((variable, local)) = address.and_then(|address| self.at(address)) else { return true };
        let Some(ty) = local.ty else { return false };
        *kind = match *kind {
            InstructionKind::Load { to, .. } => {
                if let Some(name) = body[variable].name.clone() {
                    (body[to].name, body[to].c_type) = (Some(name), body[variable].c_type);
                }
                InstructionKind::Copy { to, from: Operand::Register(variable) }
            }
            InstructionKind::Store { value, .. } => InstructionKind::Copy { to: variable, from: value },
            _ => {
                let from = Operand::Constant(constants.intern(ty, ConstantKind::Uninitialized));
                InstructionKind::Copy { to: variable, from }
            }
        };
        true
    }
}

fn ends_lifetime(kind: &InstructionKind) -> bool {
    matches!(kind, InstructionKind::Intrinsic { intrinsic: Intrinsic::LifetimeEnd, .. })
}

/// The address whose lifetime this instruction starts or ends.
fn lifetime_marker(kind: &InstructionKind) -> Option<Operand> {
    match kind {
        InstructionKind::Intrinsic {
            intrinsic: Intrinsic::LifetimeStart | Intrinsic::LifetimeEnd, arguments, ..
        } => arguments.first().copied(),
        _ => None,
    }
}
