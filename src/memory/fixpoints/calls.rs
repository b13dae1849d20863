//! From a memory to an abstract state and back, for the call cache and for recursion.
//!
//! A static object keeps its name in an abstract state. A local or a block gets a *formal* one: its origin and its rank
//! among those of that origin. Past a few, one summary region stands for all the rest. One that a handler or a device
//! knows keeps its name too.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::abstract_state::{AbstractRegion, AbstractState};
use super::domain::MemoryDomain;
use super::growth::Limits;
use crate::domains::Domain;
use crate::laf::{Condition, Sort};
use crate::memory::regions::{Memory, Region};
use crate::memory::scalars::{AbstractScalar, RegionId, RegionInfo, Scalar, Storage};
use crate::memory::slices::{Cell, Grid, Slice};
use crate::tuning::calls::RANKS;
use crate::values::Value;

/// The objects behind each formal name.
pub type Actuals = FxHashMap<RegionId, SmallVec<[RegionId; 1]>>;

type Formals = FxHashMap<RegionId, RegionId>;

impl<D: Domain> MemoryDomain<D> {
    pub fn is_formal(&self, region: RegionId) -> bool {
        self.is_allocated(region) && self.formals.values().any(|&formal| formal == region)
    }

    pub fn is_allocated(&self, region: RegionId) -> bool {
        region > RegionId::DEAD && matches!(self.info(region).storage, Storage::Stack | Storage::Heap)
    }

    fn name_formally(&mut self, regions: &[RegionId], kept: &[RegionId], are_made: bool) -> Formals {
        let (mut ranks, mut formals) = (FxHashMap::<_, u8>::default(), Formals::default());
        for &region in regions {
            let info = *self.info(region);
            if !self.is_allocated(region) || kept.contains(&region) {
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

    /// Gives the objects that an abstract scalar points to other names. With none left, its pointers dangle.
    fn rename<I: IntoIterator<Item = RegionId>>(
        &mut self,
        joined: &mut AbstractScalar,
        names: &impl Fn(RegionId) -> I,
    ) {
        let Some(bases) = self.below.arena[joined.parts[1]].as_bases() else { return };
        let bases = bases.iter().map(|&base| RegionId(base));
        if bases.clone().all(|region| !self.is_allocated(region)) {
            return;
        }
        let (allocated, mut kept): (Vec<_>, Vec<_>) = bases.partition(|&region| self.is_allocated(region));
        for base in allocated {
            kept.extend(names(self.region_of(base)).into_iter().map(|name| self.rebased(base, name)));
        }
        kept.extend(kept.is_empty().then_some(RegionId::DEAD));
        joined.parts[1] = self.below.arena.intern(Value::bases(kept.iter().map(|region| region.0)));
    }

    /// Adds scalars, regions and what is exposed to an abstract state, under their formal names.
    fn with_formal_names(
        &mut self,
        at: Condition,
        scalars: &[Scalar],
        abstractions: Vec<(RegionId, AbstractRegion)>,
        formals: &Formals,
    ) -> AbstractState {
        let names = |region| [formals.get(&region).copied().unwrap_or(RegionId::DEAD)];
        let mut state = AbstractState::default();
        for &scalar in scalars {
            let mut joined = AbstractScalar::empty(self.below.width(scalar.bits) / 8);
            self.include(at, &mut joined, scalar);
            self.rename(&mut joined, &names);
            state.scalars.push(joined);
        }
        let is_fixed = |region| matches!(self.info(region).storage, Storage::ReadOnly | Storage::Code);
        let name = |&region: &RegionId| if is_fixed(region) { Some(region) } else { formals.get(&region).copied() };
        state.exposed = self.exposed().iter().filter_map(name).collect();
        for (region, mut abstracted) in abstractions {
            abstracted.contents.scalars_mut().for_each(|joined| self.rename(joined, &names));
            let formal = formals[&region];
            if let Some(other) = state.regions.remove(&formal) {
                abstracted =
                    self.join_regions(at, formal, [&other, &abstracted], (0, &Limits::default()), &mut state.exposed);
            }
            state.regions.insert(formal, abstracted);
        }
        state
    }

    fn abstract_region(&mut self, at: Condition, region: &Region, ranges: Vec<Range<u64>>) -> AbstractRegion {
        let grid = Grid { sides: &[&region.slices], granule: None };
        let contents =
            self.abstract_pieces(at, &region.slices, ranges.into_iter().flat_map(|range| grid.pieces(range)));
        let [size, alive] = [region.size, region.alive].map(|term| Some(self.below.value_id(at, term)));
        AbstractRegion { size, alive, contents }
    }

    fn abstract_whole(&mut self, at: Condition, memory: &Memory, id: RegionId) -> Option<(RegionId, AbstractRegion)> {
        Some((id, self.abstract_region(at, memory.region(id)?, Vec::from_iter(Some(0..self.info(id).capacity)))))
    }

    /// The abstract state of some scalars and of `regions`, which must be all the writable ones that are alive and
    /// within reach. Those among `kept` get no formal name.
    pub fn abstract_state(
        &mut self,
        at: Condition,
        memory: &Memory,
        scalars: &[Scalar],
        regions: &[RegionId],
        kept: &[RegionId],
    ) -> (AbstractState, Actuals) {
        let formals = self.name_formally(regions, kept, false);
        let abstractions = regions.iter().filter_map(|&id| self.abstract_whole(at, memory, id)).collect();
        let mut actuals = Actuals::default();
        regions.iter().for_each(|region| actuals.entry(formals[region]).or_default().push(*region));
        (self.with_formal_names(at, scalars, abstractions, &formals), actuals)
    }

    /// Puts any state that an abstract state allows into a memory, and returns its scalars.
    pub fn concretize_state(&mut self, memory: &mut Memory, state: &AbstractState) -> Vec<Scalar> {
        self.replace_exposed(state.exposed.iter().copied().collect());
        for (&id, abstracted) in &state.regions {
            let size = self.offset_constant(0);
            let region = self.vacant_region(id, size);
            let region = self.changed_as(Condition::TRUE, region, abstracted.clone());
            memory.set(id, region);
        }
        state.scalars.iter().map(|&joined| self.any_in(Condition::TRUE, joined)).collect()
    }

    fn changed_as(&mut self, at: Condition, mut region: Region, abstracted: AbstractRegion) -> Region {
        let sort = Sort::Bits(self.pointer_width);
        region.size = abstracted.size.map_or(region.size, |size| self.below.any_of(sort, size));
        region.alive = abstracted.alive.map_or(region.alive, |alive| self.below.any_of(Sort::BOOL, alive));
        if !abstracted.contents.is_empty() {
            self.concretize_over(at, &mut region.slices, abstracted.contents.0.iter());
            region.version = self.new_version();
        }
        region
    }

    /// The abstract state of some scalars and of what differs between the start of a call, which was concretized from
    /// `input`, and its end. `None` if something outside `input` has changed.
    pub fn abstract_changes(
        &mut self,
        at: Condition,
        input: &AbstractState,
        [start, end]: [&Memory; 2],
        scalars: &[Scalar],
    ) -> Option<AbstractState> {
        let mut abstractions = Vec::new();
        for id in start.differences(end).filter(|&id| self.info(id).storage != Storage::ReadOnly).collect::<Vec<_>>() {
            let Some(before) = start.region(id) else { continue };
            let after = end.region(id).filter(|_| input.regions.contains_key(&id))?;
            let mut abstracted =
                self.abstract_region(at, after, changed_ranges(before, after, self.info(id).is_summary));
            abstracted.size.take_if(|_| before.size == after.size);
            abstracted.alive.take_if(|_| before.alive == after.alive);
            abstractions.push((id, abstracted));
        }
        let mut roots = self.stray_targets();
        roots.extend(scalars);
        let mut made = self.escaped(at, end, start, roots);
        made.retain(|&id| end.region(id).is_some_and(|region| self.below.decide(at, region.alive) != Some(false)));
        if !made.iter().all(|&id| self.is_allocated(id)) {
            return None;
        }
        abstractions.extend(made.iter().filter_map(|&id| self.abstract_whole(at, end, id)));
        let mut formals = self.name_formally(&made, &[], true);
        let made = formals.values().copied().collect();
        formals.extend(input.regions.keys().map(|&id| (id, id)));
        Some(AbstractState { made, ..self.with_formal_names(at, scalars, abstractions, &formals) })
    }

    /// Replaces the regions that `head` has. Where it differs from `entry` they get fresh terms, with the values that
    /// its own have at `at`.
    pub fn assume_instance(&mut self, at: Condition, memory: &mut Memory, head: &Memory, entry: &Memory) {
        for id in memory.differences(head) {
            if let Some(region) = head.region(id) {
                memory.set(id, region.clone());
            }
        }
        for id in head.differences(entry) {
            let (Some(region), Some(before)) = (head.region(id), entry.region(id)) else { continue };
            let mut slices = region.slices.clone();
            for start in region.slices.0.differences(&before.slices.0) {
                let mut fresh = |cell: &Cell| Cell { value: self.instance_of(at, cell.value), ..*cell };
                match region.slices.0.get(start) {
                    Some(Slice::Cell(cell)) => slices.0.insert(start, Slice::Cell(fresh(cell))),
                    Some(&Slice::Run { length, stride, ref pattern }) => {
                        slices
                            .0
                            .insert(start, Slice::Run { length, stride, pattern: pattern.iter().map(fresh).collect() });
                    }
                    None => {}
                }
            }
            let [size, alive] = [[region.size, before.size], [region.alive, before.alive]]
                .map(|[now, before]| if now == before { now } else { self.instance(at, now) });
            memory.set(id, Region { slices, size, alive, version: self.new_version(), bounds: None });
        }
    }

    /// Gives the pointers in a region that a callee changed the caller's names.
    pub(in crate::memory) fn with_actual_names(
        &mut self,
        changes: &AbstractRegion,
        actuals: &Actuals,
    ) -> AbstractRegion {
        let mut changes = changes.clone();
        changes.contents.scalars_mut().for_each(|joined| self.rename(joined, &|formal| actuals_of(actuals, formal)));
        changes
    }

    /// Brings to life a region that a callee made.
    pub(in crate::memory) fn make_region(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        id: RegionId,
        contents: AbstractRegion,
    ) {
        let size = self.offset_constant(0);
        let region = self.vacant_region(id, size);
        memory.set(id, self.changed_as(at, region, contents));
    }

    /// Changes the caller's objects behind a formal name. There may be none, as a cached call may have reached more.
    pub(in crate::memory) fn change_actuals(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        formal: RegionId,
        changes: &AbstractRegion,
        actuals: &Actuals,
    ) {
        for id in actuals_of(actuals, formal) {
            let region = memory.region(id).expect("it was in the input").clone();
            if changes.alive.is_some() {
                self.mark_mortal(id);
            }
            memory.set(id, self.changed_as(at, region, changes.clone()));
        }
    }

    /// Exposes what a callee exposed, and returns its results.
    pub(in crate::memory) fn actual_results(
        &mut self,
        at: Condition,
        output: &AbstractState,
        actuals: &Actuals,
    ) -> Vec<Scalar> {
        let names = |formal| actuals_of(actuals, formal);
        for &formal in &output.exposed {
            let own = (!self.is_allocated(formal)).then_some(formal);
            self.expose(names(formal).chain(own));
        }
        let result = |mut joined| {
            self.rename(&mut joined, &names);
            self.any_in(at, joined)
        };
        output.scalars.iter().copied().map(result).collect()
    }
}

fn actuals_of(actuals: &Actuals, formal: RegionId) -> impl Iterator<Item = RegionId> + '_ {
    actuals.get(&formal).into_iter().flatten().copied()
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
