//! Starts at each function in turn, for the analysis that `calls::Separate` describes.

use std::collections::BTreeSet;

use super::start::{load_image, start_at};
use crate::domains::{Coarsening, Domain};
use crate::engine::Engine;
use crate::ir::variadic::Convention;
use crate::ir::{FunctionId, Site};
use crate::machine::Machine;
use crate::memory::{Scalar, Writes};
use crate::prepass::loosely_called;

/// Returns the functions that it got through.
pub fn run_separately<D: Domain>(
    engine: &mut Engine<'_, D>,
    entries: &[FunctionId],
    functions: impl Iterator<Item = FunctionId>,
) -> BTreeSet<FunctionId> {
    load_image(&mut engine.machine, entries[0]);
    let mut start = start_at(&mut engine.machine, entries[0]);
    engine.machine.domain.forget_all(start.at, &mut start.memory);
    let (loose, checkpoint) = (loosely_called(engine.machine.program), engine.machine.checkpoint());
    let exposed = engine.machine.domain.exposed_regions();
    let mut finished = BTreeSet::new();
    for function in functions.take_while(|_| !engine.machine.options.budget.is_spent()) {
        engine.machine.meter.restart(engine.machine.effort());
        engine.machine.domain.below.arena.coarsening = Coarsening::Moderate;
        // What an entry returns counts as used.
        engine.machine.callers = Vec::from_iter((!entries.contains(&function)).then(|| Site::start_of(entries[0])));
        engine.machine.site = Site::start_of(function);
        let values = any_arguments(&mut engine.machine, function, loose.contains(&function));
        engine.machine.open_cases += 1;
        engine.inline(&mut start.clone(), function, &values);
        engine.machine.open_cases -= 1;
        finished.extend(engine.machine.meter.cut.is_none().then_some(function));
        engine.start_afresh();
        engine.machine.commit_and_roll_back(&checkpoint);
        engine.machine.domain.expose_only(&exposed);
    }
    finished
}

/// The parameters, and then what `va_start` needs.
fn any_arguments<D: Domain>(
    machine: &mut Machine<'_, D>,
    function: FunctionId,
    may_be_uninitialized: bool,
) -> Vec<Scalar> {
    let (signature, target) = (&machine.program[function].signature, &machine.program.target);
    let pointer = target.pointer_width;
    let list: &[u8] = match Convention::of(target).filter(|_| signature.variadic) {
        None => &[],
        Some(Convention::SystemV) => &[32, 32, pointer, pointer],
        Some(Convention::Aapcs64) => &[pointer, pointer, pointer, 32, 32],
        Some(_) => &[pointer],
    };
    let widths = signature.parameters.iter().map(|&ty| target.width(ty)).chain(list.iter().copied());
    widths.map(|width| machine.domain.any_scalar(width, may_be_uninitialized)).collect()
}
