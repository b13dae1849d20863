//! `sscanf`, for integers, characters and words.

use super::characters::is_space;
use super::numbers::parse_integer;
use super::print::{take, take_number};
use super::{Invocation, integer};
use crate::interpreter::Scalar;
use crate::interpreter::ending::{Step, unsupported};
use crate::interpreter::machine::Machine;
use crate::interpreter::memory::Byte;

enum Field<'t> {
    Integer(Scalar),
    Characters(&'t [u8]),
    Word(&'t [u8]),
}

fn skip_space(text: &mut &[u8]) {
    *text = &text[text.iter().take_while(|byte| is_space(byte)).count()..];
}

impl Machine<'_> {
    pub(super) fn scan_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        match call.name {
            "sscanf" => self.scan(call).map(|count| Some(integer(count))),
            _ => Ok(None),
        }
    }

    fn scan(&mut self, call: &Invocation) -> Step<i128> {
        let text = self.read_string(call.argument(0)?, u64::MAX)?;
        let format = self.read_string(call.argument(1)?, u64::MAX)?;
        let (mut text, mut format, mut assigned) = (&text[..], &format[..], 0);
        while let Some(byte) = format.split_off_first() {
            if is_space(byte) {
                skip_space(&mut text);
                continue;
            }
            let matched = if *byte == b'%' {
                let is_kept = take(&mut format, b"*").is_empty();
                let field = self.scan_field(&mut format, &mut text)?;
                if let Some(field) = field.as_ref().filter(|_| is_kept) {
                    self.assign_field(call.argument(2 + assigned)?, field)?;
                    assigned += 1;
                }
                field.is_some()
            } else {
                text.strip_prefix(&[*byte]).map(|rest| text = rest).is_some()
            };
            if !matched {
                return Ok(if assigned == 0 && text.is_empty() { -1 } else { assigned as i128 });
            }
        }
        Ok(assigned as i128)
    }

    /// `None` if the text does not match.
    fn scan_field<'t>(&self, format: &mut &[u8], text: &mut &'t [u8]) -> Step<Option<Field<'t>>> {
        let limit = take_number(format) as usize;
        let width = match take(format, b"hljzt") {
            b"hh" => 8,
            b"h" => 16,
            b"" => self.int_width(),
            b"l" => self.pointer_width().max(32),
            b"z" | b"t" => self.pointer_width(),
            _ => 64,
        };
        let letter = format.split_off_first().copied().unwrap_or_default();
        if letter != b'c' {
            skip_space(text);
        }
        let window = if limit == 0 { *text } else { &text[..limit.min(text.len())] };
        let base = match letter {
            b'c' => return Ok(text.split_off(..limit.max(1)).map(Field::Characters)),
            b's' => {
                let length = window.iter().take_while(|byte| !is_space(byte)).count();
                return Ok(text.split_off(..length).filter(|word| !word.is_empty()).map(Field::Word));
            }
            b'i' => 0,
            b'o' => 8,
            b'd' | b'u' => 10,
            b'x' | b'X' => 16,
            _ => return unsupported(format!("scanning with `%{}`", char::from(letter))),
        };
        let Some(parsed) = parse_integer(window, base) else { return Ok(None) };
        *text = &text[parsed.length..];
        Ok(Some(Field::Integer(integer(parsed.value).resized(width))))
    }

    fn assign_field(&mut self, destination: Scalar, field: &Field) -> Step {
        match *field {
            Field::Integer(value) => self.store(destination, value, 1),
            Field::Word(word) => self.write_string(destination, word),
            Field::Characters(bytes) => {
                self.write_with((destination, 1), bytes.len() as u64, |index| Byte::known(bytes[index]))
            }
        }
    }
}
