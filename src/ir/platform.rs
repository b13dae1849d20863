//! The machine around the program: its memory map, its devices and the code that it starts.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use super::{ConstantId, FunctionId, Global, GlobalId, Handler, Interrupts, Program, Target};

#[derive(Debug, Default)]
pub struct Platform {
    /// Whether the program runs with no operating system, so that a fixed address is likely to be meant.
    pub is_bare_metal: bool,
    /// The addresses of device registers, ascending and apart.
    pub devices: Vec<RangeInclusive<u64>>,
    /// Those among them that may not be written.
    pub read_only: Vec<RangeInclusive<u64>>,
    /// Flash and the chip's ROM: they can be read, and give any value. Ascending and apart.
    pub rom: Vec<RangeInclusive<u64>>,
    /// The registers that read back what was written.
    pub kept: Vec<Kept>,
    pub bit_bands: Vec<BitBand>,
    /// The globals with a [`Placement`] that a plain address leads to, ascending and apart.
    pub areas: Vec<GlobalId>,
    /// Where the main stack may lie.
    pub stack: Option<RangeInclusive<u64>>,
    /// The memory that holds each variable of the image.
    pub homes: BTreeMap<GlobalId, RangeInclusive<u64>>,
    /// Whether some objects are in address spaces of their own; see [`Global::space`].
    pub has_spaces: bool,
    /// Whether the program's own start-up code has a call of the constructors.
    pub calls_constructors: bool,
    /// The variables that hold nothing until start-up code writes them. `None` unless that code is C and the image is known.
    pub blank_at_reset: Option<Vec<GlobalId>>,
    pub interrupts: Interrupts,
    /// What the processor runs first, where that is C.
    pub reset: Option<FunctionId>,
    /// What start-up code in assembly calls before `main`.
    pub before_main: Option<FunctionId>,
    pub handlers: Vec<Handler>,
    pub kernel: super::Kernel,
    pub frames: Option<super::Frames>,
    /// The globals that only this program's code and its handlers change, even if they are volatile.
    pub accounted_for: BTreeSet<GlobalId>,

    /// The functions that may start in a way that is not followed.
    pub unfollowed: BTreeMap<FunctionId, Unfollowed>,
    /// Entries of the image's vector table that are not C, and so have no function here.
    pub foreign_vectors: Vec<String>,
    /// Whether some assembly may start code that it finds in memory, as a kernel's task switch does.
    pub switches_context: bool,
    /// The kind, subject and message of each.
    pub assumptions: Vec<(&'static str, String, String)>,
    pub stated: super::stated::Stated,
    /// The functions that have a symbol in the linked image.
    pub in_image: Vec<FunctionId>,
}

/// Device registers whose contents are those of a global, though a write also goes to the device.
#[derive(Clone, Debug)]
pub struct Kept {
    pub addresses: Range<u64>,
    pub global: GlobalId,
    /// In each word, the bits that read as any value, and those that a chip may lack and so may read as zero.
    pub unknown: u32,
    pub optional: u32,
    /// A write counts only if its upper half is this.
    pub key: Option<u16>,
}

/// Each word of `aliases` stands for one bit, from the byte at `first` on.
#[derive(Clone, Debug)]
pub struct BitBand {
    pub aliases: RangeInclusive<u64>,
    pub first: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Space {
    #[default]
    Data,
    Program,
    Eeprom,
}

impl Global {
    /// Stands for the section of a constant that the image does not have in RAM.
    pub const IN_ANY_SPACE: &str = "flash";
    /// One that stands for a part of the machine. Its contents are unknown.
    pub fn made(name: String, size: u64, align: u64) -> Global {
        let (read_only, exported, may_be_null, mergeable, initializer, section, placement) = Default::default();
        Global {
            name,
            symbol: None,
            size: Some(size),
            align,
            read_only,
            exported,
            may_be_null,
            mergeable,
            is_thread_local: false,
            initializer,
            section,
            placement,
        }
    }
    /// Its address space, on a processor that has several. `None` if the source does not tell.
    pub fn space(&self) -> Option<Space> {
        match self.section.as_deref() {
            Some(section) if section.starts_with(".progmem") => Some(Space::Program),
            Some(section) if section.starts_with(".eeprom") => Some(Space::Eeprom),
            Some(Global::IN_ANY_SPACE) => None,
            _ => self.initializer.is_some().then_some(Space::Data),
        }
    }
}

impl Program {
    /// The area that holds an address, and that area's addresses.
    pub fn area_at(&self, address: u64) -> Option<(GlobalId, Range<u64>)> {
        let areas = &self.platform.areas;
        let &area = areas[..areas.partition_point(|&area| self.addresses_of(area).start <= address)].last()?;
        Some((area, self.addresses_of(area))).filter(|(_, addresses)| addresses.contains(&address))
    }

    fn addresses_of(&self, area: GlobalId) -> Range<u64> {
        let start = self[area].placement.as_ref().map_or(0, |placement| placement.address);
        start..start + self[area].size.unwrap_or(0)
    }

    /// The variables that have bytes in a part of an area, each with all its offsets there.
    pub fn residents(&self, placement: &Placement, part: Range<u64>) -> Vec<(GlobalId, Range<u64>)> {
        let whole = |&(start, global): &(u64, GlobalId)| (global, start..start + self[global].size.unwrap_or(0));
        let first = placement.residents.partition_point(|resident| whole(resident).1.end <= part.start);
        placement.residents[first..].iter().map(whole).take_while(|(_, own)| own.start < part.end).collect()
    }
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
    /// The kernel calls it, and the model that stands in for the kernel does not.
    CalledByKernel,
}

/// Where the linker put a stretch of memory, and what it put there.
#[derive(Clone, Debug)]
pub struct Placement {
    pub address: u64,
    pub holds: Holds,
    /// The variables that are known to lie in it, by their offsets, ascending and apart.
    pub residents: Vec<(u64, GlobalId)>,
    /// The words of a table that the linker has made.
    pub contents: Vec<(u64, ConstantId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// It is another name for their bytes, as `.data` and `.bss` are. Some of them may not be among its residents.
    Variables,
    /// It is another name for the bytes of its residents alone.
    Residents,
    /// What start-up code copies into a section: the initial values of its residents.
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

    /// The most bytes that one instruction surely moves.
    pub fn word_size(&self) -> u64 {
        if self.triple.starts_with("avr") { 1 } else { (self.pointer_width / 8).into() }
    }
}
