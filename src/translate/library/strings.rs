//! The functions of string.h that search. Each string must be whole, even where the result lies near its start.

use super::model::{Call, Model, model};
use super::search::Stop;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Term};
use crate::memory::{Contents, Scalar, Storage};
use crate::translate::Translator;
use crate::translate::access::BYTEWISE;
use crate::translate::calls::Passed;
use crate::translate::objects::Origin;
use crate::translate::state::Path;

const TOKEN_STATE: &str = "the state of `strtok`";

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "strlen" => model("p>z", |this, path, call| {
            let length = this.string_length(path, call[0], None)?;
            Some(this.domain.number(length))
        }),
        "strnlen" => model("pz>z", |this, path, call| {
            let limit = this.number_of(path, call[1]);
            let length = this.string_length(path, call[0], Some(limit))?;
            Some(this.domain.number(length))
        }),
        "memchr" => model("piz>p", |this, path, call| {
            let (wanted, count) = (this.byte_of(path, call[1]), this.number_of(path, call[2]));
            let index = this.checked_search(path, call[0], Stop::Byte(wanted), Some(count))?;
            let found = this.domain.below.op(path.at, Op::Ult, index, count);
            this.pointer_if_found(path, call[0].value, index, found)
        }),
        "strchr" | "strrchr" | "strchrnul" => model("pi>p", |this, path, call| this.find_character(path, call)),
        "strstr" => model("pp>p", |this, path, call| this.find_substring(path, call)),
        "strspn" | "strcspn" => model("pp>z", |this, path, call| {
            let length = this.string_length(path, call[0], None)?;
            let span = this.span_of(path, call[0].value, length, call[1], call.name == "strspn")?;
            Some(this.domain.number(span))
        }),
        "strpbrk" => model("pp>p", |this, path, call| {
            let length = this.string_length(path, call[0], None)?;
            let index = this.span_of(path, call[0].value, length, call[1], false)?;
            let found = this.domain.below.op(path.at, Op::Ult, index, length);
            this.rest_of_string(path, call[0].value, [index, length], found, 1)
        }),
        "strtok" => model("pp>p", |this, path, call| {
            let state = this.known_region(Origin::Library(TOKEN_STATE)).expect("a program that declares this has it");
            let state = Passed::direct(this.domain.pointer(state, 0), Type::Pointer);
            this.next_token(path, call, state)
        }),
        "strtok_r" | "__strtok_r" => model("ppp>p", |this, path, call| this.next_token(path, call, call[2])),
        _ => None,
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn create_token_state(&mut self, path: &mut Path) {
        self.library_object(path, TOKEN_STATE, Storage::Static, (self.domain.pointer_width / 8).into(), Contents::Zero);
    }

    pub(super) fn byte_of(&mut self, path: &Path, character: Passed) -> Term {
        let number = self.number_of(path, character);
        self.domain.below.extract(path.at, number, 0, 8)
    }

    fn pointer_if_found(&mut self, path: &mut Path, start: Scalar, index: Term, found: Term) -> Option<Scalar> {
        self.either(path, found, |this, path, found| {
            Some(if found { this.domain.advance(path.at, start, index) } else { this.null() })
        })
    }

    /// A pointer to `index` in a string of `length`, or null. At least `least` characters are left there.
    pub(super) fn rest_of_string(
        &mut self,
        path: &mut Path,
        start: Scalar,
        [index, length]: [Term; 2],
        found: Term,
        least: u64,
    ) -> Option<Scalar> {
        let rest = self.pointer_if_found(path, start, index, found)?;
        if !length.is_constant() {
            let most = self.bounds_of(path.at, length)?.1.saturating_sub(self.bounds_of(path.at, index)?.0);
            let left = self.any_count(least, most.max(least));
            self.remember_string(path, rest, found, left, true);
        }
        Some(rest)
    }

    fn find_character(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let (text, wanted) = (call[0].value, self.byte_of(path, call[1]));
        let length = self.string_length(path, call[0], None)?;
        let mut index = self.search_string(path, text, Stop::Byte(wanted), length)?;
        let below = &mut self.domain.below;
        let (is_inside, is_terminator) = (below.op(path.at, Op::Ult, index, length), below.is_zero(path.at, wanted));
        let found =
            if call.name == "strchrnul" { Term::TRUE } else { below.op(path.at, Op::Or, is_inside, is_terminator) };
        let least = u64::from(call.name != "strchrnul" && below.decide(path.at, is_terminator) == Some(false));
        if call.name == "strrchr" {
            let last = self.either(path, is_inside, |this, path, is_inside| {
                let index = if is_inside { this.last_index(path, text, wanted, [index, length])? } else { index };
                Some(this.domain.number(index))
            })?;
            index = last.bits;
        }
        self.rest_of_string(path, text, [index, length], found, least)
    }

    /// That of a byte which is `first` found in a string of `length`.
    fn last_index(&mut self, path: &mut Path, text: Scalar, wanted: Term, [first, length]: [Term; 2]) -> Option<Term> {
        if let Some((text, wanted)) = self.constant_text(path, text).zip(self.only_value(path.at, wanted)) {
            let index = text.iter().rposition(|&byte| u64::from(byte) == wanted)?;
            return Some(self.size(index as u64));
        }
        let most = self.plus(path, length, -1);
        let index = self.any_up_to(path, most)?;
        self.assume_at_most(path, first, index).map(|()| index)
    }

    fn find_substring(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let (length, wanted_length) =
            (self.string_length(path, call[0], None)?, self.string_length(path, call[1], None)?);
        let texts = self.constant_text(path, call[0].value).zip(self.constant_text(path, call[1].value));
        let (index, found) = match texts {
            Some((text, wanted)) => {
                let index = (0..=text.len()).find(|&start| text[start..].starts_with(&wanted));
                (self.size(index.unwrap_or(0) as u64), Term::from_bool(index.is_some()))
            }
            None => {
                let (index, matches) = (self.any_up_to(path, length)?, self.perhaps());
                let below = &mut self.domain.below;
                let end = below.op(path.at, Op::Add, index, wanted_length);
                let fits = below.at_most(path.at, Op::Ult, end, length);
                (index, below.op(path.at, Op::And, fits, matches))
            }
        };
        let least = self.bounds_of(path.at, wanted_length)?.0;
        self.rest_of_string(path, call[0].value, [index, length], found, least)
    }

    /// How many of the first bytes of a checked string are `inside` a set, or else outside it.
    fn span_of(&mut self, path: &mut Path, text: Scalar, length: Term, set: Passed, inside: bool) -> Option<Term> {
        self.string_length(path, set, None)?;
        match self.constant_text(path, set.value) {
            Some(set) => {
                self.search_string(path, text, if inside { Stop::NotIn(&set) } else { Stop::In(&set) }, length)
            }
            None => self.any_up_to(path, length),
        }
    }

    /// `state` points to where the last call stopped.
    fn next_token(&mut self, path: &mut Path, call: &Call, state: Passed) -> Option<Scalar> {
        let goes_on = self.is_null(path, call[0].value);
        let text = self.either(path, goes_on, |this, path, goes_on| {
            if !goes_on {
                return Some(call[0].value);
            }
            let saved = this.load(path, state.value, state.source, this.domain.pointer_width, BYTEWISE)?;
            this.initialized(path, saved, None)
        })?;
        let length = self.string_length(path, Passed::direct(text, Type::Pointer), None)?;
        let end = self.domain.advance(path.at, text, length);
        let skipped = self.span_of(path, text, length, call[1], true)?;
        let found = self.domain.below.op(path.at, Op::Ult, skipped, length);
        let mut token_length = None;
        let token = self.either(path, found, |this, path, found| {
            if !found {
                this.store(path, state.value, state.source, end, BYTEWISE)?;
                return Some(this.null());
            }
            let (token, left) =
                (this.domain.advance(path.at, text, skipped), this.domain.below.op(path.at, Op::Sub, length, skipped));
            this.assume_less(path, token.bits, end.bits)?;
            this.assume_at_most(path, left, length)?;
            let length = this.span_of(path, token, left, call[1], false)?;
            token_length = Some(this.bounds_of(path.at, length)?);
            let rest = this.cut_token(path, token, length, end)?;
            this.store(path, state.value, state.source, rest, BYTEWISE)?;
            Some(token)
        })?;
        // The caller's variable may lie in the very string, which the store above has then changed.
        let same_object = self.domain.below.op(path.at, Op::Eq, state.value.base, text.base);
        if let (Some((least, most)), Some(false)) = (token_length, self.domain.below.decide(path.at, same_object)) {
            let length = self.any_count(least.max(1), most.max(1));
            self.remember_string(path, token, found, length, true);
        }
        Some(token)
    }

    /// Ends a token, and returns the rest of a string that stops at `end`.
    fn cut_token(&mut self, path: &mut Path, token: Scalar, length: Term, end: Scalar) -> Option<Scalar> {
        let delimiter = self.domain.advance(path.at, token, length);
        let is_last = self.domain.below.at_most(path.at, Op::Ult, end.bits, delimiter.bits);
        self.either(path, is_last, |this, path, is_last| {
            if is_last {
                return Some(end);
            }
            let zero = this.domain.constant(8, 0);
            this.store(path, delimiter, None, zero, BYTEWISE)?;
            Some(this.displaced(path, delimiter, 1))
        })
    }
}
