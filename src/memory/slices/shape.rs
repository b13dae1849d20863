//! Ways to slice a range of bytes. Any shape is sound, as every region can be read in every shape; a good one keeps the
//! program's own cells whole.

use std::ops::Range;

use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

use super::contents::{Slice, Slices};
use crate::tuning::memory::MANY_CELLS;

/// The longest pattern, in bytes. Each join of a run reads every cell of its pattern.
pub(super) const LONGEST_STRIDE: u64 = 4096;

/// `count` repeats of cells of the given sizes. With a count of 1 there is one cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub start: u64,
    pub count: u64,
    pub sizes: SmallVec<[u8; 8]>,
}

impl Piece {
    pub fn cell(start: u64, size: u8) -> Piece {
        Piece { start, count: 1, sizes: smallvec![size] }
    }

    pub fn stride(&self) -> u64 {
        self.sizes.iter().copied().map(u64::from).sum()
    }

    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.count * self.stride()
    }

    /// The offset and size of each cell of the first repeat.
    pub fn cells(&self) -> impl Iterator<Item = (u64, u8)> + '_ {
        self.sizes.iter().scan(self.start, |next, &size| Some((std::mem::replace(next, *next + u64::from(size)), size)))
    }
}

/// The sources of boundaries between cells.
pub(in crate::memory) struct Grid<'a> {
    pub sides: &'a [&'a Slices],
    /// Cells must also end at each multiple of `.1` from `.0`.
    pub granule: Option<(u64, u64)>,
}

impl Grid<'_> {
    /// The size of the cell that starts at `offset`. A run of single bytes has no cells worth keeping, so it is
    /// ignored, unless the result is to be `detailed` and the run is not constant.
    fn cell_size(&self, offset: u64, end: u64, detailed: bool) -> u8 {
        let mut size = self.granule.map(|(origin, granule)| granule - (offset - origin) % granule);
        let mut room = (end - offset).min(16);
        for (start, slice) in self.sides.iter().map(|side| side.at(offset)) {
            room = room.min(start + slice.length() - offset);
            let (cell, within) = slice.cell_at(offset - start);
            if !matches!(slice, Slice::Run { stride: 1, .. }) || (detailed && !cell.value.is_constant()) {
                size = Some(size.unwrap_or(u64::MAX).min((cell.size - within).into()));
            }
        }
        size.unwrap_or(1 << offset.trailing_zeros().min(3)).min(room) as u8
    }

    /// Cells that cover a range.
    pub fn sizes(&self, range: Range<u64>, detailed: bool) -> SmallVec<[u8; 8]> {
        let (mut offset, mut sizes) = (range.start, SmallVec::new());
        while offset < range.end {
            let size = self.cell_size(offset, range.end, detailed);
            sizes.push(size);
            offset += u64::from(size);
        }
        sizes
    }

    /// Where every side has a run at `offset`: a stride for all, where the shortest ends, and whether a cell starts
    /// here.
    fn common_run(&self, offset: u64, mut end: u64) -> Option<(u64, u64, bool)> {
        let (mut common, mut aligned) = (1, true);
        for (start, slice) in self.sides.iter().map(|side| side.at(offset)) {
            let &Slice::Run { length, stride, .. } = slice else { return None };
            common = Some(common.lcm(&stride)).filter(|&both| both <= LONGEST_STRIDE).unwrap_or(common.max(stride));
            end = end.min(start + length);
            aligned &= slice.cell_at(offset - start).1 == 0;
        }
        // With one byte for a stride, no cell can cross the granule.
        let granule = self.granule.filter(|_| common > 1).map_or(1, |(_, granule)| granule);
        Some((common.lcm(&granule), end, aligned))
    }

    /// Pieces that cover a range, with cells where any side has a cell, and runs elsewhere.
    pub fn pieces(&self, range: Range<u64>) -> Vec<Piece> {
        let (mut offset, mut pieces, mut led_in) = (range.start, Vec::new(), false);
        while offset < range.end {
            let run = self.common_run(offset, range.end);
            let piece = match run {
                Some((stride, end, aligned)) if end - offset >= 2 * stride && (aligned || led_in) => Piece {
                    start: offset,
                    count: (end - offset) / stride,
                    sizes: self.sizes(offset..offset + stride, false),
                },
                _ => Piece::cell(offset, self.cell_size(offset, range.end, false)),
            };
            led_in = run.is_some_and(|(.., aligned)| !aligned);
            offset = piece.range().end;
            pieces.push(piece);
        }
        if pieces.len() < MANY_CELLS {
            return pieces;
        }
        let rows = pieces.chunk_by(|a, b| a.count == 1 && b.count == 1 && a.sizes == b.sizes);
        let fold = |row: &[Piece]| match row.len() {
            ..MANY_CELLS => row.to_vec(),
            count => vec![Piece { count: count as u64, ..row[0].clone() }],
        };
        rows.flat_map(fold).collect()
    }

    /// Pieces that cover a range and keep the first side's runs whole. The other sides size the cells of plain bytes.
    pub fn pieces_keeping_runs(&self, range: Range<u64>) -> Vec<Piece> {
        let resized = |piece: Piece| {
            let Range { start, end } = piece.range();
            let cell = self.pieces(start..end).into_iter().find(|found| found.count == 1);
            let Some(cell) = cell.filter(|_| piece.count > 1 && piece.stride() == 1) else { return vec![piece] };
            let run = Piece { start, count: (end - start) / cell.stride(), ..cell };
            let rest = self.pieces(run.range().end..end);
            [vec![run], rest].concat()
        };
        Grid { sides: &self.sides[..1], ..*self }.pieces(range).into_iter().flat_map(resized).collect()
    }
}
