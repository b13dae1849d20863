//! Which handlers may start: PRIMASK and the enable bits, kept in a region so that they follow branches and loops.

use super::domain::InterferenceDomain;
use super::sharing::{FIRST_GATE, Sharing, Thread};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::{Memory, RegionId, Scalar};

impl<D: Domain> InterferenceDomain<D> {
    /// The region that says which handlers may run.
    pub fn masks(&self) -> Option<RegionId> {
        self.sharing.as_ref().map(|sharing| sharing.masks)
    }

    /// Starts a thread with nothing masked, and with each handler enabled or not.
    pub fn start_thread(&mut self, memory: &mut Memory, running: Option<usize>, enabled: impl Iterator<Item = bool>) {
        self.shared().running = running;
        let (masks, clear) = (self.shared().masks, self.constant(32, 0));
        let mut region = self.vacant_region(masks, clear.bits);
        self.write(Condition::TRUE, &mut region.slices, 0, clear);
        for (offset, enabled) in (FIRST_GATE..).zip(enabled) {
            let gate = self.constant(8, enabled.into());
            self.write(Condition::TRUE, &mut region.slices, offset, gate);
        }
        memory.set(masks, region);
    }

    pub(super) fn mask_cell(&mut self, at: Condition, memory: &Memory, offset: u64, size: u8) -> Scalar {
        let masks = memory.region(self.shared().masks).expect("each thread starts with them");
        self.read(at, &masks.slices, offset, size)
    }

    pub fn primask(&mut self, at: Condition, memory: &Memory) -> Scalar {
        self.mask_cell(at, memory, 0, 4)
    }

    /// The handlers that may start here, among those for which `matters` holds.
    pub(super) fn runnable(&mut self, at: Condition, memory: &Memory, matters: impl Fn(&Thread) -> bool) -> Vec<usize> {
        let Sharing { handlers, running, .. } = &*self.shared();
        let others = handlers.iter().enumerate().filter(|&(index, thread)| Some(index) != *running && matters(thread));
        let mut others: Vec<_> = others.map(|(index, thread)| (index, thread.maskable)).collect();
        others.retain(|&(index, maskable)| {
            let [primask, gate] = [self.primask(at, memory), self.mask_cell(at, memory, FIRST_GATE + index as u64, 1)];
            let [masked, enabled] = [primask, gate].map(|cell| self.below.extract(at, cell.bits, 0, 1));
            !(maskable && self.below.decide(at, masked) == Some(true)) && self.below.decide(at, enabled) != Some(false)
        });
        others.into_iter().map(|(index, _)| index).collect()
    }

    /// From now on PRIMASK keeps no handler out.
    pub fn ignore_primask(&mut self) {
        self.shared().handlers.iter_mut().for_each(|thread| thread.maskable = false);
    }

    pub fn is_maskable(&self, handler: usize) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.handlers[handler].maskable)
    }
}
