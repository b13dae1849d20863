//! When the first translation of a program gives up precision for time. `budget::Stage` says what each stage does.

use super::Cost;

/// Inlining is taken to explode if it would make a program this many times as large.
pub const EXPLOSION: u64 = 500;

/// Where it would explode, calls are cached so many times earlier.
pub const HEAD_START: u64 = 16;

/// With handlers a program takes about so many passes, so the first one gets only its share before calls are cached.
pub const PASSES: u64 = 6;

/// How deep calls and loops may nest, in all. Each level takes some kilobytes of the stack.
pub const DEEPEST: usize = 25_000;

/// When each function is analysed on its own: the effort after which its loops are widened at once, and that after
/// which it is given up.
pub const SEPARATE_WIDENING: u64 = Cost::millis(100).effort();
pub const SEPARATE_END: u64 = Cost::seconds(30).effort();

/// The effort at which each stage begins.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub short_searches: u64,
    pub cached_calls: u64,
    pub early_widening: u64,
    pub separate: u64,
    pub stopped: u64,
    /// Each instruction of the program puts off the stages from `cached_calls` on by so much.
    pub per_instruction: u64,
    /// A call that took less is inlined even while others are cached.
    pub cheap_call: u64,
    /// The effort between two looks at all these, and at the user's limits.
    pub interval: u64,
}

impl Schedule {
    pub const STANDARD: Schedule = Schedule {
        short_searches: u64::MAX,
        cached_calls: Cost::seconds(10).effort(),
        early_widening: Cost::seconds(18).effort(),
        separate: Cost::seconds(25).effort(),
        stopped: u64::MAX,
        per_instruction: Cost::micros(80).effort(),
        cheap_call: Cost::micros(400).effort(),
        interval: Cost::micros(400).effort(),
    };
    pub const QUICK: Schedule = Schedule { short_searches: Cost::millis(10).effort(), ..Schedule::STANDARD };
    pub const THOROUGH: Schedule = Schedule {
        cached_calls: Cost::seconds(100).effort(),
        early_widening: Cost::seconds(180).effort(),
        separate: Cost::seconds(250).effort(),
        per_instruction: Cost::micros(800).effort(),
        ..Schedule::STANDARD
    };

    /// Gives up no precision, and stops at an effort.
    pub fn exact_until(stopped: u64) -> Schedule {
        Schedule { cached_calls: u64::MAX, early_widening: u64::MAX, separate: u64::MAX, stopped, ..Schedule::STANDARD }
    }

    /// Whether it may give up precision before an effort is spent.
    pub fn departs_by(self, effort: u64) -> bool {
        effort >= self.short_searches.min(self.cached_calls / HEAD_START)
    }
}
