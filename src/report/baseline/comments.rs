//! A comment covers its whole line. One that a baseline has seen was written for the findings that the line had then, so
//! it does not hide a further or a worse one.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::Path;

use super::matching::Pair;
use crate::report::{Check, Hidden, Ignore, Report};

/// The file's own name, the line and the kind.
type Line<'a> = (Option<&'a OsStr>, u32, &'a str);

fn line_of_comment(ignore: &Ignore) -> Line<'_> {
    (Path::new(&ignore.file).file_name(), ignore.line, &ignore.kind)
}

fn line_of_check(check: &Check) -> Line<'_> {
    (Path::new(&check.location.file).file_name(), check.location.line, check.kind.name())
}

/// The comments of each file that say the same.
fn by_text(ignores: &[Ignore]) -> BTreeMap<(Option<&OsStr>, &str, &str), Vec<Line<'_>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for ignore in ignores {
        let line @ (file, _, kind) = line_of_comment(ignore);
        groups.entry((file, kind, &*ignore.reason)).or_default().push(line);
    }
    groups
}

/// The lines whose comments the baseline has seen, going by their text. That holds when their code has changed too.
fn lines_by_text<'a>(recorded: &'a [Ignore], pairs: &[Pair<'_>], report: &'a Report) -> BTreeSet<Line<'a>> {
    let (old, mut lines) = (by_text(recorded), BTreeSet::new());
    let old_lines: BTreeSet<_> = recorded.iter().map(line_of_comment).collect();
    let was_commented =
        |(record, _): &&Pair<'_>| old_lines.contains(&(Path::new(&record.file).file_name(), record.line, &record.kind));
    let found: BTreeSet<_> =
        pairs.iter().filter(was_commented).map(|&(_, index)| line_of_check(&report.checks[index])).collect();
    for (text, mut now) in by_text(&report.ignores) {
        // While an old comment is not found by its findings, any that says the same may be it.
        if now.iter().filter(|line| found.contains(line)).count() >= old.get(&text).map_or(0, Vec::len) {
            now.retain(|line| found.contains(line));
        }
        lines.extend(now);
    }
    lines
}

pub fn outgrow(recorded: &[Ignore], pairs: &[Pair<'_>], report: &mut Report) {
    let checks = &report.checks;
    let place = |index: usize| (&checks[index].location.file, checks[index].location.line, checks[index].kind);
    let commented = pairs.iter().filter(|(record, _)| record.hidden.as_ref().is_some_and(|it| it.by == "comment"));
    let by_finding: BTreeSet<_> = commented.map(|&(_, index)| place(index)).collect();
    let by_text = lines_by_text(recorded, pairs, report);
    let is_known = |&&(record, index): &&Pair<'_>| {
        !record.unchecked && record.growth(&checks[index]).is_none() && record.status >= checks[index].status
    };
    let known: BTreeSet<_> = pairs.iter().filter(is_known).map(|it| it.1).collect();
    let is_outgrown = |&index: &usize| {
        matches!(checks[index].hidden, Some(Hidden::Comment(_)))
            && !known.contains(&index)
            && (by_finding.contains(&place(index)) || by_text.contains(&line_of_check(&checks[index])))
    };
    for index in (0..checks.len()).filter(is_outgrown).collect::<Vec<_>>() {
        let note = "its `laf-ignore` is older than this finding; if that holds for it too, record the baseline again";
        report.checks[index].hidden = None;
        report.checks[index].notes.push(note.to_owned());
    }
}
