//! The line on which two `nondet`s of constants lie.
//!
//! A loop that was unrolled and may be left in any round ends in a tree of joins, with the values of its counters at the
//! leaves. This is the join of the paper's lifting for affine equalities, and it spares a split for each leaf.

use num_integer::Integer;

use super::Relations;
use super::case::Case;
use crate::domains::Domain;
use crate::laf::{Node, Signedness, Term};
use crate::tuning::relations::{LINE_DEPTH, LINE_PARTNERS};

/// The signed values of two terms are `point` plus a multiple, not always whole, of `direction`.
#[derive(Clone, Copy)]
pub struct Line {
    point: [i128; 2],
    direction: [i128; 2],
}

impl Line {
    fn join(self, other: Line) -> Option<Line> {
        let between = [0, 1].map(|axis| other.point[axis] - self.point[axis]);
        let directions = [self.direction, other.direction, between];
        let [x, y] = directions.into_iter().find(|&direction| direction != [0; 2]).unwrap_or_default();
        for [across, up] in directions {
            (across.checked_mul(y)? == up.checked_mul(x)?).then_some(())?;
        }
        Some(Line { direction: [x, y].map(|step| step / x.gcd(&y).max(1)), ..self })
    }
}

impl<D: Domain> Relations<'_, D> {
    /// Relates a `nondet` that has just been read to those of its join that were read before.
    pub(super) fn tie_to_siblings(&mut self, case: &mut Case, term: Term) -> Option<()> {
        let join_of = |term| match self.evaluator.terms().node(term) {
            Some(Node::Nondet(join, _)) => Some(join),
            _ => None,
        };
        let others =
            case.nondets.iter().map(|nondet| nondet.0).filter(|&it| it != term && join_of(it) == join_of(term));
        for other in others.take(LINE_PARTNERS).collect::<Vec<_>>() {
            if let Some(Line { point, direction }) = self.line([term, other], LINE_DEPTH) {
                let [x, y] = [term, other].map(|term| self.number(case, term, Signedness::Signed));
                case.shape.equate(x?.offset(-point[0])?.combined(direction[1], -direction[0], &y?.offset(-point[1])?));
            }
        }
        Some(())
    }

    fn line(&mut self, pair: [Term; 2], depth: u32) -> Option<Line> {
        let terms = self.evaluator.terms();
        if let [Some(x), Some(y)] = pair.map(|term| terms.as_word(term)) {
            return Some(Line { point: [x.signed(), y.signed()], direction: [0; 2] });
        } else if let Some(&known) = self.lines.get(&pair) {
            return known;
        }
        let [Some(Node::Nondet(join, xs)), Some(Node::Nondet(same, ys))] = pair.map(|term| terms.node(term)) else {
            return None;
        };
        self.work += 2;
        let depth = depth.checked_sub(1).filter(|_| join == same)?;
        let found = self.line([xs[0], ys[0]], depth).and_then(|first| first.join(self.line([xs[1], ys[1]], depth)?));
        self.lines.insert(pair, found);
        found
    }
}
