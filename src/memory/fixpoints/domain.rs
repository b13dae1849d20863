//! The state of the top layer: the regions that loops and the call cache have named.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

use crate::domains::{Domain, Evaluator};
use crate::memory::cursors::Cursors;
use crate::memory::regions::{RegionCheckpoint, RegionDomain};
use crate::memory::scalars::{RegionId, ScalarDomain};
use crate::memory::slices::SliceDomain;

pub struct MemoryDomain<D> {
    regions: RegionDomain<D>,
    /// The summary regions, by the name of a loop and an origin.
    pub(super) summaries: FxHashMap<(u32, u32), RegionId>,
    /// The formal regions, by origin, capacity, rank and whether the callee makes it.
    pub(super) formals: FxHashMap<(u32, u64, u8, bool), RegionId>,
    pub cursors: Cursors,
}

pub struct MemoryCheckpoint<D: Domain>(RegionCheckpoint<D>);

impl<D: Domain> MemoryDomain<D> {
    pub fn new(domain: D, pointer_width: u8, big_endian: bool) -> Self {
        let regions = RegionDomain::new(SliceDomain::new(ScalarDomain::new(domain, pointer_width, big_endian)));
        let (summaries, formals, cursors) = Default::default();
        MemoryDomain { regions, summaries, formals, cursors }
    }

    pub fn into_evaluator(self) -> Evaluator<D> {
        self.regions.into_evaluator()
    }

    pub fn checkpoint(&self) -> MemoryCheckpoint<D> {
        let MemoryDomain { regions, summaries: _, formals: _, cursors: _ } = self;
        MemoryCheckpoint(regions.checkpoint())
    }

    /// The names stay, or each round would make new regions and no fixpoint would be reached.
    pub fn roll_back(&mut self, to: &MemoryCheckpoint<D>) {
        let MemoryDomain { regions, summaries: _, formals: _, cursors: _ } = self;
        regions.roll_back(&to.0);
    }
}

impl<D> Deref for MemoryDomain<D> {
    type Target = RegionDomain<D>;

    #[inline]
    fn deref(&self) -> &RegionDomain<D> {
        &self.regions
    }
}

impl<D> DerefMut for MemoryDomain<D> {
    #[inline]
    fn deref_mut(&mut self) -> &mut RegionDomain<D> {
        &mut self.regions
    }
}
