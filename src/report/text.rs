//! The report for people, in the manner of a compiler.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::io::{self, BufWriter, Write};

use anstyle::{AnsiColor, Style};

use super::source::{Excerpt, Sources};
use super::terminal::printable;
use super::{Assumption, Check, Hidden, Report, Status, counted};

const WRAP_WIDTH: usize = 100;
/// The width of line numbers, so that excerpts line up from one finding to the next.
const GUTTER: usize = 5;
/// A longer witness is shown by its start and its end.
const SHOWN_INPUTS: usize = 16;

const BOLD: Style = Style::new().bold();
const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Magenta.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();
const CARET: Style = AnsiColor::Green.on_default().bold();

impl Report {
    pub fn write_text(&self, out: &mut dyn Write, colour: bool) -> io::Result<()> {
        let page = Page { colour };
        let mut findings: Vec<&Check> = self.checks.iter().filter(|check| check.is_shown()).collect();
        findings.sort_by_key(|check| (Reverse(check.status), &check.location, check.kind));

        let mut out = BufWriter::new(out);
        let mut sources = Sources::new(&self.sources);
        let mut printed = HashSet::new();
        for check in &findings {
            let text = page.finding(check, sources.excerpt(&check.location));
            if !printed.contains(&text) {
                writeln!(out, "{text}")?;
                printed.insert(text);
            }
        }
        for unused in &self.unused_ignores {
            let place = page.paint(BOLD, &printable(&format!("{}:", unused.location)));
            writeln!(out, "{place} {} {}", page.paint(NOTE, "note:"), printable(&unused.message))?;
        }
        for line in page.assumptions(&self.assumptions) {
            writeln!(out, "{line}")?;
        }
        for note in &self.notes {
            writeln!(out, "{}", page.paragraph("note:", note))?;
        }
        writeln!(out, "{}", page.summary(self, findings.len() - printed.len()))?;
        out.flush()
    }
}

struct Page {
    colour: bool,
}

impl Page {
    fn paint(&self, style: Style, text: &str) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }

    fn finding(&self, check: &Check, excerpt: Option<Excerpt>) -> String {
        let severity = if check.status == Status::Error { ERROR } else { WARNING };
        let mut text = format!(
            "{} {} {} [{}]\n",
            self.paint(BOLD, &printable(&format!("{}:", check.location))),
            self.paint(severity, &format!("{}:", check.status.name())),
            self.paint(BOLD, &printable(&check.message)),
            check.kind
        );
        let number = format!("{:GUTTER$}", check.location.line);
        let margin = " ".repeat(number.len());
        if let Some(excerpt) = excerpt {
            text += &format!("{number} | {}\n", excerpt.text);
            if let Some(caret) = excerpt.caret {
                text += &format!("{margin} | {}{}\n", " ".repeat(caret), self.paint(CARET, "^"));
            }
        }
        for note in &check.notes {
            text += &format!("{margin} = {} {}\n", self.paint(NOTE, "note:"), printable(note));
        }
        if !check.function.is_empty() {
            text += &format!("{margin} = in `{}`\n", printable(&check.function));
        }
        for caller in check.call_stack.iter().rev() {
            let place = if caller.location.line == 0 { String::new() } else { format!(" at {}", caller.location) };
            text += &format!("{margin}   called from `{}`{}\n", printable(&caller.function), printable(&place));
        }
        if let Some(inputs) = &check.witness {
            let heading =
                if inputs.is_empty() { "a run with no input fails here" } else { "a run with this input fails here:" };
            text += &format!("{margin} = {} {heading}\n", self.paint(NOTE, "witness:"));
            let hidden = SHOWN_INPUTS / 2..inputs.len().saturating_sub(SHOWN_INPUTS / 2);
            for (index, input) in inputs.iter().enumerate() {
                if hidden.len() < 2 || !hidden.contains(&index) {
                    text += &format!("{margin}   {}\n", printable(&input.to_string()));
                } else if index == hidden.start {
                    text += &format!("{margin}   ({} more; --format json has them all)\n", hidden.len());
                }
            }
        }
        text
    }

    fn assumptions(&self, assumptions: &[Assumption]) -> Vec<String> {
        let (external, others): (BTreeSet<_>, BTreeSet<_>) =
            assumptions.iter().partition(|assumption| assumption.kind == Assumption::EXTERNAL_FUNCTION);
        let mut lines = Vec::new();
        if !external.is_empty() {
            let mut names: Vec<&str> = external.iter().map(|assumption| assumption.subject.as_str()).collect();
            names.dedup();
            lines.push(format!("functions with no body change only what their arguments reach: {}", names.join(", ")));
        }
        for Assumption { subject, message, .. } in others {
            lines.push(if message.contains(subject) { message.clone() } else { format!("{subject}: {message}") });
        }
        lines.iter().map(|line| self.paragraph("assumed:", line)).collect()
    }

    fn paragraph(&self, label: &str, text: &str) -> String {
        // Names and flags stay whole, so that they can be searched for and pasted.
        let options = textwrap::Options::new(WRAP_WIDTH)
            .subsequent_indent("  ")
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::fill(&format!("{} {}", self.paint(NOTE, label), printable(text)), options)
    }

    fn summary(&self, report: &Report, repeats: usize) -> String {
        let tally = |status, style| match report
            .checks
            .iter()
            .filter(|check| check.is_shown() && check.status == status)
            .count()
        {
            0 => counted(0, status.name()),
            count => self.paint(style, &counted(count, status.name())),
        };
        let mut hidden =
            if repeats == 0 { String::new() } else { format!(" ({} not shown)", counted(repeats, "repeat")) };
        let counts = Hidden::WAYS.map(|(way, words)| (report.count_hidden(way), words));
        if let total @ 1.. = counts.iter().map(|(count, _)| count).sum::<usize>() {
            let ways = counts.iter().filter(|(count, _)| *count > 0).map(|(count, words)| format!("{count} {words}"));
            hidden += &format!(", {total} hidden ({})", ways.collect::<Vec<_>>().join(", "));
        }
        format!(
            "{}: {}, {}{hidden}, {} proved, {} unreachable; reached {} of {} in {:.2} s",
            self.paint(BOLD, &counted(report.checks.len(), "check")),
            tally(Status::Error, ERROR),
            tally(Status::Warning, WARNING),
            report.count(Status::Proved),
            report.count(Status::Unreachable),
            report.stats.functions_reached,
            counted(report.stats.functions, "function"),
            report.stats.seconds
        )
    }
}
