//! Inline assembly and naked functions.
//!
//! Assembly that is not understood is unknown code. It may change its outputs and the variables that it names, call the
//! functions that it names or is given, and with a memory clobber do what a function with no body may.

use super::effects::run_effects;
use super::externals::run_unknown_code;
use super::host::Host;
use crate::domains::Domain;
use crate::ir::{Assembly, Control, Symbol, Type, Unfollowed};
use crate::machine::{Machine, Passed, Path, functions_in, hand_over, note_possible_table};
use crate::memory::Provenance;

/// Returns the addresses that its result may hold.
pub fn call_naked<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    assembly: &Assembly,
    arguments: &[Passed],
) -> Option<Provenance> {
    let reached = run_assembly(host, path, assembly, arguments.to_vec())?;
    run_effects(host, path, assembly, &[], &mut [])?;
    Some(reached)
}

/// The registers that the naked functions which it leads to may change.
fn changed_by_callees<D: Domain>(machine: &Machine<'_, D>, assembly: &Assembly) -> Vec<Control> {
    let (mut callees, mut next, mut changed) = (assembly.called.clone(), 0, Vec::new());
    while let Some(&callee) = callees.get(next) {
        next += 1;
        let Some(text) = &machine.program[callee].assembly else { continue };
        changed.extend(text.effects.iter().filter_map(|effect| effect.changes()));
        let new: Vec<_> = text.called.iter().filter(|further| !callees.contains(further)).collect();
        callees.extend(new);
    }
    changed
}

/// What it does to memory, other than through its operands there. Returns the addresses that it may have found.
pub fn run_assembly<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    assembly: &Assembly,
    mut inputs: Vec<Passed>,
) -> Option<Provenance> {
    if assembly.is_understood {
        return Some(Provenance::NONE);
    }
    let message = "inline assembly changes only its outputs, the variables that it names and, with a memory \
                   clobber, what its inputs reach";
    host.ledger.assume("inline-assembly", "inline assembly", message);
    let mut given: Vec<_> = inputs.iter().flat_map(|input| functions_in(host, path, input.value)).collect();
    inputs.iter().for_each(|input| note_possible_table(host, path, input.value, false));
    inputs.retain(|_| assembly.clobbers_memory);
    for &symbol in &assembly.named {
        let region = host.symbol_region(symbol);
        inputs.push(Passed::direct(host.domain.pointer(region, 0), Type::Pointer));
        given.extend(if let Symbol::Function(function) = symbol { Some(function) } else { None });
    }
    hand_over(host, &given, Unfollowed::GivenToAssembly);
    changed_by_callees(host, assembly).into_iter().for_each(|control| host.forget_control(path, control));
    given.extend(&assembly.called);
    given.retain(|&function| host.program[function].body.is_some());
    if inputs.is_empty() && given.is_empty() && !assembly.clobbers_memory {
        return Some(Provenance::NONE);
    }
    let reached = run_unknown_code(host, path, &inputs, given)?;
    Some(host.domain.addresses_of(reached))
}
