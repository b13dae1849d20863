//! The command line.

mod analyse;
mod bug;
mod build;
mod entries;
mod eval;
mod explain;
mod generate;
mod init;
mod limits;
mod machine;
mod options;
mod output;
mod reporting;
mod reproducers;
mod settings;
mod signals;
mod subjects;
mod svcomp;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::report::{Report, printable};
use crate::{shutdown, solver};

/// Nothing was analysed.
const REFUSED: u8 = 2;

/// Why a command did nothing. It names the file, the cause and the way out.
type Refusal = Box<dyn std::error::Error>;

/// What a command that ran has found.
#[derive(Clone, Copy)]
enum Outcome {
    Clean = 0,
    Findings = 1,
}

impl Outcome {
    fn of(report: Report) -> Outcome {
        if report.fails() { Outcome::Findings } else { Outcome::Clean }
    }
}

#[derive(Parser)]
#[command(
    name = "laf-llvm",
    version,
    about,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    after_help = "Exit code: 0 if every check is proved or unreachable, 1 if there is a finding or --min-reach is missed, \
                  2 if nothing was analysed, 101 on a bug in laf-llvm."
)]
struct Arguments {
    #[command(flatten)]
    inputs: options::Inputs,

    #[command(flatten)]
    analyse: options::Options,

    /// Say what is done, such as which compiler flags are dropped
    #[arg(short, long, global = true, help_heading = None)]
    verbose: bool,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run a make, CMake or ninja build unchanged, and analyse each image that it links
    Build(Box<build::Arguments>),
    /// Analyse a build or some files, and draft a commented laf.toml from that first run
    Init(Box<init::Arguments>),
    /// Say what a kind of finding means, with a faulty and a fixed example
    Explain(explain::Options),
    /// Evaluate a LAF term or a While program under one domain
    Eval(eval::Options),
    /// Decide an SV-COMP reachability task: the last line is TRUE, FALSE or UNKNOWN
    Svcomp(svcomp::Options),
    /// Write laf.h, the CMake or make helper, the clang plugin, the manual page or shell completions
    Generate(generate::Options),
    #[command(name = solver::WORKER_ARGUMENT, hide = true)]
    Worker,
}

/// Runs `laf-llvm` with the arguments of this process, and returns its exit code.
///
/// It installs a logger, a panic hook and handlers for fatal signals, so it is meant to be all that a `main` does.
pub fn run() -> ExitCode {
    bug::reporting_panics(|| {
        let result = run_command();
        shutdown::halt_if_requested();
        match result {
            Ok(outcome) => ExitCode::from(outcome as u8),
            Err(refusal) => {
                // With no standard error there is nowhere left to complain.
                let _ = writeln!(std::io::stderr(), "laf-llvm: error: {}", harmless(&refusal.to_string()));
                ExitCode::from(REFUSED)
            }
        }
    })
}

/// A message of several lines may name a file or, through clang's messages, quote a source.
fn harmless(message: &str) -> String {
    Vec::from_iter(message.lines().map(|line| printable(&line.replace('\t', " ")))).join("\n")
}

fn run_command() -> Result<Outcome, Refusal> {
    let (matches, environment) = settings::matches(Arguments::command(), std::env::args_os().collect())?;
    let mut arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match &mut arguments.command {
        Some(Command::Build(build)) => build.options.machine.environment = environment,
        _ => arguments.analyse.machine.environment = environment,
    }
    let level = if arguments.verbose { "info" } else { "warn" };
    let _ = env_logger::Builder::from_env(env_logger::Env::new().filter_or("LAF_LOG", level))
        .format(|out, record| {
            writeln!(out, "[{:5} {}] {}", record.level(), record.target(), harmless(&record.args().to_string()))
        })
        .try_init();
    if !matches!(arguments.command, Some(Command::Worker)) {
        signals::install()?;
    }
    match &arguments.command {
        Some(Command::Build(arguments)) => build::run(arguments).map(Outcome::of),
        Some(Command::Init(arguments)) => {
            let (name, matches) = matches.subcommand().expect("a subcommand was given");
            let command = Arguments::command();
            init::run(arguments, command.find_subcommand(name).expect("it is defined"), matches).map(Outcome::of)
        }
        Some(Command::Explain(options)) => explain::run(options),
        Some(Command::Eval(options)) => eval::run(options),
        Some(Command::Svcomp(options)) => svcomp::run(options),
        Some(Command::Generate(options)) => generate::run(options, Arguments::command()),
        Some(Command::Worker) => solver::serve().map(|()| Outcome::Clean).map_err(Into::into),
        None => analyse::run(&arguments.inputs, &arguments.analyse).map(Outcome::of),
    }
}
