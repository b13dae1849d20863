//! Control flow. A branch is an `assume`, a meeting of paths a `nondet`, and a loop a `mu`.
//!
//! The engine calls the domains directly, so the inlined program is never built. What a call of a function with a body does
//! is for the [`CallPolicy`] to decide.

mod arithmetic;
mod calls;
mod cursors;
mod flow;
mod frame;
mod intrinsics;
mod long_jumps;
mod loops;
mod policy;
mod recursion;
mod rules;
mod step;
mod unrolling;
mod walks;

use std::mem::{replace, take};

use rustc_hash::FxHashMap;

use self::long_jumps::Jump;
use self::loops::Loops;
use self::recursion::{Activation, Recursion};
use crate::domains::Domain;
use crate::ir::{FunctionId, LoopId, Operand, Program, Type};
use crate::machine::{Cases, Machine, Nesting, Options, Passed, Path, Step};
use crate::memory::{RegionId, Scalar};
use crate::models::{Host, Round};

pub use self::frame::Frame;
pub use self::policy::CallPolicy;

pub struct Engine<'p, D: Domain> {
    pub machine: Machine<'p, D>,
    policy: &'p dyn CallPolicy<D>,
    loops: Loops<D>,
    /// How often the unrolling of each loop has been given up.
    abandoned: FxHashMap<(FunctionId, LoopId), u32>,
    recursions: Vec<Recursion>,
    /// For each function, its inlined calls that are open.
    activations: Vec<Vec<Activation>>,
    /// Paths that have left by `longjmp`.
    jumps: Vec<Jump>,
}

pub struct Checkpoint<D: Domain> {
    machine: crate::machine::Checkpoint<D>,
    jumps: usize,
    recursive_calls: Vec<usize>,
}

impl<'p, D: Domain> Engine<'p, D> {
    pub fn new(program: &'p Program, options: &'p Options, domain: D, policy: &'p dyn CallPolicy<D>) -> Self {
        Engine {
            machine: Machine::new(program, options, domain, policy.coverage(), policy.scope()),
            policy,
            loops: Loops::default(),
            abandoned: FxHashMap::default(),
            recursions: Vec::new(),
            activations: program.functions.iter().map(|_| Vec::new()).collect(),
            jumps: Vec::new(),
        }
    }

    /// Whether some loop was only too long to unroll.
    pub fn has_long_loops(&self) -> bool {
        self.loops.has_long_ones
    }

    /// The pattern names every field, so a new one does not compile until its part in a roll-back is decided here.
    pub fn checkpoint(&self) -> Checkpoint<D> {
        // What is known of loops is only a first guess, and each activation is ended by the call that began it.
        let Engine { machine, jumps, recursions, policy: _, loops: _, abandoned: _, activations: _ } = self;
        let recursive_calls = recursions.iter().map(|recursion| recursion.calls.len()).collect();
        Checkpoint { machine: machine.checkpoint(), jumps: jumps.len(), recursive_calls }
    }

    pub fn roll_back(&mut self, checkpoint: &Checkpoint<D>) {
        let Checkpoint { machine, jumps, recursive_calls } = checkpoint;
        self.machine.roll_back(machine);
        self.jumps.truncate(*jumps);
        self.recursions.iter_mut().zip(recursive_calls).for_each(|(open, &calls)| open.calls.truncate(calls));
    }

    /// Runs `translate` with none of the open loops, recursions and jumps in sight, and then rolls it back.
    pub fn apart<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let own = (take(&mut self.loops), take(&mut self.recursions), take(&mut self.jumps));
        let machine = &mut self.machine;
        // The cost still goes to the innermost loop.
        let nesting = Nesting { heads: Vec::from_iter(machine.nesting.heads.last().copied()), ..Nesting::default() };
        let outer = (replace(&mut machine.nesting, nesting), take(&mut machine.objects.shared));
        let (exposed, checkpoint) = (machine.domain.exposed_regions(), machine.checkpoint());
        machine.open_cases += 1;
        machine.contexts.enter(Step::Apart);
        machine.meter.cached_calls.push(machine.callers.len());

        let result = translate(self);

        let machine = &mut self.machine;
        machine.meter.cached_calls.pop();
        machine.contexts.leave();
        machine.open_cases -= 1;
        machine.roll_back(&checkpoint);
        machine.domain.expose_only(&exposed);
        (machine.nesting, machine.objects.shared) = outer;
        (self.loops, self.recursions, self.jumps) = own;
        result
    }

    /// Forgets what the last entry has left behind.
    pub fn start_afresh(&mut self) {
        self.jumps.clear();
        self.loops.forget();
    }
}

impl<'p, D: Domain> Cases<'p, D> for Engine<'p, D> {
    fn machine(&mut self) -> &mut Machine<'p, D> {
        &mut self.machine
    }
}

impl<'p, D: Domain> Host<'p, D> for Engine<'p, D> {
    fn as_machine(&self) -> &Machine<'p, D> {
        &self.machine
    }

    fn as_machine_mut(&mut self) -> &mut Machine<'p, D> {
        &mut self.machine
    }

    fn call_function(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        Engine::call_function(self, path, id, arguments, results)
    }

    fn call_pointer(
        &mut self,
        path: &mut Path,
        callee: Scalar,
        source: Option<Operand>,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        Engine::call_pointer(self, path, callee, source, arguments, results)
    }

    fn run_all(&mut self, path: &mut Path, functions: &[FunctionId]) -> Option<()> {
        Engine::run_all(self, path, functions)
    }

    fn repeat(&mut self, path: &mut Path, body: &mut Round<'_, 'p, D>) {
        Engine::repeat(self, path, &mut |engine, path| body(engine, path));
    }

    fn long_jump(&mut self, path: &mut Path, buffer: Passed, value: Scalar) {
        Engine::long_jump::<()>(self, path, buffer, value);
    }

    fn may_jump_to(&mut self, path: &mut Path, token: RegionId) -> Option<()> {
        self.may_jump(path, token, |_, _| {})
    }
}
