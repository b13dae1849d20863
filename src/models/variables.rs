//! The library's own objects. They must exist before any loop starts, or a round would take them for its own.

use super::model::{Model, model, standard_form};
use crate::domains::Domain;
use crate::ir::GlobalId;
use crate::machine::{Machine, Object, Path, remember_all_terminated};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Storage, Writes};

pub const STANDARD_STREAMS: [(&str, &str); 3] =
    [("stdin", "the stream `stdin`"), ("stdout", "the stream `stdout`"), ("stderr", "the stream `stderr`")];
/// No library's `FILE` is larger. Macros such as newlib's `feof` read its fields.
pub const STREAM_SIZE: u64 = 256;
/// Newlib's `struct _reent` starts with `errno` and the three streams, each in a cell as wide as a pointer.
const THREAD_STATE: &str = "the library's `struct _reent`";
const STATE_POINTERS: [&str; 2] = ["_impure_ptr", "_global_impure_ptr"];

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "__errno_location" | "__errno" | "__aeabi_errno_addr" | "__getreent" => model(">p", |machine, _, _| {
            Some(machine.domain.pointer(machine.library.errno.expect("a program that declares this has `errno`"), 0))
        }),
        _ => None,
    }
}

/// Whether the C library has a variable of this name, by which a program gets at `stdin`, `stdout` or `stderr`.
pub fn leads_to_standard_stream(name: &str) -> bool {
    STATE_POINTERS.contains(&name) || STANDARD_STREAMS.iter().any(|stream| stream.0 == name)
}

/// Whether the program leaves any of these functions to the library.
pub fn declares<D: Domain>(machine: &Machine<'_, D>, names: &[&str]) -> bool {
    let mut declared = machine.program.functions.iter().filter(|function| function.body.is_none());
    declared.any(|function| names.contains(&standard_form(&function.name).0))
}

/// An exported variable that the program defines, or else one that it leaves to the library.
pub fn variable_named<D: Domain>(machine: &Machine<'_, D>, name: &str, defined: bool) -> Option<RegionId> {
    let mut globals = (0..).map(GlobalId).zip(&machine.program.globals);
    let (id, _) = globals.find(|(_, it)| it.exported && it.initializer.is_some() == defined && it.name == name)?;
    machine.known_region(Object::Global(id))
}

fn pointer_named<D: Domain>(machine: &Machine<'_, D>, name: &str, defined: bool) -> Option<RegionId> {
    let size = u64::from(machine.domain.pointer_width / 8);
    variable_named(machine, name, defined).filter(|&variable| machine.domain.info(variable).capacity == size)
}

pub fn library_object<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    name: &'static str,
    storage: Storage,
    size: u64,
    contents: Contents,
) -> RegionId {
    let info = RegionInfo::new(storage, size.next_power_of_two().min((machine.domain.pointer_width / 4).into()), size);
    let (region, size) = (machine.region(Object::Library(name), info), machine.size(size));
    machine.domain.allocate(path.at, &mut path.memory, region, size, contents);
    machine.objects.of_library.push(region);
    region
}

/// An access of the library to its own object, which needs no check.
pub fn set_field<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    object: RegionId,
    offset: u64,
    value: Scalar,
) -> Option<()> {
    let offset = machine.size(offset);
    machine.domain.store(path.at, &mut path.memory, object, offset, value)
}

pub fn pointer_field<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    object: RegionId,
    offset: u64,
) -> Option<Scalar> {
    let offset = machine.size(offset);
    let size = machine.domain.pointer_width / 8;
    machine.domain.load(path.at, &mut path.memory, object, offset, size)
}

pub fn create_streams_and_errno<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    let cell = u64::from(machine.domain.pointer_width / 8);
    let state_pointers = STATE_POINTERS.map(|name| pointer_named(machine, name, false));
    let state = (state_pointers.iter().any(Option::is_some) || declares(machine, &["__getreent"]))
        .then(|| library_object(machine, path, THREAD_STATE, Storage::Static, 4 * cell, Contents::Unknown));
    for (variable, state) in state_pointers.into_iter().flatten().zip(state.into_iter().cycle()) {
        let state = machine.domain.pointer(state, 0);
        set_field(machine, path, variable, 0, state);
    }
    for (index, (name, description)) in STANDARD_STREAMS.into_iter().enumerate() {
        let holders =
            [pointer_named(machine, name, false).map(|it| (it, 0)), state.map(|it| (it, (index as u64 + 1) * cell))];
        let own = pointer_named(machine, name, true);
        machine.library.stream_holders[index] = own.map(|it| (it, 0)).or(holders[0]).or(holders[1]);
        for (holder, offset) in holders.into_iter().flatten() {
            let stream = library_object(machine, path, description, Storage::Static, STREAM_SIZE, Contents::Unknown);
            let stream = machine.domain.pointer(stream, 0);
            set_field(machine, path, holder, offset, stream);
        }
    }
    machine.library.errno_variable = variable_named(machine, "errno", false).or(variable_named(machine, "errno", true));
    machine.library.errno = state;
    if machine.library.errno.is_none() && declares(machine, &["__errno_location", "__errno", "__aeabi_errno_addr"]) {
        let size = u64::from(machine.int_width() / 8);
        machine.library.errno =
            Some(library_object(machine, path, "`errno`", Storage::Static, size, Contents::Unknown));
    }
}

/// A function may set `errno` whether or not it fails.
pub fn forget_errno<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    for errno in [machine.library.errno, machine.library.errno_variable].into_iter().flatten() {
        let anything = machine.domain.unknown(machine.int_width());
        set_field(machine, path, errno, 0, anything);
    }
}

/// A pointer to any of some strings that the environment provides.
pub fn unknown_string<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, name: &'static str) -> Scalar {
    let region = unknown_strings(machine, path, name, Storage::Static);
    machine.domain.pointer(region, 0)
}

pub fn unknown_strings<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    name: &'static str,
    storage: Storage,
) -> RegionId {
    let info = RegionInfo { is_summary: true, ..RegionInfo::new(storage, 1, machine.domain.largest_object()) };
    let (region, size) = (machine.region(Object::Library(name), info), machine.any_size(1));
    machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
    remember_all_terminated(machine, path, region);
    region
}
