//! Shorter witnesses. A random run wanders before it fails, so stretches of its inputs are left out for as long as the
//! rest lead to the same fault.

use std::collections::{BTreeMap, VecDeque};

use super::{CheckId, Prover};
use crate::interpreter::{Ending, Request};
use crate::ir::Site;
use crate::ledger::Witness;
use crate::tuning::witnesses::{ALL_SHORTENING_WORK, SHORT_WITNESS, SHORTENING_WORK};

impl Prover<'_> {
    pub(super) fn shorten_witnesses(&mut self) {
        let witnesses =
            self.analysis.checks.iter().filter_map(|(&check, verdict)| Some((check, verdict.witness.clone()?)));
        let long: Vec<_> = witnesses.filter(|(_, witness)| witness.shown().count() > SHORT_WITNESS).collect();
        let work = SHORTENING_WORK.min(ALL_SHORTENING_WORK / long.len().max(1) as u64);
        for (check, witness) in long {
            self.options.budget.begin("shorter witnesses");
            let shorter = self.shorten(check, witness, work);
            self.analysis.refute(check, shorter);
        }
    }

    fn shorten(&mut self, check: CheckId, mut best: Witness, mut work: u64) -> Witness {
        let (mut length, mut start) = (best.inputs.len().div_ceil(2), 0);
        while length > 0 && work > 0 && !self.options.budget.is_spent() {
            if start >= best.inputs.len() {
                (length, start) = (if length == 1 { 0 } else { length.div_ceil(2) }, 0);
                continue;
            }
            // Each instruction keeps its own inputs, so that one left out does not shift those of the others.
            let mut plan = BTreeMap::<Site, VecDeque<u128>>::new();
            for &(request, bits) in best.inputs.iter().take(start).chain(best.inputs.iter().skip(start + length)) {
                plan.entry(request.site).or_default().push_back(bits);
            }
            let mut supply = |request: Request| plan.get_mut(&request.site).and_then(VecDeque::pop_front).unwrap_or(0);
            let run = self.run(best.entry, best.steps + best.steps / 4 + 100, &mut supply);
            work = work.saturating_sub(run.work);
            match run.ending {
                Ending::Fault(fault)
                    if (fault.site, fault.kind) == check
                        && run.is_realistic
                        && run.inputs.len() < best.inputs.len() =>
                {
                    best = Witness { inputs: run.inputs, steps: run.steps, ..best };
                }
                _ => start += length,
            }
        }
        best
    }
}
