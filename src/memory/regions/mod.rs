//! Region separation: memory is a map from regions to their contents, and regions never overlap. This layer finds the
//! region of an access and keeps its size, lifetime and version. What happens to its bytes is left to the slices.

mod access;
mod blocks;
mod bounds;
mod clobbering;
mod comparisons;
mod domain;
mod fences;
mod join;
mod lifetimes;
mod reachability;
mod spans;
mod state;

pub(super) use self::blocks::Copied;
pub(super) use self::bounds::{Header, Written};
pub use self::clobbering::Leaves;
pub(super) use self::domain::{RegionCheckpoint, RegionDomain};
pub use self::fences::{Confines, Stripe};
pub use self::state::{Contents, Memory, Region, Span};
