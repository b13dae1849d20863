//! The start and the end of a run of a handler.

use std::collections::BTreeSet;

use super::domain::InterferenceDomain;
use super::sharing::Role;
use crate::domains::Domain;
use crate::laf::{Condition, Sort, Term};
use crate::memory::{AbstractSlices, Memory, Region, RegionId, RegionInfo, Storage};

impl<D: Domain> InterferenceDomain<D> {
    /// Gives the regions that a handler touches the contents that it may first find.
    pub fn prepare_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            let Some(known) = self.shared().handlers[handler].known.get(&(Role::Sees, id)).cloned() else { continue };
            let (slices, version) = (self.concretize(at, id, &known.contents), self.new_version());
            let alive = if self.info(id).is_mortal { self.below.unknown(Sort::BOOL) } else { Term::TRUE };
            let size = memory.region(id).map(|region| region.size).unwrap_or_else(|| self.any_in(at, known.size).bits);
            memory.set(id, Region { slices, size, alive, version, bounds: None });
        }
    }

    /// Begins one run of the handler whose thread has been started.
    pub fn enter_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        for id in self.touched(handler).collect::<Vec<_>>() {
            self.take_in(at, memory, (handler, Role::Sees), (id, 0..u64::MAX), None);
            self.add_shadow(memory, id);
        }
        self.start_with_cursors(at, memory, handler);
    }

    pub(super) fn add_shadow(&mut self, memory: &mut Memory, id: RegionId) {
        let known = self.shared().shadows.get(&id).copied();
        let info = RegionInfo { storage: Storage::Static, ..*self.info(id) };
        let shadow = known.unwrap_or_else(|| self.declare(info));
        self.shared().shadows.insert(id, shadow);
        let size = self.offset_constant(0);
        self.allocate_summary(memory, shadow, size);
    }

    pub fn leave_handler(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        self.return_with_cursors(at, memory, handler);
        // These have not been shown its writes as it made them, and may start as soon as it has returned.
        let runnable = self.runnable(at, memory, |_| true);
        let waiting: Vec<usize> =
            (0..self.shared().handlers.len()).filter(|other| *other != handler && !runnable.contains(other)).collect();
        for id in self.touched(handler).collect::<Vec<_>>() {
            self.log(at, memory, (&[handler], Role::Leaves), (id, 0..self.info(id).capacity), None);
            let handlers = &self.shared().handlers;
            let next: Vec<usize> = waiting
                .iter()
                .copied()
                .filter(|&it| !handlers[it].is_task && handlers[it].touched.contains(&id))
                .collect();
            self.log(at, memory, (&next, Role::Sees), (id, 0..self.info(id).capacity), None);
        }
        self.shared().shadows.values().for_each(|&shadow| memory.discard(shadow));
    }

    /// The objects that a handler has left pointers to.
    pub fn left_pointers(&mut self, handler: usize) -> BTreeSet<RegionId> {
        self.known_pointers(handler, Role::Leaves)
    }

    /// The objects that a handler may find pointers to.
    pub fn seen_pointers(&mut self, handler: usize) -> BTreeSet<RegionId> {
        self.known_pointers(handler, Role::Sees)
    }

    fn known_pointers(&mut self, handler: usize, role: Role) -> BTreeSet<RegionId> {
        let known = self.shared().handlers[handler].known.iter().filter(|(key, _)| key.0 == role);
        let mut left: Vec<AbstractSlices> = known.map(|(_, known)| (*known.contents).clone()).collect();
        left.iter_mut().flat_map(AbstractSlices::scalars_mut).flat_map(|joined| self.targets_of(*joined)).collect()
    }
}
