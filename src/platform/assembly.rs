//! Has the architecture say what each piece of assembly does.

use std::collections::BTreeSet;

use super::architecture::Architecture;
use crate::ir::{Assembly, Control, Effect, FunctionId, InstructionKind, Program, direct_callee};

/// Each piece of assembly, and whether it runs only when C calls it.
pub fn all_assembly(program: &Program) -> Vec<(&Assembly, bool)> {
    let (mut all, mut called) = (vec![(&program.assembly, false)], BTreeSet::new());
    let blocks = program.functions.iter().flat_map(|function| &function.body).flat_map(|body| &body.blocks);
    for instruction in blocks.flat_map(|block| &block.instructions) {
        match &instruction.kind {
            InstructionKind::Assembly(assembly) => all.push((assembly, true)),
            InstructionKind::Call(call) => called.extend(direct_callee(program, call.callee)),
            _ => {}
        }
    }
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        let is_called = called.contains(&id) && !program.platform.unfollowed.contains_key(&id);
        all.extend(function.assembly.as_deref().map(|assembly| (assembly, is_called)));
    }
    all
}

pub fn lower(program: &mut Program, architecture: &dyn Architecture) {
    for function in &mut program.functions {
        // Its registers hold its arguments, which no idiom knows of.
        function.assembly.iter_mut().for_each(|assembly| read(assembly, architecture, None));
        for instruction in
            function.body.iter_mut().flat_map(|body| &mut body.blocks).flat_map(|it| &mut it.instructions)
        {
            if let InstructionKind::Assembly(assembly) = &mut instruction.kind {
                let idiom = architecture.idiom(assembly);
                read(assembly, architecture, idiom);
            }
        }
    }
}

fn read(assembly: &mut Assembly, architecture: &dyn Architecture, idiom: Option<Vec<Effect>>) {
    let each: Vec<_> = assembly.statements().map(|statement| architecture.effects(&statement, assembly)).collect();
    let exact = idiom.or_else(|| Some(each.iter().cloned().collect::<Option<Vec<_>>>()?.concat()));
    assembly.is_understood = exact.is_some();
    assembly.effects = exact.unwrap_or_else(|| {
        // An instruction that masks may be skipped, and the registers that it reads may have been changed.
        let changed = assembly.statements().zip(each).flat_map(|(statement, effects)| match effects {
            Some(effects) => effects.into_iter().filter_map(Effect::changes).collect(),
            None => architecture.may_change(&statement),
        });
        let changed: Vec<Control> = changed.collect();
        Control::ALL.into_iter().filter(|control| changed.contains(control)).map(Effect::Forget).collect()
    });
    // Its words are then registers and flags, even if a variable has the same name.
    if assembly.is_understood {
        assembly.named.clear();
    }
}

/// A register that nothing changes keeps nothing out, and need not be followed.
pub fn drop_unused_controls(program: &mut Program) {
    let effects = all_assembly(program).into_iter().flat_map(|(assembly, _)| &assembly.effects);
    let changed: Vec<Control> = effects.filter_map(|effect| effect.changes()).collect();
    for control in [Control::FaultMask, Control::Threshold].into_iter().filter(|control| !changed.contains(control)) {
        program.platform.interrupts.controls[control as usize].followed = 0;
    }
}
