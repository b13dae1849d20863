//! What a listing of the source shows beside each line.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{BlockId, FunctionId, InstructionKind, Operand, Program, Site, Terminator, Type, direct_callee};
use crate::ledger::Analysis;
use crate::prepass::{Names, location, values};
use crate::report::{Annotations, DeadEnd, LineValue};
use crate::values::Value;

/// An instruction that reads or writes something with a name.
struct Use {
    name: String,
    is_write: bool,
    ty: Type,
    is_signed: Option<bool>,
}

pub fn annotations(analysis: &Analysis, program: &Program) -> Annotations {
    Annotations {
        values: line_values(analysis, program),
        partly_unreached: analysis.unreached.iter().filter(|code| code.is_partial()).cloned().collect(),
        dead_ends: dead_ends(program).into_iter().collect(),
    }
}

fn use_at(program: &Program, site: Site) -> Option<Use> {
    let (names, body) = (Names::new(program, site), program[site.function].body.as_ref()?);
    let instruction = names.instruction()?;
    if let InstructionKind::Store { value, address, .. } = *instruction {
        let ty = program.type_of(body, value);
        let place = names.scalar_at(address, Some(program.target.store_size(ty).into()));
        let is_signed = place.and_then(|place| program.declarations.is_signed(place.ty));
        return Some(Use { name: names.stored()?, is_write: true, ty, is_signed });
    }
    let &result = instruction.results().first()?;
    let is_write = match *instruction {
        InstructionKind::Load { .. } => false,
        // A read of a local is a copy that takes on its name.
        InstructionKind::Copy { from: Operand::Register(from), .. } => body[from].name != body[result].name,
        _ => true,
    };
    Some(Use { name: names.variable(result)?, is_write, ty: body[result].ty, is_signed: names.is_signed_here(result) })
}

fn line_values(analysis: &Analysis, program: &Program) -> Vec<LineValue> {
    let (mut found, mut written) = (BTreeMap::<_, (Type, [Option<Value>; 2])>::new(), BTreeSet::new());
    // Sites are in the order in which they run, loops aside.
    for (&site, value) in analysis.values.iter().filter(|(site, _)| !program[site.function].is_library()) {
        let position = program.position_of(site);
        let Some(Use { name, is_write, ty, is_signed }) = use_at(program, site).filter(|_| position.line != 0) else {
            continue;
        };
        let key =
            (position.file, position.line, name, program.target.width(ty), matches!(ty, Type::Float(_)), is_signed);
        let own = (site.function, key.clone());
        let is_after = is_write || written.contains(&own);
        written.extend(is_write.then_some(own));
        let known = &mut found.entry(key).or_insert((ty, [None, None])).1[usize::from(is_after)];
        *known = Some(known.as_ref().map_or_else(|| value.clone(), |known| known.join(value)));
    }
    let mut lines = Vec::new();
    for ((file, line, name, _, _, is_signed), (ty, held)) in found {
        let [before, after] = held.map(|value| Some(values(&value?, ty, is_signed)));
        lines.push(LineValue { file: program[file].name.clone(), line, name, before, after });
    }
    lines
}

fn dead_ends(program: &Program) -> BTreeSet<DeadEnd> {
    let mut found = BTreeSet::new();
    for (function, body) in
        (0..).map(FunctionId).zip(&program.functions).filter_map(|(id, it)| Some((id, it.body.as_ref()?)))
    {
        for (id, block) in
            (0..).map(BlockId).zip(&body.blocks).filter(|_| !body.optimized && !program[function].is_library())
        {
            if matches!(block.terminator, Terminator::Unreachable)
                && let Some(InstructionKind::Call(call)) = block.instructions.last().map(|last| &last.kind)
                && let Some(callee) = direct_callee(program, call.callee).filter(|&it| program[it].fault().is_none())
            {
                let site = Site { function, block: id, instruction: block.instructions.len() as u32 - 1 };
                found.insert(DeadEnd { location: location(program, site), callee: program[callee].name.clone() });
            }
        }
    }
    found
}
