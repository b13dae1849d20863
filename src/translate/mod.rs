//! One translation of a program to LAF, from its entries to a verdict for each check.

mod conclusion;
mod results;
mod unfinished;

use self::conclusion::conclude;
use crate::calls::{Bound, Inlining};
use crate::domains::Domain;
use crate::engine::{CallPolicy, Engine};
use crate::ir::{FunctionId, Program};
use crate::ledger::Analysis;
use crate::machine::Options;
use crate::threads::{check_stacks, load_image, run_threads};

pub use self::results::Translation;

/// With a bound it only seeks runs that fail, and proves nothing.
pub fn translate<D: Domain>(
    program: &Program,
    options: &Options,
    entries: &[FunctionId],
    domain: D,
    bound: Option<Bound>,
) -> (Analysis, Translation<D>) {
    let inlining = Inlining::default();
    let policy: &dyn CallPolicy<D> = bound.as_ref().map_or(&inlining, |bound| bound);
    let mut engine = Engine::new(program, options, domain, policy);
    if bound.is_some() {
        engine.machine.domain.exact_places = crate::tuning::memory::EXACT_PLACES_WHEN_BOUNDED;
    }
    engine.machine.domain.keeps_symbolic_bounds = options.detail.symbolic_bounds;
    load_image(&mut engine.machine, entries[0]);
    run_threads(&mut engine, entries);
    check_stacks(&mut engine.machine, entries[0]);
    conclude(engine, entries)
}
