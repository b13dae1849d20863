//! How far a term has moved from the one that it accumulates on.
//!
//! After `if (a) n++; if (b) n += 2;` the counter is its old value plus 0 to 3. This is the join of the paper's lifting for
//! differences, and it spares a split for each `nondet` of a long chain.

use super::Relations;
use super::window::Window;
use crate::domains::Domain;
use crate::laf::{Condition, Node, Op, Signedness, Term};
use crate::tuning::relations::DRIFT_CHAIN;

/// The term is congruent to `origin` plus a number within `distance`.
#[derive(Clone, Copy)]
pub struct Drift {
    pub origin: Term,
    pub distance: [i128; 2],
}

impl<D: Domain> Relations<'_, D> {
    pub(super) fn drift(&mut self, at: Condition, term: Term) -> Drift {
        self.follow(at, term, DRIFT_CHAIN)
    }

    fn follow(&mut self, at: Condition, term: Term, left: u32) -> Drift {
        let found = match self.evaluator.terms().node(term).filter(|_| left > 0) {
            Some(Node::Op(op @ (Op::Add | Op::Sub), first, second)) => self.follow_sum(at, op, [first, second], left),
            Some(Node::Nondet(join, arms)) => self.drifts.get(&term).copied().unwrap_or_else(|| {
                let conditions = self.evaluator.terms().join(join).arms;
                let found = (!arms.iter().any(|arm| arm.is_constant())).then(|| {
                    let [first, second] = [0, 1].map(|side| self.follow(conditions[side], arms[side], left - 1));
                    let distance =
                        [first.distance[0].min(second.distance[0]), first.distance[1].max(second.distance[1])];
                    (first.origin == second.origin).then_some(Drift { distance, ..first })
                });
                self.drifts.insert(term, found.flatten());
                found.flatten()
            }),
            _ => None,
        };
        found.unwrap_or(Drift { origin: term, distance: [0; 2] })
    }

    /// The operand with the wider range is taken for the accumulator.
    fn follow_sum(&mut self, at: Condition, op: Op, operands: [Term; 2], left: u32) -> Option<Drift> {
        self.work += 8;
        let [first, second] = operands.map(|operand| {
            let [least, most] = Window::of(self.evaluator.value(at, operand), Signedness::Signed)?.ends;
            Some([least?, most?])
        });
        let span = |ends: Option<[i128; 2]>| ends.map_or(i128::MAX, |[least, most]| most - least);
        let (accumulator, step) = match op {
            Op::Sub => (operands[0], second.map(|[least, most]| [-most, -least])?),
            _ if span(first) >= span(second) => (operands[0], second?),
            _ => (operands[1], first?),
        };
        let Drift { origin, distance } = self.follow(at, accumulator, left - 1);
        Some(Drift { origin, distance: [distance[0].checked_add(step[0])?, distance[1].checked_add(step[1])?] })
    }
}
