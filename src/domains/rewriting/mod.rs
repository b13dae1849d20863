//! The paper's rewriting domain: a translator that simplifies each operation before the domain below sees it.
//!
//! Each rule is marked *exact*, or *over-approximating* if its result no longer mentions an operand and so is defined
//! where that operand is ⊥. A rule marked *by value* asks the domain below, and holds only under the current condition.

mod comparisons;
mod slices;
mod sums;
#[cfg(test)]
mod tests;

use super::{Arena, Body, Domain, Head, Stability, ValueId};
use crate::laf::{Condition, Constant, JoinId, Mark, Op, Sort, Term, Word};
use crate::values::Bits;

pub const NAME: &str = "rewriting";

pub struct Rewriting<D>(pub D);

/// Rewrites operations under one condition.
struct Rewriter<'a, D> {
    below: &'a mut D,
    arena: &'a mut Arena,
    at: Condition,
}

impl<D: Domain> Rewriter<'_, D> {
    fn op(&mut self, op: Op, mut left: Term, mut right: Term) -> Term {
        if let Some(folded) = self.arena.terms.fold(op, left, right) {
            return folded;
        }
        // Exact. Constants sort last.
        if op.is_commutative() && left > right {
            (left, right) = (right, left);
        }
        let rewritten = match op {
            _ if left.is_constant() && right.is_constant() => None,
            Op::Add | Op::Sub => self.sum(op, left, right),
            Op::Mul => self.product(left, right),
            Op::SDiv | Op::SRem | Op::UDiv | Op::URem => self.quotient(op, left, right),
            Op::And | Op::Or | Op::Xor => self.bitwise(op, left, right),
            Op::Not => self.operand_of(Op::Not, left),
            Op::Shl | Op::LShr | Op::AShr => self.shift(op, left, right),
            Op::Extract { low, width } => self.rewrite_extract(left, low, width),
            Op::Concat => self.rewrite_concat(left, right),
            Op::SExt { width } => self.sign_extension(left, width),
            Op::Eq => self.equality(left, right),
            Op::Ult | Op::Slt => self.order(op, left, right),
            Op::Overflows(..) | Op::CountOnes | Op::LeadingZeros | Op::TrailingZeros | Op::Float(_) => None,
        };
        rewritten.unwrap_or_else(|| self.emit(op, left, right))
    }

    /// Hands an operation down as it is.
    fn emit(&mut self, op: Op, left: Term, right: Term) -> Term {
        let term = self.below.op(self.arena, self.at, op, left, right);
        // A decided Boolean stays a term, so that a proof is credited to the domain that found it.
        if term.is_constant() || self.arena.terms.sort(term) == Sort::BOOL {
            return term;
        }
        // By value: a term with one value is that constant.
        let value = self.below.value(self.arena, self.at, term);
        self.arena.singleton(value).unwrap_or(term)
    }

    fn unary(&mut self, op: Op, operand: Term) -> Term {
        self.op(op, operand, operand)
    }

    fn operation(&self, term: Term) -> Option<(Op, Term, Term)> {
        self.arena.terms.operation(term)
    }

    fn operand_of(&self, unary: Op, term: Term) -> Option<Term> {
        self.operation(term).and_then(|(op, operand, _)| (op == unary).then_some(operand))
    }

    fn width(&self, term: Term) -> u8 {
        self.arena.terms.width(term)
    }

    fn as_word(&self, term: Term) -> Option<Word> {
        self.arena.terms.as_word(term)
    }

    fn word(&mut self, width: u8, bits: u128) -> Term {
        self.arena.terms.word(Word::new(width, bits))
    }

    /// A number of the sort of `like`.
    fn number(&mut self, like: Term, value: i128) -> Term {
        match self.arena.terms.sort(like) {
            Sort::Bits(width) => self.word(width, value as u128),
            _ => self.arena.terms.constant(Constant::Int(value.into())),
        }
    }

    fn bits(&mut self, term: Term) -> Option<Bits> {
        let value = self.below.value(self.arena, self.at, term);
        self.arena[value].as_bits().copied()
    }
}

impl<D: Domain> Domain for Rewriting<D> {
    type Invariant = D::Invariant;
    type Checkpoint = D::Checkpoint;

    fn op(&mut self, arena: &mut Arena, at: Condition, op: Op, left: Term, right: Term) -> Term {
        Rewriter { below: &mut self.0, arena, at }.op(op, left, right)
    }

    fn unknown(&mut self, arena: &mut Arena, term: Term, within: ValueId) {
        self.0.unknown(arena, term, within);
    }

    fn assume(&mut self, arena: &mut Arena, condition: Condition) -> bool {
        self.0.assume(arena, condition)
    }

    fn nondet(&mut self, arena: &mut Arena, join: JoinId, members: &[Term]) {
        self.0.nondet(arena, join, members);
    }

    fn enter_mu(&mut self, arena: &mut Arena, head: &Head, invariant: &mut D::Invariant) {
        self.0.enter_mu(arena, head, invariant);
    }

    fn leave_mu(&mut self, arena: &mut Arena, body: &Body, invariant: &mut D::Invariant) -> Stability {
        self.0.leave_mu(arena, body, invariant)
    }

    fn restrict(&mut self, arena: &mut Arena, at: Condition, term: Term, within: ValueId) {
        self.0.restrict(arena, at, term, within);
    }

    fn value(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        self.0.value(arena, at, term)
    }

    fn sharpen(&mut self, arena: &mut Arena, at: Condition, term: Term) -> ValueId {
        self.0.sharpen(arena, at, term)
    }

    fn prove(&mut self, arena: &mut Arena, at: Condition, goal: Term) -> Option<&'static str> {
        self.0.prove(arena, at, goal)
    }

    fn checkpoint(&self) -> D::Checkpoint {
        self.0.checkpoint()
    }

    fn roll_back(&mut self, arena: &Arena, mark: Mark, checkpoint: D::Checkpoint) {
        self.0.roll_back(arena, mark, checkpoint);
    }
}
