//! How closely a cursor is tied to its count and its state.

/// A state variable has at most so many values. One with more is a counter or data.
pub const STATES: usize = 16;

/// A partition has at most so many cases. Each is an arm of a join wherever it is used.
pub const CASES: usize = 40;

/// How often a case grows by plain joins before it is widened. Each time costs a round of a loop or a pass over the handlers.
pub const JOINS: u8 = 1;

/// How many joins are taken apart to find the cases of a cursor. Each costs two assumptions.
pub const SPLITS: u32 = 400;

/// How many operations may lie between a field and the join that it comes from: a step and its conversions.
pub const DEPTH: u8 = 6;

/// The fields of one cursor lie within so many bytes of each other. Further ones belong to another part of the object.
pub const SPREAD: u64 = 128;

/// How many of the latest tests are made again in each case. The one that stops a cursor comes just before its join.
pub const EXCLUSIONS: usize = 6;
