//! Which conjuncts of a path a case reads: those that share a leaf with what it has read. Reading fewer is always sound.

use std::rc::Rc;

use super::Relations;
use super::case::Case;
use crate::domains::Domain;
use crate::laf::{Condition, Conjunct, JoinId, Node, Op, Term, Terms};
use crate::tuning::relations::{
    ARM_CONJUNCTS, CONJUNCT_VARIABLES, LATEST_CONJUNCTS, PATH_CONJUNCTS, SUPPORT_TERMS, WAITING_CONJUNCTS,
    WATCHED_TERMS,
};

/// The conjuncts from a condition up to an ancestor of it, the latest first.
pub fn conjuncts(terms: &Terms, from: Condition, ancestor: Condition) -> impl Iterator<Item = Conjunct> {
    let chain = std::iter::successors(Some(from), |&condition| Some(terms.conditions.parent(condition)));
    let below = chain.take_while(move |&condition| condition != ancestor && condition != Condition::TRUE);
    below.map(|condition| terms.conditions.conjunct(condition))
}

/// The operands through which a relation may pass.
pub fn operands(terms: &Terms, term: Term) -> Option<[Term; 2]> {
    let is_opaque = |op| matches!(op, Op::Float(_) | Op::Xor | Op::CountOnes | Op::LeadingZeros | Op::TrailingZeros);
    terms.operation(term).filter(|&(op, ..)| !is_opaque(op)).map(|(_, left, right)| [left, right])
}

impl<D: Domain> Relations<'_, D> {
    /// The leaves of a term, and the operations above them, since one that is not linear is a leaf too.
    pub(super) fn support(&mut self, term: Term) -> Rc<[Term]> {
        if let Some(known) = self.supports.get(&term) {
            return known.clone();
        }
        let (mut found, mut next) = (vec![term], 0);
        while next < found.len().min(SUPPORT_TERMS) {
            for operand in operands(self.evaluator.terms(), found[next]).into_iter().flatten() {
                found.extend((!operand.is_constant() && !found.contains(&operand)).then_some(operand));
            }
            next += 1;
        }
        self.work += next as u64;
        let found: Rc<[Term]> = found.into();
        // A newer term is about to be rolled back.
        if term.index().is_some_and(|index| index < self.lasting_terms) {
            self.supports.insert(term, found.clone());
        }
        found
    }

    /// Notes that a condition holds. `guard` is its first step from the ancestor, which counts however long the path is.
    pub(super) fn add_path(&mut self, case: &mut Case, to: Condition, ancestor: Condition, guard: Option<Condition>) {
        let terms = self.evaluator.terms();
        let mut found: Vec<_> =
            conjuncts(terms, to, ancestor).take(if guard.is_some() { ARM_CONJUNCTS } else { PATH_CONJUNCTS }).collect();
        found.extend(guard.filter(|_| found.len() == ARM_CONJUNCTS).map(|guard| terms.conditions.conjunct(guard)));
        self.work += found.len() as u64;
        for conjunct in found {
            match conjunct {
                _ if case.pool.len() >= WAITING_CONJUNCTS => return,
                Conjunct::True => {}
                Conjunct::Either(join) => watch(case, join),
                Conjunct::Also(_) => case.pool.push(conjunct),
                Conjunct::Literal(boolean, _) => {
                    case.pool.push(conjunct);
                    self.watch_joins_of(case, boolean);
                }
            }
        }
    }

    /// A test on a return code tells which path the callee took, and so what it had checked.
    fn watch_joins_of(&mut self, case: &mut Case, term: Term) {
        let (mut pending, mut followed) = (Vec::from_iter(self.support(term).iter().rev().copied()), Vec::new());
        while let Some(part) = pending.pop() {
            if let Some(Node::Nondet(join, arms)) = self.evaluator.terms().node(part) {
                match case.arms.get(&join) {
                    Some(&side) if followed.len() < WATCHED_TERMS && !followed.contains(&part) => {
                        followed.push(part);
                        self.work += 1;
                        pending.extend(self.support(arms[side]).iter().rev());
                    }
                    None if case.watched.len() < WATCHED_TERMS && !case.tested.contains(&part) => {
                        case.tested.push(part);
                        watch(case, join);
                    }
                    _ => {}
                }
            }
        }
    }

    pub(super) fn is_relevant(&mut self, case: &Case, boolean: Term) -> bool {
        self.support(boolean).iter().any(|part| case.leaves.contains(part))
    }

    /// Takes the arms that have become known. Returns whether there were any.
    pub(super) fn take_known_arms(&mut self, case: &mut Case) -> bool {
        let before = case.arms.len();
        for join in std::mem::take(&mut case.watched) {
            if self.arm_taken(case, join).is_none() {
                watch(case, join);
            }
        }
        for nondet in std::mem::take(&mut case.tested) {
            match self.evaluator.terms().node(nondet) {
                Some(Node::Nondet(join, _)) if case.arms.contains_key(&join) => self.watch_joins_of(case, nondet),
                _ => case.tested.push(nondet),
            }
        }
        case.arms.len() > before
    }

    /// Reads the conjuncts that bear on the leaves so far. Returns whether there were any.
    pub(super) fn read_relevant(&mut self, case: &mut Case) -> bool {
        self.work += case.pool.len() as u64 / 2;
        let (relevant, others): (Vec<_>, _) = std::mem::take(&mut case.pool).into_iter().partition(
            |&conjunct| !matches!(conjunct, Conjunct::Literal(boolean, _) if !self.is_relevant(case, boolean)),
        );
        case.pool = others;
        for &conjunct in &relevant {
            match conjunct {
                _ if case.shape.variables() >= CONJUNCT_VARIABLES => return false,
                Conjunct::Literal(boolean, value) => self.read_literal(case, boolean, value),
                Conjunct::Also(other) => {
                    let (ancestor, [guard, _]) = self.evaluator.terms().conditions.fork([other, case.at]);
                    self.add_path(case, other, ancestor, Some(guard));
                }
                Conjunct::True | Conjunct::Either(_) => {}
            }
        }
        !relevant.is_empty()
    }

    /// For a goal that is only that its path cannot be taken: the latest tests are then what is in question.
    pub(super) fn read_latest(&mut self, case: &mut Case) {
        let is_literal = |conjunct: &Conjunct| matches!(conjunct, Conjunct::Literal(..));
        for conjunct in
            case.pool.extract_if(..case.pool.len().min(LATEST_CONJUNCTS), |it| is_literal(it)).collect::<Vec<_>>()
        {
            if let Conjunct::Literal(boolean, value) = conjunct {
                self.read_literal(case, boolean, value);
            }
        }
    }

    /// A join on the path that has a relevant test in an arm.
    pub(super) fn relevant_join(&mut self, case: &Case) -> Option<JoinId> {
        case.watched.iter().copied().find(|&id| {
            let terms = self.evaluator.terms();
            let join = terms.join(id);
            let tests: Vec<_> =
                join.arms.iter().flat_map(|&arm| conjuncts(terms, arm, join.ancestor).take(4)).collect();
            tests.into_iter().any(|test| matches!(test, Conjunct::Literal(test, _) if self.is_relevant(case, test)))
        })
    }
}

fn watch(case: &mut Case, join: JoinId) {
    if case.watched.len() < WATCHED_TERMS && !case.watched.contains(&join) {
        case.watched.push(join);
    }
}
