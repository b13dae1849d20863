//! With `--library`, what the globals hold at an entry: anything, unless no code can have changed them.

use crate::domains::Domain;
use crate::ir::{GlobalId, Symbol};
use crate::machine::{Machine, Path};
use crate::memory::{Leaves, Writes};
use crate::models::leads_to_standard_stream;
use crate::prepass::unwritten_globals;

const STREAMS: &str = "with --library, the caller leaves `stdin`, `stdout` and `stderr` open";

pub fn forget_mutable_globals<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    let program = machine.program;
    let unwritten = machine.library.unwritten.get_or_insert_with(|| unwritten_globals(program).into());
    let unwritten = unwritten.clone();
    for (id, global) in (0..).map(GlobalId).zip(&program.globals).filter(|it| !it.1.follows_exceptions()) {
        let region = machine.symbol_region(Symbol::Global(id));
        // The linker lets other code reach a section without naming what is in it.
        let is_private = !global.exported && global.section.is_none() && global.placement.is_none();
        let is_stream = global.initializer.is_none() && leads_to_standard_stream(&global.name);
        let is_written = !unwritten.contains(&id) || program.platform.stated.variables.contains_key(&id);
        if global.read_only || is_written || !(is_private || is_stream) {
            machine.domain.clobber(path.at, &mut path.memory, region, Leaves::All);
            continue;
        }
        if is_stream {
            machine.ledger.assume(super::ASSUMPTION, "standard streams", STREAMS);
        }
        // Earlier calls may have copied these to the globals that are now unknown.
        for pointer in machine.domain.held_from(&path.memory, region, 0) {
            machine.domain.addresses_in(path.at, pointer);
        }
    }
}
