//! Calls of a function that has no model, but a [`Contract`] that says what it does with each pointer.

use super::assembly::call_naked;
use super::buffers::{put_unknown, read_buffer, write_buffer};
use super::externals::{call_unknown_code, unknown_results};
use super::host::Host;
use super::pass_survived_checks;
use super::search::string_length;
use super::variables::forget_errno;
use super::wide_strings::wide_length;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::contracts::{Contract, Extent, Pointee, Usage};
use crate::ir::{FunctionId, Type};
use crate::laf::{Op, Signedness, Term};
use crate::machine::{BYTEWISE, Cases, Machine, Passed, Path, Request};
use crate::memory::Scalar;
use crate::report::Assumption;

pub fn call_by_contract<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    (id, contract): (FunctionId, &Contract),
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    if contract.is_partial && arguments.iter().any(|argument| argument.ty == Type::Pointer) {
        let what = format!("what `{}` does with its pointers", host.program[id].name);
        host.incomplete(path.at, &what);
    }
    let pointees = || arguments.iter().zip(&contract.parameters).filter_map(|(&it, pointee)| Some((it, (*pointee)?)));
    let (count, result) = contract.counts_up_to.map(|most| any_transfer(host, path, arguments[most], results)).unzip();
    for (pointer, pointee) in pointees() {
        let check = |machine: &mut Machine<D>, path: &mut Path| {
            use_pointee(machine, path, (pointer, pointee), arguments, count)
        };
        if pointee.may_be_null { host.machine().unless_null(path, pointer, check) } else { check(host, path) }?;
    }
    pass_survived_checks(host);
    let is_described =
        |place: usize| contract.parameters.get(place).copied().flatten().is_some_and(|it| !it.is_followed());
    let others: Vec<Passed> = arguments.iter().enumerate().filter(|it| !is_described(it.0)).map(|it| *it.1).collect();
    let values = match others.iter().any(|other| other.ty == Type::Pointer) || host.retained.count() > 0 {
        true => call_external(host, path, id, &others, results)?,
        false => Vec::new(),
    };
    forget_errno(host, path);
    Some(result.map_or(values, |result| vec![result]))
}

/// How many bytes a call such as `read` transfers, and what it returns.
fn any_transfer<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    most: Passed,
    results: &[Type],
) -> (Term, Scalar) {
    let (most, any) = (machine.length(path.at, most.value), machine.any_count(0, machine.domain.largest_object()));
    let count = machine.lesser(path.at, any, most);
    let width = results.first().map_or(machine.domain.pointer_width, |&ty| machine.program.target.width(ty));
    let result = machine.domain.below.resize(path.at, count, width, Signedness::Unsigned);
    let (is_empty, fails) = (machine.domain.below.is_zero(path.at, count), machine.perhaps());
    let fails = machine.domain.below.op(path.at, Op::And, is_empty, fails);
    let failure = machine.domain.below.word(width, u128::MAX);
    let result = machine.domain.below.select(path.at, fails, failure, result);
    (count, machine.domain.number(result))
}

/// Checks one pointer, and writes through it: `count` bytes, or else all.
fn use_pointee<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    (pointer, pointee): (Passed, Pointee),
    arguments: &[Passed],
    count: Option<Term>,
) -> Option<()> {
    let length = match pointee.extent {
        Extent::String => return string_length(machine, path, pointer, None).map(drop),
        Extent::WideString => return wide_length(machine, path, pointer, None).map(drop),
        Extent::Bytes(0) if pointee.may_be_null => return Some(()),
        Extent::Bytes(0) => return check_not_null(machine, path, pointer),
        Extent::Bytes(length) => machine.size(length),
        Extent::Counted { by, unit } => bytes_for(machine, path, arguments[by].value, unit),
        Extent::CountedThrough(by) => {
            let length =
                machine.load(path, arguments[by].value, arguments[by].source, machine.int_width(), BYTEWISE)?;
            let length = machine.initialized(path, length, None)?;
            bytes_for(machine, path, length, 1)
        }
    };
    match pointee.usage {
        Usage::Read => read_buffer(machine, path, pointer, length),
        Usage::Write => write_buffer(machine, path, pointer, length, &mut |machine, path, span| {
            // Apart, so that after a whole transfer each byte is known to be written.
            let count = count.unwrap_or(length);
            let is_whole = machine.domain.below.op(path.at, Op::Eq, count, length);
            let mut put = |machine: &mut Machine<D>, path: &mut Path, is_whole| {
                put_unknown(machine, path, span, if is_whole { length } else { count }, 0).map(|()| Vec::new())
            };
            machine.split(path, is_whole, &mut put).map(drop)
        }),
        Usage::Update => write_buffer(machine, path, pointer, length, &mut |_, _, _| Some(())),
        Usage::Inspect | Usage::Follow => machine.unless_empty(path, length, &mut |machine, path| {
            machine.access(path, Request::read(pointer, length), &mut |_, _, _| Some(Vec::new())).map(drop)
        }),
    }
}

fn bytes_for<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, count: Scalar, unit: u64) -> Term {
    let [count, unit] = [machine.length(path.at, count), machine.size(unit)].map(|it| machine.domain.number(it));
    let ty = Type::Int(machine.domain.pointer_width);
    machine.array_size(path, Passed::direct(count, ty), Passed::direct(unit, ty))
}

fn check_not_null<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, pointer: Passed) -> Option<()> {
    let null = machine.is_null(path, pointer.value);
    let not_null = machine.domain.below.not(path.at, null);
    machine.check(path, Kind::NullDereference, not_null, |machine: &mut Machine<D>, _, certain| {
        let name = machine.name_or(pointer.source, "an argument");
        format!("{name} {} null, and the function is declared `nonnull`", if certain { "is" } else { "may be" })
    })
}

pub fn call_external<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    id: FunctionId,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    let function = &host.program[id];
    if function.is_library() && host.program.stand_in(function).is_none() {
        host.incomplete(path.at, &format!("`{}`, which is compiled into the C++ library,", function.name));
    }
    let message = "has no body: it is taken to touch only what its arguments reach, within bounds and until it \
                   returns, and to leave that initialised";
    host.ledger.assume(Assumption::EXTERNAL_FUNCTION, &function.name, message);
    let results = match &function.assembly {
        Some(assembly) => call_naked(host, path, assembly, arguments).map(|it| unknown_results(host, results, it)),
        None => call_unknown_code(host, path, arguments, results),
    };
    results.filter(|_| !function.never_returns)
}
