//! What a cached call exchanged with the handlers, so that each use of it can do so again.
//!
//! The callee is analysed on the regions that it can reach, and no others. What it showed of those is in the log, and
//! what it took in is among its changes. It affects the rest only by letting handlers start: they see those regions as
//! the caller has them, and may leave something there.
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
use crate::memory::{Memory, RegionId};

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
        let left = threads.filter_map(|thread| thread.known.get(&(Role::Leaves, region)));
        left.flat_map(|known| known.contents.scalars()).flat_map(|&joined| self.targets_of(joined)).collect()
    }

    /// Takes the regions that handlers touch out of a memory, so that none is shown with contents that it does not have.
    pub fn discard_touched(&self, memory: &mut Memory) {
        let threads = self.sharing.iter().flat_map(|sharing| &sharing.handlers);
        threads.flat_map(|thread| &thread.touched).for_each(|&region| memory.discard(region));
    }

    /// The record of the log from `first` on. `None` if it names an object that `is_nameable` rejects.
    pub fn exchanges_since(&self, first: usize, is_nameable: impl Fn(RegionId) -> bool) -> Option<Rc<Exchanges>> {
        let (mut record, mut shown) = (Exchanges::default(), IndexSet::<&Entry, FxBuildHasher>::default());
        for logged in self.sharing.iter().flat_map(|sharing| &sharing.log[first..]) {
            match logged {
                Logged::Shown(entry) => _ = shown.insert(entry),
                Logged::Switched(handlers) => record.started.get_or_insert_default().extend(handlers),
                Logged::Replayed(inner) => {
                    inner.started.iter().for_each(|started| record.started.get_or_insert_default().extend(started));
                    record.named.extend(&inner.named);
                    record.inner.push(inner.clone());
                }
            }
        }
        for entry in &shown {
            let targets = entry.contents.scalars().flat_map(|&joined| self.targets_of(joined));
            record.named.extend(targets.chain([entry.region]).filter(|&region| self.is_allocated(region)));
        }
        record.shown = shown.into_iter().cloned().collect();
        record.named.iter().all(|&region| is_nameable(region)).then(|| Rc::new(record))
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
        for region in touched.into_iter().filter(|&region| !is_reached(region)) {
            let (threads, mut handlers) = (&self.shared().handlers, started.clone());
            handlers.retain(|&handler| threads[handler].touched.contains(&region));
            self.log(at, memory, (&handlers, Role::Sees), (region, 0..self.info(region).capacity), None);
            let word = self.shared().word;
            for handler in handlers {
                self.take_in(at, memory, (handler, Role::Leaves), (region, 0..u64::MAX), Some(word));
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
            Logged::Switched(_) => continue,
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
