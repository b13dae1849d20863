//! ctype.h in the C locale, as functions and as the tables that glibc's macros index.

use super::{Invocation, integer};
use crate::checks::Kind;
use crate::interpreter::Scalar;
use crate::interpreter::ending::{Step, require};
use crate::interpreter::machine::Machine;
use crate::interpreter::memory::Storage;

type Class = fn(&u8) -> bool;

/// In the order of glibc's bits.
const CLASSES: [(&str, Class); 12] = [
    ("isupper", u8::is_ascii_uppercase),
    ("islower", u8::is_ascii_lowercase),
    ("isalpha", u8::is_ascii_alphabetic),
    ("isdigit", u8::is_ascii_digit),
    ("isxdigit", u8::is_ascii_hexdigit),
    ("isspace", is_space),
    ("isprint", |byte| (b' '..=b'~').contains(byte)),
    ("isgraph", u8::is_ascii_graphic),
    ("isblank", |byte| b" \t".contains(byte)),
    ("iscntrl", u8::is_ascii_control),
    ("ispunct", u8::is_ascii_punctuation),
    ("isalnum", u8::is_ascii_alphanumeric),
];

/// A table can be indexed by a `char` of either sign.
const FIRST_INDEX: i128 = -128;
const TABLE_LENGTH: u64 = 384;

pub fn is_space(byte: &u8) -> bool {
    b" \t\n\x0B\x0C\r".contains(byte)
}

fn is_in(class: Class, character: i128) -> bool {
    u8::try_from(character).is_ok_and(|byte| class(&byte))
}

/// As in glibc, a negative `char` comes back unsigned.
fn convert(change: fn(&u8) -> u8, character: i128) -> i128 {
    if character == -1 { character } else { change(&(character as u8)).into() }
}

fn character(call: &Invocation) -> Step<i128> {
    let character = call.argument(0)?.signed()?;
    require((FIRST_INDEX..256).contains(&character), Kind::OutOfBounds)?;
    Ok(character)
}

impl Machine<'_> {
    pub(super) fn character_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        Ok(Some(match call.name {
            "tolower" => integer(convert(u8::to_ascii_lowercase, character(call)?)),
            "toupper" => integer(convert(u8::to_ascii_uppercase, character(call)?)),
            "__ctype_tolower_loc" => self.table(call.name, 32, |index| convert(u8::to_ascii_lowercase, index))?,
            "__ctype_toupper_loc" => self.table(call.name, 32, |index| convert(u8::to_ascii_uppercase, index))?,
            "__ctype_b_loc" => {
                let big_endian = self.program.target.big_endian;
                self.table(call.name, 16, |index| {
                    let bits = (0..).zip(CLASSES).map(|(bit, (_, class))| u16::from(is_in(class, index)) << bit);
                    let bits: u16 = bits.sum();
                    if big_endian { bits } else { bits.swap_bytes() }.into()
                })?
            }
            name => match CLASSES.iter().find(|(class, _)| *class == name) {
                Some(&(_, class)) => integer(is_in(class, character(call)?).into()),
                None => return Ok(None),
            },
        }))
    }

    /// The address of a pointer to the entry for 0.
    fn table(&mut self, name: &str, width: u8, entry: impl Fn(i128) -> i128) -> Step<Scalar> {
        self.library_variable(name, |machine| {
            let size = u64::from(width / 8);
            let table = machine.allocate(Storage::Static, TABLE_LENGTH * size, size)?;
            for (position, index) in (0..TABLE_LENGTH).zip(FIRST_INDEX..) {
                machine.store(table.advanced(position * size), integer(entry(index)).resized(width), 1)?;
            }
            machine.make_read_only(table);
            let variable = machine.allocate(Storage::Static, machine.pointer_size(), machine.pointer_size())?;
            machine.store(variable, table.advanced(FIRST_INDEX.unsigned_abs() as u64 * size), 1)?;
            Ok(variable)
        })
    }
}
