//! Which handlers may start: PRIMASK and the enable bits, kept in a region so that they follow branches and loops.

use super::{Sharing, Thread};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::{Memory, MemoryDomain, RegionId, Scalar};

/// In the region of the masks, PRIMASK comes first, and then a byte for each handler that is zero while it is disabled.
pub const FIRST_GATE: u64 = 4;

impl<D: Domain> MemoryDomain<D> {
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

    fn mask_cell(&mut self, at: Condition, memory: &Memory, offset: u64, size: u8) -> Scalar {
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

    /// Sets PRIMASK, or with a handler's number its gate. Returns the handlers that may start afterwards.
    pub fn set_mask(&mut self, at: Condition, memory: &mut Memory, gate: Option<usize>, value: Scalar) -> Vec<usize> {
        let (masks, offset) = (self.shared().masks, gate.map_or(0, |index| FIRST_GATE + index as u64));
        if self.mask_cell(at, memory, offset, self.below.width(value.bits) / 8) == value {
            return self.runnable(at, memory, |_| true);
        }
        // A handler that seemed able to run may have been so in some executions only, so both steps are always taken.
        let is_clearing = self.is_zero(value.bits);
        if is_clearing == gate.is_some() || !value.bits.is_constant() {
            self.take_in_all(at, memory);
        }
        let version = self.new_version();
        let region = memory.region_mut(masks).expect("each thread starts with them");
        region.version = version;
        self.write(at, &mut region.slices, offset, value);
        self.show_all(at, memory)
    }
}
