//! Abstract values, and the memo of operations on them.

use super::Cost;

/// Up to this many combinations of arguments, running the operator on each is cheap and as precise as can be.
pub const ENUMERATION_LIMIT: u128 = 4;
/// A stride and scattered known bits can push a bound along in turns for very long. Stopping early is sound.
pub const REDUCTION_ROUNDS: usize = 12;
/// How many numbers of a range are tried in the search for one that fits the known bits. There may be 2^128.
pub const MEMBER_TRIES: usize = 64;
/// Widening keeps a stride up to this size when it shrinks. A larger one could halve once for every bit.
pub const SMALL_STRIDE: u128 = 24;
/// What widening keeps of a larger stride: enough to prove that an access is aligned.
pub const COMMON_ALIGNMENT: u128 = 8;
/// Longer bounds of an unbounded integer are given up, or repeated squaring would fill the memory.
pub const INTEGER_BITS: u64 = 4096;
/// A memo starts small, so that a small program touches little memory.
pub const FIRST_MEMO_SIZE: usize = 1 << 8;
/// A memo stops growing here, since a lost entry costs only one more operation.
pub const LARGEST_MEMO_SIZE: usize = 1 << 18;
/// What is charged for an operation that no memo has.
pub const MEMO_MISS: u64 = Cost::nanos(640).effort();
