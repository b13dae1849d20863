//! The machine around the program: its devices and its interrupts.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::{FunctionId, GlobalId, Target};

#[derive(Debug, Default)]
pub struct Platform {
    /// The addresses of device registers, ascending and apart.
    pub devices: Vec<RangeInclusive<u64>>,
    /// Those among them that may not be written.
    pub read_only: Vec<RangeInclusive<u64>>,
    /// What the processor runs first, where that is C.
    pub reset: Option<FunctionId>,
    /// What start-up code in assembly calls before `main`.
    pub before_main: Option<FunctionId>,
    pub handlers: Vec<Handler>,
    /// The globals that only this program's code and its handlers change, even if they are volatile.
    pub accounted_for: BTreeSet<GlobalId>,
    /// The vector tables whose handlers are analysed. `None` if it does not matter which one the processor uses.
    pub tables: Option<VectorTables>,
    /// The functions that may start in a way that is not followed.
    pub unfollowed: BTreeMap<FunctionId, Unfollowed>,
    /// Entries of the image's vector table that are not C, and so have no function here.
    pub foreign_vectors: Vec<String>,
    /// Whether some assembly may start code that it finds in memory, as a kernel's task switch does.
    pub switches_context: bool,
    /// The kind, subject and message of each.
    pub assumptions: Vec<(&'static str, String, String)>,
}

/// The ways in which the program can name the table that was analysed.
#[derive(Debug, Default)]
pub struct VectorTables {
    pub globals: Vec<GlobalId>,
    pub address: Option<u64>,
}

/// How a function may come to run without the analysis following it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfollowed {
    /// It is in the vector table, and has no C body.
    Vector,
    /// It is put in a vector table, or is in one that is not read.
    InTable,
    NamedByAssembly,
    GivenToAssembly,
    GivenToDevice,
    /// Its address is stored where a task switch may find it.
    Stored,
    /// Unknown code is given it, and it never returns.
    Task,
    /// Its section makes it a part of the start-up code.
    InStartUp,
}

/// A function that serves several interrupts is two handlers, since it may interrupt itself.
#[derive(Clone, Copy, Debug)]
pub struct Handler {
    pub function: FunctionId,
    pub maskable: bool,
    /// Without one it may run from the start.
    pub gate: Option<Gate>,
}

/// An interrupt is off until a one is written to a bit of a register.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub opened_at: u64,
    pub closed_at: Option<u64>,
    pub bit: u8,
    /// A register and a bit that start the handler even while it is off.
    pub forced_at: Option<(u64, u8)>,
}

/// Where the linker put a stretch of memory.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub address: u64,
    pub holds: Holds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// It is another name for their bytes, as `.data` and `.bss` are.
    Variables,
    /// What start-up code copies into a section.
    InitialValues,
    Other,
}

impl Target {
    pub fn is_arm(&self) -> bool {
        self.triple.starts_with("arm") || self.is_thumb()
    }

    /// Whether the address of a function has its low bit set.
    pub fn is_thumb(&self) -> bool {
        self.triple.starts_with("thumb")
    }

    pub fn is_cortex_m(&self) -> bool {
        let architecture = self.triple.split('-').next().unwrap_or_default();
        let version = ["thumbebv", "thumbv", "armebv", "armv"].iter().find_map(|arm| architecture.strip_prefix(arm));
        version.is_some_and(|version| version.split(".base").chain(version.split(".main")).any(|v| v.ends_with('m')))
    }

    /// The most bytes that one instruction surely moves.
    pub fn word_size(&self) -> u64 {
        if self.triple.starts_with("avr") { 1 } else { (self.pointer_width / 8).into() }
    }
}
