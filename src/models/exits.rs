//! Leaving the program, and the handlers that run then.
//!
//! The handlers are a stack in the analysed memory, so each path has its own. The first cell of that object is the offset
//! of the newest handler, or 0.

use super::host::Host;
use super::model::{Model, NOTHING, calling_model, model};
use super::variables::{library_object, pointer_field, set_field};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::machine::{Cases, Machine, Object, Passed, Path, Step, enter_library_start_up};
use crate::memory::{Contents, RegionId, Scalar, Storage, Writes};
use crate::tuning::unrolling::UNROLLED_HANDLERS;

const HANDLERS: &str = "the handlers of `atexit`";
/// C promises room for this many.
const PROMISED_HANDLERS: i128 = 32;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "exit" => calling_model("i", |host, path, _| run_exit_handlers(host, path).and(None)),
        "__libc_init_array" => calling_model("", |host, path, _| {
            let constructors = if host.start_up.calls_constructors { &host.program.constructors[..] } else { &[] };
            host.run_all(path, constructors).map(|()| NOTHING)
        }),
        "_start" | "_mainCRTStartup" => calling_model("", |host, path, _| start_main(host, path)),
        "_Exit" | "_exit" => model("i", |_, _, _| None),
        "abort" => model("", |_, _, _| None),
        "atexit" => model("p>i", |machine, path, call| register_handler(machine, path, call[0])),
        _ => None,
    }
}

/// What newlib does for a reset handler that leaves the rest to it.
fn start_main<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path) -> Option<Scalar> {
    let program = host.program;
    let &[main] = &program.defined("main")[..] else {
        host.incomplete(path.at, "the start of a `main` that is not here");
        return None;
    };
    enter_library_start_up(host, path);
    let constructors = if host.start_up.calls_constructors { &program.constructors[..] } else { &[] };
    host.run_all(path, &[constructors, &[main]].concat())?;
    run_exit_handlers(host, path).and(None)
}

pub fn create_handler_stack<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) -> Option<()> {
    let size = machine.domain.largest_object();
    let (stack, none) =
        (library_object(machine, path, HANDLERS, Storage::Static, size, Contents::Uninitialized), machine.null());
    set_field(machine, path, stack, 0, none)
}

fn newest_handler<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, stack: RegionId) -> Option<Term> {
    Some(pointer_field(machine, path, stack, 0)?.bits)
}

fn register_handler<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, handler: Passed) -> Option<Scalar> {
    let null = machine.is_null(path, handler.value);
    let not_null = machine.domain.below.not(path.at, null);
    machine.check(path, Kind::InvalidCall, not_null, |machine: &mut Machine<D>, _, certain| {
        format!("{} {} null", machine.name_or(handler.source, "the handler"), if certain { "is" } else { "may be" })
    })?;
    let stack = machine.known_region(Object::Library(HANDLERS)).expect("a program that declares `atexit` has it");
    let (newest, is_exhausted) = (newest_handler(machine, path, stack)?, machine.perhaps());
    let (cell, largest) = (i128::from(machine.domain.pointer_width / 8), i128::from(machine.domain.largest_object()));
    let below = &mut machine.domain.below;
    let [is_promised, fits] =
        [PROMISED_HANDLERS * cell, largest - 2 * cell].map(|end| below.op_constant(path.at, Op::Ult, newest, end));
    let has_room = below.op(path.at, Op::Or, is_promised, is_exhausted);
    let succeeds = below.op(path.at, Op::And, has_room, fits);
    machine.either(path, succeeds, |machine, path, succeeds| {
        if succeeds {
            let next = machine.domain.below.op_constant(path.at, Op::Add, newest, cell);
            machine.domain.store(path.at, &mut path.memory, stack, next, handler.value)?;
            let next = machine.domain.number(next);
            set_field(machine, path, stack, 0, next)?;
        }
        Some(machine.int(if succeeds { 0 } else { -1 }))
    })
}

pub fn run_exit_handlers<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path) -> Option<()> {
    if let Some(stack) = host.known_region(Object::Library(HANDLERS)) {
        for round in 0..=UNROLLED_HANDLERS {
            let step = Step::ExitHandler(host.site, round);
            host.contexts.enter(step);
            let goes_on = run_some_handlers(host, path, stack, round == UNROLLED_HANDLERS);
            host.contexts.leave();
            goes_on?;
        }
    }
    host.run_all(path, &host.program.destructors)
}

/// Runs the newest handler if there is one, or `all` of them.
fn run_some_handlers<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, stack: RegionId, all: bool) -> Option<()> {
    let any = has_handlers(host, path, stack)?;
    host.when(path, any, |host, path| {
        if !all {
            return run_newest_handler(host, path, stack);
        }
        host.repeat(path, &mut |host, path| {
            let any = has_handlers(host, path, stack)?;
            host.assume(path, any, true)?;
            run_newest_handler(host, path, stack)
        });
        let any = has_handlers(host, path, stack)?;
        host.assume(path, any, false)
    })
}

fn has_handlers<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, stack: RegionId) -> Option<Term> {
    let newest = newest_handler(machine, path, stack)?;
    let none = machine.domain.below.is_zero(path.at, newest);
    Some(machine.domain.below.not(path.at, none))
}

fn run_newest_handler<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, stack: RegionId) -> Option<()> {
    let (newest, cell) = (newest_handler(host, path, stack)?, host.domain.pointer_width / 8);
    let handler = host.domain.load(path.at, &mut path.memory, stack, newest, cell)?;
    let older = host.domain.below.op_constant(path.at, Op::Sub, newest, cell.into());
    let older = host.domain.number(older);
    set_field(host, path, stack, 0, older)?;
    // Every cell up to the newest has been written.
    let handler = Scalar { undefined: older.undefined, ..handler };
    host.call_pointer(path, handler, None, &[], &[]).map(drop)
}
