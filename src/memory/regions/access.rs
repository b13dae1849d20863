//! Loads and stores of one scalar.

use super::domain::RegionDomain;
use super::state::{Memory, Span};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::scalars::{AbstractScalar, RegionId, Scalar};
use crate::memory::slices::Slice;

impl<D: Domain> RegionDomain<D> {
    /// Reads `size` bytes. `None` if no execution can.
    pub fn load(&mut self, at: Condition, memory: &mut Memory, id: RegionId, offset: Term, size: u8) -> Option<Scalar> {
        let info = *self.info(id);
        let places = self.places(at, offset, info.capacity.checked_sub(size.into())?)?;
        let region = memory.region(id)?;

        let fenced = self.confined(at, id, &region.slices);
        let slices = fenced.as_ref().unwrap_or(&region.slices);
        let value = if info.is_summary {
            let mut joined = AbstractScalar::empty(size);
            self.include_places(at, &mut joined, slices, places);
            self.any_in(at, joined)
        } else if places.count > 1 {
            let version = if fenced.is_some() { self.new_version() } else { region.version };
            self.load_uncertain(at, (slices, version), (region.version, offset, size), places)
        } else if fenced.is_some() {
            self.read(at, slices, places.first, size)
        } else {
            let value = self.read(at, &region.slices, places.first, size);
            let from_run = |offset: u64| matches!(region.slices.at(offset).1, Slice::Run { .. });
            // The instance becomes a cell, so that a test on it carries over to the next read.
            if !value.is_constant() && (from_run(places.first) || from_run(places.first + u64::from(size) - 1)) {
                self.write(at, &mut memory.region_mut(id)?.slices, places.first, value);
            }
            value
        };
        let value = self.refined_by_bounds(at, memory, Span { region: id, offset }, places, value);
        let value = self.with_own_offsets(at, id, value);
        Some(if value.base == Scalar::VACANT { Scalar { base: Scalar::NUMBER, ..value } } else { value })
    }

    /// A store that moves no symbolic bounds and that `Writes` does not report.
    pub fn store_privately(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        id: RegionId,
        offset: Term,
        value: Scalar,
    ) -> Option<()> {
        let (info, size) = (*self.info(id), self.below.width(value.bits) / 8);
        let places = self.places(at, offset, info.capacity.checked_sub(size.into())?)?;
        let version = self.new_version();
        self.note_offsets(at, Some(id), value);
        let region = memory.region_mut(id)?;
        region.version = version;
        self.store_at(at, &mut region.slices, (version, offset, size), places, value, info.is_summary);
        Some(())
    }
}
