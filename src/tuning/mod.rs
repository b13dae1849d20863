//! Every number that trades time for precision, with a file for each stage. Any of them can change without making the
//! analysis unsound. Facts, such as the sizes of an ABI and the stated limits on input, stay with their code.
//!
//! No budget reads a clock, so that results repeat. Each stage counts its own steps instead. A budget is written as a
//! [`Cost`] in nominal time and converted to the counter that enforces it: `Cost::millis(120).solver_units()`. Limits on
//! shape, such as how deep a search goes or how many terms it visits, are plain counts.

pub mod calls;
pub mod cursors;
pub mod explanations;
pub mod library;
pub mod memory;
pub mod proofs;
pub mod propagation;
pub mod relations;
pub mod retranslations;
pub mod rewriting;
pub mod solver;
pub mod stages;
pub mod unrolling;
pub mod values;
pub mod widening;
pub mod witnesses;

// The nominal nanoseconds of one step of each counter. They are round numbers of the right order, not measurements.
const EFFORT: u64 = 20;
const WORK: u64 = 100;
const ROW_OPERATION: u64 = 100;
const SOLVER_UNIT: u64 = 400;

/// So much work counts as one of Z3's units, where one budget pays for both.
pub const WORK_PER_UNIT: u64 = SOLVER_UNIT / WORK;

/// An amount of nominal time: the same number of steps on every machine. Conversions round down.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    nanos: u64,
}

impl Cost {
    pub const fn nanos(nanos: u64) -> Cost {
        Cost { nanos }
    }

    pub const fn micros(micros: u64) -> Cost {
        Cost::nanos(1000 * micros)
    }

    pub const fn millis(millis: u64) -> Cost {
        Cost::micros(1000 * millis)
    }

    pub const fn seconds(seconds: u64) -> Cost {
        Cost::millis(1000 * seconds)
    }

    /// In a translation's whole count: operations on abstract values, and its instructions and terms by weight.
    pub const fn effort(self) -> u64 {
        self.nanos / EFFORT
    }

    /// In instructions translated or interpreted, with terms by weight. It leaves out what the domains do.
    pub const fn work(self) -> u64 {
        self.nanos / WORK
    }

    /// In the relational domains' operations on rows of constraints.
    pub const fn row_operations(self) -> u64 {
        self.nanos / ROW_OPERATION
    }

    /// In Z3's resource units.
    pub const fn solver_units(self) -> u64 {
        self.nanos / SOLVER_UNIT
    }
}
