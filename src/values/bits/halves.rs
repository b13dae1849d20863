//! Building a set of words from progressions, and the reduction between its runs and its known bits.

use super::modular::low_bits;
use super::{Bits, Known, Run, sign_bit};
use crate::laf::Word;
use crate::tuning::values::REDUCTION_ROUNDS;

/// A union of progressions under construction, one run for each sign.
#[derive(Clone, Copy)]
pub struct Halves {
    width: u8,
    runs: [Option<Run>; 2],
}

impl Halves {
    pub fn new(width: u8) -> Halves {
        Halves { width, runs: [None; 2] }
    }

    /// Adds unsigned readings.
    pub fn add(&mut self, run: Run) {
        debug_assert!(run.max <= Word::mask(self.width));
        let sign = sign_bit(self.width);
        for (half, part) in self.runs.iter_mut().zip([run.within(0, sign - 1), run.within(sign, u128::MAX)]) {
            if let Some(part) = part {
                *half = Some(half.map_or(part, |half| half.join(part)));
            }
        }
    }

    /// Adds the low bits of `start`, `start + stride` and so on up to `start + span`. The stride divides the span.
    pub fn add_wrapping(&mut self, start: u128, span: u128, stride: u128) {
        let mask = Word::mask(self.width);
        let start = start & mask;
        if span <= mask - start {
            self.add(Run::new(start, start + span, stride));
        } else if span <= mask {
            let before_wrap = Run::new(start, mask, stride);
            self.add(before_wrap);
            self.add(Run::new(before_wrap.max.wrapping_add(stride) & mask, start.wrapping_add(span) & mask, stride));
        } else {
            self.add_aligned(start, stride.trailing_zeros());
        }
    }

    /// Adds the words that share their low `count` bits with `sample`.
    pub fn add_aligned(&mut self, sample: u128, count: u32) {
        let mask = Word::mask(self.width);
        self.add(Run::new(sample & low_bits(count) & mask, mask, low_bits(count).wrapping_add(1)));
    }

    /// Adds `magnitudes`, or their negations.
    pub fn add_signed(&mut self, negative: bool, magnitudes: Run) {
        let start = if negative { magnitudes.max.wrapping_neg() } else { magnitudes.min };
        self.add_wrapping(start, magnitudes.span(), magnitudes.stride);
    }

    pub fn finish(self) -> Option<Bits> {
        self.finish_with(Known::NOTHING)
    }

    pub(super) fn finish_with(self, known: Known) -> Option<Bits> {
        reduce(self.width, self.runs, known)
    }
}

/// The words on `runs` that have the `known` bits.
pub fn reduce(width: u8, runs: [Option<Run>; 2], known: Known) -> Option<Bits> {
    let halves = runs.map(|run| reduce_half(width, run?, known));
    let known = halves.iter().flatten().map(|&(_, known)| known).reduce(Known::join)?;
    Some(Bits { width, runs: halves.map(|half| half.map(|(run, _)| run)), known })
}

fn reduce_half(width: u8, mut run: Run, mut known: Known) -> Option<(Run, Known)> {
    known = known.meet(Known::of_run(run, width))?;
    for _ in 0..REDUCTION_ROUNDS {
        let mut tighter = run.within(known.first_from(run.min)?, known.last_up_to(run.max)?)?;
        let aligned = known.fixed().trailing_ones();
        if aligned > tighter.stride.trailing_zeros() {
            let modulus = low_bits(aligned).wrapping_add(1);
            tighter = tighter.meet(Run::congruent(tighter.min, tighter.max, modulus, known.ones)?)?;
        }
        if tighter == run {
            break;
        }
        run = tighter;
        known = known.meet(Known::of_run(run, width))?;
    }
    Some((run, known))
}
