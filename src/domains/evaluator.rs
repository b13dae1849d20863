//! The constructs of LAF, as the translations call them, and the roll-back that lets them try a round of a loop again.
//!
//! Invariant: terms, conditions and facts are only appended, and each names only older ones. So a checkpoint is a few
//! lengths, and cutting back to it leaves nothing that dangles. The caller must drop each `Term` and `Condition` made
//! since, as their numbers are used again. Constants, `ValueId`s and a [`Fixpoint`] survive.
//!
//! ```text
//! i = 0; while (i < 10) i++;       checkpoint
//!
//! enter_mu   i is t1, in 0..=0     the body makes t2 = t1 + 1     leave_mu: the invariant grows; roll back
//! ...                              each round numbers its terms t1 and t2 again
//! enter_mu   i is t1, in 0..=10    t2 is in 1..=10                leave_mu: stable, so this round's terms stay
//! ```
//!
//! Source: the paper's "Abstract evaluation", which evaluates the body of a finished `mu` until it is stable. Here the
//! body is made while it is evaluated, and a wider invariant may make other terms, so an unstable round is undone as a
//! solver undoes its trail.

use rustc_hash::FxHashMap;

use super::{Arena, Body, Domain, Head, Member, MemberKey, Stability, ValueId};
use crate::laf::{Condition, Conjunct, Constant, Mark, MuId, Op, Sort, Term, Terms, Word};
use crate::solver::Invariants;
use crate::values::Value;

pub struct Evaluator<D> {
    pub arena: Arena,
    domain: D,
}

pub struct Checkpoint<D: Domain> {
    mark: Mark,
    domain: D::Checkpoint,
}

/// What is carried from one round of a loop to the next, and from one visit to the next.
pub struct Fixpoint<D: Domain> {
    invariant: D::Invariant,
    under_way: bool,
}

impl<D: Domain> Default for Fixpoint<D> {
    fn default() -> Self {
        Fixpoint { invariant: D::Invariant::default(), under_way: false }
    }
}

/// A round of a loop that is under way.
pub struct Round {
    mu: MuId,
    members: Vec<Member>,
    valid: bool,
}

impl Round {
    pub fn states(&self) -> impl Iterator<Item = Term> + '_ {
        self.members.iter().filter_map(|member| member.state)
    }

    /// Adds a member that the round turned out to change. The round then cannot be the final one.
    pub fn discover(&mut self, key: MemberKey, init: Term) {
        self.members.push(Member { key, init, state: None });
        self.invalidate();
    }

    /// Says that the round cannot be the final one.
    pub fn invalidate(&mut self) {
        self.valid = false;
    }
}

impl<D: Domain> Evaluator<D> {
    pub fn new(domain: D) -> Self {
        Evaluator { arena: Arena::default(), domain }
    }

    pub fn domain(&self) -> &D {
        &self.domain
    }

    pub fn terms(&self) -> &Terms {
        &self.arena.terms
    }

    /// A division must be under a condition that rules out a zero divisor.
    pub fn op(&mut self, at: Condition, op: Op, left: Term, right: Term) -> Term {
        match self.arena.terms.fold(op, left, right) {
            Some(folded) => folded,
            None => self.domain.op(&mut self.arena, at, op, left, right),
        }
    }

    pub fn unknown(&mut self, sort: Sort) -> Term {
        let top = self.arena.top(sort);
        self.any_of(sort, top)
    }

    /// A term that may be any member of `within`, and is related to no other.
    pub fn any_of(&mut self, sort: Sort, within: ValueId) -> Term {
        self.arena.singleton(within).unwrap_or_else(|| self.fresh(sort, within))
    }

    /// The same, but a new term even if it has only one value.
    pub fn fresh(&mut self, sort: Sort, within: ValueId) -> Term {
        let term = self.arena.terms.unknown(sort);
        self.domain.unknown(&mut self.arena, term, within);
        term
    }

    /// `at`, and the Boolean has this value. `None` if that cannot be.
    pub fn assume(&mut self, at: Condition, mut boolean: Term, mut value: bool) -> Option<Condition> {
        while let Some((Op::Not, negated, _)) = self.terms().operation(boolean) {
            (boolean, value) = (negated, !value);
        }
        match self.decide(at, boolean) {
            Some(known) => (known == value).then_some(at),
            None => self.extend(at, Conjunct::Literal(boolean, value)),
        }
    }

    /// The conjunction of two conditions.
    pub fn conjoin(&mut self, first: Condition, second: Condition) -> Option<Condition> {
        match self.terms().conditions.fork([first, second]).0 {
            ancestor if ancestor == first => Some(second),
            ancestor if ancestor == second => Some(first),
            _ => self.extend(first, Conjunct::Also(second)),
        }
    }

    fn extend(&mut self, parent: Condition, conjunct: Conjunct) -> Option<Condition> {
        let condition = self.arena.terms.conditions.extend(parent, conjunct);
        self.domain.assume(&mut self.arena, condition).then_some(condition)
    }

    /// Joins two paths. Returns their disjunction, and a term for each pair. Only pairs that differ cost anything,
    /// and equal pairs share their term.
    pub fn nondet(&mut self, arms: [Condition; 2], pairs: &[[Term; 2]]) -> (Condition, Vec<Term>) {
        self.arena.operations += pairs.len() as u64;
        let terms = &mut self.arena.terms;
        let join = terms.add_join(arms);
        let mut members = Vec::new();
        let differing = pairs.iter().filter(|pair| pair[0] != pair[1]).count();
        let mut shared = FxHashMap::with_capacity_and_hasher(differing, Default::default());
        let mut name = |pair: [Term; 2]| {
            *shared.entry(pair).or_insert_with(|| {
                members.push(terms.nondet(join, pair));
                members[members.len() - 1]
            })
        };
        let results = pairs.iter().map(|&pair| if pair[0] == pair[1] { pair[0] } else { name(pair) }).collect();
        self.domain.nondet(&mut self.arena, join, &members);
        (self.terms().join(join).condition, results)
    }

    /// Starts a round of a loop whose tuple has these members.
    pub fn enter_mu(&mut self, at: Condition, inits: &[(MemberKey, Term)], fixpoint: &mut Fixpoint<D>) -> Round {
        self.arena.operations += 8 * inits.len() as u64;
        let mu = self.arena.terms.add_mu(at, inits.iter().map(|&(_, init)| init).collect());
        let states = inits.iter().zip(&self.terms().mu(mu).states);
        let members: Vec<_> = states.map(|(&(key, init), &state)| Member { key, init, state: Some(state) }).collect();
        let head = Head { entry: at, members: &members, first_round: !fixpoint.under_way };
        self.domain.enter_mu(&mut self.arena, &head, &mut fixpoint.invariant);
        fixpoint.under_way = true;
        Round { mu, members, valid: true }
    }

    /// Ends a round. `again` has a value for each member, the discovered ones last. Unless the round is stable, the
    /// caller must roll it back and start another.
    pub fn leave_mu(
        &mut self,
        round: Round,
        again: Option<(Condition, &[Term])>,
        fixpoint: &mut Fixpoint<D>,
    ) -> Stability {
        let mu = self.terms().mu(round.mu);
        let body = Body {
            entry: mu.entry,
            first_term: mu.before.terms,
            members: &round.members,
            again,
            complete: round.valid,
        };
        let stability = self.domain.leave_mu(&mut self.arena, &body, &mut fixpoint.invariant);
        if !round.valid {
            return Stability::Widened;
        }
        if let Some((condition, nexts)) = again {
            self.arena.terms.close_mu(round.mu, condition, nexts.to_vec());
        }
        fixpoint.under_way = stability != Stability::Stable;
        stability
    }

    pub fn checkpoint(&self) -> Checkpoint<D> {
        let Evaluator { arena, domain } = self;
        Checkpoint { mark: arena.terms.mark(), domain: domain.checkpoint() }
    }

    pub fn roll_back(&mut self, to: &Checkpoint<D>) {
        let Evaluator { arena, domain } = self;
        domain.roll_back(arena, to.mark, to.domain);
        arena.terms.roll_back(to.mark);
    }

    /// See [`Domain::restrict`].
    pub fn restrict(&mut self, at: Condition, term: Term, within: ValueId) {
        if !term.is_constant() {
            self.domain.restrict(&mut self.arena, at, term, within);
        }
    }

    pub fn value_id(&mut self, at: Condition, term: Term) -> ValueId {
        if term.is_constant() { self.arena.of_constant(term) } else { self.domain.value(&mut self.arena, at, term) }
    }

    /// Empty only if `at` cannot hold.
    pub fn value(&mut self, at: Condition, term: Term) -> &Value {
        let id = self.value_id(at, term);
        &self.arena[id]
    }

    /// See [`Domain::sharpen`].
    pub fn sharpen(&mut self, at: Condition, term: Term) -> &Value {
        if term.is_constant() {
            return self.value(at, term);
        }
        let id = self.domain.sharpen(&mut self.arena, at, term);
        &self.arena[id]
    }

    /// The value of a Boolean, if a quick look shows it.
    pub fn decide(&mut self, at: Condition, boolean: Term) -> Option<bool> {
        boolean.as_bool().or_else(|| self.value_id(at, boolean).as_bool())
    }

    /// See [`Domain::prove`].
    pub fn prove(&mut self, at: Condition, goal: Term) -> Option<&'static str> {
        match goal.as_bool() {
            Some(true) => Some(super::rewriting::NAME),
            // False holds only if `at` cannot, and just then can a Boolean that nothing constrains be proved.
            Some(false) => {
                let anything = self.unknown(Sort::BOOL);
                self.domain.prove(&mut self.arena, at, anything)
            }
            None => self.domain.prove(&mut self.arena, at, goal),
        }
    }

    pub fn zero_like(&mut self, term: Term) -> Term {
        let zero = match self.terms().sort(term) {
            Sort::Bits(width) => Constant::Bits(Word::new(width, 0)),
            Sort::Int => Constant::Int(0.into()),
            Sort::Base => Constant::Base(0),
        };
        self.arena.terms.constant(zero)
    }

    /// A constant to stand where any would do, chosen so that joining it with `term` loses nothing.
    pub fn stand_in(&mut self, at: Condition, term: Term) -> Term {
        if term.is_constant() {
            return term;
        }
        match self.value(at, term).any_member() {
            Some(member) => self.arena.terms.constant(member),
            None => self.zero_like(term),
        }
    }
}

impl<D: Domain> Invariants for Evaluator<D> {
    fn terms(&self) -> &Terms {
        &self.arena.terms
    }

    fn values_of(&mut self, at: Condition, term: Term) -> Value {
        self.value(at, term).clone()
    }
}
