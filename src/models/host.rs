//! All that a model can ask of the engine.

use crate::domains::Domain;
use crate::ir::{FunctionId, Operand, Type};
use crate::machine::{Cases, Machine, Passed, Path};
use crate::memory::{RegionId, Scalar};

pub type Round<'a, 'p, D> = dyn FnMut(&mut dyn Host<'p, D>, &mut Path) -> Option<()> + 'a;

/// Lets a model run code of the program, as `qsort` does. It derefs to the machine.
pub trait Host<'p, D: Domain> {
    fn as_machine(&self) -> &Machine<'p, D>;
    fn as_machine_mut(&mut self) -> &mut Machine<'p, D>;

    /// Gives a scalar for each of `results`.
    fn call_function(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>>;

    /// Calls each function that the pointer may name.
    fn call_pointer(
        &mut self,
        path: &mut Path,
        callee: Scalar,
        source: Option<Operand>,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>>;

    /// Runs constructors or destructors.
    fn run_all(&mut self, path: &mut Path, functions: &[FunctionId]) -> Option<()>;

    /// Runs `body` any number of times, none included.
    fn repeat(&mut self, path: &mut Path, body: &mut Round<'_, 'p, D>);

    /// Ends the path, which goes on after the `setjmp` that filled the buffer.
    fn long_jump(&mut self, path: &mut Path, buffer: Passed, value: Scalar);

    /// Lets some executions leave for any `setjmp` of the call that the token stands for.
    fn may_jump_to(&mut self, path: &mut Path, token: RegionId) -> Option<()>;
}

impl<'p, D: Domain> std::ops::Deref for dyn Host<'p, D> + '_ {
    type Target = Machine<'p, D>;

    fn deref(&self) -> &Machine<'p, D> {
        self.as_machine()
    }
}

impl<'p, D: Domain> std::ops::DerefMut for dyn Host<'p, D> + '_ {
    fn deref_mut(&mut self) -> &mut Machine<'p, D> {
        self.as_machine_mut()
    }
}

impl<'p, D: Domain> Cases<'p, D> for dyn Host<'p, D> + '_ {
    fn machine(&mut self) -> &mut Machine<'p, D> {
        self
    }
}
