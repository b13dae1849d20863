//! The bounds that a pointer has from the array members that it was made from.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::ending::{Step, require};
use super::scalar::{Provenance, Scalar};
use crate::checks::Kind;
use crate::ir::{ArrayMember, NESTED_BOUNDS, Rebound};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bounds {
    address: u64,
    member: ArrayMember,
    /// What the pointer had before.
    outer: Provenance,
}

/// All the bounds of a run. [`Provenance::Member`] has an index into them.
#[derive(Default)]
pub struct Members(IndexSet<Bounds, FxBuildHasher>);

impl Members {
    /// From the innermost outward.
    fn of(&self, provenance: Provenance) -> impl Iterator<Item = Bounds> {
        let bounds = |provenance| match provenance {
            Provenance::Member(_, index) => Some(self.0[index as usize]),
            _ => None,
        };
        std::iter::successors(bounds(provenance), move |inner| bounds(inner.outer))
    }

    pub fn rebound(&mut self, pointer: Scalar, how: &Rebound) -> Scalar {
        let (address, innermost) = (pointer.bits as u64, self.of(pointer.provenance).next());
        let provenance = match (how, innermost) {
            (&Rebound::Enter(member), _) => {
                let Some(object) = pointer.provenance.object() else { return pointer };
                let replaced = innermost.filter(|_| self.of(pointer.provenance).count() == NESTED_BOUNDS);
                let outer = replaced.map_or(pointer.provenance, |bounds| bounds.outer);
                Provenance::Member(object, self.0.insert_full(Bounds { address, member, outer }).0 as u32)
            }
            (Rebound::LeaveAmong(arrays), Some(bounds))
                if arrays.contains(&ArrayMember { offset: bounds.address.wrapping_sub(address), ..bounds.member }) =>
            {
                bounds.outer
            }
            (&Rebound::LeaveAt(offset), Some(bounds))
                if (bounds.address, bounds.member.offset) == (address, offset) =>
            {
                bounds.outer
            }
            (Rebound::LeaveAll, _) => self.of(pointer.provenance).last().map_or(pointer.provenance, |it| it.outer),
            _ => return pointer,
        };
        Scalar { provenance, ..pointer }
    }

    pub fn check(&self, pointer: Scalar, size: u64) -> Step {
        let fits = |bounds: Bounds| {
            (pointer.bits as u64).wrapping_sub(bounds.address).saturating_add(size) <= bounds.member.size
        };
        require(self.of(pointer.provenance).all(fits), Kind::OutOfBounds)
    }
}
