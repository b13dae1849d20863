//! The decisions in which the analyses differ. `calls` has an implementation for each.

use super::Engine;
use super::frame::Frame;
use crate::domains::Domain;
use crate::ir::{FunctionId, InstructionKind, Type};
use crate::laf::Term;
use crate::machine::{Coverage, Machine, Passed, Path, Scope, State};
use crate::memory::Scalar;

/// The defaults are those of the normal analysis.
pub trait CallPolicy<D: Domain> {
    /// A call of a function with a body. `values` has its parameters, and then what `va_start` needs.
    fn call(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        function: FunctionId,
        values: Vec<Scalar>,
    ) -> Option<Vec<Scalar>>;

    /// A call through a pointer whose target is not known.
    fn call_lost(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        address: Term,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        engine.call_exposed(path, address, arguments, results)
    }

    /// What a function with no body does besides what its model says.
    fn before_declared(&self, _: &mut Machine<'_, D>, _: &mut Path, _: FunctionId, _: &[Passed]) -> Option<()> {
        Some(())
    }

    fn step<'p>(
        &self,
        engine: &mut Engine<'p, D>,
        frame: &mut Frame<'p>,
        state: &mut State,
        instruction: &'p InstructionKind,
    ) -> Option<()> {
        engine.step(frame, state, instruction)
    }

    fn unrolls_every_loop(&self) -> bool {
        false
    }

    /// Whether to drop the executions that have come back to a loop so often, without constants deciding it.
    fn drops_round(&self, _: &mut Machine<'_, D>, _rounds: u32) -> bool {
        false
    }

    fn coverage(&self) -> Coverage {
        Coverage::AllRuns
    }

    fn scope(&self) -> Scope {
        Scope::Program
    }
}
