//! The functions of wchar.h that measure, copy and fill. The others have contracts.

use super::buffers::check_apart;
use super::model::{Call, Model, model};
use super::search::{Exits, join_exits};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Signedness, Term};
use crate::machine::{BYTEWISE, Machine, Passed, Path, Request};
use crate::memory::Scalar;
use crate::tuning::library::EXACT_CHARACTERS;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "wcslen" | "wcsnlen" => model("p|pz>z", |machine, path, call| {
            let limit = call.arguments.get(1).map(|&limit| machine.number_of(path, limit));
            let length = wide_length(machine, path, call[0], limit)?;
            Some(machine.domain.number(length))
        }),
        "wmemcpy" | "wmemmove" => model("ppz>p", |machine, path, call| {
            let length = wide_size(machine, path, call[2]);
            let (to, from) = (Request::write(call[0], length), Request::read(call[1], length));
            machine.copy(path, to, from, call.name == "wmemmove", false).map(|()| call[0].value)
        }),
        "wmemset" => model("paz>p", |machine, path, call| set_wide(machine, path, call).map(|()| call[0].value)),
        "wcscpy" | "wcscat" => {
            model("pp>p", |machine, path, call| copy_wide(machine, path, call).map(|()| call[0].value))
        }
        "wcsncpy" | "wcsncat" => {
            model("ppz>p", |machine, path, call| copy_wide(machine, path, call).map(|()| call[0].value))
        }
        _ => None,
    }
}

fn wchar_size<D: Domain>(machine: &Machine<'_, D>) -> u64 {
    machine.program.target.wchar_size.into()
}

/// The bytes of so many characters.
fn wide_size<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, count: Passed) -> Term {
    let size = machine.domain.constant(machine.domain.pointer_width, wchar_size(machine).into());
    machine.array_size(path, count, Passed::direct(size, count.ty))
}

/// Checks each character up to the terminator or the limit, and returns how many lie before that.
pub fn wide_length<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Passed,
    limit: Option<Term>,
) -> Option<Term> {
    let (mut exits, open_cases) = (Exits::default(), machine.open_cases);
    walk_wide(machine, &mut path.clone(), text, limit, &mut exits);
    machine.open_cases = open_cases;
    Some(join_exits(machine, path, exits)?.bits)
}

fn walk_wide<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Passed,
    limit: Option<Term>,
    exits: &mut Exits,
) -> Option<()> {
    let mut end_if = |machine: &mut Machine<D>, path: &mut Path, ends: Term, length: Term| {
        if let Some(at) = machine.domain.below.assume(path.at, ends, true) {
            exits.add(path, at, machine.domain.number(length));
            machine.open_cases += 1;
        }
        machine.assume(path, ends, false)
    };
    for index in 0..EXACT_CHARACTERS {
        let length = machine.size(index);
        if let Some(limit) = limit {
            let is_at_limit = machine.domain.below.op(path.at, Op::Eq, limit, length);
            end_if(machine, path, is_at_limit, length)?;
        }
        let address = machine.displaced(path, text.value, index * wchar_size(machine));
        let character = machine.load(path, address, text.source, 8 * machine.program.target.wchar_size, BYTEWISE)?;
        let character = machine.initialized(path, character, None)?;
        let is_terminator = machine.is_null(path, character);
        end_if(machine, path, is_terminator, length)?;
    }
    for kind in [Kind::OutOfBounds, Kind::Uninitialized] {
        machine.warn(path.at, kind, |_: &mut Machine<D>, _, _| {
            format!("this wide string may be longer than the {EXACT_CHARACTERS} characters that are checked")
        });
    }
    let length = machine.any_count(EXACT_CHARACTERS, machine.domain.largest_object() / wchar_size(machine));
    limit.map_or(Some(()), |limit| machine.assume_at_most(path, length, limit))?;
    end_if(machine, path, Term::TRUE, length)
}

fn copy_wide<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<()> {
    let kept = if call.name.ends_with("cat") { wide_length(machine, path, call[0], None)? } else { machine.size(0) };
    let limit = call.arguments.get(2).map(|&limit| machine.number_of(path, limit));
    let added = wide_length(machine, path, call[1], limit)?;
    let size = wchar_size(machine);
    let [kept, added] = [kept, added].map(|it| machine.domain.below.op_constant(path.at, Op::Mul, it, size.into()));
    let to = Passed { value: machine.domain.advance(path.at, call[0].value, kept), ..call[0] };
    let written =
        if call.name == "wcsncpy" { wide_size(machine, path, call[2]) } else { machine.plus(path, added, size.into()) };
    let source = Request::read(call[1], added);
    check_apart(machine, path, (to.value, written), (call[1].value, added));
    // The terminator and the padding are what the copy leaves of these zeros.
    let zero = machine.domain.constant(8, 0);
    machine.fill(path, Request::write(to, written), zero)?;
    machine.copy(path, Request::write(to, added), source, true, false)
}

fn set_wide<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<()> {
    let character = machine.resize(path.at, call[1].value, 8 * machine.program.target.wchar_size, Signedness::Unsigned);
    let byte: Scalar =
        if machine.domain.is_zero(character.bits) { machine.domain.constant(8, 0) } else { machine.domain.unknown(8) };
    let (length, count) = (wide_size(machine, path, call[2]), machine.number_of(path, call[2]));
    machine.fill(path, Request::write(call[0], length), byte)?;
    for index in 0..machine.bounds_of(path.at, count)?.0.min(EXACT_CHARACTERS) {
        let place = Passed::direct(machine.displaced(path, call[0].value, index * wchar_size(machine)), Type::Pointer);
        machine.store(path, place.value, call[0].source, character, BYTEWISE)?;
    }
    Some(())
}
