//! The functions of wchar.h that measure, copy and fill.

use super::{Invocation, integer};
use crate::interpreter::Scalar;
use crate::interpreter::ending::Step;
use crate::interpreter::machine::Machine;
use crate::interpreter::memory::Byte;

impl Machine<'_> {
    /// In characters, up to a limit.
    pub fn wide_length(&mut self, text: Scalar, limit: u64) -> Step<u64> {
        let size = self.program.target.wchar_size;
        for index in 0..limit {
            self.spend(1)?;
            if self.load(text.advanced(index * u64::from(size)), 8 * size, 1)?.unsigned()? == 0 {
                return Ok(index);
            }
        }
        Ok(limit)
    }

    pub(super) fn wide_string_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        let (argument, size) = (|number| call.argument(number), u64::from(self.program.target.wchar_size));
        let count = |number| argument(number)?.size();
        let bytes = |number| count(number).map(|count| count.saturating_mul(size));
        match call.name {
            "wcslen" => return Ok(Some(integer(self.wide_length(argument(0)?, u64::MAX)?.into()))),
            "wcsnlen" => return Ok(Some(integer(self.wide_length(argument(0)?, count(1)?)?.into()))),
            "wmemcpy" | "wmemmove" => {
                self.copy((argument(0)?, 1), (argument(1)?, 1), bytes(2)?, call.name == "wmemmove")?
            }
            "wmemset" => {
                self.write_with((argument(0)?, 1), bytes(2)?, |_| Byte::known(0))?;
                for index in 0..count(2)? {
                    self.store(argument(0)?.advanced(index * size), argument(1)?.resized(8 * size as u8), 1)?;
                }
            }
            "wcscpy" | "wcscat" | "wcsncpy" | "wcsncat" => {
                let kept = if call.name.ends_with("cat") { self.wide_length(argument(0)?, u64::MAX)? } else { 0 };
                let limit = if call.name.contains('n') { count(2)? } else { u64::MAX };
                let (to, added) = (argument(0)?.advanced(kept * size), self.wide_length(argument(1)?, limit)? * size);
                let written = if call.name == "wcsncpy" { bytes(2)? } else { added + size };
                self.copy((to, 1), (argument(1)?, 1), added, false)?;
                self.write_with((to.advanced(added), 1), written - added, |_| Byte::known(0))?;
            }
            _ => return Ok(None),
        }
        argument(0).map(Some)
    }
}
