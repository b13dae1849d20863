//! Rewriting, which runs for each new term and so must take constant time.

/// How many operations are opened when one side of a sum is read. Without a limit, a long sum takes quadratic time.
pub const SUM_OPERATIONS: u8 = 6;
/// A mask with more runs of equal bits than this stays a mask, since each run would become a term.
pub const MASK_RUNS: u32 = 5;
