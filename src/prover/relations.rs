//! The stage of the relational domains, which needs no solver.

use super::{CheckId, Domains, Prover};
use crate::domains::{Limit, RELATIONAL, Relations};
use crate::ir::focus;
use crate::solver::Goal;
use crate::translate::Translation;
use crate::tuning::relations::{CHECK_SHARES, Effort};

impl Prover<'_> {
    /// The checks with the fewest goals come first. One goal that is not proved ends the work on its check.
    pub(super) fn relate(&mut self, translation: &mut Translation<Domains>, effort: Effort) {
        // They follow definitions back however far, so they would undo a limit on that.
        if self.options.propagation != Limit::UNLIMITED {
            return;
        }
        self.options.budget.begin("relations");
        let goals_of = |&check: &CheckId| Some((check, &translation.goals.get(&check)?[..]));
        let mut checks: Vec<(CheckId, &[Goal])> = self.open.keys().filter_map(goals_of).collect();
        checks.sort_by_key(|(_, goals)| goals.len());
        let mut relations = Relations::new(&mut translation.evaluator, effort);
        for (index, &(check, goals)) in checks.iter().enumerate() {
            focus::set(check.0);
            let started = relations.work();
            relations.allow(effort.total.saturating_sub(started) / CHECK_SHARES.min(checks.len() - index) as u64);
            let is_proved =
                goals.iter().rev().all(|goal| !self.options.budget.is_spent() && relations.proves(goal.at, goal.holds));
            log::trace!("{check:?}: {} goals cost {}: {is_proved}", goals.len(), relations.work() - started);
            if is_proved {
                self.close(check, RELATIONAL);
            }
        }
        focus::clear();
        log::debug!("relations cost {}, and leave {} checks open", relations.work(), self.open.len());
    }
}
