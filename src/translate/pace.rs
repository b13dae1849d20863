//! When the translation gives up precision for time, and where its time went.
//!
//! Time is measured as *effort*, a count of steps that is the same on every machine. Only the user's own limits look at a
//! clock.

use rustc_hash::FxHashMap;

use super::Translator;
use super::names::location;
use crate::budget::Stage;
use crate::domains::{Coarsening, Domain};
use crate::ir::{FunctionId, Program, Site};

/// About so much effort takes a second.
const SECOND: u64 = 50_000_000;
/// Inlining is taken to explode if it would make a program this many times as large.
const EXPLOSION: u64 = 500;
/// How deep calls and loops may nest, in all. Each level takes some kilobytes of the stack.
const DEEPEST: usize = 25_000;
/// How many places `--stats` lists.
const LISTED: usize = 8;

/// The effort at which each stage begins.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub thrifty: u64,
    /// Where inlining would explode, summaries begin at a sixteenth of this.
    pub summarised: u64,
    pub hurried: u64,
    pub separate: u64,
    pub stopped: u64,
    /// Each instruction of the program puts off the stages from `summarised` on by so much.
    pub per_instruction: u64,
    /// A call that took less is inlined even while others are summarised.
    pub cheap_call: u64,
    /// The effort between two looks at all these, and at the limits.
    pub interval: u64,
}

impl Pace {
    pub const STANDARD: Pace = Pace {
        thrifty: u64::MAX,
        summarised: 10 * SECOND,
        hurried: 18 * SECOND,
        separate: 25 * SECOND,
        stopped: u64::MAX,
        per_instruction: 4000,
        cheap_call: 20_000,
        interval: 20_000,
    };
    pub const QUICK: Pace = Pace { thrifty: SECOND / 100, ..Pace::STANDARD };
    pub const THOROUGH: Pace = Pace {
        summarised: 100 * SECOND,
        hurried: 180 * SECOND,
        separate: 250 * SECOND,
        per_instruction: 40_000,
        ..Pace::STANDARD
    };

    /// Gives up no precision, and stops at an effort.
    pub fn exact_until(stopped: u64) -> Pace {
        Pace { summarised: u64::MAX, hurried: u64::MAX, separate: u64::MAX, stopped, ..Pace::STANDARD }
    }

    /// Whether it may give up precision before an effort is spent.
    pub fn departs_by(self, effort: u64) -> bool {
        effort >= self.thrifty.min(self.summarised / 16)
    }
}

#[derive(Default)]
pub struct Meter {
    pub stage: Stage,
    /// Why the stage was entered, as a clause.
    pub cause: String,
    /// The calls that were open when the translation was cut short, and then the instruction.
    pub cut: Option<Vec<Site>>,
    /// The entry that was begun last before then.
    pub entry: Option<FunctionId>,
    /// The effort at which the separate analysis of a function began.
    pub started: u64,
    last_look: u64,
    by_function: FxHashMap<FunctionId, u64>,
    /// By the head of the innermost loop that was open.
    by_loop: FxHashMap<Site, u64>,
}

impl Meter {
    pub fn restart(&mut self, effort: u64) {
        (self.stage, self.cut, self.started) = (Stage::Thrifty, None, effort);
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

impl<D: Domain> Translator<'_, D> {
    pub(super) fn effort(&self) -> u64 {
        let arena = &self.domain.below.arena;
        arena.operations + 6 * self.steps + 30 * arena.terms.ever_defined()
    }

    /// `None` once the translation has been cut short. Every path then ends, and `unfinished` says what that leaves.
    #[inline]
    pub(super) fn go_on(&mut self) -> Option<()> {
        if self.effort() - self.meter.last_look >= self.options.pace.interval {
            self.look_at_limits();
        }
        self.meter.cut.is_none().then_some(())
    }

    /// [`Self::go_on`] before one more call is opened.
    pub(super) fn go_deeper(&mut self) -> Option<()> {
        if self.contexts.depth() >= DEEPEST {
            self.enter_stage(Stage::Separate, format!("calls and loops nest more than {DEEPEST} deep"));
        }
        self.go_on()
    }

    /// Puts the effort since the last look down to the current function and loop.
    pub(super) fn take_stock(&mut self) {
        let effort = self.effort();
        let spent = effort - std::mem::replace(&mut self.meter.last_look, effort);
        *self.meter.by_function.entry(self.site.function).or_default() += spent;
        if let Some(&head) = self.loops.open.last() {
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
        if self.is_separate {
            return self.separate_stage_at(effort);
        }
        let pace = self.options.pace;
        let mut starts = [(pace.stopped, Stage::Stopped), (pace.thrifty, Stage::Thrifty)].to_vec();
        if effort >= (pace.summarised / 16).min(pace.hurried).min(pace.separate) {
            let (size, inlined) = self.references.sizes(self.program);
            let allowed = |start: u64| start.saturating_add(size * pace.per_instruction);
            let summarised = allowed(pace.summarised) / if inlined / EXPLOSION > size { 16 } else { 1 };
            starts.extend([
                (summarised, Stage::Summarised),
                (allowed(pace.hurried), Stage::Hurried),
                (allowed(pace.separate), Stage::Separate),
            ]);
        }
        starts.into_iter().filter(|&(start, _)| effort >= start).map(|(_, stage)| stage).max().unwrap_or_default()
    }

    fn enter_stage(&mut self, stage: Stage, cause: String) {
        let last = if self.is_separate { Stage::Stopped } else { Stage::Separate };
        // A bounded translation is exact or of no use.
        if stage <= self.meter.stage || (self.bound.is_some() && stage < last) {
            return;
        }
        log::debug!("{stage:?} from effort {}: {cause}", self.effort());
        (self.meter.stage, self.meter.cause) = (stage, cause);
        self.domain.below.arena.coarsening =
            if stage < Stage::Hurried { Coarsening::Moderate } else { Coarsening::Maximal };
        if stage >= last && self.meter.cut.is_none() {
            // A summary that is being made may yet be thrown away, so the cut is at the call of it.
            let sites = self.callers.iter().skip(1).copied().chain([self.site]);
            self.meter.cut = Some(sites.take(self.summaries.open.first().copied().unwrap_or(usize::MAX)).collect());
        }
    }
}
