//! Summary cells: one abstract value for the cells at many places, and the weak updates that rest on them.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use num_integer::Integer;

use super::contents::{Cell, Slice, Slices};
use super::domain::SliceDomain;
use super::places::Places;
use super::shape::{Grid, LONGEST_STRIDE, Piece};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::scalars::{AbstractScalar, Scalar};
use crate::tuning::memory::SEPARATE_CELLS;

impl<D: Domain> SliceDomain<D> {
    /// Adds the cell at each of the places. A run is sampled once for each phase, however long it is.
    pub(in crate::memory) fn include_places(
        &mut self,
        at: Condition,
        joined: &mut AbstractScalar,
        slices: &Slices,
        places: Places,
    ) {
        let size = joined.size;
        let mut index = 0;
        while index < places.count {
            let offset = places.offset(index);
            let (start, slice) = slices.at(offset);
            if start == offset && places.count - index > 2 && places.stride <= 4 * u64::from(size) {
                let taken = self.include_cells(at, joined, slices, places.part(index..places.count));
                index += taken;
                if taken > 0 {
                    continue;
                }
            }
            let (covered, phases) = match *slice {
                Slice::Run { length, stride, .. } if offset + u64::from(size) <= start + length => {
                    let room = start + length - offset - u64::from(size);
                    ((room / places.stride + 1).min(places.count - index), stride / stride.gcd(&places.stride))
                }
                _ => (1, 1),
            };
            for offset in (index..index + covered.min(phases)).map(|index| places.offset(index)) {
                let scalar = match slice.cell_at(offset - start) {
                    (cell, 0) if cell.size == size => cell.value,
                    _ => self.read(at, slices, offset, size),
                };
                self.include(at, joined, scalar);
            }
            index += covered;
        }
    }

    /// Adds the first places for as long as each is a cell, in one walk. Returns how many those are.
    fn include_cells(&mut self, at: Condition, joined: &mut AbstractScalar, slices: &Slices, places: Places) -> u64 {
        let mut taken = 0;
        slices.0.visit_from(places.first, &mut |start, slice| {
            match *slice {
                _ if start < places.offset(taken) => return ControlFlow::Continue(()),
                Slice::Cell(cell) if start == places.offset(taken) && cell.size == joined.size => {
                    self.include(at, joined, cell.value);
                }
                _ => return ControlFlow::Break(()),
            }
            taken += 1;
            if taken < places.count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        taken
    }

    /// The contents of a piece: its cell, or a representative for each cell of its pattern.
    pub(in crate::memory) fn read_piece(
        &mut self,
        at: Condition,
        slices: &Slices,
        piece: &Piece,
    ) -> smallvec::SmallVec<[Scalar; 1]> {
        if piece.count == 1 {
            return smallvec::smallvec![self.read(at, slices, piece.start, piece.sizes[0])];
        }
        let (start, slice) = slices.at(piece.start);
        let stride = piece.stride();
        if start + slice.length() >= piece.range().end
            && (piece.start - start).is_multiple_of(stride)
            && slice.cells().iter().map(|cell| cell.size).eq(piece.sizes.iter().copied())
        {
            return slice.cells().iter().map(|cell| cell.value).collect();
        }
        let summaries = piece.cells().map(|(first, size)| {
            let mut joined = AbstractScalar::empty(size);
            self.include_places(at, &mut joined, slices, Places { first, stride, count: piece.count });
            self.any_in(at, joined)
        });
        summaries.collect()
    }

    /// Puts a piece where there is no slice.
    pub(in crate::memory) fn place_piece(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        piece: &Piece,
        values: &[Scalar],
    ) {
        let mut cells = piece.sizes.iter().zip(values).map(|(&size, &value)| Cell { size, value });
        match piece.count {
            1 => slices.0.insert(piece.start, Slice::Cell(cells.next().expect("a piece has a cell"))),
            count => self.place(at, slices, piece.start, count, &cells.collect::<Rc<[Cell]>>()),
        }
    }

    /// Replaces a piece with the join of what it holds in `slices` and what `also` adds for each of its cells.
    fn widen_piece(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        piece: &Piece,
        mut also: impl FnMut(&mut Self, Places, AbstractScalar) -> AbstractScalar,
    ) {
        let values: Vec<Scalar> = piece
            .cells()
            .map(|(first, size)| {
                let places = Places { first, stride: piece.stride(), count: piece.count };
                let mut joined = also(self, places, AbstractScalar::empty(size));
                self.include_places(at, &mut joined, slices, places);
                self.any_in(at, joined)
            })
            .collect();
        self.clear(at, slices, piece.range());
        self.place_piece(at, slices, piece, &values);
    }

    /// A weak update: each of the places may have been given a member of `written`.
    pub(in crate::memory) fn write_weakly(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        places: Places,
        written: AbstractScalar,
    ) {
        let size = u64::from(written.size);
        if (places.count > 1 && places.stride < size) || (places.count > 1 << 12 && places.stride > LONGEST_STRIDE) {
            let (value, mut bytes) = (self.any_in(at, written), AbstractScalar::empty(1));
            for index in 0..written.size {
                let byte = self.bytes_of(at, value, index, 1);
                self.include(at, &mut bytes, byte);
            }
            let count = places.last() + size - places.first;
            return self.write_weakly(at, slices, Places { first: places.first, stride: 1, count }, bytes);
        }
        // A run that is there stays a run of its own, so that it is not mixed with its neighbours.
        let (mut index, mut pending) = (0, 0);
        while index < places.count {
            let (start, slice) = slices.at(places.offset(index));
            let within = ((start + slice.length() - places.offset(index)) / places.stride).min(places.count - index);
            if matches!(slice, Slice::Run { .. }) && within > SEPARATE_CELLS {
                self.write_row(at, slices, places.part(pending..index), written);
                self.write_row(at, slices, places.part(index..index + within), written);
                (index, pending) = (index + within, index + within);
            } else {
                index += 1;
            }
        }
        self.write_row(at, slices, places.part(pending..index), written);
    }

    fn write_row(&mut self, at: Condition, slices: &mut Slices, mut places: Places, written: AbstractScalar) {
        let size = u64::from(written.size);
        let in_one_run = places.count > 4 && {
            let (start, slice) = slices.at(places.first);
            let is_summary =
                matches!(slice, Slice::Run { .. }) && !slice.cells().iter().all(|cell| cell.value.is_constant());
            is_summary && places.last() + size <= start + slice.length()
        };
        if (places.count > SEPARATE_CELLS || in_one_run) && places.stride <= LONGEST_STRIDE {
            // What follows the last place may lie outside the region.
            let count = places.count - u64::from(places.stride > size);
            let middle = places.offset(count / 2);
            let rest = Grid { sides: &[slices], granule: None }.sizes(middle + size..middle + places.stride, true);
            let piece =
                Piece { start: places.first, count, sizes: std::iter::once(written.size).chain(rest).collect() };
            self.widen_piece(
                at,
                slices,
                &piece,
                |_, cell, nothing| if cell.first == piece.start { written } else { nothing },
            );
            places = places.part(count..places.count);
        }
        for index in 0..places.count {
            self.widen_piece(at, slices, &Piece::cell(places.offset(index), written.size), |_, _, _| written);
        }
    }

    /// A weak update: each granule of the range may have been given what `other` holds there.
    pub fn blend(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        other: &Slices,
        range: Range<u64>,
        granule: Option<u64>,
    ) {
        let granule = granule.map(|granule| (range.start, granule));
        for piece in (Grid { sides: &[slices, other], granule }).pieces(range) {
            self.widen_piece(at, slices, &piece, |this, places, mut joined| {
                this.include_places(at, &mut joined, other, places);
                joined
            });
        }
    }
}
