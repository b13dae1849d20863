//! The functions of string.h that search. Each string must be whole, even where the result lies near its start.

use super::model::{Call, Model, model};
use super::search::{Stop, checked_search, constant_text, search_string, string_length};
use super::variables::library_object;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Term};
use crate::machine::{BYTEWISE, Cases, Machine, Object, Passed, Path, remember_string};
use crate::memory::{Contents, Scalar, Storage};

const TOKEN_STATE: &str = "the state of `strtok`";

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "strlen" => model("p>z", |machine, path, call| {
            let length = string_length(machine, path, call[0], None)?;
            Some(machine.domain.number(length))
        }),
        "strnlen" => model("pz>z", |machine, path, call| {
            let limit = machine.number_of(path, call[1]);
            let length = string_length(machine, path, call[0], Some(limit))?;
            Some(machine.domain.number(length))
        }),
        "memchr" => model("piz>p", |machine, path, call| {
            let (wanted, count) = (byte_of(machine, path, call[1]), machine.number_of(path, call[2]));
            let index = checked_search(machine, path, call[0], Stop::Byte(wanted), Some(count))?;
            let found = machine.domain.below.op(path.at, Op::Ult, index, count);
            pointer_if_found(machine, path, call[0].value, index, found)
        }),
        "strchr" | "strrchr" | "strchrnul" => model("pi>p", |machine, path, call| find_character(machine, path, call)),
        "strstr" => model("pp>p", |machine, path, call| find_substring(machine, path, call)),
        "strspn" | "strcspn" => model("pp>z", |machine, path, call| {
            let length = string_length(machine, path, call[0], None)?;
            let span = span_of(machine, path, call[0].value, length, call[1], call.name == "strspn")?;
            Some(machine.domain.number(span))
        }),
        "strpbrk" => model("pp>p", |machine, path, call| {
            let length = string_length(machine, path, call[0], None)?;
            let index = span_of(machine, path, call[0].value, length, call[1], false)?;
            let found = machine.domain.below.op(path.at, Op::Ult, index, length);
            rest_of_string(machine, path, call[0].value, [index, length], found, 1)
        }),
        "strtok" => model("pp>p", |machine, path, call| {
            let state =
                machine.known_region(Object::Library(TOKEN_STATE)).expect("a program that declares this has it");
            let state = Passed::direct(machine.domain.pointer(state, 0), Type::Pointer);
            next_token(machine, path, call, state)
        }),
        "strtok_r" | "__strtok_r" => model("ppp>p", |machine, path, call| next_token(machine, path, call, call[2])),
        _ => None,
    }
}

pub fn create_token_state<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    library_object(
        machine,
        path,
        TOKEN_STATE,
        Storage::Static,
        (machine.domain.pointer_width / 8).into(),
        Contents::Zero,
    );
}

pub fn byte_of<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, character: Passed) -> Term {
    let number = machine.number_of(path, character);
    machine.domain.below.extract(path.at, number, 0, 8)
}

fn pointer_if_found<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    start: Scalar,
    index: Term,
    found: Term,
) -> Option<Scalar> {
    machine.either(path, found, |machine, path, found| {
        Some(if found { machine.domain.advance(path.at, start, index) } else { machine.null() })
    })
}

/// A pointer to `index` in a string of `length`, or null. At least `least` characters are left there.
pub fn rest_of_string<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    start: Scalar,
    [index, length]: [Term; 2],
    found: Term,
    least: u64,
) -> Option<Scalar> {
    let rest = pointer_if_found(machine, path, start, index, found)?;
    if !length.is_constant() {
        let most = machine.bounds_of(path.at, length)?.1.saturating_sub(machine.bounds_of(path.at, index)?.0);
        let left = machine.any_count(least, most.max(least));
        remember_string(machine, path, rest, found, left, true);
    }
    Some(rest)
}

fn find_character<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (text, wanted) = (call[0].value, byte_of(machine, path, call[1]));
    let length = string_length(machine, path, call[0], None)?;
    let mut index = search_string(machine, path, text, Stop::Byte(wanted), length)?;
    let below = &mut machine.domain.below;
    let (is_inside, is_terminator) = (below.op(path.at, Op::Ult, index, length), below.is_zero(path.at, wanted));
    let found = if call.name == "strchrnul" { Term::TRUE } else { below.op(path.at, Op::Or, is_inside, is_terminator) };
    let least = u64::from(call.name != "strchrnul" && below.decide(path.at, is_terminator) == Some(false));
    if call.name == "strrchr" {
        let last = machine.either(path, is_inside, |machine, path, is_inside| {
            let index = if is_inside { last_index(machine, path, text, wanted, [index, length])? } else { index };
            Some(machine.domain.number(index))
        })?;
        index = last.bits;
    }
    rest_of_string(machine, path, text, [index, length], found, least)
}

/// That of a byte which is `first` found in a string of `length`.
fn last_index<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Scalar,
    wanted: Term,
    [first, length]: [Term; 2],
) -> Option<Term> {
    if let Some((text, wanted)) = constant_text(machine, path, text).zip(machine.only_value(path.at, wanted)) {
        let index = text.iter().rposition(|&byte| u64::from(byte) == wanted)?;
        return Some(machine.size(index as u64));
    }
    let most = machine.plus(path, length, -1);
    let index = machine.any_up_to(path, most)?;
    machine.assume_at_most(path, first, index).map(|()| index)
}

fn find_substring<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (length, wanted_length) =
        (string_length(machine, path, call[0], None)?, string_length(machine, path, call[1], None)?);
    let texts = constant_text(machine, path, call[0].value).zip(constant_text(machine, path, call[1].value));
    let (index, found) = match texts {
        Some((text, wanted)) => {
            let index = (0..=text.len()).find(|&start| text[start..].starts_with(&wanted));
            (machine.size(index.unwrap_or(0) as u64), Term::from_bool(index.is_some()))
        }
        None => {
            let (index, matches) = (machine.any_up_to(path, length)?, machine.perhaps());
            let below = &mut machine.domain.below;
            let end = below.op(path.at, Op::Add, index, wanted_length);
            let fits = below.at_most(path.at, Op::Ult, end, length);
            (index, below.op(path.at, Op::And, fits, matches))
        }
    };
    let least = machine.bounds_of(path.at, wanted_length)?.0;
    rest_of_string(machine, path, call[0].value, [index, length], found, least)
}

/// How many of the first bytes of a checked string are `inside` a set, or else outside it.
fn span_of<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Scalar,
    length: Term,
    set: Passed,
    inside: bool,
) -> Option<Term> {
    string_length(machine, path, set, None)?;
    match constant_text(machine, path, set.value) {
        Some(set) => {
            search_string(machine, path, text, if inside { Stop::NotIn(&set) } else { Stop::In(&set) }, length)
        }
        None => machine.any_up_to(path, length),
    }
}

/// `state` points to where the last call stopped.
fn next_token<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call, state: Passed) -> Option<Scalar> {
    let goes_on = machine.is_null(path, call[0].value);
    let text = machine.either(path, goes_on, |machine, path, goes_on| {
        if !goes_on {
            return Some(call[0].value);
        }
        let saved = machine.load(path, state.value, state.source, machine.domain.pointer_width, BYTEWISE)?;
        machine.initialized(path, saved, None)
    })?;
    let length = string_length(machine, path, Passed::direct(text, Type::Pointer), None)?;
    let end = machine.domain.advance(path.at, text, length);
    let skipped = span_of(machine, path, text, length, call[1], true)?;
    let found = machine.domain.below.op(path.at, Op::Ult, skipped, length);
    let mut token_length = None;
    let token = machine.either(path, found, |machine, path, found| {
        if !found {
            machine.store(path, state.value, state.source, end, BYTEWISE)?;
            return Some(machine.null());
        }
        let (token, left) = (
            machine.domain.advance(path.at, text, skipped),
            machine.domain.below.op(path.at, Op::Sub, length, skipped),
        );
        machine.assume_less(path, token.bits, end.bits)?;
        machine.assume_at_most(path, left, length)?;
        let length = span_of(machine, path, token, left, call[1], false)?;
        token_length = Some(machine.bounds_of(path.at, length)?);
        let rest = cut_token(machine, path, token, length, end)?;
        machine.store(path, state.value, state.source, rest, BYTEWISE)?;
        Some(token)
    })?;
    // The caller's variable may lie in the very string, which the store above has then changed.
    let same_object = machine.domain.same_region(path.at, state.value.base, text.base);
    if let (Some((least, most)), Some(false)) = (token_length, machine.domain.below.decide(path.at, same_object)) {
        let length = machine.any_count(least.max(1), most.max(1));
        remember_string(machine, path, token, found, length, true);
    }
    Some(token)
}

/// Ends a token, and returns the rest of a string that stops at `end`.
fn cut_token<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    token: Scalar,
    length: Term,
    end: Scalar,
) -> Option<Scalar> {
    let delimiter = machine.domain.advance(path.at, token, length);
    let is_last = machine.domain.below.at_most(path.at, Op::Ult, end.bits, delimiter.bits);
    machine.either(path, is_last, |machine, path, is_last| {
        if is_last {
            return Some(end);
        }
        let zero = machine.domain.constant(8, 0);
        machine.store(path, delimiter, None, zero, BYTEWISE)?;
        Some(machine.displaced(path, delimiter, 1))
    })
}
