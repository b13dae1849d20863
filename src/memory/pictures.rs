//! Pictures: what a call can reach, or what it changed, as abstract values. They hold no terms, so they survive a roll-back.
//!
//! A static object keeps its name in a picture. A local or a block gets a *formal* one: its origin and its rank among those
//! of that origin. Past a few, one summary region stands for all the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::regions::Region;
use super::shape::Grid;
use super::sketch::Sketch;
use super::slices::Slice;
use super::summary::Hull;
use super::{Memory, MemoryDomain, RegionId, RegionInfo, Scalar, Storage};
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Sort};
use crate::values::Value;

/// How many objects of one origin are kept apart.
const RANKS: u8 = 3;

/// The objects behind each formal name.
pub type Actuals = FxHashMap<RegionId, SmallVec<[RegionId; 1]>>;
type Formals = FxHashMap<RegionId, RegionId>;

/// The formal regions, by origin, capacity, rank and whether the callee makes it.
pub(super) type FormalRegions = FxHashMap<(u32, u64, u8, bool), RegionId>;

/// One region. Among changes, what is left out is as it was.
#[derive(Clone)]
pub(super) struct Likeness {
    pub size: Option<ValueId>,
    pub alive: Option<ValueId>,
    pub sketch: Sketch,
}

#[derive(Clone, Default)]
pub struct Picture {
    /// The arguments, or the results.
    pub(super) scalars: Vec<Hull>,
    pub(super) regions: BTreeMap<RegionId, Likeness>,
    pub(super) exposed: BTreeSet<RegionId>,
    /// The locals and blocks that were not there before the call.
    made: BTreeSet<RegionId>,
    pub(super) growths: u32,
}

impl Picture {
    pub fn made(&self) -> impl Iterator<Item = RegionId> + '_ {
        self.made.iter().copied()
    }

    /// Ever coarser ways to tell calls apart: by their arguments, by what those point to, and by their sizes alone.
    pub fn keys(&self) -> [Vec<(u8, [ValueId; 3])>; 3] {
        let key = |keep: [bool; 2], tag: ValueId| {
            let part = |hull: &Hull, index: usize| if keep[index] { hull.parts[index] } else { ValueId::EMPTY };
            self.scalars.iter().map(|hull| (hull.size, [part(hull, 0), part(hull, 1), tag])).collect()
        };
        [key([true, true], ValueId::TRUE), key([false, true], ValueId::FALSE), key([false, false], ValueId::EMPTY)]
    }
}

impl<D: Domain> MemoryDomain<D> {
    fn is_allocated(&self, region: RegionId) -> bool {
        region > RegionId::DEAD && matches!(self.info(region).storage, Storage::Stack | Storage::Heap)
    }

    fn name_formally(&mut self, regions: &[RegionId], are_made: bool) -> Formals {
        let (mut ranks, mut formals) = (FxHashMap::<_, u8>::default(), Formals::default());
        for &region in regions {
            let info = *self.info(region);
            if !self.is_allocated(region) {
                formals.insert(region, region);
                continue;
            }
            let next = ranks.entry((info.origin, info.capacity)).or_default();
            let rank = if info.is_summary { RANKS } else { std::mem::replace(next, RANKS.min(*next + 1)) };
            let key = (info.origin, info.capacity, rank, are_made);
            let known = self.formals.get(&key).copied();
            let formal = known.unwrap_or_else(|| self.declare(RegionInfo { is_summary: rank == RANKS, ..info }));
            self.formals.insert(key, formal);
            formals.insert(region, formal);
        }
        formals
    }

    /// Gives the objects that a hull points to other names. With none left, its pointers dangle.
    fn rename<I: IntoIterator<Item = RegionId>>(&mut self, hull: &mut Hull, names: &impl Fn(RegionId) -> I) {
        let Some(bases) = self.below.arena[hull.parts[1]].as_bases() else { return };
        let bases = bases.iter().map(|&base| RegionId(base));
        if bases.clone().all(|region| !self.is_allocated(region)) {
            return;
        }
        let (allocated, mut kept): (Vec<_>, Vec<_>) = bases.partition(|&region| self.is_allocated(region));
        kept.extend(allocated.into_iter().flat_map(names));
        kept.extend(kept.is_empty().then_some(RegionId::DEAD));
        hull.parts[1] = self.below.arena.intern(Value::bases(kept.iter().map(|region| region.0)));
    }

    /// Adds scalars, regions and what is exposed to a picture, under their formal names.
    fn depict(
        &mut self,
        at: Condition,
        scalars: &[Scalar],
        likenesses: Vec<(RegionId, Likeness)>,
        formals: &Formals,
    ) -> Picture {
        let names = |region| [formals.get(&region).copied().unwrap_or(RegionId::DEAD)];
        let mut picture = Picture::default();
        for &scalar in scalars {
            let mut hull = Hull::empty(self.below.width(scalar.bits) / 8);
            self.include(at, &mut hull, scalar);
            self.rename(&mut hull, &names);
            picture.scalars.push(hull);
        }
        let is_fixed = |region| matches!(self.info(region).storage, Storage::ReadOnly | Storage::Code);
        let name = |&region: &RegionId| if is_fixed(region) { Some(region) } else { formals.get(&region).copied() };
        picture.exposed = self.exposed.iter().filter_map(name).collect();
        for (region, mut likeness) in likenesses {
            likeness.sketch.hulls().for_each(|hull| self.rename(hull, &names));
            let formal = formals[&region];
            if let Some(other) = picture.regions.remove(&formal) {
                likeness = self.join_likenesses(at, formal, [&other, &likeness], 0, &mut picture.exposed);
            }
            picture.regions.insert(formal, likeness);
        }
        picture
    }

    fn likeness(&mut self, at: Condition, region: &Region, ranges: Vec<Range<u64>>) -> Likeness {
        let grid = Grid { sides: &[&region.slices], granule: None };
        let sketch = self.sketch_in(at, &region.slices, ranges.into_iter().flat_map(|range| grid.pieces(range)));
        let [size, alive] = [region.size, region.alive].map(|term| Some(self.below.value_id(at, term)));
        Likeness { size, alive, sketch }
    }

    fn whole_likeness(&mut self, at: Condition, memory: &Memory, id: RegionId) -> Option<(RegionId, Likeness)> {
        Some((id, self.likeness(at, memory.region(id)?, Vec::from_iter(Some(0..self.info(id).capacity)))))
    }

    /// The picture of some scalars and of `regions`, which must be all the writable ones that are alive and within reach.
    pub fn picture(
        &mut self,
        at: Condition,
        memory: &Memory,
        scalars: &[Scalar],
        regions: &[RegionId],
    ) -> (Picture, Actuals) {
        let formals = self.name_formally(regions, false);
        let likenesses = regions.iter().filter_map(|&id| self.whole_likeness(at, memory, id)).collect();
        let mut actuals = Actuals::default();
        regions.iter().for_each(|region| actuals.entry(formals[region]).or_default().push(*region));
        (self.depict(at, scalars, likenesses, &formals), actuals)
    }

    /// Puts any state that a picture allows into a memory, and returns its scalars.
    pub fn develop(&mut self, memory: &mut Memory, picture: &Picture) -> Vec<Scalar> {
        self.exposed = picture.exposed.iter().copied().collect();
        for (&id, likeness) in &picture.regions {
            let size = self.below.word(self.pointer_width, 0);
            let region = self.vacant_region(id, size);
            let region = self.changed_as(Condition::TRUE, region, likeness.clone());
            memory.set(id, region);
        }
        picture.scalars.iter().map(|&hull| self.any_in(Condition::TRUE, hull)).collect()
    }

    fn changed_as(&mut self, at: Condition, mut region: Region, likeness: Likeness) -> Region {
        region.size = likeness.size.map_or(region.size, |size| self.below.any_of(Sort::Bits(self.pointer_width), size));
        region.alive = likeness.alive.map_or(region.alive, |alive| self.below.any_of(Sort::BOOL, alive));
        if !likeness.sketch.is_empty() {
            self.draw_over(at, &mut region.slices, likeness.sketch.0.iter());
            region.version = self.new_version();
        }
        region
    }

    /// The picture of some scalars and of what differs between the start of a call, which was developed from `input`, and
    /// its end. `None` if something outside `input` has changed.
    pub fn picture_changes(
        &mut self,
        at: Condition,
        input: &Picture,
        [start, end]: [&Memory; 2],
        scalars: &[Scalar],
    ) -> Option<Picture> {
        let mut likenesses = Vec::new();
        for id in start.differences(end).filter(|&id| self.info(id).storage != Storage::ReadOnly).collect::<Vec<_>>() {
            let Some(before) = start.region(id) else { continue };
            let after = end.region(id).filter(|_| input.regions.contains_key(&id) && Some(id) != self.masks())?;
            let mut likeness = self.likeness(at, after, changed_ranges(before, after, self.info(id).is_summary));
            likeness.size.take_if(|_| before.size == after.size);
            likeness.alive.take_if(|_| before.alive == after.alive);
            likenesses.push((id, likeness));
        }
        let mut roots = self.stray_targets();
        roots.extend(scalars);
        let mut made = self.escaped(at, end, start, roots);
        made.retain(|&id| end.region(id).is_some_and(|region| self.below.decide(at, region.alive) != Some(false)));
        if !made.iter().all(|&id| self.is_allocated(id)) {
            return None;
        }
        likenesses.extend(made.iter().filter_map(|&id| self.whole_likeness(at, end, id)));
        let mut formals = self.name_formally(&made, true);
        let made = formals.values().copied().collect();
        formals.extend(input.regions.keys().map(|&id| (id, id)));
        Some(Picture { made, ..self.depict(at, scalars, likenesses, &formals) })
    }

    /// Makes the changes of a picture, and returns its scalars. `made` has a new region for each that the callee made.
    pub fn take_effect(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        output: &Picture,
        actuals: &Actuals,
        made: &[(RegionId, RegionId)],
    ) -> Vec<Scalar> {
        let names = |formal| actuals.get(&formal).into_iter().flatten().copied();
        for (&formal, likeness) in &output.regions {
            let mut likeness = likeness.clone();
            likeness.sketch.hulls().for_each(|hull| self.rename(hull, &names));
            if let Some(&(_, id)) = made.iter().find(|made| made.0 == formal) {
                let size = self.below.word(self.pointer_width, 0);
                let region = self.vacant_region(id, size);
                memory.set(id, self.changed_as(at, region, likeness));
                self.after_allocation(at, memory, id);
                continue;
            }
            // The summary may be wider than this call, which then cannot reach all that it changes.
            for id in names(formal) {
                let region = memory.region(id).expect("it was pictured").clone();
                self.regions[id.0 as usize].is_mortal |= likeness.alive.is_some();
                memory.set(id, self.changed_as(at, region, likeness.clone()));
            }
        }
        for &formal in &output.exposed {
            self.expose(names(formal).chain((!self.is_allocated(formal)).then_some(formal)).collect::<Vec<_>>());
        }
        let develop = |mut hull| {
            self.rename(&mut hull, &names);
            self.any_in(at, hull)
        };
        output.scalars.iter().copied().map(develop).collect()
    }
}

/// Where the bytes may differ. The same representative need not stand for the same bytes.
fn changed_ranges(before: &Region, after: &Region, is_summary: bool) -> Vec<Range<u64>> {
    let mut ranges: Vec<Range<u64>> = Vec::new();
    if before.version != after.version {
        after.slices.0.visit_from(0, &mut |start, slice| {
            let is_exact = (matches!(slice, Slice::Cell(_)) && !is_summary)
                || slice.cells().iter().all(|cell| cell.value.is_constant());
            if !is_exact || before.slices.0.get(start) != Some(slice) {
                match ranges.last_mut().filter(|last| last.end == start) {
                    Some(last) => last.end += slice.length(),
                    None => ranges.push(start..start + slice.length()),
                }
            }
            ControlFlow::Continue(())
        });
    }
    ranges
}
