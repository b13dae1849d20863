//! The functions that firmware defines for the C library to call.

use crate::domains::Domain;
use crate::ir::{Function, FunctionId, Type};
use crate::laf::Word;
use crate::memory::{Contents, RegionInfo, Storage};
use crate::translate::Translator;
use crate::translate::calls::Passed;
use crate::translate::state::{Path, Step};

const HEAP_CALLS: [&str; 4] = ["_sbrk", "sbrk", "__malloc_lock", "__malloc_unlock"];
const STREAM_CALLS: [&str; 13] = [
    "_read", "_write", "_open", "_close", "_lseek", "_fstat", "_isatty", "read", "write", "open", "close", "lseek",
    "fstat",
];
/// The round in whose context they run, clear of the other loops of a library call.
const TRANSFERS: u32 = 1 << 25;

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

impl<D: Domain> Translator<'_, D> {
    pub(super) fn find_system_calls(&mut self) {
        let is_hook = |function: &Function| {
            let name = function.name.strip_suffix("_r").unwrap_or(&function.name);
            function.exported && function.body.is_some() && HEAP_CALLS.iter().chain(&STREAM_CALLS).any(|&it| it == name)
        };
        let functions = (0..).map(FunctionId).zip(&self.program.functions);
        self.library.system_calls = functions.filter(|(_, function)| is_hook(function)).map(|(id, _)| id).collect();
    }

    /// Runs `_read` and `_write` any number of times. The others are not followed, and the report says so.
    pub(super) fn make_system_calls(&mut self, path: &mut Path, need: Need) {
        let (site, mut transfers) = (self.site, Vec::new());
        for (id, function) in self.library.system_calls.iter().map(|&id| (id, &self.program[id])) {
            if need == Need::Heap && !HEAP_CALLS.iter().any(|&call| function.name.starts_with(call)) {
                continue;
            } else if !is_transfer(function) {
                let message = "the C library may call this function; those calls are taken to be safe and to change \
                               nothing that the rest of the program reads";
                self.ledger.assume("system-call", &function.name, message);
            } else if function.name == "_write" || need == Need::InputAndOutput {
                let message = "the C library calls this function only from its stream functions, with a valid buffer";
                self.ledger.assume("system-call", &function.name, message);
                transfers.push(id);
            }
        }
        if transfers.is_empty() || self.leaves_out() {
            return;
        }
        self.contexts.enter(Step::Round(site, TRANSFERS));
        self.repeat(path, &mut |this, path| {
            this.any_case(path, transfers.len(), &mut |this, path, case| {
                this.transfer(path, transfers[case], case as u32).map(|()| Vec::new())
            })
            .map(drop)
        });
        self.contexts.leave();
    }

    /// One call, with a buffer of the length that it is told.
    fn transfer(&mut self, path: &mut Path, id: FunctionId, part: u32) -> Option<()> {
        let signature = &self.program[id].signature;
        let [file, length] = [0, 2].map(|index| self.program.target.width(signature.parameters[index]));
        let most = Word::signed_max(length).min(self.domain.largest_object().into());
        let [file, length] = [self.any_signed(file, 0, Word::signed_max(file)), self.any_signed(length, 1, most)];
        let (size, info) =
            (self.length(path.at, length), RegionInfo::new(Storage::Stack, 1, self.domain.largest_object()));
        let buffer = self.allocate(path, part, info, size, Contents::Unknown);
        let values = [file, self.domain.pointer(buffer, 0), length];
        let arguments: Vec<_> =
            values.into_iter().zip(&signature.parameters).map(|(value, &ty)| Passed::direct(value, ty)).collect();
        self.call_function(path, id, &arguments, &signature.results)?;
        self.domain.end(&mut path.memory, buffer);
        Some(())
    }
}
