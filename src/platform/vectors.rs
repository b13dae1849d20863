//! The reset handler and the interrupt handlers: from the image's vector table, one in C, their names, or the user.

use std::collections::BTreeMap;

use super::layout::Layout;
use super::{Description, PlatformError};
use crate::ir::{ConstantKind, FunctionId, Gate, Global, GlobalId, Handler, Program, Symbol};

const RESET: usize = 1;
/// NMI and HardFault.
const UNMASKABLE: [usize; 2] = [2, 3];
const SYSTICK: usize = 15;
const FIRST_INTERRUPT: usize = 16;

const SYSTEM_CONTROL: u64 = 0xe000_e000;
const SYSTICK_CONTROL: u64 = 0xe000_e010;
const SET_ENABLE: u64 = 0xe000_e100;
const CLEAR_ENABLE: u64 = 0xe000_e180;

/// The names that CMSIS gives the exceptions from NMI on.
const EXCEPTIONS: &str = "NMI HardFault MemManage BusFault UsageFault SecureFault - - - SVC DebugMon - PendSV SysTick";

/// Each function of a table, with its number where that is known.
type Vectors = Vec<(Option<usize>, FunctionId)>;

pub fn is_table_section(name: &str) -> bool {
    ["vec", "isr"].iter().any(|word| name.to_ascii_lowercase().contains(word))
}

pub fn attach(program: &mut Program, description: &Description, layout: &Layout) -> Result<(), PlatformError> {
    let is_cortex_m = program.target.is_cortex_m();
    let mut vectors = match layout.vectors.is_empty() {
        _ if !is_cortex_m => Vec::new(),
        true => in_c_tables(program),
        false => in_image(program, layout),
    };
    let has_table = is_cortex_m && !(vectors.is_empty() && layout.vectors.is_empty());
    if is_cortex_m && !has_table {
        vectors = by_name(program);
    }
    for name in &description.interrupts {
        let named = defined(program, name);
        if named.is_empty() {
            return Err(PlatformError::NoHandler(name.clone()));
        }
        let new: Vec<_> = named.into_iter().filter(|&id| vectors.iter().all(|vector| vector.1 != id)).collect();
        vectors.extend(new.into_iter().map(|id| (None, id)));
    }
    vectors.retain(|&(_, id)| program[id].body.is_some());
    let reset = vectors.iter().find(|vector| vector.0 == Some(RESET)).map(|vector| vector.1);
    let mut numbers = BTreeMap::<_, Vec<_>>::new();
    for (number, id) in vectors.into_iter().filter(|&(_, id)| Some(id) != reset) {
        numbers.entry(id).or_default().push(number);
    }
    let handler = |(function, numbers): (FunctionId, Vec<Option<usize>>)| Handler {
        function,
        maskable: !numbers.iter().flatten().any(|number| UNMASKABLE.contains(number)),
        gate: if let [Some(number)] = numbers[..] { gate(program, number) } else { None },
    };
    let handlers = numbers.into_iter().map(handler).collect();
    let outside = description.named_outside.as_ref();
    let is_called = outside.is_some_and(|names| names.contains("SystemInit")) && has_table && reset.is_none();
    let before_main = defined(program, "SystemInit").first().copied().filter(|_| is_called);
    let are_known = has_table || !description.interrupts.is_empty();
    // With no link to ask, code that is not here may be in the table if a function without a body is.
    let is_hidden = |global: &Global| match outside {
        Some(names) => names.contains(&global.name),
        None => tables(program)
            .flat_map(|table| functions_in(program, table))
            .any(|(slot, id)| slot > 0 && program[id].body.is_none()),
    };
    let is_plain = |global: &Global| global.initializer.is_some() && global.section.is_none() && !global.read_only;
    let accounted =
        |(_, global): &(GlobalId, &Global)| are_known && is_plain(global) && !(global.exported && is_hidden(global));
    let accounted_for = (0..).map(GlobalId).zip(&program.globals).filter(accounted).map(|(id, _)| id).collect();
    let platform = &mut program.platform;
    (platform.reset, platform.before_main, platform.handlers) = (reset, before_main, handlers);
    (platform.accounted_for, platform.relies_on_table) =
        (accounted_for, has_table && description.interrupts.is_empty());
    Ok(())
}

/// There are several if statics of several files share the name.
fn defined(program: &Program, name: &str) -> Vec<FunctionId> {
    let all = (0..).map(FunctionId).zip(&program.functions);
    all.filter(|(_, function)| function.name == name && function.body.is_some()).map(|(id, _)| id).collect()
}

fn in_image(program: &Program, layout: &Layout) -> Vectors {
    let in_c = in_c_tables(program);
    let mut vectors = Vectors::new();
    for (number, names) in layout.vectors.iter().enumerate().skip(RESET) {
        let mut named: Vec<_> = names.iter().flat_map(|name| defined(program, name)).collect();
        // The compiler may have folded equal functions into one, and an alias is no function of its own.
        if let Some(&(_, id)) = in_c.iter().find(|vector| vector.0 == Some(number)) {
            named = vec![id];
        }
        vectors.extend(named.into_iter().map(|id| (Some(number), id)));
    }
    let others: Vec<_> = in_c.into_iter().filter(|&(_, id)| vectors.iter().all(|vector| vector.1 != id)).collect();
    vectors.extend(others.into_iter().map(|(_, id)| (None, id)));
    vectors
}

fn tables(program: &Program) -> impl Iterator<Item = &Global> {
    program.globals.iter().filter(|global| global.section.as_deref().is_some_and(is_table_section))
}

fn functions_in<'p>(program: &'p Program, table: &'p Global) -> impl Iterator<Item = (usize, FunctionId)> + 'p {
    table.initializer.iter().flatten().filter_map(|&(offset, constant)| match program[constant].kind {
        ConstantKind::Address { symbol: Symbol::Function(id), .. } => Some((offset as usize / 4, id)),
        _ => None,
    })
}

fn in_c_tables(program: &Program) -> Vectors {
    let mut vectors = Vectors::new();
    for table in tables(program) {
        let functions: Vec<_> = functions_in(program, table).collect();
        // A table in parts leaves the stack pointer, or more, to another part.
        let starts_with_stack = table.initializer.iter().flatten().any(|&(offset, _)| offset == 0)
            && functions.iter().all(|&(slot, id)| slot > 0 || program[id].body.is_none());
        let is_first = starts_with_stack && vectors.iter().all(|vector| vector.0 != Some(RESET));
        let number = |slot, id: FunctionId| match is_first {
            true => Some(slot),
            false => program[id].name.to_ascii_lowercase().contains("reset").then_some(RESET).filter(|_| slot == 0),
        };
        vectors.extend(functions.into_iter().map(|(slot, id)| (number(slot, id), id)));
    }
    vectors
}

fn by_name(program: &Program) -> Vectors {
    let vector = |(id, function): (FunctionId, &crate::ir::Function)| match function.name.strip_suffix("_Handler") {
        Some(name) => EXCEPTIONS.split(' ').position(|known| known == name).map(|index| (Some(index + 2), id)),
        None => function.name.ends_with("_IRQHandler").then_some((None, id)),
    };
    let exported = (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| function.exported);
    exported.filter_map(vector).collect()
}

/// A program that never names the register leaves the enabling to code that is not here.
fn gate(program: &Program, number: usize) -> Option<Gate> {
    let (gate, names) = match number.checked_sub(FIRST_INTERRUPT) {
        None if number == SYSTICK => (Gate { opened_at: SYSTICK_CONTROL, closed_at: None, bit: 1 }, SYSTICK_CONTROL),
        None => return None,
        Some(line) => {
            let (word, bit) = (4 * (line as u64 / 32), line as u8 % 32);
            (Gate { opened_at: SET_ENABLE + word, closed_at: Some(CLEAR_ENABLE + word), bit }, SET_ENABLE)
        }
    };
    let is_named =
        |address: u64| program.constants.iter().any(|constant| constant.kind == ConstantKind::Bits(address.into()));
    [SYSTEM_CONTROL, names, gate.opened_at].into_iter().any(is_named).then_some(gate)
}
