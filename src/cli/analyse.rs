//! The main command: load, analyse, report.

use std::path::PathBuf;
use std::time::Instant;

use super::limits::{READING, Watch};
use super::machine::with_link;
use super::options::{Inputs, Options, Switch};
use super::reporting::Delivery;
use super::reproducers::Reproducers;
use super::{Refusal, entries, signals, subjects};
use crate::capture::{self, Artifacts, Subject, Wanted};
use crate::ir::Program;
use crate::platform::Description;
use crate::report::Report;
use crate::{llvm, platform, prover};

pub fn run(inputs: &Inputs, options: &Options) -> Result<Report, Refusal> {
    let started = Instant::now();
    let delivery = Delivery::new(&options.reporting)?;
    llvm::exit_cleanly_on_crash();
    let settings = options.for_analysis();
    let wanted = if settings.library { Wanted::Everything } else { Wanted::For(&settings.entries) };
    let watch = options.limits.watch()?;
    let is_compiled_here = |file: &&PathBuf| {
        let extension = file.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        ["c", "i", "cc", "cpp", "cxx", "json"].contains(&extension)
    };
    let compiled = inputs.files.iter().find(|file| !is_compiled_here(file));
    if let Some((kind, file)) = settings.checks.iter().find(|kind| !kind.is_default()).zip(compiled) {
        let way_out = "give its source, or use `laf-llvm build`";
        return Err(format!("{}: bitcode alone cannot show `{kind}`; {way_out}", file.display()).into());
    }
    let subject = capture::from_inputs(&inputs.files, &options.clang_flags(&inputs.clang_flags), wanted)?;
    report_on(vec![subject], options, delivery, started, watch)
}

/// Writes one report on all the subjects.
pub fn report_on(
    subjects: Vec<Subject>,
    options: &Options,
    delivery: Delivery<'_>,
    started: Instant,
    watch: Watch,
) -> Result<Report, Refusal> {
    // A build or a compile_commands.json names more inputs.
    delivery.spare(&subjects.iter().flat_map(Subject::files).chain(options.machine.files()).collect::<Vec<_>>())?;
    let settings = options.for_analysis();
    let description = options.machine.description()?;
    let mut emitted = String::new();
    let mut reproducers = options.reproducers.as_deref().map(Reproducers::new).transpose()?;
    let mut report = subjects::report(subjects, &settings, |program, artifacts| {
        signals::report_on_interrupt();
        let report = analyse(program, artifacts, &description, options, &mut emitted, reproducers.as_mut());
        settings.budget.begin(READING);
        report
    })?;
    drop(watch);
    entries::note_unused(&mut report, &description.environment);
    report.stats.seconds = started.elapsed().as_secs_f64();
    let emitted = options.emit.map(|_| emitted.as_str());
    let delivered = delivery.deliver(report, &settings.checks, emitted, options.limits.early_end());
    options.limits.print_stats();
    delivered
}

/// Analyses one program, and adds to `emitted` what `--emit` asks for.
fn analyse(
    program: &mut Program,
    artifacts: &Artifacts,
    description: &Description,
    options: &Options,
    emitted: &mut String,
    reproducers: Option<&mut Reproducers>,
) -> Result<Report, Refusal> {
    for file in artifacts.elf.iter().chain(&artifacts.linker_scripts) {
        log::info!("of the link: {}", file.display());
    }
    if options.member_bounds == Switch::Off {
        program.drop_member_bounds();
    }
    platform::attach(program, &with_link(description, artifacts))?;
    if let Some(form) = options.emit {
        let (analysis, text) = prover::emit(program, &options.for_analysis(), form)?;
        emitted.push_str(&text);
        return Ok(analysis.report(program));
    }
    let analysis = prover::analyse(program, &options.for_analysis(), options.strategy())?;
    options.limits.budget.begin("reporting");
    reproducers.map(|reproducers| reproducers.write(program, &analysis)).transpose()?;
    Ok(if options.reporting.needs_values() { analysis.annotated_report(program) } else { analysis.report(program) })
}
