//! Calls of a function that a `[[function]]` entry describes.

use super::externals::call_unknown_code;
use super::host::Host;
use super::model::{Call, Model, NOTHING, Run};
use crate::domains::Domain;
use crate::ir::stated::{Effect, Range, StandIn};
use crate::ir::{Control, FunctionId, Passing, Symbol, Type};
use crate::machine::{Machine, Passed, Path, any_in_range, list_statement};
use crate::memory::Scalar;

pub fn call_stand_in<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    (id, stand_in): (FunctionId, &StandIn),
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    list_statement(host, &stand_in.statement);
    let values = match stand_in.effect {
        Effect::Usual => super::call_by_name(host, path, id, arguments, results)?,
        Effect::Writes(ref written) => write_only(host, path, written, arguments, results, stand_in.returns.is_some())?,
        Effect::Library(name, first) => call_like(host, path, name, &arguments[first..], results)?,
        Effect::Locks(takes) => {
            let values = write_only(host, path, &[], arguments, results, stand_in.returns.is_some())?;
            super::kernels::call_stated_lock(host, path, (id, takes), arguments).map(|()| values)?
        }
        Effect::SetsMask(is_masked) => {
            set_global_mask(host, path, is_masked);
            Vec::new()
        }
    };
    let function = &host.program[id];
    match (stand_in.returns, results) {
        _ if function.never_returns => None,
        (Some(range), &[Type::Int(width)]) => {
            let is_modelled = !super::is_external(host.program, function) || function.contract.is_some();
            let modelled =
                values.first().copied().filter(|it| is_modelled && host.domain.below.width(it.bits) == width);
            Some(vec![bounded_result(host, path, modelled, width, range)?])
        }
        _ => Some(values),
    }
}

/// The meaning of `like = "mask"` and `like = "unmask"`.
fn set_global_mask<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, is_masked: bool) {
    machine.assign_control(path, Control::Mask, machine.program.platform.interrupts.mask_value(is_masked));
}

/// What a model gives stays related to what it has written.
fn bounded_result<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    modelled: Option<Scalar>,
    width: u8,
    range: Range,
) -> Option<Scalar> {
    let Some(value) = modelled else { return Some(any_in_range(machine, width, range)) };
    let number = machine.domain.numeric(path.at, value);
    let is_within = machine.domain.below.between(path.at, number, range.least, range.most);
    machine.assume(path, is_within, true).map(|()| value)
}

/// It may still call the functions that the other arguments reach, and hand out the addresses of their objects.
fn write_only<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    written: &[usize],
    arguments: &[Passed],
    results: &[Type],
    returns_number: bool,
) -> Option<Vec<Scalar>> {
    let (mut given, mut read) = (Vec::new(), Vec::new());
    for (index, &argument) in arguments.iter().enumerate() {
        match written.contains(&index) || matches!(argument.passing, Passing::Result { .. }) {
            true => given.push(argument),
            false => read.push(argument.value),
        }
    }
    let reached = host.domain.reachable(path.at, &path.memory, &read);
    let outputs: Vec<Scalar> = given.iter().map(|argument| argument.value).collect();
    for callback in host.callbacks_among(reached.iter().copied()) {
        let region = host.symbol_region(Symbol::Function(callback));
        given.push(Passed::direct(host.domain.pointer(region, 0), Type::Pointer));
    }
    let outputs = host.domain.reachable(path.at, &path.memory, &outputs);
    let values = call_unknown_code(host, path, &given, results)?;
    let narrowest = host.domain.pointer_width.min(32);
    let is_wide = |value: &&Scalar| !returns_number && host.domain.below.width(value.bits) >= narrowest;
    let wide: Vec<Scalar> = values.iter().filter(is_wide).copied().collect();
    if !(wide.is_empty() && outputs.is_empty()) {
        host.domain.expose(reached.iter().copied());
        let addresses = host.domain.addresses_of(reached);
        wide.iter().for_each(|value| host.domain.add_provenance(value.bits, addresses));
        outputs.into_iter().for_each(|region| host.domain.link(region, addresses));
    }
    Some(values)
}

/// Only a pointer is taken from the model's result, since a function that is like `printf` may return anything.
fn call_like<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    name: &str,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    let results = if results == [Type::Pointer] && name != "printf" { results } else { &[] };
    let mut call = Call::new(name, arguments, results, &host.program.target);
    for argument in call.arguments.iter_mut().take(if name == "printf" { 1 } else { arguments.len() }) {
        argument.value = host.initialized(path, argument.value, argument.source)?;
        if let Type::Int(_) = argument.ty {
            let size = host.length(path.at, argument.value);
            (argument.value, argument.ty) = (host.domain.number(size), Type::Int(host.domain.pointer_width));
        }
    }
    let (model, _): (Model<D>, _) = super::find(name).expect("each function that an entry can be like has a model");
    if model.named_arguments(&call, &host.program.target).is_none() {
        host.incomplete(path.at, &format!("this way of passing the arguments of a function that is like `{name}`"));
        return Some(Vec::new());
    }
    let value = match model.run {
        Run::Plain(run) => run(host, path, &call),
        Run::Calling(run) => run(host, path, &call),
    }?;
    super::pass_survived_checks(host);
    Some(Vec::from_iter((value != NOTHING && !results.is_empty()).then_some(value)))
}
