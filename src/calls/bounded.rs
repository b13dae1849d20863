//! The bounded translation, in which witnesses are sought. It unrolls every loop, drops the executions that go past its
//! bound, and follows the concrete interpreter where the analysis would allow more.

use crate::domains::Domain;
use crate::engine::{CallPolicy, Engine};
use crate::ir::FunctionId;
use crate::machine::{Coverage, Machine, Path};
use crate::memory::Scalar;

#[derive(Clone, Copy)]
pub struct Bound {
    /// For a loop or a recursion, not counting the rounds that constants decide.
    pub rounds: u32,
    pub work: u64,
}

impl<D: Domain> CallPolicy<D> for Bound {
    fn call(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        function: FunctionId,
        values: Vec<Scalar>,
    ) -> Option<Vec<Scalar>> {
        // Code after the last loop gets some work of its own.
        if engine.machine.work() / 4 > self.work && engine.machine.leaves_out() {
            return None;
        }
        let depth = engine.depth_of(function) as u32;
        if !engine.is_worth_inlining(path.at, function, &values) && self.drops_round(&mut engine.machine, depth) {
            return None;
        }
        engine.activate(path, function, values)
    }

    fn unrolls_every_loop(&self) -> bool {
        true
    }

    fn drops_round(&self, machine: &mut Machine<'_, D>, rounds: u32) -> bool {
        (rounds >= self.rounds || machine.work() > self.work) && machine.leaves_out()
    }

    fn coverage(&self) -> Coverage {
        Coverage::SomeRuns
    }
}
