//! The report, as users of the library see it.

use crate::report;

/// What an analysis found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each instruction and kind of fault, proved ones too, in the order of the source.
    pub checks: Vec<Check>,
    /// What the verdicts rely on, each as `subject: statement`. The wording may change.
    pub assumptions: Vec<String>,
    /// Remarks on the input, such as that it is optimised.
    pub notes: Vec<String>,
}

/// The verdict on one instruction and one kind of fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// As the command line names it, such as `out-of-bounds`.
    pub kind: &'static str,
    /// The worst over all calling contexts.
    pub status: Status,
    /// As the compiler was given it.
    pub file: String,
    /// From 1, or 0 without debug info.
    pub line: u32,
    /// In bytes from 1, or 0 without debug info.
    pub column: u32,
    /// The function that it lies in.
    pub function: String,
    /// Empty unless it is a finding. The wording may change.
    pub message: String,
    /// The domain or the stage of the solver that proved it.
    pub proved_by: Option<&'static str>,
}

/// How a check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No execution gets here.
    Unreachable,
    /// No execution fails here.
    Proved,
    /// Not proved.
    Warning,
    /// It has a witness, or in some calling context it fails whenever it is reached.
    Error,
}

impl Report {
    /// The warnings and errors.
    pub fn findings(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| matches!(check.status, Status::Warning | Status::Error))
    }

    pub(super) fn of(report: report::Report) -> Report {
        let statement = |it: report::Assumption| format!("{}: {}", it.subject, it.message);
        Report {
            checks: report.checks.into_iter().map(Check::of).collect(),
            assumptions: report.assumptions.into_iter().map(statement).collect(),
            notes: report.notes,
        }
    }
}

impl Check {
    fn of(check: report::Check) -> Check {
        let report::Check { location: report::Location { file, line, column }, function, message, proved_by, .. } =
            check;
        let status = match check.status {
            report::Status::Unreachable => Status::Unreachable,
            report::Status::Proved => Status::Proved,
            report::Status::Warning => Status::Warning,
            report::Status::Error => Status::Error,
        };
        Check { kind: check.kind.name(), status, file, line, column, function, message, proved_by }
    }
}
