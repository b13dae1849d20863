//! From the ledger to a verdict for each check.

use std::collections::{BTreeMap, BTreeSet};

use super::Translator;
use super::analysis::{Analysis, Verdict};
use super::bounded::Input;
use super::inventory::Inventory;
use super::ledger::{Certainty, Kinds};
use crate::domains::{Domain, Evaluator, PROPAGATION, REWRITING};
use crate::ir::{BlockId, Body, FunctionId, Site};
use crate::report::{Kind, Status};
use crate::solver::Goal;

/// The checks that an access through a pointer of unknown origin leaves undone.
pub const OF_AN_OBJECT: [Kind; 5] =
    [Kind::OutOfBounds, Kind::DanglingPointer, Kind::ReadOnlyWrite, Kind::MisalignedAccess, Kind::Uninitialized];

/// What the solver needs of a translation.
pub struct Translation<D> {
    pub evaluator: Evaluator<D>,
    /// Those that were not proved. A check holds if all of its own do.
    pub goals: BTreeMap<(Site, Kind), Vec<Goal>>,
    /// Those of a bounded translation, in the order in which any one execution takes them.
    pub inputs: Vec<Input>,
    /// Whether some executions were left out.
    pub is_partial: bool,
    pub work: u64,
    pub effort: u64,
    /// Whether a loop with a counter was not unrolled, though its end could be foreseen.
    pub has_long_loops: bool,
}

impl<D: Domain> Translator<'_, D> {
    /// Whether its findings are those of the report. Later translations only settle them.
    pub(super) fn is_reported(&self) -> bool {
        self.bound.is_none() && !self.options.is_repeated
    }

    pub(super) fn finish(mut self) -> (Analysis, Translation<D>) {
        log::debug!("finished at work {}, with {} terms", self.work(), self.domain.below.terms().count());
        let shown = self.notes_on_values();
        self.note_assumes();
        self.note_separate_entries();
        let (origins, extents, unreached) =
            if self.is_reported() { (self.origins(), self.extents(), self.unreached()) } else { Default::default() };
        let arena = &self.domain.below.arena;
        let mut analysis = Analysis {
            checks: BTreeMap::new(),
            values: self
                .ledger
                .values
                .iter()
                .filter_map(|(&site, &value)| Some((site, arena[value?].clone())))
                .collect(),
            reached: BTreeSet::new(),
            has_misplaced_trust: false,
            assumptions: self.ledger.assumptions.iter().cloned().collect(),
            shown,
            origins,
            extents,
            unreached,
        };
        for (id, function) in (0..).map(FunctionId).zip(&self.program.functions) {
            if let Some(body) = &function.body {
                self.judge_function(id, body, &mut analysis);
            }
        }
        let (strays, others): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.ledger.findings).into_iter().partition(|it| it.0.1 == Kind::InvalidPointer);
        let mut renamed = Vec::new();
        for ((site, kind), finding) in others.into_iter().chain(strays) {
            let always_fails = match finding.certainty {
                Certainty::Behind(_) => false,
                certainty => certainty == Certainty::Certain || !self.ledger.record(site).passed.contains(kind),
            };
            let status = if always_fails { Status::Error } else { Status::Warning };
            let verdict = Verdict { status, proved_by: None, finding: Some(finding), witness: None };
            // With no known object there was nothing to prove these against.
            let mut undone = OF_AN_OBJECT.map(|other| (site, other)).to_vec();
            undone.retain(|check| {
                kind == Kind::InvalidPointer && analysis.checks.get(check).is_some_and(|it| it.finding.is_none())
            });
            undone.iter().for_each(|check| drop(analysis.checks.remove(check)));
            if self.is_enabled(kind) {
                analysis.checks.insert((site, kind), verdict);
            } else if let Some(&first) = undone.first() {
                analysis.checks.insert(first, verdict);
                renamed.push(first);
            }
        }
        let (work, effort, mut goals) = (self.work(), self.effort(), BTreeMap::<_, Vec<_>>::new());
        for obligation in self.ledger.obligations {
            goals
                .entry((obligation.site, obligation.kind))
                .or_default()
                .push(Goal { at: obligation.at, holds: obligation.goal });
        }
        renamed.into_iter().for_each(|check| _ = goals.entry(check).or_default());
        let strays: Vec<_> =
            goals.iter().filter(|it| it.0.1 == Kind::InvalidPointer).map(|it| (it.0.0, it.1.clone())).collect();
        for (site, stray) in strays {
            for kind in OF_AN_OBJECT {
                goals.entry((site, kind)).and_modify(|own| own.extend(&stray));
            }
        }
        (
            analysis,
            Translation {
                evaluator: self.domain.into_evaluator(),
                goals,
                inputs: self.ledger.inputs,
                is_partial: self.is_partial,
                work,
                effort,
                has_long_loops: self.loops.has_long_ones,
            },
        )
    }

    fn note_separate_entries(&mut self) {
        let entries: BTreeSet<&str> = self.options.entries.iter().map(String::as_str).collect();
        if entries.len() > 1 && !self.options.library {
            let names = Vec::from_iter(entries).join(", ");
            let message =
                format!("each entry starts from the initial state, and does not see what the others write: {names}");
            self.ledger.assume("separate-entries", &names, &message);
        }
    }

    /// Gives each check of a function the verdict that it has unless there is a finding.
    fn judge_function(&mut self, function: FunctionId, body: &Body, analysis: &mut Analysis) {
        let (inventory, plan) = (Inventory::new(self.program, body), self.plan(function, body));
        let start = |block| Site { function, block, instruction: 0 };
        // In `assert(a || b)`, the branch that is the check is not reached where `a` holds.
        for guard in body.blocks.iter().filter_map(|block| plan.guard(&block.terminator)) {
            if self.ledger.record(start(guard.passing)).reached {
                self.ledger.pass(guard.site(function), Kinds::of(&[guard.kind]));
            }
        }
        for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
            if self.ledger.record(start(id)).reached {
                analysis.reached.insert((function, id));
            }
            for index in 0..=block.instructions.len() {
                let site = Site { instruction: index as u32, ..start(id) };
                let record = self.ledger.record(site);
                let kinds = inventory.kinds(block, index, record.passed);
                for &kind in self.options.checks.iter().filter(|&&kind| kinds.contains(kind)) {
                    let is_reached = record.passed.contains(kind);
                    let prover = if record.needed_values.contains(kind) { PROPAGATION } else { REWRITING };
                    let status = if is_reached { Status::Proved } else { Status::Unreachable };
                    analysis.checks.insert(
                        (site, kind),
                        Verdict { status, proved_by: is_reached.then_some(prover), finding: None, witness: None },
                    );
                }
            }
        }
    }
}
