//! Concrete runs in search of a failing input. A step of the interpreter counts as one unit of work.

use super::Cost;

/// For one run of level 0. Firmware never ends, so most runs take all of it.
pub const RUN_STEPS: u64 = Cost::millis(10).work();
/// For all the runs of level 0. Each level has four times that of the last.
pub const LEVEL_STEPS: u64 = Cost::millis(40).work();
/// What starting a run costs, besides the bytes of the globals. Runs that end at once must not be free.
pub const RUN_START: u64 = Cost::micros(30).work();
/// A check within so many steps of an input may depend on it, so extreme values are tried for that input.
pub const STEPS_NEAR_INPUT: u64 = 50;
/// How many steps past its check such a run goes on, since the new value may take a longer way there.
pub const OVERSHOOT: u64 = 100;
/// How often an input is drawn again to avoid a value that ended an earlier run. There may be no other value.
pub const DRAWS: u32 = 8;
/// A witness with so few inputs is easy to read, and is left as it is.
pub const SHORT_WITNESS: usize = 4;
/// For shortening one witness. That changes no verdict, so it gets little.
pub const SHORTENING_WORK: u64 = Cost::millis(100).work();
/// For shortening them all, so that many findings do not add up to a long wait.
pub const ALL_SHORTENING_WORK: u64 = Cost::millis(400).work();
