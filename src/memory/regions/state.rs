//! The memory at a program point: a persistent map from regions to their states.

use crate::laf::Term;
use crate::memory::scalars::RegionId;
use crate::memory::slices::Slices;
use crate::memory::trie::Trie;
use crate::tuning::memory::ARRAY_MEMBERS;

/// A place in a region.
#[derive(Clone, Copy)]
pub struct Span {
    pub region: RegionId,
    pub offset: Term,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SymbolicBounds {
    /// The bytes up to each offset are initialised: for the first from the object's start, for the others from that
    /// of one of its arrays.
    pub filled: [Term; 1 + ARRAY_MEMBERS],
    /// The byte at this offset is zero, if it lies within the object.
    pub terminator: Term,
}

#[derive(Clone)]
pub struct Region {
    pub slices: Slices,
    pub size: Term,
    pub alive: Term,
    /// Two states of a region with the same version hold the same bytes.
    pub version: u64,
    /// With the version that they describe.
    pub bounds: Option<(u64, SymbolicBounds)>,
}

impl PartialEq for Region {
    fn eq(&self, other: &Region) -> bool {
        (self.size, self.alive, self.version) == (other.size, other.alive, other.version)
            && self.slices.is_same(&other.slices)
    }
}

/// The memory at one program point. Cloning it is free.
#[derive(Clone, Default)]
pub struct Memory(Trie<Region>);

#[derive(Clone, Copy, Debug)]
pub enum Contents {
    Zero,
    Unknown,
    Uninitialized,
}

impl Memory {
    pub fn region(&self, id: RegionId) -> Option<&Region> {
        self.0.get(id.0.into())
    }

    /// Two states of a region with the same version hold the same bytes.
    pub fn version(&self, id: RegionId) -> Option<u64> {
        self.region(id).map(|region| region.version)
    }

    pub fn region_mut(&mut self, id: RegionId) -> Option<&mut Region> {
        self.0.get_mut(id.0.into())
    }

    pub fn set(&mut self, id: RegionId, region: Region) {
        self.0.insert(id.0.into(), region);
    }

    /// Forgets a region. It must then be gone on every path that this one is later joined with.
    pub fn discard(&mut self, id: RegionId) {
        self.0.remove(id.0.into(), id.0.into());
    }

    pub fn liveness(&self, id: RegionId) -> Option<Term> {
        self.region(id).map(|region| region.alive)
    }

    /// The same, with only the regions that `older` has too.
    pub fn without_newer_than(&self, older: &Memory) -> Memory {
        let mut memory = self.clone();
        self.differences(older).filter(|&id| older.region(id).is_none()).for_each(|id| memory.discard(id));
        memory
    }

    pub fn differences(&self, other: &Memory) -> impl Iterator<Item = RegionId> + use<> {
        self.0.differences(&other.0).into_iter().map(|key| RegionId(key as u32))
    }
}
