//! Questions about all the cells of some contents.

use std::ops::ControlFlow;

use super::contents::Slices;
use super::domain::SliceDomain;
use crate::domains::Domain;
use crate::memory::scalars::{Provenance, Scalar};
use crate::tuning::memory::SEARCHED_CELLS;

impl<D: Domain> SliceDomain<D> {
    /// The first byte from an offset on that is known to be zero.
    pub(in crate::memory) fn first_zero(&self, slices: &Slices, from: u64) -> Option<u64> {
        let (mut left, mut found) = (SEARCHED_CELLS, None);
        slices.0.visit_from(slices.at(from).0, &mut |start, slice| {
            let first = start.max(from);
            found = (first..(start + slice.length()).min(first + 16)).find(|offset| {
                let (cell, within) = slice.cell_at(offset - start);
                let shift = 8 * if self.is_big_endian() { cell.size - 1 - within } else { within };
                let is_plain =
                    [Scalar::NUMBER, Scalar::NULL].contains(&cell.value.base) && self.is_zero(cell.value.undefined);
                is_plain
                    && self.below.terms().as_word(cell.value.bits).is_some_and(|it| (it.unsigned() >> shift) as u8 == 0)
            });
            left -= 1;
            if found.is_some() || left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    /// The provenance of all the numbers in some contents.
    pub(in crate::memory) fn provenance_within(&mut self, slices: &Slices) -> Provenance {
        let mut all = Provenance::NONE;
        if self.has_provenances() {
            let entries = slices.0.entries();
            self.below.arena.operations += 2 * entries.len() as u64;
            for cell in entries.into_iter().flat_map(|(_, slice)| slice.cells()) {
                let own = self.provenance_of(cell.value.bits);
                all = self.unite(all, own);
            }
        }
        all
    }
}
