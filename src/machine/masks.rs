//! What masks interrupts: the registers of the core, and the bit that enables each one.

use std::collections::BTreeSet;

use super::Machine;
use super::paths::Path;
use super::priorities::{forget_priorities, note_priority};
use super::start_up::{abandon_start_up, is_starting};
use crate::domains::Domain;
use crate::interference::{LEAST_THRESHOLD, Switch};
use crate::ir::{Control, FunctionId, Handler, Update};
use crate::laf::{Condition, Op, Signedness, Term};
use crate::memory::{RegionId, Scalar, Storage};

#[derive(Default)]
pub struct Interrupts {
    /// Those of the pass under way, and those that it has found. The next pass has both.
    pub handlers: Vec<Handler>,
    pub found: Vec<Handler>,
    pub running: Option<usize>,
    /// How often a handler has been enabled, disabled or released, on any path.
    pub gatings: usize,
    /// Goes up when a handler turns out to be able to start in more places.
    pub revisions: usize,
    /// The handlers that count as enabled from the start, since no enabling by the main program tells when they are.
    pub ungated: BTreeSet<usize>,
    /// Those that wait neither for the start-up code nor for another function.
    pub released: BTreeSet<usize>,
    /// Those that may start at some point.
    pub started: BTreeSet<usize>,
    /// Those that start only if code outside the program has enabled them.
    pub never_enabled: BTreeSet<usize>,
    /// By [`Control`]: whether a handler may return with one of its bits cleared, or set.
    pub left_cleared: [bool; Control::ALL.len()],
    pub left_set: [bool; Control::ALL.len()],
    /// What the running handler has found in the threshold, which therefore has no bit that the core lacks.
    pub(super) found_threshold: Option<Scalar>,
    /// Where each vector table starts that the program has given to the processor.
    pub tables: BTreeSet<(RegionId, u64)>,
    /// The objects that their name does not tell from earlier ones.
    pub repeated: BTreeSet<RegionId>,
}

impl<D: Domain> Machine<'_, D> {
    pub fn has_handlers_to_run(&self) -> bool {
        self.domain.is_shared()
    }

    /// Whether the registers of the core start as the data sheet says.
    pub(super) fn starts_after_reset(&self) -> bool {
        self.options.from_reset && !self.options.library
    }

    /// A loop gives the objects of its earlier rounds another name, which handlers would not learn.
    pub fn note_allocation(&mut self, region: RegionId, size: Term) {
        let outlives_round = self.domain.info(region).storage == Storage::Heap || !size.is_constant();
        if self.has_handlers_to_run() && self.nesting.open_mus > 0 && outlives_round {
            self.interrupts.repeated.insert(region);
        }
    }

    pub(super) fn control_value(&mut self, control: Control, value: Option<u32>) -> (Switch, Scalar) {
        let followed = self.program.platform.interrupts.control(control).followed;
        let value = match value.or((followed == 0).then_some(0)) {
            Some(value) => self.domain.constant(32, (value & followed).into()),
            None => {
                let any = self.domain.unknown(32);
                self.masked_to(Condition::TRUE, any, followed)
            }
        };
        (Switch::Control(control), value)
    }

    fn masked_to(&mut self, at: Condition, value: Scalar, bits: u32) -> Scalar {
        let number = self.domain.numeric(at, value);
        let number = self.domain.below.resize(at, number, 32, Signedness::Unsigned);
        let masked = self.domain.below.op_constant(at, Op::And, number, bits.into());
        self.domain.number(masked)
    }

    /// With `is_starting`, handlers wait until the start-up code has set the variables up.
    pub fn start_main_thread(&mut self, path: &mut Path, is_starting: bool) {
        if !self.has_handlers_to_run() {
            return;
        }
        let (registers, is_after_reset) = (&self.program.platform.interrupts, self.starts_after_reset());
        let at_start = |control| registers.control(control).at_reset.filter(|_| is_after_reset);
        let mut switches = Control::ALL.map(|control| self.control_value(control, at_start(control))).to_vec();
        for index in 0..self.interrupts.handlers.len() {
            let Interrupts { handlers, ungated, released, .. } = &self.interrupts;
            let is_released = released.contains(&index) || (!is_starting && handlers[index].after.is_none());
            let is_open = ungated.contains(&index) || self.tasks.is_started_by_stated(index);
            let values = [(Switch::Gate(index), is_open), (Switch::Release(index), is_released)];
            switches.extend(values.map(|(switch, is_on)| (switch, self.domain.constant(8, is_on.into()))));
        }
        switches.extend(self.empty_counters());
        self.interrupts.found_threshold = None;
        self.domain.start_thread(&mut path.memory, None, &switches);
        self.interrupts.ungated.clone().into_iter().for_each(|handler| note_priority(self, path, handler));
        self.interrupts.started.extend(self.domain.show_all(path.at, &path.memory));
        self.start_tasks(path, &switches);
    }

    /// Sets the switches as a handler finds them.
    pub fn start_handler_thread(&mut self, path: &mut Path, running: usize) {
        let registers = &self.program.platform.interrupts;
        let starts_unmasked = self.interrupts.handlers[running].slot.starts_unmasked && registers.masks_on_entry;
        let mut switches = Vec::new();
        for control in Control::ALL {
            let is_known = registers.masks_on_entry || self.domain.can_be_blocked_by(running, control);
            let value =
                if starts_unmasked { Some(!0) } else { registers.control(control).in_handler.filter(|_| is_known) };
            switches.push(self.control_value(control, value));
        }
        self.interrupts.found_threshold = Some(switches[Control::Threshold as usize].1);
        let on = self.domain.constant(8, 1);
        switches.extend(
            (0..self.interrupts.handlers.len())
                .flat_map(|index| [(Switch::Gate(index), on), (Switch::Release(index), on)]),
        );
        switches.extend(self.empty_counters());
        self.domain.start_thread(&mut path.memory, Some(running), &switches);
    }

    pub fn set_switches(&mut self, path: &mut Path, switches: &[(Switch, Scalar)]) {
        let version = |this: &Self, path: &Path| this.domain.masks().and_then(|masks| path.memory.version(masks));
        let before = version(self, path);
        let runnable = self.domain.set_switches(path.at, &mut path.memory, switches);
        let is_gate = |(switch, _): &(Switch, Scalar)| !matches!(switch, Switch::Control(_));
        self.interrupts.gatings += usize::from(version(self, path) != before && switches.iter().any(is_gate));
        if self.interrupts.running.is_none() {
            self.interrupts.started.extend(runnable);
        }
        self.start_tasks(path, switches);
        if version(self, path) != before {
            self.note_moment(path, false);
        }
    }

    pub(super) fn open_gates(&mut self, path: &mut Path, handlers: &[usize]) {
        let (open, mut switches) = (self.domain.constant(8, 1), Vec::new());
        for &handler in handlers {
            if self.tasks.all.contains_key(&handler) {
                continue;
            }
            // A task that has disabled it would not learn of this.
            if self.running_task().is_some() || !self.domain.live_tasks(path.at, &path.memory).is_empty() {
                self.interrupts.revisions += usize::from(self.tasks.enabled.insert(handler));
            }
            match self.interrupts.running {
                Some(_) if self.running_task().is_some() && !self.is_main_concurrent() => {}
                // While it is enabled, each write to its priority is noted.
                None if self.domain.switch(path.at, &path.memory, Switch::Gate(handler)) == open => {}
                None => note_priority(self, path, handler),
                // The main program would not know from when on.
                Some(running) if running != handler && !self.is_in_failed_handler(path) => {
                    _ = self.interrupts.ungated.insert(handler)
                }
                Some(_) => {}
            }
            switches.push((Switch::Gate(handler), open));
            // One that start-up code enables does not wait for the rest of that code.
            switches
                .extend(self.interrupts.handlers[handler].after.is_none().then_some((Switch::Release(handler), open)));
        }
        self.set_switches(path, &switches);
    }

    /// Lets the handlers start that wait for a call of a function, or with `None` for the end of the start-up code.
    pub fn release_handlers(&mut self, path: &mut Path, after: Option<FunctionId>) {
        let handlers = &self.interrupts.handlers;
        let waiting: Vec<usize> = (0..handlers.len()).filter(|&index| handlers[index].after == after).collect();
        if waiting.is_empty() {
            return;
        } else if self.interrupts.running.is_some() {
            self.interrupts.released.extend(&waiting);
        }
        let open = self.domain.constant(8, 1);
        self.set_switches(path, &Vec::from_iter(waiting.into_iter().map(|handler| (Switch::Release(handler), open))));
    }

    /// Code that is not seen may enable any interrupt, and follow any pointer that a handler has left.
    pub fn before_unknown_code(&mut self, path: &mut Path) {
        abandon_start_up(self, path);
        if self.has_handlers_to_run() {
            forget_priorities(self);
            self.open_gates(path, &Vec::from_iter(0..self.interrupts.handlers.len()));
            self.domain.take_in_all(path.at, &mut path.memory);
        }
    }

    /// Follows a write to the registers that enable and disable interrupts. `value` is that of a store.
    pub(super) fn write_gates(&mut self, path: &mut Path, address: Term, length: Term, value: Option<Scalar>) {
        let below = &mut self.domain.below;
        let (Some(addresses), Some(lengths)) = (below.bits(path.at, address), below.bits(path.at, length)) else {
            return;
        };
        let reach = addresses.unsigned_min()..addresses.unsigned_max().saturating_add(lengths.unsigned_max());
        let value = value.filter(|value| value.base == Scalar::NUMBER && below.width(value.bits) == 32);
        let (mut opened, mut closed) = (Vec::new(), Vec::new());
        for (index, handler) in self.interrupts.handlers.iter().enumerate() {
            let Some(gate) = handler.slot.gate else { continue };
            let mut sets = |(register, bit): (u64, u8)| match value {
                _ if reach.end <= register.into() || reach.start >= u128::from(register) + 4 => Some(false),
                None => None,
                Some(value) => {
                    let is_here = below.op_constant(path.at, Op::Eq, address, register.into());
                    let bit = below.extract(path.at, value.bits, bit, 1);
                    let both = below.op(path.at, Op::And, is_here, bit);
                    below.decide(path.at, both)
                }
            };
            let opens =
                [(gate.opened_at, gate.bit)].into_iter().chain(gate.forced_at).any(|it| sets(it) != Some(false));
            let closes = gate.closed_at.and_then(|register| sets((register, gate.bit)));
            if opens {
                opened.push(index);
            } else if closes == Some(true)
                && !self.interrupts.ungated.contains(&index)
                && !self.tasks.enabled.contains(&index)
            {
                closed.push(index);
            }
        }
        if !opened.is_empty() {
            self.open_gates(path, &opened);
        }
        if !closed.is_empty() {
            let off = self.domain.constant(8, 0);
            self.set_switches(path, &Vec::from_iter(closed.into_iter().map(|handler| (Switch::Gate(handler), off))));
        }
    }

    fn follows(&self, control: Control) -> bool {
        self.has_handlers_to_run() && self.program.platform.interrupts.control(control).followed != 0
    }

    /// `any` is an unknown value, which gives the width and the bits that are not followed.
    pub fn read_control(&mut self, path: &Path, control: Control, any: Scalar) -> Scalar {
        if !self.follows(control) {
            return any;
        }
        let value = self.domain.switch(path.at, &path.memory, Switch::Control(control));
        let (at, register) = (path.at, self.program.platform.interrupts.control(control));
        let all_if = |holds: bool| if holds { register.followed } else { 0 };
        // The bits that may not be as the path has left them.
        let (lost, gained) = match control {
            Control::Threshold if self.domain.may_lose_threshold(at, &path.memory) => (all_if(true), all_if(true)),
            Control::Threshold if self.interrupts.found_threshold != Some(value) => (LEAST_THRESHOLD as u32 - 1, 0),
            _ => (
                all_if(self.interrupts.left_cleared[control as usize]),
                all_if(self.interrupts.left_set[control as usize]),
            ),
        };
        let (either, others) = (self.domain.unknown(32).bits, self.masked_to(at, any, register.unknown | gained));
        let below = &mut self.domain.below;
        let kept = below.op_constant(at, Op::Or, either, (!lost).into());
        let kept = if lost == 0 { value.bits } else { below.op(at, Op::And, value.bits, kept) };
        let whole = below.op(at, Op::Or, kept, others.bits);
        let resized = below.resize(path.at, whole, below.width(any.bits), Signedness::Unsigned);
        self.domain.number(resized)
    }

    pub fn write_control(&mut self, path: &mut Path, control: Control, update: Update, value: Scalar) {
        if !self.follows(control) {
            return;
        }
        let (at, switch, value) = (path.at, Switch::Control(control), self.freeze(path.at, value));
        let given = self.masked_to(at, value, self.program.platform.interrupts.control(control).followed).bits;
        let old = self.domain.switch(at, &path.memory, switch).bits;
        let below = &mut self.domain.below;
        let new = match update {
            Update::Assign => given,
            Update::SetBits => below.op(at, Op::Or, old, given),
            Update::ClearBits => {
                let kept = below.not(at, given);
                below.op(at, Op::And, old, kept)
            }
            // Less one, zero is the largest.
            Update::Raise => {
                let [old_rank, rank] = [old, given].map(|threshold| below.op_constant(at, Op::Sub, threshold, 1));
                let is_higher = below.op(at, Op::Ult, rank, old_rank);
                below.select(at, is_higher, given, old)
            }
        };
        let is_zero = below.is_zero(at, given);
        let may_set = update != Update::ClearBits && below.decide(at, is_zero) != Some(true);
        let new = self.domain.number(new);
        self.set_switches(path, &[(switch, new)]);
        // Where handlers have no gates, this is how start-up code enables them.
        if may_set
            && control == Control::Mask
            && self.program.platform.interrupts.masks_on_entry
            && is_starting(self, path)
        {
            self.release_handlers(path, None);
        }
        self.note_reentry(path);
    }

    pub fn assign_control(&mut self, path: &mut Path, control: Control, value: u32) {
        let value = self.domain.constant(32, value.into());
        self.write_control(path, control, Update::Assign, value);
    }

    /// For code that may unmask, and may mask again.
    pub fn forget_control(&mut self, path: &mut Path, control: Control) {
        if self.follows(control) {
            let either = self.control_value(control, None);
            self.set_switches(path, &[either]);
            self.note_reentry(path);
        }
    }

    /// Where only the main switch keeps it out, a handler that opens that may interrupt itself.
    fn note_reentry(&mut self, path: &Path) {
        let Some(running) = self.running_handler().filter(|_| self.program.platform.interrupts.masks_on_entry) else {
            return;
        };
        let is_open = !self.domain.is_blocked(path.at, &path.memory, running)
            && self.domain.can_be_blocked_by(running, Control::Mask);
        let Interrupts { handlers, found, .. } = &mut self.interrupts;
        if is_open
            && handlers.iter().chain(&*found).filter(|other| other.function == handlers[running].function).count() < 2
        {
            found.push(handlers[running].clone());
        }
    }
}
