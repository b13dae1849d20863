//! The state of the region layer.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;

use super::fences::Confines;
use crate::domains::{Domain, Evaluator};
use crate::memory::scalars::RegionId;
use crate::memory::slices::{SliceCheckpoint, SliceDomain};

pub struct RegionDomain<D> {
    slices: SliceDomain<D>,
    /// Whether regions have symbolic bounds, which cost terms at every write.
    pub keeps_symbolic_bounds: bool,
    /// The regions that may change between two accesses, and so have no symbolic bounds.
    pub(super) volatile: FxHashSet<RegionId>,
    /// Where the read and the write that are under way stay.
    pub(super) confines: [Option<Confines>; 2],
    versions: u64,
}

pub struct RegionCheckpoint<D: Domain>(SliceCheckpoint<D>);

impl<D: Domain> RegionDomain<D> {
    pub fn new(slices: SliceDomain<D>) -> Self {
        RegionDomain {
            slices,
            keeps_symbolic_bounds: false,
            volatile: FxHashSet::default(),
            confines: [None, None],
            versions: 0,
        }
    }

    pub fn into_evaluator(self) -> Evaluator<D> {
        self.slices.into_evaluator()
    }

    pub fn checkpoint(&self) -> RegionCheckpoint<D> {
        let RegionDomain { slices, keeps_symbolic_bounds: _, volatile: _, confines: _, versions: _ } = self;
        RegionCheckpoint(slices.checkpoint())
    }

    /// No version is used twice, so that what is cached for one stays true.
    pub fn roll_back(&mut self, to: &RegionCheckpoint<D>) {
        let RegionDomain { slices, keeps_symbolic_bounds: _, volatile: _, confines: _, versions: _ } = self;
        slices.roll_back(&to.0);
    }

    pub fn confines_of(&mut self, writes: bool) -> &mut Option<Confines> {
        &mut self.confines[usize::from(writes)]
    }

    pub fn new_version(&mut self) -> u64 {
        self.versions += 1;
        self.versions
    }

    /// Says that other code may write a region between two accesses.
    pub fn mark_volatile(&mut self, region: RegionId) {
        self.volatile.insert(region);
    }
}

impl<D> Deref for RegionDomain<D> {
    type Target = SliceDomain<D>;

    #[inline]
    fn deref(&self) -> &SliceDomain<D> {
        &self.slices
    }
}

impl<D> DerefMut for RegionDomain<D> {
    #[inline]
    fn deref_mut(&mut self) -> &mut SliceDomain<D> {
        &mut self.slices
    }
}
