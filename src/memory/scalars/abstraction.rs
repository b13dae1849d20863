//! Abstract scalars: abstract values in place of terms, so that they survive a roll-back.

use super::domain::ScalarDomain;
use super::provenance_table::Provenance;
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Constant, Op, Sort, Term, Word};

/// The join of some scalars of one size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AbstractScalar {
    pub size: u8,
    /// For the bits, the base and the uninitialised mask.
    pub parts: [ValueId; 3],
    /// Zero is kept apart until it is known whether it is a null pointer.
    pub has_zero: bool,
    pub provenance: Provenance,
}

impl AbstractScalar {
    pub fn empty(size: u8) -> AbstractScalar {
        AbstractScalar { size, parts: [ValueId::EMPTY; 3], has_zero: false, provenance: Provenance::NONE }
    }

    pub fn is_empty(&self) -> bool {
        *self == AbstractScalar::empty(self.size)
    }
}

impl<D: Domain> ScalarDomain<D> {
    /// A fresh term with the values of a representative.
    pub(in crate::memory) fn instance(&mut self, at: Condition, representative: Term) -> Term {
        if representative.is_constant() {
            return representative;
        }
        let (sort, value): (Sort, _) =
            (self.below.terms().sort(representative), self.below.value_id(at, representative));
        let (instance, provenance) = (self.below.any_of(sort, value), self.provenance_of(representative));
        self.add_provenance(instance, provenance);
        instance
    }

    pub fn instance_of(&mut self, at: Condition, representative: Scalar) -> Scalar {
        Scalar::from_parts(representative.parts().map(|part| self.instance(at, part)))
    }

    pub fn include(&mut self, at: Condition, joined: &mut AbstractScalar, scalar: Scalar) {
        let first_part = match scalar.base {
            Scalar::VACANT => return,
            _ if self.is_wholly_uninitialized(scalar) => 2,
            _ if self.tag_null(scalar).base == Scalar::NULL && self.is_zero(scalar.undefined) => {
                return joined.has_zero = true;
            }
            Scalar::NUMBER if self.is_zero(scalar.undefined) && self.is_always_zero(at, scalar.bits) => {
                return joined.has_zero = true;
            }
            _ => 0,
        };
        // The offset of null lies outside most members, so it is kept apart from theirs.
        let mut at = at;
        if self.may_be_view(at, scalar.base) && self.bases_of(at, scalar.base).contains(&RegionId::NULL) {
            let is_null = self.below.op(at, Op::Eq, scalar.base, Scalar::NULL);
            if let Some(not_null) = self.below.assume(at, is_null, false).filter(|_| self.is_zero(scalar.undefined)) {
                (at, joined.has_zero) = (not_null, true);
                self.learn_offset(at, scalar);
            }
        }
        let provenance = self.provenance_of(scalar.bits);
        joined.provenance = self.unite(joined.provenance, provenance);
        for part in first_part..3 {
            let value = self.below.value_id(at, scalar.parts()[part]);
            joined.parts[part] = self.below.arena.join(joined.parts[part], value);
        }
    }

    fn is_always_zero(&mut self, at: Condition, bits: Term) -> bool {
        let value = self.below.value_id(at, bits);
        self.below.arena.singleton(value).is_some_and(|only| self.is_zero(only))
            && self.provenance_of(bits) == Provenance::NONE
    }

    pub fn include_target(&mut self, joined: &mut AbstractScalar, target: RegionId) {
        let base = self.below.arena.of_constant(target.term());
        joined.parts[1] = self.below.arena.join(joined.parts[1], base);
    }

    pub fn targets_of(&self, joined: AbstractScalar) -> impl Iterator<Item = RegionId> + '_ {
        self.below.arena[joined.parts[1]].as_bases().into_iter().flatten().map(|&base| self.region_of(RegionId(base)))
    }

    /// Thresholds for the offset of a pointer: the last byte of each object or member that it may point into, and its end.
    pub(in crate::memory) fn ends_of_targets(&self, joined: AbstractScalar) -> Vec<Constant> {
        let bases = self.below.arena[joined.parts[1]].as_bases().into_iter().flatten().map(|&base| RegionId(base));
        let end_of = |base: RegionId| match self.view(base) {
            Some(view) if view.stride == 0 => view.first + view.member.size,
            _ => self.info(self.region_of(base)).capacity,
        };
        let sizes = bases.filter(|&base| base > RegionId::DEAD).map(end_of);
        let ends = sizes.flat_map(|size| [i128::from(size) - 1, size.into()]);
        ends.map(|end| Constant::Bits(Word::from_signed(8 * joined.size, end))).collect()
    }

    pub fn widen_scalar(&mut self, old: AbstractScalar, new: AbstractScalar) -> AbstractScalar {
        let (ends, arena) = (self.ends_of_targets(new), &mut self.below.arena);
        let parts = [0, 1, 2].map(|part| match (old.parts[part], new.parts[part]) {
            (old, new) if arena.has_leapt(old, new) => arena.join(old, new),
            (old, new) => arena.intern(arena[old].widen(&arena[new], if part == 0 { &ends } else { &[] })),
        });
        let provenance = self.unite(old.provenance, new.provenance);
        AbstractScalar { parts, has_zero: old.has_zero || new.has_zero, provenance, ..new }
    }

    /// Joins `other` into `joined`.
    pub(in crate::memory) fn include_all(&mut self, joined: &mut AbstractScalar, other: AbstractScalar) {
        joined.has_zero |= other.has_zero;
        joined.provenance = self.unite(joined.provenance, other.provenance);
        for (part, other) in joined.parts.iter_mut().zip(other.parts) {
            *part = self.below.arena.join(*part, other);
        }
    }

    /// The values of the three parts, or the constant that stands for an abstract scalar with no bits.
    fn part_values(&mut self, at: Condition, mut joined: AbstractScalar) -> Result<[ValueId; 3], Scalar> {
        let zero = self.constant(8 * joined.size, 0);
        if joined.has_zero {
            let numbers = [ValueId::EMPTY, self.below.value_id(at, Scalar::NUMBER)].contains(&joined.parts[1]);
            let zero = if numbers { zero } else { self.tag_null(zero) };
            for (known, part) in joined.parts.iter_mut().zip(zero.parts()) {
                let value = self.below.value_id(at, part);
                *known = self.below.arena.join(*known, value);
            }
        }
        match joined.parts.map(|part| part == ValueId::EMPTY) {
            [false, false, false] => Ok(joined.parts),
            [_, _, false] => Err(self.uninitialized(8 * joined.size)),
            [_, _, true] => Err(Scalar { base: Scalar::VACANT, ..zero }),
        }
    }

    /// A fresh scalar that may be any member of `joined`.
    pub fn any_in(&mut self, at: Condition, joined: AbstractScalar) -> Scalar {
        let bases = self.below.arena[joined.parts[1]].as_bases().filter(|_| joined.has_zero && self.has_views());
        if bases.is_some_and(|bases| bases.iter().any(|&base| self.view(RegionId(base)).is_some())) {
            let pointer = self.any_in(at, AbstractScalar { has_zero: false, ..joined });
            let (is_null, null) = (self.below.unknown(Sort::BOOL), self.constant(8 * joined.size, 0));
            return self.select(at, is_null, null, pointer);
        }
        let sorts = [Sort::Bits(8 * joined.size), Sort::Base, Sort::Bits(8 * joined.size)];
        match self.part_values(at, joined) {
            Ok(values) => {
                let scalar = Scalar::from_parts([0, 1, 2].map(|part| self.below.any_of(sorts[part], values[part])));
                self.add_provenance(scalar.bits, joined.provenance);
                scalar
            }
            Err(constant) => constant,
        }
    }
}
