//! The report for a browser: one file that holds the results, the sources and the script that shows them.
//!
//! All that comes from the analysed program lies in one JSON value, and the script only ever makes text nodes of it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde::Serialize;

use super::json::{CheckRecord, Summary};
use super::source::SourceFile;
use super::{Assumption, Check, Report, Stats, Unreached, UnusedIgnore};
use crate::checks::Kind;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
/// Each imports only from those before it, so they work as one module without their imports.
const MODULES: [&str; 6] = [
    include_str!("data.js"),
    include_str!("elements.js"),
    include_str!("overview.js"),
    include_str!("source.js"),
    include_str!("list.js"),
    include_str!("main.js"),
];

/// `types.d.ts` describes it to the script.
#[derive(Serialize)]
struct Data<'a> {
    target: &'a str,
    summary: Summary,
    stats: &'a Stats,
    kinds: BTreeMap<&'static str, String>,
    files: Vec<File<'a>>,
    /// Those that count, group by group, and then the hidden and the unchecked ones.
    findings: Vec<Finding<'a>>,
    unreached: &'a [Unreached],
    unused_ignores: &'a [UnusedIgnore],
    assumptions: &'a [Assumption],
    notes: &'a [String],
}

#[derive(Default, Serialize)]
struct File<'a> {
    name: &'a str,
    lines: Option<Vec<String>>,
    /// The checks that hold: line, kind, and what proved it unless it is unreachable.
    settled: Vec<(u32, &'static str, Option<&'static str>)>,
    /// Line, variable and values.
    values: Vec<(u32, &'a str, &'a str)>,
}

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    record: CheckRecord<'a>,
    /// The place of its column in the line, in UTF-16 units.
    offset: Option<usize>,
    /// The witness in words.
    events: Vec<String>,
}

impl Report {
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let script = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
        // Within a script element, only a `<` can start anything that the parser would act on.
        let data = serde_json::to_string(&self.data())?.replace('<', "\\u003c");
        let page = PAGE.replace("/*STYLE*/", STYLE).replace("/*SCRIPT*/", &script.collect::<Vec<_>>().join("\n"));
        out.write_all(page.replace("\"DATA\"", &data).as_bytes())
    }

    fn data(&self) -> Data<'_> {
        let origins = self.checks.iter().flat_map(|check| &check.origins).map(|origin| &origin.location);
        let callers = self.checks.iter().flat_map(|check| &check.call_stack).map(|caller| &caller.location);
        let places = self.checks.iter().map(|check| &check.location).chain(origins).chain(callers);
        let places = places.chain(self.unreached.iter().map(|unreached| &unreached.location));
        let names: BTreeSet<&str> = places.map(|place| place.file.as_str()).filter(|name| !name.is_empty()).collect();
        let sources: BTreeMap<_, _> =
            names.iter().filter_map(|&name| Some((name, self.source_to_show(name)?))).collect();
        let file = |name| (name, File { name, lines: sources.get(name).map(SourceFile::texts), ..File::default() });
        let mut files: BTreeMap<_, _> = names.into_iter().map(file).collect();
        for check in self.checks.iter().filter(|check| !check.status.is_finding()) {
            if let Some(file) = files.get_mut(&*check.location.file) {
                file.settled.push((check.location.line, check.kind.name(), check.proved_by));
            }
        }
        for value in &self.values {
            if let Some(file) = files.get_mut(&*value.location.file) {
                file.values.push((value.location.line, &value.name, &value.values));
            }
        }
        let groups = self.groups();
        let shown =
            (1..).zip(groups).flat_map(|(number, group)| group.into_iter().map(move |check| (check, Some(number))));
        let others = self
            .checks
            .iter()
            .filter(|check| check.hidden.is_some() || check.is_unchecked())
            .map(|check| (check, None));
        let findings = shown.chain(others).map(|(check, group): (&Check, _)| {
            let before = sources.get(&*check.location.file).and_then(|source| source.text_before(&check.location));
            Finding {
                record: CheckRecord::new(check, group),
                offset: before.map(|text| text.encode_utf16().count()),
                events: check.witness.iter().flatten().map(|input| input.event()).collect(),
            }
        });
        Data {
            target: &self.target,
            summary: self.summary(),
            stats: &self.stats,
            kinds: Kind::ALL.map(|kind| (kind.name(), kind.explanation().summary())).into(),
            findings: findings.collect(),
            files: files.into_values().collect(),
            unreached: &self.unreached,
            unused_ignores: &self.unused_ignores,
            assumptions: &self.assumptions,
            notes: &self.notes,
        }
    }
}
