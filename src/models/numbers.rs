//! The functions of stdlib.h and time.h on numbers and on the environment.

use super::externals::run_unknown_code;
use super::host::Host;
use super::intrinsics::absolute;
use super::model::{Call, Model, NOTHING, calling_model, model};
use super::search::{constant_text, string_length};
use super::strings::rest_of_string;
use super::variables::{declares, unknown_strings};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{Passing, Type};
use crate::laf::{Op, Signedness, Term, Word};
use crate::machine::{BYTEWISE, Cases, Machine, Object, Passed, Path};
use crate::memory::{Scalar, Storage};

/// The functions that return a string of the library's, and what that is.
const STRING_SOURCES: [(&str, &str); 3] = [
    ("getenv", "a variable of the environment"),
    ("strerror", "a message of `strerror`"),
    ("setlocale", "the name of a locale"),
];

/// Those that leave `errno` alone.
pub fn find_pure<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "abs" | "labs" | "llabs" | "imaxabs" => model("l>=", |machine, path, call| {
            let number = machine.number_of(path, call[0]);
            let magnitude = absolute(machine, path, number, true)?;
            Some(machine.domain.number(magnitude))
        }),
        "ffs" | "ffsl" | "ffsll" => model("l>i", |machine, path, call| {
            let (number, below) = (machine.number_of(path, call[0]), &mut machine.domain.below);
            let zeros = below.unary(path.at, Op::TrailingZeros, number);
            let (place, is_zero) = (below.op_constant(path.at, Op::Add, zeros, 1), below.is_zero(path.at, number));
            let place = below.select(path.at, is_zero, number, place);
            let place = below.resize(path.at, place, call.width, Signedness::Unsigned);
            Some(machine.domain.number(place))
        }),
        "div" | "ldiv" | "lldiv" | "imaxdiv" => {
            calling_model("l=|rll", |host, path, call| divide_into_struct(host, path, call))
        }
        _ => None,
    }
}

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "atoi" | "atol" | "atoll" => model("p>l", |machine, path, call| {
            machine.for_each_object(path, call[0], &mut |machine, path, text| convert_text(machine, path, call, text))
        }),
        "strtol" | "strtoll" | "strtoimax" | "strtoul" | "strtoull" | "strtoumax" => {
            model("ppi>l", |machine, path, call| {
                machine
                    .for_each_object(path, call[0], &mut |machine, path, text| convert_text(machine, path, call, text))
            })
        }
        "atof" => model("p>f", |machine, path, call| string_length(machine, path, call[0], None).map(|_| NOTHING)),
        "strtod" | "strtof" | "strtold" => model("pp>f", |machine, path, call| {
            let length = string_length(machine, path, call[0], None)?;
            let used = machine.any_up_to(path, length)?;
            report_end(machine, path, call[0], call[1], [used, length], Term::TRUE).map(|()| NOTHING)
        }),
        "rand" | "random" | "lrand48" => model(">l", |machine, _, call| Some(any_random(machine, call.width))),
        "rand_r" => model("p>i", |machine, path, call| {
            let seed = machine.load(path, call[0].value, call[0].source, machine.int_width(), BYTEWISE)?;
            machine.initialized(path, seed, None)?;
            machine.scramble(path, call[0], (machine.int_width() / 8).into())?;
            Some(any_random(machine, call.width))
        }),
        "srand" | "srandom" | "srand48" => model("l>", |_, _, _| Some(NOTHING)),
        "clock" => model(">l", |_, _, _| Some(NOTHING)),
        "difftime" => model("l=>f", |_, _, _| Some(NOTHING)),
        "time" | "__time64" => model("p>l", |machine, path, call| {
            let now = machine.domain.unknown(if call.results.is_empty() { 64 } else { call.width });
            store_unless_null(machine, path, call[0], now).map(|()| now)
        }),
        "getenv" => model("p>p", |machine, path, call| {
            string_length(machine, path, call[0], None)?;
            let (value, is_unset) = (string_from(machine, call), machine.perhaps());
            Some(machine.null_if(path, is_unset, value))
        }),
        "setlocale" => model("ip>p", |machine, path, call| {
            machine
                .unless_null(path, call[1], |machine, path| string_length(machine, path, call[1], None).map(drop))?;
            let message = "whatever locale is set, the library is taken to behave as in the \"C\" locale";
            machine.ledger.assume("library", call.name, message);
            let (name, fails) = (string_from(machine, call), machine.perhaps());
            Some(machine.null_if(path, fails, name))
        }),
        "strerror" => model("i>p", |machine, _, call| Some(string_from(machine, call))),
        _ => None,
    }
}

/// The integer at the start of a text, and the number of bytes that it takes. `None` where libraries differ.
fn parse_integer(text: &[u8], base: u32) -> Option<(i128, usize)> {
    let blanks = text.iter().take_while(|byte| matches!(byte, b'\t'..=b'\r' | b' ')).count();
    let (sign, unsigned) = match &text[blanks..] {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        rest => (1, rest),
    };
    let (base, digits) = match (base, unsigned) {
        (0 | 16, [b'0', b'x' | b'X', rest @ ..]) => {
            (16, rest.first().is_some_and(u8::is_ascii_hexdigit).then_some(rest)?)
        }
        (0 | 2, [b'0', b'b' | b'B', ..]) | (1 | 37.., _) => return None,
        (0, [b'0', ..]) => (8, unsigned),
        (0, _) => (10, unsigned),
        _ => (base, unsigned),
    };
    let values = || digits.iter().map_while(|&byte| char::from(byte).to_digit(base));
    let magnitude = values().fold(0i128, |sum, digit| sum.saturating_mul(base.into()).saturating_add(digit.into()));
    let count = values().count();
    Some((sign * magnitude, if count == 0 { 0 } else { text.len() - digits.len() + count }))
}

pub fn create_library_strings<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    for (function, name) in STRING_SOURCES {
        if declares(machine, &[function]) {
            unknown_strings(machine, path, name, Storage::ReadOnly);
        }
    }
}

fn string_from<D: Domain>(machine: &mut Machine<'_, D>, call: &Call) -> Scalar {
    let source = STRING_SOURCES.iter().find(|source| source.0 == call.name);
    let region = source.and_then(|source| machine.known_region(Object::Library(source.1)));
    machine.domain.pointer(region.expect("a program that declares this has its strings"), 0)
}

/// No library's `RAND_MAX` is larger.
fn any_random<D: Domain>(machine: &mut Machine<'_, D>, width: u8) -> Scalar {
    machine.any_signed(width, 0, Word::signed_max(width.min(32)))
}

/// What at most `length` characters can spell, if that cannot overflow.
pub fn any_spelled<D: Domain>(machine: &mut Machine<'_, D>, width: u8, base: u64, length: u64) -> Scalar {
    let power = |digits: u64| i128::from(base).checked_pow(digits.try_into().ok()?);
    match power(length).filter(|&power| power <= Word::signed_max(width)) {
        // A sign takes one of the characters.
        Some(power) => machine.any_signed(width, 1 - (power / i128::from(base)).max(1), power - 1),
        None => machine.domain.unknown(width),
    }
}

/// `atoi`, `strtol` and their kin.
fn convert_text<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call, text: Passed) -> Option<Scalar> {
    let length = string_length(machine, path, text, None)?;
    let base = call.arguments.get(2).map_or(machine.int(10), |base| base.value);
    let base = machine.domain.numeric(path.at, base);
    let known = constant_text(machine, path, text.value).zip(machine.only_value(path.at, base));
    let (value, used) = match known.and_then(|(text, base)| parse_integer(&text, base as u32)) {
        Some((value, used)) => (saturated(machine, call, value), machine.size(used as u64)),
        None => {
            let radix = match machine.bounds_of(path.at, base)? {
                (0..2, most) => most.clamp(16, 36),
                (_, most) => most.min(36),
            };
            let longest = machine.bounds_of(path.at, length)?.1;
            (any_spelled(machine, call.width, radix, longest), machine.any_up_to(path, length)?)
        }
    };
    if let Some(&end) = call.arguments.get(1) {
        // With an invalid base, glibc leaves the pointer alone.
        let (at, anyway) = (path.at, machine.perhaps());
        let below = &mut machine.domain.below;
        let cases = [below.is_zero(at, base), below.between(at, base, 2, 36), anyway];
        let stores = cases.into_iter().fold(Term::FALSE, |any, case| below.op(at, Op::Or, any, case));
        report_end(machine, path, text, end, [used, length], stores)?;
    }
    Some(value)
}

fn saturated<D: Domain>(machine: &mut Machine<'_, D>, call: &Call, value: i128) -> Scalar {
    let nearest = value.clamp(Word::signed_min(call.width), Word::signed_max(call.width));
    let value = match call.name {
        "strtoul" | "strtoull" | "strtoumax" if value.unsigned_abs() > Word::mask(call.width) => -1,
        "strtoul" | "strtoull" | "strtoumax" => value,
        "atoi" | "atol" | "atoll" if nearest != value => return machine.domain.unknown(call.width),
        _ => nearest,
    };
    machine.domain.constant(call.width, value as u128)
}

/// Tells the caller that a conversion `used` some of the `length` characters.
fn report_end<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Passed,
    end: Passed,
    extent: [Term; 2],
    stores: Term,
) -> Option<()> {
    let rest = rest_of_string(machine, path, text.value, extent, Term::TRUE, 0)?;
    machine.when(path, stores, |machine, path| store_unless_null(machine, path, end, rest))
}

fn store_unless_null<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    to: Passed,
    value: Scalar,
) -> Option<()> {
    machine.unless_null(path, to, |machine, path| machine.store(path, to.value, to.source, value, BYTEWISE))
}

/// The quotient and the remainder.
pub fn checked_division<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    sides: [Passed; 2],
    signed: bool,
) -> Option<[Term; 2]> {
    let [dividend, divisor] = sides.map(|side| machine.number_of(path, side));
    let zero = machine.domain.below.is_zero(path.at, divisor);
    let nonzero = machine.domain.below.not(path.at, zero);
    machine.check(path, Kind::DivisionByZero, nonzero, |machine: &mut Machine<D>, at, certain| {
        let shown = machine.show(at, sides[1].source, divisor, signed);
        format!("the divisor, {shown}, {} zero", if certain { "is" } else { "may be" })
    })?;
    if signed {
        let (below, at) = (&mut machine.domain.below, path.at);
        let is_least = below.op_constant(at, Op::Eq, dividend, Word::signed_min(below.width(dividend)));
        let negates = below.op_constant(at, Op::Eq, divisor, -1);
        let overflows = below.op(at, Op::And, is_least, negates);
        let fits = below.not(at, overflows);
        machine.check_claim(path, Kind::SignedOverflow, fits, |_: &mut Machine<D>, _, certain| {
            format!("the quotient {}", if certain { "overflows" } else { "may overflow" })
        })?;
    }
    let ops = if signed { [Op::SDiv, Op::SRem] } else { [Op::UDiv, Op::URem] };
    Some(ops.map(|op| machine.domain.below.op(path.at, op, dividend, divisor)))
}

/// A target returns a `div_t` in memory, as two integers, or as one that has its bytes.
fn divide_into_struct<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let in_memory = matches!(call[0].passing, Passing::Result { .. });
    let sides = [0, 1].map(|index| call[index + usize::from(in_memory)]);
    if sides[0].ty != sides[1].ty {
        return run_unknown_code(host, path, &call.arguments, Vec::new()).map(|_| NOTHING);
    }
    let [quotient, remainder] = checked_division(host, path, sides, true)?;
    let width = host.domain.below.width(quotient);
    if in_memory {
        for (offset, field) in [(0, quotient), (width / 8, remainder)] {
            let (address, field) = (host.displaced(path, call[0].value, offset.into()), host.domain.number(field));
            host.store(path, address, None, field, BYTEWISE)?;
        }
        return Some(NOTHING);
    }
    let [high, low] = match *call.results {
        [Type::Int(whole)] if whole == 2 * width && host.program.target.big_endian => [quotient, remainder],
        [Type::Int(whole)] if whole == 2 * width => [remainder, quotient],
        [first, second] if [first, second] == [Type::Int(width); 2] => [remainder, quotient],
        _ => return Some(NOTHING),
    };
    let both = host.domain.below.op(path.at, Op::Concat, high, low);
    Some(host.domain.number(both))
}
