//! The layout of the interchange formats, and sets of floats split by class.

use smallvec::SmallVec;

use crate::values::bits::{Bits, Halves, Run};

#[derive(Clone, Copy)]
pub struct Format {
    width: u8,
    fraction_bits: u8,
}

/// The numbers in a set, as runs that each keep to one sign and to zero, the finite numbers or infinity. On such runs
/// the arithmetic operators are monotone in each argument, and give NaN either everywhere or nowhere.
pub type Classes = SmallVec<[Run; 6]>;

impl Format {
    /// `None` for x87, whose bit patterns are not ordered like its values.
    pub fn of_width(width: u8) -> Option<Format> {
        let fraction_bits = match width {
            16 => 10,
            32 => 23,
            64 => 52,
            128 => 112,
            _ => return None,
        };
        Some(Format { width, fraction_bits })
    }

    pub fn sign(self) -> u128 {
        1 << (self.width - 1)
    }

    pub fn infinity(self) -> u128 {
        self.sign() - (1 << self.fraction_bits)
    }

    pub fn magnitude(self, bits: u128) -> u128 {
        bits & !self.sign()
    }

    pub fn is_nan(self, bits: u128) -> bool {
        self.magnitude(bits) > self.infinity()
    }

    /// A number that orders floats as the comparisons do: both zeros have rank 0.
    pub fn rank(self, bits: u128) -> i128 {
        let magnitude = self.magnitude(bits) as i128;
        if bits < self.sign() { magnitude } else { -magnitude }
    }

    /// Like [`Format::rank`], but with the negative zero just below the positive one.
    pub fn position(self, bits: u128) -> i128 {
        self.rank(bits) - i128::from(bits >= self.sign())
    }

    pub fn at_position(self, position: i128) -> u128 {
        if position < 0 { self.sign() | !position as u128 } else { position as u128 }
    }

    pub fn may_be_nan(self, bits: &Bits) -> bool {
        bits.runs().any(|run| self.is_nan(run.max))
    }

    /// The runs without their NaNs.
    pub fn numbers(self, bits: &Bits) -> impl Iterator<Item = Run> + use<> {
        bits.runs().filter_map(move |run| run.within(0, run.min & self.sign() | self.infinity()))
    }

    /// The least and the greatest member that is not a NaN.
    pub fn extremes(self, bits: &Bits) -> Option<(u128, u128)> {
        let positions = || self.numbers(bits).flat_map(Run::ends).map(|end| self.position(end));
        Some((self.at_position(positions().min()?), self.at_position(positions().max()?)))
    }

    pub fn classes(self, bits: &Bits) -> Classes {
        let magnitudes = [(0, 0), (1, self.infinity() - 1), (self.infinity(), self.infinity())];
        let split = |run: Run| {
            let sign = run.min & self.sign();
            magnitudes.into_iter().filter_map(move |(min, max)| run.within(sign | min, sign | max))
        };
        bits.runs().flat_map(split).collect()
    }

    /// Adds the floats at the positions `first..=last`.
    pub fn add_positions(self, halves: &mut Halves, first: i128, last: i128) {
        for (first, last) in [(first, last.min(-1)), (first.max(0), last)] {
            if first <= last {
                halves.add(Run::spanning(self.at_position(first), self.at_position(last)));
            }
        }
    }

    pub fn add_nans(self, halves: &mut Halves) {
        for sign in [0, self.sign()] {
            halves.add(Run::spanning(sign | (self.infinity() + 1), sign | (self.sign() - 1)));
        }
    }
}
