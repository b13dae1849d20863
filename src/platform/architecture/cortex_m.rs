//! Cortex-M: its memory map and the registers that govern interrupts. The source is Arm's Architecture Reference
//! Manuals for v6-M and v7-M, chapters B1 and B3.

use std::ops::Range;

use super::cortex_m_vectors::{self, number_by_name};
use super::{Architecture, Starts, thumb};
use crate::ir::{
    Assembly, BitBand, Blocker, ConstantKind, Control, ControlRegister, Effect, FunctionId, Gate, Kept, Priority,
    Program, Slot, Statement, Target,
};
use crate::platform::Description;
use crate::platform::devices::{Addresses, keep};
use crate::platform::layout::Layout;

/// The code region, past the page in which a null pointer lands. Vendors put their ROM and serial numbers in it.
const CODE: Addresses = 0x1000..=0x1fff_ffff;
const PERIPHERALS: Addresses = 0x4000_0000..=0x5fff_ffff;
/// Without the last page, where a null pointer with a negative offset lands.
const SYSTEM: Addresses = 0xe000_0000..=0xffff_efff;
/// The core's own registers, which vendors leave out of their files.
const PRIVATE_BUS: Addresses = 0xe000_0000..=0xe00f_ffff;
const BIT_BANDS: [BitBand; 2] = [
    BitBand { aliases: 0x2200_0000..=0x23ff_ffff, first: 0x2000_0000 },
    BitBand { aliases: 0x4200_0000..=0x43ff_ffff, first: 0x4000_0000 },
];
/// The RP2040's flash cache, its flash controller and its single-cycle I/O; and its ROM, which starts at null.
const RP2040_DEVICES: [Addresses; 3] =
    [0x1400_0000..=0x1500_3fff, 0x1800_0000..=0x1800_00ff, 0xd000_0000..=0xd000_017f];
const RP2040_ROM: Addresses = 0x10..=0x3fff;
const RP2040_FLASH: u64 = 0x1000_0000;

const NMI: usize = 2;
const HARD_FAULT: usize = 3;
const FIRST_CONFIGURABLE: usize = 4;
const SYSTICK: usize = 15;
const FIRST_INTERRUPT: usize = 16;
const INTERRUPTS: usize = 496;

const SYSTEM_CONTROL: u64 = 0xe000_e000;
const SYSTICK_CONTROL: u64 = 0xe000_e010;
const SET_ENABLE: u64 = 0xe000_e100;
const CLEAR_ENABLE: u64 = 0xe000_e180;
const INTERRUPT_PRIORITIES: Range<u64> = 0xe000_e400..0xe000_e400 + INTERRUPTS as u64;
/// ICSR and its bit PENDSTSET.
const PEND_SYSTICK: (u64, u8) = (0xe000_ed04, 26);
const VTOR: u64 = 0xe000_ed08;
const AIRCR: u64 = 0xe000_ed0c;
const SYSTEM_PRIORITIES: Range<u64> = 0xe000_ed18..0xe000_ed24;

pub struct CortexM;

fn version(target: &Target) -> Option<&str> {
    let architecture = target.triple.split('-').next()?;
    ["thumbebv", "thumbv", "armebv", "armv"].iter().find_map(|arm| architecture.strip_prefix(arm))
}

pub fn is_cortex_m(target: &Target) -> bool {
    version(target).is_some_and(|version| version.trim_end_matches(".base").trim_end_matches(".main").ends_with('m'))
}

/// Such a core has two bits of priority, and no grouping.
fn is_baseline(target: &Target) -> bool {
    matches!(version(target), Some("6m" | "8m.base"))
}

impl Architecture for CortexM {
    fn describe(&self, program: &mut Program, layout: &Layout, has_svd: bool) {
        let platform = &mut program.platform;
        platform.devices.extend(if has_svd { vec![PRIVATE_BUS] } else { vec![PERIPHERALS, SYSTEM] });
        platform.rom.push(CODE);
        if matches!(version(&program.target), Some("7m" | "7em")) {
            platform.devices.extend(BIT_BANDS.map(|band| band.aliases));
            platform.bit_bands.extend(BIT_BANDS);
        }
        // It starts from a second-stage loader, at the start of its flash.
        let is_loader = |section: &crate::platform::layout::Area| {
            section.name == ".boot2" && section.addresses.start == RP2040_FLASH
        };
        if layout.sections.iter().any(is_loader) {
            platform.devices.extend(RP2040_DEVICES);
            platform.rom.push(RP2040_ROM);
        }
        describe_interrupts(program);
    }

    fn effects(&self, statement: &Statement, assembly: &Assembly) -> Option<Vec<Effect>> {
        thumb::effects(statement, assembly)
    }

    fn may_change(&self, statement: &Statement) -> Vec<Control> {
        thumb::may_change(statement)
    }

    fn idiom(&self, assembly: &Assembly) -> Option<Vec<Effect>> {
        thumb::start_on_new_stack(assembly)
    }

    fn starts(&self, program: &mut Program, layout: &Layout, description: &Description) -> Starts {
        cortex_m_vectors::starts(program, layout, description)
    }

    fn slot(&self, program: &Program, function: FunctionId, number: Option<usize>) -> Slot {
        let name = &program[function].name;
        match number.or_else(|| number_by_name(name)) {
            // A name tells how urgent it is, but the program may be a part of one that enables it.
            Some(known) => Slot { gate: number.and_then(|number| gate(program, number)), ..slot(known) },
            None if name.ends_with("_IRQHandler") => {
                Slot { blockers: slot(FIRST_INTERRUPT).blockers, ..Slot::default() }
            }
            None => Slot::default(),
        }
    }
}

fn describe_interrupts(program: &mut Program) {
    let is_baseline = is_baseline(&program.target);
    let optional = if is_baseline { 0x3f3f_3f3f } else { 0x1f1f_1f1f };
    for (name, addresses) in [("NVIC_IPR", INTERRUPT_PRIORITIES), ("SHPR", SYSTEM_PRIORITIES)] {
        let global = keep(program, name, addresses, Some(0), |kept| Kept { optional, ..kept });
        program.platform.interrupts.priorities.push(global);
    }
    // A boot loader may have set it, and some chips start with an alias of their flash there.
    keep(program, "VTOR", VTOR..VTOR + 4, None, |kept| kept);
    if !is_baseline {
        keep(program, "AIRCR", AIRCR..AIRCR + 4, Some(0), |kept| Kept { unknown: !0x700, key: Some(0x05fa), ..kept });
    }
    let numbered = |number| Slot { gate: gate(program, number), ..slot(number) };
    let slots = (0..FIRST_INTERRUPT + INTERRUPTS)
        .map(|number| cortex_m_vectors::is_handler(number).then(|| numbered(number)))
        .collect();

    let flag = ControlRegister { followed: 1, at_reset: Some(0), in_handler: Some(0), ..ControlRegister::default() };
    let interrupts = &mut program.platform.interrupts;
    interrupts.controls[Control::Mask as usize] = flag;
    interrupts.controls[Control::FaultMask as usize] = flag;
    interrupts.controls[Control::Threshold as usize] = ControlRegister { followed: 0xff, in_handler: None, ..flag };
    (interrupts.grouping, interrupts.fixed_grouping) = if is_baseline { (None, 5) } else { (Some(AIRCR), 0) };
    (interrupts.table_register, interrupts.slots) = (Some(VTOR), slots);
}

fn slot(number: usize) -> Slot {
    let blocker = |control| Blocker { control, bits: 1, value: 1 };
    let both = vec![blocker(Control::Mask), blocker(Control::FaultMask)];
    let (blockers, priority) = match number {
        ..=NMI => (Vec::new(), Priority::Fixed(-2)),
        HARD_FAULT => (vec![blocker(Control::FaultMask)], Priority::Fixed(-1)),
        FIRST_CONFIGURABLE..FIRST_INTERRUPT => {
            (both, Priority::InRegister(SYSTEM_PRIORITIES.start + (number - FIRST_CONFIGURABLE) as u64))
        }
        _ => (both, Priority::InRegister(INTERRUPT_PRIORITIES.start + (number - FIRST_INTERRUPT) as u64)),
    };
    Slot { number: Some(number), blockers, priority, ..Slot::default() }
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
            let (word, bit) = (4 * (line as u64 / 32), (line % 32) as u8);
            (
                Gate { opened_at: SET_ENABLE + word, closed_at: Some(CLEAR_ENABLE + word), bit, forced_at: None },
                SET_ENABLE,
            )
        }
    };
    let names = [SYSTEM_CONTROL, names, gate.opened_at].map(|address| ConstantKind::Bits(address.into()));
    program.constants.iter().any(|constant| names.contains(&constant.kind)).then_some(gate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_m_profile_is_cortex_m() {
        let is = |triple: &str| is_cortex_m(&Target { triple: triple.to_owned(), ..Target::default() });
        assert!(
            ["thumbv6m-none-eabi", "thumbv7em-none-eabi", "thumbv8m.base-none-eabi", "thumbv8.1m.main"]
                .into_iter()
                .all(is)
        );
        assert!(!["armv7-none-eabi", "thumbv7r-none-eabi", "arm-none-eabi", "wasm32"].into_iter().any(is));
    }
}
