//! Reads of large tables at uncertain places.
//!
//! The places are taken in aligned blocks, each of which is made of smaller ones. The join of a block is kept for the
//! region's version and the condition, so a read costs the logarithm of the table's length.

use super::contents::Slices;
use super::domain::SliceDomain;
use super::places::Places;
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::scalars::AbstractScalar;

/// A block has this many places, or this many smaller blocks. Fewer would fill the cache, and more slow each read.
const FAN: u64 = 16;

impl<D: Domain> SliceDomain<D> {
    pub(super) fn join_of_places(
        &mut self,
        at: Condition,
        slices: &Slices,
        version: u64,
        places: Places,
        size: u8,
    ) -> AbstractScalar {
        let (mut joined, mut index) = (AbstractScalar::empty(size), 0);
        if places.count < 4 * FAN || slices.is_one(places.first, places.last()) {
            self.include_places(at, &mut joined, slices, places);
            return joined;
        }
        while index < places.count {
            let (number, left) = (places.offset(index) / places.stride, places.count - index);
            let mut count = 1;
            while number.is_multiple_of(count * FAN) && count * FAN <= left {
                count *= FAN;
            }
            let (found, _) = self.join_of_block(at, slices, version, places.part(index..index + count), size);
            self.include_all(&mut joined, found);
            index += count;
        }
        joined
    }

    /// The count of the places is a power of `FAN`. Says also whether the join is of plain constants.
    fn join_of_block(
        &mut self,
        at: Condition,
        slices: &Slices,
        version: u64,
        places: Places,
        size: u8,
    ) -> (AbstractScalar, bool) {
        let (block, end) =
            ((version, places.first, places.stride, places.count, size), places.last() + u64::from(size));
        if let Some(&(joined, under)) = self.tables.joins.get(&block)
            && (under == Condition::TRUE || self.below.terms().conditions.extends(at, under))
        {
            return (joined, under == Condition::TRUE);
        }
        let (mut joined, mut is_plain, count) = (AbstractScalar::empty(size), true, places.count / FAN);
        if places.count <= FAN || slices.is_one(places.first, end - 1) {
            self.include_places(at, &mut joined, slices, places);
            is_plain = slices.are_plain_constants(places.first, end);
        } else {
            for part in (0..FAN).map(|part| places.part(part * count..(part + 1) * count)) {
                let (found, is_found_plain) = self.join_of_block(at, slices, version, part, size);
                self.include_all(&mut joined, found);
                is_plain &= is_found_plain;
            }
        }
        self.below.arena.operations += 8;
        if places.count > 1 && (is_plain || at != Condition::TRUE) {
            self.tables.keep(block, joined, at, is_plain);
        }
        (joined, is_plain)
    }
}
