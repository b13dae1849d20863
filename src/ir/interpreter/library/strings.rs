//! string.h. Each function looks at no more bytes than its result depends on.

use super::{Invocation, integer};
use crate::ir::interpreter::Scalar;
use crate::ir::interpreter::ending::Step;
use crate::ir::interpreter::machine::Machine;
use crate::ir::interpreter::memory::Byte;

const UNLIMITED: u64 = u64::MAX;

impl Machine<'_> {
    pub(super) fn string_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        let argument = |number| call.argument(number);
        let size = |number| argument(number)?.size();
        let character = |number| argument(number)?.unsigned().map(|bits| bits as u8);
        let at =
            |index: Option<usize>| index.map_or(Ok(integer(0)), |index| Step::Ok(argument(0)?.advanced(index as u64)));
        Ok(Some(match call.name {
            "memcpy" | "memmove" => {
                self.copy((argument(0)?, 1), (argument(1)?, 1), size(2)?, call.name == "memmove")?;
                argument(0)?
            }
            "memset" => {
                let byte = Byte::of(argument(1)?);
                self.write_with((argument(0)?, 1), size(2)?, |_| byte)?;
                argument(0)?
            }
            "memcmp" | "bcmp" => {
                // Unlike a string, each range must be there in full.
                self.read_bytes((argument(0)?, 1), size(2)?)?;
                self.read_bytes((argument(1)?, 1), size(2)?)?;
                self.compare_bytes(call, size(2)?, false)?
            }
            "strcmp" => self.compare_bytes(call, UNLIMITED, true)?,
            "strncmp" => self.compare_bytes(call, size(2)?, true)?,
            "strlen" => integer(self.read_string(argument(0)?, UNLIMITED)?.len() as i128),
            "strnlen" => integer(self.read_string(argument(0)?, size(1)?)?.len() as i128),
            "strcpy" | "stpcpy" => {
                let length = self.read_string(argument(1)?, UNLIMITED)?.len() as u64;
                self.copy((argument(0)?, 1), (argument(1)?, 1), length + 1, false)?;
                argument(0)?.advanced(if call.name == "stpcpy" { length } else { 0 })
            }
            "strncpy" => {
                let text = self.read_string(argument(1)?, size(2)?)?;
                self.write_with((argument(0)?, 1), size(2)?, |index| Byte::known(*text.get(index).unwrap_or(&0)))?;
                argument(0)?
            }
            "strcat" | "strncat" => {
                let end = argument(0)?.advanced(self.read_string(argument(0)?, UNLIMITED)?.len() as u64);
                let text = self.read_string(argument(1)?, if call.name == "strncat" { size(2)? } else { UNLIMITED })?;
                self.write_string(end, &text)?;
                argument(0)?
            }
            "memchr" => {
                let wanted = character(1)?;
                let before = self.read_while(argument(0)?, size(2)?, |byte| byte != wanted)?.len();
                at(((before as u64) < size(2)?).then_some(before))?
            }
            "strchr" => {
                let wanted = character(1)?;
                let before = self.read_while(argument(0)?, UNLIMITED, |byte| byte != wanted && byte != 0)?.len();
                at((self.read_character(argument(0)?, before as u64)? == wanted).then_some(before))?
            }
            "strrchr" => {
                let (mut text, wanted) = (self.read_string(argument(0)?, UNLIMITED)?, character(1)?);
                text.push(0);
                at(text.iter().rposition(|&byte| byte == wanted))?
            }
            "strstr" => {
                let text = self.read_string(argument(0)?, UNLIMITED)?;
                let wanted = self.read_string(argument(1)?, UNLIMITED)?;
                at((0..=text.len()).find(|&start| text[start..].starts_with(&wanted)))?
            }
            "strspn" | "strcspn" | "strpbrk" => {
                let (set, inside) = (self.read_string(argument(1)?, UNLIMITED)?, call.name == "strspn");
                let span =
                    self.read_while(argument(0)?, UNLIMITED, |byte| byte != 0 && set.contains(&byte) == inside)?;
                if call.name == "strpbrk" {
                    at((self.read_character(argument(0)?, span.len() as u64)? != 0).then_some(span.len()))?
                } else {
                    integer(span.len() as i128)
                }
            }
            _ => return Ok(None),
        }))
    }

    fn compare_bytes(&mut self, call: &Invocation, limit: u64, stops_at_zero: bool) -> Step<Scalar> {
        for index in 0..limit {
            let left = self.read_character(call.argument(0)?, index)?;
            let right = self.read_character(call.argument(1)?, index)?;
            if left != right || (stops_at_zero && left == 0) {
                return Ok(integer(i128::from(left) - i128::from(right)));
            }
        }
        Ok(integer(0))
    }

    pub(super) fn read_character(&mut self, text: Scalar, index: u64) -> Step<u8> {
        self.spend(1)?;
        Ok(self.load(text.advanced(index), 8, 1)?.unsigned()? as u8)
    }

    fn read_while(&mut self, text: Scalar, limit: u64, goes_on: impl Fn(u8) -> bool) -> Step<Vec<u8>> {
        let mut bytes = Vec::new();
        for index in 0..limit {
            match self.read_character(text, index)? {
                byte if goes_on(byte) => bytes.push(byte),
                _ => break,
            }
        }
        Ok(bytes)
    }

    /// Without the terminator, and at most `limit` bytes.
    pub(super) fn read_string(&mut self, text: Scalar, limit: u64) -> Step<Vec<u8>> {
        self.read_while(text, limit, |byte| byte != 0)
    }

    /// Adds the terminator.
    pub(super) fn write_string(&mut self, destination: Scalar, text: &[u8]) -> Step {
        self.write_with((destination, 1), text.len() as u64 + 1, |index| Byte::known(*text.get(index).unwrap_or(&0)))
    }
}
