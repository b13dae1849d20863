//! Which addresses are device registers.

use std::ops::{Range, RangeInclusive};

use super::layout::Layout;
use super::{Description, PlatformError, svd};
use crate::ir::{Constant, ConstantId, ConstantKind, Global, GlobalId, Kept, Program, Type};

pub type Addresses = RangeInclusive<u64>;

/// Some chips have flash here, but an access to it is more likely one through a null pointer.
pub const NULL_PAGE: u64 = 0x1000;

/// Adds those of the user and of the chip to those of the architecture.
pub fn attach(program: &mut Program, description: &Description, layout: &Layout) -> Result<(), PlatformError> {
    let mut devices = [std::mem::take(&mut program.platform.devices), description.mmio.clone()].concat();
    if let Some(file) = &description.svd {
        let (registers, read_only) = svd::read(file)?;
        devices.extend(registers);
        program.platform.read_only = read_only;
    }
    for register in description.environment.registers.iter().filter(|register| register.keeps) {
        let size = register.size.map_or(program.target.word_size(), u64::from);
        let addresses = register.address..register.address.saturating_add(size);
        devices.push(addresses.start..=addresses.end - 1);
        program
            .platform
            .kept
            .retain(|kept| kept.addresses.start != addresses.start || kept.addresses.end > addresses.end);
        keep(program, &register.subject(), addresses, register.reset, |kept| kept);
    }
    // Flash outside the program is written as a device is, and an erase changes it with no write at all.
    for flash in layout.memories.iter().filter(|memory| layout.is_flash(memory) && !memory.addresses.is_empty()) {
        let used = layout.sections.iter().filter(|section| flash.addresses.contains(&section.addresses.start));
        let (first, last) = (flash.addresses.start.max(NULL_PAGE), flash.addresses.end - 1);
        let end = used.map(|section| section.addresses.end).fold(first, u64::max);
        devices.extend((end <= last).then_some(end..=last));
        program.platform.rom.extend((first <= last).then_some(first..=last));
    }
    program.platform.devices = merged(devices);
    program.platform.rom = merged(std::mem::take(&mut program.platform.rom));
    Ok(())
}

/// Makes registers read back what is written. `reset` is what each word holds until then.
pub fn keep(
    program: &mut Program,
    name: &str,
    addresses: Range<u64>,
    reset: Option<u64>,
    detail: impl FnOnce(Kept) -> Kept,
) -> GlobalId {
    let size = addresses.end - addresses.start;
    let piece = |value: u64| {
        program
            .constants
            .push(Constant { ty: Type::Int(8 * size.min(8) as u8), kind: ConstantKind::Bits(value.into()) });
        (0, ConstantId(program.constants.len() as u32 - 1))
    };
    let initializer = reset.map(|value| Vec::from_iter(Some(value).filter(|&value| value != 0).map(piece)));
    program.globals.push(Global { initializer, ..Global::made(name.to_owned(), size, 4) });
    let global = GlobalId(program.globals.len() as u32 - 1);
    program.platform.kept.push(detail(Kept { addresses, global, unknown: 0, optional: 0, key: None }));
    global
}

pub fn merged(mut ranges: Vec<Addresses>) -> Vec<Addresses> {
    ranges.sort_by_key(|range| *range.start());
    let mut apart: Vec<Addresses> = Vec::new();
    for range in ranges {
        match apart.last_mut() {
            Some(last) if last.end().saturating_add(1) >= *range.start() => {
                *last = *last.start()..=*last.end().max(range.end());
            }
            _ => apart.push(range),
        }
    }
    apart
}
