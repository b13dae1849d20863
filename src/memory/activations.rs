//! What a summary of calls needs to know of memory, and to do to it.

use super::regions::Region;
use super::slices::{Cell, Slice};
use super::{Leaves, Memory, MemoryDomain, RegionId, Scalar, Storage};
use crate::domains::Domain;
use crate::laf::{Condition, Sort};

impl Memory {
    /// The same, with only the regions that `older` has too.
    pub fn without_newer_than(&self, older: &Memory) -> Memory {
        let mut memory = self.clone();
        self.differences(older).filter(|&id| older.region(id).is_none()).for_each(|id| memory.discard(id));
        memory
    }
}

impl<D: Domain> MemoryDomain<D> {
    /// The regions to which a region holds pointers.
    pub fn pointed_to_by(&mut self, at: Condition, memory: &Memory, id: RegionId) -> Vec<RegionId> {
        let mut bases = memory.region(id).map(|region| region.slices.bases()).unwrap_or_default();
        bases.dedup();
        bases.into_iter().flat_map(|base| self.targets(at, base)).collect()
    }

    /// What any code may do to a region: write it, and free it if it is a block.
    pub fn unsettle(&mut self, at: Condition, memory: &mut Memory, id: RegionId) {
        self.clobber(at, memory, id, Leaves::All);
        if let (Storage::Heap, Some(region)) = (self.info(id).storage, memory.region_mut(id)) {
            region.alive = self.below.unknown(Sort::BOOL);
        }
    }

    /// Gives all that is writable unknown contents, and exposes it.
    pub fn forget_all(&mut self, at: Condition, memory: &mut Memory) {
        for id in memory.differences(&Memory::default()) {
            self.clobber(at, memory, id, Leaves::All);
            self.expose((self.info(id).storage != Storage::ReadOnly).then_some(id));
        }
    }

    /// The regions that `older` lacks, and that can be reached from the roots or from one that it has.
    pub fn escaped(&mut self, at: Condition, memory: &Memory, older: &Memory, mut roots: Vec<Scalar>) -> Vec<RegionId> {
        let (changed, new): (Vec<_>, Vec<_>) = memory.differences(older).partition(|&id| older.region(id).is_some());
        if new.is_empty() {
            return new;
        }
        roots.extend(changed.into_iter().map(|id| self.pointer(id, 0)));
        let mut reached = self.reachable(at, memory, &roots);
        reached.retain(|id| new.contains(id));
        reached
    }

    /// The regions to which some scalars point, or the regions that have changed since `older`.
    pub fn held_since(&mut self, at: Condition, memory: &Memory, older: &Memory, scalars: &[Scalar]) -> Vec<RegionId> {
        let changed = memory.differences(older).filter_map(|id| memory.region(id));
        let bases = changed.flat_map(|region| region.slices.bases()).chain(scalars.iter().map(|scalar| scalar.base));
        bases.collect::<Vec<_>>().into_iter().flat_map(|base| self.targets(at, base)).collect()
    }

    /// Replaces the regions that `head` has. Where it differs from `entry` they get fresh terms, with the values that
    /// its own have at `at`.
    pub fn assume_instance(&mut self, at: Condition, memory: &mut Memory, head: &Memory, entry: &Memory) {
        for id in memory.differences(head) {
            if let Some(region) = head.region(id) {
                memory.set(id, region.clone());
            }
        }
        for id in head.differences(entry) {
            let (Some(region), Some(before)) = (head.region(id), entry.region(id)) else { continue };
            let mut slices = region.slices.clone();
            for start in region.slices.0.differences(&before.slices.0) {
                let mut fresh = |cell: &Cell| Cell { value: self.instance_of(at, cell.value), ..*cell };
                match region.slices.0.get(start) {
                    Some(Slice::Cell(cell)) => slices.0.insert(start, Slice::Cell(fresh(cell))),
                    Some(&Slice::Run { length, stride, ref pattern }) => {
                        slices
                            .0
                            .insert(start, Slice::Run { length, stride, pattern: pattern.iter().map(fresh).collect() });
                    }
                    None => {}
                }
            }
            let [size, alive] = [[region.size, before.size], [region.alive, before.alive]]
                .map(|[now, before]| if now == before { now } else { self.instance(at, now) });
            memory.set(id, Region { slices, size, alive, version: self.new_version(), landmarks: None });
        }
    }
}
