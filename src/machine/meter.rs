//! When the translation gives up precision for time, and where its time went.
//!
//! Time is measured as *effort*, a count of steps that is the same on every machine. Only the user's own limits look at a
//! clock.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Machine;
use super::paths::Coverage;
use crate::budget::Stage;
use crate::domains::{Coarsening, Domain};
use crate::ir::{FunctionId, Program, Site};
use crate::prepass::location;
use crate::tuning::stages::{DEEPEST, EXPLOSION, HEAD_START, PASSES, SEPARATE_END, SEPARATE_WIDENING};

/// How many places `--stats` lists.
const LISTED: usize = 8;

/// What the budgets of effort are for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Scope {
    #[default]
    Program,
    EachFunction,
}

/// That a limit has ended the translation, so that its paths were cut short and are not unreachable. It has the calls
/// that were open, and then the instruction.
#[derive(Clone)]
pub struct Cut(pub Vec<Site>);

#[derive(Default)]
pub struct Meter {
    pub stage: Stage,
    /// Why the stage was entered, as a clause.
    pub cause: String,
    pub cut: Option<Cut>,
    /// The entry that was begun last before then.
    pub entry: Option<FunctionId>,
    /// The effort at which the separate analysis of a function began.
    pub started: u64,
    /// For each entry of the call cache that is being made, one inside the other: how many calls were open.
    pub cached_calls: Vec<usize>,
    pub scope: Scope,
    /// The functions that were entered since calls began to be summarised.
    pub coarsened: FxHashSet<FunctionId>,
    /// The first accesses and calls through pointers whose targets were not known. The later ones often follow from them.
    lost_pointers: Vec<Site>,
    /// Where pointers were first cut into bytes or overwritten with unknown ones, and how often that has happened.
    pub(super) broken: IndexSet<Site, FxBuildHasher>,
    pub(super) broken_pointers: usize,
    /// Whether all paths are to end, so that the translation can begin anew.
    pub is_void: bool,
    last_look: u64,
    by_function: FxHashMap<FunctionId, u64>,
    /// By the head of the innermost loop that was open.
    by_loop: FxHashMap<Site, u64>,
}

impl Meter {
    pub fn new(scope: Scope) -> Meter {
        Meter { scope, ..Meter::default() }
    }

    pub fn restart(&mut self, effort: u64) {
        (self.stage, self.cut, self.started) = (Stage::ShortSearches, None, effort);
    }

    pub fn begin_entry(&mut self, entry: FunctionId) {
        self.entry = if self.cut.is_none() { Some(entry) } else { self.entry };
    }

    fn ranked<K: Copy + Ord>(&self, costs: &FxHashMap<K, u64>) -> impl Iterator<Item = (K, f64)> {
        let mut costs: Vec<(K, u64)> = costs.iter().map(|(&key, &cost)| (key, cost)).collect();
        costs.sort_unstable_by_key(|&(key, cost)| (std::cmp::Reverse(cost), key));
        costs.into_iter().map(|(key, cost)| (key, cost as f64 / self.last_look.max(1) as f64))
    }

    /// The costliest functions, not counting their callees, and then the costliest loops.
    pub fn costs(&self, program: &Program) -> Vec<(String, f64)> {
        let functions = self.ranked(&self.by_function).map(|(id, share)| (format!("`{}`", program[id].name), share));
        let loops = self.ranked(&self.by_loop).map(|(head, share)| (loop_name(program, head), share));
        functions.take(LISTED).chain(loops.take(LISTED)).collect()
    }

    /// Where pointers were broken and where lost ones were used, each in the order in which they were met.
    pub fn lost_pointers(&self, program: &Program) -> [Vec<String>; 2] {
        let describe = |&site: &Site| format!("{} in `{}`", location(program, site), program[site.function].name);
        [self.broken.iter().take(LISTED).map(describe).collect(), self.lost_pointers.iter().map(describe).collect()]
    }

    /// A clause that names the costliest function and loop, and the place of that loop or function.
    pub fn costliest(&self, program: &Program) -> Option<(String, Site)> {
        let (function, share) = self.ranked(&self.by_function).next()?;
        let mut clause = format!("the costliest function was `{}` ({:.0}%)", program[function].name, 100.0 * share);
        let costliest_loop = self.ranked(&self.by_loop).next();
        if let Some((head, share)) = costliest_loop {
            clause += &format!(", and {:.0}% went to {}", 100.0 * share, loop_name(program, head));
        }
        Some((clause, costliest_loop.map_or(Site::start_of(function), |(head, _)| head)))
    }
}

fn loop_name(program: &Program, head: Site) -> String {
    format!("the loop at {} in `{}`", location(program, head), program[head.function].name)
}

impl<D: Domain> Machine<'_, D> {
    pub fn effort(&self) -> u64 {
        let arena = &self.domain.below.arena;
        arena.operations + 6 * self.steps + 30 * arena.terms.ever_defined()
    }

    /// `None` once the translation has been cut short. Every path then ends, and `unfinished` says what that leaves.
    #[inline]
    pub fn go_on(&mut self) -> Option<()> {
        if self.effort() - self.meter.last_look >= self.options.schedule.interval {
            self.look_at_limits();
        }
        (self.meter.cut.is_none() && !self.start_up.is_abandoned && !self.meter.is_void).then_some(())
    }

    /// [`Self::go_on`] before one more call is opened.
    pub fn go_deeper(&mut self, callee: FunctionId) -> Option<()> {
        if self.meter.stage >= Stage::CachedCalls {
            self.meter.coarsened.extend([self.site.function, callee]);
        }
        if self.contexts.depth() >= DEEPEST {
            self.enter_stage(Stage::Separate, format!("calls and loops nest more than {DEEPEST} deep"));
        }
        self.go_on()
    }

    #[cold]
    pub(super) fn note_broken_pointer(&mut self) {
        self.meter.broken_pointers = self.domain.broken_pointers;
        if self.meter.broken.insert(self.site) && self.meter.broken.len() <= LISTED {
            log::debug!("a pointer is broken at {}", location(self.program, self.site));
        }
    }

    pub fn note_lost_pointer(&mut self) {
        if self.meter.lost_pointers.len() < LISTED && !self.meter.lost_pointers.contains(&self.site) {
            log::debug!("a lost pointer is used at {}", location(self.program, self.site));
            self.meter.lost_pointers.push(self.site);
        }
    }

    /// Puts the effort since the last look down to the current function and loop.
    pub fn take_stock(&mut self) {
        let effort = self.effort();
        let spent = effort - std::mem::replace(&mut self.meter.last_look, effort);
        *self.meter.by_function.entry(self.site.function).or_default() += spent;
        if let Some(&head) = self.nesting.heads.last() {
            *self.meter.by_loop.entry(head).or_default() += spent;
        }
    }

    #[inline(never)]
    fn look_at_limits(&mut self) {
        self.take_stock();
        let budget = &self.options.budget;
        budget.log().place.clone_from(&self.program[self.site.function].name);
        let demanded = budget.stage();
        if demanded > self.meter.stage {
            let cause = budget.log().cause.clone();
            self.enter_stage(demanded, cause);
        }
        let due = self.stage_at(self.effort());
        if due > self.meter.stage {
            self.enter_stage(due, "the budget of this --effort ran low".to_owned());
        }
    }

    fn stage_at(&mut self, effort: u64) -> Stage {
        if self.meter.scope == Scope::EachFunction {
            return match effort - self.meter.started {
                SEPARATE_END.. => Stage::Stopped,
                SEPARATE_WIDENING.. => Stage::EarlyWidening,
                _ => Stage::ShortSearches,
            };
        }
        let schedule = self.options.schedule;
        let mut starts = [(schedule.stopped, Stage::Stopped), (schedule.short_searches, Stage::ShortSearches)].to_vec();
        if effort >= (schedule.cached_calls / HEAD_START).min(schedule.early_widening).min(schedule.separate) {
            let (size, inlined) = self.references.sizes(self.program);
            let allowed = |start: u64| start.saturating_add(size * schedule.per_instruction);
            let head_start = match self.has_handlers_to_run() {
                _ if inlined / EXPLOSION > size => HEAD_START,
                true if self.domain.epoch() == 0 => PASSES,
                _ => 1,
            };
            let summarised = allowed(schedule.cached_calls) / head_start;
            starts.extend([
                (summarised, Stage::CachedCalls),
                (allowed(schedule.early_widening), Stage::EarlyWidening),
                (allowed(schedule.separate), Stage::Separate),
            ]);
        }
        starts.into_iter().filter(|&(start, _)| effort >= start).map(|(_, stage)| stage).max().unwrap_or_default()
    }

    fn enter_stage(&mut self, stage: Stage, cause: String) {
        let last = if self.meter.scope == Scope::EachFunction { Stage::Stopped } else { Stage::Separate };
        // A bounded translation is exact or of no use.
        if stage <= self.meter.stage || (self.coverage == Coverage::SomeRuns && stage < last) {
            return;
        }
        if self.meter.scope == Scope::Program {
            log::debug!("{stage:?} from effort {}: {cause}", self.effort());
        }
        (self.meter.stage, self.meter.cause) = (stage, cause);
        if stage >= Stage::CachedCalls {
            self.domain.below.arena.landmarks.get_or_insert_default();
            self.domain.drop_cursors();
        }
        self.domain.below.arena.coarsening =
            if stage < Stage::EarlyWidening { Coarsening::Moderate } else { Coarsening::Maximal };
        if stage >= last && self.meter.cut.is_none() {
            // An entry of the call cache that is being made may yet be thrown away, so the cut is at the call of it.
            let sites = self.callers.iter().skip(1).copied().chain([self.site]);
            self.meter.cut =
                Some(Cut(sites.take(self.meter.cached_calls.first().copied().unwrap_or(usize::MAX)).collect()));
        }
    }

    /// A measure of time that is the same on every machine: about one unit for a concrete instruction.
    pub fn work(&self) -> u64 {
        self.steps + 16 * self.domain.below.terms().ever_defined()
    }
}
