//! Rules for sums, products and quotients.
//!
//! A sum is read in linear normal form, but is only rebuilt in that form when two of its parts merge. Otherwise it keeps
//! its shape, with the constant outermost, so that what was learned of a partial sum is not lost.

use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::Rewriter;
use crate::domains::Domain;
use crate::laf::{Constant, Op, Sort, Term, Word};
use crate::tuning::rewriting::SUM_OPERATIONS;

/// `constant + Σ coefficient × term`. Coefficients of bit-vectors wrap; reading integers gives up past 128 bits.
pub(super) struct Linear {
    sort: Sort,
    pub parts: SmallVec<[(Term, i128); 8]>,
    pub constant: i128,
    /// Whether some term occurred twice.
    pub merged: bool,
}

impl Linear {
    fn reduce(&self, (wrapped, overflowed): (i128, bool)) -> Option<i128> {
        match self.sort {
            Sort::Bits(width) => Some(Word::from_signed(width, wrapped).signed()),
            _ => (!overflowed).then_some(wrapped),
        }
    }

    fn add(&mut self, term: Term, coefficient: i128) -> Option<()> {
        match self.parts.iter().position(|part| part.0 == term) {
            Some(found) => {
                self.parts[found].1 = self.reduce(self.parts[found].1.overflowing_add(coefficient))?;
                self.merged = true;
            }
            None => self.parts.push((term, coefficient)),
        }
        Some(())
    }
}

impl<D: Domain> Rewriter<'_, D> {
    pub(super) fn as_number(&self, term: Term) -> Option<i128> {
        match self.arena.terms.as_constant(term)? {
            Constant::Bits(word) => Some(word.signed()),
            Constant::Int(integer) => integer.to_i128(),
            Constant::Base(_) => None,
        }
    }

    /// `left + sign × right`.
    pub(super) fn linear(&self, left: Term, sign: i128, right: Term) -> Option<Linear> {
        let mut sum = Linear { sort: self.arena.terms.sort(left), parts: SmallVec::new(), constant: 0, merged: false };
        self.read(left, 1, &mut sum, &mut { SUM_OPERATIONS })?;
        self.read(right, sign, &mut sum, &mut { SUM_OPERATIONS })?;
        sum.parts.retain(|part| part.1 != 0);
        sum.parts.sort_unstable();
        Some(sum)
    }

    fn read(&self, term: Term, coefficient: i128, sum: &mut Linear, budget: &mut u8) -> Option<()> {
        if let Some(number) = self.as_number(term) {
            let scaled = sum.reduce(number.overflowing_mul(coefficient))?;
            sum.constant = sum.reduce(sum.constant.overflowing_add(scaled))?;
            return Some(());
        }
        if *budget > 0 {
            if let Some((op @ (Op::Add | Op::Sub), left, right)) = self.operation(term) {
                *budget -= 1;
                self.read(left, coefficient, sum, budget)?;
                let sign = if op == Op::Add { 1 } else { -1 };
                return self.read(right, sum.reduce(coefficient.overflowing_mul(sign))?, sum, budget);
            }
            if let Some((inner, factor)) = self.scaled(term) {
                *budget -= 1;
                return self.read(inner, sum.reduce(coefficient.overflowing_mul(factor))?, sum, budget);
            }
        }
        sum.add(term, coefficient)
    }

    /// Reads `x × c`, and a left shift by a constant.
    fn scaled(&self, term: Term) -> Option<(Term, i128)> {
        match self.operation(term)? {
            (Op::Mul, inner, factor) => Some((inner, self.as_number(factor)?)),
            (Op::Concat, high, low) if self.as_word(low)?.is_zero() => match self.operation(high)? {
                (Op::Extract { low: 0, .. }, whole, _) if self.width(whole) == self.width(term) => {
                    Some((whole, 1 << self.width(low)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Splits `x + c`. Each half is `None` where it is zero.
    pub(super) fn split_offset(&self, term: Term) -> (Option<Term>, Option<Term>) {
        match self.operation(term) {
            Some((Op::Add, inner, offset)) if offset.is_constant() => (Some(inner), Some(offset)),
            _ if term.is_constant() => (None, Some(term)),
            _ => (Some(term), None),
        }
    }

    fn offset_by(&mut self, term: Term, offset: Term) -> Term {
        if self.as_number(offset) == Some(0) { term } else { self.emit(Op::Add, term, offset) }
    }

    fn scale(&mut self, term: Term, factor: i128) -> Term {
        let factor = self.number(term, factor);
        self.op(Op::Mul, term, factor)
    }

    pub(super) fn sum(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        let zero = self.number(left, 0);
        if !left.is_constant() && !right.is_constant() {
            let sum = self.linear(left, if op == Op::Add { 1 } else { -1 }, right)?;
            // Exact, or over-approximating where parts cancel: x - x → 0.
            if sum.merged {
                let mut total = None;
                for (term, coefficient) in sum.parts {
                    let part = self.scale(term, coefficient);
                    total = Some(total.map_or(part, |total| self.emit(Op::Add, total, part)));
                }
                let constant = self.number(left, sum.constant);
                return Some(total.map_or(constant, |total| self.offset_by(total, constant)));
            }
        }
        // Exact: 2 + x + 3 → x + 5, and (x + 1) - (y + 3) → (x - y) + -2.
        let ((left, left_offset), (right, right_offset)) = (self.split_offset(left), self.split_offset(right));
        let offset = self.arena.terms.fold(op, left_offset.unwrap_or(zero), right_offset.unwrap_or(zero))?;
        let core = match (left, right) {
            (Some(left), Some(right)) if op == Op::Add => self.emit(op, left.min(right), left.max(right)),
            (Some(left), Some(right)) => self.emit(op, left, right),
            (None, Some(right)) if op == Op::Sub => self.scale(right, -1),
            (left, right) => left.or(right)?,
        };
        Some(self.offset_by(core, offset))
    }

    pub(super) fn product(&mut self, left: Term, right: Term) -> Option<Term> {
        match (self.as_number(right)?, self.operation(left)) {
            // Over-approximating: 0 × x → 0.
            (0, _) => Some(right),
            // Exact: 1 × x → x.
            (1, _) => Some(left),
            // Exact: (x × a) × b → x × ab.
            (_, Some((Op::Mul, inner, factor))) => {
                let factor = self.arena.terms.fold(Op::Mul, factor, right)?;
                Some(self.op(Op::Mul, inner, factor))
            }
            // Exact: (x + a) × b → x × b + ab.
            (_, Some((Op::Add, inner, offset))) => {
                let offset = self.arena.terms.fold(Op::Mul, offset, right)?;
                let scaled = self.op(Op::Mul, inner, right);
                Some(self.op(Op::Add, scaled, offset))
            }
            _ => None,
        }
    }

    pub(super) fn quotient(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        let remainder = matches!(op, Op::SRem | Op::URem);
        // Over-approximating: x / x → 1 and x % x → 0.
        if left == right {
            return Some(self.number(left, if remainder { 0 } else { 1 }));
        }
        // Exact: x / 1 → x. Over-approximating: x % 1 → 0.
        if self.as_number(right)? == 1 {
            return Some(if remainder { self.number(left, 0) } else { left });
        }
        // Exact: unsigned division by a power of two is a shift or a mask.
        let divisor = self.as_word(right).filter(|divisor| divisor.unsigned().is_power_of_two())?;
        let (op, operand) = match op {
            Op::UDiv => (Op::LShr, divisor.unsigned().ilog2().into()),
            Op::URem => (Op::And, divisor.unsigned() - 1),
            _ => return None,
        };
        let operand = self.word(divisor.width(), operand);
        Some(self.op(op, left, operand))
    }
}
