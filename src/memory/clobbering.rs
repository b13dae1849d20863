//! Reads and writes whose place is not known: by unseen code, or through a pointer of unknown origin.
//!
//! Invariant: bytes count as initialised afterwards only if they were before, or are certain to have been written.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::slices::{Cell, Slice, Slices};
use super::{Memory, MemoryDomain, RegionId, Scalar, Storage};
use crate::domains::Domain;
use crate::laf::{Condition, Sort, Term};

/// Which bytes of a clobbered region are initialised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaves {
    All,
    /// It may not have been written at all.
    ThoseThatWere,
    /// What was written may itself be uninitialised.
    NoneForCertain,
}

impl<D: Domain> MemoryDomain<D> {
    /// Gives a writable region unknown contents. The pointers that it held become numbers.
    pub fn clobber(&mut self, at: Condition, memory: &mut Memory, id: RegionId, leaves: Leaves) {
        if self.info(id).storage == Storage::ReadOnly {
            return;
        }
        let Some(old) = memory.region(id).map(|region| region.slices.clone()) else { return };
        self.expose_targets(at, old.bases());
        let byte = self.any_scalar(8, leaves == Leaves::NoneForCertain);
        let mut slices = Slices::repeat(byte, self.info(id).capacity);
        if leaves == Leaves::ThoseThatWere {
            for (start, slice) in self.doubtful_slices(at, &old) {
                let mut blurred = |cell: &Cell| {
                    let is_doubtful = self.may_be_uninitialized(at, cell.value);
                    Cell { value: self.any_scalar(8 * cell.size, is_doubtful), ..*cell }
                };
                let slice = match &slice {
                    Slice::Cell(cell) => Slice::Cell(blurred(cell)),
                    &Slice::Run { length, stride, ref pattern } => {
                        Slice::Run { length, stride, pattern: pattern.iter().map(blurred).collect() }
                    }
                };
                self.clear(at, &mut slices, start..start + slice.length());
                slices.0.insert(start, slice);
            }
        }
        let version = self.new_version();
        if let Some(region) = memory.region_mut(id) {
            (region.slices, region.version) = (slices, version);
        }
        self.after_whole_write(at, memory, id);
    }

    pub fn any_scalar(&mut self, width: u8, may_be_uninitialized: bool) -> Scalar {
        let value = self.unknown(width);
        if may_be_uninitialized { Scalar { undefined: self.below.unknown(Sort::Bits(width)), ..value } } else { value }
    }

    pub fn may_be_uninitialized(&mut self, at: Condition, value: Scalar) -> bool {
        !self.is_zero(value.undefined) && self.below.bits(at, value.undefined).is_some_and(|it| it.unsigned_max() > 0)
    }

    pub fn may_hold_uninitialized(&mut self, at: Condition, memory: &Memory, id: RegionId) -> bool {
        memory.region(id).is_some_and(|region| !self.doubtful_slices(at, &region.slices).is_empty())
    }

    fn doubtful_slices(&mut self, at: Condition, slices: &Slices) -> Vec<(u64, Slice)> {
        let mut found = Vec::new();
        slices.0.visit_from(0, &mut |start, slice| {
            if slice.cells().iter().any(|cell| self.may_be_uninitialized(at, cell.value)) {
                found.push((start, slice.clone()));
            }
            ControlFlow::Continue(())
        });
        found
    }

    /// Exposes all that a pointer of unknown origin may reach, since a read may take a pointer from there. Returns whether
    /// what it reads may be uninitialised.
    pub fn read_stray(&mut self, at: Condition, memory: &Memory) -> bool {
        let roots = self.stray_targets();
        let reached = self.reachable(at, memory, &roots);
        self.expose(reached.iter().copied());
        reached.into_iter().any(|region| self.may_hold_uninitialized(at, memory, region))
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
}
