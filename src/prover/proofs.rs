//! The stages that prove: first-order formulas, linear invariants, Horn clauses, and a second analysis in which the solver takes part.

use super::{CheckId, Domains, Prover};
use crate::domains::stack;
use crate::machine::Options;
use crate::solver::{Extent, Logic, Reply};
use crate::translate;
use crate::translate::Translation;
use crate::tuning::WORK_PER_UNIT;
use crate::tuning::proofs::{
    FIRST_ORDER_LIMIT, HORN_LIMIT, INDUCTION_LIMIT, PROOF_SLICE, REFINED_CONDITIONS, REFINEMENT_TOTAL,
};

pub const SMT: &str = "smt";
const INDUCTION: &str = "smt-induction";
const HORN: &str = "horn";
const REFINEMENT: &str = "smt-refinement";

impl Prover<'_> {
    pub(super) fn open_checks(&self, is_wanted: impl Fn(&[Logic]) -> bool) -> Vec<CheckId> {
        self.open.iter().filter(|(_, hopeless)| is_wanted(hopeless)).map(|(&check, _)| check).collect()
    }

    pub(super) fn prove(&mut self, translation: &mut Translation<Domains>, logic: Logic, level: u32) {
        let (name, limit) = match logic {
            Logic::FirstOrder => (SMT, FIRST_ORDER_LIMIT),
            Logic::Induction => (INDUCTION, INDUCTION_LIMIT),
            Logic::Horn => (HORN, HORN_LIMIT),
        };
        let loops = logic != Logic::FirstOrder;
        let extent =
            Extent { size: PROOF_SLICE << (2 * level), loops, unrelated: level > u32::from(logic == Logic::Horn) };
        let mut slices = self.slices(translation, self.open_checks(|hopeless| !hopeless.contains(&logic)), extent);
        // With no loop there is nothing to add to the first-order formula.
        slices
            .retain(|(_, slice)| !loops || !self.strategy.first_order || slice.has_loop(translation.evaluator.terms()));
        for answer in self.ask(&mut translation.evaluator, slices, logic, limit << (2 * level)) {
            match (answer.reply, self.open.get_mut(&answer.check)) {
                (Reply::Proved, _) => self.close(answer.check, name),
                (Reply::Refuted(_), Some(hopeless)) if answer.is_whole => hopeless.push(logic),
                _ => {}
            }
        }
    }

    pub(super) fn refine(&mut self, first: &Translation<Domains>) {
        let budget = self.available().min(self.strategy.budget / 3).min(REFINEMENT_TOTAL);
        if first.evaluator.terms().conditions.count() > REFINED_CONDITIONS || first.work / WORK_PER_UNIT > budget / 2 {
            return;
        }
        let mut refining = stack(self.options.propagation);
        refining.0.ask(self.solver, budget);
        let options = Options { is_repeated: true, ..self.options.clone() };
        let (analysis, translation) = translate::translate(self.program, &options, self.entries, refining, None);
        self.spend_on_work(translation.work);
        self.spend(budget - translation.evaluator.domain().0.budget());
        if !analysis.is_incomplete() {
            for check in self.open_checks(|_| true).into_iter().filter(|&check| analysis.settles(check)) {
                self.close(check, REFINEMENT);
            }
        }
    }
}
