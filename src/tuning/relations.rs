//! The relational domains. Elimination is exponential in the worst case, so all that feeds it is bounded.

use super::Cost;

/// The budgets of one attempt at the open checks, in operations on rows.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub total: u64,
    /// For one attempt at a goal, so that a hopeless one leaves time for other arguments.
    pub goal: u64,
    /// For one fixpoint. It gets more than a goal, since later goals use it too.
    pub invariant: u64,
    /// How deep splits nest. Each level doubles the cases.
    pub splits: u32,
    /// How many states a pack has. An octagon's bounds are quadratic in them.
    pub states: usize,
}

impl Effort {
    pub const STANDARD: Effort = Effort {
        total: Cost::millis(600).row_operations(),
        goal: Cost::millis(10).row_operations(),
        invariant: Cost::millis(40).row_operations(),
        splits: 12,
        states: 5,
    };
    pub const THOROUGH: Effort = Effort {
        total: Cost::seconds(40).row_operations(),
        goal: Cost::millis(200).row_operations(),
        invariant: Cost::seconds(2).row_operations(),
        splits: 20,
        states: 8,
    };
}

/// One check may take this part of what is left, unless fewer checks remain, so that a hopeless one starves no other.
pub const CHECK_SHARES: usize = 4;
/// More rows than this are dropped. Eliminating one variable can square their number.
pub const ROWS: usize = 72;
/// How often a case takes in what has become relevant before it is split. Each wave is less relevant than the last.
pub const WAVES: u32 = 6;
/// A sum that may wrap in more ways than this is not split on, since each way is a case to prove.
pub const WRAP_CASES: i128 = 3;
/// How many connectives deep a test is read. They share operands, so a full reading can be exponential.
pub const CONNECTIVES: u8 = 8;
/// How many definitions deep a term is read as linear. What lies deeper becomes a variable with its range.
pub const TERM_DEPTH: u8 = 12;
/// In a case with so many variables, a new term is one more variable and its operands are not read.
pub const TERM_VARIABLES: usize = 48;
/// Up to this width the number of wraps is a variable, as in `x & 3`. Wider words would give huge coefficients.
pub const NARROW_WIDTH: u8 = 16;
/// How many definitions of a chain of additions are followed. Each is cheap, and an unrolled loop makes many.
pub const DRIFT_CHAIN: u32 = 600;
/// How deep a tree of joins is followed to see whether two terms move in step. It bounds the recursion.
pub const LINE_DEPTH: u32 = 400;
/// With how many other `nondet`s one is compared, or the pairs would be quadratic.
pub const LINE_PARTNERS: usize = 4;
/// How many conjuncts are looked at on the way to a goal. The path goes back to the start of the program.
pub const PATH_CONJUNCTS: usize = 160;
/// The same on the way to an arm of a join. It is less, since every split pays it.
pub const ARM_CONJUNCTS: usize = 32;
/// How many conjuncts are read for a goal that a path cannot be taken. The latest tests are the ones in question.
pub const LATEST_CONJUNCTS: usize = 3;
/// How many conjuncts may wait to become relevant. Each wave goes through them all.
pub const WAITING_CONJUNCTS: usize = 400;
/// How many joins a case keeps in view as candidates for a split, and how many decided ones a term is followed through.
pub const WATCHED_TERMS: usize = 48;
/// How many terms are visited for the leaves of one. With more, everything would seem relevant.
pub const SUPPORT_TERMS: usize = 32;
/// A case with so many variables reads no more conjuncts, which leaves room for the terms of its goal.
pub const CONJUNCT_VARIABLES: usize = 32;
/// How many terms of a body are searched for the members of a pack. A body holds all of its inlined calls.
pub const BODY_TERMS: usize = 160;
/// How many of its tests are, for the same reason.
pub const BODY_TESTS: usize = 120;
/// How many terms that the loop does not change join a pack, as bounds. Each is one more dimension.
pub const PACK_LIMITS: usize = 4;
/// How many states join a pack only because the path to the goal has tested them. Most such have no bearing.
pub const CONTEXT_STATES: usize = 2;
/// The most values of a state on which an invariant is partitioned. Each value gets an invariant of its own.
pub const PARTITIONS: i128 = 16;
/// How many passes a fixpoint may take before it is given up.
pub const FIXPOINT_PASSES: u32 = 16;
/// How many states one request for an invariant is for. The rest of the pack is left to those that they depend on.
pub const REQUEST_STATES: usize = 3;
/// How many invariants one case draws on. Each may cost a fixpoint.
pub const DRAWN_INVARIANTS: usize = 5;
/// How deep requests nest. The passes of nested fixpoints multiply.
pub const REQUEST_NESTING: usize = 4;
/// How many packs one loop may have, so that a main loop with many checks does not take the whole budget.
pub const LOOP_PACKS: usize = 24;
/// How often a bound of an octagon may grow before it is given up. Each growth costs a pass.
pub const BOUND_GROWTHS: u8 = 4;
/// The same for the slope of a gauge.
pub const SLOPE_GROWTHS: u8 = 3;
/// A relation with more slack than this says little that the ranges do not, and only adds rows.
pub const SLACK: i128 = 1 << 20;
/// A larger stride is not taken for the size of an element, and gets no scaled relation.
pub const LARGEST_ELEMENT: i128 = 1 << 12;
