//! AVR: registers at low addresses, one flag that masks all interrupts, and program memory as a space of its own.

use super::avr_cores::{Core, core_of};
use super::{Architecture, Starts, number, words};
use crate::ir::{
    Assembly, Blocker, Control, ControlRegister, Effect, FunctionId, Given, Global, Holds, Program, Slot, Statement,
    Update, is_among,
};
use crate::platform::Description;
use crate::platform::layout::{Area, Layout};

/// The linker gives data these addresses, to tell it from flash.
const DATA: std::ops::Range<u64> = 0x80_0000..0x81_0000;
/// The RAM of an XMEGA core starts here or later.
const XMEGA_RAM: u64 = 0x2000;
const SREG: u64 = 0x3f;
const INTERRUPT_FLAG: u32 = 0x80;

pub struct Avr;

fn is_sreg(word: &str) -> bool {
    is_among("__SREG__ 0x3f 63", word)
}

/// Whether the address of an `out` or an `sts` may be that of SREG, on any core.
fn may_be_sreg(address: &str) -> bool {
    let is_other_name =
        address.starts_with(|first: char| first.is_alphabetic() || first == '_') && !address.contains("sreg");
    number(address)
        .map_or(!is_other_name, |address| [SREG, Core::Classic.first_register() + SREG].contains(&address.into()))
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
        let core = match layout.memories.first() {
            // Clang does not know each of the newest chips, and then leaves its name out.
            Some(ram) if !program.target.processor.starts_with("at") && ram.addresses.start >= XMEGA_RAM => Core::Xmega,
            _ => core_of(&program.target.processor),
        };
        let (first, ram) =
            (core.first_register(), layout.memories.first().map_or(core.usual_ram(), |ram| ram.addresses.start));
        // `__flash` leaves no mark in the program, so the image must tell.
        for global in program
            .globals
            .iter_mut()
            .filter(|it| layout.image.is_known && it.read_only && it.section.is_none() && !it.name.is_empty())
        {
            let is_in_ram = layout.image.objects.iter().any(|object| object.name == global.symbol());
            global.section = (!is_in_ram).then(|| Global::IN_ANY_SPACE.to_owned());
        }
        let platform = &mut program.platform;
        platform.devices.push(first..=ram.max(first + SREG + 1) - 1);
        (platform.has_spaces, platform.interrupts.masks_on_entry) = (true, true);
        platform.interrupts.controls[Control::Mask as usize] = ControlRegister {
            followed: INTERRUPT_FLAG,
            unknown: 0x7f,
            at_reset: Some(0),
            in_handler: Some(if core == Core::Xmega { INTERRUPT_FLAG } else { 0 }),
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
        let is_write =
            is_among("out sts", &statement.mnemonic) && words(statement).get(1).is_some_and(|to| may_be_sreg(to));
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
        // A naked handler gets a finding of its own.
        let is_c = |name: &String| {
            program
                .functions
                .iter()
                .any(|it| it.name == *name && (it.body.is_some() || (it.is_handler && it.assembly.is_some())))
        };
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
        let is_xmega = program.platform.interrupts.control(Control::Mask).in_handler == Some(INTERRUPT_FLAG);
        let is_nmi = is_xmega && program[function].name == "__vector_1";
        let blockers =
            Vec::from_iter((!is_nmi).then_some(Blocker { control: Control::Mask, bits: INTERRUPT_FLAG, value: 0 }));
        Slot { blockers, starts_unmasked: program[function].has_interrupt_attribute, ..Slot::default() }
    }
}
