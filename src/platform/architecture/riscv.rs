//! RISC-V in machine mode. The source is the privileged specification, chapter 3.

use super::{Architecture, Starts, number, words};
use crate::ir::{
    Assembly, Blocker, Callee, Control, ControlRegister, Effect, FunctionId, Given, Program, Slot, Statement, Symbol,
    Unfollowed, Update, VectorTables, is_among,
};
use crate::platform::Description;
use crate::platform::assembly::all_assembly;
use crate::platform::layout::Layout;

/// In `mstatus`.
const MIE: u32 = 8;
const HARMLESS: &str = "nop c.nop wfi fence fence.i .option .align .balign .p2align";

pub struct RiscV;

fn control(name: &str) -> Option<Control> {
    match name {
        "mstatus" | "0x300" => Some(Control::Mask),
        "mie" | "0x304" => Some(Control::Enables),
        _ => None,
    }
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

/// The register that an instruction writes.
fn written(statement: &Statement) -> Option<String> {
    let words = words(statement);
    let (_, _, register, value) = csr_parts(&words.iter().map(String::as_str).collect::<Vec<_>>())?;
    value.map(|_| register.to_owned())
}

fn writes(program: &Program, is_meant: impl Fn(&str) -> bool) -> bool {
    let mut statements = all_assembly(program).into_iter().flat_map(|(assembly, _)| assembly.statements());
    statements.any(|statement| written(&statement).is_some_and(|register| is_meant(&register)))
}

/// Whether a text is only jumps and addresses.
fn is_vector_table(assembly: &Assembly) -> bool {
    let is_entry = |statement: &Statement| is_among("j .word .long", &statement.mnemonic);
    let is_filler = |it: &Statement| it.mnemonic.starts_with(['.', '/', '#']) || is_among("nop c.nop", &it.mnemonic);
    assembly.statements().filter(is_entry).count() > 1
        && assembly.statements().all(|it| is_entry(&it) || is_filler(&it))
}

fn is_endless_loop(assembly: &Assembly) -> bool {
    let is_idle = |statement: Statement| statement.mnemonic == "j" || is_among(HARMLESS, &statement.mnemonic);
    assembly.called.is_empty()
        && assembly.statements().all(is_idle)
        && assembly.statements().any(|it| it.mnemonic == "j")
}

impl Architecture for RiscV {
    fn describe(&self, program: &mut Program, _: &Layout, _: bool) {
        // Vendors switch on nesting by hardware in registers of their own.
        let may_nest = writes(program, |register| number(register).is_some_and(|number| number >= 0x7c0));
        let has_enables = writes(program, |register| control(register) == Some(Control::Enables));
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
        let returns = (statement.mnemonic == "mret").then_some(Control::Mask);
        written(statement).and_then(|register| control(&register)).into_iter().chain(returns).collect()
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
        let sets_vectors = writes(program, |register| is_among("mtvec 0x305", register));
        let texts = functions().filter_map(|(id, function)| Some((id, function.assembly.as_deref()?)));
        let tables: Vec<_> = texts.filter(|(_, text)| sets_vectors && is_vector_table(text)).collect();

        // The image may start with a table whose first entry is a jump.
        let first = layout.image.entry.and_then(|entry| layout.image.functions.get(&entry));
        let first = functions().find(|(_, function)| first.is_some_and(|names| names.contains(&function.name)));
        let reset = first.and_then(|(id, function)| match &function.assembly {
            None => Some(id),
            Some(text) => {
                let jump =
                    text.statements().find(|it| !it.mnemonic.starts_with('.')).filter(|it| it.mnemonic == "j")?;
                text.called.iter().copied().find(|&callee| jump.operands == [&*program[callee].name])
            }
        });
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
