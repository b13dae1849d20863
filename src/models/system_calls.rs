//! The functions that firmware defines for the C library to call.

use super::host::Host;
use crate::domains::Domain;
use crate::ir::{Function, FunctionId, Type};
use crate::laf::Word;
use crate::machine::{Cases, Machine, Part, Passed, Path, Step};
use crate::memory::{Contents, RegionInfo, Storage};

const HEAP_CALLS: [&str; 4] = ["_sbrk", "sbrk", "__malloc_lock", "__malloc_unlock"];
const STREAM_CALLS: [&str; 13] = [
    "_read", "_write", "_open", "_close", "_lseek", "_fstat", "_isatty", "read", "write", "open", "close", "lseek",
    "fstat",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Heap,
    Output,
    InputAndOutput,
}

/// Whether it is newlib's `_read` or `_write`, which hold a board's driver.
fn is_transfer(function: &Function) -> bool {
    matches!(
        (&*function.name, &function.signature.parameters[..]),
        ("_read" | "_write", [Type::Int(_), Type::Pointer, Type::Int(_)])
    )
}

pub fn find_system_calls<D: Domain>(machine: &mut Machine<'_, D>) {
    let is_hook = |function: &Function| {
        let name = function.name.strip_suffix("_r").unwrap_or(&function.name);
        function.exported && function.body.is_some() && HEAP_CALLS.iter().chain(&STREAM_CALLS).any(|&it| it == name)
    };
    let functions = (0..).map(FunctionId).zip(&machine.program.functions);
    machine.library.system_calls = functions.filter(|(_, function)| is_hook(function)).map(|(id, _)| id).collect();
}

/// Lists among the assumptions the calls that the library may make, and returns those that are followed.
pub fn assume_of_system_calls<D: Domain>(machine: &mut Machine<'_, D>, need: Need) -> Vec<FunctionId> {
    let mut transfers = Vec::new();
    for (id, function) in machine.library.system_calls.iter().map(|&id| (id, &machine.program[id])) {
        if need == Need::Heap && !HEAP_CALLS.iter().any(|&call| function.name.starts_with(call)) {
            continue;
        } else if !is_transfer(function) {
            let message = "the C library may call this function; those calls are taken to be safe and to change \
                           nothing that the rest of the program reads";
            machine.ledger.assume("system-call", &function.name, message);
        } else if function.name == "_write" || need == Need::InputAndOutput {
            let message = "the C library calls this function only from its stream functions, with a valid buffer";
            machine.ledger.assume("system-call", &function.name, message);
            transfers.push(id);
        }
    }
    transfers
}

/// Runs `_read` and `_write` any number of times. The others are not followed, and the report says so.
pub fn make_system_calls<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, need: Need) {
    let (site, transfers) = (host.site, assume_of_system_calls(host, need));
    if transfers.is_empty() || host.leaves_out() {
        return;
    }
    host.contexts.enter(Step::SystemCalls(site));
    host.repeat(path, &mut |host, path| {
        host.any_case(path, transfers.len(), &mut |host, path, case| {
            transfer(host, path, transfers[case], case as u32).map(|()| Vec::new())
        })
        .map(drop)
    });
    host.contexts.leave();
}

/// One call, with a buffer of the length that it is told.
fn transfer<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, id: FunctionId, part: u32) -> Option<()> {
    let signature = &host.program[id].signature;
    let [file, length] = [0, 2].map(|index| host.program.target.width(signature.parameters[index]));
    let most = Word::signed_max(length).min(host.domain.largest_object().into());
    let [file, length] = [host.any_signed(file, 0, Word::signed_max(file)), host.any_signed(length, 1, most)];
    let (size, info) = (host.length(path.at, length), RegionInfo::new(Storage::Stack, 1, host.domain.largest_object()));
    let buffer = host.allocate(path, Part::Local(part), info, size, Contents::Unknown);
    let values = [file, host.domain.pointer(buffer, 0), length];
    let arguments: Vec<_> =
        values.into_iter().zip(&signature.parameters).map(|(value, &ty)| Passed::direct(value, ty)).collect();
    host.call_function(path, id, &arguments, &signature.results)?;
    host.domain.end(&mut path.memory, buffer);
    Some(())
}
