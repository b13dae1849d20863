//! Binds the entries of the environment, and the reserved bits of the chip, to a program.

use std::collections::BTreeMap;

use super::chip::{Chip, ChipRegister};
use super::devices::merged;
use super::environment::{Environment, Handler, Register, Variable, unmatched};
use super::{PlatformError, stand_ins};
use crate::ir::stated::{Bounded, OutsideVariable, Range, RegisterBits, Statement};
use crate::ir::{GlobalId, Program};

/// It takes the bodies of the functions that entries stand in for, so it comes before the search for handlers.
pub fn attach(program: &mut Program, environment: &Environment) -> Result<(), PlatformError> {
    let refusal = |place: &str, cause| PlatformError::Entry(format!("{place}: {cause}"));
    environment.registers.iter().for_each(|register| bind_register(program, register));
    bind_chip(program, &environment.chip, &environment.registers);
    for variable in &environment.variables {
        bind_variable(program, variable).map_err(|cause| refusal(&variable.place, cause))?;
    }
    for function in &environment.functions {
        stand_ins::bind(program, function).map_err(|cause| refusal(&function.place, cause))?;
    }
    environment.handlers.iter().for_each(|handler| list_handler(program, handler));
    Ok(())
}

fn bind_register(program: &mut Program, register: &Register) {
    let (subject, address) = (register.subject(), register.address);
    let size = register.size.unwrap_or(program.target.int_width() / 8);
    let platform = &mut program.platform;
    platform.devices.push(address..=address.saturating_add(u64::from(size) - 1));
    platform.devices = merged(std::mem::take(&mut platform.devices));
    let statement = |claim: String| Statement::of_entry("register", &subject, &claim, &register.place);
    if let Some(range) = register.range {
        let (first, width) = register.field.unwrap_or((0, 8 * size));
        let (bits, statement) = (Bounded { first, width, range }, statement(format!("reads as {range}")));
        let known = RegisterBits { size: register.size, bits, statement };
        platform.stated.registers.entry(address).or_default().push(known);
    } else {
        let before = register.reset.map(|reset| format!(", and as {reset:#x} until then")).unwrap_or_default();
        let Statement { kind, subject, message } = statement(format!("reads as what was last written to it{before}"));
        platform.assumptions.push((kind, subject, message));
    }
}

/// The bits of a register that no other register at its addresses has a use for.
fn reserved_bits(register: &ChipRegister, neighbours: &[ChipRegister]) -> u64 {
    let end = |it: &ChipRegister| it.address.saturating_add(it.size.into());
    let overlapping = neighbours.iter().filter(|other| other.address < end(register) && register.address < end(other));
    overlapping.fold(register.reserved, |reserved, other| {
        let is_alike = (other.address, other.size) == (register.address, register.size);
        if is_alike { reserved & other.reserved & !(other.reset ^ register.reset) } else { 0 }
    })
}

fn bind_chip(program: &mut Program, chip: &Chip, entries: &[Register]) {
    let (stated, all) = (&mut program.platform.stated, chip.registers());
    let statement = Statement {
        kind: "reserved-bits",
        subject: "--svd".to_owned(),
        message: "the bits of a register that the --svd file gives no field read as their reset value".to_owned(),
    };
    let firsts: BTreeMap<u64, &ChipRegister> = all.iter().rev().map(|register| (register.address, register)).collect();
    for (address, register) in firsts {
        stated.register_names.insert(address, register.name.clone());
        let from = |address: u64| all.partition_point(|other| other.address < address);
        let mut reserved =
            reserved_bits(register, &all[from(address.saturating_sub(7))..from(address.saturating_add(8))]);
        // An entry for the whole register, or for a part of it by address, has the last word.
        if entries.iter().any(|it| it.field.is_none() && it.address.wrapping_sub(address) < register.size.into()) {
            continue;
        }
        while reserved != 0 {
            let first = reserved.trailing_zeros();
            let width = (reserved >> first).trailing_ones();
            let ones = u64::MAX >> (64 - width);
            reserved &= !(ones << first);
            let value = (register.reset >> first & ones).into();
            let bits = Bounded { first: first as u8, width: width as u8, range: Range { least: value, most: value } };
            let known = RegisterBits { size: Some(register.size), bits, statement: statement.clone() };
            stated.registers.entry(address).or_default().push(known);
        }
    }
}

fn bind_variable(program: &mut Program, Variable { place, name, range }: &Variable) -> Result<(), String> {
    let globals = (0..).map(GlobalId).zip(&program.globals);
    let named: Vec<GlobalId> = globals.filter(|(_, global)| global.is_named(name)).map(|(id, _)| id).collect();
    if named.is_empty() {
        let names = program.globals.iter().map(|global| &global.name);
        program.platform.stated.notes.push(unmatched(
            place,
            "the program has no global or static variable",
            name,
            names,
        ));
    }
    for id in named {
        let types = &program.declarations;
        if let Some((range, &ty)) = range.zip(types.globals.get(&id)) {
            let bytes = types.widest_integer(ty).ok_or_else(|| format!("`{name}` holds no integer; remove `range`"))?;
            if !range.fits(8 * bytes.min(16) as u32) {
                return Err(format!("the integers in `{name}` have {} bits, which cannot hold {range}", 8 * bytes));
            }
        }
        let claim = match range {
            Some(range) => format!("is written from outside, and holds {range} or what the program has stored"),
            None => "is written from outside, and may hold anything".to_owned(),
        };
        let statement = Statement::of_entry("variable", name, &claim, place);
        program.platform.stated.variables.insert(id, OutsideVariable { range: *range, statement });
    }
    Ok(())
}

fn list_handler(program: &mut Program, handler: &Handler) {
    let names = || program.functions.iter().map(|function| &function.name);
    if let Some(name) = [&handler.name]
        .into_iter()
        .chain(&handler.after)
        .find(|name| !program.functions.iter().any(|it| it.is_named(name)))
    {
        let note = unmatched(&handler.place, "the program has no function", name, names());
        return program.platform.stated.notes.push(note);
    }
    let claims = [
        Some("is an interrupt handler".to_owned()),
        handler.priority.map(|priority| format!("has the priority {priority}")),
        handler.after.as_ref().map(|after| format!("cannot start before `{after}` is called")),
        handler.never.then(|| "never runs".to_owned()),
    ];
    let claim = claims.into_iter().flatten().collect::<Vec<_>>().join(", and ");
    let Statement { kind, subject, message } = Statement::of_entry("handler", &handler.name, &claim, &handler.place);
    program.platform.assumptions.push((kind, subject, message));
}
