//! What is kept of the handlers, and the log of the pass under way.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::memory::{AbstractScalar, AbstractSlices, RegionId};

/// In the region of the masks, PRIMASK comes first, and then a byte for each handler that is zero while it is disabled.
pub(super) const FIRST_GATE: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Role {
    Sees,
    Leaves,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    pub handler: usize,
    pub role: Role,
    pub region: RegionId,
    pub contents: Rc<AbstractSlices>,
    pub size: AbstractScalar,
    /// For a write that a handler may interrupt halfway: the bytes that are written at once.
    pub granule: Option<u64>,
}

#[derive(Clone)]
pub(super) struct Known {
    pub contents: Rc<AbstractSlices>,
    pub size: AbstractScalar,
    pub growths: u32,
}

#[derive(Default)]
pub(super) struct Thread {
    pub maskable: bool,
    pub touched: BTreeSet<RegionId>,
    pub known: BTreeMap<(Role, RegionId), Known>,
}

pub(super) struct Sharing {
    pub masks: RegionId,
    pub word: u64,
    /// The bytes that the access under way moves at once.
    pub granule: u64,
    pub hides_writes: bool,
    pub handlers: Vec<Thread>,
    /// The handler that is being translated.
    pub running: Option<usize>,
    /// The objects that handlers allocate.
    pub owners: FxHashMap<RegionId, usize>,
    pub shadows: BTreeMap<RegionId, RegionId>,
    pub log: Vec<Entry>,
}

impl Sharing {
    pub fn checkpoint(&self) -> usize {
        let Sharing {
            log,
            masks: _,
            word: _,
            granule: _,
            hides_writes: _,
            handlers: _,
            running: _,
            owners: _,
            shadows: _,
        } = self;
        log.len()
    }

    /// What is known of the handlers stays: it holds no terms, and the next pass starts from it.
    pub fn roll_back(&mut self, to: usize) {
        let Sharing {
            log,
            masks: _,
            word: _,
            granule: _,
            hides_writes: _,
            handlers: _,
            running: _,
            owners: _,
            shadows: _,
        } = self;
        log.truncate(to);
    }
}
