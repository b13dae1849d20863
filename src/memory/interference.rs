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

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::regions::Region;
use super::sketch::Sketch;
use super::slices::Slices;
use super::summary::Hull;
use super::{Memory, MemoryDomain, RegionId, RegionInfo, Scalar, Span, Storage};
use crate::domains::Domain;
use crate::laf::{Condition, Sort, Term};

/// How often a sketch grows by plain joins, and how often in all before it stands for any bytes.
const JOINS: u32 = 4;
const GROWTHS: u32 = 40;
/// In the region of the masks, PRIMASK comes first, and then a byte for each handler that is zero while it is disabled.
const FIRST_GATE: u64 = 4;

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
    /// Whether a handler may start halfway through the write.
    is_torn: bool,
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

/// Which of the things kept for handlers have grown.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    pub seen: bool,
    pub left: bool,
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
        self.sharing = Some(Box::new(Sharing { masks, word, handlers, running, owners, shadows, log }));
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

    /// The region that says which handlers may run.
    pub fn masks(&self) -> Option<RegionId> {
        self.sharing.as_ref().map(|sharing| sharing.masks)
    }

    pub fn touched(&self, handler: usize) -> impl Iterator<Item = RegionId> + '_ {
        self.sharing.iter().flat_map(move |sharing| sharing.handlers[handler].touched.iter().copied())
    }

    /// Starts a thread with nothing masked, and with each handler enabled or not.
    pub fn start_thread(&mut self, memory: &mut Memory, running: Option<usize>, enabled: impl Iterator<Item = bool>) {
        self.shared().running = running;
        let (masks, clear) = (self.shared().masks, self.constant(32, 0));
        let mut region = self.vacant_region(masks, clear.bits);
        self.write(Condition::TRUE, &mut region.slices, 0, clear);
        for (offset, enabled) in (FIRST_GATE..).zip(enabled) {
            let gate = self.constant(8, enabled.into());
            self.write(Condition::TRUE, &mut region.slices, offset, gate);
        }
        memory.set(masks, region);
    }

    fn mask_cell(&mut self, at: Condition, memory: &Memory, offset: u64, size: u8) -> Scalar {
        let masks = memory.region(self.shared().masks).expect("each thread starts with them");
        self.read(at, &masks.slices, offset, size)
    }

    pub fn primask(&mut self, at: Condition, memory: &Memory) -> Scalar {
        self.mask_cell(at, memory, 0, 4)
    }

    /// The handlers that may start here, among those for which `matters` holds.
    fn runnable(&mut self, at: Condition, memory: &Memory, matters: impl Fn(&Thread) -> bool) -> Vec<usize> {
        let Sharing { handlers, running, .. } = &*self.shared();
        let others = handlers.iter().enumerate().filter(|&(index, thread)| Some(index) != *running && matters(thread));
        let mut others: Vec<_> = others.map(|(index, thread)| (index, thread.maskable)).collect();
        others.retain(|&(index, maskable)| {
            let [primask, gate] = [self.primask(at, memory), self.mask_cell(at, memory, FIRST_GATE + index as u64, 1)];
            let [masked, enabled] = [primask, gate].map(|cell| self.below.extract(at, cell.bits, 0, 1));
            !(maskable && self.below.decide(at, masked) == Some(true)) && self.below.decide(at, enabled) != Some(false)
        });
        others.into_iter().map(|(index, _)| index).collect()
    }

    /// Sets PRIMASK, or with a handler's number its gate. Returns the handlers that may start afterwards.
    pub fn set_mask(&mut self, at: Condition, memory: &mut Memory, gate: Option<usize>, value: Scalar) -> Vec<usize> {
        let (masks, offset) = (self.shared().masks, gate.map_or(0, |index| FIRST_GATE + index as u64));
        if self.mask_cell(at, memory, offset, self.below.width(value.bits) / 8) == value {
            return self.runnable(at, memory, |_| true);
        }
        // A handler that seemed able to run may have been so in some executions only, so both steps are always taken.
        let is_clearing = self.is_zero(value.bits);
        if is_clearing == gate.is_some() || !value.bits.is_constant() {
            self.take_in_all(at, memory);
        }
        let version = self.new_version();
        let region = memory.region_mut(masks).expect("each thread starts with them");
        region.version = version;
        self.write(at, &mut region.slices, offset, value);
        self.show_all(at, memory)
    }

    /// Shows each handler that may start here all that it touches, and returns them.
    pub fn show_all(&mut self, at: Condition, memory: &Memory) -> Vec<usize> {
        let handlers = self.runnable(at, memory, |_| true);
        let regions: BTreeSet<_> = handlers.iter().flat_map(|&handler| self.touched(handler)).collect();
        for region in regions {
            self.show(at, memory, region, 0..self.info(region).capacity, false);
        }
        handlers
    }

    /// The region that holds what the running thread answers for.
    fn own_part(&mut self, region: RegionId) -> Option<RegionId> {
        let Sharing { running, owners, shadows, .. } = &*self.shared();
        if running.is_none() || owners.get(&region) == running.as_ref() {
            Some(region)
        } else {
            shadows.get(&region).copied()
        }
    }

    fn show(&mut self, at: Condition, memory: &Memory, region: RegionId, range: Range<u64>, is_torn: bool) {
        let handlers = self.runnable(at, memory, |thread| thread.touched.contains(&region));
        self.log(at, memory, (&handlers, Role::Sees), (region, range), is_torn);
    }

    fn log(
        &mut self,
        at: Condition,
        memory: &Memory,
        (handlers, role): (&[usize], Role),
        (region, range): (RegionId, Range<u64>),
        is_torn: bool,
    ) {
        let part = self.own_part(region).filter(|_| !handlers.is_empty()).and_then(|part| memory.region(part));
        let (Some(part), Some(whole)) = (part, memory.region(region)) else { return };
        let sketch = Rc::new(self.sketch(at, &part.slices, range));
        let (mut size, bytes) = (Hull::empty(self.pointer_width / 8), self.number(whole.size));
        self.include(at, &mut size, bytes);
        let entries =
            handlers.iter().map(|&handler| Entry { handler, role, region, sketch: sketch.clone(), size, is_torn });
        self.shared().log.extend(entries.filter(|entry| !entry.sketch.is_empty()));
    }

    /// The bytes that an access may cover.
    fn reach(&mut self, at: Condition, span: Span, length: Option<Term>) -> Range<u64> {
        let capacity = self.info(span.region).capacity;
        let Some(starts) = self.places(at, span.offset, capacity) else { return 0..0 };
        let longest = length.and_then(|length| self.places(at, length, capacity)).map_or(capacity, |all| all.last());
        starts.first..(starts.last() + longest).min(capacity)
    }

    /// To be called before bytes are read: `length` of them, or else any number.
    pub fn before_read(&mut self, at: Condition, memory: &mut Memory, span: Span, length: Option<Term>) {
        let Some(sharing) = self.sharing_in(memory) else { return };
        if let Some(handler) = sharing.running {
            self.touch(handler, span.region);
        }
        if self.shared().handlers.iter().any(|thread| thread.known.contains_key(&(Role::Leaves, span.region))) {
            let range = self.reach(at, span, length);
            let handlers = self.runnable(at, memory, |thread| thread.known.contains_key(&(Role::Leaves, span.region)));
            handlers
                .into_iter()
                .for_each(|handler| self.take_in(at, memory, (handler, Role::Leaves), span.region, range.clone()));
        }
    }

    /// Takes in all that the handlers which can run may have left.
    pub fn take_in_all(&mut self, at: Condition, memory: &mut Memory) {
        for handler in if self.sharing.is_some() { self.runnable(at, memory, |_| true) } else { Vec::new() } {
            let Sharing { handlers, running, owners, .. } = &*self.shared();
            let matters = |region: &RegionId| {
                running.is_none_or(|running| {
                    handlers[running].touched.contains(region) || owners.get(region) == Some(&running)
                })
            };
            let left = handlers[handler].known.keys().filter(|key| key.0 == Role::Leaves).map(|key| key.1);
            for region in left.filter(matters).collect::<Vec<_>>() {
                self.take_in(at, memory, (handler, Role::Leaves), region, 0..u64::MAX);
            }
        }
    }

    fn take_in(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        (handler, role): (usize, Role),
        id: RegionId,
        range: Range<u64>,
    ) {
        let (word, known) = (self.shared().word, self.shared().handlers[handler].known.get(&(role, id)).cloned());
        let (Some(known), Some(mut region)) = (known, memory.region(id).cloned()) else { return };
        if self.overlay(at, (id, &mut region.slices), &known.sketch, range, (role == Role::Leaves).then_some(word)) {
            memory.set(id, Region { version: self.new_version(), ..region });
        }
    }

    /// To be called after any change to a region's bytes. `value` is that of a store.
    pub(super) fn after_write(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        span: Span,
        length: Option<Term>,
        value: Option<Scalar>,
    ) {
        let Some(sharing) = self.sharing_in(memory) else { return };
        if let Some(handler) = sharing.running {
            self.touch(handler, span.region);
        }
        if !self.shared().handlers.iter().any(|thread| thread.touched.contains(&span.region)) {
            return;
        }
        let range = self.reach(at, span, length);
        if let Some(shadow) = self.own_part(span.region).filter(|&part| part != span.region) {
            let (source, version) =
                (memory.region(span.region).map(|region| region.slices.clone()), self.new_version());
            let is_exact = span.offset.is_constant() && length.is_some_and(Term::is_constant);
            match (value, source, memory.region_mut(shadow)) {
                (Some(value), Some(_), Some(_)) => drop(self.store_privately(at, memory, shadow, span.offset, value)),
                (None, Some(source), Some(region)) if !range.is_empty() => {
                    region.version = version;
                    match is_exact {
                        true => self.copy_exactly(at, &mut region.slices, range.start, &source, range.clone()),
                        false => self.blend(at, &mut region.slices, &source, range.clone(), None),
                    }
                }
                _ => {}
            }
        }
        self.show(at, memory, span.region, range, true);
    }

    pub(super) fn after_whole_write(&mut self, at: Condition, memory: &mut Memory, region: RegionId) {
        let (offset, length) = (
            self.below.word(self.pointer_width, 0),
            self.below.word(self.pointer_width, self.info(region).capacity.into()),
        );
        self.after_write(at, memory, Span { region, offset }, Some(length), None);
    }

    pub(super) fn after_allocation(&mut self, at: Condition, memory: &Memory, region: RegionId) {
        if self.sharing_in(memory).is_some() && self.info(region).storage != Storage::Static {
            let sharing = self.shared();
            sharing.owners.extend(sharing.running.map(|handler| (region, handler)));
            self.show(at, memory, region, 0..self.info(region).capacity, false);
        }
    }

    /// Gives the regions that a handler touches the contents that it may first find.
    pub fn prepare_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            let Some(known) = self.shared().handlers[handler].known.get(&(Role::Sees, id)).cloned() else { continue };
            let (slices, version) = (self.draw(at, id, &known.sketch), self.new_version());
            let alive = if self.info(id).is_mortal { self.below.unknown(Sort::BOOL) } else { Term::TRUE };
            let size = memory.region(id).map(|region| region.size).unwrap_or_else(|| self.any_in(at, known.size).bits);
            memory.set(id, Region { slices, size, alive, version });
        }
    }

    /// Begins one run of the handler whose thread has been started.
    pub fn enter_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            self.take_in(at, memory, (handler, Role::Sees), id, 0..u64::MAX);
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
            self.log(at, memory, (&[handler], Role::Leaves), (id, 0..self.info(id).capacity), false);
        }
        self.shared().shadows.values().for_each(|&shadow| memory.discard(shadow));
    }

    /// The objects that a handler has left pointers to.
    pub fn left_pointers(&mut self, handler: usize) -> BTreeSet<RegionId> {
        let known = self.shared().handlers[handler].known.iter().filter(|(key, _)| key.0 == Role::Leaves);
        let mut sketches: Vec<Sketch> = known.map(|(_, known)| (*known.sketch).clone()).collect();
        sketches.iter_mut().flat_map(Sketch::hulls).flat_map(|hull| self.targets_of(*hull)).collect()
    }

    /// Adds what has been logged to what is known.
    pub fn settle(&mut self) -> Growth {
        let mut groups = BTreeMap::<_, IndexSet<Entry, FxBuildHasher>>::new();
        for entry in std::mem::take(&mut self.shared().log) {
            groups.entry((entry.handler, entry.role, entry.region)).or_default().insert(entry);
        }
        let (mut growth, checkpoint) = (Growth::default(), self.checkpoint());
        for ((handler, role, region), entries) in groups {
            let old = self.shared().handlers[handler].known.get(&(role, region)).cloned();
            let new = self.merge(old.as_ref(), role, region, entries);
            if old.is_none_or(|old| (old.sketch, old.size) != (new.sketch.clone(), new.size)) {
                *if role == Role::Sees { &mut growth.seen } else { &mut growth.left } = true;
                self.shared().handlers[handler].known.insert((role, region), new);
            }
        }
        self.roll_back(&checkpoint);
        growth
    }

    fn merge(
        &mut self,
        old: Option<&Known>,
        role: Role,
        region: RegionId,
        entries: IndexSet<Entry, FxBuildHasher>,
    ) -> Known {
        let (at, word, capacity) = (Condition::TRUE, self.shared().word, self.info(region).capacity);
        let nothing = Known { sketch: Rc::default(), size: Hull::empty(self.pointer_width / 8), growths: 0 };
        let Known { sketch: before, mut size, growths } = old.cloned().unwrap_or(nothing);
        let mut slices = self.draw(at, region, &before);
        for entry in entries {
            self.overlay(at, (region, &mut slices), &entry.sketch, 0..capacity, entry.is_torn.then_some(word));
            size = self.widen_hull(size, entry.size);
        }
        if growths >= GROWTHS {
            let targets: Vec<_> = slices.bases().into_iter().flat_map(|base| self.targets(at, base)).collect();
            self.expose(targets);
            slices = Slices::repeat(Scalar { undefined: self.unknown(8).bits, ..self.unknown(8) }, capacity);
        }
        let mut sketch = self.sketch(at, &slices, 0..capacity);
        if growths >= JOINS {
            self.widen_sketch(&before, &mut sketch);
        }
        // An object that dies may come to life again under its name, while a handler still has the old pointer.
        for hull in sketch.hulls().filter(|_| role == Role::Leaves) {
            if self.targets_of(*hull).any(|target| self.info(target).is_mortal) {
                self.include_target(hull, RegionId::DEAD);
            }
        }
        Known { sketch: Rc::new(sketch), size, growths: growths + 1 }
    }
}
