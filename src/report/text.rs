//! The report for people, in the manner of a compiler.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, BufWriter, Write};

use anstyle::{AnsiColor, Style};

use super::source::{Excerpt, Sources};
use super::terminal::printable;
use super::triage::{Finding, Triage};
use super::{Assumption, Check, Hidden, Location, Reason, Report, Status, Unreached, counted};

const WRAP_WIDTH: usize = 100;
/// The width of line numbers, so that excerpts line up from one finding to the next.
const GUTTER: usize = 5;
/// A longer witness is shown by its start and its end.
const SHOWN_INPUTS: usize = 16;
/// How many stretches of unreached code are told one by one, and how many functions are named.
const SHOWN_STRETCHES: usize = 5;
const SHOWN_FUNCTIONS: usize = 8;
/// A report with more findings than this starts with so many, a line each. With the causes, they fit a small terminal.
const SHORTLIST: usize = 6;
const SHOWN_CAUSES: usize = 5;

const BOLD: Style = Style::new().bold();
const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Magenta.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();
const CARET: Style = AnsiColor::Green.on_default().bold();

#[derive(Clone, Copy)]
pub struct Layout {
    pub colour: bool,
    /// How many are told in full.
    pub most_findings: usize,
}

impl Report {
    pub fn write_text(&self, out: &mut dyn Write, layout: Layout) -> io::Result<()> {
        let (page, triage) = (Page { colour: layout.colour }, self.triage());
        let mut out = BufWriter::new(out);
        write!(out, "{}{}", page.shortlist(&triage), page.largest_causes(&triage))?;
        let (shown, rest) = triage.findings.split_at(triage.findings.len().min(layout.most_findings));
        let (mut sources, mut told) = (Sources::new(self), HashMap::new());
        for finding in by_cause(shown) {
            let check = finding.lead();
            let excerpt = page.excerpt(check, sources.excerpt(&check.location));
            let sharers = finding.cause.map_or(0, |cause| triage.causes[cause].findings - 1);
            let explanation = page.explanation(finding, told.get(&finding.cause).copied(), sharers);
            told.entry(finding.cause).or_insert(&check.location);
            writeln!(out, "{}{excerpt}{explanation}{}", page.headline(check), page.circumstances(check))?;
        }
        if !rest.is_empty() {
            let count = counted(rest.len(), "more finding");
            let text = format!("{count}; `--max-findings all` prints them, and `-o report.html` lets you filter them");
            writeln!(out, "{}", page.paragraph("not shown:", &text))?;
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
        writeln!(out, "{}", page.summary(self, &triage))?;
        out.flush()
    }

    /// The last line of the text.
    pub fn summary_line(&self) -> String {
        Page { colour: false }.summary(self, &self.triage())
    }
}

/// Within a priority, those with one cause stand together.
fn by_cause<'t, 'a>(findings: &'t [Finding<'a>]) -> Vec<&'t Finding<'a>> {
    let mut groups = indexmap::IndexMap::<_, Vec<_>>::new();
    findings.iter().for_each(|it| groups.entry((it.lead().priority(), it.cause)).or_default().push(it));
    groups.into_values().flatten().collect()
}

struct Page {
    colour: bool,
}

impl Page {
    fn paint(&self, style: Style, text: &str) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }

    fn shortlist(&self, triage: &Triage<'_>) -> String {
        if triage.findings.len() <= SHORTLIST {
            return String::new();
        }
        let heading = format!("Look at these first, of {}:", counted(triage.findings.len(), "finding"));
        let line = |finding: &Finding<'_>| {
            let Check { location, message, .. } = finding.lead();
            format!("  {}  {}\n", self.paint(BOLD, &printable(&location.to_string())), printable(message))
        };
        let lines: String = triage.findings[..SHORTLIST].iter().map(line).collect();
        format!("{}\n{lines}\n", self.paint(NOTE, &heading))
    }

    /// Nothing if each finding has a cause of its own.
    fn largest_causes(&self, triage: &Triage<'_>) -> String {
        if triage.causes.len() == triage.findings.len() {
            return String::new();
        }
        let heading = match triage.causes.len() {
            ..=SHOWN_CAUSES => "Causes, by their number of findings:".to_owned(),
            count => format!("The {SHOWN_CAUSES} largest of {count} causes, by their number of findings:"),
        };
        let mut text = format!("{}\n", self.paint(NOTE, &heading));
        for cause in triage.causes.iter().take(SHOWN_CAUSES) {
            let (place, message) = cause.place_and_message();
            let place = if place.line == 0 { String::new() } else { format!("{place}  ") };
            let count = self.paint(BOLD, &format!("{:GUTTER$}", cause.findings));
            text += &format!("{count}  {}\n", printable(&format!("{place}{message}")));
            text += &format!("{:GUTTER$}  remedy: {}\n", "", printable(&cause.example.advice()));
        }
        text + "\n"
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

    /// The first finding of a cause tells it, with how many `sharers` it has. The others point to where it was `told`.
    fn explanation(&self, finding: &Finding<'_>, told: Option<&Location>, sharers: usize) -> String {
        let check = finding.lead();
        let other = |other: &Check| ("also:", format!("{} [{}]", other.message, other.kind));
        let mut lines: Vec<_> = finding.others().into_iter().map(other).collect();
        lines.extend(finding.notes().into_iter().map(|note| ("note:", note.clone())));
        let first = lines.len();
        lines.extend(check.origins.iter().map(|origin| ("from:", origin.to_string())));
        if let Some(told) = told {
            lines[first].1 = format!("the same cause as {told}");
        } else if sharers > 0 {
            lines[first].1 += &format!(" (the cause of {} too)", counted(sharers, "other finding"));
        }
        let mut remedy = if told.is_none() { check.remedy_lines() } else { Vec::new() }.into_iter();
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

    fn summary(&self, report: &Report, triage: &Triage<'_>) -> String {
        let tally = |status, style| match report
            .checks
            .iter()
            .filter(|check| check.is_shown() && check.status == status)
            .count()
        {
            0 => counted(0, status.name()),
            count => self.paint(style, &counted(count, status.name())),
        };
        let mut hidden = String::new();
        let counts = Hidden::WAYS.map(|(way, words)| (report.count_hidden(way), words));
        if let total @ 1.. = counts.iter().map(|(count, _)| count).sum::<usize>() {
            let ways = counts.iter().filter(|(count, _)| *count > 0).map(|(count, words)| format!("{count} {words}"));
            hidden += &format!(", {total} hidden ({})", ways.collect::<Vec<_>>().join(", "));
        }
        format!(
            "{}; {}: {}, {}{hidden}, {} proved, {} unreachable; reached {} of {} in {:.2} s",
            self.paint(BOLD, &report.verdict(triage)),
            counted(report.checks.len(), "check"),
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
