//! Widening of sets of words.
//!
//! Chains are short because each component can change only a few times: a bound once for each threshold, a stride
//! through the divisors of a small number, and the known bits that the runs do not imply once, since they go together.

use super::halves::reduce;
use super::modular::gcd;
use super::{Bits, Known, Run, sign_bit};
use crate::tuning::values::{COMMON_ALIGNMENT, SMALL_STRIDE};

/// What to keep of a stride that had to shrink. A large one could otherwise halve once for every bit.
pub fn coarser_stride(stride: u128) -> u128 {
    if stride <= SMALL_STRIDE { stride } else { gcd(stride, COMMON_ALIGNMENT) }
}

impl Bits {
    pub(in crate::values) fn widen(&self, next: &Bits, thresholds: impl Iterator<Item = u128> + Clone) -> Bits {
        let joined = self.join(next);
        let known = Some(self.scattered_bits()).filter(|known| known.includes(joined.known));
        self.extrapolate(&joined, thresholds, known.unwrap_or(Known::NOTHING), |old, new| match old {
            None if new.is_single() => joined.stride_into_new_half(),
            Some(old) if !old.is_single() && old.stride != new.stride => coarser_stride(new.stride),
            _ => new.stride,
        })
    }

    /// Widens the bounds, and gives up the congruences and known bits of what changed.
    pub(in crate::values) fn widen_bounds(&self, next: &Bits, thresholds: impl Iterator<Item = u128> + Clone) -> Bits {
        self.extrapolate(&self.join(next), thresholds, Known::NOTHING, |_, _| 1)
    }

    fn extrapolate(
        &self,
        joined: &Bits,
        thresholds: impl Iterator<Item = u128> + Clone,
        known: Known,
        stride: impl Fn(Option<Run>, Run) -> u128,
    ) -> Bits {
        if joined == self {
            return *self;
        }
        let sign = sign_bit(self.width);
        let thresholds = thresholds.chain([0, self.mask()]);
        let runs = [(0, 0, sign - 1), (1, sign, self.mask())].map(|(half, floor, ceiling)| {
            let (old, new) = (self.runs[half], joined.runs[half]?);
            if old == Some(new) {
                return old;
            }
            let min = match old {
                Some(old) if old.min == new.min => old.min,
                _ => thresholds.clone().filter(|&threshold| threshold <= new.min).fold(floor, u128::max),
            };
            let max = match old {
                Some(old) if old.max == new.max => old.max,
                _ => thresholds.clone().filter(|&threshold| threshold >= new.max).fold(ceiling, u128::min),
            };
            Run::congruent(min, max, stride(old, new), new.min)
        });
        // The reduction may get further than it did on the arguments, and the result has to stay above them.
        reduce(self.width, runs, known).map_or(*joined, |widened| widened.join(joined))
    }

    /// The known bits that do not just mirror the bounds and the strides.
    fn scattered_bits(&self) -> Known {
        let implied = self.runs().map(|run| Known::of_run(run, self.width)).reduce(Known::join);
        self.known.map(|mask| mask & !implied.map_or(0, Known::fixed))
    }

    /// The stride of a counter that has just changed sign, by passing zero or the signed extremes, whichever is nearer.
    fn stride_into_new_half(&self) -> u128 {
        let (non_negative, negative) = (self.run_preferring(0), self.run_preferring(1));
        let passed_zero = self.mask() - negative.max + non_negative.min < negative.min - non_negative.max;
        if passed_zero { self.signed_stride() } else { self.unsigned_stride() }
    }
}
