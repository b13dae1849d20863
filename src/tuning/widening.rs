//! Fixpoints of loops. Each further step of a member costs one more round of the whole body.

use super::Cost;

/// How a member grows.
pub struct Schedule {
    /// How often by plain joins, if it is computed from itself and if it is not. The latter mostly follows others, and
    /// settles when they do.
    pub joins: (u8, u8),
    /// How often it then moves to the nearest threshold, before it tries only the outermost ones.
    pub thresholds: u8,
    /// Whether past those it takes any value at once.
    pub gives_up: bool,
}

/// The usual schedule.
pub const PATIENT: Schedule = Schedule { joins: (1, 4), thresholds: 4, gives_up: false };
/// For a costly loop once searches are short.
pub const BRISK: Schedule = Schedule { joins: (1, 2), thresholds: 1, gives_up: true };
/// For when time matters more than bounds.
pub const ABRUPT: Schedule = Schedule { joins: (1, 1), thresholds: 0, gives_up: true };

/// Once searches are short, a loop that has taken this long goes on by [`BRISK`]. Cheap loops lose nothing.
pub const COSTLY_LOOP: u64 = Cost::millis(2).effort();
/// From this round on, such a loop goes on by [`ABRUPT`]. Past it, both schedules also give up a member that has no
/// thresholds, as what still grows then seldom settles.
pub const LATE_ROUND: u32 = 3;
/// How often a member follows a bound that a cached call has widened, before it is widened itself.
pub const LEAPS: u8 = 6;
/// How often a stable invariant is narrowed. The first rounds gain nearly all that there is to gain.
pub const NARROWINGS: u8 = 2;
/// How many terms the search for the thresholds of one member may visit. A body holds all of its inlined calls.
pub const THRESHOLD_SEARCH: usize = 200;
