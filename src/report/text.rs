//! The report for people, in the manner of a compiler.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, BufWriter, Write};

use anstyle::{AnsiColor, Style};

use super::source::{Excerpt, Sources};
use super::terminal::printable;
use super::{Assumption, Check, Hidden, Reason, Report, Status, Unreached, counted};

const WRAP_WIDTH: usize = 100;
/// The width of line numbers, so that excerpts line up from one finding to the next.
const GUTTER: usize = 5;
/// A longer witness is shown by its start and its end.
const SHOWN_INPUTS: usize = 16;
/// How many stretches of unreached code are told one by one, and how many functions are named.
const SHOWN_STRETCHES: usize = 5;
const SHOWN_FUNCTIONS: usize = 8;

const BOLD: Style = Style::new().bold();
const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Magenta.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();
const CARET: Style = AnsiColor::Green.on_default().bold();

impl Report {
    pub fn write_text(&self, out: &mut dyn Write, colour: bool) -> io::Result<()> {
        let page = Page { colour };
        let mut out = BufWriter::new(out);
        let mut sources = Sources::new(self);
        let (mut printed, mut repeats) = (HashSet::new(), 0);
        for mut group in self.groups() {
            let count = group.len();
            group.retain(|check| printed.insert((page.headline(check), page.circumstances(check), &check.notes)));
            repeats += count - group.len();
            for (index, check) in group.iter().enumerate() {
                let excerpt = page.excerpt(check, sources.excerpt(&check.location));
                let causes = page.causes(check, index, &group);
                writeln!(out, "{}{excerpt}{causes}{}", page.headline(check), page.circumstances(check))?;
            }
        }
        for line in unreached_lines(&self.unreached) {
            writeln!(out, "{}", page.paragraph("unreached:", &line))?;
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
        writeln!(out, "{}", page.summary(self, repeats))?;
        out.flush()
    }

    /// The last line of the text.
    pub fn summary_line(&self) -> String {
        Page { colour: false }.summary(self, 0)
    }
}

struct Page {
    colour: bool,
}

impl Page {
    fn paint(&self, style: Style, text: &str) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }

    fn headline(&self, check: &Check) -> String {
        let severity = if check.status == Status::Error { ERROR } else { WARNING };
        format!(
            "{} {} {} [{}]\n",
            self.paint(BOLD, &printable(&format!("{}:", check.location))),
            self.paint(severity, &format!("{}:", check.status.name())),
            self.paint(BOLD, &printable(&check.message)),
            check.kind
        )
    }

    fn excerpt(&self, check: &Check, excerpt: Option<Excerpt>) -> String {
        let (mut text, number, margin) = (String::new(), format!("{:GUTTER$}", check.location.line), margin(check));
        if let Some(excerpt) = excerpt {
            text += &format!("{number} | {}\n", excerpt.text);
            if let Some(caret) = excerpt.caret {
                text += &format!("{margin} | {}{}\n", " ".repeat(caret), self.paint(CARET, "^"));
            }
        }
        text
    }

    /// The first of a group tells its cause, and the others point to it.
    fn causes(&self, check: &Check, index: usize, group: &[&Check]) -> String {
        let mut lines: Vec<_> = check.notes.iter().map(|note| ("note:", note.clone())).collect();
        let first = lines.len();
        lines.extend(check.origins.iter().map(|origin| ("from:", origin.to_string())));
        if index > 0 {
            lines[first].1 = format!("the same cause as {}", group[0].location);
        } else if group.len() > 1 {
            lines[first].1 += &format!(" (the cause of {} below too)", counted(group.len() - 1, "finding"));
        }
        let mut remedy = if index == 0 { check.remedy_lines() } else { Vec::new() }.into_iter();
        lines.extend(remedy.next().map(|advice| ("help:", advice)));
        let line = |(label, text): &(&str, String)| {
            format!("{} = {} {}\n", margin(check), self.paint(NOTE, label), printable(text))
        };
        // An entry has no mark in the margin, so that it can be pasted.
        let entry = remedy.map(|text| format!("{}     {}\n", margin(check), printable(&text)));
        lines.iter().map(line).chain(entry).collect()
    }

    /// The calls that lead to a finding, and its witness.
    fn circumstances(&self, check: &Check) -> String {
        let (mut text, margin) = (String::new(), margin(check));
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
        let left_out = match report.kinds_not_checked.len() {
            0 => String::new(),
            count => format!("; {} not checked", counted(count, "kind")),
        };
        format!(
            "{}: {}, {}{hidden}, {} proved, {} unreachable{left_out}; reached {} of {} in {:.2} s",
            self.paint(BOLD, &counted(report.checks.len(), "check")),
            tally(Status::Error, ERROR),
            tally(Status::Warning, WARNING),
            report.count(Status::Proved),
            report.count(Status::Unreachable),
            report.stats.functions_reached,
            counted(report.stats.functions_linked, "function"),
            report.stats.seconds
        )
    }
}

fn margin(check: &Check) -> String {
    " ".repeat(format!("{:GUTTER$}", check.location.line).len())
}

/// A code base has much that is unreached, so the text tells only the start of it.
fn unreached_lines(all: &[Unreached]) -> Vec<String> {
    let mut stretches: Vec<_> = all.iter().filter(|code| code.reason <= Reason::Condition).collect();
    stretches.sort_by_key(|code| code.reason);
    let line = |code: &&Unreached| {
        let last = code.lines.last().filter(|_| code.lines.len() > 1).map_or(String::new(), |last| format!("-{last}"));
        format!("{}{last} in `{}`: {}", code.location, code.function, code.message)
    };
    let mut lines: Vec<_> = stretches.iter().take(SHOWN_STRETCHES).map(line).collect();
    if let more @ 1.. = stretches.len() - lines.len() {
        lines.push(format!("{}, which the JSON and HTML reports list", counted(more, "more place")));
    }
    let headings = [
        (Reason::AddressOnly, "functions that only pointers lead to, and no call through one is reached"),
        (Reason::NeverCalled, "functions that nothing calls (--entry starts at one)"),
        (Reason::Callers, "functions that only unreached code calls"),
    ];
    for (reason, heading) in headings {
        let names: BTreeSet<_> = all.iter().filter(|code| code.reason == reason).map(|code| &*code.function).collect();
        let shown = names.iter().take(SHOWN_FUNCTIONS).copied().collect::<Vec<_>>().join(", ");
        match names.len().saturating_sub(SHOWN_FUNCTIONS) {
            _ if names.is_empty() => {}
            0 => lines.push(format!("{heading}: {shown}")),
            more => lines.push(format!("{heading}: {shown} and {more} more")),
        }
    }
    lines
}
