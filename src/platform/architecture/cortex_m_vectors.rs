//! The vectors of a Cortex-M: from the image's table, one in C, or the names that CMSIS gives handlers.

use super::{Starts, Vectors, thumb};
use crate::ir::{ConstantKind, FunctionId, Global, GlobalId, Program, Symbol, Unfollowed, VectorTables};
use crate::platform::Description;
use crate::platform::assembly::all_assembly;
use crate::platform::layout::{Layout, VectorTable};

const RESET: usize = 1;
/// Vendors put checksums and other numbers in these.
const RESERVED: [usize; 5] = [7, 8, 9, 10, 13];
/// The names that CMSIS gives the exceptions from NMI on.
const EXCEPTIONS: &str = "NMI HardFault MemManage BusFault UsageFault SecureFault - - - SVC DebugMon - PendSV SysTick";

pub fn is_table_section(name: &str) -> bool {
    ["vec", "isr"].iter().any(|word| name.to_ascii_lowercase().contains(word))
}

pub fn is_handler(number: usize) -> bool {
    number > RESET && !RESERVED.contains(&number)
}

pub fn starts(program: &mut Program, layout: &Layout, description: &Description) -> Starts {
    let mut vectors =
        layout.vector_table.as_ref().map_or_else(|| in_c_tables(program), |table| in_image(program, table));
    let is_whole = !vectors.is_empty() || layout.vector_table.is_some();
    if !is_whole {
        vectors = by_name(program);
    }
    note_foreign_vectors(program, &vectors, layout);
    let first = vectors.iter().find(|vector| vector.0 == Some(RESET)).map(|vector| vector.1);
    let reset = first.and_then(|id| program[id].assembly.as_deref().map_or(Some(id), thumb::only_callee));
    let reset = reset.filter(|&id| program[id].body.is_some() && (Some(id) == first || program[id].name != "main"));
    let before_main = program.defined_as("SystemInit").first().copied().filter(|id| {
        let is_linked_to = description.named_outside.as_ref().is_some_and(|names| names.contains("SystemInit"));
        let is_in_text =
            || all_assembly(program).iter().any(|(text, is_from_c)| !is_from_c && text.called.contains(id));
        is_whole && reset.is_none() && (is_linked_to || is_in_text())
    });
    vectors.retain(|vector| vector.0 != Some(RESET));
    program.platform.interrupts.tables = description.interrupts.is_empty().then(|| analysed_tables(program, layout));
    Starts { vectors, reset, before_main, is_whole }
}

/// The entries whose code is not C. The analysis starts at `main` in place of such a reset handler.
fn note_foreign_vectors(program: &mut Program, vectors: &Vectors, layout: &Layout) {
    let in_image = |number: Option<usize>| layout.vector_table.as_ref()?.entries.get(number?);
    for &(number, id) in vectors.iter().filter(|vector| vector.0.is_none_or(is_handler)) {
        let function = &program[id];
        let is_absent = function.may_be_null || layout.symbols.contains_key(function.symbol());
        let spins = function.assembly.as_deref().is_some_and(thumb::is_endless_loop);
        let is_foreign = function.body.is_none() && !program.platform.kernel.functions.contains(&id);
        if is_foreign && in_image(number).map_or(!is_absent && !spins, |entry| entry.has_effect) {
            program.platform.unfollowed.insert(id, Unfollowed::Vector);
        }
    }
    let entries = layout.vector_table.iter().flat_map(|table| table.entries.iter().enumerate());
    for (number, entry) in entries.filter(|&(number, entry)| is_handler(number) && entry.has_effect) {
        let name = entry.names.iter().min().cloned().unwrap_or_else(|| format!("vector {number}"));
        if vectors.iter().all(|vector| vector.0 != Some(number)) && !program.platform.foreign_vectors.contains(&name) {
            program.platform.foreign_vectors.push(name);
        }
    }
}

fn analysed_tables(program: &Program, layout: &Layout) -> VectorTables {
    let image = layout.vector_table.as_ref();
    let is_analysed = |global: &Global| match image {
        Some(table) => table.names.iter().any(|name| name == global.symbol()),
        None => is_table(global) && functions_in(program, global).next().is_some(),
    };
    let globals = (0..).map(GlobalId).zip(&program.globals).filter(|it| is_analysed(it.1)).map(|it| it.0).collect();
    let planned = || layout.sections.iter().find(|area| is_table_section(&area.name) && !area.writable);
    let entries = || image.iter().flat_map(|table| &table.entries);
    let halts = |name: &str| entries().any(|entry| !entry.has_effect && entry.names.iter().any(|it| it == name));
    VectorTables {
        globals,
        halts: (0..).map(FunctionId).zip(&program.functions).filter(|it| halts(it.1.symbol())).map(|it| it.0).collect(),
        functions: Vec::new(),
        address: image.map(|table| table.address).or_else(|| Some(planned()?.addresses.start)),
    }
}

fn in_image(program: &Program, table: &VectorTable) -> Vectors {
    let in_c = in_c_tables(program);
    let mut vectors = Vectors::new();
    for (number, entry) in table.entries.iter().enumerate().skip(RESET) {
        let mut named: Vec<_> = entry.names.iter().flat_map(|name| program.defined_as(name)).collect();
        if named.is_empty() {
            let functions = (0..).map(FunctionId).zip(&program.functions);
            named.extend(
                functions
                    .filter(|it| it.1.assembly.is_some() && entry.names.iter().any(|name| name == it.1.symbol()))
                    .map(|it| it.0),
            );
        }
        // The compiler may have folded equal functions into one, and an alias is no function of its own.
        if let Some(&(_, id)) = in_c.iter().find(|vector| vector.0 == Some(number))
            && (named.is_empty() || program[id].body.is_some())
        {
            named = vec![id];
        }
        vectors.extend(named.into_iter().map(|id| (Some(number), id)));
    }
    let is_other = |id: FunctionId| program[id].body.is_some() && vectors.iter().all(|vector| vector.1 != id);
    let others: Vec<_> = in_c.into_iter().filter(|&(_, id)| is_other(id)).collect();
    vectors.extend(others.into_iter().map(|(_, id)| (None, id)));
    vectors
}

pub fn is_table(global: &Global) -> bool {
    global.section.as_deref().is_some_and(is_table_section)
}

fn functions_in<'p>(program: &'p Program, table: &'p Global) -> impl Iterator<Item = (usize, FunctionId)> + 'p {
    table.initializer.iter().flatten().filter_map(|&(offset, constant)| match program[constant].kind {
        ConstantKind::Address { symbol: Symbol::Function(id), .. } => Some((offset as usize / 4, id)),
        _ => None,
    })
}

fn in_c_tables(program: &Program) -> Vectors {
    let mut vectors = Vectors::new();
    for table in program.globals.iter().filter(|global| is_table(global)) {
        let functions: Vec<_> = functions_in(program, table).collect();
        // A table in parts leaves the stack pointer, or more, to another part.
        let starts_with_stack = table.initializer.iter().flatten().any(|&(offset, _)| offset == 0)
            && functions.iter().all(|&(slot, id)| slot > 0 || program[id].body.is_none());
        let is_first = starts_with_stack && vectors.iter().all(|vector| vector.0 != Some(RESET));
        let is_reset =
            |&(slot, id): &(usize, FunctionId)| slot == 0 && program[id].name.to_ascii_lowercase().contains("reset");
        let first_number = if is_first { Some(0) } else { functions.first().is_some_and(is_reset).then_some(RESET) };
        vectors.extend(functions.into_iter().map(|(slot, id)| (first_number.map(|first| first + slot), id)));
    }
    vectors
}

pub fn number_by_name(name: &str) -> Option<usize> {
    let exception = name.strip_suffix("_Handler")?;
    EXCEPTIONS.split(' ').position(|known| known == exception).map(|index| index + RESET + 1)
}

fn by_name(program: &Program) -> Vectors {
    let vector = |(id, function): (FunctionId, &crate::ir::Function)| {
        let number = number_by_name(&function.name);
        let is_here = function.body.is_some() || function.assembly.is_some();
        (is_here && (number.is_some() || function.name.ends_with("_IRQHandler"))).then_some((number, id))
    };
    let exported = (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| function.exported);
    exported.filter_map(vector).collect()
}
