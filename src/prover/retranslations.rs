//! Translates the program again in other ways. Each is sound on its own, so a check holds if any of them settles it.

use super::{Domains, Prover};
use crate::checks::Kind;
use crate::domains::stack;
use crate::machine::{Detail, Options, Residue};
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
                (Schedule::exact_until(limits.effort), Detail { symbolic_bounds: true, unrolling, residue: None });
            this.retranslate(Options { schedule, detail, ..this.options.clone() }, &[limits.relations], FINER)
        };
        let is_unrolled = first.has_long_loops && translate(self, limits.unrolling);
        if !is_unrolled || self.open.keys().any(|&(_, kind)| kind == Kind::Uninitialized) {
            translate(self, 0);
        }
    }

    /// Rounding an address is exact once its low bits are known. These translations each leave out the other remainders,
    /// so a check holds only if all those of one global settle it.
    pub(super) fn retranslate_by_residues(&mut self, first: &Translation<Domains>, limits: Retranslation) {
        let mut left = limits.effort;
        for (&global, &modulus) in &first.rounded {
            let align = self.program[global].align.max(1);
            if first.effort.saturating_mul(modulus / align) > left.saturating_mul(2) {
                continue;
            }
            let mut settled = self.open_checks(|_| true);
            for remainder in (0..modulus).step_by(align as usize) {
                if settled.is_empty() || self.options.budget.is_spent() {
                    settled.clear();
                    break;
                }
                self.options.budget.begin("other translations");
                let detail = Detail { residue: Some(Residue { global, modulus, remainder }), ..Detail::default() };
                let (schedule, options) = (Schedule::exact_until(left), self.options.clone());
                let options = Options { schedule, detail, record_values: false, is_repeated: true, ..options };
                let (analysis, translation) =
                    translate::translate(self.program, &options, self.entries, stack(options.propagation), None);
                left = left.saturating_sub(translation.effort);
                let is_whole = !translation.is_partial && !analysis.is_incomplete() && !analysis.has_misplaced_trust;
                settled.retain(|&check| is_whole && analysis.settles(check));
            }
            settled.into_iter().for_each(|check| self.close(check, COARSER));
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
