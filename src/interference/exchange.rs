//! What a thread does at each access: it shows its writes to the handlers, and takes in what they leave.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use super::domain::InterferenceDomain;
use super::sharing::{Entry, Logged, Role, Sharing, Switch};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::{AbstractScalar, Memory, Region, RegionId, Scalar, Span, Storage};

impl<D: Domain> InterferenceDomain<D> {
    /// Shows each handler that may start here all that it touches, and returns them.
    pub fn show_all(&mut self, at: Condition, memory: &Memory) -> Vec<usize> {
        let handlers = self.runnable(at, memory, |_| true);
        let regions: BTreeSet<_> = handlers.iter().flat_map(|&handler| self.touched(handler)).collect();
        for region in regions {
            self.show(at, memory, region, 0..self.info(region).capacity, None);
        }
        let running = self.shared().running;
        self.cursors_of(running).into_iter().for_each(|cursor| self.show_cursor(at, memory, cursor, &handlers));
        handlers
    }

    /// The region that holds the running thread's own writes: for a handler the shadow, unless it allocated the object.
    fn own_part(&mut self, region: RegionId) -> Option<RegionId> {
        let Sharing { running, owners, shadows, handlers, .. } = &*self.shared();
        if running.is_none() || owners.get(&region) == running.as_ref() {
            Some(region)
        } else if let Some(task) = running.map(|running| &handlers[running]).filter(|thread| thread.is_task) {
            task.touched.contains(&region).then_some(region)
        } else {
            shadows.get(&region).copied()
        }
    }

    fn show(&mut self, at: Condition, memory: &Memory, region: RegionId, range: Range<u64>, granule: Option<u64>) {
        let handlers = self.runnable(at, memory, |thread| thread.touched.contains(&region));
        if granule.is_some() && !handlers.is_empty() {
            self.shared().contested.insert(region);
        }
        self.log(at, memory, (&handlers, Role::Sees), (region, range), granule);
    }

    /// How many regions are written while a handler that touches them can start. It only grows.
    pub fn contested(&self) -> usize {
        self.sharing.as_ref().map_or(0, |sharing| sharing.contested.len())
    }

    pub(super) fn log(
        &mut self,
        at: Condition,
        memory: &Memory,
        (handlers, role): (&[usize], Role),
        (region, range): (RegionId, Range<u64>),
        granule: Option<u64>,
    ) {
        let part = self.own_part(region).filter(|_| !handlers.is_empty()).and_then(|part| memory.region(part));
        let (Some(part), Some(whole)) = (part, memory.region(region)) else { return };
        let contents = Rc::new(self.abstract_range(at, &part.slices, range));
        let (mut size, bytes) = (AbstractScalar::empty(self.pointer_width / 8), self.number(whole.size));
        self.include(at, &mut size, bytes);
        let entries =
            handlers.iter().map(|&handler| Entry { handler, role, region, contents: contents.clone(), size, granule });
        self.shared().log.extend(entries.filter(|entry| !entry.contents.is_empty()).map(Logged::Shown));
    }

    /// The bytes that an access may cover.
    pub fn reach(&mut self, at: Condition, span: Span, length: Option<Term>) -> Range<u64> {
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
        if self.may_meet(span.region) {
            let (range, granule) = (self.reach(at, span, length), self.shared().granule);
            self.meet(at, memory, (span.region, range), granule);
        }
        if self.shared().handlers.iter().any(|thread| thread.known.contains_key(&(Role::Leaves, span.region))) {
            let range = self.reach(at, span, length);
            let handlers = self.runnable(at, memory, |thread| thread.known.contains_key(&(Role::Leaves, span.region)));
            let (granule, cursors) = (Some(self.shared().granule), self.cursors_over(span.region, &range));
            let is_atomic = self.is_atomic(length);
            self.with_cursors(at, memory, (cursors, is_atomic), |this, memory| {
                for handler in handlers {
                    this.take_in(at, memory, (handler, Role::Leaves), (span.region, range.clone()), granule);
                }
            });
        }
    }

    fn is_atomic(&mut self, length: Option<Term>) -> bool {
        let length = length.and_then(|length| self.below.terms().as_word(length));
        length.is_some_and(|length| length.unsigned() <= self.shared().granule.into())
    }

    /// To be called before one scalar is stored.
    pub fn before_store(&mut self, at: Condition, memory: &mut Memory, span: Span, length: Term) {
        if self.sharing_in(memory).is_some_and(|it| !it.cursors.shared.is_empty()) && self.is_atomic(Some(length)) {
            let range = self.reach(at, span, Some(length));
            let cursors = self.cursors_over(span.region, &range);
            self.with_cursors(at, memory, (cursors, true), |_, _| {});
            self.shared().is_atomic_store = true;
        }
    }

    /// Takes in all that the handlers which can run may have left.
    pub fn take_in_all(&mut self, at: Condition, memory: &mut Memory) {
        if let Some(running) = self.sharing.as_ref().map(|sharing| sharing.running) {
            let cursors = self.cursors_of(running);
            self.with_cursors(at, memory, (cursors, true), |this, memory| this.take_in_regions(at, memory));
            self.meet_all(at, memory, false);
        }
    }

    fn take_in_regions(&mut self, at: Condition, memory: &mut Memory) {
        for handler in self.runnable(at, memory, |_| true) {
            let Sharing { handlers, running, owners, .. } = &*self.shared();
            let matters = |region: &RegionId| {
                running.is_none_or(|running| {
                    handlers[running].touched.contains(region) || owners.get(region) == Some(&running)
                })
            };
            let left = handlers[handler].known.keys().filter(|key| key.0 == Role::Leaves).map(|key| key.1);
            for region in left.filter(matters).collect::<Vec<_>>() {
                let granule = self.shared().contested.contains(&region).then(|| self.shared().word);
                self.take_in(at, memory, (handler, Role::Leaves), (region, 0..u64::MAX), granule);
            }
        }
    }

    pub(super) fn take_in(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        (handler, role): (usize, Role),
        (id, range): (RegionId, Range<u64>),
        granule: Option<u64>,
    ) {
        let known = self.shared().handlers[handler].known.get(&(role, id)).cloned();
        let (Some(known), Some(mut region)) = (known, memory.region(id).cloned()) else { return };
        if self.overlay(at, (id, &mut region.slices), &known.contents, range, granule) {
            memory.set(id, Region { version: self.new_version(), ..region });
        }
    }

    /// Shows written bytes to the handlers that may run, and copies them to the running handler's shadow.
    /// `value` is that of a store.
    pub(super) fn show_write(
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
        if self.shared().hides_writes
            || !self.shared().handlers.iter().any(|thread| thread.touched.contains(&span.region))
        {
            return;
        }
        let range = self.reach(at, span, length);
        if let Some(shadow) = self.own_part(span.region).filter(|&part| part != span.region) {
            let (source, version) =
                (memory.region(span.region).map(|region| region.slices.clone()), self.new_version());
            let is_exact = span.offset.is_constant() && length.is_some_and(Term::is_constant);
            match (value, source, memory.region_mut(shadow)) {
                (Some(value), Some(_), Some(_)) => {
                    _ = self.fenced(at, memory, [span.region, shadow], |this, memory| {
                        this.store_privately(at, memory, shadow, span.offset, value)
                    })
                }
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
        let (cursors, is_atomic) = (self.cursors_over(span.region, &range), self.shared().is_atomic_store);
        self.show_cursors_written(at, memory, cursors, is_atomic && value.is_some());
        let granule = self.shared().granule;
        self.publish(at, memory, span.region, range.clone());
        self.show(at, memory, span.region, range, Some(granule));
    }

    pub(super) fn show_allocation(&mut self, at: Condition, memory: &Memory, region: RegionId) {
        if self.sharing_in(memory).is_some() && self.info(region).storage != Storage::Static {
            let sharing = self.shared();
            sharing.owners.extend(sharing.running.map(|handler| (region, handler)));
            self.show(at, memory, region, 0..self.info(region).capacity, None);
            self.publish_allocation(at, memory, region);
        }
    }

    /// Returns the handlers that may start afterwards.
    pub fn set_switches(&mut self, at: Condition, memory: &mut Memory, switches: &[(Switch, Scalar)]) -> Vec<usize> {
        let mut changed = switches.to_vec();
        changed.retain(|&(switch, value)| self.switch(at, memory, switch) != value);
        if changed.is_empty() {
            return self.runnable(at, memory, |_| true);
        }
        let before = self.runnable(at, memory, |_| true);
        // Whether a handler could run before is only known as "maybe". So this does not ask whether that has changed:
        // any write that may mask takes in what the handlers left, and any write at all shows them memory.
        if !changed.iter().all(|&(switch, value)| self.only_opens(switch, value)) {
            self.take_in_all(at, memory);
        }
        let (masks, version) = (self.shared().masks, self.new_version());
        let region = memory.region_mut(masks).expect("each thread starts with them");
        region.version = version;
        changed.into_iter().for_each(|(switch, value)| self.write(at, &mut region.slices, switch.offset(), value));
        let after = self.show_all(at, memory);
        self.shared().log.push(Logged::Switched([&before[..], &after].concat()));
        after
    }
}
