//! Keeps the offset of null apart from that of a pointer into an array member.
//!
//! A cursor that is null or `s.name` has the offsets 0 and 4, and one range for both would put it before its member.

use super::domain::ScalarDomain;
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Node, Op, Term};
use crate::tuning::memory::NULL_OFFSET_JOINS;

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
        let offsets = self.offsets_unless_null(not_null, [pointer.bits, pointer.base], &mut NULL_OFFSET_JOINS.clone());
        if offsets != ValueId::EMPTY {
            self.below.restrict(not_null, pointer.bits, offsets);
        }
    }

    /// Goes back through the joins that made an offset and its base, the latest first, and leaves out the null arms.
    fn offsets_unless_null(&mut self, at: Condition, parts @ [bits, base]: [Term; 2], fuel: &mut u32) -> ValueId {
        if self.bases_of(at, base).iter().all(|&base| base == RegionId::NULL) {
            return ValueId::EMPTY;
        }
        let (whole, terms) = (self.below.value_id(at, bits), self.below.terms());
        let latest = parts.into_iter().filter(|part| !part.is_constant()).max().and_then(|part| terms.node(part));
        let Some(Node::Nondet(join, _)) = latest.filter(|_| *fuel > 0 && !bits.is_constant()) else { return whole };
        *fuel -= 1;
        let arm = |side: usize, part: Term| match terms.node(part) {
            Some(Node::Nondet(own, arms)) if own == join => arms[side],
            _ => part,
        };
        let sides = [0, 1].map(|side| (terms.join(join).arms[side], parts.map(|part| arm(side, part))));
        let [first, second] = sides.map(|(at, parts)| self.offsets_unless_null(at, parts, fuel));
        let either = self.below.arena.join(first, second);
        self.below.arena.meet(whole, either)
    }
}
