//! The lattice of abstract values, over all sorts.

use std::fmt;

use super::{Bases, Bits, Integers, floats};
use crate::laf::{Constant, Sort, Word};

/// A set of constants of one sort. It is always reduced, so equal sets mostly compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Empty,
    Bits(Bits),
    Int(Integers),
    Bases(Bases),
}

impl Value {
    pub fn top(sort: Sort) -> Value {
        match sort {
            Sort::Bits(width) => Value::Bits(Bits::top(width)),
            Sort::Int => Value::Int(Integers::top()),
            Sort::Base => Value::Bases(Bases::top()),
        }
    }

    pub fn constant(constant: &Constant) -> Value {
        match constant {
            Constant::Bits(word) => Value::word(*word),
            Constant::Int(integer) => Value::Int(Integers::single(integer.clone())),
            Constant::Base(base) => Value::bases([*base]),
        }
    }

    pub fn word(word: Word) -> Value {
        Value::Bits(Bits::single(word))
    }

    /// The words whose unsigned reading is in `lo..=hi`.
    pub fn unsigned_range(width: u8, lo: u128, hi: u128) -> Value {
        Bits::unsigned_range(width, lo, hi).into()
    }

    /// The words whose signed reading is in `lo..=hi`.
    pub fn signed_range(width: u8, lo: i128, hi: i128) -> Value {
        Bits::signed_range(width, lo, hi).into()
    }

    /// The words whose unsigned reading is `residue` plus a multiple of `modulus`.
    pub fn congruent(width: u8, modulus: u128, residue: u128) -> Value {
        Bits::congruent(width, modulus, residue).into()
    }

    /// The floats from `lo` to `hi`, rounded outward. A bound at zero admits both zeros, and a NaN bounds nothing.
    pub fn floats(width: u8, lo: f64, hi: f64, may_be_nan: bool) -> Value {
        floats::between(width, lo, hi, may_be_nan).into()
    }

    pub fn bases(bases: impl IntoIterator<Item = u32>) -> Value {
        Bases::of(bases).into()
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Value::Empty)
    }

    pub fn as_bits(&self) -> Option<&Bits> {
        match self {
            Value::Bits(bits) => Some(bits),
            _ => None,
        }
    }

    /// The members in increasing order, if this is a finite set of bases.
    pub fn as_bases(&self) -> Option<&[u32]> {
        match self {
            Value::Bases(bases) => bases.members(),
            _ => None,
        }
    }

    pub fn as_constant(&self) -> Option<Constant> {
        match self {
            Value::Empty => None,
            Value::Bits(bits) => bits.as_word().map(Constant::Bits),
            Value::Int(integers) => integers.as_single().cloned().map(Constant::Int),
            Value::Bases(bases) => bases.as_single().map(Constant::Base),
        }
    }

    /// A true member, where one is cheap to find.
    pub fn any_member(&self) -> Option<Constant> {
        match self {
            Value::Empty => None,
            Value::Bits(bits) => bits.any_member().map(Constant::Bits),
            Value::Int(integers) => Some(Constant::Int(integers.any_member())),
            Value::Bases(bases) => Some(Constant::Base(bases.members().map_or(0, |members| members[0]))),
        }
    }

    pub fn contains(&self, constant: &Constant) -> bool {
        match (self, constant) {
            (Value::Bits(bits), Constant::Bits(word)) => bits.width() == word.width() && bits.contains(word.unsigned()),
            (Value::Int(integers), Constant::Int(integer)) => integers.contains(integer),
            (Value::Bases(bases), Constant::Base(base)) => bases.contains(*base),
            _ => false,
        }
    }

    /// The order of the lattice. It implies inclusion of the sets.
    pub fn includes(&self, other: &Value) -> bool {
        match (self, other) {
            (_, Value::Empty) => true,
            (Value::Bits(ours), Value::Bits(theirs)) => ours.includes(theirs),
            (Value::Int(ours), Value::Int(theirs)) => ours.includes(theirs),
            (Value::Bases(ours), Value::Bases(theirs)) => ours.includes(theirs),
            _ => false,
        }
    }

    pub fn join(&self, other: &Value) -> Value {
        match (self, other) {
            (Value::Empty, only) | (only, Value::Empty) => only.clone(),
            (Value::Bits(ours), Value::Bits(theirs)) => Value::Bits(ours.join(theirs)),
            (Value::Int(ours), Value::Int(theirs)) => Value::Int(ours.join(theirs)),
            (Value::Bases(ours), Value::Bases(theirs)) => Value::Bases(ours.join(theirs)),
            _ => unreachable!("{self:?} and {other:?} differ in sort"),
        }
    }

    pub fn meet(&self, other: &Value) -> Value {
        match (self, other) {
            (Value::Empty, _) | (_, Value::Empty) => Value::Empty,
            (Value::Bits(ours), Value::Bits(theirs)) => ours.meet(theirs).into(),
            (Value::Int(ours), Value::Int(theirs)) => ours.meet(theirs).into(),
            (Value::Bases(ours), Value::Bases(theirs)) => ours.meet(theirs).into(),
            _ => unreachable!("{self:?} and {other:?} differ in sort"),
        }
    }

    /// Includes both values. Each bound that grew moves to the nearest threshold at or beyond it; 0, -1 and the signed
    /// extremes are always thresholds. The thresholds may come in any order, and those of other sorts are ignored.
    pub fn widen(&self, next: &Value, thresholds: &[Constant]) -> Value {
        match (self, next) {
            (Value::Bits(old), Value::Bits(next)) => Value::Bits(old.widen(next, words(thresholds, old.width()))),
            (Value::Int(old), Value::Int(next)) => Value::Int(old.widen(next, thresholds)),
            _ => self.join(next),
        }
    }

    /// [`Value::widen`] for floats: a bound also stops at the largest finite value and at infinity, short of the NaNs.
    pub fn widen_float(&self, next: &Value, thresholds: &[Constant]) -> Value {
        match (self, next) {
            (Value::Bits(old), Value::Bits(next)) => {
                Value::Bits(floats::widen(old, next, words(thresholds, old.width())))
            }
            _ => self.widen(next, thresholds),
        }
    }
}

fn words(constants: &[Constant], width: u8) -> impl Iterator<Item = u128> + Clone {
    constants.iter().filter_map(move |constant| match constant {
        Constant::Bits(word) if word.width() == width => Some(word.unsigned()),
        _ => None,
    })
}

impl From<Option<Bits>> for Value {
    fn from(bits: Option<Bits>) -> Value {
        bits.map_or(Value::Empty, Value::Bits)
    }
}

impl From<Option<Integers>> for Value {
    fn from(integers: Option<Integers>) -> Value {
        integers.map_or(Value::Empty, Value::Int)
    }
}

impl From<Option<Bases>> for Value {
    fn from(bases: Option<Bases>) -> Value {
        bases.map_or(Value::Empty, Value::Bases)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Empty => f.write_str("{}"),
            Value::Bits(bits) => bits.fmt(f),
            Value::Int(integers) => integers.fmt(f),
            Value::Bases(bases) => bases.fmt(f),
        }
    }
}
