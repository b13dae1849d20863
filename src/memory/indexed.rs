//! Loads and stores of one scalar, at an offset that may be uncertain.

use std::ops::Range;

use super::landmarks::Written;
use super::slices::{Slice, Slices};
use super::summary::Hull;
use super::{Memory, MemoryDomain, RegionId, Scalar, Span};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::values::Value;

/// A region's version, an uncertain offset and a size.
pub(super) type Access = (u64, Term, u8);

/// What an access gives under a condition, as found when the offset had `count` values.
#[derive(Clone, Copy)]
pub(super) struct Known {
    condition: Condition,
    count: u64,
    value: Scalar,
}

/// The offsets `first`, `first + stride`, and so on.
#[derive(Clone, Copy, Debug)]
pub struct Places {
    pub first: u64,
    pub stride: u64,
    pub count: u64,
}

impl Places {
    pub fn offset(self, index: u64) -> u64 {
        self.first + index * self.stride
    }

    pub fn last(self) -> u64 {
        self.offset(self.count - 1)
    }

    pub(super) fn part(self, indices: Range<u64>) -> Places {
        Places { first: self.offset(indices.start), count: indices.end - indices.start, ..self }
    }
}

impl<D: Domain> MemoryDomain<D> {
    /// The values of `term` that are at most `most`. `None` if there is none.
    pub fn places(&mut self, at: Condition, term: Term, most: u64) -> Option<Places> {
        if let Some(word) = self.below.terms().as_word(term) {
            let first = word.unsigned();
            return (first <= most.into()).then_some(Places { first: first as u64, stride: 1, count: 1 });
        }
        let valid = Value::unsigned_range(self.pointer_width, 0, most.into());
        let bits = *self.below.sharpen(at, term).meet(&valid).as_bits()?;
        let (first, stride) = (bits.signed_min() as u64, (bits.signed_stride() as u64).max(1));
        Some(Places { first, stride, count: (bits.signed_max() as u64 - first) / stride + 1 })
    }

    /// Reads `size` bytes. `None` if no execution can.
    pub fn load(&mut self, at: Condition, memory: &mut Memory, id: RegionId, offset: Term, size: u8) -> Option<Scalar> {
        let info = *self.info(id);
        let places = self.places(at, offset, info.capacity.checked_sub(size.into())?)?;
        let region = memory.region(id)?;
        let value = if info.is_summary {
            let mut hull = Hull::empty(size);
            self.include_places(at, &mut hull, &region.slices, places);
            self.any_in(at, hull)
        } else if places.count > 1 {
            self.load_uncertain(at, &region.slices, (region.version, offset, size), places)
        } else {
            let value = self.read(at, &region.slices, places.first, size);
            let from_run = |offset: u64| matches!(region.slices.at(offset).1, Slice::Run { .. });
            // The instance becomes a cell, so that a test on it carries over to the next read.
            if !value.is_constant() && (from_run(places.first) || from_run(places.first + u64::from(size) - 1)) {
                self.write(at, &mut memory.region_mut(id)?.slices, places.first, value);
            }
            value
        };
        let value = self.by_landmarks(at, memory, Span { region: id, offset }, places, value);
        Some(if value.base == Scalar::VACANT { Scalar { base: Scalar::NUMBER, ..value } } else { value })
    }

    fn load_uncertain(&mut self, at: Condition, slices: &Slices, access: Access, places: Places) -> Scalar {
        let (_, offset, size) = access;
        let known = self.accesses.get(&access).copied();
        let known = known.filter(|known| self.below.terms().conditions.extends(at, known.condition));
        if let Some(known) = known.filter(|known| known.count <= places.count.max(self.exact_places)) {
            return known.value;
        }
        let value = if known.is_none() && places.count <= self.exact_places {
            self.load_by_cases(at, slices, offset, places, size)
        } else {
            let hull = self.hull_of_places(at, slices, access.0, places, size);
            let value = self.any_in(at, hull);
            // The offset has been narrowed since the first read, and so is what that read gave.
            if let Some(known) = known.filter(|_| self.is_zero(value.undefined)) {
                let within = self.below.value_id(at, value.bits);
                self.below.restrict(at, known.value.bits, within);
            }
            known.map_or(value, |known| known.value)
        };
        self.remember(access, Known { condition: at, count: places.count, value });
        value
    }

    fn load_by_cases(&mut self, at: Condition, slices: &Slices, offset: Term, places: Places, size: u8) -> Scalar {
        if places.count == 1 {
            return self.read(at, slices, places.first, size);
        }
        let half = places.count / 2;
        let halves = [places.part(0..half), places.part(half..places.count)];
        let in_first = self.below.op_constant(at, Op::Ult, offset, halves[1].first.into());
        let [first, second] = halves.map(|half| self.load_by_cases(at, slices, offset, half, size));
        self.select(at, in_first, first, second)
    }

    fn remember(&mut self, access: Access, known: Known) {
        self.accesses.insert(access, known);
        self.access_log.push(access);
    }

    /// Writes a scalar of whole bytes. `None` if no execution can.
    #[inline]
    pub fn store(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        id: RegionId,
        offset: Term,
        value: Scalar,
    ) -> Option<()> {
        let written = |this: &mut Self, _: &Memory| Written {
            length: this.below.word_like(offset, (this.below.width(value.bits) / 8).into()),
            is_initialized: this.below.is_zero(at, value.undefined),
            is_terminator: value == this.constant(8, 0),
        };
        self.with_landmarks(at, memory, Span { region: id, offset }, written, |this, memory| {
            this.store_privately(at, memory, id, offset, value)
        })?;
        if self.is_shared() {
            let length = self.below.word(self.pointer_width, (self.below.width(value.bits) / 8).into());
            self.after_write(at, memory, Span { region: id, offset }, Some(length), Some(value));
        }
        Some(())
    }

    pub(super) fn store_privately(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        id: RegionId,
        offset: Term,
        value: Scalar,
    ) -> Option<()> {
        let (info, size) = (*self.info(id), self.below.width(value.bits) / 8);
        let places = self.places(at, offset, info.capacity.checked_sub(size.into())?)?;
        let version = self.new_version();
        let region = memory.region_mut(id)?;
        region.version = version;
        if info.is_summary || places.count > self.exact_places / 2 {
            let mut hull = Hull::empty(size);
            self.include(at, &mut hull, value);
            self.write_weakly(at, &mut region.slices, places, hull);
        } else if places.count == 1 {
            self.write(at, &mut region.slices, places.first, value);
            return Some(());
        } else {
            for place in (0..places.count).map(|index| places.offset(index)) {
                let old = self.read(at, &region.slices, place, size);
                let here = self.below.op_constant(at, Op::Eq, offset, place.into());
                let new = self.select(at, here, value, old);
                self.write(at, &mut region.slices, place, new);
            }
        }
        if !info.is_summary {
            self.remember((version, offset, size), Known { condition: at, count: 1, value });
        }
        Some(())
    }
}
