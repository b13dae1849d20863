//! The functions of string.h that write.

use super::model::{Call, Model, NOTHING, model};
use crate::domains::Domain;
use crate::laf::{Op, Signedness, Term};
use crate::memory::{Contents, Scalar, Span, Writes};
use crate::translate::Translator;
use crate::translate::access::Request;
use crate::translate::calls::Passed;
use crate::translate::state::Path;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    // Arm's run-time ABI has a form of each for addresses that are aligned to 4 and to 8.
    let name = if name.starts_with("__aeabi_mem") { name.trim_end_matches(['4', '8']) } else { name };
    match name {
        "memcpy" | "memmove" | "mempcpy" | "__mempcpy" | "__aeabi_memcpy" | "__aeabi_memmove" => {
            model("ppz>p", |this, path, call| {
                let length = this.move_bytes(path, call, [call[0], call[1]], call.name.contains("move"))?;
                Some(this.start_or_end(path, call, length))
            })
        }
        "bcopy" => {
            model("ppz", |this, path, call| this.move_bytes(path, call, [call[1], call[0]], true).map(|_| NOTHING))
        }
        "memset" | "memset_explicit" => model("piz>p", |this, path, call| this.set_bytes(path, call, Some(1), 2)),
        "__aeabi_memset" => model("pzi>", |this, path, call| this.set_bytes(path, call, Some(2), 1)),
        "bzero" | "explicit_bzero" | "__aeabi_memclr" => {
            model("pz>", |this, path, call| this.set_bytes(path, call, None, 1))
        }
        "strcpy" | "stpcpy" => model("pp>p", |this, path, call| {
            let length = this.copy_string(path, call, false, None)?;
            Some(this.start_or_end(path, call, length))
        }),
        "strcat" => model("pp>p", |this, path, call| this.copy_string(path, call, true, None).map(|_| call[0].value)),
        "strncat" => model("ppz>p", |this, path, call| {
            let limit = this.number_of(path, call[2]);
            this.copy_string(path, call, true, Some(limit)).map(|_| call[0].value)
        }),
        "strncpy" | "stpncpy" => model("ppz>p", |this, path, call| {
            let length =
                this.for_each_object(path, call[1], &mut |this, path, from| this.copy_padded(path, call, from))?;
            Some(this.start_or_end(path, call, length.bits))
        }),
        "strlcpy" | "strlcat" => model("ppz>z", |this, path, call| this.copy_truncated(path, call)),
        "strdup" | "__strdup" => model("p>p", |this, path, call| this.duplicate(path, call[0], None)),
        "strndup" | "__strndup" => model("pz>p", |this, path, call| {
            let limit = this.number_of(path, call[1]);
            this.duplicate(path, call[0], Some(limit))
        }),
        _ => None,
    }
}

/// What Arm's aligned forms claim of their addresses.
fn alignment(call: &Call) -> u64 {
    call.name.chars().last().and_then(|last| last.to_digit(10)).map_or(1, u64::from)
}

impl<D: Domain> Translator<'_, D> {
    /// The forms with a `p` in their name return the end of what they copied.
    fn start_or_end(&mut self, path: &Path, call: &Call, length: Term) -> Scalar {
        match call.name {
            "mempcpy" | "__mempcpy" | "stpcpy" | "stpncpy" => self.domain.advance(path.at, call[0].value, length),
            _ => call[0].value,
        }
    }

    fn move_bytes(&mut self, path: &mut Path, call: &Call, [to, from]: [Passed; 2], may_overlap: bool) -> Option<Term> {
        let (length, align) = (self.number_of(path, call[2]), alignment(call));
        let (to, from) =
            (Request { align, ..Request::write(to, length) }, Request { align, ..Request::read(from, length) });
        self.copy(path, to, from, may_overlap, false).map(|()| length)
    }

    /// The byte and the length are given by their places among the arguments.
    fn set_bytes(&mut self, path: &mut Path, call: &Call, byte: Option<usize>, length: usize) -> Option<Scalar> {
        let byte = byte.map_or(self.int(0), |index| call[index].value);
        let (byte, length) = (self.resize(path.at, byte, 8, Signedness::Unsigned), self.number_of(path, call[length]));
        self.fill(path, Request { align: alignment(call), ..Request::write(call[0], length) }, byte)?;
        Some(call[0].value)
    }

    /// Returns the new length of the destination.
    fn copy_string(&mut self, path: &mut Path, call: &Call, appends: bool, limit: Option<Term>) -> Option<Term> {
        let kept = if appends { self.string_length(path, call[0], None)? } else { self.size(0) };
        let total = self.for_each_object(path, call[1], &mut |this, path, from| {
            let added = this.string_length(path, from, limit)?;
            let total = this.domain.below.op(path.at, Op::Add, kept, added);
            // With the usual limit, `sizeof to - strlen(to) - 1`, this bound is a constant.
            if let Some(limit) = limit
                && this.bounds_of(path.at, limit)?.1 <= this.domain.largest_object()
            {
                let most = this.domain.below.op(path.at, Op::Add, kept, limit);
                this.assume_at_most(path, total, most)?;
            }
            let read = this.bytes_read(path, added, limit);
            this.append(path, [call[0], from], [kept, added, total], read)?;
            Some(this.domain.number(total))
        })?;
        self.remember_string(path, call[0].value, Term::TRUE, total.bits, true);
        Some(total.bits)
    }

    /// A string's bytes with its terminator, up to a limit.
    pub(super) fn bytes_read(&mut self, path: &Path, length: Term, limit: Option<Term>) -> Term {
        let size = self.plus(path, length, 1);
        limit.map_or(size, |limit| self.lesser(path.at, size, limit))
    }

    /// Puts `added` of the `read` bytes of the source after the first `kept`, which makes a string of `total`.
    fn append(
        &mut self,
        path: &mut Path,
        [to, from]: [Passed; 2],
        [kept, added, total]: [Term; 3],
        read: Term,
    ) -> Option<()> {
        let size = self.plus(path, total, 1);
        self.check_apart(path, (to.value, size), (from.value, read));
        self.write_string(path, to, total, &mut |this, path, span| {
            let offset = this.domain.below.op(path.at, Op::Add, span.offset, kept);
            this.put_copy(path, Span { offset, ..span }, from.value, added)
        })
    }

    /// `strncpy`. Returns the number of bytes before the padding.
    fn copy_padded(&mut self, path: &mut Path, call: &Call, from: Passed) -> Option<Scalar> {
        let size = self.number_of(path, call[2]);
        let length = self.string_length(path, from, Some(size))?;
        let read = self.bytes_read(path, length, Some(size));
        self.check_apart(path, (call[0].value, size), (from.value, read));
        self.write_buffer(path, call[0], size, &mut |this, path, span| {
            let zero = this.domain.constant(8, 0);
            this.domain.fill(path.at, &mut path.memory, span, zero, size)?;
            this.put_copy(path, span, from.value, length)
        })?;
        Some(self.domain.number(length))
    }

    /// `strlcpy` and `strlcat`, which return the length that they tried to make.
    fn copy_truncated(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let size = self.number_of(path, call[2]);
        let kept = if call.name == "strlcat" { self.string_length(path, call[0], Some(size))? } else { self.size(0) };
        let length = self.string_length(path, call[1], None)?;
        let (wanted, room) = (self.domain.below.op(path.at, Op::Add, kept, length), self.plus(path, size, -1));
        let (total, writes) = (self.lesser(path.at, wanted, room), self.domain.below.op(path.at, Op::Ult, kept, size));
        self.when(path, writes, |this, path| {
            let added = this.domain.below.op(path.at, Op::Sub, total, kept);
            this.assume_at_most(path, added, length)?;
            let read = this.plus(path, length, 1);
            this.append(path, [call[0], call[1]], [kept, added, total], read)
        })?;
        self.remember_string(path, call[0].value, writes, total, true);
        Some(self.domain.number(wanted))
    }

    fn duplicate(&mut self, path: &mut Path, text: Passed, limit: Option<Term>) -> Option<Scalar> {
        let length = self.string_length(path, text, limit)?;
        let size = self.plus(path, length, 1);
        // Every byte is written, but a copy of uncertain length would leave what was there as a possibility.
        let block = self.new_block(path, size, 1, Contents::Zero);
        let span = Span { region: block.region, offset: self.size(0) };
        self.put_copy(path, span, text.value, length)?;
        let copy = self.domain.pointer(block.region, 0);
        self.remember_string(path, copy, Term::TRUE, length, true);
        self.forget_errno(path);
        Some(self.pointer_to(path, block))
    }
}
