//! Symbolic bounds: offsets that are terms, and so may be related to a loop's counter. They say how far an object is
//! initialised, and where it has a terminator. Slices have constant bounds and cannot say either. This is a small case
//! of the array segmentation of Cousot, Cousot and Logozzo, which the paper names as a possible translator domain.
//!
//! Invariant: bounds describe the bytes of one version of a region. A write that does not carry them over makes a new
//! version, and so ends them.

use super::domain::RegionDomain;
use super::state::{Memory, Region, Span, SymbolicBounds};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::memory::scalars::{RegionId, Scalar, Storage};
use crate::memory::slices::Places;
use crate::tuning::memory::{ARRAY_MEMBERS, SMALLEST_BOUNDED};

pub(in crate::memory) type Header<T = Scalar> = smallvec::SmallVec<[T; 4]>;

/// What a write puts there.
#[derive(Clone, Copy)]
pub(in crate::memory) struct Written {
    pub length: Term,
    pub is_initialized: Term,
    pub is_terminator: bool,
}

impl<D: Domain> RegionDomain<D> {
    /// The bounds `filled` of a region of which nothing is known: each is at its start.
    fn unfilled(&mut self, id: RegionId) -> [Term; 1 + ARRAY_MEMBERS] {
        let starts = self.info(id).array_starts.0;
        std::array::from_fn(|row| self.offset_constant(row.checked_sub(1).map_or(0, |array| starts[array].into())))
    }

    /// How many of the bounds `filled` have their start at or before an offset.
    fn rows_up_to(&self, id: RegionId, offset: u128) -> usize {
        1 + self.info(id).array_starts.0.iter().filter(|&&start| start > 0 && u128::from(start) <= offset).count()
    }

    /// The bounds `filled` that an access is compared with: the object's, and that of the last array before it.
    fn rows_of(&mut self, at: Condition, span: Span) -> impl Iterator<Item = usize> + use<D> {
        let has_arrays = self.info(span.region).array_starts.0[0] > 0;
        let bits = has_arrays.then(|| self.below.bits(at, span.offset)).flatten();
        let own = self.rows_up_to(span.region, bits.map_or(0, |bits| bits.unsigned_min())) - 1;
        [0].into_iter().chain((own > 0).then_some(own))
    }

    pub(in crate::memory) fn bounds(&mut self, id: RegionId, region: &Region) -> SymbolicBounds {
        let known = region.bounds.filter(|&(version, _)| version == region.version);
        known.map(|(_, bounds)| bounds).unwrap_or_else(|| {
            let nowhere = self.largest_object();
            SymbolicBounds { filled: self.unfilled(id), terminator: self.offset_constant(nowhere) }
        })
    }

    /// The header of a region: the scalars that a join or a loop carries beside its slices.
    pub(in crate::memory) fn header(&mut self, id: RegionId, region: &Region) -> Header {
        let mut terms: Header<Term> = smallvec::smallvec![region.size, region.alive];
        if self.keeps_symbolic_bounds {
            let SymbolicBounds { filled, terminator } = self.bounds(id, region);
            terms.extend_from_slice(&filled[..self.rows_up_to(id, u128::MAX)]);
            terms.push(terminator);
        }
        terms.into_iter().map(|term| self.number(term)).collect()
    }

    /// Takes a header from the front of some scalars, for a region that has its final version.
    pub(in crate::memory) fn take_header(&mut self, id: RegionId, region: &mut Region, scalars: &mut &[Scalar]) {
        (region.size, region.alive, *scalars) = (scalars[0].bits, scalars[1].bits, &scalars[2..]);
        if self.keeps_symbolic_bounds {
            let (rows, mut filled) = (self.rows_up_to(id, u128::MAX), self.unfilled(id));
            filled.iter_mut().zip(&scalars[..rows]).for_each(|(bound, scalar)| *bound = scalar.bits);
            let bounds = SymbolicBounds { filled, terminator: scalars[rows].bits };
            (region.bounds, *scalars) = (Some((region.version, bounds)), &scalars[rows + 1..]);
        }
    }

    pub(in crate::memory) fn has_bounds(&self, span: Span) -> bool {
        self.keeps_symbolic_bounds && {
            let info = self.info(span.region);
            !info.is_summary && info.capacity >= SMALLEST_BOUNDED && !self.volatile.contains(&span.region)
        }
    }

    pub(in crate::memory) fn moved_bounds(
        &mut self,
        at: Condition,
        before: SymbolicBounds,
        to: Span,
        written: Written,
    ) -> SymbolicBounds {
        let (can_be_uninitialized, nowhere) =
            (matches!(self.info(to.region).storage, Storage::Stack | Storage::Heap), self.largest_object());
        let (rows, unfilled) = (self.rows_of(at, to), self.unfilled(to.region));
        let below = &mut self.below;
        let end = below.op(at, Op::Add, to.offset, written.length);
        let mut filled = before.filled;
        for row in rows.filter(|_| can_be_uninitialized) {
            let sides = [below.at_most(at, Op::Ult, to.offset, filled[row]), below.op(at, Op::Ult, filled[row], end)];
            let is_extended = below.op(at, Op::And, sides[0], sides[1]);
            filled[row] = below.select(at, is_extended, end, filled[row]);
        }
        let nowhere = below.word_like(end, nowhere.into());
        let terminator = match written.is_terminator {
            true => to.offset,
            false if before.terminator == nowhere => nowhere,
            false => {
                let distance = below.op(at, Op::Sub, before.terminator, to.offset);
                let is_overwritten = below.op(at, Op::Ult, distance, written.length);
                below.select(at, is_overwritten, nowhere, before.terminator)
            }
        };
        for (bound, start) in filled.iter_mut().zip(unfilled).filter(|(bound, start)| **bound != *start) {
            *bound = below.select(at, written.is_initialized, *bound, start);
        }
        SymbolicBounds { filled, terminator }
    }

    /// If a terminator was stored: its distance from a place, and a Boolean that is true only if it lies at that
    /// distance and the bytes before it are initialised.
    pub fn terminator_from(&mut self, at: Condition, memory: &Memory, from: Span) -> Option<(Term, Term)> {
        let region = memory.region(from.region).filter(|_| self.has_bounds(from))?;
        let terminator = self.bounds(from.region, region).terminator;
        let distance = self.below.op(at, Op::Sub, terminator, from.offset);
        let sides = [
            self.below.at_most(at, Op::Ult, from.offset, terminator),
            self.below.op(at, Op::Ult, terminator, region.size),
        ];
        let is_ahead = self.below.op(at, Op::And, sides[0], sides[1]);
        let ahead = self.below.assume(at, is_ahead, true)?;
        let is_initialized = match self.holds_only_initialized(ahead, memory, from, distance) {
            Some(true) => Term::TRUE,
            _ => self.is_filled(at, memory, from, distance),
        };
        Some((distance, self.below.op(at, Op::And, is_ahead, is_initialized)))
    }

    /// A Boolean that is true only if some bytes within an object are all initialised.
    pub(in crate::memory) fn is_filled(&mut self, at: Condition, memory: &Memory, from: Span, length: Term) -> Term {
        let Some(region) = memory.region(from.region).filter(|_| self.has_bounds(from)) else { return Term::FALSE };
        let (filled, end) = (self.bounds(from.region, region).filled, self.below.op(at, Op::Add, from.offset, length));
        let unfilled = self.unfilled(from.region);
        self.rows_of(at, from).filter(|&row| filled[row] != unfilled[row]).fold(Term::FALSE, |is_in_another, row| {
            let is_in_this = self.below.at_most(at, Op::Ult, end, filled[row]);
            self.below.op(at, Op::Or, is_in_another, is_in_this)
        })
    }

    /// Adds what the symbolic bounds say to a scalar that the slices gave.
    pub(super) fn refined_by_bounds(
        &mut self,
        at: Condition,
        memory: &Memory,
        from: Span,
        places: Places,
        mut value: Scalar,
    ) -> Scalar {
        let Some(region) = memory.region(from.region).filter(|_| self.has_bounds(from)) else { return value };
        let (width, zero) = (self.below.width(value.bits), self.below.zero_like(value.bits));
        if !self.is_zero(value.undefined) {
            let length = self.below.word_like(from.offset, (width / 8).into());
            let is_filled = self.is_filled(at, memory, from, length);
            value.undefined = self.below.select(at, is_filled, zero, value.undefined);
        }
        if width == 8 && !value.is_constant() {
            let fixed = (places.count > self.exact_places).then(|| self.first_zero(&region.slices, places.first));
            let fixed = fixed.flatten().map(|offset| self.below.word_like(from.offset, offset.into()));
            let largest = self.largest_object();
            let nowhere = self.offset_constant(largest);
            for terminator in
                fixed.into_iter().chain([self.bounds(from.region, region).terminator]).filter(|&it| it != nowhere)
            {
                let is_there = self.below.op(at, Op::Eq, from.offset, terminator);
                value.bits = self.below.select(at, is_there, zero, value.bits);
            }
        }
        value
    }
}
