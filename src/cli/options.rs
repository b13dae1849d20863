//! The options of an analysis.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::reporting::Reporting;
use super::settings;
use crate::domains::Limit;
use crate::prover::{Form, Strategy};
use crate::report::Kind;
use crate::translate;

#[derive(Args)]
pub struct Inputs {
    /// Bitcode (.bc), archives of it, textual IR (.ll), C (.c, .i) or a compile_commands.json, to link into one program
    #[arg(value_name = "INPUT", required = true)]
    pub files: Vec<PathBuf>,

    /// Flags for compiling the C inputs
    #[arg(last = true, value_name = "CLANG_FLAGS")]
    pub clang_flags: Vec<String>,
}

#[derive(Args)]
pub struct Options {
    /// The function to start at; may be repeated
    #[arg(long, value_name = "NAME", default_value = "main")]
    entry: Vec<String>,

    /// Start at every exported function, with unknown arguments and unknown mutable globals
    #[arg(long, conflicts_with = "entry")]
    library: bool,

    /// Addresses of device registers, such as 0x40000000-0x400fffff; may be repeated
    #[arg(long, value_name = "FIRST-LAST", value_parser = address_range)]
    mmio: Vec<RangeInclusive<u64>>,

    /// Report only these kinds, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    checks: Vec<Kind>,

    /// Do not report these kinds
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    no_checks: Vec<Kind>,

    /// How many definitions back a condition is propagated
    #[arg(long, value_name = "N|unlimited", default_value_t = Limit::UNLIMITED)]
    propagation: Limit,

    /// How hard to try
    #[arg(long, value_enum, default_value_t)]
    effort: Effort,

    /// The solver for checks that the domains leave open
    #[arg(long, value_enum, default_value_t)]
    solver: Solver,

    /// What a volatile read gives
    #[arg(long, value_enum, default_value_t)]
    volatile: Volatile,

    /// Print an intermediate form in place of the report
    #[arg(long, value_enum, value_name = "FORM", conflicts_with = "format")]
    pub emit: Option<Form>,

    /// Write a C file for each witness into this folder, which supplies its inputs
    #[arg(long, value_name = "DIR", conflicts_with = "emit")]
    pub reproducers: Option<PathBuf>,

    #[command(flatten)]
    settings: settings::Choice,

    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Effort {
    /// Rewriting and constraint propagation, with no solver
    Quick,
    /// Also the solver and the search for witnesses, for a few seconds at most
    #[default]
    Standard,
    /// The same, for some minutes
    Thorough,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Solver {
    /// No solver, and no witnesses
    Off,
    /// First-order formulas, then Horn clauses
    #[default]
    Auto,
    /// First-order formulas only
    Smt,
    /// Horn clauses only
    Horn,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Volatile {
    /// Any value
    #[default]
    Unknown,
}

fn address_range(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let address = |text: &str| match text.trim().to_ascii_lowercase().replace('_', "") {
        text if text.starts_with("0x") => u64::from_str_radix(&text[2..], 16).ok(),
        text => text.parse().ok(),
    };
    match text.split_once('-').and_then(|(first, last)| Some(address(first)?..=address(last)?)) {
        None => Err("expected two addresses, such as 0x40000000-0x400fffff"),
        Some(range) if range.is_empty() => Err("the first address is above the last"),
        Some(range) => Ok(range),
    }
}

impl Options {
    pub fn strategy(&self) -> Strategy {
        let preset = match (self.solver, self.effort) {
            (Solver::Off, _) | (_, Effort::Quick) => Strategy::QUICK,
            (_, Effort::Standard) => Strategy::STANDARD,
            (_, Effort::Thorough) => Strategy::THOROUGH,
        };
        Strategy { first_order: self.solver != Solver::Horn, horn: self.solver != Solver::Smt, ..preset }
    }

    pub fn for_analysis(&self) -> translate::Options {
        let Volatile::Unknown = self.volatile;
        // What makes the other verdicts doubtful is reported unless it is switched off by name.
        let is_chosen = |kind: &Kind| self.checks.is_empty() || self.checks.contains(kind) || *kind == Kind::Incomplete;
        translate::Options {
            entries: self.entry.clone(),
            library: self.library,
            propagation: self.propagation,
            mmio: self.mmio.clone(),
            checks: Kind::ALL.into_iter().filter(|kind| is_chosen(kind) && !self.no_checks.contains(kind)).collect(),
            ..translate::Options::default()
        }
    }
}
