//! Reads of large tables at uncertain places.
//!
//! The places are taken in aligned blocks, each of which is made of smaller ones. The hull of a block is kept for the
//! region's version and the condition, so a read costs the logarithm of the table's length.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::slices::Slices;
use super::summary::Hull;
use super::{MemoryDomain, Places, Scalar};
use crate::domains::Domain;
use crate::laf::Condition;

/// A block has this many places, or this many smaller blocks.
const FAN: u64 = 16;
/// All is forgotten at so many blocks, as most are then of versions that are gone.
const BLOCKS: usize = 1 << 17;

/// The version, the first place, the stride, the count and the size of a cell.
type Block = (u64, u64, u64, u64, u8);

#[derive(Default)]
pub(super) struct Tables {
    /// With the condition under which each holds. That of plain constants is `TRUE`.
    hulls: FxHashMap<Block, (Hull, Condition)>,
    /// Those of other contents, which rest on terms and may have exposed a pointer.
    journal: Vec<Block>,
    /// How many entries of the journal have been dropped with the hulls.
    dropped: usize,
}

impl Tables {
    pub fn checkpoint(&self) -> usize {
        self.dropped + self.journal.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        for block in self.journal.drain(checkpoint.saturating_sub(self.dropped)..) {
            self.hulls.remove(&block);
        }
        self.dropped = self.dropped.min(checkpoint);
    }

    fn keep(&mut self, block: Block, hull: Hull, at: Condition, is_plain: bool) {
        if self.hulls.len().max(self.journal.len()) == BLOCKS {
            *self = Tables { dropped: self.checkpoint(), ..Tables::default() };
        }
        self.hulls.insert(block, (hull, if is_plain { Condition::TRUE } else { at }));
        self.journal.extend((!is_plain).then_some(block));
    }
}

impl<D: Domain> MemoryDomain<D> {
    pub(super) fn hull_of_places(
        &mut self,
        at: Condition,
        slices: &Slices,
        version: u64,
        places: Places,
        size: u8,
    ) -> Hull {
        let (mut hull, mut index) = (Hull::empty(size), 0);
        if places.count < 4 * FAN || slices.is_one(places.first, places.last()) {
            self.include_places(at, &mut hull, slices, places);
            return hull;
        }
        while index < places.count {
            let (number, left) = (places.offset(index) / places.stride, places.count - index);
            let mut count = 1;
            while number.is_multiple_of(count * FAN) && count * FAN <= left {
                count *= FAN;
            }
            let (found, _) = self.hull_of_block(at, slices, version, places.part(index..index + count), size);
            self.include_hull(&mut hull, found);
            index += count;
        }
        hull
    }

    /// The count of the places is a power of `FAN`. Says also whether the hull is of plain constants.
    fn hull_of_block(
        &mut self,
        at: Condition,
        slices: &Slices,
        version: u64,
        places: Places,
        size: u8,
    ) -> (Hull, bool) {
        let (block, end) =
            ((version, places.first, places.stride, places.count, size), places.last() + u64::from(size));
        if let Some(&(hull, under)) = self.tables.hulls.get(&block)
            && (under == Condition::TRUE || self.below.terms().conditions.extends(at, under))
        {
            return (hull, under == Condition::TRUE);
        }
        let (mut hull, mut is_plain, count) = (Hull::empty(size), true, places.count / FAN);
        if places.count <= FAN || slices.is_one(places.first, end - 1) {
            self.include_places(at, &mut hull, slices, places);
            is_plain = slices.are_plain_constants(places.first, end);
        } else {
            for part in (0..FAN).map(|part| places.part(part * count..(part + 1) * count)) {
                let (found, is_found_plain) = self.hull_of_block(at, slices, version, part, size);
                self.include_hull(&mut hull, found);
                is_plain &= is_found_plain;
            }
        }
        self.below.arena.operations += 8;
        if places.count > 1 && (is_plain || at != Condition::TRUE) {
            self.tables.keep(block, hull, at, is_plain);
        }
        (hull, is_plain)
    }
}

impl Slices {
    fn is_one(&self, first: u64, last: u64) -> bool {
        let (start, slice) = self.at(first);
        last < start + slice.length()
    }

    /// Whether the bytes from `first` up to `end` are constants, none of them part of a pointer.
    fn are_plain_constants(&self, first: u64, end: u64) -> bool {
        let (mut are_plain, is_plain) = (true, |value: Scalar| value.is_constant() && value.base == Scalar::NUMBER);
        self.0.visit_from(self.at(first).0, &mut |start, slice| {
            are_plain &= start >= end || slice.cells().iter().all(|cell| is_plain(cell.value));
            if are_plain && start < end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        are_plain
    }
}
