//! One case of an argument: a condition, and what is known under it as linear constraints.
//!
//! Invariant: each execution of the case gives a point of `shape`, at which every form in `numbers` has the value of its
//! term, every form in `residues` has it modulo 2 to the width, and every item of `pool` and `open` is true. Only terms
//! that are not ⊥ in those executions are read.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lifting::{Invariant, Partitioning};
use super::linear::Linear;
use super::polyhedron::Polyhedron;
use crate::laf::{Condition, Conjunct, JoinId, MuId, Signedness, Term};

#[derive(Clone)]
pub enum Fact {
    Literal(Term, bool),
    /// `None` is a form that overflowed, and says nothing.
    AtMostZero(Option<Linear>),
    Zero(Option<Linear>),
    Arm(JoinId, usize),
}

/// What is known but is not convex. It is settled when the constraints leave one alternative, or else by a split.
#[derive(Clone)]
pub enum Disjunction {
    /// The form is a multiple of 2 to this power: the difference between a sum and its wrapped value.
    Multiple(Linear, u8),
    NotZero(Linear),
    /// A `nondet` has been read, with this form.
    Join(JoinId, Linear),
    OneOf(Rc<[Vec<Fact>]>),
}

#[derive(Clone)]
pub struct Open {
    pub disjunction: Disjunction,
    /// How many steps of relevance lie between the goal and it. The nearest is split first.
    pub distance: u32,
}

#[derive(Clone)]
pub struct Case {
    pub at: Condition,
    pub shape: Polyhedron,
    pub numbers: IndexMap<(Term, Signedness), Linear, FxBuildHasher>,
    pub residues: FxHashMap<Term, Linear>,
    /// By dividend, reading and divisor: the quotient rounded down.
    pub quotients: FxHashMap<(Term, Signedness, i128), Linear>,
    /// The ghost counter of each loop: how many rounds it has finished.
    pub counters: FxHashMap<MuId, Linear>,
    /// The terms that were not read as an operation on others. A conjunct that shares one is relevant.
    pub leaves: IndexSet<Term, FxBuildHasher>,
    /// The `nondet`s whose arm was not known when they were read.
    pub nondets: Vec<(Term, Signedness, Linear)>,
    pub arms: FxHashMap<JoinId, usize>,
    /// Joins on the path whose arm is not known.
    pub watched: Vec<JoinId>,
    /// The `nondet`s of those that the path has tested.
    pub tested: Vec<Term>,
    /// Conjuncts that hold and have not been read.
    pub pool: Vec<Conjunct>,
    /// The tests that have been read.
    pub read: FxHashSet<(Term, bool)>,
    pub open: Vec<Open>,
    /// That of what is being read now.
    pub distance: u32,
    /// Which invariants of loops are drawn on, and how many at most.
    pub partitioning: Partitioning,
    pub most_invariants: usize,
    /// The states for which an invariant has been sought, and those that were found.
    pub served: IndexSet<Term, FxBuildHasher>,
    pub invariants: Vec<Rc<Invariant>>,
}

impl Case {
    pub fn new(at: Condition, partitioning: Partitioning, most_invariants: usize) -> Case {
        let (shape, numbers, residues, quotients, counters, leaves, nondets, arms, watched, pool, open) =
            Default::default();
        Case {
            at,
            shape,
            numbers,
            residues,
            quotients,
            counters,
            leaves,
            nondets,
            arms,
            watched,
            tested: Vec::new(),
            pool,
            read: FxHashSet::default(),
            open,
            distance: 0,
            partitioning,
            most_invariants,
            served: IndexSet::default(),
            invariants: Vec::new(),
        }
    }

    pub fn leave_open(&mut self, disjunction: Disjunction) {
        self.open.push(Open { disjunction, distance: self.distance });
    }

    pub fn one_of(&mut self, alternatives: impl IntoIterator<Item = Vec<Fact>>) {
        self.leave_open(Disjunction::OneOf(alternatives.into_iter().collect()));
    }

    pub fn counter(&mut self, mu: MuId) -> Linear {
        self.counters.entry(mu).or_insert_with(|| self.shape.fresh([Some(0), None])).clone()
    }
}
