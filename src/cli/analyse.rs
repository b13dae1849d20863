//! The main command: load, analyse, report.

use std::io::IsTerminal;
use std::time::Instant;

use super::options::{Emit, Format, Options};
use super::output::Destination;
use super::{Outcome, Refusal};
use crate::report::printable;
use crate::{llvm, translate};

pub fn run(options: &Options) -> Result<Outcome, Refusal> {
    let started = Instant::now();
    let destination = Destination::new(options.output.as_deref(), &options.inputs)?;
    llvm::exit_cleanly_on_crash();
    let program = llvm::load(&options.inputs, &options.clang_flags)?;
    log::debug!("loaded in {:.3} s", started.elapsed().as_secs_f64());
    let analysis = translate::analyse(&program, &options.for_analysis()).map_err(|error| {
        let others = if options.inputs.len() > 1 { " and the other inputs" } else { "" };
        format!("{}{others}: {error}", options.inputs[0].display())
    })?;
    let mut report = analysis.report(&program);
    report.stats.seconds = started.elapsed().as_secs_f64();

    let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let colour = wants_colour && options.output.is_none() && std::io::stdout().is_terminal();
    destination.write(|out| match (options.emit, options.format) {
        (Some(Emit::Laf), _) => write!(out, "{}", analysis.term.as_deref().unwrap_or_default()),
        (Some(Emit::Values), _) => {
            analysis.variable_values(&program).iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
        }
        (None, Format::Text) => report.write_text(out, colour),
        (None, Format::Json) => report.write_json(out),
    })?;
    Ok(if report.has_findings() { Outcome::Findings } else { Outcome::Clean })
}
