//! Slice separation: the contents of one region are a sequence of slices, and accesses at known offsets cut them.
//!
//! Invariant: slices cover the region with no gap. A slice is one *cell*, whose scalar is the very value of its bytes,
//! or a *run* of two or more whole repeats of a pattern of cells. The scalars of a run are *representatives*: under any
//! condition, each element lies within their abstract values. Nothing may be assumed of a representative, so what is
//! read from a run is a fresh instance of it.
//!
//! ```text
//! char a[100] = {0};     0..100 run of 0
//! a[10] = x;             0..10 run of 0 | 10 cell x | 11..100 run of 0
//! a[i] = 7;              0..10 run of 0 | 10 cell x | 11..20 run of 0 | 20..100 run of r
//! ```
//!
//! There `i` is in 20..100, and `r` represents 0 and 7. Now `a[10]` is the term `x` itself. `a[30]` is a fresh term
//! with the values of `r`, so a test on it says nothing of `a[31]`.
//!
//! Source: "Region and cell separation" in the paper, whose slices are all cells. Runs are the summary cells of Gopan
//! and others, "Numeric domains with summarized dimensions".

mod abstraction;
mod caches;
mod contents;
mod domain;
mod exact;
mod indexed;
mod places;
mod search;
mod shape;
mod summary;
mod tables;

pub use self::abstraction::AbstractSlices;
pub use self::contents::Slices;
pub(super) use self::contents::{Cell, Slice};
pub(super) use self::domain::{SliceCheckpoint, SliceDomain};
pub use self::places::Places;
pub(super) use self::shape::{Grid, Piece};
