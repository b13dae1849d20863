//! What the page holds. `types.d.ts` describes it to the script.

use std::collections::BTreeMap;

use serde::Serialize;

use super::files::{File, Files};
use crate::checks::Kind;
use crate::report::json::{CauseRecord, CheckRecord};
use crate::report::triage::{self, Cause};
use crate::report::{Assumption, Check, Report, Stats, Unreached, UnusedIgnore};

#[derive(Serialize)]
pub struct Data<'a> {
    target: &'a str,
    images: &'a [String],
    date: u64,
    verdict: String,
    stats: &'a Stats,
    kinds: BTreeMap<&'static str, String>,
    /// The kinds and provers, which the files name by number.
    words: Vec<&'static str>,
    files: Vec<File<'a>>,
    /// Those that count, the most urgent first, and then the hidden and the unchecked ones.
    findings: Vec<Finding<'a>>,
    causes: Vec<LinkedCause<'a>>,
    unreached: &'a [Unreached],
    shared: &'a [crate::report::SharedVariable],
    unused_ignores: &'a [UnusedIgnore],
    assumptions: &'a [Assumption],
    notes: &'a [String],
}

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    record: CheckRecord<'a>,
    /// One for each of its checks, so that a link outlives a change in which of them leads.
    ids: Vec<String>,
    kinds: Vec<&'static str>,
    /// The kind and message of each other way in which it may fail.
    others: Vec<(&'static str, &'a str)>,
    all_notes: Vec<&'a String>,
    /// The place of its column in the line, in UTF-16 units.
    offset: Option<usize>,
    /// The witness in words.
    events: Vec<String>,
}

#[derive(Serialize)]
struct LinkedCause<'a> {
    #[serde(flatten)]
    record: CauseRecord<'a>,
    id: String,
}

fn short_hash(text: &str) -> String {
    blake3::hash(text.as_bytes()).to_hex()[..10].to_owned()
}

/// It names the same finding in the next report.
fn id_of(check: &Check, has_images: bool) -> Option<String> {
    let print = check.statement_fingerprint.as_ref()?;
    let image = if has_images { format!("-{}", short_hash(&check.image)) } else { String::new() };
    Some(format!("{}-{}{image}", print.hash, print.rank))
}

fn linked<'a>(cause: &Cause<'a>) -> LinkedCause<'a> {
    let (place, message) = cause.place_and_message();
    LinkedCause { record: cause.into(), id: short_hash(&format!("{place} {message} {}", cause.example.remedy())) }
}

impl<'a> Data<'a> {
    pub fn new(report: &'a Report) -> Data<'a> {
        let (triage, files) = (report.triage(), Files::new(report));
        let mut others = report.findings();
        others.retain(|finding| finding.lead().hidden.is_some() || finding.lead().is_unchecked());
        let finding = |finding: &triage::Finding<'a>| {
            let lead = finding.lead();
            Finding {
                record: CheckRecord::new(lead, finding.cause),
                ids: finding.checks.iter().filter_map(|check| id_of(check, report.images.len() > 1)).collect(),
                kinds: finding.kinds(),
                others: finding.others().into_iter().map(|other| (other.kind.name(), &*other.message)).collect(),
                all_notes: finding.notes(),
                offset: files.offset_of(&lead.location),
                events: lead.witness.iter().flatten().map(|input| input.event()).collect(),
            }
        };
        let findings = triage.findings.iter().chain(&others).map(finding).collect();
        let (files, words) = files.into_parts();
        Data {
            target: &report.target,
            images: &report.images,
            date: report.date,
            verdict: report.verdict(&triage),
            stats: &report.stats,
            kinds: Kind::ALL.map(|kind| (kind.name(), kind.explanation().summary())).into(),
            words,
            files,
            findings,
            causes: triage.causes.iter().map(linked).collect(),
            unreached: &report.unreached,
            shared: &report.shared,
            unused_ignores: &report.unused_ignores,
            assumptions: &report.assumptions,
            notes: &report.notes,
        }
    }
}
