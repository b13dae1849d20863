//! Known bits.

use super::Run;
use super::modular::{low_bits, smear};
use crate::laf::Word;

/// The bits that are clear in every member, and those that are set. Neither mask goes beyond the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Known {
    pub zeros: u128,
    pub ones: u128,
}

impl Known {
    pub const NOTHING: Known = Known { zeros: 0, ones: 0 };

    /// Knows the bits in `mask` to be those of `sample`.
    pub fn like(sample: u128, mask: u128) -> Known {
        Known { zeros: !sample & mask, ones: sample & mask }
    }

    pub fn of_word(word: Word) -> Known {
        Known::like(word.unsigned(), Word::mask(word.width()))
    }

    /// The high bits that the ends of a run share, and the low bits that its stride leaves alone.
    pub fn of_run(run: Run, width: u8) -> Known {
        let differing = run.min ^ run.max;
        let varying = if run.span() == run.stride {
            differing
        } else {
            smear(differing) & !low_bits(run.stride.trailing_zeros())
        };
        Known::like(run.min, !varying & Word::mask(width))
    }

    pub fn fixed(self) -> u128 {
        self.zeros | self.ones
    }

    pub fn admits(self, bits: u128) -> bool {
        bits & self.zeros == 0 && !bits & self.ones == 0
    }

    pub fn includes(self, other: Known) -> bool {
        self.join(other) == self
    }

    pub fn join(self, other: Known) -> Known {
        Known { zeros: self.zeros & other.zeros, ones: self.ones & other.ones }
    }

    /// Both sets of facts, which must not contradict each other.
    pub fn with(self, other: Known) -> Known {
        Known { zeros: self.zeros | other.zeros, ones: self.ones | other.ones }
    }

    pub fn meet(self, other: Known) -> Option<Known> {
        Some(self.with(other)).filter(|both| both.zeros & both.ones == 0)
    }

    /// Moves or drops facts by applying `change` to both masks.
    pub fn map(self, change: impl Fn(u128) -> u128) -> Known {
        Known { zeros: change(self.zeros), ones: change(self.ones) }
    }

    pub fn complement(self) -> Known {
        Known { zeros: self.ones, ones: self.zeros }
    }

    pub fn and(self, other: Known) -> Known {
        Known { zeros: self.zeros | other.zeros, ones: self.ones & other.ones }
    }

    pub fn xor(self, other: Known) -> Known {
        Known::like(self.ones ^ other.ones, self.fixed() & other.fixed())
    }

    /// The bits of `self + other + carry`.
    pub fn sum(self, other: Known, carry: bool) -> Known {
        // Carries are monotone in the arguments, so one is known where the least and the greatest sum agree on it.
        let add = |a: u128, b: u128| a.wrapping_add(b).wrapping_add(carry.into());
        let (least, greatest) = (add(self.ones, other.ones), add(!self.zeros, !other.zeros));
        Known::like(least, self.fixed() & other.fixed() & !(least ^ greatest))
    }

    /// The least number from `bound` up that has these bits. It may exceed the width.
    pub fn first_from(self, bound: u128) -> Option<u128> {
        let conflicts = bound & self.zeros | !bound & self.ones;
        if conflicts == 0 {
            return Some(bound);
        }
        // Set the lowest clear bit that can be set, at or above the highest conflict, and as few as possible below it.
        let raisable = !bound & !self.zeros & !(smear(conflicts) >> 1);
        let raised = 1u128.checked_shl(raisable.trailing_zeros())?;
        Some(bound & !(raised - 1) | raised | self.ones & (raised - 1))
    }

    /// The greatest number up to `bound` that has these bits.
    pub fn last_up_to(self, bound: u128) -> Option<u128> {
        self.complement().first_from(!bound).map(|complement| !complement)
    }
}
