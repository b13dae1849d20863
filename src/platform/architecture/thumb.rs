//! The assembly of Arm's 32-bit cores.

use super::{Architecture, words};
use crate::ir::{Assembly, Callee, Control, Effect, FunctionId, Given, Statement, Symbol, Update, is_among};

const HINTS: &str = "nop wfi wfe sev yield clrex dmb dsb isb bkpt";
const DIRECTIVES: &str = ".syntax .align .balign .p2align .thumb .ltorg .pool";

/// A core of the A or R profile, whose interrupts are not followed.
pub struct Arm;

impl Architecture for Arm {
    fn effects(&self, statement: &Statement, assembly: &Assembly) -> Option<Vec<Effect>> {
        effects(statement, assembly)
    }
}

fn control(name: &str) -> Option<Control> {
    match name {
        "primask" => Some(Control::Mask),
        "faultmask" => Some(Control::FaultMask),
        "basepri" | "basepri_max" => Some(Control::Threshold),
        _ => None,
    }
}

pub fn effects(statement: &Statement, assembly: &Assembly) -> Option<Vec<Effect>> {
    let words = words(statement);
    Some(match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [change @ ("cpsid" | "cpsie"), flags] => {
            let value = Given::Constant((change == "cpsid").into());
            let chosen =
                [('i', Control::Mask), ('f', Control::FaultMask)].into_iter().filter(|it| flags.contains(it.0));
            chosen.map(|(_, control)| Effect::Write { control, update: Update::Assign, value }).collect()
        }
        ["mrs", to, "msp"] | ["mov", to, "sp"] => {
            Vec::from_iter(assembly.result_named(to).map(|result| Effect::ReadStackPointer { result }))
        }
        ["mrs", to, from] => Vec::from_iter(
            control(from).zip(assembly.result_named(to)).map(|(control, result)| Effect::Read { control, result }),
        ),
        ["msr", to, from] => {
            let (control, update) = (control(to)?, if to == "basepri_max" { Update::Raise } else { Update::Assign });
            let write = |operand| Effect::Write { control, update, value: Given::Operand(operand) };
            vec![assembly.input_named(from).map_or(Effect::Forget(control), write)]
        }
        // With arguments it is a call to the debugger.
        ["bkpt", ..] if !assembly.inputs.is_empty() => return None,
        ["rev" | "rev16" | "revsh" | "rbit" | "clz" | "ssat" | "usat" | "vmrs", ..] => Vec::new(),
        [first, ..] if is_among(HINTS, first) || is_among(DIRECTIVES, first) => Vec::new(),
        _ => return None,
    })
}

pub fn may_change(statement: &Statement) -> Vec<Control> {
    let words = words(statement);
    let names = |name: &str| words.iter().any(|word| word.contains(name));
    let by_name = ["primask", "faultmask", "basepri"].into_iter().filter(|name| names(name)).filter_map(control);
    by_name.chain([Control::Mask, Control::FaultMask].into_iter().filter(|_| names("cps"))).collect()
}

fn sets_stack(statement: &Statement) -> bool {
    let to = statement.operands.first().copied().unwrap_or_default();
    is_among("mov ldr msr", &statement.mnemonic) && is_among("sp msp msplim", to)
}

/// Start-up code that sets the stack pointer, and may then go to a function.
pub fn start_on_new_stack(assembly: &Assembly) -> Option<Vec<Effect>> {
    let mut statements: Vec<Statement> = assembly.statements().collect();
    let jump = statements.pop_if(|last| is_among("b bl bx blx", &last.mnemonic));
    let mut all = Vec::new();
    for statement in statements.iter().filter(|statement| !sets_stack(statement)) {
        all.extend(effects(statement, assembly)?);
    }
    if let Some(jump) = jump {
        let callee = match (assembly.input_named(jump.operands.first()?), &assembly.called[..]) {
            (Some(operand), _) => Callee::Operand(operand),
            (None, &[function]) => Callee::Named(function),
            _ => return None,
        };
        all.push(Effect::Enter { callee, returns: jump.mnemonic.starts_with("bl") });
    }
    // A stack pointer that is loaded from memory may be that of a task.
    let is_from_memory = |statement: &Statement| statement.operands.iter().any(|operand| operand.contains('['));
    (statements.iter().any(sets_stack) && !statements.iter().any(is_from_memory)).then_some(all)
}

/// Whether the last jump of a text leads to itself, or to hints before it.
fn spins(assembly: &Assembly, jump: &Statement) -> bool {
    let [target] = jump.operands[..] else { return false };
    let label = target.strip_suffix('b').filter(|number| number.parse::<u32>().is_ok()).unwrap_or(target);
    let is_idle = |(_, rest): (&str, &str)| {
        let rest = Assembly { template: rest.to_owned(), ..Assembly::default() };
        rest.statements().filter(|it| !is_among(HINTS, &it.mnemonic) && !it.mnemonic.starts_with('.')).count() == 1
    };
    target == "." || assembly.template.rsplit_once(&format!("{label}:")).is_some_and(is_idle)
}

/// The one function that a naked reset handler goes to, once, if it does nothing else but set registers and spin.
pub fn only_callee(assembly: &Assembly) -> Option<FunctionId> {
    let is_plain = |it: Statement| {
        is_among("ldr mov movs movw movt msr b bl bx blx", &it.mnemonic) || effects(&it, assembly).is_some()
    };
    let mut functions = assembly.symbols().filter_map(|it| if let Symbol::Function(id) = it { Some(id) } else { None });
    let first = functions.next()?;
    let mut statements: Vec<Statement> = assembly.statements().filter(|it| !it.mnemonic.starts_with('.')).collect();
    statements.pop_if(|last| last.mnemonic == "b" && spins(assembly, last));
    let is_once = statements.iter().filter(|it| is_among("b bl bx blx", &it.mnemonic)).count() == 1;
    (is_once && assembly.statements().all(is_plain) && functions.all(|other| other == first)).then_some(first)
}

/// Whether it only spins, as a default handler does.
pub fn is_endless_loop(assembly: &Assembly) -> bool {
    let is_jump = |statement: &Statement| statement.mnemonic == "b";
    assembly.statements().last().is_some_and(|last| is_jump(&last))
        && assembly.called.is_empty()
        && assembly.statements().all(|statement| is_jump(&statement) || effects(&statement, assembly).is_some())
}
