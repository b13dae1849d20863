//! The integer functions of stdlib.h.

use super::characters::is_space;
use super::{Invocation, integer};
use crate::checks::Kind;
use crate::interpreter::ending::{Step, require};
use crate::interpreter::integers::{mask, sign_bit};
use crate::interpreter::machine::Machine;
use crate::interpreter::{Scalar, Source};

/// An integer at the start of a text.
pub struct Parsed {
    pub value: i128,
    pub length: usize,
}

/// As `strtol` reads it; a base of 0 goes by the prefix. `None` if there is no digit.
pub fn parse_integer(text: &[u8], base: u32) -> Option<Parsed> {
    let mut start = text.iter().take_while(|byte| is_space(byte)).count();
    let negative = text.get(start) == Some(&b'-');
    start += usize::from(matches!(text.get(start), Some(b'-' | b'+')));
    let base = match (base, &text[start..]) {
        (0 | 16, [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => {
            start += 2;
            16
        }
        (0, [b'0', ..]) => 8,
        (0, _) => 10,
        (2..=36, _) => base,
        _ => return None,
    };
    let digits: Vec<u32> = text[start..].iter().map_while(|&byte| char::from(byte).to_digit(base)).collect();
    let append = |value: i128, &digit: &u32| value.saturating_mul(base.into()).saturating_add(digit.into());
    let magnitude = digits.iter().fold(0, append);
    let value = if negative { -magnitude } else { magnitude };
    (!digits.is_empty()).then_some(Parsed { value, length: start + digits.len() })
}

impl Machine<'_> {
    pub(super) fn number_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        Ok(Some(match call.name {
            "abs" | "labs" | "llabs" => {
                let value = call.argument(0)?;
                require(value.unsigned()? != sign_bit(value.width), Kind::SignedOverflow)?;
                integer(value.signed()?.abs())
            }
            "ffs" | "ffsl" | "ffsll" => {
                let value = call.argument(0)?.unsigned()?;
                integer(if value == 0 { 0 } else { i128::from(value.trailing_zeros()) + 1 })
            }
            // Every `RAND_MAX` is at least this large.
            "rand" => self.supply(Source::Call(call.callee), 15),
            "atoi" | "atol" | "atoll" => {
                let text = self.read_string(call.argument(0)?, u64::MAX)?;
                integer(parse_integer(&text, 10).map_or(0, |parsed| parsed.value))
            }
            "strtol" | "strtoll" => self.convert_text(call, true)?,
            "strtoul" | "strtoull" => self.convert_text(call, false)?,
            _ => return Ok(None),
        }))
    }

    fn convert_text(&mut self, call: &Invocation, signed: bool) -> Step<Scalar> {
        let (start, end) = (call.argument(0)?, call.argument(1)?);
        let parsed = parse_integer(&self.read_string(start, u64::MAX)?, call.argument(2)?.unsigned()? as u32);
        let Parsed { value, length } = parsed.unwrap_or(Parsed { value: 0, length: 0 });
        if end.is_true()? {
            self.store(end, start.advanced(length as u64), 1)?;
        }
        let greatest = (mask(call.result_width) >> 1) as i128;
        Ok(integer(match signed {
            true => value.clamp(-greatest - 1, greatest),
            false if value.unsigned_abs() > mask(call.result_width) => -1,
            false => value,
        }))
    }
}
