//! The stages that ask the solver for proofs and for failing inputs.
//!
//! They run in levels, so that cheap answers come first. A limit of a query or an unrolling is that of level 0, and each
//! level has four times that of the last.

use super::Cost;

/// For all levels and stages of `--effort standard`, concrete runs included. It must suit a run on every commit.
pub const STANDARD_BUDGET: u64 = Cost::millis(3_200).solver_units();
/// The same for `--effort thorough`, which may take minutes.
pub const THOROUGH_BUDGET: u64 = Cost::seconds(160).solver_units();
/// How many levels each runs. The queries of one more would hardly fit its budget.
pub const STANDARD_LEVELS: u32 = 3;
pub const THOROUGH_LEVELS: u32 = 5;
/// An SV-COMP task has no budget but its timeout.
pub const SVCOMP_LEVELS: u32 = 7;
/// One stage may take this part of what is left, so that none leaves the others with nothing.
pub const STAGE_SHARES: u64 = 3;
/// On a large program, a stage that has settled no check for this long is unlikely to, and is given up.
pub const STANDARD_PATIENCE: u64 = Cost::millis(200).solver_units();
/// If the first translation took longer than this, most slices are too large for the solver.
pub const LARGE_PROGRAM: u64 = Cost::millis(100).work();
/// The terms and conjuncts of a slice. What proves a check mostly lies near it.
pub const PROOF_SLICE: usize = 1000;
/// For a first-order query. Most are answered at once or not at all.
pub const FIRST_ORDER_LIMIT: u64 = Cost::millis(120).solver_units();
/// For a search for linear invariants, which takes dozens of small queries.
pub const INDUCTION_LIMIT: u64 = Cost::millis(600).solver_units();
/// For a Horn query. Spacer often diverges, and then spends all of this.
pub const HORN_LIMIT: u64 = Cost::millis(120).solver_units();
/// The rounds of each loop in a bounded unrolling. Nested loops multiply them.
pub const UNROLLED_ROUNDS: u32 = 2;
/// For translating a bounded unrolling, which would otherwise grow past what the solver can take.
pub const UNROLLING_WORK: u64 = Cost::millis(50).work();
/// Its slices are larger than those of proofs, since a failing input must satisfy the whole path.
pub const UNROLLING_SLICE: usize = 10_000;
/// For a query on such a slice.
pub const UNROLLING_LIMIT: u64 = Cost::millis(200).solver_units();
/// Refinement asks about every condition, so it is only for programs with so few.
pub const REFINED_CONDITIONS: usize = 150;
/// For one query of refinement. It is small because there are many.
pub const REFINEMENT_LIMIT: u32 = Cost::millis(80).solver_units() as u32;
/// The terms and conjuncts of its slice, small for the same reason.
pub const REFINEMENT_SLICE: usize = 300;
/// For all of refinement, however large the whole budget is. It has only one level, and the later ones need the rest.
pub const REFINEMENT_TOTAL: u64 = Cost::seconds(8).solver_units();
