//! Puts slices to the solver, the most promising first, within the allowance of a stage.

use super::{CheckId, Prover};
use crate::domains::Domain;
use crate::laf::Node;
use crate::solver::{Encoding, Extent, Invariants, Logic, Reply, Slice, encode};
use crate::translate::Translation;

/// How many queries are asked at once. It does not follow the number of cores, or the budget would.
const BATCH: usize = 4;
/// What a query costs besides the search: in all, and for each byte of its script.
const OVERHEAD: u64 = 30_000;
const BYTE: u64 = 2;
/// Z3 does not count the time and memory that it takes to build a circuit.
const GATE: u64 = 20;
/// What it costs to slice, for each item.
const ITEM: u64 = 4;

pub struct Answer {
    pub check: CheckId,
    pub reply: Reply,
    /// Whether the script lacked nothing that its logic can say.
    pub is_whole: bool,
}

impl Prover<'_> {
    /// The slices of some checks. Small ones come first, and last those whose goal is only a doubt.
    pub(super) fn slices<D: Domain>(
        &mut self,
        translation: &Translation<D>,
        checks: Vec<CheckId>,
        extent: Extent,
    ) -> Vec<(CheckId, Slice)> {
        let (terms, floor, mut slices) = (translation.evaluator.terms(), self.allowance / 2, Vec::new());
        for check in checks {
            let Some(goals) = translation.goals.get(&check).filter(|_| self.allowance > floor) else { continue };
            let slice = Slice::new(terms, goals, extent);
            self.spend(ITEM * slice.size() as u64);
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
            let circuit = |slice: &Slice| {
                if encoding == Encoding::BitVectors { GATE * slice.gates(invariants.terms()) } else { 0 }
            };
            let (affordable, rest): (Vec<_>, Vec<_>) = slices
                .into_iter()
                .map(|query| (circuit(&query.1), query))
                .partition(|(cost, _)| *cost <= (4 * limit).min(self.allowance));
            slices = rest.into_iter().map(|(_, query)| query).collect();
            let mut pending = affordable.into_iter().peekable();
            while pending.peek().is_some() && self.allowance > OVERHEAD {
                let (circuits, batch): (Vec<u64>, Vec<_>) = pending.by_ref().take(BATCH).unzip();
                let limit = limit.min(self.allowance / batch.len() as u64).min(u32::MAX.into()) as u32;
                let scripts = batch.iter().map(|(_, slice)| encode(invariants, slice, logic, encoding));
                let (approximate, queries): (Vec<_>, Vec<_>) =
                    scripts.map(|script| (script.is_approximate, script.into_query(logic, limit))).unzip();
                self.spend(circuits.iter().sum());
                let replies = self.solver.solve(&queries);
                for (((check, slice), (reply, used)), (query, is_approximate)) in
                    batch.into_iter().zip(replies).zip(queries.iter().zip(approximate))
                {
                    log::trace!(
                        "{check:?}: {logic:?} on {encoding:?}, {} items, cost {used}: {reply:?}\n{}",
                        slice.size(),
                        query.script
                    );
                    self.spend(OVERHEAD + BYTE * query.script.len() as u64 + u64::from(used));
                    let is_whole = slice.is_whole && (!is_approximate || logic == Logic::Induction);
                    // Spacer is hardly ever better on bits, unless integers could not say it all.
                    let is_worth_another = match (logic, &reply) {
                        (_, Reply::Proved) => false,
                        (Logic::Horn | Logic::Induction, _) => is_approximate,
                        (Logic::FirstOrder, reply) => !matches!(reply, Reply::Refuted(_)),
                    };
                    slices.extend(is_worth_another.then_some((check, slice)));
                    answers.push(Answer { check, reply, is_whole });
                }
            }
        }
        answers
    }
}
