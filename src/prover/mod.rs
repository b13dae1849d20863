//! The whole analysis: first the domains, then what it takes to settle each check that they leave open.
//!
//! The later stages run in levels. Each level tries concrete runs, first-order proofs, bounded unrollings and Horn
//! clauses, with larger limits than the one before, until nothing is open or the budget is spent. All costs are counted
//! in Z3's resource units and never in time, so results repeat.

mod additions;
mod emit;
mod exploration;
pub mod guesses;
mod proofs;
mod queries;
mod relations;
mod reproducer;
mod retranslations;
mod shortening;
#[cfg(test)]
mod tests;
mod unrollings;
mod witnesses;

use std::collections::BTreeMap;
use std::thread;

use crate::ir::focus;
use crate::threads;
use crate::tuning::WORK_PER_UNIT;
use crate::tuning::proofs::{
    LARGE_PROGRAM, STAGE_SHARES, STANDARD_BUDGET, STANDARD_LEVELS, STANDARD_PATIENCE, THOROUGH_BUDGET, THOROUGH_LEVELS,
};
use crate::tuning::relations::Effort;
use crate::tuning::retranslations::Retranslation;

pub use self::additions::{AddedDomain, Additions};
pub use self::emit::Form;
pub use self::reproducer::reproducer;
use crate::checks::Kind;
use crate::domains::{Stack, stack};
use crate::ir::{FunctionId, Program, Site};
use crate::ledger::Analysis;
use crate::machine::Options;
use crate::report::Status;
use crate::solver::{Logic, Solver};
use crate::threads::EntryError;
use crate::translate;
use crate::translate::Translation;
use crate::tuning::stages::Schedule;

/// Calls are inlined, and terms are written out, by recursion. Only the pages that are touched cost memory.
const STACK_SIZE: usize = 1 << 30;

type CheckId = (Site, Kind);
type Domains = Stack<'static>;

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Entry(#[from] EntryError),
    #[error("the analysis cannot get its stack ({0}); raise the limit on virtual memory (ulimit -v)")]
    NoStack(std::io::Error),
}

/// What is tried after the domains.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// The budgets of the relational domains, which are tried in turn.
    pub relations: &'static [Effort],
    /// The finer retranslations, likewise.
    pub finer: &'static [Retranslation],
    /// How each lower effort translates, and its budgets for relations.
    pub lower: &'static [(Schedule, &'static [Effort])],
    pub levels: u32,
    pub budget: u64,
    /// On a large program, a stage is given up once it has spent so much since it last settled a check.
    pub patience: u64,
    /// Whether to run the program on guessed inputs.
    pub guesses: bool,
    pub first_order: bool,
    pub horn: bool,
    /// If set, checks of other kinds stay as the domains left them.
    pub only: Option<Kind>,
    /// Whether one witness is enough.
    pub stops_at_witness: bool,
}

impl Strategy {
    pub const QUICK: Strategy = Strategy {
        relations: &[],
        finer: &[],
        lower: &[],
        levels: 0,
        budget: 0,
        patience: u64::MAX,
        guesses: true,
        first_order: true,
        horn: true,
        only: None,
        stops_at_witness: false,
    };
    pub const STANDARD: Strategy = Strategy {
        relations: &[Effort::STANDARD],
        finer: &[Retranslation::STANDARD],
        lower: &[(Schedule::QUICK, &[])],
        levels: STANDARD_LEVELS,
        budget: STANDARD_BUDGET,
        patience: STANDARD_PATIENCE,
        ..Strategy::QUICK
    };
    pub const THOROUGH: Strategy = Strategy {
        relations: &[Effort::STANDARD, Effort::THOROUGH],
        finer: &[Retranslation::STANDARD, Retranslation::THOROUGH],
        lower: &[(Schedule::QUICK, &[]), (Schedule::STANDARD, &[Effort::STANDARD])],
        levels: THOROUGH_LEVELS,
        budget: THOROUGH_BUDGET,
        ..Strategy::QUICK
    };
}

struct Prover<'p> {
    program: &'p Program,
    options: &'p Options,
    entries: &'p [FunctionId],
    strategy: Strategy,
    analysis: Analysis,
    /// Each with the logics in which it has been found to have no proof.
    open: BTreeMap<CheckId, Vec<Logic>>,
    solver: &'p Solver,
    /// What is left in all, and for the stage that is under way.
    budget: u64,
    allowance: u64,
    /// What the stage under way has left of the strategy's, and the other stages by name.
    patience: u64,
    patience_of: BTreeMap<&'static str, u64>,
    exploration: exploration::Exploration,
    setting: Option<witnesses::Setting>,
    /// False once a run has ended at a library function that the interpreter does not have.
    can_run_the_library: bool,
}

fn on_large_stack<T: Send>(program: &Program, work: impl FnOnce() -> T + Send) -> Result<T, StartError> {
    let work = || {
        let _guard = focus::Guard(program);
        work()
    };
    thread::scope(|scope| {
        let worker =
            thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).map_err(StartError::NoStack)?;
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

pub fn analyse(program: &Program, options: &Options, strategy: Strategy) -> Result<Analysis, StartError> {
    analyse_with(program, options, strategy, &Additions::default())
}

pub fn analyse_with(
    program: &Program,
    options: &Options,
    strategy: Strategy,
    additions: &Additions,
) -> Result<Analysis, StartError> {
    let entries = threads::entries(program, options)?;
    options.budget.begin("analysis");
    on_large_stack(program, || {
        let (options, analysis, mut translation) = translate_first(program, options, &entries);
        let options = &options;
        let is_open = |&(&(_, kind), status): &(&CheckId, Status)| {
            status.is_finding() && !kind.is_final() && strategy.only.is_none_or(|only| only == kind)
        };
        let verdicts = analysis.checks.iter().map(|(check, verdict)| (check, verdict.status));
        let open = verdicts.filter(is_open).map(|(&check, _)| (check, Vec::new())).collect();
        let patience = if translation.work > LARGE_PROGRAM { strategy.patience } else { u64::MAX };
        let mut prover = Prover {
            program,
            options,
            entries: &entries,
            strategy: Strategy { patience, ..strategy },
            analysis,
            open,
            solver: &Solver::new(&options.budget, additions.worker.clone()),
            budget: strategy.budget,
            allowance: 0,
            patience,
            patience_of: BTreeMap::new(),
            exploration: Default::default(),
            setting: None,
            can_run_the_library: true,
        };
        additions.domains.iter().for_each(|domain| prover.try_domain(&mut translation, domain));
        prover.run_without_solver(&mut translation);
        (0..strategy.levels).for_each(|level| prover.run_level(&mut translation, level));
        prover.shorten_witnesses();
        if strategy.levels > 0 && strategy.only.is_none() && prover.can_run_the_library {
            prover.analysis.require_witnesses();
        }
        if options.budget.is_spent()
            && !prover.open.is_empty()
            && strategy.levels > 0
            && !prover.analysis.is_incomplete()
        {
            let cause = options.budget.log().cause.clone();
            prover.analysis.note(format!("{cause}, so the solver and the search for witnesses ended early"));
        }
        prover.analysis
    })
}

/// The translation that is reported, and the options that later ones must use.
fn translate_first(
    program: &Program,
    options: &Options,
    entries: &[FunctionId],
) -> (Options, Analysis, Translation<Domains>) {
    let (analysis, translation) = translate::translate(program, options, entries, stack(options.propagation), None);
    focus::clear();
    if !analysis.has_misplaced_trust && !analysis.is_void {
        return (options.clone(), analysis, translation);
    }
    let options = Options {
        has_unfollowed_code: options.has_unfollowed_code || !analysis.is_void,
        restarts: options.restarts + u8::from(analysis.is_void),
        confined: analysis.confined,
        ..options.clone()
    };
    drop(translation);
    translate_first(program, &options, entries)
}

/// An intermediate form of the checks.
pub fn emit(program: &Program, options: &Options, form: Form) -> Result<(Analysis, String), StartError> {
    let entries = threads::entries(program, options)?;
    let options = &Options { record_values: form == Form::Values, record_term: form == Form::Laf, ..options.clone() };
    options.budget.begin("analysis");
    on_large_stack(program, || {
        let (_, analysis, mut translation) = translate_first(program, options, &entries);
        let text = emit::text(program, &analysis, &mut translation, form);
        (analysis, text)
    })
}

impl Prover<'_> {
    /// Concrete runs go first where they are allowed, as they spare the rest the checks that do fail.
    fn run_without_solver(&mut self, translation: &mut Translation<Domains>) {
        let Strategy { guesses, levels, relations, finer, .. } = self.strategy;
        self.stage("concrete runs", guesses && levels > 0, |this| this.guess(0));
        relations.iter().for_each(|&effort| self.relate(translation, effort));
        finer.iter().for_each(|&limits| self.retranslate_finer(translation, limits));
        finer.iter().for_each(|&limits| self.retranslate_by_residues(translation, limits));
        self.repeat_lower_efforts(translation);
    }

    fn run_level(&mut self, translation: &mut Translation<Domains>, level: u32) {
        let Strategy { guesses, first_order, horn, .. } = self.strategy;
        self.stage("concrete runs", guesses && level > 0, |this| this.guess(level));
        self.stage("first-order proofs", first_order, |this| this.prove(translation, Logic::FirstOrder, level));
        self.stage("unrollings", true, |this| this.unroll(level));
        self.stage("linear invariants", first_order, |this| this.prove(translation, Logic::Induction, level));
        self.stage("Horn clauses", horn, |this| this.prove(translation, Logic::Horn, level));
        self.stage("refinement", first_order && level == 0, |this| this.refine(translation));
    }

    /// No stage may leave the others with nothing.
    fn stage(&mut self, name: &'static str, is_wanted: bool, run: impl FnOnce(&mut Self)) {
        self.allowance = self.budget / STAGE_SHARES;
        self.patience = self.patience_of.get(name).copied().unwrap_or(self.strategy.patience);
        if is_wanted && !self.open.is_empty() && self.available() > 0 {
            self.options.budget.begin(name);
            let before = self.budget;
            run(self);
            focus::clear();
            self.patience_of.insert(name, self.patience);
            log::debug!("{name} cost {}, and leave {} checks open", before - self.budget, self.open.len());
        }
    }

    /// What the stage under way may still spend.
    fn available(&self) -> u64 {
        if self.options.budget.is_spent() { 0 } else { self.allowance.min(self.patience) }
    }

    fn spend(&mut self, cost: u64) {
        for left in [&mut self.budget, &mut self.allowance, &mut self.patience] {
            *left = left.saturating_sub(cost);
        }
    }

    /// Pays for instructions that were run or translated.
    fn spend_on_work(&mut self, work: u64) {
        self.spend(work / WORK_PER_UNIT);
    }

    fn close(&mut self, check: CheckId, prover: &'static str) {
        let is_confined = check.1 == Kind::OutOfBounds && self.analysis.confined.contains(&check.0);
        if self.open.remove(&check).is_some() && !is_confined {
            self.analysis.prove(check, prover);
            self.patience = self.strategy.patience;
        }
    }
}
