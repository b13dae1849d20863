//! Which handlers may start. The switches are kept in a region, so that they follow branches and loops.

use super::domain::InterferenceDomain;
use super::sharing::{Priorities, Sharing, Switch, Thread};
use super::tasks::CRITICAL;
use crate::domains::Domain;
use crate::ir::{Blocker, Control};
use crate::laf::{Condition, Op};
use crate::memory::{Memory, RegionId, Scalar};

/// A core has at least the top three bits of a priority. A lower threshold may be zero to it, which blocks nothing.
pub const LEAST_THRESHOLD: u128 = 0x20;

impl<D: Domain> InterferenceDomain<D> {
    /// The region that says which handlers may run.
    pub fn masks(&self) -> Option<RegionId> {
        self.sharing.as_ref().map(|sharing| sharing.masks)
    }

    /// `switches` must have a value for each.
    pub fn start_thread(&mut self, memory: &mut Memory, running: Option<usize>, switches: &[(Switch, Scalar)]) {
        self.shared().running = running;
        let (masks, size) = (self.shared().masks, self.constant(32, 0));
        let mut region = self.vacant_region(masks, size.bits);
        for &(switch, value) in switches {
            self.write(Condition::TRUE, &mut region.slices, switch.offset(), value);
        }
        memory.set(masks, region);
    }

    pub fn switch(&mut self, at: Condition, memory: &Memory, switch: Switch) -> Scalar {
        let masks = memory.region(self.shared().masks).expect("each thread starts with them");
        self.read(at, &masks.slices, switch.offset(), if matches!(switch, Switch::Control(_)) { 4 } else { 1 })
    }

    pub fn is_surely_off(&mut self, at: Condition, memory: &Memory, switch: Switch) -> bool {
        let value = self.switch(at, memory, switch).bits;
        let is_on = self.below.extract(at, value, 0, 1);
        self.below.decide(at, is_on) == Some(false)
    }

    fn surely_blocks(&mut self, at: Condition, memory: &Memory, blocker: Blocker) -> bool {
        let value = self.switch(at, memory, Switch::Control(blocker.control)).bits;
        if blocker.bits.is_power_of_two() {
            let bit = self.below.extract(at, value, blocker.bits.trailing_zeros() as u8, 1);
            return self.below.decide(at, bit) == Some(blocker.value != 0);
        }
        let bits = self.below.op_constant(at, Op::And, value, blocker.bits.into());
        let is_blocked = self.below.op_constant(at, Op::Eq, bits, blocker.value.into());
        self.below.decide(at, is_blocked) == Some(true)
    }

    /// Whether the registers of the core keep a handler out.
    pub fn is_blocked(&mut self, at: Condition, memory: &Memory, handler: usize) -> bool {
        let calls_kernel = self.shared().handlers[handler].calls_kernel;
        (calls_kernel && self.is_held(at, memory, CRITICAL) == Some(true))
            || (0..self.shared().handlers[handler].blockers.len()).any(|index| {
                let blocker = self.shared().handlers[handler].blockers[index];
                self.surely_blocks(at, memory, blocker)
            })
    }

    /// The handlers that may start here, among those for which `matters` holds.
    pub(super) fn runnable(&mut self, at: Condition, memory: &Memory, matters: impl Fn(&Thread) -> bool) -> Vec<usize> {
        let mut found = self.may_interrupt(matters);
        found.retain(|&index| {
            !self.is_blocked(at, memory, index)
                && ![Switch::Gate(index), Switch::Release(index)]
                    .into_iter()
                    .any(|it| self.is_surely_off(at, memory, it))
        });
        if !found.is_empty() && !self.may_lose_threshold(at, memory) {
            let (threshold, handlers) = (self.threshold(at, memory), &self.shared().handlers);
            found.retain(|&index| handlers[index].may_preempt(threshold));
        }
        found
    }

    /// The handlers that are urgent enough to interrupt the running thread, among those for which `matters` holds.
    fn may_interrupt(&mut self, matters: impl Fn(&Thread) -> bool) -> Vec<usize> {
        let Sharing { handlers, running, .. } = &*self.shared();
        let current = running.and_then(|running| handlers[running].priorities);
        let may = |&index: &usize| {
            let thread = &handlers[index];
            Some(index) != *running && !thread.is_task && matters(thread) && thread.may_preempt(current)
        };
        (0..handlers.len()).filter(may).collect()
    }

    /// Whether a handler may have changed the threshold. That it is masked by now does not undo that.
    pub fn may_lose_threshold(&mut self, at: Condition, memory: &Memory) -> bool {
        let changers = self.may_interrupt(|thread| thread.changes_threshold);
        !changers.is_empty() && {
            let threshold = self.threshold(at, memory);
            changers.into_iter().any(|index| self.shared().handlers[index].may_preempt(threshold))
        }
    }

    /// `None` if it may keep nothing out.
    pub(super) fn threshold(&mut self, at: Condition, memory: &Memory) -> Option<Priorities> {
        let value = self.switch(at, memory, Switch::Control(Control::Threshold)).bits;
        if self.is_zero(value) {
            return None;
        }
        let values = self.below.bits(at, value).filter(|values| values.unsigned_min() >= LEAST_THRESHOLD)?;
        Some(Priorities {
            least: values.unsigned_min() as i32,
            most: values.unsigned_max().min(0xff) as i32,
            ignored_bits: 0,
            are_stated: false,
        })
    }

    /// Whether a value keeps no handler out.
    pub(super) fn only_opens(&mut self, switch: Switch, value: Scalar) -> bool {
        let Some(value) = self.below.terms().as_word(value.bits).map(|word| word.unsigned() as u32) else {
            return false;
        };
        match switch {
            Switch::Gate(_) | Switch::Release(_) => value != 0,
            Switch::Held(_) | Switch::Control(Control::Threshold) => value == 0,
            Switch::Control(control) => {
                let mut blockers = self.shared().handlers.iter().flat_map(|thread| &thread.blockers);
                blockers.all(|blocker| blocker.control != control || value & blocker.bits != blocker.value)
            }
        }
    }

    /// `None` until it is first enabled.
    pub fn priorities(&mut self, handler: usize) -> Option<Priorities> {
        self.shared().handlers[handler].priorities
    }

    /// Notes that a handler may have these priorities too. Returns whether that is news.
    pub fn allow_priorities(&mut self, handler: usize, added: Priorities) -> bool {
        let known = &mut self.shared().handlers[handler].priorities;
        let joined = known.map_or(added, |known| Priorities {
            least: known.least.min(added.least),
            most: known.most.max(added.most),
            ignored_bits: known.ignored_bits.min(added.ignored_bits),
            ..known
        });
        known.replace(joined).is_some_and(|known| known != joined)
    }

    /// From now on the registers that `is_meant` picks do not keep a handler out. Returns whether that is news.
    pub fn unblock(&mut self, handler: usize, is_meant: impl Fn(Control) -> bool) -> bool {
        self.shared().handlers[handler].blockers.extract_if(.., |blocker| is_meant(blocker.control)).count() > 0
    }

    pub fn can_be_blocked_by(&mut self, handler: usize, control: Control) -> bool {
        self.shared().handlers[handler].blockers.iter().any(|blocker| blocker.control == control)
    }

    /// Returns whether that is news.
    pub fn note_changed_threshold(&mut self, handler: usize) -> bool {
        !std::mem::replace(&mut self.shared().handlers[handler].changes_threshold, true)
    }
}
