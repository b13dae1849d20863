//! The `printf` family and plain output. All streams go to one place.

use super::strings::{require_apart, size_read};
use super::{Invocation, integer};
use crate::checks::Kind;
use crate::interpreter::ending::{Step, unsupported};
use crate::interpreter::machine::Machine;
use crate::interpreter::{Scalar, Source, floats};
use crate::ir::Type;

/// One conversion of a format.
#[derive(Default)]
struct Conversion<'f> {
    flags: &'f [u8],
    /// Negative to pad on the right.
    width: i128,
    precision: Option<usize>,
    length: &'f [u8],
    letter: u8,
}

struct Output {
    text: Vec<u8>,
    /// The strings that it is made from, with the number of bytes read of each.
    sources: Vec<(Scalar, u64)>,
}

/// Splits off the leading bytes that are in `set`.
pub fn take<'f>(format: &mut &'f [u8], set: &[u8]) -> &'f [u8] {
    let (taken, rest) = format.split_at(format.iter().take_while(|byte| set.contains(byte)).count());
    *format = rest;
    taken
}

pub fn take_number(format: &mut &[u8]) -> i128 {
    take(format, b"0123456789").iter().fold(0, |value, digit| (value * 10 + i128::from(digit - b'0')).min(1 << 31))
}

impl<'f> Conversion<'f> {
    /// Reads what follows a `%`.
    fn parse(format: &mut &'f [u8], next_argument: &mut impl FnMut() -> Step<Scalar>) -> Step<Self> {
        let mut amount = |format: &mut &[u8]| match take(format, b"*") {
            [] => Ok(take_number(format)),
            _ => next_argument()?.signed(),
        };
        let flags = take(format, b"-+ #0");
        let width = amount(format)?;
        let precision = if take(format, b".").is_empty() { None } else { amount(format)?.try_into().ok() };
        let length = take(format, b"hljztL");
        let letter = format.split_off_first().copied().unwrap_or_default();
        if width.abs() > 0xFFFF || (letter != b's' && precision > Some(0xFFF)) {
            return unsupported("a field this wide");
        }
        let width = if flags.contains(&b'-') { -width.abs() } else { width };
        Ok(Conversion { flags, width, precision, length, letter })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        [(negative, "-"), (self.has(b'+'), "+"), (self.has(b' '), " ")]
            .into_iter()
            .find_map(|(applies, sign)| applies.then_some(sign))
            .unwrap_or_default()
    }

    fn pad(&self, prefix: &str, body: &[u8], with_zeros: bool) -> Vec<u8> {
        let missing = (self.width.unsigned_abs() as usize).saturating_sub(prefix.len() + body.len());
        let prefix = prefix.as_bytes();
        match self.width {
            ..0 => [prefix, body, &b" ".repeat(missing)].concat(),
            _ if with_zeros && self.has(b'0') => [prefix, &b"0".repeat(missing), body].concat(),
            _ => [&b" ".repeat(missing), prefix, body].concat(),
        }
    }

    fn integer(&self, value: Scalar) -> Step<Vec<u8>> {
        let value = match self.length {
            b"hh" => value.resized(8),
            b"h" => value.resized(16),
            _ => value,
        };
        let bits = value.unsigned()?;
        let alternate = |prefix| if (self.has(b'#') || self.letter == b'p') && bits != 0 { prefix } else { "" };
        let (prefix, digits) = match self.letter {
            b'd' | b'i' => (self.sign(value.signed()? < 0), value.signed()?.unsigned_abs().to_string()),
            b'u' => ("", bits.to_string()),
            b'o' => ("", format!("{}{bits:o}", alternate("0"))),
            b'X' => (alternate("0X"), format!("{bits:X}")),
            _ => (alternate("0x"), format!("{bits:x}")),
        };
        let digits = format!("{:0>1$}", if bits == 0 { "" } else { &digits }, self.precision.unwrap_or(1));
        Ok(self.pad(prefix, digits.as_bytes(), self.precision.is_none()))
    }

    fn float(&self, value: f64) -> Vec<u8> {
        let (magnitude, precision) = (value.abs(), self.precision.unwrap_or(6));
        let mut text = match self.letter.to_ascii_lowercase() {
            _ if value.is_nan() => "nan".to_owned(),
            _ if value.is_infinite() => "inf".to_owned(),
            b'f' => format!("{magnitude:.precision$}"),
            b'e' => {
                let (digits, exponent) = scientific(magnitude, precision);
                format!("{digits}e{exponent:+03}")
            }
            _ => general(magnitude, precision.max(1)),
        };
        if self.letter.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        self.pad(self.sign(value.is_sign_negative()), text.as_bytes(), value.is_finite())
    }
}

fn scientific(magnitude: f64, precision: usize) -> (String, i32) {
    let text = format!("{magnitude:.precision$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    (digits.to_owned(), exponent.parse().unwrap_or_default())
}

/// `%g`.
fn general(magnitude: f64, significant: usize) -> String {
    let trim = |digits: String| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits,
    };
    let (digits, exponent) = scientific(magnitude, significant - 1);
    if (-4..significant as i32).contains(&exponent) {
        trim(format!("{magnitude:.*}", (significant as i32 - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trim(digits))
    }
}

impl Machine<'_> {
    pub(super) fn print_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        let (text, result) = match call.name {
            "printf" => (self.format(call, 0)?.text, None),
            "fprintf" => (self.format(call, 1)?.text, None),
            "puts" => ([self.read_string(call.argument(0)?, u64::MAX)?, b"\n".to_vec()].concat(), None),
            "fputs" => (self.read_string(call.argument(0)?, u64::MAX)?, None),
            "putchar" | "putc" | "fputc" => {
                let byte = call.argument(0)?.unsigned()? as u8;
                (vec![byte], Some(byte.into()))
            }
            "fwrite" => {
                let (start, count) = (call.argument(0)?, call.argument(2)?.size()?);
                let bytes =
                    (0..call.argument(1)?.size()?.saturating_mul(count)).map(|at| self.read_character(start, at));
                (bytes.collect::<Step<_>>()?, Some(count.into()))
            }
            "getchar" | "getc" | "fgetc" => {
                let answer = self.supply(Source::Call(call.callee), 9).signed()?;
                return Ok(Some(integer(answer.max(-1))));
            }
            "fflush" => (Vec::new(), None),
            "sprintf" => return self.format_into(call, u64::MAX, 1).map(Some),
            "snprintf" => return self.format_into(call, call.argument(1)?.size()?, 2).map(Some),
            _ => return Ok(None),
        };
        self.output.extend(&text);
        Ok(Some(integer(result.unwrap_or(text.len() as i128))))
    }

    fn format_into(&mut self, call: &Invocation, capacity: u64, format_at: usize) -> Step<Scalar> {
        let Output { text, sources } = self.format(call, format_at)?;
        if let Some(room) = capacity.checked_sub(1) {
            let (to, length) = (call.argument(0)?, room.min(text.len() as u64));
            self.write_string(to, &text[..length as usize])?;
            sources.into_iter().try_for_each(|source| require_apart((to, length + 1), source))?;
        }
        Ok(integer(text.len() as i128))
    }

    /// Expands the format that is the argument at `format_at`.
    fn format(&mut self, call: &Invocation, format_at: usize) -> Step<Output> {
        let format = self.read_string(call.argument(format_at)?, u64::MAX)?;
        let (mut format, mut text, mut sources) = (&format[..], Vec::new(), Vec::new());
        let mut arguments = call.arguments[format_at + 1..].iter();
        while let Some(&byte) = format.split_off_first() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            let mut next_value = || Ok(arguments.next().ok_or(Kind::InvalidCall)?.value);
            let conversion = Conversion::parse(&mut format, &mut next_value)?;
            if conversion.letter == b'%' {
                text.push(b'%');
                continue;
            }
            let argument = arguments.next().ok_or(Kind::InvalidCall)?;
            text.extend(match (conversion.letter, argument.ty) {
                (b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'p', _) => conversion.integer(argument.value)?,
                (b'c', _) => conversion.pad("", &[argument.value.unsigned()? as u8], false),
                (b's', _) => {
                    let limit = conversion.precision.map_or(u64::MAX, |precision| precision as u64);
                    let string = self.read_string(argument.value, limit)?;
                    sources.push((argument.value, size_read(&string, limit)));
                    conversion.pad("", &string, false)
                }
                (b'f' | b'F' | b'e' | b'E' | b'g' | b'G', Type::Float(width)) => {
                    conversion.float(floats::to_f64(width, argument.value.unsigned()?))
                }
                (letter, _) => return unsupported(format!("printing this argument with `%{}`", char::from(letter))),
            });
        }
        self.spend_on_bytes(text.len() as u64)?;
        Ok(Output { text, sources })
    }
}
