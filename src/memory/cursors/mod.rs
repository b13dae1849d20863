//! Cursors: a pointer or an index in memory, with the count of what is left and the state variable that says whether it is
//! in use. One range for each of the three forgets how they depend on each other, so a [`Partition`] is kept beside them.
//!
//! Invariant: a partition is an abstract value of the three fields together. It has a *case* for each state and base, with
//! ranges for the offset, the count and `offset + scale × count`. Whoever keeps one must include in it every state that
//! it is said to cover. Which fields form a cursor is only a guess, and bears on precision alone.
//!
//! ```text
//! phase = SENDING, next = name, left = 8;          SENDING  name    offset 0..=7   left 1..=8   end 8
//! ...                                              IDLE     name    offset 8       left 0       end 8
//! next++; if (--left == 0) phase = IDLE;           IDLE     null    offset 0       left 0       end 0
//! ```
//!
//! An instance of it has the offset `end - left`, so a later test of `phase` or of `left` narrows the pointer.
//!
//! Source: the state partitioning of Astrée (Blanchet and others, "A static analyzer for large safety-critical software"),
//! with one linear template in each part. The LAF paper has neither.

mod instances;
mod partition;
mod splitting;
mod table;

use std::ops::Range;

use super::regions::{Memory, RegionDomain};
use super::scalars::{RegionId, Scalar};
use crate::domains::Domain;
use crate::laf::Condition;

pub use self::partition::Partition;
pub use self::table::Cursors;

/// A scalar at a known place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Field {
    pub region: RegionId,
    pub offset: u64,
    pub size: u8,
}

impl Field {
    pub fn range(self) -> Range<u64> {
        self.offset..self.offset + u64::from(self.size)
    }

    pub fn overlaps(self, region: RegionId, range: &Range<u64>) -> bool {
        self.region == region && self.offset < range.end && range.start < self.range().end
    }
}

/// Its fields do not overlap, and none is wider than a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cursor {
    pub position: Field,
    pub count: Option<Field>,
    pub state: Option<Field>,
    /// By how much the position moves for each unit of the count.
    pub scale: u64,
}

/// What the fields of a cursor hold. One that it lacks holds zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    pub position: Scalar,
    pub count: Scalar,
    pub state: Scalar,
}

impl Reading {
    pub fn scalars(self) -> [Scalar; 3] {
        [self.position, self.count, self.state]
    }

    pub fn from_scalars([position, count, state]: [Scalar; 3]) -> Reading {
        Reading { position, count, state }
    }
}

impl Cursor {
    fn slots(self) -> [Option<Field>; 3] {
        [Some(self.position), self.count, self.state]
    }

    pub fn fields(self) -> impl Iterator<Item = Field> {
        self.slots().into_iter().flatten()
    }

    /// `None` if a field is not in this memory.
    pub fn read<D: Domain>(self, domain: &mut RegionDomain<D>, at: Condition, memory: &Memory) -> Option<Reading> {
        let [position, count, state] = self.slots().map(|field| match field {
            Some(field) => Some(domain.read(at, &memory.region(field.region)?.slices, field.offset, field.size)),
            None => Some(domain.constant(8, 0)),
        });
        Some(Reading { position: position?, count: count?, state: state? })
    }

    /// Changes neither the versions of the regions nor what handlers are shown.
    pub fn write<D: Domain>(self, domain: &mut RegionDomain<D>, at: Condition, memory: &mut Memory, new: Reading) {
        for (field, value) in self.slots().into_iter().zip(new.scalars()) {
            if let Some((field, region)) = field.and_then(|field| Some((field, memory.region_mut(field.region)?))) {
                domain.write(at, &mut region.slices, field.offset, value);
            }
        }
    }
}
