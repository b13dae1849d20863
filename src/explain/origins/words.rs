//! What each origin of a value is called, and what would settle a finding that it causes.

use super::entries::{handler_entry, register_entry, result_entry, variable_entry, writes_entry};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::stated::Effect;
use crate::ir::{Call, FunctionId, GlobalId, InstructionKind, Intrinsic, Operand, Program, Site, direct_callee};
use crate::machine::{Cell, Machine, Maker, Object, Source, Stretch, Write};
use crate::memory::RegionId;
use crate::models::is_external;
use crate::prepass::{Names, location};
use crate::report::{Entry, Location, NOT_MODELLED, Origin};

const TEST_OR_ASSUME: &str = "test the value before this use, or state its range with `laf_assume`";
const TEST_A_COPY: &str = "mask or test a copy of the value, since each read may differ, or bound it with `laf_assume`";
const COPY_OR_STATE: &str =
    "mask or test a copy of the value, since each read may differ, or state its range in laf.toml";
const UNLESS_IT_CANNOT_RUN: &str = "if the handler cannot run there, say so in laf.toml";
/// The prefix of the functions behind `laf.h`.
const HARNESS: &str = "__laf_";
/// The kind of a step through a model of the C library.
pub const LIBRARY: &str = "library";

/// A function's name as the source has it, before glibc's headers rename it.
fn plain(name: &str) -> &str {
    name.trim_start_matches("__isoc99_").trim_start_matches("__isoc23_")
}

fn origin(kind: &'static str, location: Location, message: String, remedy: &str) -> Origin {
    Origin { kind, location, message, remedy: remedy.to_owned(), entry: None, is_real: true }
}

/// One at which the analysis has lost precision.
fn loss(kind: &'static str, location: Location, message: String, remedy: &str) -> Origin {
    Origin { is_real: false, ..origin(kind, location, message, remedy) }
}

/// Puts a remedy that ends in an entry of `laf.toml` in place of the origin's own, if there is such an entry.
fn offering(origin: Origin, remedy: &str, entry: Option<Entry>) -> Origin {
    if entry.is_some() { Origin { remedy: remedy.to_owned(), entry, ..origin } } else { origin }
}

fn global_of<D: Domain>(machine: &Machine<'_, D>, region: RegionId) -> Option<GlobalId> {
    if let Some(Object::Global(id)) = machine.object(region) { Some(id) } else { None }
}

/// For a read that does not give what the program wrote.
fn volatile_origin<D: Domain>(machine: &Machine<'_, D>, site: Site, region: RegionId) -> Origin {
    let (program, global) = (machine.program, global_of(machine, region));
    let is_stated = global.is_some_and(|id| program.platform.stated.variables.contains_key(&id));
    let cause = if is_stated { "written from outside" } else { "volatile" };
    let message = format!("{} is {cause}, so it may change between any two reads", machine.object_name(region));
    let entry = global.and_then(|id| variable_entry(program, id, Some(site)));
    offering(origin("volatile", location(program, site), message, TEST_A_COPY), COPY_OR_STATE, entry)
}

/// For a read at an address that is known.
fn register_origin<D: Domain>(machine: &Machine<'_, D>, site: Site, operand: Operand, address: u64) -> Origin {
    let (program, stated) = (machine.program, &machine.program.platform.stated);
    let name = stated.register_names.get(&address).cloned().or_else(|| Names::new(program, site).place(operand));
    let name = name.map_or("this device register".to_owned(), |name| format!("the device register `{name}`"));
    let has_range =
        stated.registers.get(&address).is_some_and(|all| all.iter().any(|it| it.statement.kind == "register"));
    let message = format!("{name} may give any value{}", if has_range { " of its stated range" } else { "" });
    let entry = register_entry(program, site, address);
    offering(origin("device", location(program, site), message, TEST_A_COPY), COPY_OR_STATE, entry)
}

pub fn fixed_address() -> Origin {
    let message = "a fixed address that is in no object and no device range".to_owned();
    origin("address", Location::default(), message, "declare the range of the device with --mmio")
}

fn instruction_at<'p, D: Domain>(machine: &Machine<'p, D>, site: Site) -> Option<&'p InstructionKind> {
    let body = machine.program[site.function].body.as_ref()?;
    Some(&body[site.block].instructions.get(site.instruction as usize)?.kind)
}

/// The input that an unknown term stands for. `None` if it stands for what was read, or for a loss of precision.
pub fn input_origin<D: Domain>(machine: &Machine<'_, D>, made: Stretch, index: usize) -> Option<Origin> {
    let place = location(machine.program, made.site);
    match (made.maker, instruction_at(machine, made.site)) {
        (Maker::Arguments, _) => Some(argument_origin(machine, made.site, index - made.terms as usize)),
        (Maker::Handler(_), _) => Some(cycle_origin(machine, made)),
        (Maker::VolatileRead(region), _) => Some(volatile_origin(machine, made.site, region)),
        (Maker::DeviceRead(register), Some(&InstructionKind::Load { address, .. })) => {
            Some(register_origin(machine, made.site, address, register))
        }
        (Maker::Start | Maker::Cycle, _) => None,
        (_, Some(&InstructionKind::Load { address, access, .. })) => {
            made.read.is_none().then(|| read_origin(machine, made.site, address, access.volatile))
        }
        (_, Some(InstructionKind::Call(call))) => call_origin(machine, made, call),
        (_, Some(InstructionKind::Assembly(assembly)))
            if assembly.results.is_empty() && machine.has_handlers_to_run() =>
        {
            Some(origin("interrupt", place, "a handler may have changed it up to here".to_owned(), TEST_A_COPY))
        }
        (_, Some(InstructionKind::Assembly(_))) => {
            Some(origin("assembly", place, "inline assembly may give any value".to_owned(), TEST_OR_ASSUME))
        }
        (_, Some(InstructionKind::Unsupported { what, .. })) => {
            Some(loss("not-modelled", place, format!("{what} {NOT_MODELLED}"), TEST_OR_ASSUME))
        }
        (
            _,
            Some(InstructionKind::Intrinsic {
                intrinsic: Intrinsic::Arbitrary | Intrinsic::Math(_) | Intrinsic::MulAdd { .. },
                ..
            }),
        ) => Some(loss("call", place, "the result of this operation is not known exactly".to_owned(), TEST_OR_ASSUME)),
        _ => None,
    }
}

fn argument_origin<D: Domain>(machine: &Machine<'_, D>, site: Site, index: usize) -> Origin {
    let function = &machine.program[site.function];
    let name = function.body.as_ref().and_then(|body| {
        let &parameter = body.parameters.get(index)?;
        let variable = body.blocks[0].instructions.iter().find_map(|instruction| match instruction.kind {
            InstructionKind::Copy { to, from } if from == Operand::Register(parameter) => Some(to),
            _ => None,
        });
        body[variable.unwrap_or(parameter)].name.as_ref()
    });
    let what = name.map_or("its arguments".to_owned(), |name| format!("`{name}`"));
    let place = function_place(machine.program, site.function);
    let message = format!("the analysis starts at `{}`, so {what} may be anything", function.name);
    origin(
        "argument",
        place,
        message,
        "test the argument, state it with `laf_require`, or start at a caller that passes what it really gets",
    )
}

/// For a read outside any object.
fn read_origin<D: Domain>(machine: &Machine<'_, D>, site: Site, address: Operand, is_volatile: bool) -> Origin {
    let (place, name) = (location(machine.program, site), Names::new(machine.program, site).place(address));
    if is_volatile {
        let name = name.map_or("this device register".to_owned(), |name| format!("the device register `{name}`"));
        return origin("device", place, format!("{name} may give any value"), TEST_A_COPY);
    }
    let name = name.map_or("what is read here".to_owned(), |name| format!("`{name}`"));
    let message = format!("{name} is in no known object, so it may be anything");
    loss("unknown-memory", place, message, "settle where the pointer points, or test the value")
}

pub fn handler_origin<D: Domain>(machine: &Machine<'_, D>, write: &Write) -> Option<Origin> {
    let (handler, object) = (&machine.program[write.handler?].name, machine.object_name(write.to.region));
    if machine.is_task(write.handler?) {
        let (message, place) =
            (format!("the task `{handler}` writes to {object}"), location(machine.program, write.site));
        return Some(origin(
            "task",
            place,
            message,
            "read it once and test the copy, or hold a mutex from the test to the use",
        ));
    }
    let message = format!("the interrupt handler `{handler}` writes to {object}");
    let remedy = "read it once and test the copy, or keep the interrupt off from the test to the use";
    let origin = origin("interrupt", location(machine.program, write.site), message, remedy);
    Some(offering(origin, &format!("{remedy}; {UNLESS_IT_CANNOT_RUN}"), Some(handler_entry(handler))))
}

fn function_place(program: &Program, function: FunctionId) -> Location {
    let position = program[function].position;
    Location { file: program[position.file].name.clone(), line: position.line, column: 0 }
}

fn call_origin<D: Domain>(machine: &Machine<'_, D>, made: Stretch, call: &Call) -> Option<Origin> {
    let place = location(machine.program, made.site);
    let Some((id, callee)) = direct_callee(machine.program, call.callee).map(|id| (id, &machine.program[id])) else {
        let message = "this call may go to code with no body, which may return anything".to_owned();
        return Some(loss("call", place, message, TEST_OR_ASSUME));
    };
    let (name, stand_in) = (plain(&callee.name), machine.program.stand_in(callee));
    let is_like_malloc = stand_in.is_some_and(|stand_in| stand_in.effect == Effect::Library("malloc", 0));
    let (message, remedy) = match if is_like_malloc { "malloc" } else { name } {
        _ if callee.body.is_some() => return None,
        _ if name.starts_with(HARNESS) => {
            ("`laf.h` makes an unknown value here".to_owned(), "test the value, or narrow its range".to_owned())
        }
        _ if is_external(machine.program, callee) && call.results.is_empty() => (
            format!("`{name}` has no body, so it may call back with any arguments"),
            format!("test the arguments, or add the file that defines `{name}`"),
        ),
        _ if let Some(range) = stand_in.and_then(|stand_in| stand_in.returns) => (
            format!("`{name}` is stated to return {range}"),
            "test the result, or narrow its entry in laf.toml".to_owned(),
        ),
        _ if is_external(machine.program, callee) => {
            let remedy = format!("test the result, add the file that defines `{name}`, or state");
            let message = format!("`{name}` has no body, so it may return anything");
            let origin = origin("call", place, message, &format!("{remedy} its range with `laf_assume`"));
            let entry = result_entry(machine.program, made.site, id);
            return Some(offering(origin, &format!("{remedy} what it returns in laf.toml"), entry));
        }
        "malloc" | "calloc" | "realloc" | "aligned_alloc" | "strdup" | "strndup" => {
            (format!("`{name}` may fail and return null"), "test the result before it is used".to_owned())
        }
        _ => return Some(loss(LIBRARY, place, format!("what `{name}` reads or gives is not known exactly"), "")),
    };
    Some(origin("call", place, message, &remedy))
}

/// `None` for a write that only passes on what it was given.
pub fn write_origin<D: Domain>(machine: &Machine<'_, D>, write: &Write) -> Option<Origin> {
    let (callee, is_unknown) = match instruction_at(machine, write.site)? {
        InstructionKind::Call(call) => {
            let callee = direct_callee(machine.program, call.callee).map(|callee| &machine.program[callee]);
            (callee, callee.is_some_and(|callee| is_external(machine.program, callee)))
        }
        instruction => (None, matches!(instruction, InstructionKind::Assembly(_))),
    };
    let object = machine.object_name(write.to.region);
    let message = match (if is_unknown { Source::UnknownCode } else { write.source }, callee.map(|it| plain(&it.name)))
    {
        (_, Some(name)) if name.starts_with(HARNESS) => "`laf.h` makes an unknown value here".to_owned(),
        (Source::UnknownCode, Some(name)) => {
            let message = format!("`{name}` has no body, so it may write anything to {object}");
            let origin = origin("written", location(machine.program, write.site), message, TEST_OR_ASSUME);
            let remedy = format!("test the value before this use, or state what `{name}` writes in laf.toml");
            let entry = callee.filter(|_| is_unknown).and_then(|callee| writes_entry(machine.program, callee));
            return Some(offering(origin, &remedy, entry));
        }
        (Source::UnknownCode, None) => {
            let message = format!("code that is not analysed may write anything to {object}");
            return Some(loss("written", location(machine.program, write.site), message, TEST_OR_ASSUME));
        }
        (Source::Model(_), Some(name)) if !name.starts_with("mem") && !name.starts_with("str") => {
            format!("`{name}` writes to {object}")
        }
        _ => return None,
    };
    Some(origin("written", location(machine.program, write.site), message, TEST_OR_ASSUME))
}

/// For an object whose contents are unknown whatever the program writes.
pub fn initial_origin<D: Domain>(machine: &Machine<'_, D>, region: RegionId) -> Option<Origin> {
    if machine.is_within_reach_of_devices(region) {
        let message =
            format!("the address of {} has left the program, so a device may write to it", machine.object_name(region));
        let entry = global_of(machine, region).and_then(|id| variable_entry(machine.program, id, None));
        return Some(offering(origin("device", Location::default(), message, TEST_A_COPY), COPY_OR_STATE, entry));
    }
    let id = global_of(machine, region)?;
    let (global, object) = (&machine.program[id], machine.object_name(region));
    let (message, remedy) = match global.initializer {
        None => (format!("{object} is defined in no input, so it may hold anything"), "add the file that defines it"),
        Some(_) if machine.options.library && !global.read_only => (
            format!("with --library, {object} may hold anything at the start"),
            "test the value, or start with --entry at a function that sets it first",
        ),
        Some(_) => return None,
    };
    Some(origin("global", Location::default(), message, remedy))
}

/// `None` for a read of one place, which loses nothing.
pub fn summary_origin<D: Domain>(machine: &Machine<'_, D>, site: Site, cell: Cell) -> Option<Origin> {
    let message = format!("this read gives any of the values that {} holds", machine.object_name(cell.region));
    let remedy = "test the value that is read, or give every element a value that is safe here";
    (cell.offset.is_none() || machine.domain.info(cell.region).is_summary)
        .then(|| loss("summary", location(machine.program, site), message, remedy))
}

pub fn cycle_origin<D: Domain>(machine: &Machine<'_, D>, Stretch { site: head, maker, .. }: Stretch) -> Origin {
    if let Maker::Handler(task) = maker
        && machine.is_task(task)
    {
        let message = format!("the task `{}` finds what others have left", machine.program[task].name);
        return loss("task", function_place(machine.program, task), message, "test the value in the task");
    } else if let Maker::Handler(handler) = maker {
        let message = format!("`{}` may interrupt at any time, and finds what was left", machine.program[handler].name);
        let remedy = "test the value in the handler, or mask the interrupt while the value is unsafe";
        let origin = loss("interrupt", function_place(machine.program, handler), message, remedy);
        let entry = handler_entry(&machine.program[handler].name);
        return offering(origin, &format!("{remedy}; {UNLESS_IT_CANNOT_RUN}"), Some(entry));
    }
    let block = machine.program[head.function].body.as_ref().map(|body| &body[head.block]);
    let is_loop = head.instruction == 0 && block.is_some_and(|block| block.heads.is_some());
    // The copies at the head of a loop have no line.
    let sites = (head.instruction..=block.map_or(0, |block| block.instructions.len() as u32))
        .map(|instruction| location(machine.program, Site { instruction, ..head }));
    let place = sites.clone().find(|place| place.line != 0).unwrap_or_else(|| location(machine.program, head));
    let what = if is_loop { "loop" } else { "cycle of calls" };
    let message = format!("it changes in this {what}, and is widened to one range for all rounds");
    let remedy = "compare it with its limit in each round, or try --effort thorough, which seeks an invariant";
    loss("loop", Location { column: 0, ..place }, message, remedy)
}

/// `None` for a choice that the source does not show.
pub fn branch_origin<D: Domain>(machine: &Machine<'_, D>, site: Site) -> Option<Origin> {
    let remedy = match instruction_at(machine, site) {
        None | Some(InstructionKind::Select { .. }) => "make this use safe on both sides of that branch",
        Some(_) => return None,
    };
    Some(loss("branch", location(machine.program, site), "it depends on this branch".to_owned(), remedy))
}

/// For a check whose goal rests on no unknown value.
pub fn constant_origin(program: &Program, site: Site, kind: Kind) -> Origin {
    let message = match kind {
        Kind::Uninitialized => "nothing gives it a value on the way here",
        _ => "it follows from constants in the code",
    };
    origin("constant", location(program, site), message.to_owned(), "")
}

/// For a finding of which no origin was found. One that was not `walked` lies in a summarised call, which keeps no terms.
pub fn missing_origin(program: &Program, site: Site, kind: Kind, was_walked: bool) -> Origin {
    if kind == Kind::Incomplete {
        return Origin::not_modelled(location(program, site));
    } else if was_walked {
        let message = format!("the value could not be traced back from `{}`", program[site.function].name);
        return loss("untraced", function_place(program, site.function), message, "");
    }
    let message = "the analysis was coarsened here, and kept no trace of the value".to_owned();
    let remedy = "try a higher --effort or --timeout, or state in laf.toml what the costliest function does";
    loss("coarsened", Location::default(), message, remedy)
}

pub fn never_enabled(program: &Program, handler: FunctionId) -> Origin {
    let (name, place) = (&program[handler].name, function_place(program, handler));
    let message =
        format!("the program never enables `{name}`, but a boot loader may have, so it may start at any time");
    let entry = Entry::named("handler", name).with_line("never = true");
    offering(loss("never-enabled", place, message, ""), "if it never runs, say so in laf.toml", Some(entry))
}
