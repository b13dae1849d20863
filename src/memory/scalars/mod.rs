//! The lowest layer of memory: numbers and pointers, as three terms each. It knows which regions exist, which are
//! exposed and from which addresses a number was computed, but nothing of what regions hold.

mod abstraction;
mod build;
mod bytes;
mod domain;
mod exposure;
mod join;
mod null_offsets;
mod offsets;
mod pointers;
mod provenance;
mod provenance_table;
mod region_info;
mod scalar;
mod views;

pub use self::abstraction::AbstractScalar;
pub(super) use self::domain::{RegionSet, ScalarCheckpoint, ScalarDomain};
pub use self::provenance_table::Provenance;
pub use self::region_info::{ArrayStarts, RegionId, RegionInfo, Storage};
pub use self::scalar::Scalar;
pub use self::views::{Fence, View};
