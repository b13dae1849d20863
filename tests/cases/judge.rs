//! Compares a report with a program's expectations.

use std::path::Path;

use serde::Deserialize;

use crate::expectation::{Claim, Expectations, Mark};

#[derive(Deserialize)]
pub struct Report {
    pub checks: Vec<Check>,
}

#[derive(Deserialize)]
pub struct Check {
    pub kind: String,
    pub status: Status,
    pub file: String,
    pub line: u32,
    pub function: String,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Unreachable,
    Proved,
    Warning,
    Error,
}

impl Check {
    fn is_on(&self, case: &Path, line: u32) -> bool {
        self.line == line && Path::new(&self.file).file_name() == case.file_name()
    }

    fn is_under(&self, case: &Path, mark: &Mark) -> bool {
        mark.function.as_ref().map_or_else(|| self.is_on(case, mark.line), |function| *function == self.function)
    }
}

/// One line for each way in which the report is wrong.
pub fn judge(case: &Path, expectations: &Expectations, report: &Report, exit_code: i32) -> Vec<String> {
    let name = case.display();
    let findings: Vec<&Check> = report.checks.iter().filter(|check| check.status >= Status::Warning).collect();
    let mut complaints = Vec::new();

    for mark in &expectations.marks {
        let hits = findings.iter().filter(|check| check.is_under(case, mark) && mark.kinds.contains(&check.kind));
        let complaint = match (mark.claim, hits.map(|check| check.status).max()) {
            (Claim::Bug | Claim::Error, None) => "missed fault",
            (Claim::Error, Some(Status::Warning)) => "only a warning for a certain fault",
            (Claim::Alarm, None) => "known false alarm is gone, so remove its mark",
            (Claim::Alarm, Some(Status::Error)) => "false alarm reported as an error",
            _ => continue,
        };
        let place = mark.function.as_ref().map_or(String::new(), |function| format!(" in {function}"));
        complaints.push(format!("{name}:{}: {complaint}: {}{place}", mark.line, mark.kinds.join(" or ")));
    }

    // One fault may trip several checks of its line. A whole function is too wide for that allowance.
    let excuses = |mark: &Mark, check: &Check| {
        check.is_under(case, mark) && (mark.function.is_none() || mark.kinds.contains(&check.kind))
    };
    for check in findings.iter().filter(|check| !expectations.marks.iter().any(|mark| excuses(mark, check))) {
        let Check { kind, file, line, function, message, .. } = check;
        let place = if *line == 0 { name.to_string() } else { format!("{file}:{line}") };
        complaints.push(format!("{place}: false alarm: {kind} in {function}: {message}"));
    }

    for &line in &expectations.proofs {
        // An assertion that is a finding has been counted above.
        let is_reached = |check: &Check| check.kind == "assertion" && check.status != Status::Unreachable;
        if !report.checks.iter().any(|check| check.is_on(case, line) && is_reached(check)) {
            complaints.push(format!("{name}:{line}: assertion not reached, so nothing was proved"));
        }
    }

    if exit_code != i32::from(!findings.is_empty()) {
        complaints.push(format!("{name}: exit code {exit_code} with {} findings", findings.len()));
    }
    complaints
}
