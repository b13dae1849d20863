//! The encodings against exact execution. They live here because they need both the domains and the solver.

mod operators;
mod programs;

use std::sync::LazyLock;

use crate::domains::{Domain, Evaluator};
use crate::solver::{Encoding, Extent, Goal, Logic, Reply, Slice, Solver, encode};

static SOLVER: LazyLock<Solver> = LazyLock::new(|| Solver::new(&Default::default(), None));
const WHOLE: Extent = Extent { size: usize::MAX, loops: true, unrelated: true };

/// The reply, and whether the script was exact.
fn ask<D: Domain>(
    evaluator: &mut Evaluator<D>,
    goals: &[Goal],
    extent: Extent,
    logic: Logic,
    encoding: Encoding,
) -> (Reply, bool) {
    let slice = Slice::new(evaluator.terms(), goals, extent);
    let script = encode(evaluator, &slice, logic, encoding);
    let is_exact = slice.is_whole && !script.is_approximate;
    let (reply, _) = SOLVER.solve(&[&script.into_query(logic, 400_000)]).remove(0);
    assert_ne!(reply, Reply::Malformed);
    (reply, is_exact)
}
