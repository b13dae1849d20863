//! What a write to a device register does.

use std::ops::Range;

use super::Machine;
use super::devices::is_among;
use super::paths::Path;
use super::registers::{reach, reach_among_devices, write_kept};
use super::request::{Passed, Request};
use super::vectors::set_vectors;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::Term;
use crate::memory::Scalar;

/// The checks and the effects of a write to a plain address.
pub fn write_register<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, address: Term, request: Request) {
    let program = machine.program;
    let is_read_only = is_among(machine, path, &program.platform.read_only, [address, request.length], true);
    let is_writable = machine.domain.below.not(path.at, is_read_only);
    // A device ignores such a write, so the analysis goes on.
    machine.observe(path.at, Kind::ReadOnlyWrite, is_writable, |_: &mut Machine<D>, _, certain| {
        format!("write to a device register that {} read-only", if certain { "is" } else { "may be" })
    });
    if machine.has_handlers_to_run() {
        machine.write_gates(path, address, request.length, request.stored);
    }
    let Some(reach) = reach(machine, path, address, request.length) else {
        if let Some(reach) = reach_among_devices(machine, path, address, request.length) {
            write_kept(machine, path, reach.clone(), None);
            write_bit_bands(machine, path, reach, request);
        }
        return;
    };
    write_kept(machine, path, reach.clone(), request.stored.map(|value| (address, value)));
    if program
        .platform
        .interrupts
        .table_register
        .is_some_and(|register| reach.start < register + 4 && register < reach.end)
    {
        set_vectors(machine, path, request.stored.filter(|_| reach.end - reach.start == 4));
    }
    write_bit_bands(machine, path, reach, request);
}

/// A write to an alias changes the byte that has its bit.
fn write_bit_bands<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, reach: Range<u64>, request: Request) {
    let program = machine.program;
    for band in program.platform.bit_bands.iter().filter(|band| band.aliases.contains(&reach.start)) {
        let aliases = [reach.start, (reach.end - 1).min(*band.aliases.end())];
        let [first, last] = aliases.map(|alias| band.first + (alias - band.aliases.start()) / 32);
        write_kept(machine, path, first..last + 1, None);
        if program.area_at(first).is_some() && !machine.domain.may_be_address(request.pointer) {
            let target = Passed::direct(machine.domain.constant(32, first.into()), Type::Pointer);
            machine.scramble(path, target, last + 1 - first);
        }
    }
}

/// The processor only reads what it is given there.
pub fn is_table_register<D: Domain>(machine: &Machine<'_, D>, pointer: Scalar) -> bool {
    let address = machine.domain.below.terms().as_word(pointer.bits).map(|word| word.unsigned() as u64);
    address.is_some() && address == machine.program.platform.interrupts.table_register
}
