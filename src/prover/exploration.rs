//! The search for witnesses by guessed inputs. Random runs of firmware mostly end at the same early fault, so the search
//! also goes on from earlier runs: carefully from the furthest that any has got, and with an extreme value for an input
//! that comes just before an open check.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;

use super::Prover;
use super::guesses::{Fatal, Inputs};
use super::witnesses::Run;
use crate::checks::Kind;
use crate::interpreter::{Ending, Request, Supplier};
use crate::ir::{FunctionId, Site};
use crate::tuning::WORK_PER_UNIT;
use crate::tuning::witnesses::{LEVEL_STEPS, OVERSHOOT, RUN_STEPS};

/// From a width's all ones: that itself, zero, and the largest and the least signed number.
const EXTREMES: [fn(u128) -> u128; 4] = [|ones| ones, |_| 0, |ones| ones >> 1, |ones| ones ^ (ones >> 1)];

/// The start of an earlier run.
#[derive(Clone)]
struct Lead {
    entry: FunctionId,
    inputs: Rc<[u128]>,
    /// How many of the inputs it took, and how many steps.
    taken: usize,
    steps: u64,
}

/// How a run goes on after its lead.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Free,
    Careful,
    Extreme(usize),
}

#[derive(Default)]
pub struct Exploration {
    runs: u64,
    free_runs: u64,
    fatal: Fatal,
    /// A way to each open check that closely follows an input, and how many extremes have been tried there.
    near: BTreeMap<Site, (Lead, usize)>,
    furthest: Option<Lead>,
    /// The work of free runs, less that of careful ones. They get equal shares.
    balance: i64,
}

impl Exploration {
    /// What to replay, for how many steps in all, and how to go on.
    fn plan(&mut self, entries: &[FunctionId], level: u32) -> (Lead, Manner) {
        let untried = self.near.values_mut().filter(|(_, tried)| *tried < EXTREMES.len());
        if let Some((lead, tried)) = untried.min_by_key(|(lead, tried)| (*tried, lead.steps)) {
            *tried += 1;
            return (
                Lead { taken: lead.taken - 1, steps: lead.steps + OVERSHOOT, ..lead.clone() },
                Manner::Extreme(*tried - 1),
            );
        }
        if let Some(lead) = self.furthest.as_ref().filter(|_| self.balance > 0) {
            let taken = lead.taken.saturating_sub(1 << Rng::with_seed(self.runs).u32(..8));
            return (Lead { taken, steps: RUN_STEPS << level, ..lead.clone() }, Manner::Careful);
        }
        let entry = entries[self.free_runs as usize % entries.len()];
        self.free_runs += 1;
        // Most runs are short, which also keeps witnesses short, but a few must get past a long start-up.
        let steps = (RUN_STEPS << (2 * level)) >> (2 * (3 - self.free_runs.trailing_zeros().min(6) / 2));
        (Lead { entry, inputs: Rc::new([]), taken: 0, steps }, Manner::Free)
    }

    fn learn(&mut self, entry: FunctionId, run: &Run, manner: Manner) {
        let inputs: Rc<[u128]> = run.inputs.iter().map(|&(_, bits)| bits).collect();
        let lead = |taken, steps| Lead { entry, inputs: inputs.clone(), taken, steps };
        for visit in &run.visits {
            self.near.entry(visit.site).or_insert_with(|| (lead(visit.inputs, visit.steps), 0));
        }
        match manner {
            Manner::Free => self.balance += run.work as i64,
            Manner::Careful => self.balance -= run.work as i64,
            Manner::Extreme(_) => return,
        }
        if let (Ending::Fault(_), Some(&(request, bits))) = (&run.ending, run.inputs.last()) {
            self.fatal.insert((request.site, bits));
            if self.furthest.as_ref().is_none_or(|furthest| furthest.steps < run.steps) {
                self.furthest = Some(lead(inputs.len(), run.steps));
            }
        }
    }
}

impl Prover<'_> {
    pub(super) fn guess(&mut self, level: u32) {
        let floor = self.allowance.saturating_sub((LEVEL_STEPS << (2 * level)) / WORK_PER_UNIT);
        // Runs that ended without asking for any input, and so would only go the same way again.
        let mut fixed_runs = 0;
        while self.allowance > floor && self.available() > 0 {
            let entries: Vec<FunctionId> =
                self.open.keys().filter_map(|&check| self.analysis.entry_of(check)).collect();
            if fixed_runs >= entries.len() {
                return;
            }
            let (search, open) = (&mut self.exploration, &self.open);
            search.near.retain(|&site, _| Kind::ALL.into_iter().any(|kind| open.contains_key(&(site, kind))));
            let (lead, manner) = search.plan(&entries, level);
            let mut guesses = Inputs::new(self.program, search.runs);
            search.runs += 1;
            (guesses.is_careful, guesses.fatal) = (manner == Manner::Careful, std::mem::take(&mut search.fatal));
            let mut replayed = lead.inputs[..lead.taken].iter().copied();
            let mut supply = |request: Request| match (replayed.next(), manner) {
                (Some(bits), _) => bits,
                (None, Manner::Extreme(index)) => EXTREMES[index](u128::MAX >> (128 - request.width)),
                (None, _) => guesses.supply(request),
            };
            let run = self.replay(lead.entry, lead.steps, &mut supply);
            self.exploration.fatal = guesses.fatal;
            self.exploration.learn(lead.entry, &run, manner);
            fixed_runs += usize::from(run.ending != Ending::BudgetSpent && run.inputs.is_empty());
        }
    }
}
