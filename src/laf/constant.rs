//! Scalar sorts and their members.

use num_bigint::BigInt;

/// The widest bit-vector.
pub const MAX_WIDTH: u8 = 128;

/// A scalar sort. Booleans are the bit-vectors of width 1, and a float is its bit pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bits(u8),
    Int,
    /// The name of a memory region. Equality is its only operator.
    Base,
}

impl Sort {
    pub const BOOL: Sort = Sort::Bits(1);
}

/// A bit-vector. The bits above `width` are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word {
    width: u8,
    bits: u128,
}

impl Word {
    /// Keeps the low `width` bits.
    pub fn new(width: u8, bits: u128) -> Word {
        debug_assert!((1..=MAX_WIDTH).contains(&width));
        Word { width, bits: bits & Word::mask(width) }
    }

    /// [`Word::new`] for at most 64 bits, which takes fewer instructions.
    #[inline]
    pub(super) fn narrow(width: u8, bits: u64) -> Word {
        Word { width, bits: (bits & u64::MAX >> (64 - width)).into() }
    }

    pub fn from_signed(width: u8, value: i128) -> Word {
        Word::new(width, value as u128)
    }

    pub fn from_bool(value: bool) -> Word {
        Word::new(1, value.into())
    }

    /// The number whose low `width` bits are set.
    pub fn mask(width: u8) -> u128 {
        u128::MAX.checked_shr(u32::from(MAX_WIDTH - width)).unwrap_or(0)
    }

    pub fn signed_min(width: u8) -> i128 {
        i128::MIN >> (MAX_WIDTH - width)
    }

    pub fn signed_max(width: u8) -> i128 {
        i128::MAX >> (MAX_WIDTH - width)
    }

    pub fn width(self) -> u8 {
        self.width
    }

    pub fn unsigned(self) -> u128 {
        self.bits
    }

    pub fn signed(self) -> i128 {
        let unused = MAX_WIDTH - self.width;
        ((self.bits << unused) as i128) >> unused
    }

    pub fn is_zero(self) -> bool {
        self.bits == 0
    }

    pub fn is_all_ones(self) -> bool {
        self.bits == Word::mask(self.width)
    }
}

/// A member of a scalar sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constant {
    Bits(Word),
    Int(BigInt),
    Base(u32),
}

impl Constant {
    pub fn from_bool(value: bool) -> Constant {
        Constant::Bits(Word::from_bool(value))
    }

    pub fn sort(&self) -> Sort {
        match self {
            Constant::Bits(word) => Sort::Bits(word.width()),
            Constant::Int(_) => Sort::Int,
            Constant::Base(_) => Sort::Base,
        }
    }
}
