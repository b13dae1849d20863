//! Between two rounds: joins the log into what is known of each handler, and widens it so that the rounds end.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Entry, Known, Role};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::slices::Slices;
use crate::memory::summary::Hull;
use crate::memory::{MemoryDomain, RegionId};

/// How often a sketch grows by plain joins, and how often in all before it stands for any bytes.
const JOINS: u32 = 4;
const GROWTHS: u32 = 40;

/// Which of the things kept for handlers have grown.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    pub seen: bool,
    pub left: bool,
}

impl<D: Domain> MemoryDomain<D> {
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
        let (at, capacity) = (Condition::TRUE, self.info(region).capacity);
        let nothing = Known { sketch: Rc::default(), size: Hull::empty(self.pointer_width / 8), growths: 0 };
        let Known { sketch: before, mut size, growths } = old.cloned().unwrap_or(nothing);
        let mut slices = self.draw(at, region, &before);
        for entry in entries {
            self.overlay(at, (region, &mut slices), &entry.sketch, 0..capacity, entry.granule);
            size = self.widen_hull(size, entry.size);
        }
        if growths >= GROWTHS {
            let byte = self.any_scalar(8, true);
            for cell in slices.0.entries().into_iter().flat_map(|(_, slice)| slice.cells()) {
                let provenance = self.addresses_in(at, cell.value);
                self.add_provenance(byte.bits, provenance);
            }
            slices = Slices::repeat(byte, capacity);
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
