//! Where the operations of memory differ once there are handlers.

use super::domain::InterferenceDomain;
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::{Memory, MemoryDomain, RegionId, Scalar, Span, Writes};

impl<D: Domain> Writes<D> for InterferenceDomain<D> {
    #[inline]
    fn memory_domain(&mut self) -> &mut MemoryDomain<D> {
        &mut self.memory
    }

    #[inline]
    fn after_store(&mut self, at: Condition, memory: &mut Memory, to: Span, value: Scalar) {
        if self.is_shared() {
            let size = self.below.width(value.bits) / 8;
            let length = self.offset_constant(size.into());
            self.show_write(at, memory, to, Some(length), Some(value));
        }
    }

    fn after_write(&mut self, at: Condition, memory: &mut Memory, to: Span, length: Term) {
        self.show_write(at, memory, to, Some(length), None);
    }

    fn after_allocation(&mut self, at: Condition, memory: &Memory, region: RegionId) {
        self.show_allocation(at, memory, region);
    }
}
