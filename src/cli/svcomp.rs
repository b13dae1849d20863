//! `laf-llvm svcomp`: decides a reachability task of the Competition on Software Verification.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use clap::{Args, ValueEnum};
use yaml_rust2::{Yaml, YamlLoader};

use super::limits::seconds;
use super::output::Destination;
use super::{Outcome, Refusal};
use crate::checks::Kind;
use crate::prover::{self, Strategy};
use crate::report::{Check, Report, Status};
use crate::tuning::proofs::SVCOMP_LEVELS;
use crate::{llvm, machine};

/// Tasks are often older than C99, whose `inline` would drop a body, and declare library functions as they please.
const LENIENT: [&str; 11] = [
    "-w",
    "-std=gnu11",
    "-fgnu89-inline",
    "-fno-builtin",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-pointer-types",
    "-Wno-error=incompatible-function-pointer-types",
    "-Wno-error=return-mismatch",
    "-fbracket-depth=4096",
];
const LARGEST_TASK_FILE: u64 = 1 << 16;

#[derive(Args)]
pub struct Options {
    /// A .c or .i file, or a task definition (.yml)
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// The widths of `long` and of pointers [default: the task's, or else ILP32]
    #[arg(long, value_enum, ignore_case = true)]
    data_model: Option<DataModel>,

    /// Answer UNKNOWN after this many seconds
    #[arg(long, value_name = "S", default_value = "900", value_parser = seconds)]
    timeout: Duration,

    /// More flags for clang
    #[arg(last = true, value_name = "CLANG_FLAGS")]
    clang_flags: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "UPPER")]
enum DataModel {
    Ilp32,
    Lp64,
}

/// The input files of a task definition, and its data model.
fn read_task(path: &Path) -> Result<(Vec<PathBuf>, Option<DataModel>), String> {
    if fs::metadata(path).is_ok_and(|file| file.len() > LARGEST_TASK_FILE) {
        return Err(format!("is larger than {LARGEST_TASK_FILE} bytes, so it is no task definition"));
    }
    let text = crate::text::read(path).map_err(|error| format!("cannot be read ({error}); check the path"))?;
    // A few aliases can stand for more than the memory holds.
    if text.split_whitespace().any(|word| word.trim_start_matches(['[', '{']).starts_with('&')) {
        return Err("has a YAML anchor; write its contents out".to_owned());
    }
    let documents = YamlLoader::load_from_str(&text).map_err(|error| format!("is not YAML: {error}"))?;
    let task = documents.first().unwrap_or(&Yaml::Null);
    let files = task["input_files"].as_vec().map_or(std::slice::from_ref(&task["input_files"]), Vec::as_slice);
    let files: Option<Vec<_>> = files.iter().map(|file| Some(path.with_file_name(file.as_str()?))).collect();
    let is_reachability =
        |property: &Yaml| property["property_file"].as_str().is_some_and(|file| file.contains("unreach-call"));
    if task["properties"].as_vec().is_some_and(|properties| !properties.iter().any(is_reachability)) {
        return Err("has no unreach-call property, which is the only one that is decided".to_owned());
    }
    let model = task["options"]["data_model"].as_str().map(|name| DataModel::from_str(name, true));
    let model = model.transpose().map_err(|_| "its data_model is neither ILP32 nor LP64")?;
    Ok((files.ok_or("has no `input_files`; name the C file there")?, model))
}

fn analyse(files: &[PathBuf], flags: &[String]) -> Result<Report, String> {
    let mut program = llvm::load(files, flags).map_err(|error| error.to_string())?;
    program.make_locals_unknown();
    let mut options = machine::Options::default();
    options.checks.remove(&Kind::Uninitialized);
    let strategy = Strategy {
        relations: Strategy::STANDARD.relations,
        levels: SVCOMP_LEVELS,
        budget: u64::MAX / 8,
        only: Some(Kind::Assertion),
        stops_at_witness: true,
        ..Strategy::QUICK
    };
    let analysis =
        prover::analyse(&program, &options, strategy).map_err(|error| format!("{}: {error}", files[0].display()))?;
    Ok(analysis.report(&program))
}

/// The lines that explain the verdict, and then the verdict.
fn judge(report: &Report) -> (Vec<String>, &'static str) {
    let line = |check: &Check| format!("{}: {} [{}]", check.location, check.message, check.kind);
    let assertions = || report.checks.iter().filter(|check| check.kind == Kind::Assertion);
    if let Some((check, inputs)) = assertions().find_map(|check| Some((check, check.witness.as_ref()?))) {
        return (inputs.iter().map(ToString::to_string).chain([line(check)]).collect(), "FALSE");
    }
    // A task is meant to have no undefined behaviour, so executions end there. A certain fault would hide too much.
    let is_doubt = |check: &&Check| match check.kind {
        Kind::Assertion | Kind::Incomplete => check.status.is_finding(),
        Kind::MisalignedAccess => false,
        _ => check.status == Status::Error,
    };
    let doubts: Vec<String> = report.checks.iter().filter(is_doubt).map(line).collect();
    if !doubts.is_empty() {
        return (doubts, "UNKNOWN");
    }
    let provers: std::collections::BTreeSet<&str> = assertions().filter_map(|check| check.proved_by).collect();
    (provers.iter().map(|prover| format!("proved by {prover}")).collect(), "TRUE")
}

pub fn run(options: &Options) -> Result<Outcome, Refusal> {
    let (files, model) =
        match options.file.extension().is_some_and(|extension| extension == "yml" || extension == "yaml") {
            true => read_task(&options.file).map_err(|problem| format!("{}: {problem}", options.file.display()))?,
            false => (vec![options.file.clone()], None),
        };
    let target = match options.data_model.or(model).unwrap_or(DataModel::Ilp32) {
        DataModel::Ilp32 => "--target=i686-linux-gnu",
        DataModel::Lp64 => "--target=x86_64-linux-gnu",
    };
    let flags: Vec<String> =
        LENIENT.into_iter().chain([target]).map(str::to_owned).chain(options.clang_flags.clone()).collect();
    llvm::exit_cleanly_on_crash();
    let (sender, receiver) = mpsc::channel();
    let worker =
        thread::Builder::new().stack_size(64 << 20).spawn(move || sender.send(analyse(&files, &flags)).is_ok())?;
    let (lines, verdict) = match receiver.recv_timeout(options.timeout) {
        Ok(report) => judge(&report?),
        Err(RecvTimeoutError::Timeout) => (vec!["the time is up".to_owned()], "UNKNOWN"),
        Err(RecvTimeoutError::Disconnected) => {
            std::panic::resume_unwind(worker.join().expect_err("only a panic drops the sender unused"))
        }
    };
    Destination::Standard.write(|out| {
        lines.iter().try_for_each(|line| writeln!(out, "{}", crate::report::printable(line)))?;
        writeln!(out, "{verdict}")
    })?;
    Ok(if verdict == "TRUE" { Outcome::Clean } else { Outcome::Findings })
}
