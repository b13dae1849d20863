//! Models of the C library, and of the functions that verification harnesses call. Each checks its arguments and states
//! its effects. A definition in the program wins over a model. `docs/library.md` lists them.

mod arm;
mod assembly;
mod avr;
mod buffers;
mod characters;
mod comparisons;
mod contracts;
mod copies;
mod effects;
mod exits;
mod externals;
mod fields;
mod formats;
mod harness;
mod heap;
mod host;
mod intrinsics;
mod kernels;
mod math;
mod model;
mod numbers;
mod operators;
mod preconditions;
mod print;
mod ranges;
mod replacements;
mod scan;
mod search;
mod set_up;
mod sorting;
mod stand_ins;
mod streams;
mod strings;
mod system_calls;
mod variables;
mod variadic;
mod wide_strings;

use self::contracts::{call_by_contract, call_external};
use self::model::{Call, Model, NOTHING, Run};
use self::replacements::call_with_replacements;
use self::stand_ins::call_stand_in;
use self::variables::forget_errno;
use crate::checks::{Kind, Kinds};
use crate::domains::{Domain, Stack};
use crate::ir::stated::Effect;
use crate::ir::{Function, FunctionId, Program, Type, always_fails};
use crate::machine::{Handled, Machine, Passed, Path};
use crate::memory::Scalar;
use crate::prepass::{is_long_jump, is_set_jump};

pub use self::assembly::run_assembly;
pub use self::effects::{run_effects, stack_pointer};
pub use self::exits::run_exit_handlers;
pub use self::externals::{call_provided, call_unknown_code};
pub use self::harness::note_assumes;
pub use self::host::{Host, Round};
pub use self::intrinsics::compute;
pub use self::preconditions::assumes_precondition;
pub use self::set_up::create_library_objects;
pub use self::variables::{leads_to_standard_stream, unknown_string};
pub use self::variadic::{copy_list, next_in_list, pass_variadic, start_list};

/// Whether a function has no body, and may return anything.
pub fn is_external(program: &Program, function: &Function) -> bool {
    match program.stand_in(function).map(|stand_in| &stand_in.effect) {
        Some(Effect::Library(..)) => return false,
        Some(Effect::Writes(_) | Effect::SetsMask(_) | Effect::Locks(_)) => return true,
        Some(Effect::Usual) | None => {}
    }
    let name = Call::new(function.symbol(), &[], &[], &program.target).name;
    let is_known = always_fails(name) || Kind::marked_by(name).is_some() || is_set_jump(name) || is_long_jump(name);
    function.body.is_none() && (name.contains("_nondet_") || !(is_known || find::<Stack>(name).is_some()))
}

type Family<D> = fn(&str) -> Option<Model<D>>;

/// The model of a function, and whether the function may set `errno`.
fn find<D: Domain>(name: &str) -> Option<(Model<D>, bool)> {
    let quiet = [
        harness::find,
        variables::find,
        copies::find,
        comparisons::find,
        strings::find,
        wide_strings::find,
        characters::find,
        numbers::find_pure,
        arm::find,
        avr::find,
        operators::find,
    ];
    let others =
        [heap::find, exits::find, numbers::find, sorting::find, print::find, scan::find, streams::find, math::find];
    let search = |families: &[Family<D>]| families.iter().find_map(|family| family(name));
    search(&quiet).map(|model| (model, false)).or_else(|| Some((search(&others)?, true)))
}

/// Calls a function that has no body. Results that are missing are unknown.
pub fn call_declared<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    id: FunctionId,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    if host.program.platform.kernel.functions.contains(&id) {
        return kernels::call_kernel(host, path, id, arguments, results);
    }
    // Any function of a library may take a lock of its own.
    host.wait(path);
    match host.program.platform.stated.functions.get(&id) {
        Some(stand_in) => call_stand_in(host, path, (id, stand_in), arguments, results),
        None => call_by_name(host, path, id, arguments, results),
    }
}

/// Runs the model of a function, or else its contract, or else unknown code.
fn call_by_name<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    id: FunctionId,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    let symbol = host.program[id].symbol();
    if let (true, &[buffer, value]) = (is_long_jump(symbol), arguments) {
        host.long_jump(path, buffer, value.value);
        return None;
    }
    let mut call = Call::new(symbol, arguments, results, &host.program.target);
    let found = find(call.name);
    let named = found.as_ref().and_then(|(model, _)| model.named_arguments(&call, &host.program.target));
    let Some(((model, sets_errno), named)) = found.zip(named) else {
        let contract = host.program[id].contract.as_ref().filter(|it| it.fits(arguments.iter().map(|it| it.ty)));
        return match contract {
            Some(contract) => call_by_contract(host, path, (id, contract), arguments, results),
            None => call_external(host, path, id, arguments, results),
        };
    };
    for argument in call.arguments.iter_mut().take(named) {
        argument.value = host.initialized(path, argument.value, argument.source)?;
    }
    let space = host.hardware.space;
    avr::check_spaces(host, path, symbol, &call)?;
    let value = match (call_with_replacements(host, path, &call), model.run) {
        (Handled::Yes(value), _) => value,
        (Handled::No, Run::Plain(run)) => run(host, path, &call),
        (Handled::No, Run::Calling(run)) => run(host, path, &call),
    };
    host.hardware.space = space;
    let value = value?;
    pass_survived_checks(host);
    if sets_errno {
        forget_errno(host, path);
    }
    Some(match results {
        _ if value == NOTHING => Vec::new(),
        [_, _] => host.halves(path.at, value).to_vec(),
        _ => vec![value],
    })
}

/// A model may make a check in just one of its cases. That it has returned shows that the check does not always fail.
pub fn pass_survived_checks<D: Domain>(machine: &mut Machine<'_, D>) {
    for kind in Kind::ALL {
        if machine.ledger.findings.contains_key(&(machine.site, kind)) {
            machine.pass(Kinds::of(&[kind]));
        }
    }
}
