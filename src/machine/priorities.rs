//! The priorities of handlers. Each has a range: all that its register holds at any moment when it is enabled or running.

use std::ops::Range;

use super::Machine;
use super::paths::Path;
use crate::domains::Domain;
use crate::interference::{Priorities, Switch};
use crate::ir::{Priority, Symbol};

const ANY_IN_REGISTER: Priorities = Priorities { least: 0, most: 0xff, ignored_bits: 0, are_stated: false };

fn allow<D: Domain>(machine: &mut Machine<'_, D>, handler: usize, priorities: Priorities) {
    machine.interrupts.revisions += usize::from(machine.domain.allow_priorities(handler, priorities));
}

/// The least and the greatest value of a byte of a register that reads back.
fn byte_at<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, address: u64) -> Option<(i32, i32)> {
    let kept = machine.program.platform.kept.iter().find(|kept| kept.addresses.contains(&address))?;
    let (region, offset) =
        (machine.symbol_region(Symbol::Global(kept.global)), machine.size(address - kept.addresses.start));
    let byte = machine.domain.load(path.at, &mut path.memory, region, offset, 1)?;
    machine.bounds_of(path.at, byte.bits).map(|(least, most)| (least as i32, most as i32))
}

fn in_register<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, address: u64) -> Option<Priorities> {
    let interrupts = &machine.program.platform.interrupts;
    // A program that sets no priority may leave that to start-up code that is not here.
    let is_set = interrupts.priorities.iter().any(|&global| {
        let region = machine.symbol_region(Symbol::Global(global));
        path.memory.version(region) != machine.hardware.image.version(region)
    });
    if !(is_set || machine.program.platform.blank_at_reset.is_some()) || !machine.starts_after_reset() {
        return None;
    }
    let grouping = match interrupts.grouping {
        Some(register) => {
            byte_at(machine, path, register + 1).filter(|(least, most)| least == most).map_or(0, |it| it.0 as u8 & 7)
        }
        None => interrupts.fixed_grouping,
    };
    let (least, most) = byte_at(machine, path, address)?;
    Some(Priorities { least, most, ignored_bits: grouping + 1, are_stated: false })
}

/// For a handler that is enabled here.
pub fn note_priority<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, handler: usize) {
    let priorities = match machine.interrupts.handlers[handler].slot.priority {
        Priority::Unknown => Priorities { least: i32::MIN, most: i32::MAX, ..ANY_IN_REGISTER },
        Priority::Fixed(only) => Priorities { least: only, most: only, ..ANY_IN_REGISTER },
        Priority::Stated(only) => Priorities { least: only, most: only, ignored_bits: 0, are_stated: true },
        Priority::InRegister(address) => in_register(machine, path, address).unwrap_or(ANY_IN_REGISTER),
    };
    allow(machine, handler, priorities);
}

/// After a write to some of the registers that read back.
pub fn note_priorities<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, written: Range<u64>) {
    let is_grouping =
        machine.program.platform.interrupts.grouping.is_some_and(|register| written.contains(&(register + 1)));
    for handler in 0..machine.interrupts.handlers.len() {
        let Priority::InRegister(address) = machine.interrupts.handlers[handler].slot.priority else { continue };
        // One that is disabled may still be running, unless the main program is.
        if (is_grouping || written.contains(&address))
            && (machine.interrupts.running.is_some()
                || !machine.domain.is_surely_off(path.at, &path.memory, Switch::Gate(handler)))
        {
            note_priority(machine, path, handler);
        }
    }
}

pub fn forget_priorities<D: Domain>(machine: &mut Machine<'_, D>) {
    for handler in 0..machine.interrupts.handlers.len() {
        if matches!(machine.interrupts.handlers[handler].slot.priority, Priority::InRegister(_)) {
            allow(machine, handler, ANY_IN_REGISTER);
        }
    }
}
