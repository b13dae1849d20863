//! What parts of a region may hold, said with abstract values and no terms, so that it survives a roll-back.

use std::ops::Range;

use smallvec::SmallVec;

use super::shape::{Grid, Piece};
use super::slices::Slices;
use super::summary::Hull;
use super::{MemoryDomain, Places, RegionId};
use crate::domains::Domain;
use crate::laf::{Condition, Sort};

const FEW_CELLS: usize = 16;

/// Ascending pieces, each with a hull for every cell of its pattern. Other bytes hold nothing.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Sketch(pub Vec<(Piece, SmallVec<[Hull; 1]>)>);

impl Sketch {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn hulls(&mut self) -> impl Iterator<Item = &mut Hull> {
        self.0.iter_mut().flat_map(|(_, hulls)| hulls)
    }
}

impl<D: Domain> MemoryDomain<D> {
    pub(super) fn sketch(&mut self, at: Condition, slices: &Slices, range: Range<u64>) -> Sketch {
        let mut sketch = self.sketch_in(at, slices, Grid { sides: &[slices], granule: None }.pieces(range));
        sketch.0.retain(|(_, hulls)| !hulls.iter().all(Hull::is_empty));
        sketch
    }

    /// A sketch with just these pieces.
    pub(super) fn sketch_in(
        &mut self,
        at: Condition,
        slices: &Slices,
        shape: impl IntoIterator<Item = Piece>,
    ) -> Sketch {
        let mut sketch = Sketch::default();
        for piece in shape {
            let hull_of = |(first, size)| {
                let mut hull = Hull::empty(size);
                self.include_places(
                    at,
                    &mut hull,
                    slices,
                    Places { first, stride: piece.stride(), count: piece.count },
                );
                hull
            };
            let hulls: SmallVec<[Hull; 1]> = piece.cells().map(hull_of).collect();
            self.below.arena.operations += 8;
            sketch.0.push((piece, hulls));
        }
        sketch
    }

    /// Contents that may be anything that the sketch allows, and are vacant elsewhere.
    pub(super) fn draw(&mut self, at: Condition, region: RegionId, sketch: &Sketch) -> Slices {
        self.draw_pieces(at, region, sketch.0.iter())
    }

    fn draw_pieces<'s>(
        &mut self,
        at: Condition,
        region: RegionId,
        pieces: impl Iterator<Item = &'s (Piece, SmallVec<[Hull; 1]>)>,
    ) -> Slices {
        let mut slices = Slices::repeat(self.vacant(8), self.info(region).capacity);
        self.draw_over(at, &mut slices, pieces);
        slices
    }

    /// A strong update of each piece to anything that it allows.
    pub(super) fn draw_over<'s>(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        pieces: impl Iterator<Item = &'s (Piece, SmallVec<[Hull; 1]>)>,
    ) {
        for (piece, hulls) in pieces {
            let values: Vec<_> = hulls.iter().map(|&hull| self.any_in(at, hull)).collect();
            self.clear(at, slices, piece.range());
            self.place_piece(at, slices, piece, &values);
        }
    }

    /// A weak update with the pieces of a sketch that meet `within`. Returns whether there are any. A cell wider than
    /// `word` may end up with some words of each side.
    pub(super) fn overlay(
        &mut self,
        at: Condition,
        (region, slices): (RegionId, &mut Slices),
        sketch: &Sketch,
        within: Range<u64>,
        word: Option<u64>,
    ) -> bool {
        let first = sketch.0.partition_point(|(piece, _)| piece.range().end <= within.start);
        let pieces = sketch.0[first..].iter().take_while(|(piece, _)| piece.start < within.end);
        if pieces.clone().next().is_none() {
            return false;
        }
        let other = self.draw_pieces(at, region, pieces.clone());
        for (piece, _) in pieces {
            let granule = word.filter(|&word| piece.sizes.iter().any(|&size| u64::from(size) > word));
            let grid = Grid { sides: &[slices, &other], granule: granule.map(|word| (piece.start, word)) };
            match grid.pieces(piece.range())[..] {
                // The old terms stay in sight, so that a loop finds the comparisons that bound them.
                ref cells if cells.len() <= FEW_CELLS && cells.iter().all(|cell| cell.count == 1) => {
                    for (start, size) in cells.iter().flat_map(Piece::cells) {
                        let [old, new] = [&*slices, &other].map(|side| self.read(at, side, start, size));
                        let is_kept = self.below.unknown(Sort::BOOL);
                        let either = self.select(at, is_kept, old, new);
                        self.write(at, slices, start, either);
                    }
                }
                _ => self.blend(at, slices, &other, piece.range(), granule),
            }
        }
        true
    }

    /// Widens each cell of `grown` that `old` has too.
    pub(super) fn widen_sketch(&mut self, old: &Sketch, grown: &mut Sketch) {
        for (piece, hulls) in &mut grown.0 {
            let found = old.0.binary_search_by_key(&piece.start, |(known, _)| known.start).map(|index| &old.0[index]);
            for (hull, &before) in
                hulls.iter_mut().zip(found.iter().filter(|known| known.0 == *piece).flat_map(|known| &known.1))
            {
                *hull = self.widen_hull(before, *hull);
            }
        }
    }
}
