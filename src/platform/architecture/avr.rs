//! AVR: registers at low addresses, one flag that masks all interrupts, and program memory as a space of its own.

use super::{Architecture, Starts, words};
use crate::ir::{
    Assembly, Blocker, Control, ControlRegister, Effect, FunctionId, Given, Global, Holds, Program, Slot, Statement,
    Update, is_among,
};
use crate::platform::Description;
use crate::platform::layout::{Area, Layout};

/// The linker gives data these addresses, to tell it from flash.
const DATA: std::ops::Range<u64> = 0x80_0000..0x81_0000;
/// The registers lie between the core's own 32 and the RAM.
const FIRST_REGISTER: u64 = 0x20;
const USUAL_RAM: u64 = 0x100;
/// The RAM of the newer cores starts here or later. Their registers start at 0, and SREG lies lower.
const NEWER_RAM: u64 = 0x2000;
const SREG: u64 = 0x3f;
const INTERRUPT_FLAG: u32 = 0x80;

pub struct Avr;

fn is_sreg(word: &str) -> bool {
    is_among("__SREG__ 0x3f 63", word)
}

impl Architecture for Avr {
    fn adjust(&self, layout: &mut Layout) {
        layout
            .sections
            .retain(|section| DATA.contains(&section.addresses.start) && section.holds != Holds::InitialValues);
        layout
            .sections
            .iter_mut()
            .for_each(|it| it.addresses = it.addresses.start - DATA.start..it.addresses.end - DATA.start);
        let top = layout.image.stack_top.or(layout.symbols.get("__stack").copied());
        layout.symbols.retain(|_, address| DATA.contains(address));
        layout.symbols.values_mut().for_each(|address| *address -= DATA.start);
        layout.image.objects.retain(|object| DATA.contains(&object.address));
        layout.image.objects.iter_mut().for_each(|object| object.address -= DATA.start);
        // The linker's own script gives the most that any chip has. The stack starts at the true end.
        let start =
            layout.sections.iter().map(|section| section.addresses.start).min().or(layout.symbols.get("_end").copied());
        let ram = start.zip(top).map(|(start, top)| start..top % DATA.start + 1).filter(|ram| !ram.is_empty());
        layout.image.stack_top = ram.as_ref().map(|ram| ram.end);
        layout.memories = Vec::from_iter(ram.map(|addresses| Area::section("RAM", addresses, true, false)));
    }

    fn describe(&self, program: &mut Program, layout: &Layout, _: bool) {
        let ram = layout.memories.first().map_or(USUAL_RAM, |ram| ram.addresses.start);
        let first = if ram >= NEWER_RAM { 0 } else { FIRST_REGISTER };
        // `__flash` leaves no mark in the program, so the image must tell.
        for global in program
            .globals
            .iter_mut()
            .filter(|it| layout.image.is_known && it.read_only && it.section.is_none() && !it.name.is_empty())
        {
            let is_in_ram = layout.image.objects.iter().any(|object| object.name == global.name);
            global.section = (!is_in_ram).then(|| Global::IN_ANY_SPACE.to_owned());
        }
        let platform = &mut program.platform;
        platform.devices.push(first..=ram.max(first + SREG + 1) - 1);
        (platform.has_spaces, platform.interrupts.masks_on_entry) = (true, true);
        platform.interrupts.controls[Control::Mask as usize] = ControlRegister {
            followed: INTERRUPT_FLAG,
            unknown: 0x7f,
            at_reset: Some(0),
            // The newer cores leave the flag set, and let a handler of a higher level in.
            in_handler: Some(if first == 0 { INTERRUPT_FLAG } else { 0 }),
            address: Some(first + SREG),
        };
    }

    fn effects(&self, statement: &Statement, assembly: &Assembly) -> Option<Vec<Effect>> {
        let (words, control) = (words(statement), Control::Mask);
        let write = |value| vec![Effect::Write { control, update: Update::Assign, value }];
        Some(match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["cli"] => write(Given::Constant(0)),
            ["sei"] => write(Given::Constant(INTERRUPT_FLAG)),
            ["in", to, from] if is_sreg(from) => vec![Effect::Read { control, result: assembly.result_named(to)? }],
            ["out", to, from] if is_sreg(to) => write(Given::Operand(assembly.input_named(from)?)),
            ["nop" | "sleep" | "wdr"] => Vec::new(),
            _ => return None,
        })
    }

    fn may_change(&self, statement: &Statement) -> Vec<Control> {
        let is_write = statement.mnemonic == "out" && statement.operands.first().is_some_and(|to| is_sreg(to));
        let may = is_write || is_among("cli sei bset bclr reti", &statement.mnemonic);
        Vec::from_iter(may.then_some(Control::Mask))
    }

    /// avr-libc's `pgm_read_byte` and its wider kin, for cores with and without `lpm Rd, Z`.
    fn idiom(&self, assembly: &Assembly) -> Option<Vec<Effect>> {
        let mut loads = 0;
        for statement in assembly.statements() {
            match (&*statement.mnemonic, &statement.operands[..]) {
                ("lpm", _) => loads += 1,
                ("mov", [_, "r0"]) | ("adiw", ["r30", "1"]) => {}
                _ => return None,
            }
        }
        let (&[address], true) = (&assembly.inputs[..], matches!(loads, 1 | 2 | 4) && !assembly.results.is_empty())
        else {
            return None;
        };
        Some(vec![Effect::LoadFromProgram { result: 0, address }])
    }

    /// Every handler has the attribute, so the image only adds those that are not C.
    fn starts(&self, program: &mut Program, layout: &Layout, _: &Description) -> Starts {
        let is_vector = |name: &str| {
            name.strip_prefix("__vector_").is_some_and(|rest| rest == "default" || rest.parse::<u8>().is_ok())
        };
        let functions = (0..).map(FunctionId).zip(&program.functions);
        let vectors: Vec<_> =
            functions.filter(|it| is_vector(&it.1.name) && it.1.body.is_some()).map(|it| (None, it.0)).collect();
        let is_c = |name: &String| vectors.iter().any(|&(_, id)| program[id].name == *name);
        // The unused ones are weak names of a default, which starts the program again.
        let foreign = layout
            .image
            .functions
            .values()
            .filter(|names| names.iter().any(|it| is_vector(it)) && !names.iter().any(is_c));
        let foreign: Vec<_> = foreign
            .filter(|names| !names.iter().any(|it| it == "__bad_interrupt" || it == "__vectors"))
            .flat_map(|names| names.first().cloned())
            .collect();
        program.platform.foreign_vectors.extend(foreign);
        Starts { vectors, is_whole: layout.image.is_known, ..Starts::default() }
    }

    fn slot(&self, program: &Program, function: FunctionId, _: Option<usize>) -> Slot {
        let blockers = vec![Blocker { control: Control::Mask, bits: INTERRUPT_FLAG, value: 0 }];
        Slot { blockers, starts_unmasked: program[function].has_interrupt_attribute, ..Slot::default() }
    }
}
