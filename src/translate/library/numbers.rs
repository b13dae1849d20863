//! The functions of stdlib.h and time.h on numbers and on the environment.

use super::model::{Call, Model, NOTHING, model};
use crate::domains::Domain;
use crate::ir::{Passing, Type};
use crate::laf::{Op, Signedness, Term, Word};
use crate::memory::{Scalar, Storage};
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::BYTEWISE;
use crate::translate::calls::Passed;
use crate::translate::objects::Origin;
use crate::translate::state::Path;

/// The functions that return a string of the library's, and what that is.
const STRING_SOURCES: [(&str, &str); 3] = [
    ("getenv", "a variable of the environment"),
    ("strerror", "a message of `strerror`"),
    ("setlocale", "the name of a locale"),
];

/// Those that leave `errno` alone.
pub fn find_pure<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "abs" | "labs" | "llabs" | "imaxabs" => model("l>=", |this, path, call| {
            let number = this.number_of(path, call[0]);
            let magnitude = this.absolute(path, number, true)?;
            Some(this.domain.number(magnitude))
        }),
        "ffs" | "ffsl" | "ffsll" => model("l>i", |this, path, call| {
            let (number, below) = (this.number_of(path, call[0]), &mut this.domain.below);
            let zeros = below.unary(path.at, Op::TrailingZeros, number);
            let (place, is_zero) = (below.op_constant(path.at, Op::Add, zeros, 1), below.is_zero(path.at, number));
            let place = below.select(path.at, is_zero, number, place);
            let place = below.resize(path.at, place, call.width, Signedness::Unsigned);
            Some(this.domain.number(place))
        }),
        "div" | "ldiv" | "lldiv" | "imaxdiv" => model("l=|rll", |this, path, call| this.divide_into_struct(path, call)),
        _ => None,
    }
}

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "atoi" | "atol" | "atoll" => model("p>l", |this, path, call| {
            this.for_each_object(path, call[0], &mut |this, path, text| this.convert_text(path, call, text))
        }),
        "strtol" | "strtoll" | "strtoimax" | "strtoul" | "strtoull" | "strtoumax" => {
            model("ppi>l", |this, path, call| {
                this.for_each_object(path, call[0], &mut |this, path, text| this.convert_text(path, call, text))
            })
        }
        "atof" => model("p>f", |this, path, call| this.string_length(path, call[0], None).map(|_| NOTHING)),
        "strtod" | "strtof" | "strtold" => model("pp>f", |this, path, call| {
            let length = this.string_length(path, call[0], None)?;
            let used = this.any_up_to(path, length)?;
            this.report_end(path, call[0], call[1], [used, length], Term::TRUE).map(|()| NOTHING)
        }),
        "rand" | "random" | "lrand48" => model(">l", |this, _, call| Some(this.any_random(call.width))),
        "rand_r" => model("p>i", |this, path, call| {
            let seed = this.load(path, call[0].value, call[0].source, this.int_width(), BYTEWISE)?;
            this.initialized(path, seed, None)?;
            this.scramble(path, call[0], (this.int_width() / 8).into())?;
            Some(this.any_random(call.width))
        }),
        "srand" | "srandom" | "srand48" => model("l>", |_, _, _| Some(NOTHING)),
        "clock" => model(">l", |_, _, _| Some(NOTHING)),
        "difftime" => model("l=>f", |_, _, _| Some(NOTHING)),
        "time" | "__time64" => model("p>l", |this, path, call| {
            let now = this.domain.unknown(if call.results.is_empty() { 64 } else { call.width });
            this.store_unless_null(path, call[0], now).map(|()| now)
        }),
        "getenv" => model("p>p", |this, path, call| {
            this.string_length(path, call[0], None)?;
            let (value, is_unset) = (this.string_from(call), this.perhaps());
            Some(this.null_if(path, is_unset, value))
        }),
        "setlocale" => model("ip>p", |this, path, call| {
            this.unless_null(path, call[1], |this, path| this.string_length(path, call[1], None).map(drop))?;
            let message = "whatever locale is set, the library is taken to behave as in the \"C\" locale";
            this.ledger.assume("library", call.name, message);
            let (name, fails) = (this.string_from(call), this.perhaps());
            Some(this.null_if(path, fails, name))
        }),
        "strerror" => model("i>p", |this, _, call| Some(this.string_from(call))),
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

impl<D: Domain> Translator<'_, D> {
    pub(super) fn create_library_strings(&mut self, path: &mut Path) {
        for (function, name) in STRING_SOURCES {
            if self.declares(&[function]) {
                self.unknown_strings(path, name, Storage::ReadOnly);
            }
        }
    }

    fn string_from(&mut self, call: &Call) -> Scalar {
        let source = STRING_SOURCES.iter().find(|source| source.0 == call.name);
        let region = source.and_then(|source| self.known_region(Origin::Library(source.1)));
        self.domain.pointer(region.expect("a program that declares this has its strings"), 0)
    }

    /// No library's `RAND_MAX` is larger.
    fn any_random(&mut self, width: u8) -> Scalar {
        self.any_signed(width, 0, Word::signed_max(width.min(32)))
    }

    /// What at most `length` characters can spell, if that cannot overflow.
    pub(super) fn any_spelled(&mut self, width: u8, base: u64, length: u64) -> Scalar {
        let power = |digits: u64| i128::from(base).checked_pow(digits.try_into().ok()?);
        match power(length).filter(|&power| power <= Word::signed_max(width)) {
            // A sign takes one of the characters.
            Some(power) => self.any_signed(width, 1 - (power / i128::from(base)).max(1), power - 1),
            None => self.domain.unknown(width),
        }
    }

    /// `atoi`, `strtol` and their kin.
    fn convert_text(&mut self, path: &mut Path, call: &Call, text: Passed) -> Option<Scalar> {
        let length = self.string_length(path, text, None)?;
        let base = call.arguments.get(2).map_or(self.int(10), |base| base.value);
        let base = self.domain.numeric(path.at, base);
        let known = self.constant_text(path, text.value).zip(self.only_value(path.at, base));
        let (value, used) = match known.and_then(|(text, base)| parse_integer(&text, base as u32)) {
            Some((value, used)) => (self.saturated(call, value), self.size(used as u64)),
            None => {
                let radix = match self.bounds_of(path.at, base)? {
                    (0..2, most) => most.clamp(16, 36),
                    (_, most) => most.min(36),
                };
                let longest = self.bounds_of(path.at, length)?.1;
                (self.any_spelled(call.width, radix, longest), self.any_up_to(path, length)?)
            }
        };
        if let Some(&end) = call.arguments.get(1) {
            // With an invalid base, glibc leaves the pointer alone.
            let (at, anyway) = (path.at, self.perhaps());
            let below = &mut self.domain.below;
            let cases = [below.is_zero(at, base), below.between(at, base, 2, 36), anyway];
            let stores = cases.into_iter().fold(Term::FALSE, |any, case| below.op(at, Op::Or, any, case));
            self.report_end(path, text, end, [used, length], stores)?;
        }
        Some(value)
    }

    fn saturated(&mut self, call: &Call, value: i128) -> Scalar {
        let nearest = value.clamp(Word::signed_min(call.width), Word::signed_max(call.width));
        let value = match call.name {
            "strtoul" | "strtoull" | "strtoumax" if value.unsigned_abs() > Word::mask(call.width) => -1,
            "strtoul" | "strtoull" | "strtoumax" => value,
            "atoi" | "atol" | "atoll" if nearest != value => return self.domain.unknown(call.width),
            _ => nearest,
        };
        self.domain.constant(call.width, value as u128)
    }

    /// Tells the caller that a conversion `used` some of the `length` characters.
    fn report_end(
        &mut self,
        path: &mut Path,
        text: Passed,
        end: Passed,
        extent: [Term; 2],
        stores: Term,
    ) -> Option<()> {
        let rest = self.rest_of_string(path, text.value, extent, Term::TRUE, 0)?;
        self.when(path, stores, |this, path| this.store_unless_null(path, end, rest))
    }

    fn store_unless_null(&mut self, path: &mut Path, to: Passed, value: Scalar) -> Option<()> {
        self.unless_null(path, to, |this, path| this.store(path, to.value, to.source, value, BYTEWISE))
    }

    /// The quotient and the remainder.
    pub(super) fn checked_division(&mut self, path: &mut Path, sides: [Passed; 2], signed: bool) -> Option<[Term; 2]> {
        let [dividend, divisor] = sides.map(|side| self.number_of(path, side));
        let zero = self.domain.below.is_zero(path.at, divisor);
        let nonzero = self.domain.below.not(path.at, zero);
        self.check(path, Kind::DivisionByZero, nonzero, |this: &mut Self, at, certain| {
            let shown = this.show(at, sides[1].source, divisor, signed);
            format!("the divisor, {shown}, {} zero", if certain { "is" } else { "may be" })
        })?;
        if signed {
            let (below, at) = (&mut self.domain.below, path.at);
            let is_least = below.op_constant(at, Op::Eq, dividend, Word::signed_min(below.width(dividend)));
            let negates = below.op_constant(at, Op::Eq, divisor, -1);
            let overflows = below.op(at, Op::And, is_least, negates);
            let fits = below.not(at, overflows);
            self.check_claim(path, Kind::SignedOverflow, fits, |_: &mut Self, _, certain| {
                format!("the quotient {}", if certain { "overflows" } else { "may overflow" })
            })?;
        }
        let ops = if signed { [Op::SDiv, Op::SRem] } else { [Op::UDiv, Op::URem] };
        Some(ops.map(|op| self.domain.below.op(path.at, op, dividend, divisor)))
    }

    /// A target returns a `div_t` in memory, as two integers, or as one that has its bytes.
    fn divide_into_struct(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let in_memory = matches!(call[0].passing, Passing::Result { .. });
        let sides = [0, 1].map(|index| call[index + usize::from(in_memory)]);
        if sides[0].ty != sides[1].ty {
            return self.run_unknown_code(path, &call.arguments, Vec::new()).map(|_| NOTHING);
        }
        let [quotient, remainder] = self.checked_division(path, sides, true)?;
        let width = self.domain.below.width(quotient);
        if in_memory {
            for (offset, field) in [(0, quotient), (width / 8, remainder)] {
                let (address, field) = (self.displaced(path, call[0].value, offset.into()), self.domain.number(field));
                self.store(path, address, None, field, BYTEWISE)?;
            }
            return Some(NOTHING);
        }
        let [high, low] = match *call.results {
            [Type::Int(whole)] if whole == 2 * width && self.program.target.big_endian => [quotient, remainder],
            [Type::Int(whole)] if whole == 2 * width => [remainder, quotient],
            [first, second] if [first, second] == [Type::Int(width); 2] => [remainder, quotient],
            _ => return Some(NOTHING),
        };
        let both = self.domain.below.op(path.at, Op::Concat, high, low);
        Some(self.domain.number(both))
    }
}
