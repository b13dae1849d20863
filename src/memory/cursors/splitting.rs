//! From the terms of a cursor to a partition. Paths have been joined by then, so it takes the joins apart again, the latest
//! first, until the state and the base are known and the steps of the offset and of the count cancel.

use smallvec::SmallVec;

use super::partition::{Case, Key, Partition, is_plain};
use super::{Cursor, Reading};
use crate::domains::{Domain, Evaluator, ValueId};
use crate::laf::{Condition, Conjunct, Constant, JoinId, Node, Op, Signedness, Term, Terms, Word};
use crate::memory::scalars::{RegionId, ScalarDomain};
use crate::tuning::cursors::{DEPTH, EXCLUSIONS, SPLITS, STATES};

/// The state, the base, the offset and the count.
type Parts = [Term; 4];

struct Splitter<'a, D> {
    domain: &'a mut ScalarDomain<D>,
    cursor: Cursor,
    is_lasting: &'a dyn Fn(&ScalarDomain<D>, RegionId) -> bool,
    splits_left: u32,
    found: Partition,
}

impl Partition {
    /// `is_lasting` tells the regions that will still have their names where the result is used.
    pub fn of<D: Domain>(
        domain: &mut ScalarDomain<D>,
        at: Condition,
        (cursor, reading): (Cursor, Option<Reading>),
        is_lasting: &dyn Fn(&ScalarDomain<D>, RegionId) -> bool,
    ) -> Partition {
        let Some(reading) = reading.filter(|&reading| is_plain(domain, at, reading)) else { return Partition::top() };
        let checkpoint = domain.checkpoint();
        let mut splitter = Splitter { domain, cursor, is_lasting, splits_left: SPLITS, found: Partition::default() };
        splitter.split(at, [reading.state.bits, reading.position.base, reading.position.bits, reading.count.bits], &[]);
        let found = splitter.found;
        domain.roll_back(&checkpoint);
        found
    }
}

impl<D: Domain> Splitter<'_, D> {
    fn split(&mut self, at: Condition, parts @ [state, base, offset, count]: Parts, exclusions: &[Term]) {
        let below = &mut self.domain.below;
        let mut open = SmallVec::<[Term; 4]>::from_slice(&[state, base, offset, count]);
        open.truncate(if self.cursor.count.is_some() { 4 } else { 2 });
        open.retain(|&mut part| {
            let value = below.value_id(at, part);
            below.arena.singleton(value).is_none()
        });
        let latest = open.iter().filter_map(|&part| latest_nondet(below.terms(), part, DEPTH)).max();
        let (Some(Node::Nondet(id, _)), 1..) = (latest.and_then(|it| below.terms().node(it)), self.splits_left) else {
            return self.record(at, parts);
        };
        self.splits_left -= 1;
        let join = *below.terms().join(id);
        for side in [0, 1] {
            let below = &mut self.domain.below;
            let mut exclusions = Vec::from_iter(exclusions.iter().copied());
            exclusions.extend(exclusions_of(below.terms(), join.arms[side], join.ancestor));
            exclusions.drain(..exclusions.len().saturating_sub(EXCLUSIONS));
            if let Some((at, parts)) = enter_arm(below, at, (id, side), parts, &mut exclusions) {
                self.split(at, parts, &exclusions);
            }
        }
    }

    fn record(&mut self, at: Condition, [state, base, offset, count]: Parts) {
        let (width, below) = (self.domain.pointer_width, &mut self.domain.below);
        let [offset, rest] = [offset, count].map(|part| widened(below, at, part, width, DEPTH));
        let rest = below.op_constant(at, Op::Mul, rest, self.cursor.scale.into());
        let end = below.op(at, Op::Add, offset, rest);
        // The count may have been narrowed several operations away from the offset that is made of it.
        let [states, offset, count, end] = [state, offset, count, end].map(|part| {
            let values = below.sharpen(at, part).clone();
            below.arena.intern(values)
        });
        let Some(&bits) = self.domain.below.arena[states].as_bits() else { return };
        if [offset, count, end].contains(&ValueId::EMPTY) {
            return;
        }
        let states: Vec<Option<u128>> = if bits.unsigned_max() - bits.unsigned_min() < STATES as u128 {
            let values = &self.domain.below.arena[states];
            let is_member = |&state: &u128| values.contains(&Constant::Bits(Word::new(bits.width(), state)));
            (bits.unsigned_min()..=bits.unsigned_max()).filter(is_member).map(Some).collect()
        } else {
            vec![None]
        };
        for base in self.domain.bases_of(at, base) {
            let region = self.domain.region_of(base);
            let is_object = region > RegionId::DEAD && !self.domain.info(region).is_summary;
            let is_kept = base < RegionId::VACANT || (is_object && (self.is_lasting)(self.domain, region));
            for &state in &states {
                let key = Key { state, base: is_kept.then_some(base) };
                self.found.add(&mut self.domain.below.arena, key, Case { offset, count, end, growths: 0 });
            }
        }
    }
}

/// The latest equalities that are false on the way to a condition. A range cannot say `left != 1` of all cases at once.
fn exclusions_of(terms: &Terms, arm: Condition, ancestor: Condition) -> impl Iterator<Item = Term> + '_ {
    let way =
        std::iter::successors(Some(arm), |&it| Some(terms.conditions.parent(it))).take_while(move |&it| it != ancestor);
    way.take(EXCLUSIONS).filter_map(|condition| match terms.conditions.conjunct(condition) {
        Conjunct::Literal(test, false) if matches!(terms.operation(test), Some((Op::Eq, ..))) => Some(test),
        _ => None,
    })
}

/// The condition and the parts where a join takes one side. `None` if it cannot.
fn enter_arm<D: Domain>(
    below: &mut Evaluator<D>,
    at: Condition,
    arm @ (join, side): (JoinId, usize),
    mut parts: Parts,
    exclusions: &mut [Term],
) -> Option<(Condition, Parts)> {
    let mut at = below.assume(at, below.terms().join(join).choice, side == 1)?;
    for test in exclusions {
        if let Some((Op::Eq, left, right)) = below.terms().operation(*test) {
            let (left, right) = (in_arm(below, at, left, arm, DEPTH)?, in_arm(below, at, right, arm, DEPTH)?);
            *test = below.op(at, Op::Eq, left, right);
            at = below.assume(at, *test, false)?;
        }
    }
    for part in &mut parts {
        *part = in_arm(below, at, *part, arm, DEPTH)?;
    }
    Some((at, parts))
}

fn latest_nondet(terms: &Terms, term: Term, depth: u8) -> Option<Term> {
    match terms.node(term)? {
        Node::Nondet(..) => Some(term),
        Node::Op(_, left, right) if depth > 0 => {
            let operands = [left, right].into_iter().take(if left == right { 1 } else { 2 });
            operands.filter_map(|operand| latest_nondet(terms, operand, depth - 1)).max()
        }
        _ => None,
    }
}

/// A term that equals `term` under a condition in which a join takes one side. `None` if that cannot hold.
fn in_arm<D: Domain>(
    below: &mut Evaluator<D>,
    at: Condition,
    term: Term,
    arm @ (join, side): (JoinId, usize),
    depth: u8,
) -> Option<Term> {
    let equal = match below.terms().node(term) {
        Some(Node::Nondet(own, arms)) if own == join => arms[side],
        Some(Node::Op(op, left, right)) if depth > 0 => {
            let first = in_arm(below, at, left, arm, depth - 1)?;
            let second = if left == right { first } else { in_arm(below, at, right, arm, depth - 1)? };
            if (first, second) == (left, right) { term } else { below.op(at, op, first, second) }
        }
        _ => term,
    };
    if equal != term {
        // What tests have shown of the joined term holds of the arm.
        let [known, own] = [term, equal].map(|term| below.value_id(at, term));
        if below.arena.meet(known, own) == ValueId::EMPTY {
            return None;
        }
        below.restrict(at, equal, known);
    }
    Some(equal)
}

/// A term extended with zeros. Sums that do not wrap are extended part by part, so that their steps can cancel.
fn widened<D: Domain>(below: &mut Evaluator<D>, at: Condition, term: Term, width: u8, depth: u8) -> Term {
    let own = below.width(term);
    let range = |below: &mut Evaluator<D>, term| below.bits(at, term).map(|it| (it.unsigned_min(), it.unsigned_max()));
    let exact = match below.terms().operation(term).filter(|_| depth > 0 && own < width) {
        Some((op @ (Op::Add | Op::Sub), left, right)) => {
            let step = below.terms().as_word(right).map(|word| word.signed());
            let (op, right) = match step {
                Some(step @ ..0) if op == Op::Add => (Op::Sub, below.word_like(right, -step)),
                _ => (op, right),
            };
            let fits = range(below, left).zip(range(below, right)).is_some_and(|(left, right)| match op {
                Op::Add => left.1 + right.1 <= Word::mask(own),
                _ => left.0 >= right.1,
            });
            fits.then(|| {
                let [left, right] = [left, right].map(|side| widened(below, at, side, width, depth - 1));
                below.op(at, op, left, right)
            })
        }
        Some((Op::Concat, high, low)) if below.terms().as_word(high).is_some_and(|word| word.is_zero()) => {
            Some(widened(below, at, low, width, depth - 1))
        }
        Some((Op::Extract { low: 0, .. }, whole, _)) if below.width(whole) <= width => {
            let fits = range(below, whole).is_some_and(|(_, most)| most <= Word::mask(own));
            fits.then(|| widened(below, at, whole, width, depth - 1))
        }
        _ => None,
    };
    exact.unwrap_or_else(|| below.resize(at, term, width, Signedness::Unsigned))
}
