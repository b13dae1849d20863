//! What the loader and the C runtime do around an entry.

use super::arguments::{forget_mutable_globals, provide_required_objects, with_valid_arguments};
use super::entries::find_entry;
use crate::domains::Domain;
use crate::engine::Engine;
use crate::ir::{BlockId, FunctionId, Site, Type};
use crate::laf::Op;
use crate::machine::{Machine, Maker, Object, Passed, Path, begin_start_up, fill_constant_areas};
use crate::memory::{Contents, RegionInfo, Scalar, Storage, Writes};
use crate::models::{create_library_objects, run_exit_handlers, unknown_string};
use crate::tuning::memory::EXACT_ARGUMENTS;
use crate::values::Value;

pub fn load_image<D: Domain>(machine: &mut Machine<'_, D>, entry: FunctionId) {
    start_at(machine, entry);
    let mut path = Path::start(machine.initial_memory());
    fill_constant_areas(machine, &mut path.memory);
    create_library_objects(machine, &mut path);
    machine.hardware.image = path.memory;
    for (kind, subject, message) in &machine.program.platform.assumptions {
        machine.ledger.assume(kind, subject, message);
    }
}

pub fn start_at<D: Domain>(machine: &mut Machine<'_, D>, entry: FunctionId) -> Path {
    machine.site = Site { function: entry, block: BlockId(0), instruction: 0 };
    machine.mark(machine.site, Maker::Start);
    machine.behind = None;
    Path::start(machine.hardware.image.clone())
}

pub fn run_entries<D: Domain>(engine: &mut Engine<'_, D>, entries: &[FunctionId]) {
    let start = engine.checkpoint();
    entries.iter().for_each(|&entry| _ = run_program(engine, entry));
    if std::mem::take(&mut engine.machine.start_up.is_abandoned) {
        engine.machine.start_up.is_assumed = true;
        engine.roll_back(&start);
        engine.start_afresh();
        return run_entries(engine, entries);
    }
    if let Some(main) = main_after_reset(&engine.machine, entries)
        .filter(|&main| !engine.machine.ledger.record(Site::start_of(main)).reached)
    {
        run_program(engine, main);
    }
}

/// A reset handler may leave the call of `main` to the C library.
pub fn main_after_reset<D: Domain>(machine: &Machine<'_, D>, entries: &[FunctionId]) -> Option<FunctionId> {
    let is_reset = machine.options.from_reset && machine.program.platform.reset.is_some_and(|reset| entries == [reset]);
    is_reset.then(|| find_entry(machine.program, "main").ok()).flatten()
}

fn run_program<D: Domain>(engine: &mut Engine<'_, D>, entry: FunctionId) -> Option<()> {
    let mut path = start_at(&mut engine.machine, entry);
    engine.machine.meter.begin_entry(entry);
    let platform = &engine.machine.program.platform;
    let is_reset = platform.reset == Some(entry) && !engine.machine.options.library;
    let is_starting = is_reset && begin_start_up(&mut engine.machine, &mut path);
    if is_reset && engine.machine.start_up.is_assumed {
        let message = "the start-up code, a part of which is not followed, gives the variables their initial values";
        engine.machine.ledger.assume("start-up", "variables", message);
    }
    engine.machine.start_main_thread(&mut path, is_starting);
    engine.machine.start_up.calls_constructors = is_reset && platform.calls_constructors;
    if !is_starting && !engine.machine.start_up.calls_constructors {
        engine.run_all(&mut path, &engine.machine.program.constructors)?;
    }
    if let Some(function) =
        engine.machine.program.platform.before_main.filter(|_| engine.machine.program[entry].name == "main")
    {
        engine.run_all(&mut path, &[function])?;
    }
    if engine.machine.options.library {
        forget_mutable_globals(&mut engine.machine, &mut path);
    }
    if engine.machine.options.library && engine.machine.program[entry].name != "main" {
        with_valid_arguments(engine, &path, entry, run_entry);
        return Some(());
    }
    let arguments = entry_arguments(&mut engine.machine, &mut path, entry)?;
    run_entry(engine, path, entry, &arguments)
}

fn run_entry<D: Domain>(
    engine: &mut Engine<'_, D>,
    mut path: Path,
    entry: FunctionId,
    arguments: &[Passed],
) -> Option<()> {
    arguments.iter().for_each(|argument| engine.machine.note_input(path.at, argument.value));
    engine.call_function(&mut path, entry, arguments, &engine.machine.program[entry].signature.results)?;
    run_exit_handlers(engine, &mut path)
}

fn entry_arguments<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, entry: FunctionId) -> Option<Vec<Passed>> {
    let function = &machine.program[entry];
    machine.mark(machine.site, Maker::Arguments);
    let mut arguments = machine.unknown_arguments(&function.signature.parameters);
    provide_required_objects(machine, path, entry, &mut arguments);
    if let ("main", &[Type::Int(width @ 8..), Type::Pointer, ..]) =
        (&*function.name, &function.signature.parameters[..])
    {
        let pointer_size = u64::from(machine.domain.pointer_width / 8);
        let most = (machine.domain.largest_object() / pointer_size - 1).min((1 << (width.min(32) - 1)) - 2);
        let count = machine.domain.below.any_bits(width, Value::unsigned_range(width, 1, most.into()));
        arguments[0].value = machine.domain.number(count);
        arguments[1].value = argument_vector(machine, path, arguments[0].value)?;
        let message = "`main` gets at least one argument, and each is a string";
        machine.ledger.assume("environment", "main", message);
    }
    Some(arguments)
}

/// `count` pointers to strings, and one that is null.
fn argument_vector<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, count: Scalar) -> Option<Scalar> {
    let string = unknown_string(machine, path, "the arguments of `main`");
    let (at, size) = (path.at, machine.domain.pointer_width / 8);
    let count = machine.length(at, count);
    let end = machine.domain.below.op_constant(at, Op::Mul, count, size.into());
    let bytes = machine.domain.below.op_constant(at, Op::Add, end, size.into());
    let info = RegionInfo::new(Storage::Static, size.into(), machine.domain.largest_object());
    let region = machine.region(Object::Library("`argv`"), info);
    machine.domain.allocate(at, &mut path.memory, region, bytes, Contents::Zero);
    machine.domain.fill_with_cells(at, &mut path.memory, region, string);
    let null = machine.domain.constant(machine.domain.pointer_width, 0);
    machine.domain.store(at, &mut path.memory, region, end, null)?;
    for index in 0..EXACT_ARGUMENTS {
        let (last, offset) = (machine.size(index), machine.size(index * u64::from(size)));
        let is_given = machine.domain.below.op(at, Op::Ult, last, count);
        let argument = machine.domain.select(at, is_given, string, null);
        machine.domain.store(at, &mut path.memory, region, offset, argument)?;
    }
    Some(machine.domain.pointer(region, 0))
}
