//! Hints for widening, read from the terms of a loop's body. They bear on precision only.

use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arena, Body, ValueId};
use crate::laf::{Condition, Constant, FloatOp, Node, Op, Sort, Term, Terms, Word};
use crate::tuning::widening::THRESHOLD_SEARCH;

/// For each state, the numbers that the body compares it with.
pub struct Thresholds {
    by_state: FxHashMap<Term, Vec<i128>>,
    /// The largest constant that a state is tested to equal, as the index of a ring is before it wraps.
    ceilings: FxHashMap<Term, i128>,
    has_floats: bool,
}

impl Thresholds {
    pub fn find(
        arena: &mut Arena,
        body: &Body,
        value: &mut impl FnMut(&mut Arena, Condition, Term) -> ValueId,
    ) -> Self {
        let mut by_state: FxHashMap<Term, Vec<i128>> =
            body.members.iter().filter_map(|member| Some((member.state?, Vec::new()))).collect();
        let operations = || arena.terms.since(body.first_term).filter_map(|(term, _)| arena.terms.operation(term));
        let has_floats = operations().any(|(op, ..)| matches!(op, Op::Float(_)));
        let comparisons: Vec<_> = operations()
            .filter(|(op, ..)| matches!(op, Op::Eq | Op::Ult | Op::Slt | Op::Float(FloatOp::Lt | FloatOp::Le)))
            .flat_map(|(op, left, right)| [(op, left, right), (op, right, left)])
            .collect();
        let mut ceilings = FxHashMap::<Term, i128>::default();
        for (op, subject, limit) in comparisons {
            let sources = sources(&arena.terms, subject, body.first_term, |term| by_state.contains_key(&term));
            if sources.is_empty() {
                continue;
            }
            if let Some(word) = arena.terms.as_word(limit).filter(|_| op == Op::Eq) {
                for &(state, offset) in &sources {
                    let ceiling = ceilings.entry(state).or_default();
                    *ceiling = (*ceiling).max((word.unsigned() as i128).wrapping_sub(offset));
                }
            }
            let at = body.again.map_or(body.entry, |(again, _)| again);
            let limit = value(arena, at, limit);
            let ends = match (arena[limit].as_bits(), arena[limit].as_constant()) {
                (Some(bits), _) => vec![bits.signed_min(), bits.signed_max()],
                (_, Some(Constant::Int(integer))) => integer.to_i128().into_iter().collect(),
                _ => Vec::new(),
            };
            for (state, offset) in sources {
                by_state.entry(state).or_default().extend(ends.iter().map(|end| end.wrapping_sub(offset)));
            }
        }
        Thresholds { by_state, ceilings, has_floats }
    }

    /// Widens `old` straight to the state's ceiling, if it has grown upward and stays below that.
    pub fn to_ceiling(&self, arena: &mut Arena, state: Term, old: ValueId, grown: ValueId) -> Option<ValueId> {
        let (before, after, &ceiling) = (arena[old].as_bits()?, arena[grown].as_bits()?, self.ceilings.get(&state)?);
        let fits = (before.unsigned_max() + 1..=ceiling as u128).contains(&after.unsigned_max());
        (fits && ceiling as u128 <= Word::mask(after.width())).then_some(())?;
        let ends = [0, ceiling].map(|end| Constant::Bits(Word::from_signed(after.width(), end)));
        Some(arena.intern(arena[old].widen(&arena[grown], &ends)))
    }

    pub fn lacks(&self, state: Term) -> bool {
        self.by_state[&state].is_empty()
    }

    /// Widens `old` to include `grown`. If the state has more than `keep` limits, only the outermost are used.
    pub fn widen(&self, arena: &mut Arena, state: Term, old: ValueId, grown: ValueId, keep: usize) -> ValueId {
        let mut limits = self.by_state[&state].clone();
        limits.sort_unstable();
        limits.dedup();
        if limits.len() > keep {
            limits.drain(keep / 2..limits.len() - keep / 2);
        }
        // A strict and a loose comparison stop a counter one apart.
        let near = limits.iter().flat_map(|limit| [limit.wrapping_sub(1), *limit, limit.wrapping_add(1)]);
        let thresholds: Vec<Constant> = match arena.terms.sort(state) {
            Sort::Bits(width) => near.map(|limit| Constant::Bits(Word::from_signed(width, limit))).collect(),
            Sort::Int => near.map(|limit| Constant::Int(limit.into())).collect(),
            Sort::Base => Vec::new(),
        };
        // Floats have no sort of their own, but an exponent makes their bits a very large number.
        let float = arena[grown].as_bits().is_some_and(|bits| {
            let magnitude = bits.signed_max().unsigned_abs().max(bits.signed_min().unsigned_abs());
            self.has_floats && matches!(bits.width(), 32 | 64) && magnitude >> (bits.width() - 4) != 0
        });
        let (old, grown) = (&arena[old], &arena[grown]);
        arena.intern(if float { old.widen_float(grown, &thresholds) } else { old.widen(grown, &thresholds) })
    }
}

/// For each term before `first_term`, the constants at which the later tests and remainders would stop it.
pub fn constant_limits(terms: &Terms, first_term: usize) -> FxHashMap<Term, Vec<i128>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for (op, left, right) in terms.since(first_term).filter_map(|(term, _)| terms.operation(term)) {
        let (subject, limit) = if left.is_constant() { (right, left) } else { (left, right) };
        let is_limit = matches!(op, Op::Eq | Op::Ult | Op::Slt | Op::URem | Op::SRem | Op::And);
        let Some(limit) = terms.as_word(limit).filter(|word| is_limit && word.width() > 1) else { continue };
        let is_input = |term: Term| term.index().is_some_and(|index| index < first_term);
        for (input, offset) in sources(terms, subject, first_term, is_input) {
            let (limit, limits) = (limit.unsigned() as i128, found.entry(input).or_default());
            match op {
                Op::URem | Op::SRem => limits.push(limit.wrapping_sub(1)),
                Op::And if offset == 0 => {}
                Op::And => limits.push(limit),
                Op::Eq => limits.push(limit.wrapping_sub(offset)),
                _ => limits.extend([0, 1].map(|more| limit.wrapping_sub(offset).wrapping_add(more))),
            }
        }
    }
    found
}

/// The tests of a cached call are not among its caller's terms, so the caller finds no thresholds there. It goes by
/// how a value has grown instead.
impl Arena {
    /// Whether a bound has come from a callee that has widened it already: it is a landmark, or has more than doubled.
    pub fn has_leapt(&self, old: ValueId, grown: ValueId) -> bool {
        let (Some(landmarks), Some(old), Some(grown)) = (&self.landmarks, self[old].as_bits(), self[grown].as_bits())
        else {
            return false;
        };
        let (before, after) = (old.unsigned_max(), grown.unsigned_max());
        after > before && (landmarks.contains(&after) || (after / 2 > before && grown.signed_min() >= 0))
    }

    pub fn widen_to_landmark(&mut self, old: ValueId, grown: ValueId, thresholds: &[Constant]) -> ValueId {
        let widened = self[old].widen(&self[grown], thresholds);
        self.landmarks.get_or_insert_default().extend(widened.as_bits().map(|bits| bits.unsigned_max()));
        self.intern(widened)
    }
}

/// The states that `term` may be a copy of, give or take a change of width and an offset.
fn sources(terms: &Terms, term: Term, first_term: usize, is_state: impl Fn(Term) -> bool) -> Vec<(Term, i128)> {
    let mut found = Vec::new();
    let mut pending = vec![(term, 0i128)];
    for _ in 0..THRESHOLD_SEARCH / 8 {
        let Some((term, offset)) = pending.pop() else { break };
        if is_state(term) {
            found.push((term, offset));
        } else if term.index().is_some_and(|index| index >= first_term) {
            match terms.node(term) {
                Some(Node::Op(Op::Add, left, right)) => {
                    let step = terms.as_word(right).map_or(0, Word::signed);
                    pending.push((left, offset.wrapping_add(step)));
                }
                Some(Node::Op(Op::SExt { .. } | Op::Extract { low: 0, .. } | Op::Concat, _, narrow)) => {
                    pending.push((narrow, offset));
                }
                Some(Node::Op(Op::Float(FloatOp::Add | FloatOp::Sub), left, _)) => pending.push((left, offset)),
                Some(Node::Nondet(_, arms)) => pending.extend(arms.map(|arm| (arm, offset))),
                Some(Node::State(mu, member)) => pending.push((terms.mu(mu).inits[member as usize], offset)),
                _ => {}
            }
        }
    }
    found
}

/// Whether `next` is computed from `state` by some operation, as a counter is.
pub fn feeds_itself(terms: &Terms, state: Term, next: Term) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![(next, false)];
    while let Some((term, computed)) = pending.pop() {
        if term == state && computed {
            return true;
        }
        if term <= state || seen.len() == THRESHOLD_SEARCH || !seen.insert((term, computed)) {
            continue;
        }
        match terms.node(term) {
            Some(Node::Op(_, left, right)) => pending.extend([(left, true), (right, true)]),
            Some(Node::Nondet(_, arms)) => pending.extend(arms.map(|arm| (arm, computed))),
            Some(Node::State(mu, member)) => {
                let (inner, member) = (terms.mu(mu), member as usize);
                if let Some((_, nexts)) = &inner.again {
                    pending.extend([(inner.inits[member], computed), (nexts[member], computed)]);
                }
            }
            _ => {}
        }
    }
    false
}
