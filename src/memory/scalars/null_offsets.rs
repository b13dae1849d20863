//! Keeps the offset of null apart from that of a pointer into an array member.
//!
//! A cursor that is null or `s.name` has the offsets 0 and 4, and one range for both would put it before its member.

use super::domain::ScalarDomain;
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Op, Term};

impl<D: Domain> ScalarDomain<D> {
    /// An offset within a member that a pointer may be bound to.
    pub(in crate::memory) fn offset_in_member(&mut self, at: Condition, pointer: Scalar) -> Option<u64> {
        let bases = self.has_views().then(|| self.bases_of(at, pointer.base))?;
        bases.iter().find_map(|&base| Some(self.view(base)?.first)).filter(|&first| first > 0)
    }

    /// The offset of a pointer, or `otherwise` where it is null.
    pub(in crate::memory) fn offset_unless_null(&mut self, at: Condition, pointer: Scalar, otherwise: u64) -> Term {
        let is_null = self.below.op(at, Op::Eq, pointer.base, Scalar::NULL);
        let otherwise = self.below.word_like(pointer.bits, otherwise.into());
        match [true, false].map(|value| self.below.assume(at, is_null, value)) {
            [Some(null), Some(not_null)] => {
                self.learn_offset(not_null, pointer);
                self.below.nondet([null, not_null], &[[otherwise, pointer.bits]]).1[0]
            }
            [Some(_), None] => otherwise,
            [None, _] => pointer.bits,
        }
    }

    /// Narrows the offset of a pointer, under a condition that says that it is not null.
    pub(super) fn learn_offset(&mut self, not_null: Condition, pointer: Scalar) {
        let offsets = self.offsets_where(not_null, pointer, &|base| base != RegionId::NULL);
        if offsets != ValueId::EMPTY {
            self.below.restrict(not_null, pointer.bits, offsets);
        }
    }
}
