//! The state of the slice layer.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

use super::caches::{Access, Known, Tables};
use crate::domains::{Domain, Evaluator};
use crate::memory::scalars::{ScalarCheckpoint, ScalarDomain};

pub struct SliceDomain<D> {
    scalars: ScalarDomain<D>,
    /// With at most this many places, a load is exact: a case for each place, guarded by the offset. So is a store with
    /// half as many.
    pub exact_places: u64,
    /// What was read or written at an uncertain offset, so that the same address gives the same term.
    pub(super) accesses: FxHashMap<Access, Known>,
    access_log: Vec<Access>,
    pub(super) tables: Tables,
}

pub struct SliceCheckpoint<D: Domain> {
    scalars: ScalarCheckpoint<D>,
    accesses: usize,
    tables: usize,
}

impl<D: Domain> SliceDomain<D> {
    pub fn new(scalars: ScalarDomain<D>) -> Self {
        let (accesses, access_log, tables) = Default::default();
        SliceDomain { scalars, exact_places: 8, accesses, access_log, tables }
    }

    pub fn into_evaluator(self) -> Evaluator<D> {
        self.scalars.below
    }

    pub fn checkpoint(&self) -> SliceCheckpoint<D> {
        let SliceDomain { scalars, access_log, tables, accesses: _, exact_places: _ } = self;
        SliceCheckpoint { scalars: scalars.checkpoint(), accesses: access_log.len(), tables: tables.checkpoint() }
    }

    pub fn roll_back(&mut self, to: &SliceCheckpoint<D>) {
        let SliceDomain { scalars, access_log, tables, accesses, exact_places: _ } = self;
        scalars.roll_back(&to.scalars);
        tables.roll_back(to.tables);
        for access in access_log.drain(to.accesses..) {
            accesses.remove(&access);
        }
    }

    pub(super) fn remember(&mut self, access: Access, known: Known) {
        self.accesses.insert(access, known);
        self.access_log.push(access);
    }
}

impl<D> Deref for SliceDomain<D> {
    type Target = ScalarDomain<D>;

    #[inline]
    fn deref(&self) -> &ScalarDomain<D> {
        &self.scalars
    }
}

impl<D> DerefMut for SliceDomain<D> {
    #[inline]
    fn deref_mut(&mut self) -> &mut ScalarDomain<D> {
        &mut self.scalars
    }
}
