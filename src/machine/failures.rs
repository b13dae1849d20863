//! The executions that fail a check. They usually end there, but two kinds go on, as if the instruction gave any value
//! and wrote nothing.
//!
//! - Those that fail a check which is switched off, or later verdicts would rest on a check that nobody made.
//! - Those of a path on which all fail, or one fault would hide all the code after it. Such a path is *behind* the fault,
//!   and so are the findings on it.
//!
//! Invariant: every execution of a path that is behind a fault has had that fault. No verdict is promised for those, so
//! where such a path meets one that is not, it is dropped, and costs the other no precision.

use super::Machine;
use super::paths::{Coverage, Path};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Site;
use crate::laf::Term;
use crate::ledger::ends_the_program;

impl<D: Domain> Machine<'_, D> {
    /// Sets aside the executions in which `goal` is false, if they are to go on.
    pub fn note_failure(&mut self, path: &Path, kind: Kind, goal: Term, is_certain: bool) {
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

    /// A bounded translation looks for runs, and a run ends at its first fault. A handler that has not been shown all that it
    /// uses finds null pointers there, and what it did past them would stay with the later passes.
    fn goes_past_faults(&self) -> bool {
        self.coverage == Coverage::AllRuns && !self.domain.is_pass_void()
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
}
