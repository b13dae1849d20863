//! Reads and writes whose place is not known: by unseen code, or through a pointer of unknown origin.
//!
//! Invariant: bytes count as initialised afterwards only if they were before, or are certain to have been written.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::slices::{Cell, Slice, Slices};
use super::{Memory, MemoryDomain, Provenance, RegionId, Scalar, Storage};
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
    /// Gives a writable region unknown contents. A pointer that it held may still be there, as a number.
    pub fn clobber(&mut self, at: Condition, memory: &mut Memory, id: RegionId, leaves: Leaves) {
        if self.info(id).storage == Storage::ReadOnly {
            return;
        }
        let Some(old) = memory.region(id).map(|region| region.slices.clone()) else { return };

        let byte = self.any_scalar(8, leaves == Leaves::NoneForCertain);
        let mut slices = Slices::repeat(byte, self.info(id).capacity);
        for (start, slice) in old.0.entries() {
            let is_doubtful = |this: &mut Self, cell: &Cell| match leaves {
                Leaves::ThoseThatWere => this.may_be_uninitialized(at, cell.value),
                _ => false,
            };
            let holds_address = |this: &mut Self, cell: &Cell| this.addresses_in(at, cell.value) != Provenance::NONE;
            // Each cell is asked, as that exposes what it points to.
            if slice.cells().iter().filter(|cell| holds_address(self, cell) || is_doubtful(self, cell)).count() == 0 {
                continue;
            }
            let mut blurred = |cell: &Cell| {
                let is_doubtful = leaves == Leaves::NoneForCertain || is_doubtful(self, cell);
                let (value, provenance) =
                    (self.any_scalar(8 * cell.size, is_doubtful), self.addresses_in(at, cell.value));
                self.add_provenance(value.bits, provenance);
                Cell { value, ..*cell }
            };
            let slice = match slice {
                Slice::Cell(cell) => Slice::Cell(blurred(cell)),
                &Slice::Run { length, stride, ref pattern } => {
                    Slice::Run { length, stride, pattern: pattern.iter().map(blurred).collect() }
                }
            };
            self.clear(at, &mut slices, start..start + slice.length());
            slices.0.insert(start, slice);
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
        let slices = memory.region(id).into_iter().flat_map(|region| region.slices.0.entries());
        slices.flat_map(|(_, slice)| slice.cells()).any(|cell| self.may_be_uninitialized(at, cell.value))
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
