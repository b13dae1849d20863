//! The reset handler and the interrupt handlers: from the image's vector table, one in C, their names, or the user.

use std::collections::BTreeMap;

use super::layout::{Layout, VectorTable};
use super::unfollowed::all_assembly;
use super::{Description, PlatformError};
use crate::ir::{ConstantKind, FunctionId, Gate, Global, GlobalId, Handler, Program, Symbol, Unfollowed, VectorTables};

const RESET: usize = 1;
/// NMI and HardFault.
const UNMASKABLE: [usize; 2] = [2, 3];
/// Vendors put checksums and other numbers in these.
const RESERVED: [usize; 5] = [7, 8, 9, 10, 13];
const SYSTICK: usize = 15;
const FIRST_INTERRUPT: usize = 16;

const SYSTEM_CONTROL: u64 = 0xe000_e000;
const SYSTICK_CONTROL: u64 = 0xe000_e010;
const SET_ENABLE: u64 = 0xe000_e100;
const CLEAR_ENABLE: u64 = 0xe000_e180;

/// ICSR and its bit PENDSTSET.
const PEND_SYSTICK: (u64, u8) = (0xe000_ed04, 26);

/// The names that CMSIS gives the exceptions from NMI on.
const EXCEPTIONS: &str = "NMI HardFault MemManage BusFault UsageFault SecureFault - - - SVC DebugMon - PendSV SysTick";

/// Each function of a table, with its number where that is known.
type Vectors = Vec<(Option<usize>, FunctionId)>;

pub fn is_table_section(name: &str) -> bool {
    ["vec", "isr"].iter().any(|word| name.to_ascii_lowercase().contains(word))
}

pub fn attach(program: &mut Program, description: &Description, layout: &Layout) -> Result<(), PlatformError> {
    let is_cortex_m = program.target.is_cortex_m();
    let mut vectors = match &layout.vector_table {
        _ if !is_cortex_m => Vec::new(),
        None => in_c_tables(program),
        Some(table) => in_image(program, table),
    };
    let has_table = is_cortex_m && !(vectors.is_empty() && layout.vector_table.is_none());
    if is_cortex_m && !has_table {
        vectors = by_name(program);
    }
    let mut others: Vec<FunctionId> =
        (0..).map(FunctionId).zip(&program.functions).filter(|it| it.1.is_handler).map(|it| it.0).collect();
    for name in &description.interrupts {
        let named = defined(program, name);
        if named.is_empty() {
            return Err(PlatformError::NoHandler(name.clone()));
        }
        others.extend(named);
    }
    for id in others {
        if vectors.iter().all(|vector| vector.1 != id) && (program[id].body.is_some() || program[id].assembly.is_some())
        {
            vectors.push((None, id));
        }
    }
    note_foreign_vectors(program, &vectors, layout);
    vectors.retain(|&(_, id)| program[id].body.is_some());

    let reset = vectors.iter().find(|vector| vector.0 == Some(RESET)).map(|vector| vector.1);
    let mut numbers = BTreeMap::<_, Vec<_>>::new();
    for (number, id) in vectors.into_iter().filter(|&(_, id)| Some(id) != reset) {
        numbers.entry(id).or_default().push(number);
    }
    let handlers = numbers.into_iter().flat_map(|(function, numbers)| handlers(program, function, &numbers)).collect();
    let before_main = defined(program, "SystemInit").first().copied().filter(|id| {
        let is_linked_to = description.named_outside.as_ref().is_some_and(|names| names.contains("SystemInit"));
        let is_in_text =
            || all_assembly(program).iter().any(|(text, is_from_c)| !is_from_c && text.called.contains(id));
        has_table && reset.is_none() && (is_linked_to || is_in_text())
    });

    let are_known = has_table || !description.interrupts.is_empty();
    let is_named_outside =
        |global: &Global| global.exported && description.named_outside.iter().any(|names| names.contains(&global.name));
    let is_plain = |global: &Global| global.initializer.is_some() && global.section.is_none() && !global.read_only;
    let accounted = |(_, global): &(GlobalId, &Global)| are_known && is_plain(global) && !is_named_outside(global);
    let accounted_for = (0..).map(GlobalId).zip(&program.globals).filter(accounted).map(|(id, _)| id).collect();
    let tables = (is_cortex_m && description.interrupts.is_empty()).then(|| analysed_tables(program, layout));

    let platform = &mut program.platform;
    (platform.reset, platform.before_main, platform.handlers) = (reset, before_main, handlers);
    (platform.accounted_for, platform.tables) = (accounted_for, tables);
    Ok(())
}

/// Two stand for any number, since each sees all that the other does.
fn handlers(program: &Program, function: FunctionId, numbers: &[Option<usize>]) -> Vec<Handler> {
    let is_maskable = |number: &Option<usize>| match number.or_else(|| number_by_name(&program[function].name)) {
        Some(number) => !UNMASKABLE.contains(&number),
        None => program[function].name.ends_with("_IRQHandler"),
    };
    let own = |number: &Option<usize>| Handler {
        function,
        maskable: is_maskable(number),
        gate: number.and_then(|number| gate(program, number)),
    };
    match numbers.len() {
        ..=2 => numbers.iter().map(own).collect(),
        _ => vec![Handler { function, maskable: numbers.iter().all(is_maskable), gate: None }; 2],
    }
}

/// The entries whose code is not C. The analysis starts at `main` in place of such a reset handler.
fn note_foreign_vectors(program: &mut Program, vectors: &Vectors, layout: &Layout) {
    let is_handler = |number: usize| number > RESET && !RESERVED.contains(&number);
    let in_image = |number: Option<usize>| layout.vector_table.as_ref()?.entries.get(number?);
    for &(number, id) in vectors.iter().filter(|vector| vector.0.is_none_or(is_handler)) {
        let function = &program[id];
        let is_absent = function.may_be_null || layout.symbols.contains_key(&function.name);
        let spins = function.assembly.as_ref().is_some_and(|assembly| assembly.is_endless_loop());
        if function.body.is_none() && in_image(number).map_or(!is_absent && !spins, |entry| entry.has_effect) {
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
        Some(table) => table.names.contains(&global.name),
        None => is_table(global) && functions_in(program, global).next().is_some(),
    };
    let globals = (0..).map(GlobalId).zip(&program.globals).filter(|it| is_analysed(it.1)).map(|it| it.0).collect();
    let planned = || layout.sections.iter().find(|area| is_table_section(&area.name) && !area.writable);
    VectorTables { globals, address: image.map(|table| table.address).or_else(|| Some(planned()?.addresses.start)) }
}

/// There are several if statics of several files share the name.
fn defined(program: &Program, name: &str) -> Vec<FunctionId> {
    let all = (0..).map(FunctionId).zip(&program.functions);
    all.filter(|(_, function)| function.name == name && function.body.is_some()).map(|(id, _)| id).collect()
}

fn in_image(program: &Program, table: &VectorTable) -> Vectors {
    let in_c = in_c_tables(program);
    let mut vectors = Vectors::new();
    for (number, entry) in table.entries.iter().enumerate().skip(RESET) {
        let mut named: Vec<_> = entry.names.iter().flat_map(|name| defined(program, name)).collect();
        if named.is_empty() {
            let functions = (0..).map(FunctionId).zip(&program.functions);
            named.extend(
                functions.filter(|it| it.1.assembly.is_some() && entry.names.contains(&it.1.name)).map(|it| it.0),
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

fn number_by_name(name: &str) -> Option<usize> {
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

/// A program that never names the register leaves the enabling to code that is not here.
fn gate(program: &Program, number: usize) -> Option<Gate> {
    let (gate, names) = match number.checked_sub(FIRST_INTERRUPT) {
        None if number == SYSTICK => (
            Gate { opened_at: SYSTICK_CONTROL, closed_at: None, bit: 1, forced_at: Some(PEND_SYSTICK) },
            SYSTICK_CONTROL,
        ),
        None => return None,
        Some(line) => {
            let (word, bit) = (4 * (line as u64 / 32), line as u8 % 32);
            (
                Gate { opened_at: SET_ENABLE + word, closed_at: Some(CLEAR_ENABLE + word), bit, forced_at: None },
                SET_ENABLE,
            )
        }
    };
    let is_named =
        |address: u64| program.constants.iter().any(|constant| constant.kind == ConstantKind::Bits(address.into()));
    [SYSTEM_CONTROL, names, gate.opened_at].into_iter().any(is_named).then_some(gate)
}
