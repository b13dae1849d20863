//! The paper's lifting of relational domains, with packing.
//!
//! Invariant: a goal is proved only if no integer point satisfies constraints that every failing execution does.
//!
//! It departs from the paper, which keeps an element for every variable, in being demand-driven. It runs on the finished
//! term, for a goal that the other domains leave open, and reads only what bears on that goal (`relevance`). Outside loops
//! it keeps exact constraints (`numbers`, `facts`) and splits on a `nondet` where the paper joins (`search`). At a `mu` it
//! finds a fixpoint in a traditional domain (`lifting`, `traditional`) over a few terms (`packs`).

mod case;
mod drift;
mod elimination;
mod facts;
mod lifting;
mod linear;
mod lines;
mod numbers;
mod packs;
mod polyhedron;
mod relevance;
mod search;
#[cfg(test)]
mod tests;
mod traditional;
mod window;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::case::{Case, Fact};
use self::drift::Drift;
use self::lifting::{Partitioning, Scope};
use self::linear::Linear;
use self::lines::Line;
use super::{Domain, Evaluator};
use crate::laf::{Condition, MuId, Node, Term};
use crate::tuning::relations::{DRAWN_INVARIANTS, Effort};

pub const NAME: &str = "relational";

/// How invariants are found, and on how many a case draws.
const ARGUMENTS: [(Partitioning, usize); 6] = [
    (Partitioning::Whole, 0),
    (Partitioning::Whole, 1),
    (Partitioning::Whole, DRAWN_INVARIANTS),
    (Partitioning::ByState, DRAWN_INVARIANTS),
    (Partitioning::ByRound, DRAWN_INVARIANTS),
    (Partitioning::Nested, DRAWN_INVARIANTS),
];

/// Proves goals about a finished term. The invariants that it finds serve later goals too.
pub struct Relations<'e, D> {
    evaluator: &'e mut Evaluator<D>,
    effort: Effort,
    work: u64,
    /// The work at which all goals are given up, and at which the search under way is.
    limit: u64,
    deadline: u64,
    /// How many definitions deep the term that is being read lies.
    depth: u8,
    /// The terms below this index are never rolled back.
    lasting_terms: usize,
    supports: FxHashMap<Term, Rc<[Term]>>,
    drifts: FxHashMap<Term, Option<Drift>>,
    lines: FxHashMap<[Term; 2], Option<Line>>,
    scopes: Vec<Scope>,
    /// The loops whose fixpoints are being found.
    under_way: Vec<MuId>,
    /// Whether some fixpoint has asked for that of a loop around it.
    has_nesting: bool,
    /// The index of the argument that proved the latest goal.
    last_served: usize,
}

impl<'e, D: Domain> Relations<'e, D> {
    pub fn new(evaluator: &'e mut Evaluator<D>, effort: Effort) -> Self {
        let (supports, drifts, lines, under_way) = Default::default();
        Relations {
            lasting_terms: evaluator.terms().count(),
            evaluator,
            effort,
            work: 0,
            limit: effort.total,
            deadline: 0,
            depth: 0,
            supports,
            drifts,
            lines,
            scopes: vec![Scope::default()],
            under_way,
            has_nesting: false,
            last_served: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Gives the goals that follow so much work between them.
    pub fn allow(&mut self, work: u64) {
        (self.limit, self.last_served) = (self.work + work, 0);
    }

    fn is_spent(&self) -> bool {
        self.work >= self.deadline
    }

    /// Whether a Boolean is true wherever the condition holds. It tries the argument that served last, and then the
    /// cheapest first.
    pub fn proves(&mut self, at: Condition, goal: Term) -> bool {
        let last = self.last_served;
        let order = std::iter::once(last).chain((0..ARGUMENTS.len()).filter(|&index| index != last));
        for index in order {
            let (way, loops) = ARGUMENTS[index];
            if (way != Partitioning::Nested || self.has_nesting) && self.attempt(at, goal, way, loops) {
                self.last_served = index;
                return true;
            }
        }
        false
    }

    fn attempt(&mut self, at: Condition, goal: Term, partitioning: Partitioning, loops: usize) -> bool {
        self.deadline = self.limit.min(self.work + self.effort.goal);
        if self.is_spent() {
            return false;
        }
        let (checkpoint, mut case) = (self.evaluator.checkpoint(), Case::new(at, partitioning, loops));
        self.suppose(&mut case, &[Fact::Literal(goal, false)]);
        self.add_path(&mut case, at, Condition::TRUE, None);
        if matches!(self.evaluator.terms().node(goal), None | Some(Node::Unknown)) {
            self.read_latest(&mut case);
        }
        let is_proved = self.search(case, &[Linear::contradiction()], self.effort.splits, &mut |_, _| false);
        self.evaluator.roll_back(&checkpoint);
        is_proved
    }
}
