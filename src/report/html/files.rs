//! The sources of the page, with what is known of each line.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use indexmap::IndexSet;
use serde::Serialize;

use crate::report::code::Code;
use crate::report::source::SourceFile;
use crate::report::{Check, Location, Report};

/// A kind, and what proved it unless it is unreachable. Both are numbers of words, which keeps a large page small.
type Proof = (usize, Option<usize>);

#[derive(Default, Serialize)]
pub struct File<'a> {
    name: &'a str,
    /// Whether any line of it is known. If not, it is bitcode with no debug info, or was not analysed.
    has_places: bool,
    lines: Option<Vec<String>>,
    /// For each kind, how many checks are proved and how many are unreachable.
    counts: BTreeMap<&'static str, [usize; 2]>,
    /// The line, column and name of each operation, with the checks of it that hold.
    settled: Vec<(u32, u32, &'a str, BTreeSet<Proof>)>,
    /// Line, name, and the values before and after the line writes to it.
    values: Vec<(u32, &'a str, Option<&'a str>, Option<&'a str>)>,
    /// What the report's own list lacks: line, the column from which it is unreached or 0 for all of it, and why.
    unreached: Vec<(u32, u32, String)>,
}

pub struct Files<'a> {
    report: &'a Report,
    files: BTreeMap<&'a str, File<'a>>,
    sources: BTreeMap<&'a str, SourceFile>,
    words: IndexSet<&'static str>,
}

impl<'a> Files<'a> {
    pub fn new(report: &'a Report) -> Files<'a> {
        let origins = report.checks.iter().flat_map(|check| &check.origins).map(|origin| &origin.location);
        let callers = report.checks.iter().flat_map(|check| &check.call_stack).map(|caller| &caller.location);
        let places = report.checks.iter().map(|check| &check.location).chain(origins).chain(callers);
        let mut files = BTreeMap::<&str, File<'_>>::new();
        for place in places.chain(report.unreached.iter().map(|it| &it.location)).filter(|it| !it.file.is_empty()) {
            let file = files.entry(&place.file).or_insert_with(|| File { name: &place.file, ..File::default() });
            file.has_places |= place.line != 0;
        }
        let placed = files.values().filter(|file| file.has_places);
        let sources = placed.filter_map(|file| Some((file.name, report.source_to_show(file.name)?))).collect();
        let mut all = Files { report, files, sources, words: IndexSet::new() };
        all.add_settled();
        all.add_annotations();
        all
    }

    fn add_settled(&mut self) {
        let place = |check: &'a Check| (&*check.location.file, check.location.line, &check.operation);
        let (findings, others): (Vec<_>, Vec<_>) = self.report.checks.iter().partition(|it| it.status.is_finding());
        let open: HashSet<_> = findings.into_iter().map(|check| (place(check), check.kind)).collect();
        let mut operations = BTreeMap::<_, BTreeSet<Proof>>::new();
        for check in others {
            let Some(file) = self.files.get_mut(&*check.location.file) else { continue };
            file.counts.entry(check.kind.name()).or_default()[usize::from(check.proved_by.is_none())] += 1;
            // A later step of an access is safe only because an earlier one, which may fail, has passed.
            if !open.contains(&(place(check), check.kind)) {
                let mut number = |word| self.words.insert_full(word).0;
                let proof = (number(check.kind.name()), check.proved_by.map(number));
                operations.entry(place(check)).or_default().insert(proof);
            }
        }
        for ((name, line, operation), proofs) in operations {
            self.files.entry(name).or_default().settled.push((line, operation.column, &operation.name, proofs));
        }
    }

    fn add_annotations(&mut self) {
        let annotations = &self.report.annotations;
        for value in &annotations.values {
            if let Some(file) = self.files.get_mut(&*value.file) {
                file.values.push((value.line, &value.name, value.before.as_deref(), value.after.as_deref()));
            }
        }
        for part in &annotations.partly_unreached {
            if let Some(file) = self.files.get_mut(&*part.location.file) {
                file.unreached.push((part.location.line, part.location.column, part.message.clone()));
            }
        }
        let mut codes = BTreeMap::new();
        for end in &annotations.dead_ends {
            let name = &*end.location.file;
            if let Some((file, source)) = self.files.get_mut(name).zip(self.sources.get(name)) {
                let why = format!("the call of `{}` at {} never returns", end.callee, end.location);
                let lines = end.lines_behind(codes.entry(name).or_insert_with(|| Code::new(source)));
                file.unreached.extend(lines.into_iter().map(|line| (line, 0, why.clone())));
            }
        }
    }

    /// The place of a column in its line, in UTF-16 units.
    pub fn offset_of(&self, place: &Location) -> Option<usize> {
        Some(self.sources.get(&*place.file)?.text_before(place)?.encode_utf16().count())
    }

    /// The files, and the words that they name by number.
    pub fn into_parts(self) -> (Vec<File<'a>>, Vec<&'static str>) {
        let with_text = |file: File<'a>| File { lines: self.sources.get(file.name).map(SourceFile::texts), ..file };
        (self.files.into_values().map(with_text).collect(), self.words.into_iter().collect())
    }
}
