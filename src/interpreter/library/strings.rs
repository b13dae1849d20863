//! string.h. Each string must be whole, even where the result lies near its start.

use super::{Invocation, integer};
use crate::checks::Kind;
use crate::interpreter::Scalar;
use crate::interpreter::ending::{Step, require};
use crate::interpreter::machine::Machine;
use crate::interpreter::memory::{Byte, Storage};

const UNLIMITED: u64 = u64::MAX;

/// Two ranges, each with its length, must share no byte.
pub fn require_apart((first, first_length): (Scalar, u64), (second, second_length): (Scalar, u64)) -> Step {
    let shared_from = first.bits.max(second.bits);
    let shared_to = (first.bits + u128::from(first_length)).min(second.bits + u128::from(second_length));
    require(shared_to <= shared_from, Kind::OutOfBounds)
}

/// The bytes of a string with its terminator, up to a limit.
pub fn size_read(text: &[u8], limit: u64) -> u64 {
    limit.min(text.len() as u64 + 1)
}

fn difference(left: &[u8], right: &[u8]) -> Scalar {
    let mut differences = left.iter().zip(right).map(|(&left, &right)| i128::from(left) - i128::from(right));
    integer(differences.find(|&difference| difference != 0).unwrap_or(0))
}

fn span(text: &[u8], set: &[u8], inside: bool) -> usize {
    text.iter().take_while(|byte| set.contains(byte) == inside).count()
}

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
            "mempcpy" => {
                self.copy((argument(0)?, 1), (argument(1)?, 1), size(2)?, false)?;
                argument(0)?.advanced(size(2)?)
            }
            "bzero" | "explicit_bzero" => {
                self.write_with((argument(0)?, 1), size(1)?, |_| Byte::known(0))?;
                integer(0)
            }
            "memset" => {
                let byte = Byte::of(argument(1)?);
                self.write_with((argument(0)?, 1), size(2)?, |_| byte)?;
                argument(0)?
            }
            "memcmp" | "bcmp" => {
                self.read_bytes((argument(0)?, 1), size(2)?)?;
                self.read_bytes((argument(1)?, 1), size(2)?)?;
                let left = self.read_while(argument(0)?, size(2)?, |_| true)?;
                difference(&left, &self.read_while(argument(1)?, size(2)?, |_| true)?)
            }
            "strcmp" | "strncmp" | "strcoll" | "strcasecmp" | "strncasecmp" => {
                let limit = if call.name.starts_with("strn") { size(2)? } else { UNLIMITED };
                let mut sides = [self.read_string(argument(0)?, limit)?, self.read_string(argument(1)?, limit)?];
                for side in &mut sides {
                    side.push(0);
                    if call.name.contains("case") {
                        side.make_ascii_lowercase();
                    }
                }
                difference(&sides[0], &sides[1])
            }
            "strlen" => integer(self.read_string(argument(0)?, UNLIMITED)?.len() as i128),
            "strnlen" => integer(self.read_string(argument(0)?, size(1)?)?.len() as i128),
            "strcpy" | "stpcpy" | "strcat" | "strncat" => {
                let kept =
                    if call.name.ends_with("cat") { self.read_string(argument(0)?, UNLIMITED)? } else { Vec::new() };
                let limit = if call.name == "strncat" { size(2)? } else { UNLIMITED };
                let text = self.read_string(argument(1)?, limit)?;
                let length = (kept.len() + text.len()) as u64;
                self.write_string(argument(0)?.advanced(kept.len() as u64), &text)?;
                require_apart((argument(0)?, length + 1), (argument(1)?, size_read(&text, limit)))?;
                argument(0)?.advanced(if call.name == "stpcpy" { length } else { 0 })
            }
            "strncpy" | "stpncpy" => {
                let text = self.read_string(argument(1)?, size(2)?)?;
                self.write_with((argument(0)?, 1), size(2)?, |index| Byte::known(*text.get(index).unwrap_or(&0)))?;
                require_apart((argument(0)?, size(2)?), (argument(1)?, size_read(&text, size(2)?)))?;
                argument(0)?.advanced(if call.name == "stpncpy" { text.len() as u64 } else { 0 })
            }
            "strlcpy" | "strlcat" => {
                let kept =
                    if call.name == "strlcat" { self.read_string(argument(0)?, size(2)?)?.len() as u64 } else { 0 };
                let text = self.read_string(argument(1)?, UNLIMITED)?;
                if let Some(room) = size(2)?.checked_sub(kept + 1) {
                    let added = room.min(text.len() as u64);
                    self.write_string(argument(0)?.advanced(kept), &text[..added as usize])?;
                    require_apart((argument(0)?, kept + added + 1), (argument(1)?, size_read(&text, UNLIMITED)))?;
                }
                integer((kept + text.len() as u64).into())
            }
            "strtok" => {
                let size = self.pointer_size();
                let create = |machine: &mut Self| machine.allocate_zeroed(Storage::Static, size, size);
                let state = self.library_variable("strtok", create)?;
                self.next_token(call, state)?
            }
            "strtok_r" => self.next_token(call, argument(2)?)?,
            "memchr" => {
                let wanted = character(1)?;
                let before = self.read_while(argument(0)?, size(2)?, |byte| byte != wanted)?.len();
                at(((before as u64) < size(2)?).then_some(before))?
            }
            "strchr" | "strrchr" | "strchrnul" => {
                let (mut text, wanted) = (self.read_string(argument(0)?, UNLIMITED)?, character(1)?);
                text.push(0);
                let first = text.iter().position(|&byte| byte == wanted);
                at(match call.name {
                    "strchr" => first,
                    "strchrnul" => first.or(Some(text.len() - 1)),
                    _ => text.iter().rposition(|&byte| byte == wanted),
                })?
            }
            "strstr" => {
                let text = self.read_string(argument(0)?, UNLIMITED)?;
                let wanted = self.read_string(argument(1)?, UNLIMITED)?;
                at((0..=text.len()).find(|&start| text[start..].starts_with(&wanted)))?
            }
            "strspn" | "strcspn" | "strpbrk" => {
                let text = self.read_string(argument(0)?, UNLIMITED)?;
                let span = span(&text, &self.read_string(argument(1)?, UNLIMITED)?, call.name == "strspn");
                if call.name == "strpbrk" { at((span < text.len()).then_some(span))? } else { integer(span as i128) }
            }
            _ => return Ok(None),
        }))
    }

    fn next_token(&mut self, call: &Invocation, state: Scalar) -> Step<Scalar> {
        let given = call.argument(0)?;
        let start = if given.is_true()? { given } else { self.load(state, self.pointer_width(), 1)? };
        start.unsigned()?;
        let (text, delimiters) = (self.read_string(start, UNLIMITED)?, self.read_string(call.argument(1)?, UNLIMITED)?);
        let first = span(&text, &delimiters, true);
        let end = first + span(&text[first..], &delimiters, false);
        if end < text.len() {
            self.write_string(start.advanced(end as u64), b"")?;
        }
        self.store(state, start.advanced(text.len().min(end + 1) as u64), 1)?;
        Ok(if first < end { start.advanced(first as u64) } else { integer(0) })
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
    pub fn read_string(&mut self, text: Scalar, limit: u64) -> Step<Vec<u8>> {
        self.read_while(text, limit, |byte| byte != 0)
    }

    /// Adds the terminator.
    pub(super) fn write_string(&mut self, destination: Scalar, text: &[u8]) -> Step {
        self.write_with((destination, 1), text.len() as u64 + 1, |index| Byte::known(*text.get(index).unwrap_or(&0)))
    }
}
