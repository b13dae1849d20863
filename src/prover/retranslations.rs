//! Translates the program again in other ways. Each is sound on its own, so a check holds if any of them settles it.

use super::{Domains, Prover};
use crate::checks::Kind;
use crate::domains::stack;
use crate::machine::{Detail, Options};
use crate::translate;
use crate::translate::Translation;
use crate::tuning::relations::Effort;
use crate::tuning::retranslations::Retranslation;
use crate::tuning::stages::Schedule;

const FINER: &str = "unrolling";
const COARSER: &str = crate::domains::PROPAGATION;

impl Prover<'_> {
    /// Longer unrollings may cost too much, or hide a relation, so symbolic bounds are also tried without them.
    pub(super) fn retranslate_finer(&mut self, first: &Translation<Domains>, limits: Retranslation) {
        if first.effort > limits.effort / 2 {
            return;
        }
        let translate = |this: &mut Self, unrolling| {
            let (schedule, detail) =
                (Schedule::exact_until(limits.effort), Detail { symbolic_bounds: true, unrolling });
            this.retranslate(Options { schedule, detail, ..this.options.clone() }, &[limits.relations], FINER)
        };
        let is_unrolled = first.has_long_loops && translate(self, limits.unrolling);
        if !is_unrolled || self.open.keys().any(|&(_, kind)| kind == Kind::Uninitialized) {
            translate(self, 0);
        }
    }

    /// Widening is not monotonic, so a lower effort can prove what a higher one does not.
    pub(super) fn repeat_lower_efforts(&mut self, first: &Translation<Domains>) {
        for &(schedule, relations) in
            self.strategy.lower.iter().filter(|(schedule, _)| schedule.departs_by(first.effort))
        {
            self.retranslate(Options { schedule, ..self.options.clone() }, relations, COARSER);
        }
    }

    /// Returns whether it got to the end.
    fn retranslate(&mut self, options: Options, relations: &[Effort], prover: &'static str) -> bool {
        if self.open.is_empty() || self.options.budget.is_spent() {
            return false;
        }
        self.options.budget.begin("other translations");
        let options = Options { record_values: false, is_repeated: true, ..options };
        let (analysis, mut translation) =
            translate::translate(self.program, &options, self.entries, stack(options.propagation), None);
        if translation.is_partial || analysis.is_incomplete() {
            return false;
        }
        for check in self.open_checks(|_| true).into_iter().filter(|&check| analysis.settles(check)) {
            self.close(check, prover);
        }
        relations.iter().for_each(|&effort| self.relate(&mut translation, effort));
        true
    }
}
