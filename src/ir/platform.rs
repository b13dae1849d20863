//! The machine around the program: its devices, its interrupts, and the instructions that mask them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::{Assembly, FunctionId, GlobalId, Operand, Target};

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
    /// Whether the handlers are those of a vector table, which another table would then replace.
    pub relies_on_table: bool,
    /// The kind, subject and message of each.
    pub assumptions: Vec<(&'static str, String, String)>,
}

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

/// What an instruction does with PRIMASK, whose low bit masks interrupts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Masking {
    Set(bool),
    /// Into the result of this number.
    Read(usize),
    Write(Operand),
    /// It may clear the bit.
    Unknown,
}

impl Target {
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

impl Assembly {
    /// For each Arm instruction in turn: what it does to the mask, and whether it is known to do nothing else but set
    /// registers.
    fn instructions(&self) -> impl Iterator<Item = (Option<Masking>, bool)> {
        let lines = self.template.lines().map(|line| line.split('@').next().unwrap_or(line));
        let texts = lines.flat_map(|line| line.split(';')).map(str::to_ascii_lowercase);
        texts.map(|text| self.instruction(&text))
    }

    fn instruction(&self, text: &str) -> (Option<Masking>, bool) {
        let words: Vec<&str> = text.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect();
        let operand = |word: &str| word.strip_prefix('$')?.trim_matches(['{', '}']).parse::<usize>().ok();
        // Operands are numbered with those in memory among them.
        let numbered = |word: &str| operand(word).filter(|_| self.written.is_empty());
        let is_status = |word: &str| word.contains("primask") || word.contains("cpsr");
        match words[..] {
            ["cpsid", flags] => (flags.contains('i').then_some(Masking::Set(true)), true),
            ["cpsie", flags] => (flags.contains('i').then_some(Masking::Set(false)), true),
            ["mrs", to, "primask"] => (numbered(to).filter(|&to| to < self.results.len()).map(Masking::Read), true),
            ["msr", "primask", from] => {
                let input = numbered(from).and_then(|number| self.inputs.get(number.checked_sub(self.results.len())?));
                (Some(input.map_or(Masking::Unknown, |&input| Masking::Write(input))), true)
            }
            ["mrs", ..] | ["msr", "basepri" | "basepri_max" | "faultmask", _] => (None, true),
            [] | ["nop" | "wfi" | "wfe" | "sev" | "yield" | "clrex" | "dmb" | "dsb" | "isb" | "bkpt", ..] => {
                (None, true)
            }
            ["rev" | "rev16" | "revsh" | "rbit" | "clz" | "ssat" | "usat" | "vmrs", ..] => (None, true),
            _ => (words.iter().any(|word| is_status(word) || word.contains("cps")).then_some(Masking::Unknown), false),
        }
    }

    /// Whether it is known to touch no memory, whatever it says it clobbers.
    pub fn is_understood(&self, target: &Target) -> bool {
        let is_arm = target.triple.starts_with("arm") || target.triple.starts_with("thumb");
        // A breakpoint with arguments is a call to the debugger.
        let is_call = self.template.to_ascii_lowercase().contains("bkpt") && !self.inputs.is_empty();
        self.template.trim().is_empty() || (is_arm && !is_call && self.instructions().all(|(_, known)| known))
    }

    /// In order. Among instructions that are not understood, one that masks may be skipped and any register changed.
    pub fn maskings(&self, target: &Target) -> Vec<Masking> {
        let mut maskings = self.instructions().filter_map(|(masking, _)| masking);
        match self.is_understood(target) {
            true => maskings.collect(),
            false => maskings
                .any(|masking| !matches!(masking, Masking::Read(_)))
                .then_some(Masking::Unknown)
                .into_iter()
                .collect(),
        }
    }
}
