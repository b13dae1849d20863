//! The abstract value of a cursor, with its join and its widening.

use std::collections::BTreeMap;

use super::Reading;
use crate::domains::{Arena, Domain, ValueId};
use crate::laf::{Condition, Constant, Word};
use crate::memory::scalars::{Provenance, RegionId, Scalar, ScalarDomain};
use crate::tuning::cursors::{CASES, JOINS};

/// `None` stands for any state, and for any position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub state: Option<u128>,
    pub base: Option<RegionId>,
}

/// The offset and the end are as wide as a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Case {
    pub offset: ValueId,
    pub count: ValueId,
    pub end: ValueId,
    pub growths: u8,
}

/// The default covers nothing.
#[derive(Clone, Default)]
pub struct Partition {
    /// Either all have a state or none has.
    pub(super) cases: BTreeMap<Key, Case>,
    pub(super) is_top: bool,
}

impl Partition {
    pub fn top() -> Partition {
        Partition { cases: BTreeMap::new(), is_top: true }
    }

    pub fn is_empty(&self) -> bool {
        !self.is_top && self.cases.is_empty()
    }

    fn has_states(&self) -> bool {
        self.cases.keys().next().is_none_or(|key| key.state.is_some())
    }

    /// Joins one case. Returns whether that is news.
    pub(super) fn add(&mut self, arena: &mut Arena, mut key: Key, case: Case) -> bool {
        if self.is_top {
            return false;
        }
        let loses_states = key.state.is_none() && self.has_states();
        if loses_states {
            for (key, case) in std::mem::take(&mut self.cases) {
                self.join_case(arena, Key { state: None, ..key }, case);
            }
        } else if !self.has_states() {
            key.state = None;
        }
        let has_grown = self.join_case(arena, key, case);
        if self.cases.len() > CASES {
            *self = Partition::top();
        }
        has_grown || loses_states
    }

    fn join_case(&mut self, arena: &mut Arena, key: Key, case: Case) -> bool {
        let old = self.cases.get(&key).copied();
        let mut join = |old, new| if arena.includes(old, new) { old } else { arena.join(old, new) };
        let joined = old.map_or(case, |old| Case {
            offset: join(old.offset, case.offset),
            count: join(old.count, case.count),
            end: join(old.end, case.end),
            growths: old.growths,
        });
        self.cases.insert(key, joined) != Some(joined)
    }

    /// Returns whether it has grown.
    pub fn join(&mut self, arena: &mut Arena, other: &Partition) -> bool {
        if other.is_top {
            return !std::mem::replace(self, Partition::top()).is_top;
        }
        other.cases.iter().fold(false, |has_grown, (&key, &case)| self.add(arena, key, case) | has_grown)
    }

    /// A join of which only finitely many grow.
    pub fn widen<D: Domain>(&mut self, domain: &mut ScalarDomain<D>, other: &Partition) -> bool {
        let before = self.cases.clone();
        let has_grown = self.join(&mut domain.below.arena, other);
        for (key, case) in &mut self.cases {
            let Some(old) = before.get(key).filter(|old| *old != case) else { continue };
            case.growths = case.growths.saturating_add(1);
            let [offset, count, end] = [case.offset, case.count, case.end].map(|part| &domain.below.arena[part]);
            log::trace!(
                "a cursor in the state {:?} into {:?} has offset {offset}, count {count}, end {end}",
                key.state,
                key.base
            );
            if case.growths <= JOINS {
                continue;
            }
            let limits = key.base.map_or(Vec::new(), |base| limits_of(domain, base));
            let arena = &mut domain.below.arena;
            for (old, new) in [(old.offset, &mut case.offset), (old.count, &mut case.count), (old.end, &mut case.end)] {
                let width = arena[*new].as_bits().map_or(1, |bits| bits.width());
                let words = [0, 1].iter().chain(&limits).map(|&limit| Constant::Bits(Word::from_signed(width, limit)));
                *new = arena.intern(arena[old].widen(&arena[*new], &Vec::from_iter(words)));
            }
        }
        has_grown
    }

    /// False only if a reading has no state and count in common with any case.
    pub fn may_include<D: Domain>(&self, domain: &mut ScalarDomain<D>, at: Condition, reading: Reading) -> bool {
        if self.is_top || !is_plain(domain, at, reading) {
            return !self.is_empty();
        }
        let [state, count] = [reading.state, reading.count].map(|field| domain.below.value_id(at, field.bits));
        let (width, arena) = (domain.below.width(reading.state.bits), &mut domain.below.arena);
        self.cases.iter().any(|(key, case)| {
            key.state.is_none_or(|it| arena[state].contains(&Constant::Bits(Word::new(width, it))))
                && arena.meet(case.count, count) != ValueId::EMPTY
        })
    }
}

/// The offsets at which a cursor into an object or a member is likely to stop, and its size.
fn limits_of<D: Domain>(domain: &ScalarDomain<D>, base: RegionId) -> Vec<i128> {
    let whole = (0, domain.info(base).capacity);
    let (first, size) = domain.view(base).map_or(whole, |view| (view.first, view.member.size));
    let (first, size) = (i128::from(first), i128::from(size));
    vec![first, first + size - 1, first + size, size]
}

/// Whether ranges say all that there is to say of a reading: it is initialised, and its numbers hold no address.
pub(super) fn is_plain<D: Domain>(domain: &mut ScalarDomain<D>, at: Condition, reading: Reading) -> bool {
    [reading.count, reading.state].iter().all(|field| field.base == Scalar::NUMBER)
        && reading.scalars().into_iter().all(|field| {
            !field.is_vacant()
                && !domain.may_be_uninitialized(at, field)
                && domain.provenance_of(field.bits) == Provenance::NONE
        })
}
