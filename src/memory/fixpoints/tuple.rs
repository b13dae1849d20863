//! The tuple of a loop's `mu`: the variables and pieces of memory that its body changes, found by running it.
//!
//! Invariant: a round starts from the state on entry, with a loop state in place of each member. It is stable only if
//! all else came back as the very same terms. Otherwise what differs becomes a member, and the caller rolls back and
//! runs another round.
//!
//! ```text
//! for (i = 0; i < n; i++) s.sum += s.step;
//!
//! round 1   tuple ()             i and s.sum come back changed, so they become members
//! round 2   tuple (i, s.sum)     nothing else changes, but their invariant still grows
//! round k   tuple (i, s.sum)     stable; n and s.step are the terms from before the loop
//! ```
//!
//! An object allocated in one round is not the one that the next round allocates under the same name. So on the way
//! back the live ones are folded into a summary region, and pointers to them are renamed to that summary or to `DEAD`.
//!
//! Source: the `mu` of the paper's "LAF: syntax and collecting semantics", and Balakrishnan and Reps's recency
//! abstraction for the summaries. The paper is given a loop's tuple; here aliasing decides it, so it has to be found.

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::cursors::{LoopCursors, OpenCursors};
use super::domain::MemoryDomain;
use super::inductions::{Inductions, Substituted};
use crate::domains::{Coarsening, Domain, Fixpoint, MemberKey, Round, Stability};
use crate::laf::{Condition, Sort, Term};
use crate::memory::cursors::Field;
use crate::memory::regions::{Header, Memory, Region};
use crate::memory::scalars::{Provenance, RegionId, RegionInfo, Scalar, Storage};
use crate::memory::slices::{Grid, Piece};
use crate::tuning::memory::{LOOP_GROWTHS, RESHAPES};
use crate::values::Value;

/// Which parts of a scalar are members.
#[derive(Clone, Copy, Default)]
struct Slot {
    members: [Option<MemberKey>; 3],
    /// What replaces a value on entry that is vacant or uninitialised: constants that the loop's own values include, so
    /// that joining them loses nothing.
    stand_in: Option<Scalar>,
    /// What the rounds so far have added to the provenance of the bits.
    provenance: Provenance,
    /// What the member for the bits holds while the pointer is null, as zero would lie outside its array member.
    null_offset: Option<u64>,
}

#[derive(Default)]
struct RegionTuple {
    header: Header<Slot>,
    pieces: BTreeMap<u64, (Piece, SmallVec<[Slot; 1]>)>,
    reshapes: u8,
    growths: u8,
    /// For a summary that only exists after a round: the size that stands in for it on entry.
    unborn_size: Option<Term>,
}

/// What is known of a loop between rounds. It holds constants but no other terms, so it survives a roll-back.
pub struct LoopTuple<D: Domain> {
    variables: BTreeMap<usize, Slot>,
    regions: BTreeMap<RegionId, RegionTuple>,
    /// Tuples of one name use the same summary regions. New ones each time would keep an outer loop from ending.
    pub name: Option<u32>,
    summaries: BTreeMap<u32, RegionId>,
    keys: MemberKey,
    fixpoint: Fixpoint<D>,
    cursors: LoopCursors,
    inductions: Inductions,
}

impl<D: Domain> Default for LoopTuple<D> {
    fn default() -> Self {
        let (variables, regions, summaries, fixpoint, cursors, inductions) = Default::default();
        LoopTuple { name: None, variables, regions, summaries, keys: 0, fixpoint, cursors, inductions }
    }
}

impl<D: Domain> LoopTuple<D> {
    pub fn forget_invariant(&mut self) {
        (self.fixpoint, self.cursors) = Default::default();
    }

    /// The regions that stand for what earlier rounds allocated.
    pub fn summaries(&self) -> impl Iterator<Item = RegionId> + '_ {
        self.summaries.values().copied()
    }

    fn changes(&self, field: Field) -> bool {
        let mut pieces = self.regions.get(&field.region).into_iter().flat_map(|region| region.pieces.values());
        pieces.any(|(piece, _)| field.overlaps(field.region, &piece.range()))
    }

    fn slots(&self) -> impl Iterator<Item = &Slot> {
        let regions = self.regions.values();
        let slots =
            regions.flat_map(|region| region.header.iter().chain(region.pieces.values().flat_map(|piece| &piece.1)));
        self.variables.values().chain(slots)
    }
}

/// A round that is under way, and the state with which it started.
pub struct OpenRound {
    round: Round,
    entry: Condition,
    /// The condition at the head.
    pub at: Condition,
    cursors: Option<OpenCursors>,
    substituted: Substituted,
    /// What the loop's exit tests have compared in this round.
    pub tested: Vec<Term>,
    pub variables: Vec<Scalar>,
    pub memory: Memory,
    /// The scalar of each slot at the start, in the tuple's order.
    heads: Vec<Scalar>,
    exposed: usize,
    stray_accesses: usize,
}

/// The members and their next values, as the end of a round is compared with its start.
struct Comparison<'a> {
    open: &'a mut OpenRound,
    again: Condition,
    renaming: BTreeMap<RegionId, SmallVec<[RegionId; 2]>>,
    nexts: Vec<Term>,
    discovered: Vec<Term>,
    keys: &'a mut MemberKey,
}

impl<D: Domain> MemoryDomain<D> {
    /// Starts a round from the state on entry to the loop.
    pub fn enter_round(
        &mut self,
        tuple: &mut LoopTuple<D>,
        at: Condition,
        variables: &[Scalar],
        memory: &Memory,
    ) -> OpenRound {
        let (mut variables, mut memory) = (variables.to_vec(), memory.clone());
        tuple.regions.retain(|&id, region| region.unborn_size.is_some() || memory.region(id).is_some());
        let mut heads: Vec<Scalar> = tuple.variables.keys().map(|&index| variables[index]).collect();
        let mut regions = Vec::new();
        for (&id, members) in &mut tuple.regions {
            let unborn =
                members.unborn_size.filter(|_| memory.region(id).is_none()).map(|size| self.vacant_region(id, size));
            let region = unborn.or_else(|| memory.region(id).cloned()).expect("absent regions were dropped");
            let header = self.header(id, &region);
            members.header.resize(header.len(), Slot::default());
            heads.extend(header);
            for (piece, _) in members.pieces.values() {
                heads.extend(self.read_piece(at, &region.slices, piece));
            }
            regions.push(region);
        }
        let mut inits = Vec::new();
        for (slot, head) in tuple.slots().zip(&mut heads) {
            *head = self.as_member(slot, *head);
            let bits = slot.null_offset.map_or(head.bits, |offset| self.offset_unless_null(at, *head, offset));
            inits.extend(
                slot.members.iter().zip(Scalar { bits, ..*head }.parts()).filter_map(|(&key, init)| Some((key?, init))),
            );
        }
        let round = self.below.enter_mu(at, &inits, &mut tuple.fixpoint);
        let mut states = round.states();
        for (slot, head) in tuple.slots().zip(&mut heads) {
            let state = |part: usize| slot.members[part].and_then(|_| states.next()).unwrap_or(head.parts()[part]);
            let on_entry = self.provenance_of(head.bits);
            let provenance = self.unite(on_entry, slot.provenance);
            *head = Scalar::from_parts([0, 1, 2].map(state));
            self.add_provenance(head.bits, if slot.members[0].is_some() { provenance } else { Provenance::NONE });
            head.bits = slot.null_offset.map_or(head.bits, |_| self.offset_unless_null(at, *head, 0));
        }
        drop(states);
        let (of_variables, mut rest) = heads.split_at(tuple.variables.len());
        for (&index, &head) in tuple.variables.keys().zip(of_variables) {
            variables[index] = head;
        }
        for ((&id, members), mut region) in tuple.regions.iter().zip(regions) {
            region.version = self.new_version();
            self.take_header(id, &mut region, &mut rest);
            for (piece, _) in members.pieces.values() {
                let (values, later) = rest.split_at(piece.sizes.len());
                self.clear(at, &mut region.slices, piece.range());
                self.place_piece(at, &mut region.slices, piece, values);
                rest = later;
            }
            memory.set(id, region);
        }
        OpenRound {
            round,
            entry: at,
            at,
            cursors: None,
            substituted: Substituted::default(),
            tested: Vec::new(),
            variables,
            memory,
            heads,
            exposed: self.exposed().len(),
            stray_accesses: self.stray_accesses(),
        }
    }

    /// Ties together the variables and the fields of cursors that move together. The round must then start under its own
    /// condition.
    pub fn relate(&mut self, tuple: &mut LoopTuple<D>, open: &mut OpenRound, variables: &[Scalar], entry: &Memory) {
        let is_plain = |index: usize| {
            let slot = tuple.variables[&index];
            matches!(slot.members, [Some(_), None, None]) && slot.stand_in.is_none()
        };
        let sides = (variables, &mut open.variables[..]);
        open.substituted = tuple.inductions.enter(&mut self.below, &mut open.at, sides, is_plain);
        if self.cursors.is_empty() || self.below.arena.coarsening == Coarsening::Maximal {
            return;
        }
        let all = tuple.regions.keys().flat_map(|&region| self.cursors.in_region(region));
        let moved = all.filter(|cursor| tuple.changes(cursor.position)).collect();
        open.cursors = Some(tuple.cursors.enter(self, &mut open.at, moved, (entry, &mut open.memory)));
    }

    /// The value of a slot on entry: its stand-in where no execution reads `scalar`, and null for a zero among
    /// pointers.
    fn as_member(&self, slot: &Slot, scalar: Scalar) -> Scalar {
        let tagged = |scalar| if slot.members[1].is_some() { self.tag_null(scalar) } else { scalar };
        match slot.stand_in.map(tagged) {
            Some(stand_in) if scalar.base == Scalar::VACANT => stand_in,
            Some(stand_in) if self.is_wholly_uninitialized(scalar) => {
                Scalar { undefined: scalar.undefined, ..stand_in }
            }
            _ => tagged(scalar),
        }
    }

    /// Ends a round. `again` is the state that comes back to the head, in which the `live` variables matter.
    pub fn leave_round(
        &mut self,
        tuple: &mut LoopTuple<D>,
        mut open: OpenRound,
        again: Option<(Condition, &[Scalar], Memory)>,
        live: impl Iterator<Item = usize>,
    ) -> Stability {
        let Some((again, variables, mut memory)) = again else {
            return self.below.leave_mu(open.round, None, &mut tuple.fixpoint);
        };
        if open.cursors.as_ref().is_some_and(|cursors| tuple.cursors.leave(self, cursors, (again, &memory))) {
            open.round.invalidate();
        }
        let regions_before = tuple.regions.len();
        let renaming = self.fold_new_regions(tuple, &mut open, again, &mut memory);
        let head = open.memory.clone();
        let mut heads = std::mem::take(&mut open.heads).into_iter();
        let mut comparison = Comparison {
            open: &mut open,
            again,
            renaming,
            nexts: Vec::new(),
            discovered: Vec::new(),
            keys: &mut tuple.keys,
        };

        // First the members that the round started with, in their order.
        for (&index, slot) in &mut tuple.variables {
            self.compare(&mut comparison, slot, heads.next(), variables[index]);
        }
        for (&id, members) in tuple.regions.iter_mut().filter(|(id, _)| head.region(**id).is_some()) {
            let region = memory.region(id).expect("a region outlives the loops that it is older than");
            for (slot, next) in members.header.iter_mut().zip(self.header(id, region)) {
                self.compare(&mut comparison, slot, heads.next(), next);
            }
            for (piece, slots) in members.pieces.values_mut() {
                for (slot, next) in slots.iter_mut().zip(self.read_piece(again, &region.slices, piece)) {
                    self.compare(&mut comparison, slot, heads.next(), next);
                }
            }
        }

        for index in live {
            let head = comparison.open.variables[index];
            if variables[index] != head && !tuple.variables.contains_key(&index) {
                self.compare(&mut comparison, tuple.variables.entry(index).or_default(), Some(head), variables[index]);
            }
        }
        let mut reshaped = false;
        for id in head.differences(&memory) {
            let Some(next) = memory.region(id) else { continue };
            let is_new = !tuple.regions.contains_key(&id) || head.region(id).is_none();
            let members = tuple.regions.entry(id).or_default();
            let unborn =
                members.unborn_size.filter(|_| head.region(id).is_none()).map(|size| self.vacant_region(id, size));
            let Some(old) = unborn.as_ref().or(head.region(id)) else { continue };
            if is_new {
                let (olds, nexts) = (self.header(id, old), self.header(id, next));
                members.header.resize(olds.len(), Slot::default());
                for ((slot, old), next) in members.header.iter_mut().zip(olds).zip(nexts) {
                    self.compare(&mut comparison, slot, Some(old), next);
                }
            }
            reshaped |= self.add_pieces(&mut comparison, members, old, next);
        }

        let Comparison { mut nexts, discovered, .. } = comparison;
        nexts.extend(discovered);
        // A write through a stray pointer may have missed an object that was exposed later in the round.
        let missed = self.exposed().len() > open.exposed && self.stray_accesses() > open.stray_accesses;
        let (sides, changed) = ((&open.variables[..], variables), (tuple.variables.keys().copied(), &open.tested[..]));
        let has_kept_steps = tuple.inductions.leave(&mut self.below, (again, &open.substituted), sides, changed);
        if missed || reshaped || !has_kept_steps || tuple.regions.len() > regions_before {
            open.round.invalidate();
        }
        self.below.leave_mu(open.round, Some((again, &nexts)), &mut tuple.fixpoint)
    }

    /// Notes the next value of each member of a slot, and makes a member of each other part that changed.
    fn compare(&mut self, comparison: &mut Comparison, slot: &mut Slot, head: Option<Scalar>, next: Scalar) {
        let mut head = head.expect("the round started with each slot");
        let next = self.renamed(comparison, next);
        // Bytes that stay vacant count as unchanged, though their terms may differ. A stand-in must hold no term of
        // this round, since those are rolled back.
        let next = if next.is_vacant() && head.is_vacant() { head } else { next };
        let mut next = self.harmonize(next, comparison.open.entry, head);
        let changed = |head: Scalar, next: Scalar, part: usize| head.parts()[part] != next.parts()[part];
        let mut new = [0, 1, 2].map(|part| slot.members[part].is_none() && changed(head, next, part));
        if new.contains(&true) {
            comparison.open.round.invalidate();
            let dont_care = head.base == Scalar::VACANT || self.is_wholly_uninitialized(head);
            if dont_care {
                let vacant = Scalar { base: Scalar::VACANT, ..head };
                slot.stand_in = Some(self.harmonize(vacant, comparison.again, next));
            }
            let was_vacant = head.is_vacant();
            head = self.harmonize(head, comparison.again, next);
            // A vacant head has just taken constants from `next`, and a part that now equals `next` needs no member.
            // Leaving it constant matters for a zero: a later round may show it to be a null pointer.
            new = [0, 1, 2].map(|part| new[part] && (!was_vacant || changed(head, next, part)));
        }
        let [before, after] = [head.bits, next.bits].map(|bits| self.provenance_of(bits));
        if self.unite(before, after) != before && self.unite(slot.provenance, after) != slot.provenance {
            slot.provenance = self.unite(slot.provenance, after);
            comparison.open.round.invalidate();
        }
        if slot.members[1].is_some() {
            next = self.tag_null(next);
        }
        let (entry, again) = (comparison.open.entry, comparison.again);
        if new[0] && new[1] {
            slot.null_offset = self.offset_in_member(again, next).or_else(|| self.offset_in_member(entry, head));
            head.bits = slot.null_offset.map_or(head.bits, |offset| self.offset_unless_null(entry, head, offset));
        }
        next.bits = slot.null_offset.map_or(next.bits, |offset| self.offset_unless_null(again, next, offset));
        for (part, member) in slot.members.iter_mut().enumerate() {
            if member.is_some() {
                comparison.nexts.push(next.parts()[part]);
            } else if new[part] {
                *member = Some(*comparison.keys);
                comparison.open.round.discover(*comparison.keys, head.parts()[part]);
                comparison.discovered.push(next.parts()[part]);
                *comparison.keys += 1;
            }
        }
    }

    /// Makes pieces of the bytes that changed. Returns whether any earlier ones were given up.
    fn add_pieces(
        &mut self,
        comparison: &mut Comparison,
        members: &mut RegionTuple,
        head: &Region,
        next: &Region,
    ) -> bool {
        let grid = Grid { sides: &[&head.slices, &next.slices], granule: None };
        let (pieces_before, keeps_runs) = (members.pieces.len(), members.growths >= LOOP_GROWTHS);
        let cover = |gap| if keeps_runs { grid.pieces_keeping_runs(gap) } else { grid.pieces(gap) };
        let (mut wanted, mut reshaped) = (Vec::new(), false);
        for range in head.slices.differences(&next.slices) {
            let overlapping = |members: &RegionTuple, range: &Range<u64>| -> Vec<Range<u64>> {
                let earlier = members.pieces.range(..range.end).rev().map(|(_, (piece, _))| piece.range());
                earlier.take_while(|found| found.end > range.start).collect()
            };
            if members.reshapes == RESHAPES || keeps_runs {
                let mut end = range.end;
                for taken in overlapping(members, &range) {
                    wanted.extend(cover(taken.end..end));
                    end = taken.start;
                }
                wanted.extend(cover(range.start..end));
                continue;
            }
            for piece in grid.pieces(range) {
                if members.pieces.get(&piece.start).is_none_or(|(found, _)| *found != piece) {
                    for taken in overlapping(members, &piece.range()) {
                        members.pieces.remove(&taken.start);
                        reshaped = true;
                    }
                    wanted.push(piece);
                }
            }
        }
        members.reshapes += u8::from(reshaped);
        let olds: Vec<_> =
            wanted.iter().map(|piece| self.read_piece(comparison.open.entry, &head.slices, piece)).collect();
        for (piece, olds) in wanted.into_iter().zip(olds) {
            let mut slots: SmallVec<[Slot; 1]> = smallvec![Slot::default(); olds.len()];
            for ((slot, old), new) in
                slots.iter_mut().zip(olds).zip(self.read_piece(comparison.again, &next.slices, &piece))
            {
                self.compare(comparison, slot, Some(old), new);
            }
            // Bytes that were only cut anew must not be forced into this shape when the loop is reached again.
            if slots.iter().any(|slot| slot.stand_in.is_some() || slot.members.iter().any(Option::is_some)) {
                members.pieces.insert(piece.start, (piece, slots));
            }
        }
        members.growths = members.growths.saturating_add((members.pieces.len() > pieces_before).into());
        reshaped
    }

    /// A scalar that names no region of the round that is ending.
    fn renamed(&mut self, comparison: &Comparison, scalar: Scalar) -> Scalar {
        if scalar.base == Scalar::NUMBER {
            return scalar;
        }
        let targets = self.bases_of(comparison.again, scalar.base);
        let rename = |region: RegionId| match comparison.renaming.get(&region) {
            Some(names) => names.clone(),
            None if self.info(region).storage == Storage::Code || comparison.open.memory.region(region).is_some() => {
                smallvec![region]
            }
            None => smallvec![RegionId::DEAD],
        };
        let renamed = |&base: &RegionId| rename(self.region_of(base)).into_iter().map(move |name| (base, name));
        let pairs: SmallVec<[_; 4]> = targets.iter().flat_map(renamed).collect();
        let names: SmallVec<[RegionId; 4]> = pairs.into_iter().map(|(base, name)| self.rebased(base, name)).collect();
        if names == targets {
            return scalar;
        }
        let names = self.below.arena.intern(Value::bases(names.iter().map(|region| region.0)));
        Scalar { base: self.below.any_of(Sort::Base, names), ..scalar }
    }

    fn summary_for(&mut self, name: Option<u32>, info: RegionInfo) -> RegionId {
        let key = name.map(|name| (name, info.origin));
        let summary = key.and_then(|key| self.summaries.get(&key).copied()).unwrap_or_else(|| self.declare(info));
        self.summaries.extend(key.map(|key| (key, summary)));
        summary
    }

    /// Moves what the round allocated and did not release into summaries. Returns the new names of those regions.
    fn fold_new_regions(
        &mut self,
        tuple: &mut LoopTuple<D>,
        open: &mut OpenRound,
        at: Condition,
        memory: &mut Memory,
    ) -> BTreeMap<RegionId, SmallVec<[RegionId; 2]>> {
        let mut renaming = BTreeMap::new();
        for id in open.memory.differences(memory).filter(|&id| open.memory.region(id).is_none()) {
            let Some(&Region { alive, size, .. }) = memory.region(id) else { continue };
            let alive = self.below.decide(at, alive);
            if alive == Some(false) {
                memory.discard(id);
                continue;
            }
            let info = RegionInfo { is_summary: true, ..*self.info(id) };
            let summary = *tuple.summaries.entry(info.origin).or_insert_with(|| self.summary_for(tuple.name, info));
            if memory.region(summary).is_none() {
                let size = self.below.stand_in(at, size);
                tuple.regions.insert(summary, RegionTuple { unborn_size: Some(size), ..RegionTuple::default() });
                open.round.invalidate();
                self.allocate_summary(memory, summary, size);
            }
            self.absorb(at, memory, id, summary);
            renaming.insert(summary, smallvec![summary]);
            renaming.insert(id, if alive.is_some() { smallvec![summary] } else { smallvec![summary, RegionId::DEAD] });
        }
        renaming
    }
}
