//! Rules for comparisons. They bring the many spellings of one test to one term, so that assuming one decides the others.

use super::Rewriter;
use crate::domains::Domain;
use crate::laf::{Op, Sort, Term, Word};

impl<D: Domain> Rewriter<'_, D> {
    pub(super) fn equality(&mut self, left: Term, right: Term) -> Option<Term> {
        // Over-approximating: x = x → true.
        if left == right {
            return Some(Term::TRUE);
        }
        if self.arena.terms.sort(left) == Sort::Base {
            return None;
        }
        // Exact.
        if let Some((left, right, _)) = self.narrowed(left, right) {
            return Some(self.op(Op::Eq, left, right));
        }
        if right.is_constant() {
            return self.equals_constant(left, right);
        }
        // Over-approximating, as parts cancel: x + y = y + 1 → x = 1.
        let difference = self.linear(left, -1, right).filter(|difference| difference.merged)?;
        match difference.parts[..] {
            [] => Some(Term::from_bool(difference.constant == 0)),
            [(term, sign @ (1 | -1))] => {
                let constant = self.number(term, difference.constant.checked_mul(-sign)?);
                Some(self.op(Op::Eq, term, constant))
            }
            _ => None,
        }
    }

    /// Exact, or over-approximating where constant pieces differ.
    fn equals_constant(&mut self, term: Term, constant: Term) -> Option<Term> {
        if let Some(value) = constant.as_bool() {
            return Some(if value { term } else { self.unary(Op::Not, term) });
        }
        let (term, constant) = match self.operation(term)? {
            (Op::Add, inner, offset) => (inner, self.arena.terms.fold(Op::Sub, constant, offset)?),
            (Op::Xor, inner, mask) if mask.is_constant() => (inner, self.arena.terms.fold(Op::Xor, constant, mask)?),
            (Op::Sub | Op::Xor, left, right) if self.as_number(constant)? == 0 => (left, right),
            (Op::Concat, high, low) if high.is_constant() || low.is_constant() => {
                let (high_width, low_width) = (self.width(high), self.width(low));
                let high = (high, self.extract(constant, low_width, high_width));
                let low = (low, self.extract(constant, 0, low_width));
                let (fixed, free) = if high.0.is_constant() { (high, low) } else { (low, high) };
                if fixed.0 != fixed.1 {
                    return Some(Term::FALSE);
                }
                free
            }
            _ => return None,
        };
        Some(self.op(Op::Eq, term, constant))
    }

    pub(super) fn order(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        // Over-approximating: x < x → false, and on integers x < x + 1 → true.
        if left == right {
            return Some(Term::FALSE);
        }
        if self.arena.terms.sort(left) == Sort::Int {
            let difference = self.linear(left, -1, right)?;
            return difference.parts.is_empty().then_some(Term::from_bool(difference.constant < 0));
        }
        // The rest are exact. Sign extension keeps both orders, and zero extension makes both unsigned.
        if let Some((left, right, signed)) = self.narrowed(left, right) {
            return Some(self.op(if signed { op } else { Op::Ult }, left, right));
        }
        match (op, self.as_word(left).map(Word::unsigned), self.as_word(right).map(Word::unsigned)) {
            (Op::Ult, Some(0), _) => {
                let zero = self.op(Op::Eq, right, left);
                Some(self.unary(Op::Not, zero))
            }
            (Op::Ult, _, Some(1)) => {
                let zero = self.number(left, 0);
                Some(self.op(Op::Eq, left, zero))
            }
            _ => None,
        }
    }

    /// Both sides without an extension that they have in common, and whether it was a sign extension.
    fn narrowed(&mut self, left: Term, right: Term) -> Option<(Term, Term, bool)> {
        let (narrow, signed) = self.extension(left).or_else(|| self.extension(right))?;
        let width = self.width(narrow);
        let mut strip = |side: Term| match self.as_word(side) {
            Some(word) => {
                let short = Word::new(width, word.unsigned());
                let fits = if signed { short.signed() == word.signed() } else { short.unsigned() == word.unsigned() };
                fits.then(|| self.arena.terms.word(short))
            }
            None => self
                .extension(side)
                .filter(|found| found.1 == signed && self.width(found.0) == width)
                .map(|found| found.0),
        };
        Some((strip(left)?, strip(right)?, signed))
    }
}
