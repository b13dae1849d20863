//! What a translation that was cut short has left undone.
//!
//! Blocks are translated in order. So in each open call, all that comes before the cut and before the loops around it is
//! done with, unless something that is not done with may call its function again.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::domains::Domain;
use crate::ir::{FunctionId, InstructionKind, Site, Symbol, direct_callee};
use crate::machine::Machine;
use crate::prepass::{address_taken, named_from};
use crate::threads::main_after_reset;

/// For each function that is not done with, the first place that is not.
#[derive(Default)]
pub struct Unfinished(pub BTreeMap<FunctionId, Site>);

impl Unfinished {
    pub fn has(&self, site: Site) -> bool {
        self.0.get(&site.function).is_some_and(|&first| site >= first)
    }
}

/// `cut` has the open calls and then the instruction. `is_repeated` if all would have been run again.
pub fn unfinished<D: Domain>(
    machine: &mut Machine<'_, D>,
    cut: &[Site],
    entries: &[FunctionId],
    is_repeated: bool,
) -> Unfinished {
    let program = machine.program;
    let mut whole: Vec<FunctionId> = address_taken(program).into_iter().collect();
    whole.extend(program.destructors.iter().chain(program.platform.handlers.iter().map(|it| &it.function)));
    let kernel = &program.platform.kernel;
    whole.extend(kernel.stated.iter().map(|task| task.function).chain(kernel.hooks.values().copied()));
    whole.extend(machine.library.functions());
    let current = cut[0].function;
    // A library's function is run again for each way in which its arguments may alias.
    let is_last = machine.meter.entry == entries.last().copied()
        && machine.meter.entry == Some(current)
        && !(is_repeated || machine.options.library);
    // Start-up code may call the entry before it is called as such, and may leave `main` to the library.
    let startup = || program.constructors.iter().chain(&program.platform.before_main);
    let (mut unfinished, mut pending) = (Unfinished::default(), Vec::new());
    if is_last && startup().all(|&function| function != current) {
        rest_of_open_calls(machine, cut, &mut unfinished, &mut pending);
    } else {
        let begun = entries.iter().position(|&entry| Some(entry) == machine.meter.entry).filter(|_| !is_repeated);
        whole.extend(startup().chain(&entries[begun.unwrap_or(0)..]).chain([&current]));
    }
    whole.extend(main_after_reset(machine, entries));

    pending.extend(whole.into_iter().map(Symbol::Function));
    let mut seen = FxHashSet::default();
    while let Some(symbol) = pending.pop() {
        if let Symbol::Function(function) = symbol
            && program[function].body.is_some()
            && seen.insert(function)
        {
            unfinished.0.insert(function, Site::start_of(function));
            pending.extend(machine.references.named_by(program, symbol).iter());
        }
    }
    unfinished
}

/// Notes where each open call is to go on, and what it names from there on.
fn rest_of_open_calls<D: Domain>(
    machine: &mut Machine<'_, D>,
    cut: &[Site],
    unfinished: &mut Unfinished,
    named: &mut Vec<Symbol>,
) {
    let program = machine.program;
    for (depth, &site) in cut.iter().enumerate() {
        let Some(body) = &program[site.function].body else { return };
        let plan = machine.plans.of(machine.program, site.function);
        if plan.sets_jumps || unfinished.0.contains_key(&site.function) {
            return named.push(Symbol::Function(site.function));
        }
        let around = plan.loop_around(site.block, None);
        let first = around.map_or(site, |id| Site { block: body[id].head, instruction: 0, ..site });
        let next = cut.get(depth + 1).map(|inner| inner.function);
        let goes_straight_on = around.is_none()
            && next.is_some()
            && matches!(body[site.block].instructions.get(site.instruction as usize).map(|it| &it.kind),
                Some(InstructionKind::Call(call)) if direct_callee(program, call.callee) == next);
        unfinished.0.insert(site.function, first);
        named.extend(named_from(
            program,
            &body[first.block],
            first.instruction as usize + usize::from(goes_straight_on),
        ));
        named.extend(body.blocks[first.block.index() + 1..].iter().flat_map(|block| named_from(program, block, 0)));
        if !goes_straight_on {
            return;
        }
    }
}
