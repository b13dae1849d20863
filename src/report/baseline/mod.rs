//! An earlier JSON report, whose findings are accepted.
//!
//! Each of its findings hides at most one finding of an image, and none that is worse.

mod comments;
mod matching;

use std::collections::BTreeSet;

use serde::Deserialize;

use super::extent::StoredExtent;
use super::fingerprint::{BY_LINE, BY_STATEMENT, Fingerprint};
use super::{Check, Hidden, Ignore, Report, Status, json};
use crate::checks::Kind;

#[derive(Deserialize)]
pub struct Baseline {
    checks: Vec<Record>,
    #[serde(default)]
    ignores: Vec<Ignore>,
    /// Releases that do not list them have the kinds up to `incomplete`.
    kinds_known: Option<Vec<String>>,
}

#[derive(Deserialize)]
struct Header {
    schema: u32,
}

#[derive(Deserialize)]
struct Record {
    kind: String,
    status: Status,
    file: String,
    line: u32,
    column: u32,
    function: String,
    fingerprint: Option<Fingerprint>,
    statement_fingerprint: Option<Fingerprint>,
    #[serde(default)]
    extent: StoredExtent,
    #[serde(default)]
    image: String,
    hidden: Option<HiddenBy>,
    #[serde(default)]
    unchecked: bool,
}

#[derive(Deserialize)]
struct HiddenBy {
    by: String,
}

impl Record {
    /// Whether a report from before fingerprints means this very check.
    fn is_at(&self, check: &Check) -> bool {
        let place = &check.location;
        (self.line, self.column, &self.file, &self.function, &*self.kind)
            == (place.line, place.column, &place.file, &check.function, check.kind.name())
    }

    fn is_accepted(&self) -> bool {
        self.status.is_finding() && !self.unchecked && self.kind != Kind::Incomplete.name()
    }

    /// How a check fails in more ways than it did. Older baselines do not say how it did, and accept every way.
    fn growth(&self, check: &Check) -> Option<String> {
        self.statement_fingerprint.as_ref().and_then(|_| check.stored_extent.growth_from(&self.extent))
    }

    fn covers(&self, check: &Check) -> bool {
        self.is_accepted()
            && check.status.is_finding()
            && !check.is_unchecked()
            && self.status >= check.status
            && self.growth(check).is_none()
    }
}

impl Baseline {
    /// The error gives the cause, but not the file.
    pub fn parse(text: &str) -> Result<Baseline, String> {
        let invalid = |error| format!("is not a JSON report of laf-llvm ({error})");
        let newer = || "comes from a later release of laf-llvm".to_owned();
        if serde_json::from_str::<Header>(text).map_err(invalid)?.schema > json::SCHEMA {
            return Err(newer());
        }
        let baseline: Baseline = serde_json::from_str(text).map_err(invalid)?;
        let is_above = |print: &Option<Fingerprint>, version| print.as_ref().is_some_and(|it| it.version > version);
        let is_newer =
            |it: &Record| is_above(&it.fingerprint, BY_LINE) || is_above(&it.statement_fingerprint, BY_STATEMENT);
        if baseline.checks.iter().any(is_newer) { Err(newer()) } else { Ok(baseline) }
    }

    /// Whether it comes from a run that ended early.
    pub fn is_partial(&self) -> bool {
        self.checks.iter().any(|record| record.unchecked)
    }

    /// The report must have its fingerprints.
    pub fn apply(&self, report: &mut Report) {
        let mut pairs = matching::pairs(&self.checks, &report.checks);
        comments::outgrow(&self.ignores, &pairs, report);
        pairs.retain(|&(record, index)| record.is_accepted() && report.checks[index].status.is_finding());
        for &(record, index) in &pairs {
            if record.covers(&report.checks[index]) {
                report.checks[index].hidden.get_or_insert(Hidden::Baseline);
            }
        }
        for &(record, index) in &pairs {
            let check = &mut report.checks[index];
            let note = match record.growth(check) {
                _ if check.status > record.status => {
                    "the baseline has this as a warning, and it is now an error".to_owned()
                }
                Some(growth) => format!("the baseline has this finding, but {growth}"),
                None => continue,
            };
            if check.is_shown() && !check.notes.contains(&note) {
                check.notes.push(note);
            }
        }
        let kept: BTreeSet<_> = pairs.iter().map(|&(record, _)| std::ptr::from_ref(record)).collect();
        let gone = self.checks.iter().filter(|record| record.is_accepted()).count() - kept.len();
        if self.is_partial() {
            report.notes.push(
                "the baseline comes from a run that ended early, and accepts nothing that it left unchecked".to_owned(),
            );
        }
        let is_known = |kind: &Kind| match &self.kinds_known {
            Some(known) => known.iter().any(|name| name == kind.name()),
            None => *kind <= Kind::Incomplete,
        };
        report.newer_kinds = Kind::ALL.into_iter().filter(|kind| !is_known(kind)).collect();
        let is_found = |kind: &&Kind| report.checks.iter().any(|check| check.is_shown() && check.kind == **kind);
        let names = Vec::from_iter(report.newer_kinds.iter().filter(is_found).map(|kind| kind.name())).join(", ");
        if !names.is_empty() {
            let note = "these kinds are newer than the baseline, and do not fail the run until it is recorded again";
            report.notes.push(format!("{note}: {names}"));
        }
        if gone > 0 {
            let count = super::counted(gone, "finding");
            report.notes.push(format!("the baseline has {count} that this run has not; record it again to keep it so"));
        }
    }
}
