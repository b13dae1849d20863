//! An earlier JSON report, whose findings are accepted.
//!
//! Each of its findings hides at most one finding, and none that is worse. Where it is unclear which of several twins
//! an old finding has become, the reading that hides less wins.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

use serde::Deserialize;

use super::fingerprint::{self, Fingerprint};
use super::{Check, Hidden, Kind, Report, Status, json};

/// Past so many pairs of twins, only a group that is unchanged is matched.
const MOST_PAIRS: usize = 1 << 22;

#[derive(Deserialize)]
pub struct Baseline {
    checks: Vec<Record>,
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

    fn covers(&self, check: &Check) -> bool {
        self.is_accepted() && check.status.is_finding() && !check.is_unchecked() && self.status >= check.status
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
        let mut fingerprints = baseline.checks.iter().filter_map(|record| record.fingerprint.as_ref());
        if fingerprints.any(|fingerprint| fingerprint.version > fingerprint::VERSION) {
            Err(newer())
        } else {
            Ok(baseline)
        }
    }

    /// Each check of the report that has a record here, with that record.
    fn pairs(&self, checks: &[Check]) -> Vec<(&Record, usize)> {
        let mut groups = BTreeMap::<&str, (Vec<_>, Vec<_>)>::new();
        let mut plain = BTreeMap::<u32, Vec<&Record>>::new();
        for record in &self.checks {
            match &record.fingerprint {
                Some(print) => groups.entry(&print.hash).or_default().0.push((print, record)),
                None if record.status.is_finding() => plain.entry(record.line).or_default().push(record),
                None => {}
            }
        }
        let mut pairs = Vec::new();
        for (index, check) in checks.iter().enumerate() {
            if let Some(records) = plain.get_mut(&check.location.line).filter(|_| check.status.is_finding())
                && let Some(found) = records.iter().position(|record| record.is_at(check))
            {
                pairs.push((records.remove(found), index));
            } else if let Some(print) = &check.fingerprint {
                groups.entry(&print.hash).or_default().1.push((print, index));
            }
        }
        for (mut old, mut new) in groups.into_values() {
            old.sort_by_key(|(print, _)| print.rank);
            new.sort_by_key(|(print, _)| print.rank);
            let score = |first: usize, second: usize| {
                let hides = old[first].1.covers(&checks[new[second].1]);
                likeness(old[first].0, new[second].0).map(|likeness| 2 * likeness + u32::from(!hides))
            };
            let matched = match old.iter().map(|twin| twin.0).eq(new.iter().map(|twin| twin.0)) {
                true => (0..old.len()).map(|index| (index, index)).collect(),
                false => align(old.len(), new.len(), score),
            };
            pairs.extend(matched.into_iter().map(|(first, second)| (old[first].1, new[second].1)));
        }
        pairs
    }

    /// The report must have its fingerprints.
    pub fn apply(&self, report: &mut Report) {
        let mut gone = self.checks.iter().filter(|record| record.is_accepted()).count();
        let pairs = self.pairs(&report.checks);
        outgrow_comments(&pairs, &mut report.checks);
        for (record, index) in pairs.into_iter().filter(|(record, _)| record.is_accepted()) {
            let check = &mut report.checks[index];
            gone -= usize::from(check.status.is_finding());
            if record.covers(check) {
                check.hidden.get_or_insert(Hidden::Baseline);
            } else if check.is_shown() && check.status > record.status {
                check.notes.push("the baseline has this as a warning, and it is now an error".to_owned());
            }
        }
        if self.checks.iter().any(|record| record.unchecked) {
            report.notes.push(
                "the baseline comes from a run that ended early, and accepts nothing that it left unchecked".to_owned(),
            );
        }
        if gone > 0 {
            let count = super::counted(gone, "finding");
            report.notes.push(format!("the baseline has {count} that this run has not; record it again to keep it so"));
        }
    }
}

/// A comment covers its whole line. One that the baseline has seen was written for the findings that the line had then,
/// so it does not hide a further or a worse one.
fn outgrow_comments(pairs: &[(&Record, usize)], checks: &mut [Check]) {
    let line_of = |check: &Check| (check.location.file.clone(), check.location.line, check.kind);
    let commented = pairs.iter().filter(|(record, _)| record.hidden.as_ref().is_some_and(|it| it.by == "comment"));
    let lines: BTreeSet<_> = commented.map(|&(_, index)| line_of(&checks[index])).collect();
    let is_known = |(record, index): &&(&Record, usize)| record.status >= checks[*index].status && !record.unchecked;
    let known: BTreeSet<_> = pairs.iter().filter(is_known).map(|it| it.1).collect();
    for (index, check) in checks.iter_mut().enumerate() {
        if matches!(check.hidden, Some(Hidden::Comment(_)))
            && !known.contains(&index)
            && lines.contains(&line_of(check))
        {
            check.hidden = None;
            check.notes.push(
                "its `laf-ignore` is older than this finding; if that holds for it too, record the baseline again"
                    .to_owned(),
            );
        }
    }
}

/// `None` for files that only share their name. A path may have gained or lost folders at its front, since the root of
/// the sources is not the same on every machine.
fn likeness(old: &Fingerprint, new: &Fingerprint) -> Option<u32> {
    let [old_names, new_names] = [old, new].map(|print| {
        Path::new(&print.path).components().rev().take_while(|component| matches!(component, Component::Normal(_)))
    });
    let neighbours = old.neighbours.iter().zip(&new.neighbours).filter(|(old, new)| old == new).count() as u32;
    old_names
        .zip(new_names)
        .all(|(old, new)| old == new)
        .then_some(1 + neighbours + 4 * u32::from(old.path == new.path))
}

/// The pairs of indices, ascending on both sides, whose scores have the largest sum.
fn align(olds: usize, news: usize, score: impl Fn(usize, usize) -> Option<u32>) -> Vec<(usize, usize)> {
    if olds.saturating_mul(news) > MOST_PAIRS {
        return Vec::new();
    }
    let mut best = vec![vec![0; news + 1]; olds + 1];
    for old in (0..olds).rev() {
        for new in (0..news).rev() {
            let paired = score(old, new).map_or(0, |score| score + best[old + 1][new + 1]);
            best[old][new] = paired.max(best[old + 1][new]).max(best[old][new + 1]);
        }
    }
    let (mut pairs, mut old, mut new) = (Vec::new(), 0, 0);
    while old < olds && new < news {
        if score(old, new).is_some_and(|score| score + best[old + 1][new + 1] == best[old][new]) {
            pairs.push((old, new));
            (old, new) = (old + 1, new + 1);
        } else if best[old][new] == best[old + 1][new] {
            old += 1;
        } else {
            new += 1;
        }
    }
    pairs
}
