//! What a cached call exchanged with the handlers, so that each use of it can do so again.
//!
//! The callee is analysed on the regions that it can reach, and no others. What it showed of those is in the log, and
//! what it took in is among its changes. It affects the rest only by letting handlers start: they see those regions as
//! the caller has them, and may leave something there.
//!
//! In a handler the callee gets shadows of its own, which a use adds to those of the caller.
//!
//! For example, `push` masks interrupts, stores in `ring`, and unmasks them. Its record holds what `ring` then is, and
//! that the timer's handler could start. A use shows that handler `ring` from the record, and `ticks` from the caller.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::domain::InterferenceDomain;
use super::sharing::{Entry, Exchanges, Logged, Role};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::{Memory, Region, RegionId};

impl<D: Domain> InterferenceDomain<D> {
    /// Goes up whenever what the handlers leave may have grown, which voids the records made before.
    pub fn epoch(&self) -> usize {
        self.sharing.as_ref().map_or(0, |sharing| sharing.epoch)
    }

    pub fn logged(&self) -> usize {
        self.sharing.as_ref().map_or(0, |sharing| sharing.log.len())
    }

    /// The objects to which handlers may leave pointers in a region.
    pub fn left_in(&self, region: RegionId) -> Vec<RegionId> {
        let threads = self.sharing.iter().flat_map(|sharing| &sharing.handlers);
        let left = threads.flat_map(|thread| {
            let met = thread.known.range((Role::Meets(0), region)..).filter(move |it| it.0.1 == region);
            met.map(|it| it.1).chain(thread.known.get(&(Role::Leaves, region)))
        });
        left.flat_map(|known| known.contents.scalars()).flat_map(|&joined| self.targets_of(joined)).collect()
    }

    /// Takes the regions that handlers touch out of a memory, so that none is shown with contents that it does not have.
    pub fn discard_touched(&self, memory: &mut Memory) {
        let threads = self.sharing.iter().flat_map(|sharing| &sharing.handlers);
        threads.flat_map(|thread| &thread.touched).for_each(|&region| memory.discard(region));
    }

    /// Whether a region was allocated by another thread than the running handler.
    pub fn is_foreign(&self, region: RegionId) -> bool {
        self.sharing.as_ref().is_some_and(|it| it.running.is_some() && it.owners.get(&region) != it.running.as_ref())
    }

    /// Prepares the memory of a callee in the running handler, whose input has these regions.
    pub fn enter_callee(&mut self, memory: &mut Memory, regions: impl Iterator<Item = RegionId>) {
        let Some(handler) = self.sharing.as_ref().and_then(|sharing| sharing.running) else { return };
        for region in regions {
            if self.is_formal(region) {
                self.shared().owners.insert(region, handler);
            } else if !self.shared().is_task(Some(handler)) && self.shared().handlers[handler].touched.contains(&region)
            {
                self.add_shadow(memory, region);
            }
        }
    }

    /// The record of the log from `first` on, for a call that returns with `end`. `None` if it names an object that
    /// `is_nameable` rejects.
    pub fn exchanges_since(
        &mut self,
        first: usize,
        end: Option<(Condition, &Memory)>,
        is_nameable: impl Fn(&Self, RegionId) -> bool,
    ) -> Option<Rc<Exchanges>> {
        let shadows = Vec::from_iter(self.sharing.iter().flat_map(|sharing| sharing.shadows.values().copied()));
        let mut written = Vec::new();
        for shadow in shadows {
            if let Some((at, region)) = end.and_then(|(at, memory)| Some((at, memory.region(shadow)?))) {
                let whole = 0..self.info(shadow).capacity;
                let contents = self.abstract_range(at, &region.slices, whole);
                written.extend((!contents.is_empty()).then_some((shadow, contents)));
            }
        }
        let (mut record, mut shown) = (Exchanges::default(), IndexSet::<&Entry, FxBuildHasher>::default());
        for logged in self.sharing.iter().flat_map(|sharing| &sharing.log[first..]) {
            match logged {
                Logged::Shown(entry) => _ = shown.insert(entry),
                Logged::Related(_) => unreachable!("no cursor is shared once calls are cached"),
                Logged::Switched(handlers) => record.started.get_or_insert_default().extend(handlers),
                Logged::Replayed(inner) => {
                    inner.started.iter().for_each(|started| record.started.get_or_insert_default().extend(started));
                    record.named.extend(&inner.named);
                    record.inner.push(inner.clone());
                }
            }
        }
        let parts = shown.iter().map(|entry| (entry.region, &*entry.contents));
        for (region, contents) in parts.chain(written.iter().map(|(shadow, contents)| (*shadow, contents))) {
            let targets = contents.scalars().flat_map(|&joined| self.targets_of(joined));
            record.named.extend(targets.chain([region]).filter(|&region| self.is_allocated(region)));
        }
        record.written = written;
        record.shown = shown.into_iter().cloned().collect();
        record.named.iter().all(|&region| is_nameable(self, region)).then(|| Rc::new(record))
    }

    /// `is_reached` tells the regions that were in the callee's input.
    pub fn replay(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        record: &Rc<Exchanges>,
        is_reached: impl Fn(RegionId) -> bool,
    ) {
        if record.is_empty() {
            return;
        }
        self.shared().log.push(Logged::Replayed(record.clone()));
        let started = Vec::from_iter(record.started.iter().flatten().copied());
        let touched: BTreeSet<_> = started.iter().flat_map(|&handler| self.touched(handler)).collect();
        // The callee's shadows lacked what the running handler had written before.
        let is_handler = self.shared().running.is_some();
        for region in touched.into_iter().filter(|&region| is_handler || !is_reached(region)) {
            let (threads, mut handlers) = (&self.shared().handlers, started.clone());
            handlers.retain(|&handler| threads[handler].touched.contains(&region));
            self.log(at, memory, (&handlers, Role::Sees), (region, 0..self.info(region).capacity), None);
            let granule = self.shared().contested.contains(&region).then(|| self.shared().word);
            for handler in handlers {
                self.take_in(at, memory, (handler, Role::Leaves), (region, 0..u64::MAX), granule);
            }
        }
        if record.started.is_some() {
            self.meet_everywhere(at, memory, None);
        }
        for (shadow, contents) in &record.written {
            let Some(mut region) = memory.region(*shadow).cloned() else { continue };
            if self.overlay(at, (*shadow, &mut region.slices), contents, 0..u64::MAX, None) {
                memory.set(*shadow, Region { version: self.new_version(), ..region });
            }
        }
    }
}

/// All that a log shows. A record that was used many times counts once.
pub(super) fn entries_of(log: Vec<Logged>) -> Vec<Entry> {
    let (mut entries, mut seen) = (Vec::new(), FxHashSet::default());
    for logged in &log {
        let mut pending = match logged {
            Logged::Shown(entry) => {
                entries.push(entry.clone());
                continue;
            }
            Logged::Switched(_) | Logged::Related(_) => continue,
            Logged::Replayed(record) => vec![record],
        };
        while let Some(record) = pending.pop() {
            if seen.insert(Rc::as_ptr(record)) {
                entries.extend(record.shown.iter().cloned());
                pending.extend(&record.inner);
            }
        }
    }
    entries
}
