//! From the ledger to a verdict for each check.

use std::collections::{BTreeMap, BTreeSet};

use crate::checks::{Inventory, Kind, Kinds};
use crate::domains::{Domain, Evaluator, PROPAGATION, REWRITING};
use crate::engine::Engine;
use crate::explain::{extents, fixed_addresses, narrow_offers, notes_on_values, origins, unreached};
use crate::ir::{BlockId, Body, FunctionId, GlobalId, InstructionKind, Site, direct_callee};
use crate::ledger::{Analysis, Certainty, Input, OF_AN_OBJECT, Verdict};
use crate::machine::{Machine, Object};
use crate::models::note_assumes;
use crate::report::Status;
use crate::solver::Goal;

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
    /// The globals whose unknown address is rounded past their alignment, each with the unit.
    pub rounded: BTreeMap<GlobalId, u64>,
}

pub fn finish<D: Domain>(mut engine: Engine<'_, D>) -> (Analysis, Translation<D>) {
    log::debug!(
        "finished at work {}, with {} terms",
        engine.machine.work(),
        engine.machine.domain.below.terms().count()
    );
    let mut shown = notes_on_values(&mut engine.machine);
    shown.append(&mut engine.machine.tasks.stack_notes);
    note_assumes(&mut engine.machine);
    note_separate_entries(&mut engine.machine);
    let ((origins, probes), extents, unreached) = if engine.machine.is_reported() {
        (origins(&engine.machine), extents(&engine.machine), unreached(&mut engine.machine))
    } else {
        Default::default()
    };
    let arena = &engine.machine.domain.below.arena;
    let mut analysis = Analysis {
        checks: BTreeMap::new(),
        values: engine
            .machine
            .ledger
            .values
            .iter()
            .filter_map(|(&site, &value)| Some((site, arena[value?].clone())))
            .collect(),
        reached: BTreeSet::new(),
        coarsened: BTreeSet::new(),
        has_misplaced_trust: false,
        is_void: false,
        confined: engine.machine.confined.clone(),
        assumptions: engine.machine.ledger.assumptions.iter().cloned().collect(),
        shown,
        origins,
        extents,
        unreached,
        shared: engine.machine.shared_variables(),
        fixed_addresses: fixed_addresses(&engine.machine.ledger),
    };
    for (id, function) in (0..).map(FunctionId).zip(&engine.machine.program.functions) {
        if let Some(body) = &function.body {
            judge_function(&mut engine.machine, id, body, &mut analysis);
        }
    }
    let (strays, others): (Vec<_>, Vec<_>) =
        std::mem::take(&mut engine.machine.ledger.findings).into_iter().partition(|it| it.0.1 == Kind::InvalidPointer);
    let mut renamed = Vec::new();
    for ((site, kind), finding) in others.into_iter().chain(strays) {
        let always_fails = match finding.certainty {
            Certainty::Behind(_) | Certainty::NeverEnabled(_) => false,
            certainty => certainty == Certainty::Certain || !engine.machine.ledger.record(site).passed.contains(kind),
        };
        let status = if always_fails { Status::Error } else { Status::Warning };
        let verdict = Verdict { status, proved_by: None, finding: Some(finding), witness: None };
        // With no known object there was nothing to prove these against.
        let mut undone = OF_AN_OBJECT.map(|other| (site, other)).to_vec();
        undone.retain(|check| {
            kind == Kind::InvalidPointer && analysis.checks.get(check).is_some_and(|it| it.finding.is_none())
        });
        undone.iter().for_each(|check| drop(analysis.checks.remove(check)));
        if engine.machine.is_enabled(kind) {
            analysis.checks.insert((site, kind), verdict);
        } else if let Some(&first) = undone.first() {
            analysis.checks.insert(first, verdict);
            renamed.push(first);
        }
    }
    let has_long_loops = engine.has_long_loops();
    let rounded = rounded_globals(&engine.machine);
    let (work, effort, mut goals) = (engine.machine.work(), engine.machine.effort(), BTreeMap::<_, Vec<_>>::new());
    // This comes after the work is counted, so that it changes no budget.
    narrow_offers(&mut engine.machine, &mut analysis.origins, probes);
    for obligation in engine.machine.ledger.obligations {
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
            evaluator: engine.machine.domain.into_evaluator(),
            goals,
            inputs: engine.machine.ledger.inputs,
            is_partial: engine.machine.is_partial,
            work,
            effort,
            has_long_loops,
            rounded,
        },
    )
}

fn rounded_globals<D: Domain>(machine: &Machine<'_, D>) -> BTreeMap<GlobalId, u64> {
    let global = |(&region, &unit)| match machine.object(region)? {
        Object::Global(id) if machine.program[id].placement.is_none() => Some((id, unit)),
        _ => None,
    };
    machine.domain.rounded.iter().filter_map(global).collect()
}

fn note_separate_entries<D: Domain>(machine: &mut Machine<'_, D>) {
    let entries: BTreeSet<&str> = machine.options.entries.iter().map(String::as_str).collect();
    if entries.len() > 1 && !machine.options.library {
        let names = Vec::from_iter(entries).join(", ");
        let message =
            format!("each entry starts from the initial state, and does not see what the others write: {names}");
        machine.ledger.assume("separate-entries", &names, &message);
    }
}

/// Gives each check of a function the verdict that it has unless there is a finding.
fn judge_function<D: Domain>(machine: &mut Machine<'_, D>, function: FunctionId, body: &Body, analysis: &mut Analysis) {
    let (inventory, plan) = (Inventory::new(machine.program, body), machine.plans.of(machine.program, function));
    let start = |block| Site { function, block, instruction: 0 };
    // In `assert(a || b)`, the branch that is the check is not reached where `a` holds.
    for guard in body.blocks.iter().filter_map(|block| plan.guard(&block.terminator)) {
        if machine.ledger.record(start(guard.passing)).reached {
            machine.ledger.pass(guard.site(function), Kinds::of(&[guard.kind]));
        }
    }
    // A mark that is not reached is proved, if the test before it is reached.
    for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
        for next in
            block.terminator.successors().filter(|_| machine.ledger.record(start(id)).reached).collect::<Vec<_>>()
        {
            for (instruction, it) in (0..).zip(&body[next].instructions) {
                if let InstructionKind::Call(call) = &it.kind
                    && let Some(callee) = direct_callee(machine.program, call.callee)
                    && let Some((kind, _)) = Kind::marked_by(&machine.program[callee].name)
                {
                    machine.ledger.pass(Site { instruction, ..start(next) }, Kinds::of(&[kind]));
                }
            }
        }
    }
    for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
        if machine.ledger.record(start(id)).reached {
            analysis.reached.insert((function, id));
        }
        for index in 0..=block.instructions.len() {
            let site = Site { instruction: index as u32, ..start(id) };
            let record = machine.ledger.record(site);
            let kinds = inventory.kinds(block, index, record.passed);
            for &kind in machine.options.checks.iter().filter(|&&kind| kinds.contains(kind)) {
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
