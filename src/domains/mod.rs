//! Abstract domains: evaluators of LAF.
//!
//! Every variable is split, as in the paper's constraint generation, into a [`Condition`] and a [`Term`]. All domains
//! share one arena. The [`Evaluator`] names each new definition there and hands it to the domain, which keeps what it
//! knows in vectors indexed by term.

mod arena;
mod build;
mod evaluator;
mod invariant;
mod memo;
mod non_relational;
mod product;
mod propagation;
mod refining;
mod relational;
mod rewriting;
mod syntactic;
#[cfg(test)]
pub mod tests;
mod thresholds;
mod walk;

pub use arena::{Arena, Coarsening, ValueId};
pub use evaluator::{Checkpoint, Evaluator, Fixpoint, Round};
pub use non_relational::NonRelational;
pub use product::Product;
pub use propagation::{Limit, NAME as PROPAGATION, Propagation};
pub use refining::Refining;
pub use relational::{NAME as RELATIONAL, Relations};
pub use rewriting::{NAME as REWRITING, Rewriting};
pub use syntactic::Syntactic;
pub use thresholds::constant_limits;
#[cfg(test)]
pub use walk::Binding;
pub use walk::walk;

use crate::laf::{Condition, JoinId, Mark, Op, Term};

/// The domains under every translation of a program. They are one type, with or without the solver, because each
/// further type would compile the whole engine again.
pub type Stack<'s> = Rewriting<Refining<'s, Propagation>>;

pub fn stack<'s>(limit: Limit) -> Stack<'s> {
    Rewriting(Refining::idle(Propagation::new(limit)))
}

/// Names a member of a loop's tuple from one round to the next, whereas its terms are rolled back.
pub type MemberKey = u32;

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub key: MemberKey,
    /// Its value on entry to the loop.
    pub init: Term,
    /// Its value at the start of a round; `None` if the round took it for unchanged.
    pub state: Option<Term>,
}

/// The start of a round of a loop.
pub struct Head<'a> {
    pub entry: Condition,
    pub members: &'a [Member],
    /// Whether the loop has just been reached. The invariant is then empty, or left from an earlier visit.
    pub first_round: bool,
}

impl Head<'_> {
    pub fn states(&self) -> impl Iterator<Item = Term> + '_ {
        self.members.iter().filter_map(|member| member.state)
    }
}

/// One evaluation of a loop's body.
pub struct Body<'a> {
    pub entry: Condition,
    /// The body's terms are those from this index on.
    pub first_term: usize,
    pub members: &'a [Member],
    /// The condition for one more round, and each member's value then.
    pub again: Option<(Condition, &'a [Term])>,
    /// Whether the tuple held all that the round changed.
    pub complete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stability {
    /// The round covered every round: its results stand.
    Stable,
    /// It did, but another with the tighter invariant would be more precise.
    Narrowed,
    Widened,
}

/// An evaluator of LAF. An answer must cover every execution in which the given condition holds.
pub trait Domain {
    /// What is known of a loop's tuple. It holds no term, so it survives a roll-back.
    type Invariant: Default;
    type Checkpoint: Copy;

    /// Defines `op(left, right)`. A translator domain may return any term that is equal to it wherever `at` holds.
    fn op(&mut self, arena: &mut Arena, at: Condition, op: Op, left: Term, right: Term) -> Term;

    /// Evaluates a new term that may be any member of `within`.
    fn unknown(&mut self, arena: &mut Arena, term: Term, within: ValueId);

    /// Evaluates a new condition. Returns false if it cannot hold.
    fn assume(&mut self, arena: &mut Arena, condition: Condition) -> bool;

    /// Evaluates a new join and its `nondet`s.
    fn nondet(&mut self, arena: &mut Arena, join: JoinId, members: &[Term]);

    /// Evaluates the states of a loop at the start of a round.
    fn enter_mu(&mut self, arena: &mut Arena, head: &Head, invariant: &mut Self::Invariant);

    /// Compares the end of a round with its start, and updates the invariant. Some round must turn out stable.
    fn leave_mu(&mut self, arena: &mut Arena, body: &Body, invariant: &mut Self::Invariant) -> Stability;

    /// Takes note of a fact that the caller has established: wherever `at` holds, `term` is in `within`.
    fn restrict(&mut self, _arena: &mut Arena, _at: Condition, _term: Term, _within: ValueId) {}

    /// The values of a term, in about constant time.
    fn value(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId;

    /// The same with more effort.
    fn sharpen(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        self.value(arena, at, term)
    }

    /// Tries hard to show that a Boolean is true. Returns the name of the domain that did.
    fn prove(&mut self, arena: &mut Arena, at: Condition, goal: Term) -> Option<&'static str>;

    fn checkpoint(&self) -> Self::Checkpoint;

    /// Forgets all that was evaluated since the checkpoint, just before the arena does.
    fn roll_back(&mut self, arena: &Arena, mark: Mark, checkpoint: Self::Checkpoint);
}
