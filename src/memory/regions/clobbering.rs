//! Reads and writes whose place is not known: by unseen code, or through a pointer of unknown origin.
//!
//! Invariant: bytes count as initialised afterwards only if they were before, or are certain to have been written.

use super::domain::RegionDomain;
use super::state::Memory;
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::scalars::{Provenance, RegionId, Storage};
use crate::memory::slices::{Cell, Slice, Slices};

/// Which bytes of a clobbered region are initialised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaves {
    All,
    /// It may not have been written at all.
    ThoseThatWere,
    /// What was written may itself be uninitialised.
    NoneForCertain,
}

impl<D: Domain> RegionDomain<D> {
    /// Returns whether the region is there and writable.
    pub(in crate::memory) fn clobber_privately(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        id: RegionId,
        leaves: Leaves,
    ) -> bool {
        if self.info(id).storage == Storage::ReadOnly {
            return false;
        }
        let Some(old) = memory.region(id).map(|region| region.slices.clone()) else { return false };

        let byte = self.any_scalar(8, leaves == Leaves::NoneForCertain);
        let mut slices = Slices::repeat(byte, self.info(id).capacity);
        for (start, slice) in old.0.entries() {
            let is_doubtful = |this: &mut Self, cell: &Cell| match leaves {
                Leaves::ThoseThatWere => this.may_be_uninitialized(at, cell.value),
                _ => false,
            };
            let holds_address = |this: &mut Self, cell: &Cell| this.addresses_in(at, cell.value) != Provenance::NONE;
            // Each cell is asked, as that exposes what it points to.
            if slice.cells().iter().filter(|cell| holds_address(self, cell) || is_doubtful(self, cell)).count() == 0 {
                continue;
            }
            let mut forgotten = |cell: &Cell| {
                self.note_broken(at, cell.value);
                let is_doubtful = leaves == Leaves::NoneForCertain || is_doubtful(self, cell);
                let (value, provenance) =
                    (self.any_scalar(8 * cell.size, is_doubtful), self.addresses_in(at, cell.value));
                self.add_provenance(value.bits, provenance);
                Cell { value, ..*cell }
            };
            let slice = match slice {
                Slice::Cell(cell) => Slice::Cell(forgotten(cell)),
                &Slice::Run { length, stride, ref pattern } => {
                    Slice::Run { length, stride, pattern: pattern.iter().map(forgotten).collect() }
                }
            };
            self.clear(at, &mut slices, start..start + slice.length());
            slices.0.insert(start, slice);
        }
        let version = self.new_version();
        if let Some(region) = memory.region_mut(id) {
            (region.slices, region.version) = (slices, version);
        }
        true
    }

    pub fn may_hold_uninitialized(&mut self, at: Condition, memory: &Memory, id: RegionId) -> bool {
        let slices = memory.region(id).into_iter().flat_map(|region| region.slices.0.entries());
        slices.flat_map(|(_, slice)| slice.cells()).any(|cell| self.may_be_uninitialized(at, cell.value))
    }

    /// Exposes all that a pointer of unknown origin may reach, since a read may take a pointer from there. Returns
    /// whether what it reads may be uninitialised.
    pub fn read_stray(&mut self, at: Condition, memory: &Memory) -> bool {
        let roots = self.stray_targets();
        let reached = self.reachable(at, memory, &roots);
        self.expose(reached.iter().copied());
        reached.into_iter().any(|region| self.may_hold_uninitialized(at, memory, region))
    }
}
