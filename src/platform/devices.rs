//! Which addresses are device registers.

use std::ops::RangeInclusive;

use super::{Description, PlatformError, svd};
use crate::ir::Program;

pub type Addresses = RangeInclusive<u64>;

const PERIPHERALS: Addresses = 0x4000_0000..=0x5fff_ffff;
/// Without the last page, where a null pointer with a negative offset lands.
const SYSTEM: Addresses = 0xe000_0000..=0xffff_efff;
/// The core's own registers, which vendors leave out of their files.
const PRIVATE_BUS: Addresses = 0xe000_0000..=0xe00f_ffff;

pub fn attach(program: &mut Program, description: &Description) -> Result<(), PlatformError> {
    let (mut devices, is_cortex_m) = (description.mmio.clone(), program.target.is_cortex_m());
    match &description.svd {
        Some(file) => {
            let (registers, read_only) = svd::read(file)?;
            devices.extend(registers.into_iter().chain(is_cortex_m.then_some(PRIVATE_BUS)));
            program.platform.read_only = read_only;
        }
        None if is_cortex_m => devices.extend([PERIPHERALS, SYSTEM]),
        None => {}
    }
    program.platform.devices = merged(devices);
    Ok(())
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
