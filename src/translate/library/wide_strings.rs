//! The functions of wchar.h that measure, copy and fill. The others have contracts.

use super::model::{Call, Model, model};
use super::search::Exits;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Signedness, Term};
use crate::memory::Scalar;
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::{BYTEWISE, Request};
use crate::translate::calls::Passed;
use crate::translate::state::Path;

/// So many characters are looked at or stored one by one.
const EXACT_CHARACTERS: u64 = 256;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "wcslen" | "wcsnlen" => model("p|pz>z", |this, path, call| {
            let limit = call.arguments.get(1).map(|&limit| this.number_of(path, limit));
            let length = this.wide_length(path, call[0], limit)?;
            Some(this.domain.number(length))
        }),
        "wmemcpy" | "wmemmove" => model("ppz>p", |this, path, call| {
            let length = this.wide_size(path, call[2]);
            let (to, from) = (Request::write(call[0], length), Request::read(call[1], length));
            this.copy(path, to, from, call.name == "wmemmove", false).map(|()| call[0].value)
        }),
        "wmemset" => model("paz>p", |this, path, call| this.set_wide(path, call).map(|()| call[0].value)),
        "wcscpy" | "wcscat" => model("pp>p", |this, path, call| this.copy_wide(path, call).map(|()| call[0].value)),
        "wcsncpy" | "wcsncat" => model("ppz>p", |this, path, call| this.copy_wide(path, call).map(|()| call[0].value)),
        _ => None,
    }
}

impl<D: Domain> Translator<'_, D> {
    fn wchar_size(&self) -> u64 {
        self.program.target.wchar_size.into()
    }

    /// The bytes of so many characters.
    fn wide_size(&mut self, path: &Path, count: Passed) -> Term {
        let size = self.domain.constant(self.domain.pointer_width, self.wchar_size().into());
        self.array_size(path, count, Passed::direct(size, count.ty))
    }

    /// Checks each character up to the terminator or the limit, and returns how many lie before that.
    pub(super) fn wide_length(&mut self, path: &mut Path, text: Passed, limit: Option<Term>) -> Option<Term> {
        let (mut exits, open_cases) = (Exits::default(), self.open_cases);
        self.walk_wide(&mut path.clone(), text, limit, &mut exits);
        self.open_cases = open_cases;
        Some(self.join_exits(path, exits)?.bits)
    }

    fn walk_wide(&mut self, path: &mut Path, text: Passed, limit: Option<Term>, exits: &mut Exits) -> Option<()> {
        let mut end_if = |this: &mut Self, path: &mut Path, ends: Term, length: Term| {
            if let Some(at) = this.domain.below.assume(path.at, ends, true) {
                exits.add(path, at, this.domain.number(length));
                this.open_cases += 1;
            }
            this.assume(path, ends, false)
        };
        for index in 0..EXACT_CHARACTERS {
            let length = self.size(index);
            if let Some(limit) = limit {
                let is_at_limit = self.domain.below.op(path.at, Op::Eq, limit, length);
                end_if(self, path, is_at_limit, length)?;
            }
            let address = self.displaced(path, text.value, index * self.wchar_size());
            let character = self.load(path, address, text.source, 8 * self.program.target.wchar_size, BYTEWISE)?;
            let character = self.initialized(path, character, None)?;
            let is_terminator = self.is_null(path, character);
            end_if(self, path, is_terminator, length)?;
        }
        for kind in [Kind::OutOfBounds, Kind::Uninitialized] {
            self.warn(path.at, kind, |_: &mut Self, _, _| {
                format!("this wide string may be longer than the {EXACT_CHARACTERS} characters that are checked")
            });
        }
        let length = self.any_count(EXACT_CHARACTERS, self.domain.largest_object() / self.wchar_size());
        limit.map_or(Some(()), |limit| self.assume_at_most(path, length, limit))?;
        end_if(self, path, Term::TRUE, length)
    }

    fn copy_wide(&mut self, path: &mut Path, call: &Call) -> Option<()> {
        let kept = if call.name.ends_with("cat") { self.wide_length(path, call[0], None)? } else { self.size(0) };
        let limit = call.arguments.get(2).map(|&limit| self.number_of(path, limit));
        let added = self.wide_length(path, call[1], limit)?;
        let size = self.wchar_size();
        let [kept, added] = [kept, added].map(|it| self.domain.below.op_constant(path.at, Op::Mul, it, size.into()));
        let to = Passed { value: self.domain.advance(path.at, call[0].value, kept), ..call[0] };
        let written =
            if call.name == "wcsncpy" { self.wide_size(path, call[2]) } else { self.plus(path, added, size.into()) };
        let source = Request::read(call[1], added);
        self.check_apart(path, (to.value, written), (call[1].value, added));
        // The terminator and the padding are what the copy leaves of these zeros.
        let zero = self.domain.constant(8, 0);
        self.fill(path, Request::write(to, written), zero)?;
        self.copy(path, Request::write(to, added), source, true, false)
    }

    fn set_wide(&mut self, path: &mut Path, call: &Call) -> Option<()> {
        let character = self.resize(path.at, call[1].value, 8 * self.program.target.wchar_size, Signedness::Unsigned);
        let byte: Scalar =
            if self.domain.is_zero(character.bits) { self.domain.constant(8, 0) } else { self.domain.unknown(8) };
        let (length, count) = (self.wide_size(path, call[2]), self.number_of(path, call[2]));
        self.fill(path, Request::write(call[0], length), byte)?;
        for index in 0..self.bounds_of(path.at, count)?.0.min(EXACT_CHARACTERS) {
            let place = Passed::direct(self.displaced(path, call[0].value, index * self.wchar_size()), Type::Pointer);
            self.store(path, place.value, call[0].source, character, BYTEWISE)?;
        }
        Some(())
    }
}
