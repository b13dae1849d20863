//! The offsets that go with each base. A summary or a loop keeps one range of offsets for all the bases of a pointer, so a
//! cursor into one buffer could overrun another, and the head of a list would blur the stride of its pool.
//!
//! Invariant: every pointer into a static object that the program has put in memory so far has its offset in the entry for
//! its base and the object that holds it. A pointer that is read from memory is therefore narrowed by it. When an entry that has been used grows, what
//! was worked out from it is void, and [`Offsets::revisions`] goes up.
//!
//! ```text
//! struct { node idle, ready; frame frames[64]; } can;
//!
//! can           0 or 8
//! can.frames    16, 36, ... 1276         where one range for both would have every fourth byte
//! ```
//!
//! Source: the sets of bases with offsets of Frama-C's Eva. Here there is one for each object, and not for each pointer.

use std::collections::BTreeMap;

use super::abstraction::AbstractScalar;
use super::domain::ScalarDomain;
use super::region_info::{RegionId, Storage};
use super::scalar::Scalar;
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Node, Op, Term};
use crate::tuning::memory::{OFFSET_BASES, OFFSET_JOINS, OFFSET_SEARCH};

#[derive(Clone, Copy)]
struct Entry {
    offsets: ValueId,
    is_used: bool,
    /// How often it has grown after a use.
    growths: u8,
}

const UNUSED: Entry = Entry { offsets: ValueId::EMPTY, is_used: false, growths: 0 };

/// The origin of the objects that hold a pointer. `None` for one that any object may hold as a number.
type Holder = Option<u32>;

/// It holds no terms and only grows.
#[derive(Default)]
pub struct Offsets {
    entries: BTreeMap<(Holder, RegionId), Entry>,
    pub revisions: usize,
}

impl<D: Domain> ScalarDomain<D> {
    fn has_offsets(&self, base: RegionId) -> bool {
        base > RegionId::DEAD && matches!(self.info(base).storage, Storage::Static | Storage::ReadOnly)
    }

    /// To be called for each scalar that goes into memory.
    #[inline]
    pub(in crate::memory) fn note_offsets(&mut self, at: Condition, holder: Option<RegionId>, pointer: Scalar) {
        if pointer.base != Scalar::NUMBER {
            self.add_offsets(at, holder.map(|region| self.info(region).origin), pointer);
        }
    }

    fn add_offsets(&mut self, at: Condition, holder: Holder, pointer: Scalar) {
        let (bases, all) = (self.bases_of(at, pointer.base), self.below.value_id(at, pointer.bits));
        for &base in &bases {
            let known = self.offsets.entries.get(&(holder, base)).unwrap_or(&UNUSED).offsets;
            if self.has_offsets(base) && !self.below.arena.includes(known, all) {
                let is_mixed = (2..=OFFSET_BASES).contains(&bases.len());
                let own = if is_mixed { self.offsets_where(at, pointer, &|it| it == base) } else { all };
                self.grow_offsets((holder, base), own);
            }
        }
    }

    /// To be called when bytes are copied as they are.
    pub fn copy_offsets(&mut self, to: RegionId, from: RegionId) {
        let [to, from] = [to, from].map(|region| Some(self.info(region).origin));
        if to == from {
            return;
        }
        // This entry stands for those that the source has yet to get.
        self.offsets.entries.entry((from, RegionId::NUMBER)).or_insert(UNUSED);
        let mut held = Vec::new();
        for (key, entry) in self.offsets.entries.range_mut((from, RegionId::NUMBER)..).take_while(|it| it.0.0 == from) {
            entry.is_used = true;
            held.push((key.1, entry.offsets));
        }
        held.into_iter().for_each(|(base, offsets)| self.grow_offsets((to, base), offsets));
    }

    fn grow_offsets(&mut self, key @ (holder, base): (Holder, RegionId), added: ValueId) {
        let entries = &self.offsets.entries;
        let old = *entries.get(&key).or(entries.get(&(holder, RegionId::NUMBER))).unwrap_or(&UNUSED);
        if self.below.arena.includes(old.offsets, added) {
            return;
        }
        let mut offsets = self.below.arena.join(old.offsets, added);
        if old.growths >= OFFSET_JOINS {
            let mut target = AbstractScalar::empty(self.pointer_width / 8);
            self.include_target(&mut target, base);
            let (ends, arena) = (self.ends_of_targets(target), &mut self.below.arena);
            offsets = arena.intern(arena[old.offsets].widen(&arena[offsets], &ends));
        }
        self.offsets.revisions += usize::from(old.is_used);
        let growths = old.growths.saturating_add(old.is_used.into());
        self.offsets.entries.insert(key, Entry { offsets, is_used: false, growths });
    }

    fn held_offsets(&mut self, holder: Holder, base: RegionId) -> Option<ValueId> {
        let [own, any] = [holder, None].map(|holder| self.offsets.entries.get(&(holder, base)).map(|it| it.offsets));
        own.filter(|&own| own != ValueId::EMPTY).map(|own| self.below.arena.join(own, any.unwrap_or(ValueId::EMPTY)))
    }

    /// Narrows the offset of a pointer with several targets, under a condition that says which base it has.
    pub fn learn_own_offsets(&mut self, at: Condition, pointer: Scalar, base: RegionId) {
        let offsets = self.offsets_where(at, pointer, &|other| other == base);
        if offsets != ValueId::EMPTY {
            self.below.restrict(at, pointer.bits, offsets);
        }
    }

    /// The offsets that a pointer has where its base is one that `is_meant` picks.
    pub(in crate::memory) fn offsets_where(
        &mut self,
        at: Condition,
        pointer: Scalar,
        is_meant: &dyn Fn(RegionId) -> bool,
    ) -> ValueId {
        self.search_joins(at, [pointer.bits, pointer.base], is_meant, &mut OFFSET_SEARCH.clone())
    }

    /// Goes back through the joins that made an offset and its base, the latest first.
    fn search_joins(
        &mut self,
        at: Condition,
        parts @ [bits, base]: [Term; 2],
        is_meant: &dyn Fn(RegionId) -> bool,
        fuel: &mut u32,
    ) -> ValueId {
        let bases = self.bases_of(at, base);
        if !bases.iter().any(|&base| is_meant(base)) {
            return ValueId::EMPTY;
        }
        let (whole, terms) = (self.below.value_id(at, bits), self.below.terms());
        if *fuel == 0 || bits.is_constant() || base.is_constant() {
            return whole;
        }
        let found = match terms.node(bits.max(base)) {
            Some(Node::Op(Op::Add, left, right)) => {
                *fuel -= 1;
                let [left, right] = [left, right].map(|side| self.search_joins(at, [side, base], is_meant, fuel));
                if [left, right].contains(&ValueId::EMPTY) {
                    return ValueId::EMPTY;
                }
                self.below.arena.forward(Op::Add, left, right)
            }
            Some(Node::Nondet(join, _)) => {
                *fuel -= 1;
                let arm = |side: usize, part: Term| match terms.node(part) {
                    Some(Node::Nondet(own, arms)) if own == join => arms[side],
                    _ => part,
                };
                let sides = [0, 1].map(|side| (terms.join(join).arms[side], parts.map(|part| arm(side, part))));
                let [first, second] = sides.map(|(at, parts)| self.search_joins(at, parts, is_meant, fuel));
                self.below.arena.join(first, second)
            }
            _ => whole,
        };
        self.below.arena.meet(whole, found)
    }

    /// A pointer that has been read from memory, with a base that narrows its offset once it is known.
    pub(in crate::memory) fn with_own_offsets(&mut self, at: Condition, holder: RegionId, pointer: Scalar) -> Scalar {
        if pointer.base.is_constant() || pointer.bits.is_constant() || !self.is_zero(pointer.undefined) {
            return pointer;
        }
        let (bases, all) = (self.bases_of(at, pointer.base), self.below.value_id(at, pointer.bits));
        let (holder, objects) = (Some(self.info(holder).origin), bases.iter().filter(|it| !it.is_absolute()).count());
        let mut narrows = |&base: &RegionId| {
            self.held_offsets(holder, base).is_some_and(|offsets| !self.below.arena.includes(offsets, all))
        };
        if !(2..=OFFSET_BASES).contains(&objects) || !bases.iter().any(&mut narrows) {
            return pointer;
        }
        let base = self.base_by_cases(at, holder, pointer, &bases);
        self.note_same_region(base, pointer.base);
        Scalar { base, ..pointer }
    }

    /// `bases` ascends, so null is told from the rest by the outermost join, where a test of it is sure to be seen.
    fn base_by_cases(&mut self, at: Condition, holder: Holder, pointer: Scalar, bases: &[RegionId]) -> Term {
        let &[first, ref rest @ ..] = bases else { return pointer.base };
        let is_first = self.below.op(at, Op::Eq, pointer.base, first.term());
        let [Some(there), otherwise] = [true, false].map(|value| self.below.assume(at, is_first, value)) else {
            return self.base_by_cases(at, holder, pointer, rest);
        };
        if let Some(known) = self.held_offsets(holder, first) {
            for holder in [holder, None] {
                self.offsets.entries.entry((holder, first)).or_insert(UNUSED).is_used = true;
            }
            let all = self.below.value_id(there, pointer.bits);
            if self.below.arena.meet(known, all) != ValueId::EMPTY {
                self.below.restrict(there, pointer.bits, known);
            }
        }
        let Some(otherwise) = otherwise.filter(|_| !rest.is_empty()) else { return first.term() };
        let other = self.base_by_cases(otherwise, holder, pointer, rest);
        self.below.nondet([there, otherwise], &[[first.term(), other]]).1[0]
    }
}
