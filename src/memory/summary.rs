//! Summaries: one abstract value for the cells at many places, and the weak updates that rest on them.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use num_integer::Integer;

use super::shape::{Grid, LONGEST_STRIDE, Piece};
use super::slices::{Cell, Slice, Slices};
use super::{MemoryDomain, Places, Provenance, RegionId, Scalar};
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Sort};

/// A weak update keeps this many cells apart. More become a run.
const SEPARATE_CELLS: u64 = 64;

/// The join of some scalars of one size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Hull {
    pub size: u8,
    /// For the bits, the base and the uninitialised mask.
    pub parts: [ValueId; 3],
    /// Zero is kept apart until it is known whether it is a null pointer.
    pub has_zero: bool,
    pub provenance: Provenance,
}

impl Hull {
    pub fn empty(size: u8) -> Hull {
        Hull { size, parts: [ValueId::EMPTY; 3], has_zero: false, provenance: Provenance::NONE }
    }

    pub fn is_empty(&self) -> bool {
        *self == Hull::empty(self.size)
    }
}

impl<D: Domain> MemoryDomain<D> {
    pub(super) fn include(&mut self, at: Condition, hull: &mut Hull, scalar: Scalar) {
        let first_part = match scalar.base {
            Scalar::VACANT => return,
            _ if self.is_wholly_uninitialized(scalar) => 2,
            _ if self.tag_null(scalar).base == Scalar::NULL && self.is_zero(scalar.undefined) => {
                return hull.has_zero = true;
            }
            _ => 0,
        };
        let provenance = self.provenance_of(scalar.bits);
        hull.provenance = self.unite(hull.provenance, provenance);
        for part in first_part..3 {
            let value = self.below.value_id(at, scalar.parts()[part]);
            hull.parts[part] = self.below.arena.join(hull.parts[part], value);
        }
    }

    pub(super) fn include_target(&mut self, hull: &mut Hull, target: RegionId) {
        let base = self.below.arena.of_constant(target.term());
        hull.parts[1] = self.below.arena.join(hull.parts[1], base);
    }

    pub(super) fn targets_of(&self, hull: Hull) -> impl Iterator<Item = RegionId> + '_ {
        self.below.arena[hull.parts[1]].as_bases().into_iter().flatten().map(|&base| RegionId(base))
    }

    pub(super) fn widen_hull(&mut self, old: Hull, new: Hull) -> Hull {
        let arena = &mut self.below.arena;
        let parts = [0, 1, 2].map(|part| arena.intern(arena[old.parts[part]].widen(&arena[new.parts[part]], &[])));
        let provenance = self.unite(old.provenance, new.provenance);
        Hull { parts, has_zero: old.has_zero || new.has_zero, provenance, ..new }
    }

    /// Adds the cell at each of the places. A run is sampled once for each phase, however long it is.
    pub(super) fn include_places(&mut self, at: Condition, hull: &mut Hull, slices: &Slices, places: Places) {
        let size = hull.size;
        let mut index = 0;
        while index < places.count {
            let offset = places.offset(index);
            let (start, slice) = slices.at(offset);
            if start == offset && places.count - index > 2 && places.stride <= 4 * u64::from(size) {
                let taken = self.include_cells(at, hull, slices, places.part(index..places.count));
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
                self.include(at, hull, scalar);
            }
            index += covered;
        }
    }

    /// Adds the first places for as long as each is a cell, in one walk. Returns how many those are.
    fn include_cells(&mut self, at: Condition, hull: &mut Hull, slices: &Slices, places: Places) -> u64 {
        let mut taken = 0;
        slices.0.visit_from(places.first, &mut |start, slice| {
            match *slice {
                _ if start < places.offset(taken) => return ControlFlow::Continue(()),
                Slice::Cell(cell) if start == places.offset(taken) && cell.size == hull.size => {
                    self.include(at, hull, cell.value);
                }
                _ => return ControlFlow::Break(()),
            }
            taken += 1;
            if taken < places.count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        taken
    }

    /// Adds all that another hull has.
    pub(super) fn include_hull(&mut self, hull: &mut Hull, other: Hull) {
        hull.has_zero |= other.has_zero;
        hull.provenance = self.unite(hull.provenance, other.provenance);
        for (part, other) in hull.parts.iter_mut().zip(other.parts) {
            *part = self.below.arena.join(*part, other);
        }
    }

    /// The values of a hull's three parts, or the constant that stands for a hull with no bits.
    fn hull_values(&mut self, at: Condition, mut hull: Hull) -> Result<[ValueId; 3], Scalar> {
        let zero = self.constant(8 * hull.size, 0);
        if hull.has_zero {
            let numbers = [ValueId::EMPTY, self.below.value_id(at, Scalar::NUMBER)].contains(&hull.parts[1]);
            let zero = if numbers { zero } else { self.tag_null(zero) };
            for (joined, part) in hull.parts.iter_mut().zip(zero.parts()) {
                let value = self.below.value_id(at, part);
                *joined = self.below.arena.join(*joined, value);
            }
        }
        match hull.parts.map(|part| part == ValueId::EMPTY) {
            [false, false, false] => Ok(hull.parts),
            [_, _, false] => Err(self.uninitialized(8 * hull.size)),
            [_, _, true] => Err(Scalar { base: Scalar::VACANT, ..zero }),
        }
    }

    /// A fresh scalar that may be any member of the hull.
    pub(super) fn any_in(&mut self, at: Condition, hull: Hull) -> Scalar {
        let sorts = [Sort::Bits(8 * hull.size), Sort::Base, Sort::Bits(8 * hull.size)];
        match self.hull_values(at, hull) {
            Ok(values) => {
                let scalar = Scalar::from_parts([0, 1, 2].map(|part| self.below.any_of(sorts[part], values[part])));
                self.add_provenance(scalar.bits, hull.provenance);
                scalar
            }
            Err(constant) => constant,
        }
    }

    /// The contents of a piece: its cell, or a representative for each cell of its pattern.
    pub(super) fn read_piece(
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
            let mut hull = Hull::empty(size);
            self.include_places(at, &mut hull, slices, Places { first, stride, count: piece.count });
            self.any_in(at, hull)
        });
        summaries.collect()
    }

    /// Puts a piece where there is no slice.
    pub(super) fn place_piece(&mut self, at: Condition, slices: &mut Slices, piece: &Piece, values: &[Scalar]) {
        let mut cells = piece.sizes.iter().zip(values).map(|(&size, &value)| Cell { size, value });
        match piece.count {
            1 => slices.0.insert(piece.start, Slice::Cell(cells.next().expect("a piece has a cell"))),
            count => self.place(at, slices, piece.start, count, &cells.collect::<Rc<[Cell]>>()),
        }
    }

    /// Replaces a piece with the hull of what it holds in `slices` and what `also` adds for each of its cells.
    fn widen_piece(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        piece: &Piece,
        mut also: impl FnMut(&mut Self, Places, Hull) -> Hull,
    ) {
        let values: Vec<Scalar> = piece
            .cells()
            .map(|(first, size)| {
                let places = Places { first, stride: piece.stride(), count: piece.count };
                let mut hull = also(self, places, Hull::empty(size));
                self.include_places(at, &mut hull, slices, places);
                self.any_in(at, hull)
            })
            .collect();
        self.clear(at, slices, piece.range());
        self.place_piece(at, slices, piece, &values);
    }

    /// A weak update: each of the places may have been given a member of the hull.
    pub(super) fn write_weakly(&mut self, at: Condition, slices: &mut Slices, places: Places, written: Hull) {
        let size = u64::from(written.size);
        if (places.count > 1 && places.stride < size) || (places.count > 1 << 12 && places.stride > LONGEST_STRIDE) {
            let (value, mut bytes) = (self.any_in(at, written), Hull::empty(1));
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

    fn write_row(&mut self, at: Condition, slices: &mut Slices, mut places: Places, written: Hull) {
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
    pub(super) fn blend(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        other: &Slices,
        range: Range<u64>,
        granule: Option<u64>,
    ) {
        let granule = granule.map(|granule| (range.start, granule));
        for piece in (Grid { sides: &[slices, other], granule }).pieces(range) {
            self.widen_piece(at, slices, &piece, |this, places, mut hull| {
                this.include_places(at, &mut hull, other, places);
                hull
            });
        }
    }
}
