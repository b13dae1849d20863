//! The join of two memories. Only the slices that differ are looked at, and they make the tuple of one `nondet`.

use std::ops::Range;

use super::domain::RegionDomain;
use super::state::{Memory, Region};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::scalars::{RegionId, Scalar};
use crate::memory::slices::{Grid, Piece};

/// A region that differs, and the shape in which both sides are read.
struct Difference {
    id: RegionId,
    sides: [Region; 2],
    ranges: Vec<Range<u64>>,
    pieces: Vec<Piece>,
}

impl<D: Domain> RegionDomain<D> {
    /// Joins two paths. Returns their condition, their memory, and a scalar for each of the extra pairs.
    pub fn join(
        &mut self,
        arms: [Condition; 2],
        memories: [Memory; 2],
        extra: &[[Scalar; 2]],
    ) -> (Condition, Memory, Vec<Scalar>) {
        let differences: Vec<_> =
            memories[0].differences(&memories[1]).filter_map(|id| self.difference(arms, &memories, id)).collect();
        let [second, first] = [1, 0].map(|side| {
            let mut scalars: Vec<Scalar> = extra.iter().map(|pair| pair[side]).collect();
            for difference in &differences {
                let region = &difference.sides[side];
                scalars.extend(self.header(difference.id, region));
                for piece in &difference.pieces {
                    scalars.extend(self.read_piece(arms[side], &region.slices, piece));
                }
            }
            scalars
        });
        let pairs: Vec<_> = first.into_iter().zip(second).map(|(first, second)| [first, second]).collect();
        let (condition, mut joined) = self.nondet(arms, &pairs);
        let [mut memory, _] = memories;
        let mut rest = &joined[extra.len()..];
        for Difference { id, sides: [mut region, other], ranges, pieces } in differences {
            if region.version != other.version {
                region.version = self.new_version();
            }
            self.take_header(id, &mut region, &mut rest);
            for range in ranges {
                region.slices.0.remove(range.start, range.end - 1);
            }
            for piece in &pieces {
                let (values, later) = rest.split_at(piece.sizes.len());
                self.place_piece(condition, &mut region.slices, piece, values);
                rest = later;
            }
            memory.set(id, region);
        }
        joined.truncate(extra.len());
        (condition, memory, joined)
    }

    fn difference(&mut self, arms: [Condition; 2], memories: &[Memory; 2], id: RegionId) -> Option<Difference> {
        let mut side = |side: usize| {
            memories[side].region(id).cloned().or_else(|| {
                // This path did not allocate the region, so it holds no pointer to it.
                let size = self.below.stand_in(arms[1 - side], memories[1 - side].region(id)?.size);
                let alive = self.below.stand_in(arms[1 - side], memories[1 - side].region(id)?.alive);
                Some(Region { alive, ..self.vacant_region(id, size) })
            })
        };
        let sides = [side(0)?, side(1)?];
        let ranges = sides[0].slices.differences(&sides[1].slices);
        let grid = Grid { sides: &[&sides[0].slices, &sides[1].slices], granule: None };
        let pieces = ranges.iter().flat_map(|range| grid.pieces(range.clone())).collect();
        Some(Difference { id, sides, ranges, pieces })
    }
}
