//! How regions come to life, merge into summaries, and die.

use super::domain::RegionDomain;
use super::state::{Contents, Memory, Region};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::scalars::{AbstractScalar, RegionId, Scalar};
use crate::memory::slices::Slices;

impl<D: Domain> RegionDomain<D> {
    /// Only the bytes that `size` may cover get the contents. The rest are vacant.
    pub(in crate::memory) fn allocate_privately(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        id: RegionId,
        size: Term,
        contents: Contents,
    ) {
        let capacity = self.info(id).capacity;
        let used = self.below.bits(at, size).map_or(0, |size| size.unsigned_max().min(capacity.into()) as u64);
        let mut region = self.vacant_region(id, size);
        let byte = self.byte_of(contents);
        self.fill_exactly(at, &mut region.slices, 0..used, byte);
        memory.set(id, region);
    }

    /// Makes a summary that stands for no object yet. `size` is a constant that one of them will have.
    pub fn allocate_summary(&mut self, memory: &mut Memory, summary: RegionId, size: Term) {
        let region = self.vacant_region(summary, size);
        memory.set(summary, region);
    }

    /// Replaces a region with one more member of a summary.
    pub fn absorb(&mut self, at: Condition, memory: &mut Memory, id: RegionId, summary: RegionId) {
        let (Some(block), Some(mut region)) = (memory.region(id).cloned(), memory.region(summary).cloned()) else {
            return;
        };
        if self.is_exposed(id) {
            self.expose([summary]);
        }
        let mut sizes = AbstractScalar::empty(self.pointer_width / 8);
        for size in [region.size, block.size] {
            let size = self.number(size);
            self.include(at, &mut sizes, size);
        }
        (region.size, region.version) = (self.any_in(at, sizes).bits, self.new_version());
        let whole = 0..self.info(id).capacity;
        self.blend(at, &mut region.slices, &block.slices, whole, None);
        memory.discard(id);
        memory.set(summary, region);
    }

    /// A live region that no execution can reach.
    pub fn vacant_region(&mut self, id: RegionId, size: Term) -> Region {
        let byte = self.vacant(8);
        Region {
            slices: Slices::repeat(byte, self.info(id).capacity),
            size,
            alive: Term::TRUE,
            version: self.new_version(),
            bounds: None,
        }
    }

    /// A byte that represents each byte of such contents.
    fn byte_of(&mut self, contents: Contents) -> Scalar {
        match contents {
            Contents::Zero => self.constant(8, 0),
            Contents::Unknown => self.unknown(8),
            Contents::Uninitialized => self.uninitialized(8),
        }
    }

    /// Whether the object is alive, and its size. `None` if it is certainly gone.
    pub fn extent(&mut self, at: Condition, memory: &Memory, id: RegionId) -> Option<(Term, Term)> {
        let &Region { alive, size, .. } = memory.region(id)?;
        Some(if self.info(id).is_summary { (self.instance(at, alive), self.instance(at, size)) } else { (alive, size) })
    }

    /// Ends the life of an object.
    pub fn release(&mut self, memory: &mut Memory, id: RegionId) {
        let alive = if self.info(id).is_summary { self.below.unknown(crate::laf::Sort::BOOL) } else { Term::FALSE };
        if let Some(region) = memory.region_mut(id) {
            region.alive = alive;
        }
        self.mark_mortal(id);
    }

    /// Ends the life of an object on all the paths that this one is later joined with.
    pub fn end(&mut self, memory: &mut Memory, id: RegionId) {
        memory.discard(id);
        self.mark_mortal(id);
    }
}
