//! One query: what goes into it, and what it is charged beyond what Z3 counts.

use super::Cost;

/// What a step of the search for invariants costs besides what Z3 counts.
pub const INDUCTION_STEP: u32 = Cost::micros(800).solver_units() as u32;
/// What each gate costs. Z3 does not count the time and memory that it takes to build a circuit.
pub const CIRCUIT_GATE: u64 = Cost::micros(8).solver_units();
/// What it costs to slice, for each term or conjunct.
pub const SLICED_ITEM: u64 = Cost::nanos(1_600).solver_units();
/// How many queries are asked at once. It does not follow the number of cores, or the verdicts would.
pub const QUERY_BATCH: usize = 4;
/// The search for related conjuncts looks at this many items for each that the slice may have, as most are unrelated.
pub const SEARCHED_PER_ITEM: usize = 8;
/// A script of `--emit` has at most this many terms and conjuncts, the nearest to its check. Each check gets a script.
pub const EMITTED_SLICE: usize = 20_000;
/// A larger set of bases is not stated, since each member is one more disjunct.
pub const LISTED_BASES: usize = 32;
/// How many variables the linear invariant of one loop may have. Each adds bounds that take queries to refute.
pub const TEMPLATE_VARIABLES: usize = 14;
/// With at most this many, the sum and the difference of each two are bounded too. The pairs are quadratic.
pub const PAIRED_VARIABLES: usize = 8;
/// How many cases an invariant may have. Each has its own equalities and bounds.
pub const TEMPLATE_CASES: usize = 24;
/// How many definitions deep a term is read as linear. Terms share operands, so a full reading can be exponential.
pub const TEMPLATE_DEPTH: u8 = 8;
/// Every case bounds every form only while that makes at most this many bounds. Each query holds them all.
pub const TEMPLATE_BOUNDS: usize = 400;
/// What any query costs besides the search: Z3 does not count setting itself up.
pub const QUERY_OVERHEAD: u64 = Cost::millis(12).solver_units();
/// What each byte of a script costs to send and to parse.
pub const SCRIPT_BYTE: u64 = Cost::nanos(800).solver_units();
