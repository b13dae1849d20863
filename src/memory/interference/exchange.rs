//! What a thread does at each access: it shows its writes to the handlers, and takes in what they leave.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use super::{Entry, Role, Sharing};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::regions::Region;
use crate::memory::summary::Hull;
use crate::memory::{Memory, MemoryDomain, RegionId, Scalar, Span, Storage};

impl<D: Domain> MemoryDomain<D> {
    /// Shows each handler that may start here all that it touches, and returns them.
    pub fn show_all(&mut self, at: Condition, memory: &Memory) -> Vec<usize> {
        let handlers = self.runnable(at, memory, |_| true);
        let regions: BTreeSet<_> = handlers.iter().flat_map(|&handler| self.touched(handler)).collect();
        for region in regions {
            self.show(at, memory, region, 0..self.info(region).capacity, None);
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

    fn show(&mut self, at: Condition, memory: &Memory, region: RegionId, range: Range<u64>, granule: Option<u64>) {
        let handlers = self.runnable(at, memory, |thread| thread.touched.contains(&region));
        self.log(at, memory, (&handlers, Role::Sees), (region, range), granule);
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
        let sketch = Rc::new(self.sketch(at, &part.slices, range));
        let (mut size, bytes) = (Hull::empty(self.pointer_width / 8), self.number(whole.size));
        self.include(at, &mut size, bytes);
        let entries =
            handlers.iter().map(|&handler| Entry { handler, role, region, sketch: sketch.clone(), size, granule });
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
            let granule = Some(self.shared().granule);
            for handler in handlers {
                self.take_in(at, memory, (handler, Role::Leaves), (span.region, range.clone()), granule);
            }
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
                let word = self.shared().word;
                self.take_in(at, memory, (handler, Role::Leaves), (region, 0..u64::MAX), Some(word));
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
        if self.overlay(at, (id, &mut region.slices), &known.sketch, range, granule) {
            memory.set(id, Region { version: self.new_version(), ..region });
        }
    }

    /// To be called after any change to a region's bytes. `value` is that of a store.
    pub(in crate::memory) fn after_write(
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
        let granule = self.shared().granule;
        self.show(at, memory, span.region, range, Some(granule));
    }

    pub(in crate::memory) fn after_whole_write(&mut self, at: Condition, memory: &mut Memory, region: RegionId) {
        let (offset, length) = (
            self.below.word(self.pointer_width, 0),
            self.below.word(self.pointer_width, self.info(region).capacity.into()),
        );
        self.after_write(at, memory, Span { region, offset }, Some(length), None);
    }

    pub(in crate::memory) fn after_allocation(&mut self, at: Condition, memory: &Memory, region: RegionId) {
        if self.sharing_in(memory).is_some() && self.info(region).storage != Storage::Static {
            let sharing = self.shared();
            sharing.owners.extend(sharing.running.map(|handler| (region, handler)));
            self.show(at, memory, region, 0..self.info(region).capacity, None);
        }
    }
}
