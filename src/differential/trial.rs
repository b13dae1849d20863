//! Puts one program through the interpreter, and through the analysis at each propagation limit.

use std::ops::AddAssign;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::coarsening;
use super::evidence::Evidence;
use super::subject::Subject;
use crate::checks::Kind;
use crate::domains::Limit;
use crate::ledger::Analysis;
use crate::machine::Options;
use crate::prover::{self, Strategy};
use crate::report::Status;
use crate::tuning::Cost;
use crate::tuning::relations::Effort;
use crate::tuning::retranslations::Retranslation;

const LIMITS: [Limit; 4] = [Limit(0), Limit(1), Limit(2), Limit::UNLIMITED];
/// Most programs have real faults, on which a whole budget is spent, so the budgets are small.
const RELATIONS: Effort = Effort { total: Effort::STANDARD.total / 6, ..Effort::STANDARD };
const FINER: Retranslation =
    Retranslation { effort: Cost::millis(100).effort(), relations: RELATIONS, ..Retranslation::STANDARD };
/// With no concrete runs of their own, so that the later stages get the real faults too, and a chance to prove one wrongly.
pub const WITH_RELATIONS: Strategy =
    Strategy { relations: &[RELATIONS], finer: &[FINER], guesses: false, ..Strategy::QUICK };
pub const WITH_SOLVER: Strategy = Strategy { levels: 1, budget: 3_000_000, ..WITH_RELATIONS };
const RUNS: u64 = 24;
const STACK_SIZE: usize = 256 << 20;

/// Only a guard against waiting for ever: these programs take a thousandth of it.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Failure {
    pub message: String,
    pub inputs: String,
    /// The analysis is still running, and cannot be stopped.
    pub hangs: bool,
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure { message, inputs: String::new(), hangs: false }
    }
}

/// How much the trials that passed have shown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub programs: usize,
    pub analyses: usize,
    /// The distinct sites, values and faults of the runs.
    pub facts: usize,
    pub faults: usize,
    pub proved_checks: usize,
    /// These promise nothing, so they are not compared.
    pub incomplete_analyses: usize,
    pub unsupported_programs: usize,
    /// Those with a tiny budget that were compared.
    pub coarse_analyses: usize,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.programs += other.programs;
        self.analyses += other.analyses;
        self.facts += other.facts;
        self.faults += other.faults;
        self.proved_checks += other.proved_checks;
        self.incomplete_analyses += other.incomplete_analyses;
        self.coarse_analyses += other.coarse_analyses;
        self.unsupported_programs += other.unsupported_programs;
    }
}

pub fn run(source: &Path, flags: &[String], with_solver: bool) -> Result<Tally, Failure> {
    let subject = match Subject::compile(source, flags) {
        // Rarely, a computed goto could enter the scope of a variable-length array. That is not C, and is not counted.
        Err(error) if error.contains("cannot jump from this indirect goto") => return Ok(Tally::default()),
        compiled => Arc::new(compiled.map_err(|error| format!("it does not compile: {error}"))?),
    };
    let evidence = Evidence::gather(&subject, RUNS);
    let mut tally = Tally {
        programs: 1,
        analyses: LIMITS.len(),
        facts: evidence.facts(),
        faults: evidence.faults(),
        unsupported_programs: evidence.has_unsupported_run().into(),
        ..Tally::default()
    };
    let fullest = if with_solver { WITH_SOLVER } else { WITH_RELATIONS };
    for limit in LIMITS {
        let analysis = analyse(&subject, limit, if limit == Limit::UNLIMITED { fullest } else { Strategy::QUICK })?;
        let checks = || analysis.checks.iter().map(|(&(_, kind), verdict)| (kind, verdict.status));
        if checks().any(|(kind, status)| kind == Kind::Incomplete && status >= Status::Warning) {
            tally.incomplete_analyses += 1;
        } else if let Some(found) = evidence.contradiction(&subject.program, &analysis) {
            return Err(Failure {
                message: format!("{limit:?}: {}", found.message),
                inputs: found.inputs,
                hangs: false,
            });
        } else {
            tally.proved_checks += checks().filter(|&(_, status)| status == Status::Proved).count();
        }
    }
    if tally.incomplete_analyses == 0 {
        tally.coarse_analyses = coarsening::run(&subject, &evidence, (tally.facts, tally.proved_checks), with_solver)?;
    }
    Ok(tally)
}

pub fn analyse(subject: &Arc<Subject>, propagation: Limit, strategy: Strategy) -> Result<Analysis, Failure> {
    analyse_with(subject, Options { propagation, record_values: true, ..Options::default() }, strategy)
}

/// On a thread of its own, so that a panic or a hang is a failure of this program and not of the campaign.
pub fn analyse_with(subject: &Arc<Subject>, options: Options, strategy: Strategy) -> Result<Analysis, Failure> {
    let setting = (options.propagation, options.schedule);
    let (subject, (sender, receiver)) = (Arc::clone(subject), mpsc::channel());
    let work = move || {
        // Nobody listens once the patience has run out.
        sender.send(prover::analyse(&subject.program, &options, strategy).map_err(|error| error.to_string())).is_ok()
    };
    let worker = thread::Builder::new().stack_size(STACK_SIZE).spawn(work).expect("a thread can be started");
    match receiver.recv_timeout(PATIENCE) {
        Ok(result) => Ok(result.map_err(|error| format!("{setting:?}: the analysis refuses it: {error}"))?),
        Err(RecvTimeoutError::Timeout) => {
            Err(Failure { hangs: true, ..format!("{setting:?}: the analysis hangs").into() })
        }
        Err(RecvTimeoutError::Disconnected) => {
            let panic = worker.join().expect_err("only a panic drops the sender unused");
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("{setting:?}: the analysis panics: {}", text.unwrap_or_default()).into())
        }
    }
}
