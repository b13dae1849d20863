//! From a partition back to terms: one arm of a join for each case.

use super::partition::{Case, Key, Partition, is_plain};
use super::{Cursor, Reading};
use crate::domains::{Domain, ValueId};
use crate::laf::{Condition, Op, Signedness, Sort};
use crate::memory::scalars::{RegionId, Scalar, ScalarDomain};

impl Partition {
    /// New terms for a reading that is known to lie in this partition. `None` if it cannot, or if they would say no more.
    pub fn instance<D: Domain>(
        &self,
        domain: &mut ScalarDomain<D>,
        at: Condition,
        cursor: Cursor,
        old: Reading,
    ) -> Option<Reading> {
        if self.is_top || !is_plain(domain, at, old) {
            return None;
        }
        let offset = domain.below.resize(at, old.position.bits, domain.pointer_width, Signedness::Unsigned);
        let [offset, count] = [offset, old.count.bits].map(|part| domain.below.value_id(at, part));
        let bases = domain.bases_of(at, old.position.base);
        // Zero and null are one value.
        let may_be = |base: RegionId| bases.iter().any(|&it| it == base || (it.is_absolute() && base.is_absolute()));
        let mut cases = Vec::new();
        for (&key, case) in self.cases.iter().filter(|(key, _)| key.base.is_none_or(may_be)) {
            let arena = &mut domain.below.arena;
            let case = Case { offset: arena.meet(case.offset, offset), count: arena.meet(case.count, count), ..*case };
            cases.extend((case.offset != ValueId::EMPTY && case.count != ValueId::EMPTY).then_some((key, case)));
        }
        any_of(domain, at, cursor, old, &cases)
    }
}

/// The arms are told apart by the old state where they can be, so that a test of it rules some out.
fn any_of<D: Domain>(
    domain: &mut ScalarDomain<D>,
    at: Condition,
    cursor: Cursor,
    old: Reading,
    cases: &[(Key, Case)],
) -> Option<Reading> {
    let starts = Vec::from_iter((1..cases.len()).filter(|&index| cases[index].0.state != cases[index - 1].0.state));
    let (middle, is_early) = match (cases, starts.get(starts.len() / 2)) {
        ([], _) => return None,
        (&[(key, case)], _) => return one_case(domain, at, cursor, old, key, case),
        (_, Some(&middle)) => {
            (middle, domain.below.op_constant(at, Op::Ult, old.state.bits, cases[middle].0.state? as i128))
        }
        (_, None) => (cases.len() / 2, domain.below.unknown(Sort::BOOL)),
    };
    let halves = [&cases[..middle], &cases[middle..]];
    let sides = [true, false].map(|value| domain.below.assume(at, is_early, value));
    let arms = [0, 1].map(|side| sides[side].and_then(|at| Some((at, any_of(domain, at, cursor, old, halves[side])?))));
    let [Some(first), Some(second)] = arms else {
        // What is known of an arm's terms holds only under its condition, so they are made anew.
        return any_of(domain, at, cursor, old, halves[arms.iter().position(Option::is_some)?]);
    };
    let pairs = [0, 1, 2].map(|field| [first.1.scalars()[field], second.1.scalars()[field]]);
    let joined = domain.nondet([first.0, second.0], &pairs).1;
    Some(Reading::from_scalars([joined[0], joined[1], joined[2]]))
}

fn one_case<D: Domain>(
    domain: &mut ScalarDomain<D>,
    at: Condition,
    cursor: Cursor,
    old: Reading,
    key: Key,
    case: Case,
) -> Option<Reading> {
    let (width, below) = (domain.pointer_width, &mut domain.below);
    let state = key.state.map_or(old.state.bits, |state| below.word_like(old.state.bits, state as i128));
    let [possible, stated] = [old.state.bits, state].map(|state| below.value_id(at, state));
    if below.arena.meet(possible, stated) == ValueId::EMPTY {
        return None;
    }
    let count = below.any_of(Sort::Bits(below.width(old.count.bits)), case.count);
    let (state, count) = (domain.number(state), domain.number(count));
    let Some(base) = key.base else { return Some(Reading { state, count, ..old }) };
    let below = &mut domain.below;
    let offset = if cursor.count.is_none() {
        below.any_of(Sort::Bits(width), case.offset)
    } else {
        let rest = below.resize(at, count.bits, width, Signedness::Unsigned);
        let rest = below.op_constant(at, Op::Mul, rest, cursor.scale.into());
        let end = below.any_of(Sort::Bits(width), case.end);
        let offset = below.op(at, Op::Sub, end, rest);
        let computed = below.value_id(at, offset);
        if below.arena.meet(computed, case.offset) == ValueId::EMPTY {
            return None;
        }
        // The terms are new, so this narrows nothing else.
        below.restrict(at, offset, case.offset);
        offset
    };
    let bits = below.extract(at, offset, 0, below.width(old.position.bits));
    let bits = if base == RegionId::NULL { below.zero_like(bits) } else { bits };
    let position = domain.number(bits);
    // A number keeps the one form in which a join does not take it for a pointer.
    let position = if base.is_absolute() { position } else { Scalar { base: base.term(), ..position } };
    Some(Reading { position, count, state })
}
