//! Region separation: memory is a map from regions to their contents, and regions never overlap.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::landmarks::Landmarks;
use super::slices::Slices;
use super::summary::Hull;
use super::trie::Trie;
use super::{MemoryDomain, Provenance, Scalar};
use crate::domains::Domain;
use crate::laf::{Condition, Term};

/// Names one object, or with [`RegionInfo::is_summary`] any number of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RegionId(pub(super) u32);

impl RegionId {
    pub const NUMBER: RegionId = RegionId(0);
    pub const NULL: RegionId = RegionId(1);
    pub(super) const VACANT: RegionId = RegionId(2);
    /// Stands for the objects that died in earlier rounds of a loop.
    pub const DEAD: RegionId = RegionId(3);

    pub const fn term(self) -> Term {
        Term::base(self.0)
    }

    pub fn of_constant(base: Term) -> Option<RegionId> {
        base.as_base().map(RegionId)
    }

    /// Whether it is the base of numbers rather than of an object.
    pub fn is_absolute(self) -> bool {
        self <= RegionId::VACANT
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Static,
    ReadOnly,
    Stack,
    Heap,
    /// A function or its labels: an address with no bytes behind it.
    Code,
}

#[derive(Clone, Copy, Debug)]
pub struct RegionInfo {
    pub storage: Storage,
    pub align: u64,
    /// Its slices cover this many bytes.
    pub capacity: u64,
    /// Whether it stands for several objects. Its terms then only bound theirs, and every update is weak.
    pub is_summary: bool,
    /// Whether it may share its address with another region, as equal string literals do.
    pub may_merge: bool,
    /// What the caller knows it by. Blocks of one origin share a summary.
    pub origin: u32,
    /// Where the linker put it, if that is known. It may then overlap any other region.
    pub address: Option<u64>,
    /// Whether its life has ended on some path.
    pub is_mortal: bool,
}

impl RegionInfo {
    pub fn new(storage: Storage, align: u64, capacity: u64) -> RegionInfo {
        RegionInfo {
            storage,
            align,
            capacity,
            is_summary: false,
            may_merge: false,
            origin: 0,
            address: None,
            is_mortal: false,
        }
    }

    pub(super) fn reserved() -> Vec<RegionInfo> {
        let absolute = RegionInfo::new(Storage::Code, 1 << 63, 0);
        vec![absolute, absolute, absolute, RegionInfo { is_summary: true, ..RegionInfo::new(Storage::Stack, 1, 0) }]
    }
}

#[derive(Clone)]
pub(super) struct Region {
    pub slices: Slices,
    pub size: Term,
    pub alive: Term,
    /// Two states of a region with the same version hold the same bytes.
    pub version: u64,
    /// With the version that they describe.
    pub landmarks: Option<(u64, Landmarks)>,
}

impl PartialEq for Region {
    fn eq(&self, other: &Region) -> bool {
        (self.size, self.alive, self.version) == (other.size, other.alive, other.version)
            && self.slices.is_same(&other.slices)
    }
}

/// The memory at one program point. Cloning it is free.
#[derive(Clone, Default)]
pub struct Memory(pub(super) Trie<Region>);

#[derive(Clone, Copy, Debug)]
pub enum Contents {
    Zero,
    Unknown,
    Uninitialized,
}

impl Memory {
    pub(super) fn region(&self, id: RegionId) -> Option<&Region> {
        self.0.get(id.0.into())
    }

    /// Two states of a region with the same version hold the same bytes.
    pub fn version(&self, id: RegionId) -> Option<u64> {
        self.region(id).map(|region| region.version)
    }

    pub(super) fn region_mut(&mut self, id: RegionId) -> Option<&mut Region> {
        self.0.get_mut(id.0.into())
    }

    pub(super) fn set(&mut self, id: RegionId, region: Region) {
        self.0.insert(id.0.into(), region);
    }

    /// Forgets a region. It must then be gone on every path that this one is later joined with.
    pub fn discard(&mut self, id: RegionId) {
        self.0.remove(id.0.into(), id.0.into());
    }

    pub fn liveness(&self, id: RegionId) -> Option<Term> {
        self.region(id).map(|region| region.alive)
    }

    pub fn differences(&self, other: &Memory) -> impl Iterator<Item = RegionId> + use<> {
        self.0.differences(&other.0).into_iter().map(|key| RegionId(key as u32))
    }
}

impl<D: Domain> MemoryDomain<D> {
    /// No object is larger than this, so a valid offset is never negative.
    pub fn largest_object(&self) -> u64 {
        (1 << (self.pointer_width.min(48) - 1)) - 1
    }

    pub fn declare(&mut self, info: RegionInfo) -> RegionId {
        self.regions.push(info);
        RegionId(self.regions.len() as u32 - 1)
    }

    pub fn info(&self, id: RegionId) -> &RegionInfo {
        &self.regions[id.0 as usize]
    }

    /// Brings a region to life. Its size must not exceed its capacity.
    pub fn allocate(&mut self, at: Condition, memory: &mut Memory, id: RegionId, size: Term, contents: Contents) {
        let capacity = self.info(id).capacity;
        let used = self.below.bits(at, size).map_or(0, |size| size.unsigned_max().min(capacity.into()) as u64);
        let mut region = self.vacant_region(id, size);
        let byte = self.byte_of(contents);
        self.fill_exactly(at, &mut region.slices, 0..used, byte);
        memory.set(id, region);
        self.after_allocation(at, memory, id);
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
        if self.exposed.contains(&id) {
            self.expose([summary]);
        }
        let mut sizes = Hull::empty(self.pointer_width / 8);
        for size in [region.size, block.size] {
            let size = self.number(size);
            self.include(at, &mut sizes, size);
        }
        (region.size, region.version) = (self.any_in(at, sizes).bits, self.new_version());
        self.blend(at, &mut region.slices, &block.slices, 0..self.info(id).capacity, None);
        memory.discard(id);
        memory.set(summary, region);
    }

    /// A live region that no execution can reach.
    pub(super) fn vacant_region(&mut self, id: RegionId, size: Term) -> Region {
        let byte = self.vacant(8);
        Region {
            slices: Slices::repeat(byte, self.info(id).capacity),
            size,
            alive: Term::TRUE,
            version: self.new_version(),
            landmarks: None,
        }
    }

    /// A byte that represents each byte of such contents.
    pub(super) fn byte_of(&mut self, contents: Contents) -> Scalar {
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
        self.regions[id.0 as usize].is_mortal = true;
    }

    /// Ends the life of an object on all the paths that this one is later joined with.
    pub fn end(&mut self, memory: &mut Memory, id: RegionId) {
        memory.discard(id);
        self.regions[id.0 as usize].is_mortal = true;
    }

    /// The regions that a base may name, ascending. None only if `at` cannot hold.
    pub fn targets(&mut self, at: Condition, base: Term) -> smallvec::SmallVec<[RegionId; 4]> {
        if let Some(region) = RegionId::of_constant(base) {
            return smallvec::smallvec![region];
        }
        let count = self.regions.len() as u32;
        match self.below.value(at, base) {
            value if value.is_empty() => smallvec::SmallVec::new(),
            value => match value.as_bases() {
                Some(bases) => bases.iter().copied().map(RegionId).collect(),
                None => (0..count).map(RegionId).collect(),
            },
        }
    }

    /// The objects that can be reached from some scalars by following pointers, numbers that were made of them, and links.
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
            visited += 1;
        }
    }

    pub fn expose(&mut self, regions: impl IntoIterator<Item = RegionId>) {
        self.exposed.extend(regions.into_iter().filter(|region| !region.is_absolute()));
    }

    /// For pointers that are about to become numbers.
    pub(super) fn expose_targets(&mut self, at: Condition, bases: impl IntoIterator<Item = Term>) {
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
        self.stray_writes += 1;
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
}
