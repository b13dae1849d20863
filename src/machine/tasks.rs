//! Tasks: who creates each, and when it is live. They take their places among the interrupt handlers.
//!
//! A task's gate is open from its creation until it is joined, and opens with that of its creator. Where one place may
//! create any number of tasks, two stand for them all, since each meets all that the other does.

use std::collections::{BTreeMap, BTreeSet};

use super::Machine;
use super::contexts::Context;
use super::locks::LockTable;
use super::objects::{Object, Part};
use super::paths::Path;
use super::races::Races;
use crate::domains::Domain;
use crate::interference::{COUNTERS, Switch};
use crate::ir::{Control, FunctionId, Handler, Site, Slot};
use crate::laf::Term;
use crate::memory::{RegionId, RegionInfo, Scalar, Storage, Writes};
use crate::tuning::memory::TASKS_APART;

/// How the kernel runs a task's function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// Once, and it must not return.
    Endless,
    /// Once, and its result goes to whoever joins it.
    Joinable,
    /// Any number of times.
    Repeated,
    /// Any number of times, and never while another such function runs.
    Service,
}

/// What the creator says of a task.
#[derive(Clone, Copy)]
pub struct NewTask {
    pub function: FunctionId,
    pub manner: Manner,
    /// The larger, the more urgent.
    pub priority: Option<i64>,
    /// It cannot start before this function has been called.
    pub after: Option<FunctionId>,
    /// The least bytes that its stack may have.
    pub stack: Option<u64>,
}

#[derive(Clone, Copy)]
pub struct Task {
    pub new: NewTask,
    /// `None` for the main program.
    pub creator: Option<usize>,
    /// Where it is created, and with no context if it is one of many. A `[[task]]` is created nowhere.
    pub origin: Option<(Site, Option<Context>)>,
    /// The channels that carry its argument and its result.
    pub argument: RegionId,
    pub result: RegionId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// With the bytes of an item.
    Queue(u64),
    Semaphore,
    Mutex,
    RecursiveMutex,
    Timer,
    EventGroup,
    Stream,
    /// With its place among the handlers, if that is known.
    Task(Option<usize>),
}

/// What a handle stands for.
#[derive(Clone, Copy)]
pub struct KernelObject {
    pub class: Class,
    /// It carries a queue's items, or a timer's identifier.
    pub channel: RegionId,
}

#[derive(Default)]
pub struct Tasks {
    pub all: BTreeMap<usize, Task>,
    pub objects: BTreeMap<RegionId, KernelObject>,
    /// With the calls that may delete each.
    pub deleted: BTreeMap<RegionId, BTreeSet<Site>>,
    /// The handlers that are enabled while tasks run. They count as enabled from the start of the scheduler, for good.
    pub enabled: BTreeSet<usize>,
    /// Whether one task may stop another or change a priority, so that priorities keep nothing out.
    pub has_loose_priorities: bool,
    /// Whether one task may end the wait of another.
    pub aborts_waits: bool,
    pub locks: LockTable,
    pub races: Races,
    /// What each function has called through a pointer, and what is to be said of the stacks.
    pub pointed: BTreeMap<FunctionId, BTreeSet<FunctionId>>,
    pub stack_notes: Vec<String>,
}

impl Task {
    pub fn is_one_of_many(&self) -> bool {
        matches!(self.origin, Some((_, None)))
    }
}

impl Tasks {
    /// Whether it is a `[[task]]`, or one that such a task creates.
    pub(super) fn is_started_by_stated(&self, task: usize) -> bool {
        self.all.contains_key(&task) && self.ancestors(task).chain([task]).any(|it| self.all[&it].origin.is_none())
    }

    /// The creator of a task, the creator of that, and so on.
    fn ancestors(&self, task: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.all[&task].creator, |task| self.all[task].creator)
    }
}

impl<D: Domain> Machine<'_, D> {
    pub fn is_task(&self, function: FunctionId) -> bool {
        self.tasks.all.values().any(|task| task.new.function == function)
    }

    pub fn running_task(&self) -> Option<usize> {
        self.interrupts.running.filter(|running| self.tasks.all.contains_key(running))
    }

    pub fn running_handler(&self) -> Option<usize> {
        self.interrupts.running.filter(|running| !self.tasks.all.contains_key(running))
    }

    /// The function that FreeRTOS's tasks wait for. With another entry than the program's own, they may run already.
    pub fn scheduler(&self) -> Option<FunctionId> {
        let is_whole = !self.options.library && (self.options.from_reset || self.options.entries == ["main"]);
        self.program.platform.kernel.scheduler.filter(|_| is_whole)
    }

    pub fn is_main_concurrent(&self) -> bool {
        let kernel = &self.program.platform.kernel;
        self.scheduler().is_none() || kernel.has_posix_threads || !kernel.stated.is_empty()
    }

    /// Whether the current instruction may run more than once in its context.
    pub fn may_repeat(&self) -> bool {
        self.nesting.open_mus > 0
            || !self.objects.shared.is_empty()
            || self.running_task().is_some_and(|task| self.tasks.all[&task].is_one_of_many())
    }

    pub fn new_channel(&mut self, bytes: u64) -> RegionId {
        self.domain.declare(RegionInfo::new(Storage::Static, 1, bytes))
    }

    /// Makes the object that the current call creates. Like a function, it has an address and no bytes.
    pub fn new_kernel_object(&mut self, class: Class) -> RegionId {
        let (is_summary, word) = (self.may_repeat(), u64::from(self.domain.pointer_width / 8));
        let (bytes, variant) = match class {
            Class::Queue(bytes) => (bytes, bytes),
            Class::Task(index) => (word, index.map_or(0, |index| index as u64 + 1)),
            _ => (word, 0),
        };
        let part = Part::Kernel { is_summary, variant, class: class.name() };
        let info = RegionInfo {
            is_summary,
            may_merge: matches!(class, Class::Task(_)),
            ..RegionInfo::new(Storage::Code, word, 0)
        };
        let region = self.region(Object::Allocation(self.site, part), info);
        if !self.tasks.objects.contains_key(&region) {
            let channel = self.new_channel(bytes);
            self.tasks.objects.insert(region, KernelObject { class, channel });
        }
        region
    }

    /// A handle that may be that of any task.
    pub fn any_task_handle(&mut self) -> RegionId {
        let info = RegionInfo { is_summary: true, may_merge: true, ..RegionInfo::new(Storage::Code, 1, 0) };
        let region = self.region(Object::Library("a task"), info);
        self.tasks.objects.entry(region).or_insert(KernelObject { class: Class::Task(None), channel: region });
        region
    }

    /// Runs `effect` on a buffer of the kernel's, as large as a channel's items.
    pub fn with_buffer<T>(
        &mut self,
        path: &mut Path,
        channel: RegionId,
        effect: impl FnOnce(&mut Self, &mut Path, RegionId) -> Option<T>,
    ) -> Option<T> {
        let bytes = self.domain.info(channel).capacity;
        let buffer = self.allocate_on_stack(path, Part::Item(bytes), bytes, 1);
        let outcome = effect(self, path, buffer);
        path.memory.discard(buffer);
        outcome
    }

    /// For a channel of pointers.
    pub fn send_pointer(&mut self, path: &mut Path, channel: RegionId, value: Scalar) -> Option<()> {
        self.with_buffer(path, channel, |this, path, buffer| {
            let start = this.size(0);
            this.domain.store(path.at, &mut path.memory, buffer, start, value)?;
            this.domain.carry(path.at, &path.memory, buffer, channel);
            Some(())
        })
    }

    pub fn receive_pointer(&mut self, path: &mut Path, channel: RegionId) -> Option<Scalar> {
        self.with_buffer(path, channel, |this, path, buffer| {
            let (start, bytes) = (this.size(0), this.domain.pointer_width / 8);
            this.domain.deliver(path.at, &mut path.memory, channel, buffer)?;
            this.domain.load(path.at, &mut path.memory, buffer, start, bytes)
        })
    }

    /// The next pass will have it.
    pub fn add_task(&mut self, new: NewTask, origin: Option<(Site, Option<Context>)>) -> usize {
        let (index, word) =
            (self.interrupts.handlers.len() + self.interrupts.found.len(), self.domain.pointer_width / 8);
        let slot = Slot { blockers: self.program.platform.interrupts.main_blockers(), ..Slot::default() };
        self.interrupts.found.push(Handler { function: new.function, slot, after: new.after });
        let [argument, result] = [(); 2].map(|()| self.new_channel(word.into()));
        self.tasks.all.insert(index, Task { new, creator: self.running_task(), origin, argument, result });
        index
    }

    /// Returns its place among the handlers, or that of the first of the two that stand for many.
    pub fn create_task(&mut self, path: &mut Path, mut new: NewTask, argument: Scalar) -> Option<Option<usize>> {
        let (site, creator, context) = (self.site, self.running_task(), self.contexts.current());
        let is_alike = |it: &Task| it.new.function == new.function && it.origin.is_some_and(|it| it.0 == site);
        let mut lineage = creator.into_iter().flat_map(|creator| self.tasks.ancestors(creator).chain([creator]));
        if self.running_handler().is_some() || lineage.any(|task| is_alike(&self.tasks.all[&task])) {
            drop(lineage);
            self.incomplete(path.at, "a task that is created by an interrupt handler, or by one like itself,");
            return Some(None);
        }
        drop(lineage);
        new.priority.take_if(|_| self.tasks.has_loose_priorities);
        let alike = self.tasks.all.iter().filter(|(_, it)| it.creator == creator && is_alike(it));
        let alike: Vec<_> = alike.map(|(&index, task)| (index, task.origin)).collect();
        let has_room = alike.len() < TASKS_APART || alike.iter().any(|it| it.1 == Some((site, Some(context))));
        let context = Some(context).filter(|_| has_room && !self.may_repeat());
        let origin = Some((site, context));
        let mut tasks: Vec<usize> = alike.into_iter().filter(|it| it.1 == origin).map(|it| it.0).collect();
        if tasks.is_empty() {
            tasks = (0..if context.is_some() { 1 } else { 2 }).map(|_| self.add_task(new, origin)).collect();
        }
        let (open, known) = (self.domain.constant(8, 1), self.interrupts.handlers.len());
        let mut gates = Vec::new();
        for &task in tasks.iter().filter(|&&task| task < known) {
            self.domain.allow_urgency(task, new.priority);
            self.tasks.all.entry(task).and_modify(|known| known.new.stack = known.new.stack.min(new.stack));
            let is_started = |&other: &usize| other == task || self.tasks.ancestors(other).any(|it| it == task);
            let started = self.tasks.all.keys().copied().filter(|&other| other < known).filter(is_started);
            gates.extend(started.map(|task| (Switch::Gate(task), open)));
        }
        tasks.iter().try_for_each(|task| self.send_pointer(path, self.tasks.all[task].argument, argument))?;
        self.set_switches(path, &gates);
        Some(Some(tasks[0]))
    }

    pub fn loosen_priorities(&mut self) {
        if !std::mem::replace(&mut self.tasks.has_loose_priorities, true) {
            self.interrupts.revisions += 1;
            self.tasks.all.values_mut().for_each(|task| task.new.priority = None);
            (0..self.interrupts.handlers.len()).for_each(|thread| self.domain.allow_urgency(thread, None));
        }
    }

    /// Waits until a task has ended. If it is the only one that its handle can stand for, it then interferes no more.
    pub fn join_task(&mut self, path: &mut Path, task: usize) {
        self.wait(path);
        let joined = self.tasks.all[&task];
        if task < self.interrupts.handlers.len() && !joined.is_one_of_many() && joined.creator == self.running_task() {
            let off = self.domain.constant(8, 0);
            self.set_switches(path, &[(Switch::Gate(task), off)]);
        }
    }

    /// For a call in which the running task may wait, so that less urgent ones run too.
    pub fn wait(&mut self, path: &mut Path) {
        if self.domain.has_tasks() {
            self.domain.meet_all(path.at, &mut path.memory, true);
            self.note_moment(path, true);
        }
    }

    /// After these switches were set: the tasks that can start by that see the memory as it is now.
    pub(super) fn start_tasks(&mut self, path: &Path, switches: &[(Switch, Scalar)]) {
        for &(switch, _) in switches {
            if let Switch::Gate(index) | Switch::Release(index) = switch
                && self.tasks.all.get(&index).is_some_and(|task| task.creator == self.interrupts.running)
                && self.domain.is_live(path.at, &path.memory, index)
            {
                self.interrupts.started.insert(index);
                self.domain.show_start(path.at, &path.memory, index);
            }
        }
    }

    /// The counters of a thread that holds nothing.
    pub(super) fn empty_counters(&mut self) -> Vec<(Switch, Scalar)> {
        let counters = if self.domain.has_tasks() { 0..COUNTERS } else { 0..0 };
        counters.map(|counter| (Switch::Held(counter), self.domain.constant(8, 0))).collect()
    }

    /// Sets the switches as a task finds them: nothing is masked, and all may be live but what it has yet to create.
    pub fn start_task_thread(&mut self, path: &mut Path, running: usize) {
        let mut switches = self.empty_counters();
        for control in Control::ALL {
            let value = self.program.platform.interrupts.open_value(control);
            switches.push(self.control_value(control, value));
        }
        let is_single = !self.tasks.all[&running].is_one_of_many();
        for index in 0..self.interrupts.handlers.len() {
            let is_own = self.tasks.all.contains_key(&index) && self.tasks.ancestors(index).any(|it| it == running);
            switches.push((Switch::Gate(index), self.domain.constant(8, (!(is_own && is_single)).into())));
            switches.push((Switch::Release(index), self.domain.constant(8, 1)));
        }
        self.interrupts.found_threshold = None;
        self.domain.start_thread(&mut path.memory, Some(running), &switches);
    }

    /// Unmasks interrupts and lets the tasks start, as the scheduler does.
    pub fn start_scheduler(&mut self, path: &mut Path) {
        self.open_gates(path, &Vec::from_iter(self.tasks.enabled.iter().copied()));
        self.release_handlers(path, self.program.platform.kernel.scheduler);
        self.open_all(path);
    }

    /// Lifts all that keeps handlers and other tasks out, but for locks. Returns the switches as they were.
    pub fn open_all(&mut self, path: &mut Path) -> Vec<(Switch, Scalar)> {
        let mut switches = self.empty_counters();
        switches.truncate(crate::interference::FIRST_LOCK);
        for control in Control::ALL {
            let value = self.program.platform.interrupts.open_value(control);
            switches.extend(value.map(|value| self.control_value(control, Some(value))));
        }
        let before = switches.iter().map(|it| (it.0, self.domain.switch(path.at, &path.memory, it.0))).collect();
        self.set_switches(path, &switches);
        before
    }

    /// Whether a counter is zero.
    pub fn is_free(&mut self, path: &Path, counter: usize) -> Term {
        let count = self.domain.switch(path.at, &path.memory, Switch::Held(counter)).bits;
        self.domain.below.is_zero(path.at, count)
    }

    /// As a message calls it. `None` is the main program.
    pub fn thread_name(&self, thread: Option<usize>) -> String {
        let Some(index) = thread else { return "the main program".to_owned() };
        let what = if self.tasks.all.contains_key(&index) { "task" } else { "interrupt handler" };
        format!("the {what} `{}`", self.program[self.interrupts.handlers[index].function].name)
    }
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Class::Queue(_) => "queue",
            Class::Semaphore => "semaphore",
            Class::Mutex => "mutex",
            Class::RecursiveMutex => "recursive mutex",
            Class::Timer => "timer",
            Class::EventGroup => "event group",
            Class::Stream => "stream buffer",
            Class::Task(_) => "task",
        }
    }
}
