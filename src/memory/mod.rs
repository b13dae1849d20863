//! Memory, as translator domains over any [`Domain`]: region separation (`regions`), then separation into slices of
//! bytes (`slices`). They turn loads and stores into scalar terms, so that no term below mentions memory.
//!
//! Nothing here checks an access. Callers first assume that it lies within a live region.

mod activations;
mod blocks;
mod clobbering;
mod growth;
mod indexed;
mod interference;
mod join;
mod landmarks;
mod pictures;
mod pointers;
mod provenance;
mod regions;
mod scalar;
mod shape;
mod sketch;
mod slices;
mod summary;
mod tables;
#[cfg(test)]
mod tests;
mod trie;
mod tuple;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::blocks::Span;
pub use self::clobbering::Leaves;
pub use self::indexed::Places;
pub use self::pictures::{Actuals, Picture};
pub use self::provenance::Provenance;
pub use self::regions::{Contents, Memory, RegionId, RegionInfo, Storage};
pub use self::scalar::Scalar;
pub use self::tuple::{LoopTuple, OpenRound};
use crate::domains::{self, Domain, Evaluator};
use crate::laf::Term;

pub struct MemoryDomain<D> {
    pub below: Evaluator<D>,
    pub pointer_width: u8,
    big_endian: bool,
    /// With at most this many places, a load is exact: a case for each place, guarded by the offset. So is a store with
    /// half as many.
    pub exact_places: u64,
    /// Whether regions have landmarks, which cost terms at every write.
    pub keeps_landmarks: bool,
    /// Never rolled back: a region keeps its name from one round of a loop to the next.
    regions: Vec<RegionInfo>,
    /// The regions whose address has been made a plain number, so that a pointer of unknown origin may reach them.
    exposed: indexmap::IndexSet<RegionId, FxBuildHasher>,
    stray_writes: usize,
    provenances: provenance::Provenances,
    /// By the name of a loop and an origin.
    summaries: FxHashMap<(u32, u32), RegionId>,
    /// The numeric address of each base that has needed one, and the reverse.
    addresses: IndexMap<Term, Term, FxBuildHasher>,
    bases: IndexMap<Term, Term, FxBuildHasher>,
    /// What was read or written at an uncertain offset, so that the same address gives the same term.
    accesses: FxHashMap<indexed::Access, indexed::Known>,
    access_log: Vec<indexed::Access>,
    versions: u64,
    /// If there are interrupt handlers.
    sharing: Option<Box<interference::Sharing>>,
    tables: tables::Tables,
    formals: pictures::FormalRegions,
}

pub struct Checkpoint<D: Domain> {
    below: domains::Checkpoint<D>,
    addresses: usize,
    accesses: usize,
    blocks: usize,
    shown: usize,
}

impl<D: Domain> MemoryDomain<D> {
    pub fn new(domain: D, pointer_width: u8, big_endian: bool) -> Self {
        MemoryDomain {
            below: Evaluator::new(domain),
            pointer_width,
            big_endian,
            exact_places: 8,
            keeps_landmarks: false,
            regions: RegionInfo::reserved(),
            exposed: Default::default(),
            stray_writes: 0,
            provenances: Default::default(),
            summaries: FxHashMap::default(),
            addresses: IndexMap::default(),
            bases: IndexMap::default(),
            accesses: FxHashMap::default(),
            access_log: Vec::new(),
            versions: 0,
            sharing: None,
            tables: Default::default(),
            formals: Default::default(),
        }
    }

    pub fn checkpoint(&self) -> Checkpoint<D> {
        Checkpoint {
            below: self.below.checkpoint(),
            addresses: self.addresses.len(),
            accesses: self.access_log.len(),
            blocks: self.tables.checkpoint(),
            shown: self.sharing.as_ref().map_or(0, |sharing| sharing.checkpoint()),
        }
    }

    pub fn roll_back(&mut self, to: &Checkpoint<D>) {
        self.below.roll_back(&to.below);
        self.provenances.roll_back(self.below.terms());
        self.sharing.iter_mut().for_each(|sharing| sharing.roll_back(to.shown));
        self.addresses.truncate(to.addresses);
        self.bases.truncate(to.addresses);
        self.tables.roll_back(to.blocks);
        for access in self.access_log.drain(to.accesses..) {
            self.accesses.remove(&access);
        }
    }

    fn new_version(&mut self) -> u64 {
        self.versions += 1;
        self.versions
    }
}
