//! avr-libc's functions for program memory and for EEPROM.

use super::model::{Call, Model, NOTHING, model};
use crate::domains::Domain;
use crate::ir::{Space, Type};
use crate::laf::Term;
use crate::machine::{Cases, Machine, Passed, Path, Request, check_space};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    let (operation, unit) = name.strip_prefix("eeprom_")?.split_once('_')?;
    match (operation, unit) {
        ("read", "block") => model("ppz>", |machine, path, call| {
            let (length, byte) = (machine.number_of(path, call[2]), machine.domain.unknown(8));
            access_eeprom(machine, path, call[1], length)?;
            machine.fill(path, Request::write(call[0], length), byte).map(|()| NOTHING)
        }),
        ("write" | "update", "block") => model("ppz>", |machine, path, call| {
            let length = machine.number_of(path, call[2]);
            machine.unless_empty(path, length, &mut |machine, path| {
                machine.access(path, Request::read(call[0], length), &mut |_, _, _| Some(Vec::new())).map(drop)
            })?;
            access_eeprom(machine, path, call[1], length).map(|()| NOTHING)
        }),
        // What is there may have been written in an earlier life of the program, so a read gives any value.
        ("read", "byte" | "word" | "dword" | "float") => model("p>a", |machine, path, call| {
            let length = machine.size((call.width / 8).max(1).into());
            access_eeprom(machine, path, call[0], length).map(|()| NOTHING)
        }),
        ("write" | "update", "byte" | "word" | "dword" | "float") => model("pa>", |machine, path, call| {
            let length = machine.size(machine.program.target.store_size(call[1].ty).into());
            access_eeprom(machine, path, call[0], length).map(|()| NOTHING)
        }),
        _ => None,
    }
}

fn access_eeprom<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    address: Passed,
    length: Term,
) -> Option<()> {
    let space = machine.hardware.space.replace(Space::Eeprom);
    let outcome = machine.unless_empty(path, length, &mut |machine, path| {
        machine.access(path, Request::read(address, length), &mut |_, _, _| Some(Vec::new())).map(drop)
    });
    machine.hardware.space = space;
    outcome
}

/// For a function such as `strcpy_P`, checks which space each pointer is in, and lets its model reach them all.
pub fn check_spaces<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, symbol: &str, call: &Call) -> Option<()> {
    if !symbol.ends_with("_P") || machine.hardware.space.is_none() {
        return Some(());
    }
    let in_program = match call.name {
        "strlen" | "strnlen" | "strchr" | "strrchr" | "memchr" | "memrchr" | "puts" | "fputs" | "printf" | "scanf" => 0,
        "snprintf" | "vsnprintf" => 2,
        _ => 1,
    };
    // The arguments that a format describes may be in either.
    for (index, pointer) in
        call.arguments.iter().enumerate().take(in_program + 1).filter(|(_, it)| it.ty == Type::Pointer)
    {
        let space = if index == in_program { Space::Program } else { Space::Data };
        machine.for_each_target(path, pointer.value.base, &mut |machine, path, region| {
            check_space(machine, path, region, space).map(|()| Vec::new())
        })?;
    }
    machine.hardware.space = None;
    Some(())
}
