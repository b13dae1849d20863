//! The fixpoint of a loop over one abstract value for each member of its tuple.
//!
//! A round is stable when each member's bound includes its initial and its next value. Nothing else is relied on, so
//! where the bounds came from (widening, narrowing, an earlier visit to the loop) is a matter of precision alone.

use rustc_hash::FxHashMap;

use super::thresholds::{Thresholds, feeds_itself};
use super::{Arena, Body, Coarsening, Head, Member, MemberKey, Stability, ValueId};
use crate::laf::{Condition, Sort, Term};
use crate::tuning::widening::{ABRUPT, BRISK, COSTLY_LOOP, LATE_ROUND, LEAPS, NARROWINGS, PATIENT, Schedule};

#[derive(Clone, Copy)]
struct Bound {
    value: ValueId,
    init: ValueId,
    growths: u8,
    /// Whether it may hold more than the loop can reach.
    loose: bool,
    has_tried_ceiling: bool,
}

#[derive(Default)]
pub struct Bounds {
    members: FxHashMap<MemberKey, Bound>,
    narrowings: u8,
    /// The count of operations when the loop was reached.
    started: u64,
    rounds: u32,
}

impl Bounds {
    /// The value of each state at the start of a round.
    pub fn enter(
        &mut self,
        arena: &mut Arena,
        head: &Head,
        mut value: impl FnMut(&mut Arena, Condition, Term) -> ValueId,
    ) -> Vec<ValueId> {
        let revisit = head.first_round;
        if revisit {
            (self.narrowings, self.rounds, self.started) = (0, 0, arena.operations);
        }
        let states = head.members.iter().map(|member| {
            let init = value(arena, head.entry, member.init);
            let fresh = Bound { value: init, init, growths: 0, loose: false, has_tried_ceiling: false };
            let bound = self.members.entry(member.key).or_insert(fresh);
            if revisit && !arena.includes(init, bound.init) {
                *bound = fresh;
            } else if revisit {
                bound.growths = bound.growths.min(1);
            }
            if !arena.includes(bound.value, init) {
                bound.value = arena.join(bound.value, init);
            }
            bound.init = init;
            bound.value
        });
        states.collect()
    }

    pub fn leave(
        &mut self,
        arena: &mut Arena,
        body: &Body,
        mut value: impl FnMut(&mut Arena, Condition, Term) -> ValueId,
    ) -> Stability {
        let nexts: Vec<ValueId> = match body.again {
            Some((again, nexts)) => nexts.iter().map(|&next| value(arena, again, next)).collect(),
            None => vec![ValueId::EMPTY; body.members.len()],
        };
        let (schedule, mut thresholds) = (self.schedule(arena), None);
        self.rounds += 1;
        let mut stability = if body.complete { Stability::Stable } else { Stability::Widened };
        for (index, (member, &next)) in body.members.iter().zip(&nexts).enumerate() {
            let Some(state) = member.state else {
                let init = value(arena, body.entry, member.init);
                self.members.insert(
                    member.key,
                    Bound { value: arena.join(init, next), init, growths: 1, loose: false, has_tried_ceiling: false },
                );
                continue;
            };
            let bound = self.members.get_mut(&member.key).expect("the round was entered with this member");
            if arena.includes(bound.value, next) {
                continue;
            }
            stability = Stability::Widened;
            let next_term = body.again.map_or(state, |(_, nexts)| nexts[index]);
            let joins = if feeds_itself(&arena.terms, state, next_term) { schedule.joins.0 } else { schedule.joins.1 };
            let grown = arena.join(bound.value, next);
            bound.value = match bound.growths.checked_sub(joins) {
                None => grown,
                Some(step) if step < LEAPS && arena.has_leapt(bound.value, grown) => grown,
                Some(step) => {
                    let thresholds = thresholds.get_or_insert_with(|| Thresholds::find(arena, body, &mut value));
                    let keep = match step {
                        _ if step < schedule.thresholds => usize::MAX,
                        _ if step == schedule.thresholds => 2,
                        _ => 0,
                    };
                    bound.loose = true;
                    let is_number = matches!(arena.terms.sort(state), Sort::Bits(_));
                    // A short schedule has no step to spare for the limits on the way there.
                    let is_first = schedule.gives_up && !std::mem::replace(&mut bound.has_tried_ceiling, true);
                    if let Some(widened) =
                        is_first.then(|| thresholds.to_ceiling(arena, state, bound.value, grown)).flatten()
                    {
                        bound.value = widened;
                        continue;
                    }
                    match schedule.gives_up
                        && is_number
                        && (keep == 0 || (self.rounds > LATE_ROUND && thresholds.lacks(state)))
                    {
                        true => arena.top(arena.terms.sort(state)),
                        false => thresholds.widen(arena, state, bound.value, grown, keep),
                    }
                }
            };
            bound.growths = bound.growths.saturating_add(1);
        }
        if stability == Stability::Stable
            && arena.coarsening < Coarsening::Maximal
            && self.narrow(arena, body.members, &nexts)
        {
            return Stability::Narrowed;
        }
        stability
    }

    fn schedule(&self, arena: &Arena) -> Schedule {
        match arena.coarsening {
            Coarsening::Moderate if arena.operations - self.started < COSTLY_LOOP => PATIENT,
            Coarsening::None => PATIENT,
            Coarsening::Moderate if self.rounds < LATE_ROUND => BRISK,
            Coarsening::Moderate | Coarsening::Maximal => ABRUPT,
        }
    }

    /// Tightens the bounds of a stable round to what it reached, if that is worth another round.
    fn narrow(&mut self, arena: &mut Arena, members: &[Member], nexts: &[ValueId]) -> bool {
        let mut tighter = Vec::new();
        let mut worthwhile = false;
        for (member, &next) in members.iter().zip(nexts) {
            let bound = self.members[&member.key];
            let reached = arena.join(bound.init, next);
            if arena.includes(bound.value, reached) && !arena.includes(reached, bound.value) {
                worthwhile |= (bound.loose || self.narrowings > 0) && much_smaller(arena, reached, bound.value);
                tighter.push((member.key, reached));
            }
        }
        if !worthwhile || self.narrowings == NARROWINGS {
            return false;
        }
        self.narrowings += 1;
        for (key, value) in tighter {
            self.members.entry(key).and_modify(|bound| bound.value = value);
        }
        true
    }
}

/// Shaving a few values off a huge range proves nothing more.
fn much_smaller(arena: &Arena, inner: ValueId, outer: ValueId) -> bool {
    let (Some(inner), Some(outer)) = (arena[inner].as_bits(), arena[outer].as_bits()) else { return true };
    let spans = |bits: &crate::values::Bits| {
        [bits.signed_max().abs_diff(bits.signed_min()), bits.unsigned_max() - bits.unsigned_min()]
    };
    spans(inner).into_iter().zip(spans(outer)).any(|(inner, outer)| outer.saturating_sub(inner) > outer >> 16)
}
