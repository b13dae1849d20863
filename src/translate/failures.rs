//! The executions that fail a check. They usually end there, but two kinds go on, as if the instruction gave any value
//! and wrote nothing.
//!
//! - Those that fail a check which is switched off, or later verdicts would rest on a check that nobody made.
//! - Those of a path on which all fail, or one fault would hide all the code after it. Such a path is *behind* the fault,
//!   and so are the findings on it.
//!
//! Invariant: every execution of a path that is behind a fault has had that fault. No verdict is promised for those, so
//! where such a path meets one that is not, it is dropped, and costs the other no precision.

use super::Translator;
use super::state::{Frame, Path, State};
use crate::domains::Domain;
use crate::ir::{InstructionKind, Operand, Site};
use crate::laf::Term;
use crate::memory::Scalar;
use crate::report::Kind;

/// Whether a program stops at such a fault by its own wish.
pub fn ends_the_program(kind: Kind) -> bool {
    matches!(kind, Kind::Assertion | Kind::ReachedUnreachable)
}

impl<'p, D: Domain> Translator<'p, D> {
    /// Sets aside the executions in which `goal` is false, if they are to go on.
    pub(super) fn note_failure(&mut self, path: &Path, kind: Kind, goal: Term, is_certain: bool) {
        if ends_the_program(kind) {
            return;
        }
        if !self.is_enabled(kind) {
            let message = format!("an operation that fails a {kind} check, which is switched off, changes no memory");
            self.ledger.assume("switched-off", kind.name(), &message);
            self.failed.extend(self.domain.below.assume(path.at, goal, false).map(|at| path.under(at)));
        } else if is_certain && self.goes_past_faults() {
            self.failed.push(Path { behind: Some(self.site), ..path.clone() });
        } else if self.behind == Some(self.site) {
            // A later round of a loop, whose values may be too wide to show that it fails as the first did.
            self.failed.extend(self.domain.below.assume(path.at, goal, false).map(|at| path.under(at)));
        }
    }

    /// A bounded translation looks for runs, and a run ends at its first fault.
    pub(super) fn goes_past_faults(&self) -> bool {
        self.bound.is_none()
    }

    /// Whether the path is that of a handler behind a fault. It never returns, so other code must not see what it does.
    pub(super) fn is_in_failed_handler(&self, path: &Path) -> bool {
        path.behind.is_some() && self.interrupts.running.is_some()
    }

    /// Whether a failure here would only be that of the fault just before it, as the access after a bad subscript is.
    pub(super) fn repeats_the_fault(&self, site: Site) -> bool {
        let line = |site| (self.program.position_of(site).file, self.program.position_of(site).line);
        self.behind.is_some_and(|fault| fault == site || (line(fault) == line(site) && line(site).1 != 0))
    }

    /// Joins the paths that an instruction has set aside, from `first` on, with the one that got through it, if any.
    pub(super) fn resume_failed(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        instruction: &InstructionKind,
        (first, has_passed): (usize, bool),
    ) -> Option<()> {
        let mut failed = self.failed.split_off(first);
        failed.retain(|path| !(has_passed && path.has_failed_since(state.path.behind)));
        if failed.is_empty() {
            return has_passed.then_some(());
        }
        let (results, mut states) = (instruction.results(), Vec::new());
        if has_passed {
            let variables = results.iter().map(|&result| frame.get(state, result)).collect();
            states.push(State { path: state.path.clone(), variables });
        }
        for path in failed {
            let variables = match *instruction {
                InstructionKind::Offset { base, .. } => vec![self.far_outside(frame, state, &path, base)],
                _ => results.iter().map(|&result| self.domain.unknown(self.width_of(frame, result))).collect(),
            };
            states.push(State { path, variables });
        }
        let joined = self.join(states, |_| true)?;
        state.path = joined.path;
        self.assign(frame, state, results, joined.variables)
    }

    /// What a bad subscript gives. An unknown pointer could write anywhere, and this one writes nothing.
    fn far_outside(&mut self, frame: &Frame<'p>, state: &State, path: &Path, base: Operand) -> Scalar {
        let base = self.operand(frame, state, base);
        if base.base == Scalar::NUMBER {
            return base;
        }
        let bits = self.size(self.domain.largest_object());
        Scalar { bits, ..self.freeze(path.at, base) }
    }
}
