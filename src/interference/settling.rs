//! Between two rounds: joins the log into what is known of each handler, and widens it so that the rounds end.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::domain::InterferenceDomain;
use super::replay::entries_of;
use super::sharing::{Entry, Known, Moment, Role};
use crate::domains::Domain;
use crate::laf::Condition;
use crate::memory::{AbstractScalar, RegionId, Slices};
use crate::tuning::memory::{HANDLER_GROWTHS, HANDLER_JOINS};

/// Which of the things kept for handlers have grown.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    pub seen: bool,
    pub left: bool,
    pub carried: bool,
}

impl<D: Domain> InterferenceDomain<D> {
    /// Adds what has been logged to what is known.
    pub fn settle(&mut self) -> Growth {
        let mut groups = BTreeMap::<_, IndexSet<Entry, FxBuildHasher>>::new();
        self.shared().epoch += 1;
        let moments = self.settle_cursors();
        let (seen, left) = (moments.contains(&Moment::Start), moments.iter().any(|&moment| moment != Moment::Start));
        for entry in entries_of(std::mem::take(&mut self.shared().log)) {
            groups.entry((entry.handler, entry.role, entry.region)).or_default().insert(entry);
        }
        let (mut growth, checkpoint) = (Growth { seen, left, carried: false }, self.checkpoint());
        for ((handler, role, region), entries) in groups {
            let old = match role {
                Role::Carries => self.tasks().carried.get(&region).cloned(),
                _ => self.shared().handlers[handler].known.get(&(role, region)).cloned(),
            };
            let new = self.merge(old.as_ref(), role, region, entries);
            if old.is_none_or(|old| (old.contents, old.size) != (new.contents.clone(), new.size)) {
                match role {
                    Role::Sees | Role::Meets(_) => growth.seen = true,
                    Role::Leaves => growth.left = true,
                    Role::Carries => growth.carried = true,
                }
                match role {
                    Role::Carries => self.tasks().carried.insert(region, new),
                    _ => self.shared().handlers[handler].known.insert((role, region), new),
                };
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
        let nothing =
            Known { contents: Rc::default(), size: AbstractScalar::empty(self.pointer_width / 8), growths: 0 };
        let Known { contents: before, mut size, growths } = old.cloned().unwrap_or(nothing);
        let mut slices = self.concretize(at, region, &before);
        for entry in entries {
            self.overlay(at, (region, &mut slices), &entry.contents, 0..capacity, entry.granule);
            size = self.widen_scalar(size, entry.size);
        }
        if growths >= HANDLER_GROWTHS {
            log::debug!("what handlers share of {region:?} keeps growing, and is taken for any bytes");
            let byte = self.any_scalar(8, true);
            for cell in slices.0.entries().into_iter().flat_map(|(_, slice)| slice.cells()) {
                let provenance = self.addresses_in(at, cell.value);
                self.add_provenance(byte.bits, provenance);
            }
            slices = Slices::repeat(byte, capacity);
        }
        let mut contents = self.abstract_range(at, &slices, 0..capacity);
        if growths >= HANDLER_JOINS {
            self.widen_slices(&before, &mut contents);
        }
        // An object that dies may come to life again under its name, while a handler still has the old pointer.
        for joined in contents.scalars_mut().filter(|_| role != Role::Sees) {
            if self.targets_of(*joined).any(|target| self.info(target).is_mortal) {
                self.include_target(joined, RegionId::DEAD);
            }
        }
        Known { contents: Rc::new(contents), size, growths: growths + 1 }
    }
}
