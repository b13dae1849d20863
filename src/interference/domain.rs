//! The domain that wraps memory, and what each handler touches.

use std::ops::{Deref, DerefMut};

use super::sharing::{Role, Sharing, Switch, Thread};
use crate::domains::{Domain, Evaluator};
use crate::ir::Blocker;
use crate::laf::{Condition, Term};
use crate::memory::{Memory, MemoryCheckpoint, MemoryDomain, Places, RegionId, RegionInfo, Scalar, Storage};

pub struct InterferenceDomain<D> {
    pub(super) memory: MemoryDomain<D>,
    /// If there are interrupt handlers.
    pub(super) sharing: Option<Box<Sharing>>,
}

pub struct Checkpoint<D: Domain> {
    memory: MemoryCheckpoint<D>,
    logged: usize,
}

impl<D: Domain> InterferenceDomain<D> {
    pub fn new(domain: D, pointer_width: u8, big_endian: bool) -> Self {
        InterferenceDomain { memory: MemoryDomain::new(domain, pointer_width, big_endian), sharing: None }
    }

    pub fn into_evaluator(self) -> Evaluator<D> {
        self.memory.into_evaluator()
    }

    pub fn checkpoint(&self) -> Checkpoint<D> {
        let InterferenceDomain { memory, sharing } = self;
        Checkpoint { memory: memory.checkpoint(), logged: sharing.as_ref().map_or(0, |sharing| sharing.checkpoint()) }
    }

    pub fn roll_back(&mut self, to: &Checkpoint<D>) {
        let InterferenceDomain { memory, sharing } = self;
        memory.roll_back(&to.memory);
        sharing.iter_mut().for_each(|sharing| sharing.roll_back(to.logged));
    }

    pub(super) fn shared(&mut self) -> &mut Sharing {
        self.sharing.as_mut().expect("there are handlers")
    }

    pub fn is_shared(&self) -> bool {
        self.sharing.is_some()
    }

    /// `None` for a memory that belongs to no thread yet.
    pub(super) fn sharing_in(&self, memory: &Memory) -> Option<&Sharing> {
        self.sharing.as_deref().filter(|sharing| memory.region(sharing.masks).is_some())
    }

    /// Adds handlers, each by what blocks it. `word` is the most bytes that are read or written at once.
    pub fn share(&mut self, added: impl Iterator<Item = Vec<Blocker>>, word: u64) {
        let mut handlers = self.sharing.as_mut().map_or(Vec::new(), |sharing| std::mem::take(&mut sharing.handlers));
        handlers.extend(added.map(|blockers| Thread { blockers, ..Thread::default() }));
        let masks = self.declare(RegionInfo::new(Storage::Static, 4, Switch::Gate(handlers.len()).offset()));
        if let Some(sharing) = &mut self.sharing {
            (sharing.handlers, sharing.masks) = (handlers, masks);
            return;
        }
        let (running, owners, shadows, contested, log, epoch, cursors) = Default::default();
        self.sharing = Some(Box::new(Sharing {
            masks,
            word,
            granule: word,
            hides_writes: false,
            is_atomic_store: false,
            has_new_touch: false,
            cursors,
            handlers,
            tasks: None,
            running,
            owners,
            shadows,
            contested,
            log,
            epoch,
        }));
    }

    /// Says that the next access moves at most so many bytes at once, and whether handlers are not to see it.
    pub fn prepare_access(&mut self, granule: u64, is_hidden: bool) {
        if let Some(sharing) = &mut self.sharing {
            (sharing.granule, sharing.hides_writes) = (sharing.word.min(granule), is_hidden);
            sharing.is_atomic_store = false;
        }
    }

    /// Notes that a handler uses a region. A pass in which that is news must be run again, since it took the region
    /// for unshared until now.
    pub fn touch(&mut self, handler: usize, region: RegionId) {
        let is_data =
            !matches!(self.info(region).storage, Storage::ReadOnly | Storage::Code) && region > RegionId::DEAD;
        if is_data && !self.info(region).is_per_thread && self.shared().owners.get(&region) != Some(&handler) {
            self.shared().has_new_touch |= self.shared().handlers[handler].touched.insert(region);
            self.mark_volatile(region);
        }
    }

    pub fn begin_pass(&mut self) {
        self.share_cursors();
        self.sharing.iter_mut().for_each(|sharing| sharing.has_new_touch = false);
    }

    /// Whether a handler has used a region that it was not shown, so that the pass under way must be run again. What it read
    /// there is wrong, so nothing should be made of it that outlasts the pass.
    pub fn is_pass_void(&self) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.has_new_touch)
    }

    pub fn is_touched(&self, region: RegionId) -> bool {
        self.sharing.iter().flat_map(|sharing| &sharing.handlers).any(|thread| thread.touched.contains(&region))
    }

    /// Whether a handler may return with something written to a region.
    pub fn leaves_something(&self, handler: usize, region: RegionId) -> bool {
        self.sharing.as_ref().is_some_and(|it| it.handlers[handler].known.contains_key(&(Role::Leaves, region)))
    }

    pub fn touched(&self, handler: usize) -> impl Iterator<Item = RegionId> + '_ {
        self.sharing.iter().flat_map(move |sharing| sharing.handlers[handler].touched.iter().copied())
    }
}

impl<D> Deref for InterferenceDomain<D> {
    type Target = MemoryDomain<D>;

    #[inline]
    fn deref(&self) -> &MemoryDomain<D> {
        &self.memory
    }
}

impl<D> DerefMut for InterferenceDomain<D> {
    #[inline]
    fn deref_mut(&mut self) -> &mut MemoryDomain<D> {
        &mut self.memory
    }
}

/// Through `DerefMut` the borrow checker would reject the usual `domain.unknown(domain.pointer_width)`.
impl<D: Domain> InterferenceDomain<D> {
    pub fn unknown(&mut self, width: u8) -> Scalar {
        self.memory.unknown(width)
    }

    pub fn constant(&mut self, width: u8, bits: u128) -> Scalar {
        self.memory.constant(width, bits)
    }

    pub fn places(&mut self, at: Condition, term: Term, most: u64) -> Option<Places> {
        self.memory.places(at, term, most)
    }
}
