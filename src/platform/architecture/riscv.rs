//! RISC-V in machine mode. The source is the privileged specification, chapter 3.

use super::{Architecture, Starts, number, words};
use crate::ir::{
    Assembly, Blocker, Callee, Control, ControlRegister, Effect, FunctionId, Given, Program, Slot, Statement, Symbol,
    Unfollowed, Update, VectorTables, is_among,
};
use crate::platform::Description;
use crate::platform::assembly::{all_assembly, with_constants};
use crate::platform::layout::Layout;

/// In `mstatus`.
const MIE: u32 = 8;
const HARMLESS: &str = "nop c.nop wfi fence fence.i .option .align .balign .p2align";

pub struct RiscV;

fn control(name: &str) -> Option<Control> {
    match (name, number(name)) {
        ("mstatus", _) | (_, Some(0x300)) => Some(Control::Mask),
        ("mie", _) | (_, Some(0x304)) => Some(Control::Enables),
        _ => None,
    }
}

/// Whether a register may be a vendor's own. Those switch on nesting by hardware, and some hold a copy of MIE.
fn may_be_custom(name: &str) -> bool {
    number(name).map_or(!name.starts_with(char::is_alphabetic), |number| number >= 0x7c0)
}

/// An instruction on a control and status register, as its kind, its result, the register and its value.
fn csr_parts<'w>(words: &[&'w str]) -> Option<(char, Option<&'w str>, &'w str, Option<&'w str>)> {
    let kind = words.first()?.strip_prefix("csr")?.trim_end_matches('i');
    match (kind.as_bytes(), &words[1..]) {
        (b"r", &[to, register]) => Some(('r', Some(to), register, None)),
        (&[b'r', kind], &[to, register, value]) => Some((kind.into(), Some(to), register, Some(value))),
        (&[kind], &[register, value]) => Some((kind.into(), None, register, Some(value))),
        _ => None,
    }
}

/// The register that an instruction writes, and whether it may set a bit there.
fn written(statement: &Statement) -> Option<(String, bool)> {
    let words = words(statement);
    let (kind, _, register, value) = csr_parts(&words.iter().map(String::as_str).collect::<Vec<_>>())?;
    value.map(|value| (register.to_owned(), kind != 'c' && !is_among("0 zero x0", value)))
}

fn writes(program: &Program, is_meant: impl Fn(&str, bool) -> bool) -> bool {
    all_assembly(program).into_iter().any(|(assembly, _)| {
        let mut all = assembly.statements().filter_map(|it| with_constants(&it, assembly, &program.constants, written));
        all.any(|(register, sets)| is_meant(&register, sets))
    })
}

/// Whether a text is only jumps and addresses.
fn is_vector_table(assembly: &Assembly) -> bool {
    let is_entry = |statement: &Statement| is_among("j .word .long", &statement.mnemonic);
    let is_filler = |it: &Statement| it.mnemonic.starts_with(['.', '/', '#']) || is_among("nop c.nop", &it.mnemonic);
    assembly.statements().filter(is_entry).count() > 1
        && assembly.statements().all(|it| is_entry(&it) || is_filler(&it))
}

/// The function that a text goes to as soon as it has set the stack pointer and the global one.
fn first_jump(program: &Program, text: &Assembly) -> Option<FunctionId> {
    let is_set_up = |it: &Statement| {
        let sets_pointer =
            is_among("la lla li lui addi", &it.mnemonic) && it.operands.first().is_some_and(|to| is_among("sp gp", to));
        sets_pointer || it.mnemonic.starts_with('.')
    };
    let jump = text.statements().find(|it| !is_set_up(it)).filter(|it| is_among("j tail", &it.mnemonic))?;
    text.called.iter().copied().find(|&callee| jump.operands == [program[callee].symbol()])
}

fn is_endless_loop(assembly: &Assembly) -> bool {
    let is_idle = |statement: Statement| statement.mnemonic == "j" || is_among(HARMLESS, &statement.mnemonic);
    assembly.called.is_empty()
        && assembly.statements().all(is_idle)
        && assembly.statements().any(|it| it.mnemonic == "j")
}

impl Architecture for RiscV {
    fn describe(&self, program: &mut Program, _: &Layout, _: bool) {
        let may_nest = writes(program, |register, _| may_be_custom(register));
        // Interrupt controllers such as the CLIC ignore `mie`, so their programs at most clear it.
        let has_enables = writes(program, |register, sets| sets && control(register) == Some(Control::Enables));
        // Start-up code that is not seen may have set either.
        let in_handler = Some(if may_nest { MIE } else { 0 });
        let mask = ControlRegister { followed: MIE, unknown: !MIE, in_handler, ..ControlRegister::default() };
        let interrupts = &mut program.platform.interrupts;
        interrupts.controls[Control::Mask as usize] = mask;
        interrupts.any_slot.blockers.push(Blocker { control: Control::Mask, bits: MIE, value: 0 });
        if has_enables && !may_nest {
            interrupts.controls[Control::Enables as usize].followed = !0;
            interrupts.any_slot.blockers.push(Blocker { control: Control::Enables, bits: !0, value: 0 });
        }
        interrupts.masks_on_entry = true;
    }

    fn effects(&self, statement: &Statement, assembly: &Assembly) -> Option<Vec<Effect>> {
        let words = words(statement);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let Some((kind, to, register, value)) = csr_parts(&words) else {
            return match words[..] {
                ["mv", to, "sp"] => Some(vec![Effect::ReadStackPointer { result: assembly.result_named(to)? }]),
                _ => is_among(HARMLESS, words[0]).then(Vec::new),
            };
        };
        let Some(control) = control(register) else {
            return match (value, register) {
                (None, _) => Some(Vec::new()),
                (Some(table), "mtvec" | "0x305") if kind == 'w' => {
                    Some(vec![Effect::SetVectors(assembly.input_named(table)?)])
                }
                _ => None,
            };
        };
        let read = to.and_then(|to| assembly.result_named(to)).map(|result| Effect::Read { control, result });
        let update = match kind {
            's' => Update::SetBits,
            'c' => Update::ClearBits,
            _ => Update::Assign,
        };
        let write = value.map(|value| {
            let constant = if is_among("zero x0", value) { Some(0) } else { number(value) };
            let given = constant.map(Given::Constant).or(assembly.input_named(value).map(Given::Operand));
            given.map_or(Effect::Forget(control), |value| Effect::Write { control, update, value })
        });
        Some(read.into_iter().chain(write).collect())
    }

    fn may_change(&self, statement: &Statement) -> Vec<Control> {
        match written(statement) {
            // No mask keeps out the trap that these cause.
            None if is_among("ecall ebreak c.ebreak unimp", &statement.mnemonic) => {
                vec![Control::Mask, Control::Enables]
            }
            None => Vec::from_iter((statement.mnemonic == "mret").then_some(Control::Mask)),
            Some((register, _)) if may_be_custom(&register) => vec![Control::Mask, Control::Enables],
            // The CLIC's `mnxti` writes MIE too.
            Some((register, _)) if register.ends_with("mnxti") || number(&register) == Some(0x345) => {
                vec![Control::Mask]
            }
            Some((register, _)) => Vec::from_iter(control(&register)),
        }
    }

    /// Start-up code that enters a function by returning to it from a trap that never was.
    fn idiom(&self, assembly: &Assembly) -> Option<Vec<Effect>> {
        let statements: Vec<Statement> = assembly.statements().filter(|it| !is_among(HARMLESS, &it.mnemonic)).collect();
        let [set, leave] = &statements[..] else { return None };
        let ("csrw", ["mepc", callee], "mret") = (&*set.mnemonic, &set.operands[..], &*leave.mnemonic) else {
            return None;
        };
        let callee = Callee::Operand(assembly.input_named(callee)?);
        Some(vec![Effect::Forget(Control::Mask), Effect::Enter { callee, returns: false }])
    }

    fn starts(&self, program: &mut Program, layout: &Layout, description: &Description) -> Starts {
        let functions = || (0..).map(FunctionId).zip(&program.functions);
        let sets_vectors = writes(program, |register, _| register == "mtvec" || number(register) == Some(0x305));
        let texts = functions().filter_map(|(id, function)| Some((id, function.assembly.as_deref()?)));
        let tables: Vec<_> = texts.filter(|(_, text)| sets_vectors && is_vector_table(text)).collect();

        // The image may start with a table whose first entry is a jump, or with code that sets the stack.
        let first = layout.image.entry.and_then(|entry| layout.image.functions.get(&entry));
        let first = functions()
            .find(|(_, function)| first.is_some_and(|names| names.iter().any(|name| name == function.symbol())));
        let reset = first
            .and_then(|(id, function)| function.assembly.as_deref().map_or(Some(id), |text| first_jump(program, text)));
        let reset = reset.filter(|&id| program[id].body.is_some() && program[id].name != "main");

        let entries = tables.iter().flat_map(|(_, text)| text.symbols());
        let mut named: Vec<_> =
            entries.filter_map(|it| if let Symbol::Function(id) = it { Some(id) } else { None }).collect();
        named.retain(|&id| Some(id) != reset && tables.iter().all(|table| table.0 != id));
        named.sort_unstable();
        named.dedup();
        let is_foreign = |&&id: &&FunctionId| {
            program[id].body.is_none() && !program[id].assembly.as_deref().is_some_and(is_endless_loop)
        };
        let foreign: Vec<_> = named.iter().filter(is_foreign).map(|&id| (id, Unfollowed::Vector)).collect();
        // Where handlers nest, one that has two entries may interrupt itself.
        let may_nest = program.platform.interrupts.control(Control::Mask).in_handler == Some(MIE);
        let count = |id: FunctionId| {
            let entries = tables.iter().flat_map(|(_, text)| text.statements());
            entries.filter(|entry| entry.operands.contains(&program[id].symbol())).count()
        };
        named.extend(named.clone().into_iter().filter(|&id| may_nest && count(id) > 1));
        let known = VectorTables { functions: tables.iter().map(|table| table.0).collect(), ..VectorTables::default() };
        program.platform.unfollowed.extend(foreign);
        program.platform.interrupts.tables = description.interrupts.is_empty().then_some(known);
        Starts {
            vectors: named.into_iter().map(|id| (None, id)).collect(),
            reset,
            before_main: None,
            is_whole: layout.image.is_known,
        }
    }

    fn slot(&self, program: &Program, function: FunctionId, _: Option<usize>) -> Slot {
        let name = program[function].name.to_ascii_lowercase();
        match name.contains("nmi") || name.contains("fault") {
            true => Slot::default(),
            false => program.platform.interrupts.any_slot.clone(),
        }
    }
}
