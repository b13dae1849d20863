//! The options of an analysis.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::limits::Limits;
use super::machine::Machine;
use super::reporting::Reporting;
use super::settings;
use crate::checks::Kind;
use crate::domains::Limit;
use crate::machine;
use crate::prover::{Form, Strategy};
use crate::tuning::stages::Schedule;

#[derive(Args)]
pub struct Inputs {
    /// Bitcode (.bc), archives of it, textual IR (.ll), C (.c, .i) or a compile_commands.json, to link into one program; `-` is standard input
    #[arg(value_name = "INPUT", required = true)]
    pub files: Vec<PathBuf>,

    /// Flags for compiling the C inputs
    #[arg(last = true, value_name = "CLANG_FLAGS")]
    pub clang_flags: Vec<String>,
}

#[derive(Args)]
pub struct Options {
    /// The function to start at; may be repeated [default: the reset handler, or main]
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,

    /// Start at every exported function, or at each --entry, with any valid arguments and unknown mutable globals
    #[arg(long)]
    library: bool,

    /// Report only these kinds, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    checks: Vec<Kind>,

    /// Also report these kinds, which are off by default
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    also_checks: Vec<Kind>,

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

    /// Whether a pointer made from an array member must stay within it
    #[arg(long, value_enum, default_value_t)]
    pub member_bounds: Switch,

    /// Print an intermediate form in place of the report
    #[arg(long, value_enum, value_name = "FORM", conflicts_with = "format")]
    pub emit: Option<Form>,

    /// Write a C file for each witness into this folder, which supplies its inputs
    #[arg(long, value_name = "DIR", conflicts_with = "emit")]
    pub reproducers: Option<PathBuf>,

    #[command(flatten)]
    pub limits: Limits,

    #[command(flatten)]
    settings: settings::Choice,

    #[command(flatten)]
    pub reporting: Reporting,

    #[command(flatten)]
    pub machine: Machine,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Effort {
    /// Rewriting and constraint propagation, with no solver
    Quick,
    /// Also relations, finer loops, the solver and the search for witnesses, for a few seconds at most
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
    /// What the program or its interrupt handlers wrote, where nothing else can write
    #[default]
    Auto,
    /// Any value
    Unknown,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Switch {
    #[default]
    On,
    Off,
}

impl Options {
    pub fn strategy(&self) -> Strategy {
        let preset = match self.effort {
            Effort::Quick => Strategy::QUICK,
            Effort::Standard => Strategy::STANDARD,
            Effort::Thorough => Strategy::THOROUGH,
        };
        let levels = if self.solver == Solver::Off { 0 } else { preset.levels };
        Strategy { levels, first_order: self.solver != Solver::Horn, horn: self.solver != Solver::Smt, ..preset }
    }

    /// The user's flags for clang, and those that the chosen kinds need.
    pub fn clang_flags(&self, own: &[String]) -> Vec<String> {
        own.iter().cloned().chain(self.for_analysis().checks.into_iter().flat_map(Kind::clang_flags)).collect()
    }

    pub fn for_analysis(&self) -> machine::Options {
        // What makes the other verdicts doubtful is reported unless it is switched off by name.
        let is_chosen = |kind: &Kind| {
            (self.checks.is_empty() && kind.is_default())
                || self.also_checks.contains(kind)
                || self.checks.contains(kind)
                || *kind == Kind::Incomplete
        };
        machine::Options {
            entries: if self.entry.is_empty() { vec!["main".to_owned()] } else { self.entry.clone() },
            from_reset: self.entry.is_empty(),
            library: self.library,
            record_values: self.reporting.needs_values(),
            propagation: self.propagation,
            trusts_volatiles: matches!(self.volatile, Volatile::Auto),
            checks: Kind::ALL.into_iter().filter(|kind| is_chosen(kind) && !self.no_checks.contains(kind)).collect(),
            schedule: match self.effort {
                Effort::Quick => Schedule::QUICK,
                Effort::Standard => Schedule::STANDARD,
                Effort::Thorough => Schedule::THOROUGH,
            },
            budget: self.limits.budget.clone(),
            ..machine::Options::default()
        }
    }
}
