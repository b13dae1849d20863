//! The order on pictures, and how one grows to include another.

use std::collections::BTreeSet;

use super::pictures::{Likeness, Picture};
use super::shape::{Grid, Piece};
use super::sketch::Sketch;
use super::summary::Hull;
use super::{MemoryDomain, RegionId, Scalar};
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Sort};
use crate::values::Value;

/// A picture grows by joins at first. From these growths on, a cell that grows is widened; then it takes any value; then
/// every number does, and regions keep their shape.
const WIDENS: u32 = 2;
const GIVES_UP_CELL: u32 = 4;
const GIVES_UP_NUMBERS: u32 = 9;

impl Sketch {
    fn shape(&self) -> impl Iterator<Item = &Piece> {
        self.0.iter().map(|(piece, _)| piece)
    }
}

impl<D: Domain> MemoryDomain<D> {
    /// Runs `work` on regions with formal names and leaves no trace, but adds to `exposed` what it cuts into numbers.
    fn on_the_side<T>(&mut self, exposed: &mut BTreeSet<RegionId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, checkpoint) = (std::mem::take(&mut self.exposed), self.checkpoint());
        let result = work(self);
        self.roll_back(&checkpoint);
        exposed.extend(std::mem::replace(&mut self.exposed, outer));
        result
    }

    /// A sketch of at least the same contents, in another shape.
    fn reshaped(
        &mut self,
        at: Condition,
        id: RegionId,
        sketch: &Sketch,
        like: &Sketch,
        exposed: &mut BTreeSet<RegionId>,
    ) -> Sketch {
        if sketch.shape().eq(like.shape()) {
            return sketch.clone();
        }
        self.on_the_side(exposed, |this| {
            let slices = this.draw(at, id, sketch);
            this.sketch_in(at, &slices, like.shape().cloned())
        })
    }

    fn hull_includes(&mut self, outer: Hull, inner: Hull) -> bool {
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
    pub fn covers(&mut self, at: Condition, outer: &Picture, inner: &Picture) -> bool {
        let mut exposed = inner.exposed.clone();
        let has_scalars =
            outer.scalars.iter().zip(&inner.scalars).all(|(&outer, &inner)| self.hull_includes(outer, inner));
        has_scalars
            && inner.regions.iter().all(|(&id, inner)| {
                let Some(outer) = outer.regions.get(&id) else { return false };
                let sketch = self.reshaped(at, id, &inner.sketch, &outer.sketch, &mut exposed);
                let mut extents = outer.size.zip(inner.size).into_iter().chain(outer.alive.zip(inner.alive));
                let mut cells =
                    outer.sketch.0.iter().zip(&sketch.0).flat_map(|(outer, inner)| outer.1.iter().zip(&inner.1));
                extents.all(|(outer, inner)| self.below.arena.includes(outer, inner))
                    && cells.all(|(&outer, &inner)| self.hull_includes(outer, inner))
            })
            && exposed.is_subset(&outer.exposed)
    }

    /// Both sketches in one shape: the first one's if it `keeps_shape`, and otherwise one that cuts no cell needlessly.
    fn aligned(
        &mut self,
        at: Condition,
        id: RegionId,
        [first, second]: [&Sketch; 2],
        keeps_shape: bool,
        exposed: &mut BTreeSet<RegionId>,
    ) -> [Sketch; 2] {
        if keeps_shape || first.shape().eq(second.shape()) {
            return [first.clone(), self.reshaped(at, id, second, first, exposed)];
        }
        self.on_the_side(exposed, |this| {
            let sides = [first, second].map(|sketch| this.draw(at, id, sketch));
            let shape = Grid { sides: &[&sides[0], &sides[1]], granule: None }.pieces(0..this.info(id).capacity);
            sides.each_ref().map(|side| this.sketch_in(at, side, shape.iter().cloned()))
        })
    }

    /// `growths` is that of the picture, and 0 for a plain join.
    pub(super) fn join_likenesses(
        &mut self,
        at: Condition,
        id: RegionId,
        [old, new]: [&Likeness; 2],
        growths: u32,
        exposed: &mut BTreeSet<RegionId>,
    ) -> Likeness {
        let [mut sketch, mut added] =
            self.aligned(at, id, [&old.sketch, &new.sketch], growths > GIVES_UP_NUMBERS, exposed);
        sketch.hulls().zip(added.hulls()).for_each(|(hull, &mut added)| self.grow_hull(hull, added, growths));
        let any_size = Value::unsigned_range(self.pointer_width, 0, self.info(id).capacity.into());
        let arena = &mut self.below.arena;
        let size = old.size.zip(new.size).map(|(old, new)| match arena.includes(old, new) || growths < WIDENS {
            true => arena.join(old, new),
            false => arena.intern(any_size.join(&arena[old]).join(&arena[new])),
        });
        Likeness { size, alive: old.alive.zip(new.alive).map(|(old, new)| arena.join(old, new)), sketch }
    }

    fn grow_hull(&mut self, hull: &mut Hull, added: Hull, growths: u32) {
        let (old, any) = (*hull, self.below.arena.top(Sort::Bits(8 * hull.size)));
        if !self.hull_includes(old, added) {
            self.include_hull(hull, added);
            for part in [0, 2].into_iter().filter(|&part| old.parts[part] != ValueId::EMPTY) {
                let arena = &mut self.below.arena;
                hull.parts[part] = match growths {
                    _ if arena.includes(old.parts[part], added.parts[part]) => old.parts[part],
                    ..WIDENS => hull.parts[part],
                    WIDENS..GIVES_UP_CELL => arena.intern(arena[old.parts[part]].widen(&arena[hull.parts[part]], &[])),
                    _ => any,
                };
            }
        }
        if growths >= GIVES_UP_NUMBERS && hull.parts[1] == self.below.arena.of_constant(Scalar::NUMBER) {
            hull.parts[0] = any;
        }
    }

    /// A picture that covers both. Growing again and again comes to an end, and sooner if it `is_hurried`.
    pub fn grown(&mut self, at: Condition, old: &Picture, new: &Picture, is_hurried: bool) -> Picture {
        let mut grown = old.clone();
        grown.growths = (old.growths + 1).max(if is_hurried { GIVES_UP_NUMBERS } else { 0 });
        let growths = grown.growths - 1 + u32::from(is_hurried);
        grown.exposed.extend(&new.exposed);
        grown.scalars.iter_mut().zip(&new.scalars).for_each(|(hull, &added)| self.grow_hull(hull, added, growths));
        for (&id, added) in &new.regions {
            let joined = match old.regions.get(&id) {
                Some(known) => self.join_likenesses(at, id, [known, added], growths, &mut grown.exposed),
                None => added.clone(),
            };
            grown.regions.insert(id, joined);
        }
        grown
    }
}
