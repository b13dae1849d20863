//! The order on abstract states, and how one grows to include another.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::abstract_state::{AbstractRegion, AbstractState};
use super::domain::MemoryDomain;
use crate::domains::{Domain, ValueId, constant_limits};
use crate::laf::{Condition, Constant, Sort, Word};
use crate::memory::regions::Memory;
use crate::memory::scalars::{AbstractScalar, RegionId, RegionSet, Scalar};
use crate::memory::slices::{AbstractSlices, Grid};
use crate::tuning::memory::{GIVES_UP_CELL, GIVES_UP_NUMBERS, KEEPS_SHAPE, WIDENS};
use crate::values::Value;

/// The constants at which a callee's tests stop each part of its input. Widening tries them first, so the index of a
/// ring ends at the ring's length.
#[derive(Default)]
pub struct Limits {
    of_scalars: Vec<Vec<i128>>,
    /// By the offset of each slice.
    of_regions: FxHashMap<RegionId, BTreeMap<u64, Vec<i128>>>,
}

impl<D: Domain> MemoryDomain<D> {
    /// Runs `work` and rolls it back. The regions that it exposes have formal names, so they go to `exposed` instead.
    fn with_roll_back<T>(&mut self, exposed: &mut BTreeSet<RegionId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, checkpoint) = (self.replace_exposed(RegionSet::default()), self.checkpoint());
        let result = work(self);
        self.roll_back(&checkpoint);
        exposed.extend(self.replace_exposed(outer));
        result
    }

    /// `start` and `scalars` were concretized from `input`, and the terms from `first_term` on are the callee's.
    pub fn limits_of(&self, input: &AbstractState, start: &Memory, scalars: &[Scalar], first_term: usize) -> Limits {
        let found = constant_limits(self.below.terms(), first_term);
        let of = |scalar: Scalar| found.get(&scalar.bits).into_iter().flatten().copied();
        let of_region = |id| {
            let slices = start.region(id)?.slices.0.entries().into_iter();
            let limits =
                slices.map(|(at, slice)| (at, Vec::from_iter(slice.cells().iter().flat_map(|it| of(it.value)))));
            Some((id, limits.filter(|(_, limits)| !limits.is_empty()).collect()))
        };
        Limits {
            of_scalars: scalars.iter().map(|&scalar| of(scalar).collect()).collect(),
            of_regions: input.region_ids().filter_map(of_region).collect(),
        }
    }

    /// At least the same contents, in another shape.
    fn reshaped(
        &mut self,
        at: Condition,
        id: RegionId,
        contents: &AbstractSlices,
        like: &AbstractSlices,
        exposed: &mut BTreeSet<RegionId>,
    ) -> AbstractSlices {
        if contents.shape().eq(like.shape()) {
            return contents.clone();
        }
        self.with_roll_back(exposed, |this| {
            let slices = this.concretize(at, id, contents);
            this.abstract_pieces(at, &slices, like.shape().cloned())
        })
    }

    fn scalar_includes(&mut self, outer: AbstractScalar, inner: AbstractScalar) -> bool {
        if outer == inner {
            return true;
        }
        if self.unite(outer.provenance, inner.provenance) != outer.provenance {
            return false;
        }
        let zero = self.below.word(8 * outer.size, 0);
        let arena = &mut self.below.arena;
        let [zero, number, null] = [zero, Scalar::NUMBER, Scalar::NULL].map(|constant| arena.of_constant(constant));
        let has = |part: usize, value| arena.includes(outer.parts[part], value);
        let has_zero = outer.has_zero || (has(0, zero) && has(2, zero) && (has(1, number) || has(1, null)));
        (has_zero || !inner.has_zero) && (0..3).all(|part| has(part, inner.parts[part]))
    }

    /// Whether every state of `inner` is one of `outer`, but for the regions that only `outer` has.
    pub fn covers(&mut self, at: Condition, outer: &AbstractState, inner: &AbstractState) -> bool {
        let mut exposed = inner.exposed.clone();
        let has_scalars =
            outer.scalars.iter().zip(&inner.scalars).all(|(&outer, &inner)| self.scalar_includes(outer, inner));
        has_scalars
            && inner.regions.iter().all(|(&id, inner)| {
                let Some(outer) = outer.regions.get(&id) else { return false };
                let contents = self.reshaped(at, id, &inner.contents, &outer.contents, &mut exposed);
                let mut extents = outer.size.zip(inner.size).into_iter().chain(outer.alive.zip(inner.alive));
                let mut cells =
                    outer.contents.0.iter().zip(&contents.0).flat_map(|(outer, inner)| outer.1.iter().zip(&inner.1));
                extents.all(|(outer, inner)| self.below.arena.includes(outer, inner))
                    && cells.all(|(&outer, &inner)| self.scalar_includes(outer, inner))
            })
            && exposed.is_subset(&outer.exposed)
    }

    /// Both contents in one shape: the first one's if it `keeps_shape`, and otherwise one that cuts no cell needlessly.
    fn aligned(
        &mut self,
        at: Condition,
        id: RegionId,
        [first, second]: [&AbstractSlices; 2],
        keeps_shape: bool,
        exposed: &mut BTreeSet<RegionId>,
    ) -> [AbstractSlices; 2] {
        if keeps_shape || first.shape().eq(second.shape()) {
            return [first.clone(), self.reshaped(at, id, second, first, exposed)];
        }
        self.with_roll_back(exposed, |this| {
            let sides = [first, second].map(|contents| this.concretize(at, id, contents));
            let shape = Grid { sides: &[&sides[0], &sides[1]], granule: None }.pieces(0..this.info(id).capacity);
            sides.each_ref().map(|side| this.abstract_pieces(at, side, shape.iter().cloned()))
        })
    }

    /// `growths` is that of the abstract state, and 0 for a plain join.
    pub(super) fn join_regions(
        &mut self,
        at: Condition,
        id: RegionId,
        [old, new]: [&AbstractRegion; 2],
        (growths, limits): (u32, &Limits),
        exposed: &mut BTreeSet<RegionId>,
    ) -> AbstractRegion {
        let [mut contents, added] =
            self.aligned(at, id, [&old.contents, &new.contents], growths > KEEPS_SHAPE, exposed);
        for ((piece, pattern), (_, added)) in contents.0.iter_mut().zip(&added.0) {
            let limits = limits.of_regions.get(&id).and_then(|limits| limits.get(&piece.start));
            for (joined, &added) in pattern.iter_mut().zip(added) {
                self.grow_scalar(joined, added, growths, limits.map_or(&[], Vec::as_slice));
            }
        }
        let any_size = Value::unsigned_range(self.pointer_width, 0, self.info(id).capacity.into());
        let arena = &mut self.below.arena;
        let size = old.size.zip(new.size).map(|(old, new)| match arena.includes(old, new) || growths < WIDENS {
            true => arena.join(old, new),
            false => arena.intern(any_size.join(&arena[old]).join(&arena[new])),
        });
        AbstractRegion { size, alive: old.alive.zip(new.alive).map(|(old, new)| arena.join(old, new)), contents }
    }

    fn grow_scalar(&mut self, joined: &mut AbstractScalar, added: AbstractScalar, growths: u32, limits: &[i128]) {
        let (old, width) = (*joined, 8 * joined.size);
        let any = self.below.arena.top(Sort::Bits(width));
        if !self.scalar_includes(old, added) {
            self.include_all(joined, added);
            let mut thresholds = self.ends_of_targets(*joined);
            thresholds.extend(limits.iter().map(|&limit| Constant::Bits(Word::from_signed(width, limit))));
            for part in [0, 2].into_iter().filter(|&part| old.parts[part] != ValueId::EMPTY) {
                let (arena, before, grown) = (&mut self.below.arena, old.parts[part], joined.parts[part]);
                let is_patient = growths < GIVES_UP_NUMBERS;
                joined.parts[part] = match growths {
                    _ if arena.includes(before, added.parts[part]) => before,
                    ..WIDENS => grown,
                    _ if is_patient && (arena.singleton(before).is_some() || arena.has_leapt(before, grown)) => grown,
                    _ if is_patient && part == 0 && !thresholds.is_empty() => {
                        arena.widen_to_landmark(before, grown, &thresholds)
                    }
                    WIDENS..GIVES_UP_CELL => arena.intern(arena[before].widen(&arena[grown], &[])),
                    _ => any,
                };
            }
        }
        if growths >= GIVES_UP_NUMBERS && joined.parts[1] == self.below.arena.of_constant(Scalar::NUMBER) {
            joined.parts[0] = any;
        }
    }

    /// An abstract state that covers both. Growing again and again comes to an end, and sooner if it `is_coarse`.
    pub fn grown(
        &mut self,
        at: Condition,
        [old, new]: [&AbstractState; 2],
        limits: &Limits,
        is_coarse: bool,
    ) -> AbstractState {
        let mut grown = old.clone();
        grown.growths = (old.growths + 1).max(if is_coarse { GIVES_UP_NUMBERS } else { 0 });
        let growths = grown.growths - 1 + u32::from(is_coarse);
        grown.exposed.extend(&new.exposed);
        for ((joined, &added), limits) in grown.scalars.iter_mut().zip(&new.scalars).zip(&limits.of_scalars) {
            self.grow_scalar(joined, added, growths, limits);
        }
        for (&id, added) in &new.regions {
            let joined = match old.regions.get(&id) {
                Some(known) => self.join_regions(at, id, [known, added], (growths, limits), &mut grown.exposed),
                None => added.clone(),
            };
            grown.regions.insert(id, joined);
        }
        grown
    }
}
