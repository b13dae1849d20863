//! The state of the region layer.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;

use crate::domains::{Domain, Evaluator};
use crate::memory::scalars::{RegionId, View};
use crate::memory::slices::{SliceCheckpoint, SliceDomain};

pub struct RegionDomain<D> {
    slices: SliceDomain<D>,
    /// Whether regions have symbolic bounds, which cost terms at every write.
    pub keeps_symbolic_bounds: bool,
    /// The regions that may change between two accesses, and so have no symbolic bounds.
    pub(super) volatile: FxHashSet<RegionId>,
    /// The member in which the write that is under way stays.
    pub fence: Option<View>,
    /// The parts of a region that it leaves alone.
    pub spared: Option<(RegionId, Vec<std::ops::Range<u64>>)>,
    versions: u64,
}

pub struct RegionCheckpoint<D: Domain>(SliceCheckpoint<D>);

impl<D: Domain> RegionDomain<D> {
    pub fn new(slices: SliceDomain<D>) -> Self {
        RegionDomain {
            slices,
            keeps_symbolic_bounds: false,
            volatile: FxHashSet::default(),
            fence: None,
            spared: None,
            versions: 0,
        }
    }

    pub fn into_evaluator(self) -> Evaluator<D> {
        self.slices.into_evaluator()
    }

    pub fn checkpoint(&self) -> RegionCheckpoint<D> {
        let RegionDomain { slices, keeps_symbolic_bounds: _, volatile: _, fence: _, spared: _, versions: _ } = self;
        RegionCheckpoint(slices.checkpoint())
    }

    /// No version is used twice, so that what is cached for one stays true.
    pub fn roll_back(&mut self, to: &RegionCheckpoint<D>) {
        let RegionDomain { slices, keeps_symbolic_bounds: _, volatile: _, fence: _, spared: _, versions: _ } = self;
        slices.roll_back(&to.0);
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
