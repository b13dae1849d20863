//! The text of a first `laf.toml`. What the user gave is in force, and all that is guessed is commented out.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::vendors::vendor_folders;
use crate::report::{Cause, Entry, Report, counted, printable, toml_string};

const MOST_ENTRIES: usize = 12;
const MOST_CAUSES_OF_AN_ENTRY: usize = 3;
const INTRODUCTION: &str = "\
# Settings for laf-llvm, drafted by `laf-llvm init`. Every long option is a key.
# A line with no space after its # is a suggestion. Remove the # only where you know that it holds:
# the analysis believes what it is told, so a wrong entry hides real faults.
version = 1
";

/// An option of the command line, under its key.
pub enum Given {
    Switch(String),
    One(String, String),
    List(String, Vec<String>),
}

/// One entry, for all the causes that it would settle.
struct Suggestion<'a> {
    entry: Entry,
    causes: Vec<&'a Cause<'a>>,
}

fn list(key: &str, words: &[String]) -> String {
    format!("{key} = [{}]\n", Vec::from_iter(words.iter().map(|word| toml_string(word))).join(", "))
}

fn remark(text: &str) -> String {
    format!("# {}\n", printable(text))
}

/// A key stands only once, so the suggestion repeats what was given of it.
fn suggested_list(key: &str, words: Vec<String>, given: &[Given]) -> String {
    let known = given.iter().find_map(|given| match given {
        Given::List(own, words) if own == key => Some(words.clone()),
        _ => None,
    });
    let warning = known.as_ref().map(|_| remark(&format!("This takes the place of `{key}` above.")));
    format!("{}#{}", warning.unwrap_or_default(), list(key, &[known.unwrap_or_default(), words].concat()))
}

pub fn draft(given: &[Given], report: &Report) -> String {
    let mut text = INTRODUCTION.to_owned();
    for setting in given {
        text += &match setting {
            Given::Switch(key) => format!("{key} = true\n"),
            Given::One(key, word) => format!("{key} = {}\n", toml_string(word)),
            Given::List(key, words) => list(key, words),
        };
    }
    let causes = report.triage().causes;
    // Keys must stand above all tables.
    text + &exclusions(report, given) + &device_ranges(&causes, given) + &tables(&causes)
}

fn exclusions(report: &Report, given: &[Given]) -> String {
    let folders = vendor_folders(report);
    if folders.is_empty() {
        return String::new();
    }
    let mut text =
        remark("These look like other people's code. If excluded they are still analysed, but their findings are");
    text += &remark("hidden, even those that your arguments cause.");
    for (folder, &findings) in &folders {
        text += &remark(&format!("  {}: {}", folder.display(), counted(findings, "finding")));
    }
    let names = folders.keys().map(|folder| folder.to_string_lossy().into_owned());
    format!("\n{text}{}", suggested_list("exclude", names.collect(), given))
}

fn entry_of<'a>(cause: &Cause<'a>) -> Option<&'a Entry> {
    cause.origin()?.entry.as_ref()
}

fn device_ranges(causes: &[Cause<'_>], given: &[Given]) -> String {
    let (mut text, mut ranges) =
        (remark("Addresses at which nothing is known. Keep those that are devices."), Vec::new());
    for (cause, range) in causes.iter().filter_map(|cause| Some((cause, entry_of(cause)?.device_range()?))) {
        text += &remark(&format!("  {range}: used at {}", cause.example.location));
        ranges.push(range.to_owned());
    }
    if ranges.is_empty() { String::new() } else { format!("\n{text}{}", suggested_list("mmio", ranges, given)) }
}

fn tables(causes: &[Cause<'_>]) -> String {
    let mut by_subject = IndexMap::<_, Suggestion<'_>>::new();
    for (cause, entry) in causes.iter().filter_map(|cause| Some((cause, entry_of(cause)?))) {
        if let Some(subject) = entry.subject() {
            let suggestion =
                by_subject.entry(subject).or_insert(Suggestion { entry: entry.clone(), causes: Vec::new() });
            suggestion.entry.merge(entry);
            suggestion.causes.push(cause);
        }
    }
    let mut suggestions: Vec<_> = by_subject.into_values().collect();
    suggestions.sort_by_key(|it| Reverse(it.causes.iter().map(|cause| cause.findings).sum::<usize>()));
    let mut text = String::new();
    for Suggestion { entry, causes } in suggestions.iter().take(MOST_ENTRIES) {
        text.push('\n');
        for (origin, findings) in
            causes.iter().filter_map(|it| Some((it.origin()?, it.findings))).take(MOST_CAUSES_OF_AN_ENTRY)
        {
            text += &remark(&format!("{}: {origin}", counted(findings, "finding")));
        }
        if let more @ 1.. = causes.len().saturating_sub(MOST_CAUSES_OF_AN_ENTRY) {
            text += &remark(&format!("And {}.", counted(more, "smaller cause")));
        }
        text.extend(entry.lines().map(|line| format!("#{line}\n")));
    }
    if suggestions.len() > MOST_ENTRIES {
        text += "\n# The help of the other findings has entries for the smaller causes.\n";
    }
    text
}
