//! How far each finding goes, so that a baseline can tell when it has grown.

use std::collections::{BTreeMap, BTreeSet};

use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{Index, InstructionKind, Site, direct_callee};
use crate::machine::{Machine, amount, site_of};
use crate::prepass::{Names, ceilings, location};
use crate::report::{Caller, Extent};

pub fn extents<D: Domain>(machine: &Machine<'_, D>) -> BTreeMap<(Site, Kind), Extent> {
    let (mut failures, mut by_function) = (machine.ledger.failures(), BTreeMap::new());
    let extent = |&(site, kind): &(Site, Kind)| {
        let mut failures = failures.remove(&(site, kind)).unwrap_or_default();
        if !failures.calls.is_empty() && !may_depend_on_callers(machine, site, kind) {
            failures.calls.clear();
        }
        for [_, past] in failures.overruns.values_mut().filter(|[_, past]| *past == 1) {
            let ceilings = by_function.entry(site.function).or_insert_with(|| ceilings(machine.program, site.function));
            *past = overrun_of_counter(machine, site, ceilings).max(1);
        }
        let limits = if kind == Kind::OutOfBounds { limits_of(machine, site, &failures.calls) } else { Vec::new() };
        let caller = |&call: &Site| Caller {
            function: machine.program[call.function].name.clone(),
            location: location(machine.program, call),
        };
        let calls = failures.calls.iter().map(caller).collect();
        ((site, kind), Extent { calls, overruns: failures.overruns, limits })
    };
    machine.ledger.findings.keys().map(extent).collect()
}

/// A counter is followed only to its first index past the end. This is how far it would go before it wraps around.
fn overrun_of_counter<D: Domain>(machine: &Machine<'_, D>, site: Site, ceilings: &BTreeMap<String, i128>) -> u64 {
    let names = Names::new(machine.program, site);
    let Some(InstructionKind::Offset { indices, .. }) = names.instruction() else { return 0 };
    let overrun =
        |index: &Index| Some(amount(ceilings.get(&names.counter(index.value)?)? - i128::from(index.subscript?.length)));
    indices.iter().filter_map(overrun).max().unwrap_or(0)
}

/// Those of the loops around a check, or else around the calls of its function. The largest comes first.
fn limits_of<D: Domain>(machine: &Machine<'_, D>, site: Site, calls: &BTreeSet<Site>) -> Vec<u64> {
    let mut limits = limits_around(machine, site);
    if limits.is_empty() {
        let direct = calls.iter().filter(|&&call| {
            matches!(Names::new(machine.program, call).instruction(), Some(InstructionKind::Call(call))
                if direct_callee(machine.program, call.callee).is_none_or(|callee| callee == site.function))
        });
        limits.extend(direct.flat_map(|&call| limits_around(machine, call)));
    }
    limits.retain(|&limit| limit > 0);
    limits.sort_unstable_by(|first, second| second.cmp(first));
    limits
}

fn limits_around<D: Domain>(machine: &Machine<'_, D>, site: Site) -> Vec<u64> {
    let loops = machine.program[site.function].body.iter().flat_map(|body| &body.loops);
    let tests = loops.filter(|it| (it.head..it.end).contains(&site.block)).flat_map(|it| &it.exit_tests);
    tests.filter_map(|&test| machine.limits.get(&site_of(site.function, test))).flatten().copied().collect()
}

/// If not, a further call of its function is no further way to fail.
fn may_depend_on_callers<D: Domain>(machine: &Machine<'_, D>, site: Site, kind: Kind) -> bool {
    let names = Names::new(machine.program, site);
    let is_external = |callee| crate::models::is_external(machine.program, &machine.program[callee]);
    match (kind, names.instruction()) {
        (Kind::OutOfBounds, Some(InstructionKind::Load { address, .. } | InstructionKind::Store { address, .. })) => {
            !names.is_local(*address, &is_external)
        }
        (Kind::Uninitialized, _) => true,
        (
            _,
            Some(
                kind @ (InstructionKind::Offset { .. } | InstructionKind::Binary { .. } | InstructionKind::Cast { .. }),
            ),
        ) => !kind.operands().all(|operand| names.is_local(operand, &is_external)),
        _ => true,
    }
}
