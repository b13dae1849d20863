//! Which regions can be reached by following pointers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::domain::RegionDomain;
use super::state::Memory;
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::scalars::{Provenance, RegionId, Scalar};
use crate::tuning::memory::REGION_SEARCH;

impl<D: Domain> RegionDomain<D> {
    /// The objects that can be reached from some scalars by following pointers, numbers that were made of them, and
    /// links.
    pub fn reachable(&mut self, at: Condition, memory: &Memory, roots: &[Scalar]) -> Vec<RegionId> {
        let mut found = IndexSet::<RegionId, FxBuildHasher>::default();
        let mut bases: Vec<Term> = roots.iter().map(|root| root.base).collect();
        let mut numbers: Vec<Provenance> = roots.iter().map(|root| self.provenance_of(root.bits)).collect();
        let (mut visited, mut followed) = (0, Provenance::NONE);
        loop {
            let all = numbers.drain(..).fold(followed, |all, more| self.unite(all, more));
            if std::mem::replace(&mut followed, all) != all {
                found.extend(self.objects_of(all));
            }
            bases.dedup();
            for base in bases.drain(..) {
                found.extend(self.targets(at, base).into_iter().filter(|region| !region.is_absolute()));
            }
            let Some(&next) = found.get_index(visited) else { return found.into_iter().collect() };
            bases.extend(memory.region(next).into_iter().flat_map(|region| region.slices.bases()));
            numbers.extend(memory.region(next).map(|region| self.provenance_within(&region.slices)));
            numbers.push(self.links_of(next));
            self.below.arena.operations += REGION_SEARCH;
            visited += 1;
        }
    }

    /// The single objects that some bases reach in every execution.
    pub fn surely_reachable(&mut self, at: Condition, memory: &Memory, mut bases: Vec<Term>) -> Vec<RegionId> {
        let mut found = IndexSet::<RegionId, FxBuildHasher>::default();
        while let Some(base) = bases.pop() {
            if let [only] = self.targets(at, base)[..]
                && !only.is_absolute()
                && !self.info(only).is_summary
                && found.insert(only)
            {
                bases.extend(memory.region(only).into_iter().flat_map(|region| region.slices.bases()));
            }
        }
        found.into_iter().collect()
    }

    /// The regions to which a region holds pointers.
    pub fn pointed_to_by(&mut self, at: Condition, memory: &Memory, id: RegionId) -> Vec<RegionId> {
        let mut bases = memory.region(id).map(|region| region.slices.bases()).unwrap_or_default();
        bases.dedup();
        bases.into_iter().flat_map(|base| self.targets(at, base)).collect()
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

    /// The addresses that a region may hold from an offset on.
    pub fn held_from(&mut self, memory: &Memory, region: RegionId, first: u64) -> Vec<Scalar> {
        let all = memory.region(region).into_iter().flat_map(|region| region.slices.0.entries());
        let later = all.filter(|(start, slice)| start + slice.length() > first).flat_map(|(_, slice)| slice.cells());
        let mut held: Vec<Scalar> = later.map(|cell| cell.value).filter(|&value| self.may_be_address(value)).collect();
        let links = self.links_of(region);
        held.extend(self.objects_of(links).into_iter().map(|linked| self.pointer(linked, 0)));
        held
    }
}
