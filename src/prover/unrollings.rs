//! The search for witnesses over bounded unrollings. An unrolling that left out no execution proves, too.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::proofs::SMT;
use super::{CheckId, Domains, Prover};
use crate::calls::Bound;
use crate::domains::stack;
use crate::interpreter::{Request, Source};
use crate::ir::{FunctionId, Site};
use crate::laf::Constant;
use crate::machine::Options;
use crate::memory::RegionId;
use crate::solver::{Extent, Logic, Reply, Valuation};
use crate::translate;
use crate::translate::Translation;
use crate::tuning::WORK_PER_UNIT;
use crate::tuning::proofs::{UNROLLED_ROUNDS, UNROLLING_LIMIT, UNROLLING_SLICE, UNROLLING_WORK};
use crate::tuning::witnesses::RUN_STEPS;

/// For each instruction that takes input, what it gives each time, and whether that is a null pointer.
type Plan = BTreeMap<Site, VecDeque<(u128, bool)>>;

impl Prover<'_> {
    pub(super) fn unroll(&mut self, level: u32) {
        let entries: BTreeSet<FunctionId> =
            self.open.keys().filter_map(|&check| self.analysis.entry_of(check)).collect();
        for entry in entries {
            if self.available() > 0 && !self.open.is_empty() {
                self.unroll_from(entry, level);
            }
        }
    }

    fn unroll_from(&mut self, entry: FunctionId, level: u32) {
        let bound = Bound {
            rounds: UNROLLED_ROUNDS << (2 * level),
            work: (UNROLLING_WORK << (2 * level)).min(self.available() * WORK_PER_UNIT / 3),
        };
        let options = Options { record_values: false, ..self.options.clone() };
        let (analysis, mut translation) =
            translate::translate(self.program, &options, &[entry], stack(options.propagation), Some(bound));
        self.spend_on_work(translation.work);
        let proves = self.entries == [entry]
            && self.strategy.first_order
            && !translation.is_partial
            && !analysis.is_incomplete();
        // This translation ends at each fault, so it says nothing of what lies behind one.
        let checks: Vec<CheckId> = self.open.keys().copied().filter(|&check| !self.analysis.is_behind(check)).collect();
        for &check in checks.iter().filter(|&&check| proves && analysis.settles(check)) {
            self.close(check, "unrolling");
        }
        let slices = self.slices(
            &translation,
            checks,
            Extent { size: UNROLLING_SLICE << (2 * level), loops: false, unrelated: true },
        );
        for answer in self.ask(&mut translation.evaluator, slices, Logic::FirstOrder, UNROLLING_LIMIT << (2 * level)) {
            match answer.reply {
                Reply::Proved if proves => self.close(answer.check, SMT),
                Reply::Refuted(model) if self.open.contains_key(&answer.check) => {
                    let mut plan = plan(&mut translation, &model);
                    self.replay(entry, translation.work + RUN_STEPS, &mut |request: Request| {
                        let is_planned = !matches!(request.source, Source::Environment | Source::Interrupt(_));
                        let planned = plan.get_mut(&request.site).filter(|_| is_planned).and_then(VecDeque::pop_front);
                        planned.map_or(
                            0,
                            |(bits, is_null)| {
                                if request.source == Source::AllocationFails { is_null.into() } else { bits }
                            },
                        )
                    });
                }
                _ => {}
            }
        }
    }
}

fn plan(translation: &mut Translation<Domains>, model: &BTreeMap<String, String>) -> Plan {
    let (mut valuation, mut plan) = (Valuation::new(&mut translation.evaluator, model), Plan::new());
    for input in &translation.inputs {
        if valuation.holds(input.at)
            && let (Constant::Bits(bits), Constant::Base(base)) =
                (valuation.value(input.value.bits), valuation.value(input.value.base))
        {
            let is_absolute = RegionId::of_constant(crate::laf::Term::base(base)).is_some_and(RegionId::is_absolute);
            plan.entry(input.site).or_default().push_back((bits.unsigned(), is_absolute && bits.is_zero()));
        }
    }
    plan
}
