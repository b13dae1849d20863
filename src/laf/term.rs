//! The handle of a scalar term.

use super::{Sort, Word};

/// A scalar term: a definition in the arena, or a constant. Equal handles are equal terms.
///
/// Small constants of the usual widths are held in the handle itself, so concrete code never touches the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

const CONSTANT: u32 = 1 << 31;
const PAYLOAD_BITS: u32 = 28;
const PAYLOAD: u32 = (1 << PAYLOAD_BITS) - 1;
const INLINE_WIDTHS: [u8; 5] = [1, 8, 16, 32, 64];
const BASE_TAG: u32 = 5;
const POOL_TAG: u32 = 6;

impl Term {
    pub const FALSE: Term = Term::tagged(0, 0);
    pub const TRUE: Term = Term::tagged(0, PAYLOAD);
    /// Region names stay below this.
    pub const BASE_LIMIT: u32 = PAYLOAD + 1;

    const fn tagged(tag: u32, payload: u32) -> Term {
        Term(CONSTANT | tag << PAYLOAD_BITS | payload & PAYLOAD)
    }

    pub const fn from_bool(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    pub const fn base(region: u32) -> Term {
        assert!(region < Term::BASE_LIMIT);
        Term::tagged(BASE_TAG, region)
    }

    pub(super) fn defined(index: usize) -> Term {
        assert!(index < CONSTANT as usize);
        Term(index as u32)
    }

    pub(super) fn pooled(index: usize) -> Term {
        assert!(index <= PAYLOAD as usize);
        Term::tagged(POOL_TAG, index as u32)
    }

    #[inline]
    pub(super) fn inline(word: Word) -> Option<Term> {
        let tag = INLINE_WIDTHS.iter().position(|&width| width == word.width())?;
        let (half, unused) = (1 << (PAYLOAD_BITS - 1), 64 - word.width());
        let signed = (word.unsigned() as i64) << unused >> unused;
        (-half..half).contains(&signed).then(|| Term::tagged(tag as u32, signed as u32))
    }

    pub fn is_constant(self) -> bool {
        self.0 & CONSTANT != 0
    }

    /// The place of its definition in the arena; `None` for a constant.
    pub fn index(self) -> Option<usize> {
        (!self.is_constant()).then_some(self.0 as usize)
    }

    pub fn as_bool(self) -> Option<bool> {
        (self == Term::TRUE || self == Term::FALSE).then_some(self == Term::TRUE)
    }

    /// Whether it is a zero of one of the usual widths.
    #[inline]
    pub fn is_inline_zero(self) -> bool {
        self.0 & PAYLOAD == 0 && self.tag().is_some_and(|tag| tag < BASE_TAG)
    }

    pub fn as_base(self) -> Option<u32> {
        (self.tag() == Some(BASE_TAG)).then_some(self.0 & PAYLOAD)
    }

    pub(super) fn pool_index(self) -> Option<usize> {
        (self.tag() == Some(POOL_TAG)).then_some((self.0 & PAYLOAD) as usize)
    }

    #[inline]
    pub(super) fn inline_word(self) -> Option<Word> {
        let width = *INLINE_WIDTHS.get(self.tag()? as usize)?;
        let unused = 32 - PAYLOAD_BITS;
        Some(Word::narrow(width, i64::from(((self.0 << unused) as i32) >> unused) as u64))
    }

    #[inline]
    pub(super) fn inline_sort(self) -> Option<Sort> {
        match self.tag()? {
            BASE_TAG => Some(Sort::Base),
            tag => INLINE_WIDTHS.get(tag as usize).map(|&width| Sort::Bits(width)),
        }
    }

    fn tag(self) -> Option<u32> {
        self.is_constant().then_some((self.0 & !CONSTANT) >> PAYLOAD_BITS)
    }
}
