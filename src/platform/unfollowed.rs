//! What assembly can start or change that no call from C leads to: the text of handlers and of start-up code, and that
//! outside any function. Assembly that C runs is dealt with when the analysis gets there.

use std::collections::{BTreeMap, BTreeSet};

use super::Description;
use super::architecture::is_table;
use super::assembly::all_assembly;
use crate::ir::{FunctionId, GlobalId, Program, Symbol, Unfollowed};

pub fn attach(program: &mut Program, description: &Description) {
    let assembly = all_assembly(program);

    let in_any_text: Vec<Symbol> = assembly.iter().flat_map(|(assembly, _)| assembly.symbols()).collect();
    let mut pending: Vec<Symbol> = assembly.iter().filter(|it| !it.1).flat_map(|it| it.0.symbols()).collect();
    let switches_context = assembly.iter().any(|(assembly, _)| assembly.switches_context());

    let is_named = |name: &str, exported: bool| exported && description.named_by_assembly.contains(name);
    let functions = (0..).map(FunctionId).zip(&program.functions).filter(|(_, it)| is_named(it.symbol(), it.exported));
    let globals = (0..).map(GlobalId).zip(&program.globals).filter(|(_, it)| is_named(it.symbol(), it.exported));
    pending.extend(functions.map(|it| Symbol::Function(it.0)).chain(globals.map(|it| Symbol::Global(it.0))));
    let (mut started, mut seen) = (BTreeMap::new(), BTreeSet::new());
    // AVR's start-up code runs through `.init0` to `.init9`.
    let is_step = |section: &str| section.strip_prefix(".init").is_some_and(|step| step.parse::<u8>().is_ok());
    let steps = (0..).map(FunctionId).zip(&program.functions).filter(|it| it.1.section.as_deref().is_some_and(is_step));
    started.extend(steps.map(|(id, _)| (id, Unfollowed::InStartUp)));
    // An assembly file that names a variable may find a task there.
    let switches_context = switches_context || program.globals.iter().any(|it| is_named(it.symbol(), it.exported));
    let tables = (0..)
        .map(GlobalId)
        .zip(&program.globals)
        .filter(|it| is_table(it.1) && program.platform.interrupts.table_register.is_none());
    for symbol in tables.flat_map(|(id, _)| program.held_by(id)) {
        started.extend(if let Symbol::Function(id) = symbol { Some((id, Unfollowed::InTable)) } else { None });
    }
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Function(id) => drop(started.insert(id, Unfollowed::NamedByAssembly)),
            Symbol::Global(id) if !is_table(&program[id]) && seen.insert(id) => pending.extend(program.held_by(id)),
            _ => {}
        }
    }

    let platform = &mut program.platform;
    let followed = platform.handlers.iter().map(|handler| handler.function).chain(platform.reset);
    followed.chain(platform.before_main).for_each(|function| _ = started.remove(&function));
    started
        .retain(|id, _| program.functions[id.index()].body.is_some() && program.functions[id.index()].name != "main");
    platform.unfollowed.extend(started);
    let has_foreign_handlers =
        !platform.foreign_vectors.is_empty() || platform.unfollowed.values().any(|&how| how == Unfollowed::Vector);
    platform.switches_context = switches_context || has_foreign_handlers;
    let is_trusted = platform.foreign_vectors.is_empty() && platform.unfollowed.is_empty();
    platform.accounted_for.retain(|&id| is_trusted && !in_any_text.contains(&Symbol::Global(id)));
}
