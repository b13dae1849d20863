//! The bounded translation, in which witnesses are sought. It unrolls every loop, drops the executions that go past its
//! bound, and follows the concrete interpreter where the analysis would allow more.

use super::Translator;
use crate::domains::Domain;
use crate::ir::Site;
use crate::laf::Condition;
use crate::memory::Scalar;

#[derive(Clone, Copy)]
pub struct Bound {
    /// For a loop or a recursion, not counting the rounds that constants decide.
    pub rounds: u32,
    pub work: u64,
}

/// A value that the interpreter will ask for, where `at` holds.
pub struct Input {
    pub site: Site,
    pub at: Condition,
    pub value: Scalar,
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn note_input(&mut self, at: Condition, value: Scalar) {
        if self.bound.is_some() {
            self.ledger.note_input(Input { site: self.site, at, value });
        }
    }

    /// Whether a bounded translation is under way, which then leaves out what the caller was about to allow for.
    pub(super) fn leaves_out(&mut self) -> bool {
        self.is_partial |= self.bound.is_some();
        self.bound.is_some()
    }

    /// Whether to drop the executions that make one more call. Code after the last loop gets some work of its own.
    pub(super) fn has_overrun_bound(&mut self) -> bool {
        self.bound.is_some_and(|bound| self.work() / 4 > bound.work) && self.leaves_out()
    }

    /// Whether to drop the executions that have come back to a loop or a function so often.
    pub(super) fn is_past_bound(&mut self, rounds: u32) -> bool {
        self.bound.is_some_and(|bound| rounds >= bound.rounds || self.work() > bound.work) && self.leaves_out()
    }
}
