//! Memory, as a stack of translator domains over any [`Domain`](crate::domains::Domain). They turn loads and stores
//! into scalar terms, so that no term below mentions memory.
//!
//! | Folder | Type | It adds |
//! |---|---|---|
//! | `fixpoints` | [`MemoryDomain`] | The tuples of loops, and abstract states for the call cache |
//! | `regions` | `RegionDomain` | The map from regions to their contents |
//! | `slices` | `SliceDomain` | The contents of one region |
//! | `scalars` | `ScalarDomain` | Numbers and pointers |
//!
//! Each owns the one below and derefs to it, so none can call upward. The program writes through [`Writes`]. `cursors`
//! has an abstract value for fields that depend on each other, which loops and handlers keep.
//!
//! Nothing here checks an access. Callers first assume that it lies within a live region.

mod cursors;
mod fixpoints;
mod regions;
mod scalars;
mod slices;
#[cfg(test)]
mod tests;
mod trie;
mod writes;

pub use self::cursors::{Cursor, Field, Partition, Reading};
pub use self::fixpoints::{AbstractState, Actuals, Limits, LoopTuple, MemoryCheckpoint, MemoryDomain, OpenRound};
pub use self::regions::{Confines, Contents, Leaves, Memory, Region, Span, Stripe};
pub use self::scalars::{AbstractScalar, ArrayStarts, Fence, Provenance, RegionId, RegionInfo, Scalar, Storage, View};
pub use self::slices::{AbstractSlices, Places, Slices};
pub use self::writes::Writes;
