//! Keeps an uncertain access away from the bytes that it is known not to reach.
//!
//! Slices take an access to reach from its first offset to its last one plus its greatest length. In `memset(s.a + i, 0, n)`
//! or `all[i].a[k] = 0` that covers other members too, which the check of the access or the form of its offset rules out.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::domain::RegionDomain;
use super::state::Memory;
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::memory::scalars::{RegionId, Scalar};
use crate::memory::slices::Slices;
use crate::tuning::memory::{FENCED_ELEMENTS, SUMMANDS};

/// `size` bytes at `first`, and unless `stride` is zero, again at every stride before and after.
#[derive(Clone, Copy)]
pub struct Stripe {
    first: u64,
    size: u64,
    stride: u64,
}

impl Stripe {
    /// The parts of a range that lie outside it. None, if the range spans too many elements.
    pub fn gaps(self, Range { start: low, end: high }: Range<u64>) -> Vec<Range<u64>> {
        let Stripe { first, size, stride } = self;
        let mut gaps = if stride == 0 {
            vec![low..first.min(high), first.saturating_add(size).max(low)..high]
        } else if stride > size && high.saturating_sub(low) / stride <= FENCED_ELEMENTS {
            let starts = (first + low / stride * stride..high + stride).step_by(stride as usize);
            starts.map(|next| (next + size).saturating_sub(stride).max(low)..next.min(high)).collect()
        } else {
            Vec::new()
        };
        gaps.retain(|gap| !gap.is_empty());
        gaps
    }

    pub fn meets(self, range: &Range<u64>) -> bool {
        self.gaps(range.clone()).first() != Some(range)
    }
}

/// An access to this region stays out of these bytes.
#[derive(Clone)]
pub struct Confines {
    pub region: RegionId,
    pub spared: Rc<[Range<u64>]>,
}

impl<D: Domain> RegionDomain<D> {
    /// Where an access stays that has passed its checks, if that says more than its offsets do. `base` is that of the
    /// pointer under this condition.
    pub fn stripe(&mut self, at: Condition, pointer: Scalar, base: RegionId, length: Term) -> Option<Stripe> {
        if pointer.bits.is_constant() {
            return None;
        }
        let of_view =
            self.view(base).map(|view| Stripe { first: view.first, size: view.member.size, stride: view.stride });
        let repeated = of_view.filter(|stripe| stripe.stride > stripe.size);
        repeated.or_else(|| self.stripe_of_sum(at, pointer, base, length)).or(of_view.filter(|_| !length.is_constant()))
    }

    /// In `20 * i + k + 4` with `k` below 8, the summand with the widest stride picks an element and the rest a part of it.
    fn stripe_of_sum(&mut self, at: Condition, pointer: Scalar, base: RegionId, length: Term) -> Option<Stripe> {
        let (mut pending, mut summands) =
            (SmallVec::<[Term; 4]>::from_elem(pointer.bits, 1), SmallVec::<[Term; 4]>::new());
        while let Some(term) = pending.pop() {
            match self.below.terms().operation(term).filter(|_| pending.len() + summands.len() + 1 < SUMMANDS) {
                Some((Op::Add, left, right)) => pending.extend([left, right]),
                _ => summands.push(term),
            }
        }
        if summands.iter().chain([&length]).filter(|term| !term.is_constant()).count() < 2 {
            return None;
        }
        let mut ranges = SmallVec::<[(i128, i128, i128); 4]>::new();
        for bits in summands {
            let values = self.offsets_where(at, Scalar { bits, ..pointer }, &|other| other == base);
            let values = self.below.arena[values].as_bits()?;
            let stride = if values.signed_min() == values.signed_max() { 0 } else { values.signed_stride() as i128 };
            ranges.push((stride, values.signed_min(), values.signed_max()));
        }
        let (least, most) = ranges.iter().fold((0, 0), |sum, range| (sum.0 + range.1, sum.1 + range.2));
        let &(stride, first, last) = ranges.iter().max()?;
        let size = (most - last) - (least - first) + self.below.bits(at, length)?.unsigned_max() as i128;
        // A sum that does not wrap is the offset.
        let limit = i128::from(self.largest_object());
        (size < stride && -limit <= least && most <= limit).then(|| Stripe {
            first: least.rem_euclid(stride) as u64,
            size: size as u64,
            stride: stride as u64,
        })
    }

    /// Runs a write to `region`, or to `copy`, which has its layout. What lies outside its confines stays as it was.
    #[inline]
    pub fn fenced<T>(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        [region, copy]: [RegionId; 2],
        write: impl FnOnce(&mut Self, &mut Memory) -> Option<T>,
    ) -> Option<T> {
        let Some(confines) = self.confines_of(true).clone().filter(|it| it.region == region) else {
            return write(self, memory);
        };
        let old = memory.region(copy)?.slices.clone();
        // A weak update would mix the spared bytes into their neighbours.
        self.vacate(at, &mut memory.region_mut(copy)?.slices, &confines.spared);
        let result = write(self, memory)?;
        let slices = &mut memory.region_mut(copy)?.slices;
        confines.spared.iter().for_each(|range| self.copy_exactly(at, slices, range.start, &old, range.clone()));
        Some(result)
    }

    fn vacate(&mut self, at: Condition, slices: &mut Slices, ranges: &[Range<u64>]) {
        let vacant = self.vacant(8);
        ranges.iter().for_each(|range| self.fill_exactly(at, slices, range.clone(), vacant));
    }

    /// The contents of a region for a read, with the bytes outside its confines vacant. `None` if it has none.
    pub(super) fn confined(&mut self, at: Condition, region: RegionId, slices: &Slices) -> Option<Slices> {
        let (confines, mut kept) = (self.confines_of(false).clone().filter(|it| it.region == region)?, slices.clone());
        self.vacate(at, &mut kept, &confines.spared);
        Some(kept)
    }
}
