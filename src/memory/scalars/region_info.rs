//! The names of regions, and what is known of each on every path.

use crate::laf::Term;
use crate::tuning::memory::ARRAY_MEMBERS;

/// Names one object, or with [`RegionInfo::is_summary`] any number of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RegionId(pub(in crate::memory) u32);

impl RegionId {
    pub const NUMBER: RegionId = RegionId(0);
    pub const NULL: RegionId = RegionId(1);
    pub(in crate::memory) const VACANT: RegionId = RegionId(2);
    /// Stands for the objects that died in earlier rounds of a loop.
    pub const DEAD: RegionId = RegionId(3);

    pub const fn term(self) -> Term {
        Term::base(self.0)
    }

    pub fn of_constant(base: Term) -> Option<RegionId> {
        base.as_base().map(RegionId)
    }

    /// Whether it is the base of numbers rather than of an object.
    pub fn is_absolute(self) -> bool {
        self <= RegionId::VACANT
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Static,
    ReadOnly,
    Stack,
    Heap,
    /// A function or its labels: an address with no bytes behind it.
    Code,
}

/// The offsets past 0 at which arrays start within an object, ascending, and then zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct ArrayStarts(pub [u32; ARRAY_MEMBERS]);

#[derive(Clone, Copy, Debug)]
pub struct RegionInfo {
    pub storage: Storage,
    pub align: u64,
    /// Its slices cover this many bytes.
    pub capacity: u64,
    /// Whether it stands for several objects. Its terms then only bound theirs, and every update is weak.
    pub is_summary: bool,
    /// Whether it may share its address with another region, as equal string literals do.
    pub may_merge: bool,
    /// What the caller knows it by. Blocks of one origin share a summary.
    pub origin: u32,
    /// Where the linker put it, if that is known. It may then overlap any other region.
    pub address: Option<u64>,
    /// The least and the greatest address that it may have, if less is known.
    pub within: Option<(u64, u64)>,
    /// A modulus, and the remainder that its address is supposed to leave.
    pub residue: Option<(u64, u64)>,
    pub array_starts: ArrayStarts,
    /// Whether its life has ended on some path.
    pub is_mortal: bool,
    /// Whether each interrupt handler has its own, which starts with the contents that the image gives it.
    pub is_per_thread: bool,
}

impl RegionInfo {
    pub fn new(storage: Storage, align: u64, capacity: u64) -> RegionInfo {
        RegionInfo {
            storage,
            align,
            capacity,
            is_summary: false,
            may_merge: false,
            origin: 0,
            address: None,
            within: None,
            residue: None,
            array_starts: ArrayStarts::default(),
            is_mortal: false,
            is_per_thread: false,
        }
    }

    pub(super) fn reserved() -> Vec<RegionInfo> {
        let absolute = RegionInfo::new(Storage::Code, 1 << 63, 0);
        vec![absolute, absolute, absolute, RegionInfo { is_summary: true, ..RegionInfo::new(Storage::Stack, 1, 0) }]
    }
}
