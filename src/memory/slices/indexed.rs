//! Reads and writes of one scalar, at an offset that may be uncertain.

use super::caches::{Access, Known};
use super::contents::Slices;
use super::domain::SliceDomain;
use super::places::Places;
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::memory::scalars::{AbstractScalar, Scalar};
use crate::values::Value;

impl<D: Domain> SliceDomain<D> {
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

    /// The slices may lack bytes that this access cannot read, and then have a version of their own.
    pub(in crate::memory) fn load_uncertain(
        &mut self,
        at: Condition,
        (slices, version): (&Slices, u64),
        access: Access,
        places: Places,
    ) -> Scalar {
        let (_, offset, size) = access;
        let known = self.accesses.get(&access).copied();
        let known = known.filter(|known| self.below.terms().conditions.extends(at, known.condition));
        if let Some(known) = known.filter(|known| known.count <= places.count.max(self.exact_places)) {
            return known.value;
        }
        let value = if known.is_none() && places.count <= self.exact_places {
            self.load_by_cases(at, slices, offset, places, size)
        } else {
            let joined = self.join_of_places(at, slices, version, places, size);
            let value = self.any_in(at, joined);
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

    /// Writes a scalar at one of the places. `access` has the version that the contents have afterwards.
    pub(in crate::memory) fn store_at(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        access: Access,
        places: Places,
        value: Scalar,
        is_summary: bool,
    ) {
        let (_, offset, size) = access;
        if is_summary || places.count > self.exact_places / 2 {
            let mut joined = AbstractScalar::empty(size);
            self.include(at, &mut joined, value);
            self.write_weakly(at, slices, places, joined);
        } else if places.count == 1 {
            self.write(at, slices, places.first, value);
            return;
        } else {
            for place in (0..places.count).map(|index| places.offset(index)) {
                let old = self.read(at, slices, place, size);
                let here = self.below.op_constant(at, Op::Eq, offset, place.into());
                let new = self.select(at, here, value, old);
                self.write(at, slices, place, new);
            }
        }
        if !is_summary {
            self.remember(access, Known { condition: at, count: 1, value });
        }
    }
}
