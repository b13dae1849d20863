//! Keeps an uncertain write within the array member that it is known to stay in.
//!
//! Slices take a write to reach from its first offset to its last one plus its greatest length. In `memset(s.a + i, 0, n)`
//! or `all[i].a[k] = 0` that covers other members too, which the check of the access has ruled out.

use super::domain::RegionDomain;
use super::state::Memory;
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::scalars::{RegionId, View};
use crate::memory::slices::Slices;
use crate::tuning::memory::FENCED_ELEMENTS;

impl<D: Domain> RegionDomain<D> {
    /// Runs a write to `region`, or to `copy`, which has its layout. What is spared or outside the fence stays as it was.
    #[inline]
    pub fn fenced<T>(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        [region, copy]: [RegionId; 2],
        write: impl FnOnce(&mut Self, &mut Memory) -> Option<T>,
    ) -> Option<T> {
        let Some((_, spared)) = self.spared.clone().filter(|spared| spared.0 == region) else {
            return self.within_member(at, memory, [region, copy], write);
        };
        // They are vacant meanwhile, or a weak update would mix them into their neighbours.
        let (old, vacant) = (memory.region(copy)?.slices.clone(), self.vacant(8));
        for range in &spared {
            self.fill_exactly(at, &mut memory.region_mut(copy)?.slices, range.clone(), vacant);
        }
        let result = self.within_member(at, memory, [region, copy], write)?;
        for range in spared {
            self.copy_exactly(at, &mut memory.region_mut(copy)?.slices, range.start, &old, range);
        }
        Some(result)
    }

    #[inline]
    fn within_member<T>(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        [region, copy]: [RegionId; 2],
        write: impl FnOnce(&mut Self, &mut Memory) -> Option<T>,
    ) -> Option<T> {
        let Some(view) = self.fence.filter(|view| view.region == region) else { return write(self, memory) };
        let old = memory.region(copy)?.slices.clone();
        let result = write(self, memory)?;
        self.restore_gaps(at, &mut memory.region_mut(copy)?.slices, &old, view);
        Some(result)
    }

    fn restore_gaps(&mut self, at: Condition, slices: &mut Slices, old: &Slices, view: View) {
        let (changed, size) = (slices.differences(old), view.member.size);
        let Some((low, high)) = changed.first().zip(changed.last()).map(|(first, last)| (first.start, last.end)) else {
            return;
        };
        if view.stride == 0 {
            for gap in [low..view.first.min(high), view.first.saturating_add(size).max(low)..high] {
                if !gap.is_empty() {
                    self.copy_exactly(at, slices, gap.start, old, gap);
                }
            }
        } else if view.stride > size && (high - low) / view.stride <= FENCED_ELEMENTS {
            let first = view.first + low / view.stride * view.stride;
            for next in (first..high + view.stride).step_by(view.stride as usize) {
                let gap = (next + size).saturating_sub(view.stride).max(low)..next.min(high);
                if !gap.is_empty() {
                    self.copy_exactly(at, slices, gap.start, old, gap);
                }
            }
        }
    }
}
