//! How far loops and recursions are unrolled before they become a `mu`.

use super::Cost;

/// The work that unrolling one loop may take: where it is done once, and inside a `mu`, which repeats it every round.
pub const BUDGET: u64 = Cost::millis(400).work();
pub const BUDGET_IN_MU: u64 = Cost::millis(4).work();

/// The operations on values that one unrolling may take once searches are short. Concrete code takes none.
pub const COARSE_OPERATIONS: u64 = Cost::micros(500).effort();

/// The budgets halve each time that the whole analysis has done this much more work.
pub const HALF_LIFE: u64 = Cost::millis(1600).work();

/// How many rounds a loop gets whose bound is not a constant, or whose length cannot be foreseen.
pub const UNCERTAIN_ROUNDS: u128 = 40;

/// Once calls are cached, a loop of so few rounds is unrolled whatever its budget. Such loops fill small arrays, as of three axes.
pub const FEW_ROUNDS: u128 = 4;

/// Under a variadic call, a loop of so many blocks whose test is decided is unrolled for so many rounds, whatever its budget.
pub const FORMAT_BLOCKS: u32 = 12;
pub const FORMAT_ROUNDS: u32 = 200;
/// How many calls may lie between that call and the loop.
pub const FORMAT_DEPTH: usize = 6;

/// A loop whose bound is not a constant is worth a retranslation up to this length.
pub const LONG: u128 = 8 * UNCERTAIN_ROUNDS;

/// A round of at most this much work is tried even then.
pub const CHEAP_ROUND: u64 = Cost::micros(200).work();

/// After this much work, a loop takes together the strings along which it has not yet walked.
pub const WALKS: u64 = Cost::millis(30).work();

/// A table of more rows than this is not walked row by row, as the work would not reach its end.
pub const WALKED_ROWS: u64 = 256;

/// How deep a function is inlined into itself: when the calls so far took no uncertain branch, and when they did.
pub const CERTAIN_DEPTH: usize = 1000;
pub const UNCERTAIN_DEPTH: usize = 12;

/// So many are run one by one, and the rest as a loop.
pub const UNROLLED_HANDLERS: u32 = 8;
