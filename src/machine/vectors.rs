//! Vector tables and handlers that the program gives to the processor as it runs.

use super::Machine;
use super::hand_overs::{functions_in, hand_over};
use super::objects::Object;
use super::paths::Path;
use crate::domains::Domain;
use crate::ir::{FunctionId, GlobalId, Holds, Slot, Symbol, Unfollowed};
use crate::memory::{RegionId, Scalar};

/// The first of the bits of a table's address that vendors' code keeps when it masks it, and how many they are.
const TABLE_BITS: (u8, u8) = (7, 22);
const UNKNOWN_TABLE: &str =
    "a vector table that may not be the one that was analysed (name its handlers with --interrupt)";

/// Follows a write to the register that holds the table's address. `None` if it is not a plain store.
pub fn set_vectors<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, value: Option<Scalar>) {
    let value = value.filter(|value| machine.domain.below.width(value.bits) == machine.domain.pointer_width);
    let is_followed = value.is_some_and(|value| follow(machine, path, value));
    if !is_followed && machine.program.platform.interrupts.tables.is_some() {
        machine.incomplete(path.at, UNKNOWN_TABLE);
    }
}

/// Returns whether all that the value may lead to is analysed, or has a finding of its own.
fn follow<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, value: Scalar) -> bool {
    let interrupts = &machine.program.platform.interrupts;
    let known = interrupts.tables.as_ref();
    if interrupts.table_register.is_none() {
        let functions = functions_in(machine, path, value);
        let is_table = |function: &FunctionId| known.is_some_and(|known| known.functions.contains(function));
        for &function in functions.iter().filter(|function| !is_table(function)) {
            install(machine, function, &interrupts.any_slot);
        }
        if !functions.is_empty() {
            return true;
        }
    }
    let address = machine.domain.below.terms().as_word(value.bits).map(|word| word.unsigned() as u64);
    if value.base == Scalar::NUMBER && address.is_some() && address == known.and_then(|known| known.address) {
        return true;
    }
    let Some((region, start)) = table_at(machine, path, value) else { return false };
    let Some(Object::Global(id)) = machine.object(region) else { return false };
    let global = &machine.program[id];
    let placed = global.placement.as_ref();
    let is_analysed = known.is_some_and(|known| {
        (start == 0 && known.globals.contains(&id))
            || (placed.is_some() && placed.map(|it| it.address + start) == known.address)
    });
    if is_analysed && (global.read_only || global.initializer.is_none()) {
        return true;
    }
    // Its entries are then not the program's to see.
    let is_foreign = start >= machine.domain.info(region).capacity
        || placed.map_or(global.initializer.is_none() && global.section.is_none(), |it| {
            global.read_only || it.holds != Holds::Other
        });
    if !is_foreign {
        machine.interrupts.tables.insert((region, start));
        read_tables(machine, path, region);
    }
    !is_foreign
}

/// The object and the offset that a value points to, though vendors' code may have masked its address.
fn table_at<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, value: Scalar) -> Option<(RegionId, u64)> {
    let offset = machine.only_value(path.at, value.bits);
    match (&machine.domain.targets(path.at, value.base)[..], offset) {
        (&[region], Some(offset)) if !region.is_absolute() => return Some((region, offset)),
        (&[RegionId::NUMBER], Some(address)) => {
            let (area, addresses) = machine.program.area_at(address)?;
            return Some((machine.symbol_region(Symbol::Global(area)), address - addresses.start));
        }
        _ => {}
    }
    let written = machine.domain.numeric(path.at, value);
    machine.domain.objects_behind(written).into_iter().map(|region| (region, 0)).find(|&(region, _)| {
        let table = machine.domain.address(path.at, region.term());
        let [written, table] =
            [written, table].map(|it| machine.domain.below.extract(path.at, it, TABLE_BITS.0, TABLE_BITS.1));
        written == table
    })
}

/// Installs the functions in a region, if the processor takes it for a vector table.
pub fn read_tables<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, region: RegionId) {
    let interrupts = &machine.program.platform.interrupts;
    let starts: Vec<u64> =
        machine.interrupts.tables.range((region, 0)..=(region, u64::MAX)).map(|table| table.1).collect();
    let (size, capacity) = (machine.domain.pointer_width / 8, machine.domain.info(region).capacity);
    for start in starts {
        let count = capacity.saturating_sub(start) as usize / usize::from(size);
        for number in 0..if interrupts.slots.is_empty() { count } else { count.min(interrupts.slots.len()) } {
            let Some(slot) = interrupts.slots.get(number).map_or(Some(&interrupts.any_slot), Option::as_ref) else {
                continue;
            };
            let offset = machine.size(start + u64::from(size) * number as u64);
            let Some(entry) = machine.domain.load(path.at, &mut path.memory, region, offset, size) else { return };
            functions_in(machine, path, entry).into_iter().for_each(|function| install(machine, function, slot));
        }
    }
}

fn install<D: Domain>(machine: &mut Machine<'_, D>, function: FunctionId, slot: &Slot) {
    let (program, interrupts) = (machine.program, &mut machine.interrupts);
    let all = || {
        program
            .platform
            .handlers
            .iter()
            .chain(interrupts.handlers.iter().skip(program.platform.handlers.len()))
            .chain(&interrupts.found)
    };
    let numbers: Vec<_> =
        all().filter(|handler| handler.function == function).map(|handler| handler.slot.number).collect();
    let unnumbered = numbers.iter().filter(|number| number.is_none()).count();
    if program[function].body.is_none() {
        let holds_it = |&table: &GlobalId| program.held_by(table).any(|held| held == Symbol::Function(function));
        let tables = program.platform.interrupts.tables.as_ref();
        let is_from_the_image =
            tables.is_some_and(|it| it.halts.contains(&function) || it.globals.iter().any(holds_it));
        return hand_over(machine, &Vec::from_iter((!is_from_the_image).then_some(function)), Unfollowed::Vector);
    }
    machine.handed_over.installed.insert(function);
    // Two of no certain number stand for any count of them, since each sees all that the other does.
    if !numbers.contains(&slot.number) && unnumbered < 2 {
        let slot =
            if numbers.len() < 2 { slot.clone() } else { Slot { blockers: slot.blockers.clone(), ..Slot::default() } };
        interrupts.found.extend(program.platform.interrupts.handler(function, slot));
    }
}
