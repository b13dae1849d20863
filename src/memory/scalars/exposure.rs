//! Exposed regions: those whose address has become a plain number, as in the PNVI-ae model of C. A pointer of unknown
//! origin may reach them and no others.

use super::domain::{RegionSet, ScalarDomain};
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::laf::{Condition, Term};

impl<D: Domain> ScalarDomain<D> {
    pub fn expose(&mut self, regions: impl IntoIterator<Item = RegionId>) {
        self.exposed.extend(regions.into_iter().filter(|region| !region.is_absolute()));
    }

    /// For pointers that are about to become numbers.
    pub(in crate::memory) fn expose_targets(&mut self, at: Condition, bases: impl IntoIterator<Item = Term>) {
        for base in bases {
            let targets = self.targets(at, base);
            self.expose(targets);
        }
    }

    pub fn is_exposed(&self, region: RegionId) -> bool {
        self.exposed.contains(&region)
    }

    /// Notes that the translation has relied on what is exposed so far.
    pub fn note_stray_access(&mut self) {
        self.stray_accesses += 1;
    }

    pub fn exposed_regions(&self) -> Vec<RegionId> {
        self.exposed.iter().copied().collect()
    }

    /// Only for an analysis that has nothing to do with the one before it.
    pub fn expose_only(&mut self, regions: &[RegionId]) {
        self.exposed = regions.iter().copied().collect();
    }

    /// Pointers to all that a pointer of unknown origin may reach.
    pub fn stray_targets(&mut self) -> Vec<Scalar> {
        self.note_stray_access();
        self.exposed.clone().into_iter().map(|region| self.pointer(region, 0)).collect()
    }

    pub(in crate::memory) fn exposed(&self) -> &RegionSet {
        &self.exposed
    }

    pub(in crate::memory) fn replace_exposed(&mut self, regions: RegionSet) -> RegionSet {
        std::mem::replace(&mut self.exposed, regions)
    }

    pub(in crate::memory) fn stray_accesses(&self) -> usize {
        self.stray_accesses
    }
}
