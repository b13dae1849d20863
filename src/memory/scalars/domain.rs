//! The state of the scalar layer, and its table of regions.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::offsets::Offsets;
use super::provenance_table::Provenances;
use super::region_info::{RegionId, RegionInfo};
use super::views::Views;
use crate::domains::{self, Domain, Evaluator};
use crate::laf::{Condition, Term};

pub type RegionSet = IndexSet<RegionId, FxBuildHasher>;

pub struct ScalarDomain<D> {
    pub below: Evaluator<D>,
    pub pointer_width: u8,
    pub(super) big_endian: bool,
    infos: Vec<RegionInfo>,
    pub(super) views: Views,
    pub offsets: Offsets,
    /// The regions whose address has been made a plain number, so that a pointer of unknown origin may reach them.
    pub(super) exposed: RegionSet,
    /// How often the translation has relied on `exposed`.
    pub(super) stray_accesses: usize,
    /// How often a pointer in memory has been cut into bytes or overwritten with unknown ones.
    pub broken_pointers: usize,
    /// The regions whose address has been rounded or tested past their alignment, each with the largest unit.
    pub rounded: BTreeMap<RegionId, u64>,
    pub(super) provenances: Provenances,
    /// The numeric address of each base that has needed one, and the reverse.
    pub(super) addresses: IndexMap<Term, Term, FxBuildHasher>,
    pub(super) bases: IndexMap<Term, Term, FxBuildHasher>,
}

pub struct ScalarCheckpoint<D: Domain> {
    below: domains::Checkpoint<D>,
    addresses: usize,
    bases: usize,
    views: [usize; 2],
}

impl<D: Domain> ScalarDomain<D> {
    pub fn new(domain: D, pointer_width: u8, big_endian: bool) -> Self {
        ScalarDomain {
            below: Evaluator::new(domain),
            pointer_width,
            big_endian,
            infos: RegionInfo::reserved(),
            views: Views::default(),
            offsets: Offsets::default(),
            exposed: RegionSet::default(),
            stray_accesses: 0,
            broken_pointers: 0,
            rounded: BTreeMap::new(),
            provenances: Provenances::default(),
            addresses: IndexMap::default(),
            bases: IndexMap::default(),
        }
    }

    pub fn checkpoint(&self) -> ScalarCheckpoint<D> {
        let ScalarDomain {
            below,
            addresses,
            bases,
            views,
            provenances: _,
            infos: _,
            exposed: _,
            stray_accesses: _,
            offsets: _,
            broken_pointers: _,
            rounded: _,
            pointer_width: _,
            big_endian: _,
        } = self;
        ScalarCheckpoint {
            below: below.checkpoint(),
            addresses: addresses.len(),
            bases: bases.len(),
            views: views.checkpoint(),
        }
    }

    /// Regions keep their names and stay exposed, as the next round of a loop starts from what this one found.
    pub fn roll_back(&mut self, to: &ScalarCheckpoint<D>) {
        let ScalarDomain {
            below,
            addresses,
            bases,
            views,
            provenances,
            infos: _,
            exposed: _,
            stray_accesses: _,
            offsets: _,
            broken_pointers: _,
            rounded: _,
            pointer_width: _,
            big_endian: _,
        } = self;
        below.roll_back(&to.below);
        provenances.roll_back(below.terms());
        addresses.truncate(to.addresses);
        bases.truncate(to.bases);
        views.roll_back(to.views);
    }

    /// No object is larger than this, so a valid offset is never negative.
    pub fn largest_object(&self) -> u64 {
        (1 << (self.pointer_width.min(48) - 1)) - 1
    }

    pub fn declare(&mut self, info: RegionInfo) -> RegionId {
        self.infos.push(info);
        RegionId(self.infos.len() as u32 - 1)
    }

    pub fn info(&self, id: RegionId) -> &RegionInfo {
        &self.infos[id.0 as usize]
    }

    /// The regions that a base may name, ascending. None only if `at` cannot hold.
    pub fn targets(&mut self, at: Condition, base: Term) -> smallvec::SmallVec<[RegionId; 4]> {
        let mut regions = self.bases_of(at, base);
        if self.has_views() {
            regions.iter_mut().for_each(|base| *base = self.region_of(*base));
            regions.sort_unstable();
            regions.dedup();
        }
        regions
    }

    /// The same, but a view is not taken for its region.
    pub fn bases_of(&mut self, at: Condition, base: Term) -> smallvec::SmallVec<[RegionId; 4]> {
        if let Some(region) = RegionId::of_constant(base) {
            return smallvec::smallvec![region];
        }
        let count = self.infos.len() as u32;
        match self.below.value(at, base) {
            value if value.is_empty() => smallvec::SmallVec::new(),
            value => match value.as_bases() {
                Some(bases) => bases.iter().copied().map(RegionId).collect(),
                None => (0..count).map(RegionId).collect(),
            },
        }
    }

    /// Notes that the life of a region has ended on some path.
    pub fn mark_mortal(&mut self, id: RegionId) {
        self.infos[id.0 as usize].is_mortal = true;
    }

    pub(in crate::memory) fn is_big_endian(&self) -> bool {
        self.big_endian
    }
}
