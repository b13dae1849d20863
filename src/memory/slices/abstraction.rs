//! What parts of a region may hold, said with abstract values and no terms, so that it survives a roll-back.

use std::ops::Range;

use smallvec::SmallVec;

use super::contents::Slices;
use super::domain::SliceDomain;
use super::places::Places;
use super::shape::{Grid, Piece};
use crate::domains::Domain;
use crate::laf::{Condition, Sort};
use crate::memory::scalars::{AbstractScalar, RegionId};
use crate::tuning::memory::FEW_CELLS;

/// Ascending pieces, each with an abstract scalar for every cell of its pattern. Other bytes hold nothing.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct AbstractSlices(pub Vec<(Piece, SmallVec<[AbstractScalar; 1]>)>);

impl AbstractSlices {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(in crate::memory) fn shape(&self) -> impl Iterator<Item = &Piece> {
        self.0.iter().map(|(piece, _)| piece)
    }

    pub fn scalars(&self) -> impl Iterator<Item = &AbstractScalar> {
        self.0.iter().flat_map(|(_, pattern)| pattern)
    }

    pub fn scalars_mut(&mut self) -> impl Iterator<Item = &mut AbstractScalar> {
        self.0.iter_mut().flat_map(|(_, pattern)| pattern)
    }
}

impl<D: Domain> SliceDomain<D> {
    pub fn abstract_range(&mut self, at: Condition, slices: &Slices, range: Range<u64>) -> AbstractSlices {
        let mut contents = self.abstract_pieces(at, slices, Grid { sides: &[slices], granule: None }.pieces(range));
        contents.0.retain(|(_, pattern)| !pattern.iter().all(AbstractScalar::is_empty));
        contents
    }

    /// The abstraction of just these pieces.
    pub(in crate::memory) fn abstract_pieces(
        &mut self,
        at: Condition,
        slices: &Slices,
        shape: impl IntoIterator<Item = Piece>,
    ) -> AbstractSlices {
        let mut contents = AbstractSlices::default();
        for piece in shape {
            let join_of = |(first, size)| {
                let mut joined = AbstractScalar::empty(size);
                self.include_places(
                    at,
                    &mut joined,
                    slices,
                    Places { first, stride: piece.stride(), count: piece.count },
                );
                joined
            };
            let pattern: SmallVec<[AbstractScalar; 1]> = piece.cells().map(join_of).collect();
            self.below.arena.operations += 8;
            contents.0.push((piece, pattern));
        }
        contents
    }

    /// Contents that may be anything that `contents` allows, and are vacant elsewhere.
    pub fn concretize(&mut self, at: Condition, region: RegionId, contents: &AbstractSlices) -> Slices {
        self.concretize_pieces(at, region, contents.0.iter())
    }

    fn concretize_pieces<'s>(
        &mut self,
        at: Condition,
        region: RegionId,
        pieces: impl Iterator<Item = &'s (Piece, SmallVec<[AbstractScalar; 1]>)>,
    ) -> Slices {
        let mut slices = Slices::repeat(self.vacant(8), self.info(region).capacity);
        self.concretize_over(at, &mut slices, pieces);
        slices
    }

    /// A strong update of each piece to anything that it allows.
    pub(in crate::memory) fn concretize_over<'s>(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        pieces: impl Iterator<Item = &'s (Piece, SmallVec<[AbstractScalar; 1]>)>,
    ) {
        for (piece, pattern) in pieces {
            let values: Vec<_> = pattern.iter().map(|&joined| self.any_in(at, joined)).collect();
            self.clear(at, slices, piece.range());
            self.place_piece(at, slices, piece, &values);
        }
    }

    /// A weak update with the pieces of `contents` that meet `within`. Returns whether there are any. A cell wider than
    /// `word` may end up with some words of each side.
    pub fn overlay(
        &mut self,
        at: Condition,
        (region, slices): (RegionId, &mut Slices),
        contents: &AbstractSlices,
        within: Range<u64>,
        word: Option<u64>,
    ) -> bool {
        let first = contents.0.partition_point(|(piece, _)| piece.range().end <= within.start);
        let pieces = contents.0[first..].iter().take_while(|(piece, _)| piece.start < within.end);
        if pieces.clone().next().is_none() {
            return false;
        }
        let other = self.concretize_pieces(at, region, pieces.clone());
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
    pub fn widen_slices(&mut self, old: &AbstractSlices, grown: &mut AbstractSlices) {
        for (piece, pattern) in &mut grown.0 {
            let found = old.0.binary_search_by_key(&piece.start, |(known, _)| known.start).map(|index| &old.0[index]);
            for (joined, &before) in
                pattern.iter_mut().zip(found.iter().filter(|known| known.0 == *piece).flat_map(|known| &known.1))
            {
                *joined = self.widen_scalar(before, *joined);
            }
        }
    }
}
