//! Interrupt handlers: the search for what they and the main program do to each other, and what masks them.
//!
//! A pass translates the main program, and then every handler as a loop of its own runs. The pass in which nothing
//! shared grows is the final one, and the others are rolled back. `interference` has the invariant.

use rustc_hash::FxHashSet;

use super::start::{run_entries, start_at};
use super::tasks::{add_stated_tasks, assume_of_tasks, check_objects_of_task, run_task};
use crate::budget::Stage;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::engine::Engine;
use crate::interference::Switch;
use crate::ir::{BlockId, Control, FunctionId, Kernel, Site, Symbol};
use crate::laf::{Condition, Op};
use crate::machine::{Interrupts, Machine, Object, Path, Step};
use crate::memory::{RegionId, Scalar};

pub fn run_threads<D: Domain>(engine: &mut Engine<'_, D>, entries: &[FunctionId]) {
    let start = engine.checkpoint();
    let handlers = &engine.machine.program.platform.handlers;
    let has_kernel = engine.machine.program.platform.kernel.is_present();
    // A bounded translation follows the runs that no handler interrupts.
    if (handlers.is_empty() && !has_kernel) || engine.machine.leaves_out() {
        run_entries(engine, entries);
        if engine.machine.interrupts.found.is_empty()
            || engine.machine.leaves_out()
            || engine.machine.meter.cut.is_some()
        {
            return;
        }
        engine.roll_back(&start);
    }
    engine.machine.interrupts.found.splice(0..0, handlers.iter().cloned());
    if has_kernel {
        let machine = &mut engine.machine;
        let is_main_concurrent = machine.is_main_concurrent();
        machine.domain.share(std::iter::empty(), machine.program.target.word_size());
        machine.domain.allow_tasks(is_main_concurrent);
        add_stated_tasks(machine);
    }
    add_found_handlers(&mut engine.machine);
    run_with_handlers(engine, entries);
}

fn add_found_handlers<D: Domain>(machine: &mut Machine<'_, D>) {
    let found = std::mem::take(&mut machine.interrupts.found);
    if found.is_empty() {
        return;
    }
    machine.domain.share(found.iter().map(|handler| handler.slot.blockers.clone()), machine.program.target.word_size());
    for handler in found {
        let index = machine.interrupts.handlers.len();
        match machine.tasks.all.get(&index) {
            Some(task) => machine.domain.make_task(index, task.new.priority),
            None => machine.interrupts.ungated.extend(handler.slot.gate.is_none().then_some(index)),
        }
        if machine.domain.has_tasks() {
            // What one task disables there, another may enable.
            machine.domain.unblock(index, |control| control == Control::Enables);
        }
        if machine.program.platform.kernel.hooks.get(Kernel::TICK_HOOK) == Some(&handler.function) {
            machine.domain.note_kernel_call(index);
        }
        machine.interrupts.handlers.push(handler);
        touch_ahead(machine, index);
    }
}

/// Lets each handler that has not started do so in the next pass. Code that is not here may have enabled it.
fn start_the_rest<D: Domain>(machine: &mut Machine<'_, D>) {
    for index in 0..machine.interrupts.handlers.len() {
        let Interrupts { handlers, ungated, released, started, never_enabled, revisions, .. } = &mut machine.interrupts;
        let after = handlers[index].after;
        if let Some(task) = machine.tasks.all.get(&index) {
            // The call that a `[[task]]` waits for may be made by code that is not here.
            released.extend((task.origin.is_none() && !started.contains(&index)).then_some(index));
            continue;
        }
        let is_called = |after: FunctionId| {
            machine.program[after].body.is_none() || machine.ledger.record(Site::start_of(after)).reached
        };
        if started.contains(&index) || !after.is_none_or(is_called) {
            continue;
        }
        let was_held = after.is_none() && released.insert(index);
        if ungated.insert(index) || (!was_held && machine.domain.unblock(index, |_| true)) {
            never_enabled.insert(index);
            *revisions += 1;
        }
    }
}

fn run_with_handlers<D: Domain>(engine: &mut Engine<'_, D>, entries: &[FunctionId]) {
    let start = engine.checkpoint();
    for pass in 1.. {
        add_found_handlers(&mut engine.machine);
        if engine.machine.meter.stage >= Stage::CachedCalls {
            engine.machine.domain.drop_cursors();
        }
        engine.machine.domain.begin_pass();
        let assumed = assumed_of_handlers(&engine.machine);
        engine.machine.forget_accesses();
        run_entries(engine, entries);
        let carries_more = engine.machine.domain.settle().carried;
        (0..engine.machine.interrupts.handlers.len()).for_each(|handler| touch_ahead(&mut engine.machine, handler));
        let mut is_final =
            !carries_more && assumed == assumed_of_handlers(&engine.machine) && run_handlers(engine, entries[0]);
        if is_final {
            start_the_rest(&mut engine.machine);
            is_final = assumed == assumed_of_handlers(&engine.machine);
        }
        log::debug!("pass {pass} over the handlers ends at work {}", engine.machine.work());
        if is_final || engine.machine.meter.cut.is_some() {
            break;
        }
        engine.roll_back(&start);
    }
    if engine.machine.meter.cut.is_some() && engine.machine.is_enabled(Kind::DataRace) {
        let message = "there are no data races, which are not sought where functions are analysed one at a time";
        engine.machine.ledger.assume("tasks", "races", message);
    }
    engine.machine.report_races();
    engine.machine.report_deadlocks();
    assume_of_interrupts(&mut engine.machine);
    assume_of_tasks(&mut engine.machine);
}

/// A measure of all that a pass takes as settled, other than contents. It only grows.
fn assumed_of_handlers<D: Domain>(machine: &Machine<'_, D>) -> usize {
    let Interrupts { handlers, found, ungated, released, revisions, .. } = &machine.interrupts;
    let touched = (0..handlers.len()).flat_map(|handler| machine.domain.touched(handler));
    let regions: usize = touched.map(|region| 1 + usize::from(machine.domain.info(region).is_mortal)).sum();
    regions
        + found.len()
        + ungated.len()
        + released.len()
        + revisions
        + machine.domain.contested()
        + machine.domain.task_revisions()
        + machine.revisions()
        + exposed_volatiles(machine)
        + usize::from(machine.domain.have_cursors_changed())
}

/// Runs the handlers until they agree with each other. Returns whether the main program still agrees with them.
fn run_handlers<D: Domain>(engine: &mut Engine<'_, D>, entry: FunctionId) -> bool {
    let (start, assumed, mut is_news) = (engine.checkpoint(), assumed_of_handlers(&engine.machine), false);
    loop {
        let started = engine.machine.interrupts.started.clone();
        for &thread in &started {
            let is_task = engine.machine.tasks.all.contains_key(&thread);
            if is_task { run_task(engine, entry, thread) } else { run_handler(engine, entry, thread) }
        }
        engine.machine.interrupts.running = None;
        if assumed != assumed_of_handlers(&engine.machine) {
            return false;
        }
        let growth = engine.machine.domain.settle();
        is_news |= growth.left || growth.carried;
        if !growth.left && !growth.seen && !growth.carried && started == engine.machine.interrupts.started {
            started.into_iter().for_each(|handler| check_shared_objects(&mut engine.machine, handler));
            return !is_news;
        }
        engine.roll_back(&start);
    }
}

/// Its findings count as reached from the entry, where a run that shows them starts.
fn run_handler<D: Domain>(engine: &mut Engine<'_, D>, entry: FunctionId, index: usize) {
    let function = engine.machine.interrupts.handlers[index].function;
    engine.machine.interrupts.running = Some(index);
    let mut path = start_at(&mut engine.machine, entry);
    engine.machine.domain.prepare_handler(path.at, &mut path.memory, index);
    engine.machine.start_handler_thread(&mut path, index);
    let extents = |engine: &mut Engine<D>, path: &Path| -> Vec<_> {
        let touched: Vec<_> = engine.machine.domain.touched(index).collect();
        touched.into_iter().map(|region| path.memory.liveness(region)).collect()
    };
    engine.machine.contexts.enter(Step::Handler(index));
    engine.repeat(&mut path, &mut |engine, path| {
        engine.machine.start_handler_thread(path, index);
        let found =
            Control::ALL.map(|control| engine.machine.domain.switch(path.at, &path.memory, Switch::Control(control)));
        engine.machine.domain.enter_handler(path.at, &mut path.memory, index);
        let (signature, before) = (&engine.machine.program[function].signature, extents(engine, path));
        let arguments = engine.machine.unknown_arguments(&signature.parameters);
        engine.call_function(path, function, &arguments, &signature.results)?;
        if before != extents(engine, path) {
            engine.machine.site.function = function;
            engine.machine.incomplete(path.at, "an interrupt handler that frees what other code allocated");
        }
        for (control, found) in Control::ALL.into_iter().zip(found) {
            note_changed_control(&mut engine.machine, path, index, control, found);
        }
        engine.machine.domain.leave_handler(path.at, &mut path.memory, index);
        Some(())
    });
    engine.machine.contexts.leave();
}

/// A handler that does not leave a register as it found it could end any critical section.
fn note_changed_control<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    handler: usize,
    control: Control,
    found: Scalar,
) {
    let left = machine.domain.switch(path.at, &path.memory, Switch::Control(control));
    let is_restored_by_return = match control {
        Control::Mask => machine.program.platform.interrupts.masks_on_entry,
        Control::FaultMask => machine.domain.can_be_blocked_by(handler, control),
        Control::Threshold | Control::Enables => false,
    };
    if left == found || is_restored_by_return {
        return;
    }
    let below = &mut machine.domain.below;
    let both = below.op(path.at, Op::And, found.bits, left.bits);
    let [may_clear, may_set] = [found, left].map(|side| {
        let is_kept = below.op(path.at, Op::Eq, both, side.bits);
        below.decide(path.at, is_kept) != Some(true) && below.prove(path.at, is_kept).is_none()
    });
    if control == Control::Threshold {
        machine.interrupts.revisions +=
            usize::from((may_clear || may_set) && machine.domain.note_changed_threshold(handler));
        return;
    }
    let Interrupts { left_cleared, left_set, revisions, .. } = &mut machine.interrupts;
    for (known, may) in [(left_cleared, may_clear), (left_set, may_set)] {
        *revisions += usize::from(may && !std::mem::replace(&mut known[control as usize], true));
    }
    let may_open = if control == Control::Enables { may_set } else { may_clear };
    if may_open {
        for other in 0..machine.interrupts.handlers.len() {
            machine.interrupts.revisions += usize::from(machine.domain.unblock(other, |it| it == control));
        }
    }
}

fn check_shared_objects<D: Domain>(machine: &mut Machine<'_, D>, handler: usize) {
    if machine.tasks.all.contains_key(&handler) {
        return check_objects_of_task(machine, handler);
    }
    let mut shared = machine.domain.left_pointers(handler);
    shared.extend(machine.domain.touched(handler));
    let is_repeated = |&region: &RegionId| {
        region > RegionId::DEAD
            && (machine.domain.info(region).is_summary || machine.interrupts.repeated.contains(&region))
    };
    if let Some(region) = shared.into_iter().find(is_repeated) {
        let function = machine.interrupts.handlers[handler].function;
        machine.site = Site { function, block: BlockId(0), instruction: 0 };
        let object = machine.object_name(region);
        machine.incomplete(Condition::TRUE, &format!("sharing {object}, of which there are many, with a handler"));
    }
}

/// Touches the static objects that a handler names, and those that it has been shown pointers to. That saves the passes that
/// it would take to find them.
fn touch_ahead<D: Domain>(machine: &mut Machine<'_, D>, handler: usize) {
    let program = machine.program;
    let mut pending = vec![Symbol::Function(machine.interrupts.handlers[handler].function)];
    pending.extend(machine.domain.seen_pointers(handler).into_iter().filter_map(
        |region| match machine.object(region)? {
            Object::Global(global) => Some(Symbol::Global(global)),
            Object::Function(function) => Some(Symbol::Function(function)),
            _ => None,
        },
    ));
    let mut seen = FxHashSet::default();
    while let Some(symbol) = pending.pop() {
        match symbol {
            _ if !seen.insert(symbol) => {}
            Symbol::Global(global) if !program[global].read_only => {
                let region = machine.symbol_region(symbol);
                machine.domain.touch(handler, region);
            }
            _ => pending.extend(machine.references.named_by(program, symbol).iter()),
        }
    }
}

/// How many volatile globals have come within the reach of devices or unknown code.
fn exposed_volatiles<D: Domain>(machine: &Machine<'_, D>) -> usize {
    let regions = machine.hardware.trusted.iter().filter_map(|&global| machine.known_region(Object::Global(global)));
    regions.filter(|&region| machine.domain.is_exposed(region)).count()
}

fn assume_of_interrupts<D: Domain>(machine: &mut Machine<'_, D>) {
    let all = machine.interrupts.handlers.iter().enumerate();
    let handlers: Vec<_> = all.filter(|it| !machine.tasks.all.contains_key(&it.0)).map(|it| it.1).collect();
    if handlers.is_empty() {
        return;
    }
    let mut names: Vec<_> = handlers.iter().map(|handler| machine.program[handler.function].name.as_str()).collect();
    names.dedup();
    let message = format!(
        "the interrupt handlers are {}, and functions without a body leave the masks as they found them",
        names.join(", ")
    );
    machine.ledger.assume("interrupts", "handlers", &message);
    if machine.interrupts.ungated.len() < handlers.len() {
        let message = "the program starts as after a reset, so an interrupt that it enables is off until then";
        machine.ledger.assume("interrupts", "reset", message);
    }
}
