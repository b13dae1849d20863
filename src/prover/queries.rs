//! Puts slices to the solver, the most promising first, within the allowance of a stage.

use super::{CheckId, Prover};
use crate::domains::Domain;
use crate::ir::focus;
use crate::laf::Node;
use crate::solver::{Encoding, Extent, Invariants, Logic, Query, Reply, Slice, encode};
use crate::translate::Translation;
use crate::tuning::solver::{CIRCUIT_GATE, QUERY_BATCH, QUERY_OVERHEAD, SLICED_ITEM};

pub struct Answer {
    pub check: CheckId,
    pub reply: Reply,
    /// Whether the script lacked nothing that its logic can say.
    pub is_whole: bool,
}

struct Prepared {
    check: CheckId,
    slice: Slice,
    query: Query,
    is_approximate: bool,
    /// What it has cost before the search.
    paid: u64,
}

impl Prover<'_> {
    /// The slices of some checks. Small ones come first, and last those whose goal is only a doubt.
    pub(super) fn slices<D: Domain>(
        &mut self,
        translation: &Translation<D>,
        checks: Vec<CheckId>,
        extent: Extent,
    ) -> Vec<(CheckId, Slice)> {
        let (terms, floor, mut slices) = (translation.evaluator.terms(), self.available() / 2, Vec::new());
        for check in checks {
            let Some(goals) = translation.goals.get(&check).filter(|_| self.available() > floor) else { continue };
            focus::set(check.0);
            let slice = Slice::new(terms, goals, extent);
            self.spend(SLICED_ITEM * slice.size() as u64);
            slices.push((check, slice));
        }
        let is_doubt = |slice: &Slice| slice.goals.iter().any(|goal| terms.node(goal.holds) == Some(Node::Unknown));
        slices.sort_by_key(|(_, slice)| (is_doubt(slice), slice.size()));
        slices
    }

    /// Asks in each encoding in turn, until one gives an answer that the next could not better.
    pub(super) fn ask(
        &mut self,
        invariants: &mut dyn Invariants,
        mut slices: Vec<(CheckId, Slice)>,
        logic: Logic,
        limit: u64,
    ) -> Vec<Answer> {
        let encodings: &[Encoding] = match logic {
            Logic::FirstOrder => &[Encoding::BitVectors, Encoding::Integers],
            Logic::Horn => &[Encoding::Integers, Encoding::BitVectors],
            Logic::Induction => &[Encoding::Integers],
        };
        let mut answers = Vec::new();
        for &encoding in encodings {
            let mut pending = std::mem::take(&mut slices).into_iter();
            loop {
                let batch = self.next_batch(invariants, &mut pending, &mut slices, (logic, encoding, limit));
                if batch.is_empty() {
                    break;
                }
                for (prepared, reply) in self.solve(batch, limit) {
                    let Prepared { check, slice, is_approximate, .. } = prepared;
                    let is_whole = slice.is_whole && (!is_approximate || logic == Logic::Induction);
                    slices.extend(is_worth_another_encoding(logic, &reply, is_approximate).then_some((check, slice)));
                    answers.push(Answer { check, reply, is_whole });
                }
            }
        }
        answers
    }

    /// Encodes the next few slices, and pays for all but the search. Those that cost too much go to `passed_over`.
    fn next_batch(
        &mut self,
        invariants: &mut dyn Invariants,
        pending: &mut impl Iterator<Item = (CheckId, Slice)>,
        passed_over: &mut Vec<(CheckId, Slice)>,
        (logic, encoding, limit): (Logic, Encoding, u64),
    ) -> Vec<Prepared> {
        let mut batch = Vec::new();
        // Each query of the batch must be left with something to search with.
        while batch.len() < QUERY_BATCH && self.available() > (batch.len() as u64 + 2) * QUERY_OVERHEAD {
            let Some((check, slice)) = pending.next() else { break };
            focus::set(check.0);
            let circuit =
                if encoding == Encoding::BitVectors { CIRCUIT_GATE * slice.gates(invariants.terms()) } else { 0 };
            if circuit > (4 * limit).min(self.available() - (batch.len() as u64 + 2) * QUERY_OVERHEAD) {
                passed_over.push((check, slice));
                continue;
            }
            let script = encode(invariants, &slice, logic, encoding);
            let (is_approximate, query) = (script.is_approximate, script.into_query(logic, 0));
            let paid = circuit + query.cost_to_send();
            self.spend(paid);
            batch.push(Prepared { check, slice, query, is_approximate, paid });
        }
        batch
    }

    /// Shares what is available among the searches, and pays for them.
    fn solve(&mut self, mut batch: Vec<Prepared>, limit: u64) -> Vec<(Prepared, Reply)> {
        let share = (self.available() / batch.len() as u64).max(QUERY_OVERHEAD);
        batch.iter_mut().for_each(|prepared| prepared.query.limit = limit.min(share).min(u32::MAX.into()) as u32);
        let replies = self.solver.solve(&batch.iter().map(|prepared| &prepared.query).collect::<Vec<_>>());
        let settle = |(prepared, (reply, used)): (Prepared, (Reply, u32))| {
            let Prepared { check, slice, query, paid, .. } = &prepared;
            log::trace!(
                "{check:?}: {:?}, {} items, cost {used}: {reply:?}\n{}",
                query.logic,
                slice.size(),
                query.script
            );
            self.spend(used.into());
            // A proof or a quick answer is no reason to give up on the checks that follow.
            if reply == Reply::Proved || (reply != Reply::Unknown && paid + u64::from(used) < 2 * QUERY_OVERHEAD) {
                self.patience = self.patience.saturating_add(paid + u64::from(used));
            }
            (prepared, reply)
        };
        batch.into_iter().zip(replies).map(settle).collect()
    }
}

fn is_worth_another_encoding(logic: Logic, reply: &Reply, was_approximate: bool) -> bool {
    match (logic, reply) {
        (_, Reply::Proved) => false,
        // Spacer is hardly ever better on bits, unless integers could not say it all.
        (Logic::Horn | Logic::Induction, _) => was_approximate,
        (Logic::FirstOrder, reply) => !matches!(reply, Reply::Refuted(_)),
    }
}
