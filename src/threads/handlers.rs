//! Interrupt handlers: the search for what they and the main program do to each other, and what masks them.
//!
//! A pass translates the main program, and then every handler as a loop of its own runs. The pass in which nothing
//! shared grows is the final one, and the others are rolled back. `interference` has the invariant.

use std::collections::BTreeSet;

use super::start::{run_entries, start_at};
use crate::domains::Domain;
use crate::engine::Engine;
use crate::ir::{BlockId, ConstantKind, FunctionId, InstructionKind, Operand, Site, Symbol, direct_callee};
use crate::laf::Condition;
use crate::machine::{Interrupts, Machine, Object, Path, Step};
use crate::memory::{RegionId, Scalar};

pub fn run_with_handlers<D: Domain>(engine: &mut Engine<'_, D>, entries: &[FunctionId]) {
    let handlers = &engine.machine.program.platform.handlers;
    engine
        .machine
        .domain
        .share(handlers.iter().map(|handler| handler.maskable), engine.machine.program.target.word_size());
    for (index, handler) in handlers.iter().enumerate() {
        touch_named_globals(&mut engine.machine, index, handler.function);
        engine.machine.interrupts.ungated.extend(handler.gate.is_none().then_some(index));
    }
    let start = engine.checkpoint();
    for pass in 1.. {
        let assumed = assumed_of_handlers(&engine.machine);
        run_entries(engine, entries);
        engine.machine.domain.settle();
        let mut is_final = assumed == assumed_of_handlers(&engine.machine) && run_handlers(engine, entries[0]);
        if is_final {
            // One that is never enabled here may be enabled by code that is not here.
            let Interrupts { ungated, started, .. } = &mut engine.machine.interrupts;
            ungated.extend((0..handlers.len()).filter(|index| !started.contains(index)));
            is_final = assumed == assumed_of_handlers(&engine.machine);
        }
        log::debug!("pass {pass} over the handlers ends at work {}", engine.machine.work());
        if is_final || engine.machine.meter.cut.is_some() {
            break;
        }
        engine.roll_back(&start);
    }
    assume_of_interrupts(&mut engine.machine);
}

/// A measure of all that a pass takes as settled, other than contents. It only grows.
fn assumed_of_handlers<D: Domain>(machine: &Machine<'_, D>) -> usize {
    let handlers = 0..machine.program.platform.handlers.len();
    let touched = handlers.flat_map(|handler| machine.domain.touched(handler));
    let regions: usize = touched.map(|region| 1 + usize::from(machine.domain.info(region).is_mortal)).sum();
    let unmaskable =
        (0..machine.program.platform.handlers.len()).filter(|&index| !machine.domain.is_maskable(index)).count();
    regions + unmaskable + machine.interrupts.ungated.len() + machine.revisions() + exposed_volatiles(machine)
}

/// Runs the handlers until they agree with each other. Returns whether the main program still agrees with them.
fn run_handlers<D: Domain>(engine: &mut Engine<'_, D>, entry: FunctionId) -> bool {
    let (start, assumed, mut is_news) = (engine.checkpoint(), assumed_of_handlers(&engine.machine), false);
    loop {
        engine.machine.interrupts.started.clone().into_iter().for_each(|handler| run_handler(engine, entry, handler));
        engine.machine.interrupts.running = None;
        if assumed != assumed_of_handlers(&engine.machine) {
            return false;
        }
        let growth = engine.machine.domain.settle();
        is_news |= growth.left;
        if !growth.left && !growth.seen {
            engine
                .machine
                .interrupts
                .started
                .clone()
                .into_iter()
                .for_each(|handler| check_shared_objects(&mut engine.machine, handler));
            return !is_news;
        }
        engine.roll_back(&start);
    }
}

/// Its findings count as reached from the entry, where a run that shows them starts.
fn run_handler<D: Domain>(engine: &mut Engine<'_, D>, entry: FunctionId, index: usize) {
    let handlers = &engine.machine.program.platform.handlers;
    let function = handlers[index].function;
    engine.machine.interrupts.running = Some(index);
    let mut path = start_at(&mut engine.machine, entry);
    engine.machine.domain.prepare_handler(path.at, &mut path.memory, index);
    engine.machine.domain.start_thread(&mut path.memory, Some(index), handlers.iter().map(|_| true));
    let extents = |engine: &mut Engine<D>, path: &Path| -> Vec<_> {
        let touched: Vec<_> = engine.machine.domain.touched(index).collect();
        touched.into_iter().map(|region| path.memory.liveness(region)).collect()
    };
    engine.machine.contexts.enter(Step::Handler(index));
    engine.repeat(&mut path, &mut |engine, path| {
        engine.machine.domain.start_thread(&mut path.memory, Some(index), handlers.iter().map(|_| true));
        let found_mask = (!engine.machine.domain.is_maskable(index)).then(|| engine.machine.domain.unknown(32));
        if let Some(either) = found_mask {
            engine.machine.domain.set_mask(path.at, &mut path.memory, None, either);
        }
        engine.machine.domain.enter_handler(path.at, &mut path.memory, index);
        let (signature, before) = (&engine.machine.program[function].signature, extents(engine, path));
        let arguments = engine.machine.unknown_arguments(&signature.parameters);
        engine.call_function(path, function, &arguments, &signature.results)?;
        if before != extents(engine, path) {
            engine.machine.site.function = function;
            engine.machine.incomplete(path.at, "an interrupt handler that frees what other code allocated");
        }
        if found_mask.is_some_and(|found| may_have_unmasked(&mut engine.machine, path, found)) {
            engine.machine.domain.ignore_primask();
        }
        engine.machine.domain.leave_handler(path.at, &mut path.memory, index);
        Some(())
    });
    engine.machine.contexts.leave();
}

/// Whether a handler that found PRIMASK set may leave it clear. It could then do so in any critical section.
fn may_have_unmasked<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, found: Scalar) -> bool {
    let left = machine.domain.primask(path.at, &path.memory);
    let below = &mut machine.domain.below;
    let [was_set, is_set] = [found, left].map(|mask| below.extract(path.at, mask.bits, 0, 1));
    let Some(at) = below.assume(path.at, was_set, true) else { return false };
    below.decide(at, is_set) != Some(true) && below.prove(at, is_set).is_none()
}

fn check_shared_objects<D: Domain>(machine: &mut Machine<'_, D>, handler: usize) {
    let mut shared = machine.domain.left_pointers(handler);
    shared.extend(machine.domain.touched(handler));
    let is_repeated = |&region: &RegionId| {
        region > RegionId::DEAD
            && (machine.domain.info(region).is_summary || machine.interrupts.repeated.contains(&region))
    };
    if let Some(region) = shared.into_iter().find(is_repeated) {
        let function = machine.program.platform.handlers[handler].function;
        machine.site = Site { function, block: BlockId(0), instruction: 0 };
        let object = machine.object_name(region);
        machine.incomplete(Condition::TRUE, &format!("sharing {object}, of which there are many, with a handler"));
    }
}

/// Saves the passes that it would take to find these.
fn touch_named_globals<D: Domain>(machine: &mut Machine<'_, D>, handler: usize, function: FunctionId) {
    let (program, mut pending, mut seen) = (machine.program, vec![function], BTreeSet::from([function]));
    while let Some(function) = pending.pop() {
        let blocks = program[function].body.iter().flat_map(|body| &body.blocks);
        for kind in blocks.flat_map(|block| &block.instructions).map(|instruction| &instruction.kind) {
            if let InstructionKind::Call(call) = kind {
                pending.extend(direct_callee(program, call.callee).filter(|&callee| seen.insert(callee)));
            }
            for operand in kind.operands() {
                if let Operand::Constant(constant) = operand
                    && let ConstantKind::Address { symbol: symbol @ Symbol::Global(_), .. } = program[constant].kind
                {
                    let region = machine.symbol_region(symbol);
                    machine.domain.touch(handler, region);
                }
            }
        }
    }
}

/// How many volatile globals have come within the reach of devices or unknown code.
fn exposed_volatiles<D: Domain>(machine: &Machine<'_, D>) -> usize {
    let regions = machine.hardware.trusted.iter().filter_map(|&global| machine.known_region(Object::Global(global)));
    regions.filter(|&region| machine.domain.is_exposed(region)).count()
}

fn assume_of_interrupts<D: Domain>(machine: &mut Machine<'_, D>) {
    let handlers = &machine.program.platform.handlers;
    let mut names: Vec<_> = handlers.iter().map(|handler| machine.program[handler.function].name.as_str()).collect();
    names.dedup();
    let message = format!(
        "the interrupt handlers are {}; only one that serves several interrupts can interrupt itself, and functions \
         without a body leave PRIMASK as they found it",
        names.join(", ")
    );
    machine.ledger.assume("interrupts", "handlers", &message);
    if machine.interrupts.ungated.len() < handlers.len() {
        let message = "the program starts as after a reset, so an interrupt that it enables is off until then";
        machine.ledger.assume("interrupts", "reset", message);
    }
}
