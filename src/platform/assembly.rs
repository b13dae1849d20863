//! Has the architecture say what each piece of assembly does.

use std::collections::BTreeSet;

use super::architecture::Architecture;
use crate::ir::{
    Assembly, Constant, ConstantKind, Control, Effect, FunctionId, InstructionKind, Operand, Program, Statement,
    direct_callee, is_among,
};

/// The directives that give an instruction by its bits.
const ENCODED: &str = ".inst .insn";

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

/// Shows a statement to `look`, with the value of each constant input in its place. One of those may name a register.
pub fn with_constants<T>(
    statement: &Statement,
    assembly: &Assembly,
    constants: &[Constant],
    look: impl FnOnce(&Statement) -> T,
) -> T {
    let value = |word: &str| {
        let Operand::Constant(id) = assembly.input_named(word)? else { return None };
        if let ConstantKind::Bits(bits) = constants[id.0 as usize].kind { Some(bits.to_string()) } else { None }
    };
    let words: Vec<_> = statement.operands.iter().map(|&word| value(word).unwrap_or_else(|| word.to_owned())).collect();
    look(&Statement { mnemonic: statement.mnemonic.clone(), operands: words.iter().map(String::as_str).collect() })
}

pub fn lower(program: &mut Program, architecture: &dyn Architecture) {
    for function in &mut program.functions {
        // Its registers hold its arguments, which no idiom knows of.
        function.assembly.iter_mut().for_each(|assembly| read(assembly, architecture, &program.constants, None));
        for instruction in
            function.body.iter_mut().flat_map(|body| &mut body.blocks).flat_map(|it| &mut it.instructions)
        {
            if let InstructionKind::Assembly(assembly) = &mut instruction.kind {
                let idiom = architecture.idiom(assembly);
                read(assembly, architecture, &program.constants, idiom);
            }
        }
    }
}

/// Whether two instructions set one result, so that it need not hold what an effect has put there.
fn overwrites_result(assembly: &Assembly) -> bool {
    let mut set = BTreeSet::new();
    !assembly.statements().filter_map(|it| assembly.result_named(it.operands.first()?)).all(|result| set.insert(result))
}

fn read(assembly: &mut Assembly, architecture: &dyn Architecture, constants: &[Constant], idiom: Option<Vec<Effect>>) {
    let each: Vec<_> = assembly.statements().map(|statement| architecture.effects(&statement, assembly)).collect();
    let exact = idiom.or_else(|| {
        let mut all = each.iter().cloned().collect::<Option<Vec<_>>>()?.concat();
        if overwrites_result(assembly) {
            all.retain(|effect| !matches!(effect, Effect::Read { .. } | Effect::ReadStackPointer { .. }));
        }
        Some(all)
    });
    assembly.is_understood = exact.is_some();
    assembly.effects = exact.unwrap_or_else(|| {
        // An instruction that masks may be skipped, and the registers that it reads may have been changed.
        let changed = assembly.statements().zip(each).flat_map(|(statement, effects)| match effects {
            Some(effects) => effects.into_iter().filter_map(Effect::changes).collect(),
            None if is_among(ENCODED, &statement.mnemonic) => Control::ALL.to_vec(),
            None => with_constants(&statement, assembly, constants, |statement| architecture.may_change(statement)),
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
