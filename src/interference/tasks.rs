//! Tasks: threads that can be stopped anywhere, so that each of their writes interferes, and not just the last.
//!
//! A task *sees* the memory of its creator at the moment when it can first start, and *meets* each write that another
//! task or the main program makes while it is live. With each write go the locks that were held.
//!
//! Invariant: a task's memory is the true one, but for the writes that could have come since the last change of its
//! *stance*: those of a task that can preempt it, under none of the locks that it holds. So a read first takes those
//! in, and so does all of memory before a lock is taken, a critical section begins, or the task waits.
//!
//! ```text
//! void setter(void) { lock(m); n = 0; unlock(m); }      the other task meets n = 0, under m
//!
//! lock(m);                                              takes that in
//! if (n) use(1 / n);                                    both reads give the same value
//! unlock(m);
//! if (n) use(1 / n);                                    each read takes it in again
//! ```
//!
//! What goes through the kernel, as a queue's items do, is *carried*: one summary of all that is ever put in.
//!
//! Source: Miné, "Static analysis of run-time errors in embedded real-time parallel C programs". There a write under a
//! lock is hidden from its next holder if it is overwritten before the release; here it is not.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use super::domain::InterferenceDomain;
use super::sharing::{Entry, Known, Logged, Role, Sharing, Switch};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::{AbstractScalar, Memory, Region, RegionId};

/// A set of the counters of [`Switch::Held`], a bit for each.
pub type Locks = u64;

/// The counters of critical sections and of suspensions of the scheduler. The rest are locks.
pub const CRITICAL: usize = 0;
pub const SUSPENDED: usize = 1;
pub const FIRST_LOCK: usize = 2;
pub const COUNTERS: usize = Locks::BITS as usize;

/// What keeps other tasks from a path.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stance {
    /// Those that it surely holds, and that are each one object.
    pub held: Locks,
    pub may_hold: Locks,
    /// Whether no other task can run.
    pub is_alone: bool,
}

/// A thread that may run at some moment of another. `None` is the main program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rival {
    pub thread: Option<usize>,
    /// What the other holds at that moment.
    pub against: Locks,
    /// Whether it runs there only with the priority that a mutex lends it.
    pub needs_mutex: bool,
}

impl Rival {
    /// Whether it can then make an access with this stance.
    pub fn gets_through(self, stance: Stance) -> bool {
        self.against & stance.held == 0 && (!self.needs_mutex || stance.may_hold != 0)
    }
}

/// For each writer and its stance, the bytes that it writes.
type Writers = BTreeMap<(Option<usize>, Stance), Range<u64>>;

#[derive(Default)]
pub(super) struct Tasks {
    /// Whether the main program goes on while tasks run.
    is_main_concurrent: bool,
    /// How many locks there are, and those that stand for several objects.
    locks: usize,
    vague: Locks,
    /// By who meets them, and where.
    writes: BTreeMap<(Option<usize>, RegionId), Writers>,
    pub carried: BTreeMap<RegionId, Known>,
    pub revisions: usize,
}

impl Sharing {
    pub fn is_task(&self, thread: Option<usize>) -> bool {
        thread.is_some_and(|thread| self.handlers[thread].is_task)
    }

    /// Whether there are tasks, and no interrupt handler is running.
    fn is_among_tasks(&self) -> bool {
        self.tasks.is_some() && (self.running.is_none() || self.is_task(self.running))
    }
}

impl<D: Domain> InterferenceDomain<D> {
    pub fn allow_tasks(&mut self, is_main_concurrent: bool) {
        self.shared().tasks = Some(Tasks { is_main_concurrent, ..Tasks::default() });
        self.drop_cursors();
    }

    pub fn has_tasks(&self) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.tasks.is_some())
    }

    pub(super) fn tasks(&mut self) -> &mut Tasks {
        self.shared().tasks.as_mut().expect("there are tasks")
    }

    /// Goes up when a task turns out to meet more than a pass took it to.
    pub fn task_revisions(&self) -> usize {
        self.sharing.iter().flat_map(|sharing| &sharing.tasks).map(|tasks| tasks.revisions).sum()
    }

    pub fn make_task(&mut self, thread: usize, priority: Option<i64>) {
        let thread = &mut self.shared().handlers[thread];
        (thread.is_task, thread.urgency) = (true, priority);
    }

    /// Notes that a task may have this priority too.
    pub fn allow_urgency(&mut self, task: usize, priority: Option<i64>) {
        let is_lost = self.shared().handlers[task].urgency.take_if(|known| Some(*known) != priority).is_some();
        self.tasks().revisions += usize::from(is_lost);
    }

    /// Notes that a handler calls the kernel, whose critical sections must then keep it out.
    pub fn note_kernel_call(&mut self, handler: usize) {
        let is_news = !std::mem::replace(&mut self.shared().handlers[handler].calls_kernel, true);
        self.tasks().revisions += usize::from(is_news);
    }

    /// Returns its counter, if one is left.
    pub fn new_lock(&mut self, is_vague: bool) -> Option<usize> {
        let tasks = self.tasks();
        let counter = Some(FIRST_LOCK + tasks.locks).filter(|&counter| counter < COUNTERS)?;
        tasks.locks += 1;
        tasks.vague |= Locks::from(is_vague) << counter;
        Some(counter)
    }

    /// `None` if a counter may be zero and may not.
    pub fn is_held(&mut self, at: Condition, memory: &Memory, counter: usize) -> Option<bool> {
        let count = self.switch(at, memory, Switch::Held(counter)).bits;
        let is_free = self.below.is_zero(at, count);
        let decided = self.below.decide(at, is_free);
        decided.map(|is_free| !is_free).or_else(|| {
            let is_held = self.below.not(at, is_free);
            [(is_held, true), (is_free, false)]
                .into_iter()
                .find(|it| self.below.prove(at, it.0).is_some())
                .map(|it| it.1)
        })
    }

    pub fn stance(&mut self, at: Condition, memory: &Memory) -> Stance {
        if !self.sharing_in(memory).is_some_and(Sharing::is_among_tasks) {
            return Stance { is_alone: true, ..Stance::default() };
        }
        let mut stance = Stance::default();
        for counter in FIRST_LOCK..FIRST_LOCK + self.tasks().locks {
            let is_held = self.is_held(at, memory, counter);
            stance.held |= Locks::from(is_held == Some(true)) << counter & !self.tasks().vague;
            stance.may_hold |= Locks::from(is_held != Some(false)) << counter;
        }
        // The interrupt that switches tasks is the least urgent, so any mask keeps it out.
        let any_task = self.shared().handlers.iter().position(|thread| thread.is_task);
        stance.is_alone = [CRITICAL, SUSPENDED].into_iter().any(|it| self.is_held(at, memory, it) == Some(true))
            || any_task.is_some_and(|task| self.is_blocked(at, memory, task))
            || (self.threshold(at, memory).is_some() && !self.may_lose_threshold(at, memory));
        stance
    }

    /// Whether a task may have started, and has not been seen to end.
    pub fn is_live(&mut self, at: Condition, memory: &Memory, task: usize) -> bool {
        ![Switch::Gate(task), Switch::Release(task)].into_iter().any(|it| self.is_surely_off(at, memory, it))
    }

    /// The tasks other than the running one that are live.
    pub fn live_tasks(&mut self, at: Condition, memory: &Memory) -> Vec<usize> {
        let Some(sharing) = self.sharing_in(memory).filter(|sharing| sharing.is_among_tasks()) else {
            return Vec::new();
        };
        let is_other = |&task: &usize| sharing.handlers[task].is_task && Some(task) != sharing.running;
        let mut tasks: Vec<usize> = (0..sharing.handlers.len()).filter(is_other).collect();
        tasks.retain(|&task| self.is_live(at, memory, task));
        tasks
    }

    /// The other tasks, and the main program, that may run here. While the running one `waits`, any priority will do.
    fn rival_tasks(&mut self, at: Condition, memory: &Memory, waits: bool) -> Vec<Rival> {
        let stance = self.stance(at, memory);
        if stance.is_alone {
            return Vec::new();
        }
        let mut threads: Vec<_> = self.live_tasks(at, memory).into_iter().map(Some).collect();
        let has_main = self.tasks().is_main_concurrent;
        let Sharing { handlers, running, .. } = &*self.shared();
        threads.extend((has_main && running.is_some()).then_some(None));
        let urgency = |thread: Option<usize>| handlers[thread?].urgency;
        let rival = |thread| {
            let is_lower = urgency(thread).zip(urgency(*running)).is_some_and(|(other, own)| other < own);
            Rival { thread, against: stance.held, needs_mutex: is_lower && !waits }
        };
        threads.into_iter().map(rival).collect()
    }

    /// The tasks that may run here, and the handlers. Given a region, only the handlers that touch it.
    pub fn rivals(&mut self, at: Condition, memory: &Memory, region: Option<RegionId>, waits: bool) -> Vec<Rival> {
        if self.sharing_in(memory).is_none() {
            return Vec::new();
        }
        let handlers = self.runnable(at, memory, |thread| region.is_none_or(|it| thread.touched.contains(&it)));
        let handlers = handlers.into_iter().map(|it| Rival { thread: Some(it), against: 0, needs_mutex: false });
        handlers.chain(self.rival_tasks(at, memory, waits)).collect()
    }

    /// Takes in what other tasks may have written to some bytes.
    pub(super) fn meet(&mut self, at: Condition, memory: &mut Memory, place: (RegionId, Range<u64>), granule: u64) {
        let rivals = self.rival_tasks(at, memory, false);
        self.meet_rivals(at, memory, place, granule, Some(&rivals));
    }

    pub(super) fn may_meet(&self, region: RegionId) -> bool {
        let has_writes =
            |it: &Sharing| it.tasks.as_ref().is_some_and(|all| all.writes.contains_key(&(it.running, region)));
        self.sharing.as_deref().is_some_and(has_writes)
    }

    /// With no `rivals`, every write gets through.
    fn meet_rivals(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        (region, range): (RegionId, Range<u64>),
        granule: u64,
        rivals: Option<&[Rival]>,
    ) {
        let running = self.shared().running;
        let is_met = |&(&(writer, stance), bytes): &(&(Option<usize>, Stance), &Range<u64>)| {
            let gets_through = |rival: &Rival| rival.thread == writer && rival.gets_through(stance);
            bytes.start < range.end && range.start < bytes.end && rivals.is_none_or(|all| all.iter().any(gets_through))
        };
        let writers = self.tasks().writes.get(&(running, region)).into_iter().flatten().filter(is_met);
        let source = |&(writer, stance): &(Option<usize>, Stance)| match running {
            Some(own) => Some((own, Role::Meets(stance.held))),
            None => Some((writer?, Role::Leaves)),
        };
        let sources: BTreeSet<_> = writers.map(|it| it.0).filter_map(source).collect();
        sources.into_iter().for_each(|it| self.take_in(at, memory, it, (region, range.clone()), Some(granule)));
    }

    pub(super) fn meet_everywhere(&mut self, at: Condition, memory: &mut Memory, rivals: Option<&[Rival]>) {
        if !self.sharing_in(memory).is_some_and(Sharing::is_among_tasks) || rivals.is_some_and(<[_]>::is_empty) {
            return;
        }
        let (running, word) = (self.shared().running, self.shared().word);
        let places = self.tasks().writes.keys().filter(|key| key.0 == running);
        for region in places.map(|key| key.1).collect::<Vec<_>>() {
            self.meet_rivals(at, memory, (region, 0..u64::MAX), word, rivals);
        }
    }

    /// Takes in all that other tasks may have written by now, or by the end of a wait.
    pub fn meet_all(&mut self, at: Condition, memory: &mut Memory, waits: bool) {
        let rivals = self.rival_tasks(at, memory, waits);
        self.meet_everywhere(at, memory, Some(&rivals));
        if waits && !rivals.is_empty() {
            self.shared().log.push(Logged::Switched(Vec::new()));
        }
    }

    /// Lets the live tasks meet a write, and the main program too.
    pub(super) fn publish(&mut self, at: Condition, memory: &Memory, region: RegionId, range: Range<u64>) {
        if !self.shared().is_among_tasks() || range.is_empty() {
            return;
        }
        let mut tasks = self.live_tasks(at, memory);
        let has_main = self.tasks().is_main_concurrent;
        let Sharing { handlers, owners, running, granule, .. } = &*self.shared();
        tasks.retain(|task| handlers[*task].touched.contains(&region) || owners.get(&region) == Some(task));
        let (running, granule) = (*running, Some(*granule));
        let for_main = running.filter(|_| has_main);
        if tasks.is_empty() && for_main.is_none() {
            return;
        }
        let writer = (running, Stance { is_alone: false, ..self.stance(at, memory) });
        self.log(at, memory, (&tasks, Role::Meets(writer.1.held)), (region, range.clone()), granule);
        self.log(at, memory, (for_main.as_slice(), Role::Leaves), (region, range.clone()), granule);
        let Tasks { writes, revisions, .. } = self.tasks();
        for reader in tasks.into_iter().map(Some).chain(for_main.map(|_| None)) {
            let writers = writes.entry((reader, region)).or_default();
            let hull =
                writers.get(&writer).map_or(range.clone(), |it| it.start.min(range.start)..it.end.max(range.end));
            *revisions += usize::from(writers.insert(writer, hull.clone()) != Some(hull));
        }
    }

    /// Shows a new object to the live tasks that come to touch it.
    pub(super) fn publish_allocation(&mut self, at: Condition, memory: &Memory, region: RegionId) {
        if self.has_tasks() && self.is_touched(region) {
            let threads = 0..self.shared().handlers.len();
            let is_in_handler = !self.shared().is_among_tasks();
            let mut tasks = if is_in_handler { threads.collect() } else { self.live_tasks(at, memory) };
            let handlers = &self.shared().handlers;
            tasks.retain(|&task| handlers[task].is_task && handlers[task].touched.contains(&region));
            self.log(at, memory, (&tasks, Role::Sees), (region, 0..self.info(region).capacity), None);
        }
    }

    /// Shows a task the memory with which it may start. A task that starts another must know all that the other touches.
    pub fn show_start(&mut self, at: Condition, memory: &Memory, task: usize) {
        for region in self.touched(task).collect::<Vec<_>>() {
            self.shared().running.into_iter().for_each(|creator| self.touch(creator, region));
            self.log(at, memory, (&[task], Role::Sees), (region, 0..self.info(region).capacity), None);
        }
    }

    /// The handler or task that allocated an object.
    pub fn owner(&self, region: RegionId) -> Option<usize> {
        self.sharing.as_ref()?.owners.get(&region).copied()
    }

    /// Whether a thread has allocated an object of the same origin as a summary, which no other thread touches.
    pub fn is_own_summary(&self, thread: usize, summary: RegionId) -> bool {
        let (Some(sharing), origin) = (&self.sharing, self.info(summary).origin) else { return false };
        sharing.handlers.iter().filter(|it| it.touched.contains(&summary)).count() == 1
            && sharing.owners.iter().any(|(&region, &owner)| owner == thread && self.info(region).origin == origin)
    }

    /// Adds the contents of a region to what a channel carries. A channel is a region that no memory has.
    pub fn carry(&mut self, at: Condition, memory: &Memory, from: RegionId, channel: RegionId) {
        let Some(region) = memory.region(from) else { return };
        let (links, whole) = (self.links_of(from), 0..self.info(channel).capacity);
        self.link(channel, links);
        self.copy_offsets(channel, from);
        let contents = Rc::new(self.abstract_range(at, &region.slices, whole));
        let size = AbstractScalar::empty(self.pointer_width / 8);
        let entry = Entry { handler: 0, role: Role::Carries, region: channel, contents, size, granule: None };
        self.shared().log.push(Logged::Shown(entry));
    }

    /// Gives a region any contents that a channel carries. `None` if it carries none.
    pub fn deliver(&mut self, at: Condition, memory: &mut Memory, channel: RegionId, to: RegionId) -> Option<()> {
        let (contents, links) = (self.tasks().carried.get(&channel)?.contents.clone(), self.links_of(channel));
        self.link(to, links);
        self.copy_offsets(to, channel);
        let (slices, version) = (self.concretize(at, to, &contents), self.new_version());
        let region = memory.region(to)?.clone();
        memory.set(to, Region { slices, version, bounds: None, ..region });
        Some(())
    }
}
