//! Memory that is shared with interrupt handlers. The paper has no concurrency; this is a thread-modular analysis in
//! which a thread is the main program or one handler.
//!
//! Two things are kept for each handler, without terms:
//! - what it *sees*: all that the regions it touches hold at any moment when it could start;
//! - what it *leaves*: what it has written by the time it returns. It runs to its end before the code that it interrupts
//!   goes on, so that code never sees the values in between.
//!
//! Invariant: a path's memory is the true one, but for what the handlers that can run there may have left since. So a
//! read first takes in what they leave, and so does all of memory just before they are masked. Each write is shown to
//! the handlers that can run, and all of memory just after they are unmasked.
//!
//! A handler's writes also go to a *shadow* of each region, which starts vacant. That tells them from what it found.
//! What a run shows is logged, and so rolled back with the rounds of loops that are not final.

mod exchange;
mod masks;
mod settling;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::masks::FIRST_GATE;
use super::regions::Region;
use super::sketch::Sketch;
use super::summary::Hull;
use super::{Memory, MemoryDomain, RegionId, RegionInfo, Storage};
use crate::domains::Domain;
use crate::laf::{Condition, Sort, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Role {
    Sees,
    Leaves,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Entry {
    handler: usize,
    role: Role,
    region: RegionId,
    sketch: Rc<Sketch>,
    size: Hull,
    /// For a write that a handler may interrupt halfway: the bytes that are written at once.
    granule: Option<u64>,
}

#[derive(Clone)]
struct Known {
    sketch: Rc<Sketch>,
    size: Hull,
    growths: u32,
}

#[derive(Default)]
struct Thread {
    maskable: bool,
    touched: BTreeSet<RegionId>,
    known: BTreeMap<(Role, RegionId), Known>,
}

pub(super) struct Sharing {
    masks: RegionId,
    word: u64,
    /// The bytes that the access under way moves at once.
    granule: u64,
    hides_writes: bool,
    handlers: Vec<Thread>,
    /// The handler that is being translated.
    running: Option<usize>,
    /// The objects that handlers allocate.
    owners: FxHashMap<RegionId, usize>,
    shadows: BTreeMap<RegionId, RegionId>,
    log: Vec<Entry>,
}

impl Sharing {
    pub fn checkpoint(&self) -> usize {
        self.log.len()
    }

    pub fn roll_back(&mut self, to: usize) {
        self.log.truncate(to);
    }
}

impl<D: Domain> MemoryDomain<D> {
    fn shared(&mut self) -> &mut Sharing {
        self.sharing.as_mut().expect("there are handlers")
    }

    pub fn is_shared(&self) -> bool {
        self.sharing.is_some()
    }

    /// `None` for a memory that belongs to no thread yet.
    fn sharing_in(&self, memory: &Memory) -> Option<&Sharing> {
        self.sharing.as_deref().filter(|sharing| memory.region(sharing.masks).is_some())
    }

    /// `word` is the most bytes that are read or written at once.
    pub fn share(&mut self, maskable: impl Iterator<Item = bool>, word: u64) {
        let handlers: Vec<_> = maskable.map(|maskable| Thread { maskable, ..Thread::default() }).collect();
        let masks = self.declare(RegionInfo::new(Storage::Static, 4, FIRST_GATE + handlers.len() as u64));
        let (running, owners, shadows, log) = Default::default();
        self.sharing = Some(Box::new(Sharing {
            masks,
            word,
            granule: word,
            hides_writes: false,
            handlers,
            running,
            owners,
            shadows,
            log,
        }));
    }

    /// Says that the next access moves at most so many bytes at once, and whether handlers are not to see it.
    pub fn prepare_access(&mut self, granule: u64, is_hidden: bool) {
        if let Some(sharing) = &mut self.sharing {
            (sharing.granule, sharing.hides_writes) = (sharing.word.min(granule), is_hidden);
        }
    }

    /// From now on PRIMASK keeps no handler out.
    pub fn ignore_primask(&mut self) {
        self.shared().handlers.iter_mut().for_each(|thread| thread.maskable = false);
    }

    pub fn is_maskable(&self, handler: usize) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.handlers[handler].maskable)
    }

    /// Notes that a handler uses a region. What it did without knowing that is void.
    pub fn touch(&mut self, handler: usize, region: RegionId) {
        let is_data =
            !matches!(self.info(region).storage, Storage::ReadOnly | Storage::Code) && region > RegionId::DEAD;
        let sharing = self.shared();
        if is_data && sharing.owners.get(&region) != Some(&handler) {
            sharing.handlers[handler].touched.insert(region);
        }
    }

    pub fn is_touched(&self, region: RegionId) -> bool {
        self.sharing.iter().flat_map(|sharing| &sharing.handlers).any(|thread| thread.touched.contains(&region))
    }

    pub fn touched(&self, handler: usize) -> impl Iterator<Item = RegionId> + '_ {
        self.sharing.iter().flat_map(move |sharing| sharing.handlers[handler].touched.iter().copied())
    }

    /// Gives the regions that a handler touches the contents that it may first find.
    pub fn prepare_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            let Some(known) = self.shared().handlers[handler].known.get(&(Role::Sees, id)).cloned() else { continue };
            let (slices, version) = (self.draw(at, id, &known.sketch), self.new_version());
            let alive = if self.info(id).is_mortal { self.below.unknown(Sort::BOOL) } else { Term::TRUE };
            let size = memory.region(id).map(|region| region.size).unwrap_or_else(|| self.any_in(at, known.size).bits);
            memory.set(id, Region { slices, size, alive, version, landmarks: None });
        }
    }

    /// Begins one run of the handler whose thread has been started.
    pub fn enter_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            self.take_in(at, memory, (handler, Role::Sees), (id, 0..u64::MAX), None);
            let known = self.shared().shadows.get(&id).copied();
            let shadow =
                known.unwrap_or_else(|| self.declare(RegionInfo { storage: Storage::Static, ..*self.info(id) }));
            self.shared().shadows.insert(id, shadow);
            let size = self.below.word(self.pointer_width, 0);
            self.allocate_summary(memory, shadow, size);
        }
    }

    pub fn leave_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            self.log(at, memory, (&[handler], Role::Leaves), (id, 0..self.info(id).capacity), None);
        }
        self.shared().shadows.values().for_each(|&shadow| memory.discard(shadow));
    }

    /// The objects that a handler has left pointers to.
    pub fn left_pointers(&mut self, handler: usize) -> BTreeSet<RegionId> {
        let known = self.shared().handlers[handler].known.iter().filter(|(key, _)| key.0 == Role::Leaves);
        let mut sketches: Vec<Sketch> = known.map(|(_, known)| (*known.sketch).clone()).collect();
        sketches.iter_mut().flat_map(Sketch::hulls).flat_map(|hull| self.targets_of(*hull)).collect()
    }
}
