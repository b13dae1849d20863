//! The options of the report, and all that happens to it between the analysis and its files.

use std::collections::BTreeSet;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use clap::{Args, ValueEnum};

use super::Refusal;
use super::limits::EarlyEnd;
use super::output::Destination;
use crate::checks::Kind;
use crate::report::{Baseline, Layout, Report, resolved};

#[derive(Args)]
pub struct Reporting {
    /// The form of the report [default: by the extension after -o, or text]
    #[arg(long, value_enum, help_heading = HEADING)]
    format: Option<Format>,

    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE", help_heading = HEADING)]
    output: Option<PathBuf>,

    /// Write the report to this file too, in the form that its extension names; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "emit", help_heading = HEADING)]
    also_write: Vec<PathBuf>,

    /// An earlier JSON report: only findings that it does not have count
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    baseline: Option<PathBuf>,

    /// Hide the findings in a file, a folder or a glob, which is still analysed; may be repeated
    #[arg(long, value_name = "PATH", help_heading = HEADING)]
    exclude: Vec<PathBuf>,

    /// How many findings the text report tells in full
    #[arg(long, value_name = "N|all", default_value = "20", value_parser = count_or_all, help_heading = HEADING)]
    max_findings: usize,

    /// Exit with 1 if fewer of the linked functions are reached
    #[arg(long, value_name = "PERCENT", value_parser = percentage, help_heading = HEADING)]
    min_reach: Option<f64>,

    /// The folder that paths in SARIF and in fingerprints start from [default: the git checkout, or this folder]
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    source_root: Option<PathBuf>,
}

const HEADING: &str = "The report";

fn count_or_all(text: &str) -> Result<usize, &'static str> {
    if text == "all" { Ok(usize::MAX) } else { text.parse().map_err(|_| "expected a number, or `all`") }
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|number| (0.0..=100.0).contains(number)).ok_or("expected a number from 0 to 100")
}

/// In seconds since 1970. A reproducible build states it.
fn date() -> u64 {
    let stated = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.trim().parse().ok());
    stated.unwrap_or_else(|| UNIX_EPOCH.elapsed().unwrap_or_default().as_secs())
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
    Html,
}

impl Format {
    fn of(path: &Path) -> Option<Format> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let endings = [
            (".txt", Format::Text),
            (".sarif", Format::Sarif),
            (".sarif.json", Format::Sarif),
            (".json", Format::Json),
            (".html", Format::Html),
        ];
        endings.into_iter().find(|(ending, _)| name.ends_with(ending)).map(|(_, format)| format)
    }
}

impl Reporting {
    fn format(&self) -> Format {
        self.format.or_else(|| Format::of(self.output.as_ref()?)).unwrap_or(Format::Text)
    }

    /// Whether a report shows the values of variables.
    pub fn needs_values(&self) -> bool {
        self.format() == Format::Html || self.also_write.iter().any(|path| Format::of(path) == Some(Format::Html))
    }
}

/// Made before the analysis, so that what is wrong with these options is told at once.
pub struct Delivery<'a> {
    options: &'a Reporting,
    /// The first is the one that `-o` names.
    outputs: Vec<(Format, Destination<'a>)>,
    baseline: Option<Baseline>,
    root: PathBuf,
}

impl<'a> Delivery<'a> {
    pub fn new(options: &'a Reporting) -> Result<Delivery<'a>, Refusal> {
        let mut outputs = vec![(options.format(), Destination::new(options.output.as_deref(), &[])?)];
        for path in &options.also_write {
            let unknown = || format!("{}: its name must end in .txt, .json, .sarif or .html", path.display());
            if outputs.iter().any(|(_, earlier)| earlier.is(path)) {
                return Err(format!("{}: is named for two reports; give each its own file", path.display()).into());
            }
            outputs.push((Format::of(path).ok_or_else(unknown)?, Destination::new(Some(path), &[])?));
        }
        let baseline = options.baseline.as_deref().map(|path| read_baseline(path, &outputs)).transpose()?.flatten();
        let root = match &options.source_root {
            Some(root) if !root.is_dir() => {
                return Err(format!("{}: is no folder (--source-root)", root.display()).into());
            }
            Some(root) => resolved(root),
            None => {
                let here = resolved(Path::new("."));
                here.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&here).to_owned()
            }
        };
        Ok(Delivery { options, outputs, baseline, root })
    }

    /// Refuses to write over any of these.
    pub fn spare(&self, inputs: &[PathBuf]) -> Result<(), Refusal> {
        self.outputs.iter().try_for_each(|(_, destination)| destination.spare(inputs))
    }

    /// Takes out of the outputs the whole baselines that a partial report would replace. Any JSON report may be one, but
    /// a job with a limit expects its report, so there only the one that `--baseline` names counts.
    fn withhold_baselines(&mut self, end: EarlyEnd) -> Vec<&'a Path> {
        let is_whole = |path: &Path| {
            path.is_file()
                && crate::text::read(path).is_ok_and(|text| Baseline::parse(&text).is_ok_and(|it| !it.is_partial()))
        };
        let mut kept = Vec::new();
        self.outputs.retain(|(format, destination)| {
            let (Format::Json, &Destination::File(path)) = (format, destination) else { return true };
            let is_named = self.options.baseline.as_ref().is_some_and(|baseline| destination.is(baseline));
            let is_kept = (is_named || end == EarlyEnd::Interrupt) && is_whole(path);
            kept.extend(is_kept.then_some(path));
            !is_kept
        });
        kept
    }

    /// `sought` are the kinds that were checked. What was `emitted` takes the place of the report.
    pub fn deliver(
        mut self,
        mut report: Report,
        sought: &BTreeSet<Kind>,
        emitted: Option<&str>,
        early_end: Option<EarlyEnd>,
    ) -> Result<Report, Refusal> {
        // Bitcode names its sources only now.
        self.spare(&report.sources.values().cloned().collect::<Vec<_>>())?;
        let kept = early_end.map_or(Vec::new(), |end| self.withhold_baselines(end));
        (report.root, report.date) = (self.root, date());
        report.note_kinds_not_checked(sought);
        report.take_fingerprints();
        report.apply_ignores(sought);
        self.options.exclude.iter().for_each(|pattern| report.exclude(pattern));
        self.baseline.iter().for_each(|baseline| baseline.apply(&mut report));
        report.note_hidden_stops();
        self.options.min_reach.into_iter().for_each(|percent| report.require_reach(percent));

        let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let is_unseen = self.outputs.iter().all(|(_, destination)| matches!(destination, Destination::File(_)));
        for (format, destination) in self.outputs {
            let colour =
                wants_colour && matches!(destination, Destination::Standard) && std::io::stdout().is_terminal();
            destination.write(|out| match (emitted, format) {
                (Some(emitted), _) => out.write_all(emitted.as_bytes()),
                (None, Format::Text) => {
                    report.write_text(out, Layout { colour, most_findings: self.options.max_findings })
                }
                (None, Format::Json) => report.write_json(out),
                (None, Format::Sarif) => report.write_sarif(out),
                (None, Format::Html) => report.write_html(out),
            })?;
        }
        if is_unseen {
            // The files have it too, so a line that cannot be written is no loss.
            let _ = writeln!(std::io::stderr(), "laf-llvm: {}", report.summary_line());
        }
        if let Some(path) = kept.first() {
            let way_out = "run again to the end, or write the partial report to another file";
            return Err(format!("{}: is kept as it was, since this run ended early; {way_out}", path.display()).into());
        }
        Ok(report)
    }
}

/// `None` if this run records it for the first time.
fn read_baseline(path: &Path, outputs: &[(Format, Destination<'_>)]) -> Result<Option<Baseline>, Refusal> {
    let name = path.display();
    let is_recorded = match outputs.iter().find(|(_, destination)| destination.is(path)) {
        Some((Format::Json, _)) => true,
        Some(_) => return Err(format!("{name}: is the baseline, which only a JSON report may replace").into()),
        None => false,
    };
    let parsed = match crate::text::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Err("no such file".to_owned()),
        Err(error) => Err(format!("cannot be read ({error})")),
        Ok(text) => Baseline::parse(&text),
    };
    match parsed {
        Ok(baseline) => Ok(Some(baseline)),
        Err(_) if is_recorded => Ok(None),
        Err(cause) => Err(format!("{name}: {cause}; `--format json -o {name}` records a baseline").into()),
    }
}
