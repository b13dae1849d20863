//! The JSON report. Scripts rely on these field names: add to them, but rename none.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::extent::StoredExtent;
use super::fingerprint::Fingerprint;
use super::triage::{Cause, Priority};
use super::{
    Assumption, Caller, Check, Hidden, Ignore, Input, Location, Origin, Report, Stats, Status, Unreached, UnusedIgnore,
};

pub const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    target: &'a str,
    verdict: String,
    summary: Summary,
    causes: Vec<CauseRecord<'a>>,
    checks: Vec<StoredCheck<'a>>,
    assumptions: &'a [Assumption],
    unreached: &'a [Unreached],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shared: &'a [super::SharedVariable],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ignores: &'a [Ignore],
    unused_ignores: &'a [UnusedIgnore],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    kinds_not_checked: Vec<&'static str>,
    /// All that this release has, so that a later one can tell which are newer than a baseline.
    kinds_known: Vec<&'static str>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    changed_sources: &'a BTreeSet<String>,
    notes: &'a [String],
    stats: &'a Stats,
}

#[derive(Serialize)]
pub struct Summary {
    proved: usize,
    unreachable: usize,
    warning: usize,
    error: usize,
    /// How many of the warnings and errors are hidden, in each way.
    hidden: BTreeMap<&'static str, usize>,
}

#[derive(Serialize)]
pub struct CauseRecord<'a> {
    findings: usize,
    kind: Option<&'static str>,
    #[serde(flatten)]
    location: &'a Location,
    message: &'a str,
    remedy: String,
}

impl<'a> From<&Cause<'a>> for CauseRecord<'a> {
    fn from(cause: &Cause<'a>) -> Self {
        let ((location, message), kind) = (cause.place_and_message(), cause.origin().map(|origin| origin.kind));
        CauseRecord { findings: cause.findings, kind, location, message, remedy: cause.example.remedy() }
    }
}

#[derive(Serialize)]
struct HiddenRecord {
    by: &'static str,
    reason: String,
}

#[derive(Serialize)]
pub struct CheckRecord<'a> {
    kind: &'static str,
    status: &'static str,
    file: &'a str,
    line: u32,
    column: u32,
    function: &'a str,
    message: &'a str,
    notes: &'a [String],
    call_stack: Vec<CallerRecord<'a>>,
    proved_by: Option<&'static str>,
    witness: Option<Vec<InputRecord<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    origins: Option<&'a [Origin]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    priority: Option<Priority>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unchecked: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    behind: Option<&'a Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hidden: Option<HiddenRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<&'a Fingerprint>,
}

/// With what only a baseline needs.
#[derive(Serialize)]
struct StoredCheck<'a> {
    #[serde(flatten)]
    record: CheckRecord<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finding: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statement_fingerprint: Option<&'a Fingerprint>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extent: Option<&'a StoredExtent>,
    #[serde(skip_serializing_if = "Option::is_none")]
    image: Option<&'a str>,
}

#[derive(Serialize)]
struct InputRecord<'a> {
    kind: &'static str,
    subject: &'a str,
    file: &'a str,
    line: u32,
    column: u32,
    value: &'a str,
    bits: &'a str,
}

impl<'a> From<&'a Input> for InputRecord<'a> {
    fn from(Input { location, kind, subject, value, bits }: &'a Input) -> Self {
        InputRecord { kind, subject, file: &location.file, line: location.line, column: location.column, value, bits }
    }
}

#[derive(Serialize)]
struct CallerRecord<'a> {
    function: &'a str,
    file: &'a str,
    line: u32,
}

impl<'a> CheckRecord<'a> {
    pub fn new(check: &'a Check, cause: Option<usize>) -> Self {
        let is_finding = check.status.is_finding();
        CheckRecord {
            kind: check.kind.name(),
            status: check.status.name(),
            file: &check.location.file,
            line: check.location.line,
            column: check.location.column,
            function: &check.function,
            message: &check.message,
            notes: &check.notes,
            call_stack: check.call_stack.iter().map(CallerRecord::from).collect(),
            proved_by: check.proved_by,
            witness: check.witness.as_ref().map(|inputs| inputs.iter().map(InputRecord::from).collect()),
            origins: is_finding.then_some(&check.origins),
            remedy: is_finding.then(|| check.remedy()),
            group: cause.map(|cause| cause + 1),
            priority: is_finding.then(|| check.priority()),
            unchecked: check.is_unchecked(),
            behind: check.behind.as_ref(),
            hidden: check.hidden.as_ref().map(|hidden| HiddenRecord { by: hidden.way(), reason: hidden.reason() }),
            fingerprint: check.fingerprint.as_ref(),
        }
    }
}

impl<'a> From<&'a Caller> for CallerRecord<'a> {
    fn from(caller: &'a Caller) -> Self {
        CallerRecord { function: &caller.function, file: &caller.location.file, line: caller.location.line }
    }
}

impl Report {
    pub(super) fn summary(&self) -> Summary {
        Summary {
            proved: self.count(Status::Proved),
            unreachable: self.count(Status::Unreachable),
            warning: self.count(Status::Warning),
            error: self.count(Status::Error),
            hidden: Hidden::WAYS.map(|(way, _)| (way, self.count_hidden(way))).into(),
        }
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (triage, mut places) = (self.triage(), HashMap::new());
        for (number, finding) in (1..).zip(&triage.findings) {
            places.extend(finding.checks.iter().map(|&check| (std::ptr::from_ref(check), (number, finding.cause))));
        }
        let place = |check| places.get(&std::ptr::from_ref(check));
        let has_images = self.checks.windows(2).any(|pair| pair[0].image != pair[1].image);
        let record = |check| StoredCheck {
            record: CheckRecord::new(check, place(check).and_then(|&(_, cause)| cause)),
            finding: place(check).map(|&(number, _)| number),
            statement_fingerprint: check.statement_fingerprint.as_ref(),
            extent: Some(&check.stored_extent).filter(|extent| !extent.is_empty()),
            image: has_images.then_some(&*check.image),
        };
        let document = Document {
            schema: SCHEMA,
            target: &self.target,
            verdict: self.verdict(&triage),
            summary: self.summary(),
            causes: triage.causes.iter().map(CauseRecord::from).collect(),
            checks: self.checks.iter().map(record).collect(),
            assumptions: &self.assumptions,
            unreached: &self.unreached,
            shared: &self.shared,
            ignores: &self.ignores,
            unused_ignores: &self.unused_ignores,
            kinds_not_checked: self.kinds_not_checked.iter().map(|kind| kind.name()).collect(),
            kinds_known: crate::checks::Kind::ALL.map(|kind| kind.name()).into(),
            changed_sources: &self.changed_sources,
            notes: &self.notes,
            stats: &self.stats,
        };
        let mut out = BufWriter::new(out);
        serde_json::to_writer_pretty(&mut out, &document)?;
        writeln!(out)?;
        out.flush()
    }
}
