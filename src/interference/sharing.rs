//! What is kept of the handlers, and the log of the pass under way.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tasks::{COUNTERS, Locks, Tasks};
use crate::ir::{Blocker, Control};
use crate::memory::{AbstractScalar, AbstractSlices, Cursor, Field, Partition, Reading, RegionId};

/// A cell of the region that says which handlers may run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Switch {
    /// A word.
    Control(Control),
    /// A byte that is zero while this handler's interrupt is disabled.
    Gate(usize),
    /// A byte that is zero until what must come before this handler has happened.
    Release(usize),
    /// A byte that counts how often a lock is held, or critical sections are nested. Only programs with tasks have these.
    Held(usize),
}

impl Switch {
    pub(super) fn offset(self) -> u64 {
        let counters = 4 * Control::ALL.len() as u64;
        let handlers = counters + COUNTERS as u64;
        match self {
            Switch::Control(control) => 4 * control as u64,
            Switch::Held(counter) => counters + counter as u64,
            Switch::Gate(handler) => handlers + 2 * handler as u64,
            Switch::Release(handler) => handlers + 2 * handler as u64 + 1,
        }
    }
}

/// The priorities that a handler may have while it is enabled. The larger, the less urgent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Priorities {
    pub least: i32,
    pub most: i32,
    /// How many low bits surely do not count for preemption.
    pub ignored_bits: u8,
    /// Whether they are on the user's scale, and not on that of the registers.
    pub are_stated: bool,
}

impl Priorities {
    /// The true ones may lack low bits. Dropping those never makes a less urgent handler the more urgent.
    pub(super) fn may_preempt(self, other: Priorities) -> bool {
        let group =
            |priority: i32| if priority < 0 { priority } else { priority >> self.ignored_bits.max(other.ignored_bits) };
        self.are_stated != other.are_stated || group(self.least) < group(other.most)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Role {
    Sees,
    Leaves,
    /// What others write under these locks while a task is live.
    Meets(Locks),
    /// What a channel holds. It belongs to no thread.
    Carries,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    pub handler: usize,
    pub role: Role,
    pub region: RegionId,
    pub contents: Rc<AbstractSlices>,
    pub size: AbstractScalar,
    /// For a write that a handler may interrupt halfway: the bytes that are written at once.
    pub granule: Option<u64>,
}

/// When a partition covers a cursor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Moment {
    Start,
    /// The start of a run that writes the cursor.
    StartOfWriter,
    Return,
}

/// What a cursor may be for some handlers.
pub(super) struct Related {
    pub cursor: Cursor,
    pub uses: Vec<(usize, Moment)>,
    pub partition: Partition,
}

#[derive(Default)]
pub(super) struct SharedCursors {
    /// Those that this pass keeps.
    pub shared: Vec<Cursor>,
    pub known: BTreeMap<(Cursor, usize, Moment), Partition>,
    /// Each with a handler that has been seen to write it.
    pub written: BTreeSet<(Cursor, usize)>,
    /// As the running handler found them.
    pub at_start: BTreeMap<Cursor, Reading>,
    /// The positions of those that cannot be kept, and whether none can.
    pub dropped: BTreeSet<Field>,
    pub is_closed: bool,
    /// Whether one was dropped in this pass.
    pub has_lost: bool,
}

pub(super) enum Logged {
    Shown(Entry),
    Related(Related),
    /// A switch was set. These handlers could start before or after that.
    Switched(Vec<usize>),
    Replayed(Rc<Exchanges>),
}

/// The part of the log that one call made.
#[derive(Default)]
pub struct Exchanges {
    pub(super) shown: Vec<Entry>,
    pub(super) inner: Vec<Rc<Exchanges>>,
    /// The handlers that could start where it set a switch. `None` if it set none.
    pub(super) started: Option<BTreeSet<usize>>,
    /// In a handler: what it adds to each shadow.
    pub(super) written: Vec<(RegionId, AbstractSlices)>,
    /// The locals and blocks that it speaks of.
    pub(super) named: BTreeSet<RegionId>,
}

impl Exchanges {
    pub fn is_empty(&self) -> bool {
        self.shown.is_empty() && self.inner.is_empty() && self.written.is_empty() && self.started.is_none()
    }
}

#[derive(Clone)]
pub(super) struct Known {
    pub contents: Rc<AbstractSlices>,
    pub size: AbstractScalar,
    pub growths: u32,
}

#[derive(Default)]
pub(super) struct Thread {
    pub blockers: Vec<Blocker>,
    /// `None` until it is first enabled.
    pub priorities: Option<Priorities>,
    /// Whether it may return with another threshold than it found.
    pub changes_threshold: bool,
    pub is_task: bool,
    /// A task's priority, if it has just one. The larger, the more urgent.
    pub urgency: Option<i64>,
    /// Whether it is a handler that the kernel's critical sections keep out.
    pub calls_kernel: bool,
    pub touched: BTreeSet<RegionId>,
    pub known: BTreeMap<(Role, RegionId), Known>,
}

impl Thread {
    /// `level` is `None` where nothing is kept out.
    pub fn may_preempt(&self, level: Option<Priorities>) -> bool {
        self.priorities.zip(level).is_none_or(|(own, level)| own.may_preempt(level))
    }
}

pub(super) struct Sharing {
    pub masks: RegionId,
    pub word: u64,
    /// The bytes that the access under way moves at once.
    pub granule: u64,
    pub hides_writes: bool,
    /// Whether the access under way is one store, before which the cursors there were taken in.
    pub is_atomic_store: bool,
    pub has_new_touch: bool,
    pub cursors: SharedCursors,
    /// The tasks are among them.
    pub handlers: Vec<Thread>,
    pub tasks: Option<Tasks>,
    /// The handler that is being translated.
    pub running: Option<usize>,
    /// The objects that handlers allocate.
    pub owners: FxHashMap<RegionId, usize>,
    pub shadows: BTreeMap<RegionId, RegionId>,
    /// The regions that are written while a handler that touches them can start. Only these can be left half written.
    pub contested: BTreeSet<RegionId>,
    pub log: Vec<Logged>,
    /// How often the log has been settled.
    pub epoch: usize,
}

impl Sharing {
    /// The pattern names every field, so a new one does not compile until its part in a roll-back is decided here.
    pub fn checkpoint(&self) -> usize {
        #[rustfmt::skip]
        let Sharing {
            log, masks: _, word: _, granule: _, hides_writes: _, handlers: _, running: _, owners: _, shadows: _,
            contested: _, epoch: _, is_atomic_store: _, has_new_touch: _, tasks: _,
            // Its only terms are made when a run of a handler starts, and are used within that run.
            cursors: _,
        } = self;
        log.len()
    }

    /// What is known of the handlers stays: it holds no terms, and the next pass starts from it.
    pub fn roll_back(&mut self, to: usize) {
        self.log.truncate(to);
    }
}
