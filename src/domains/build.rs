//! Shorthands for building bit-vector terms.

use std::cmp::Ordering;

use super::{Domain, Evaluator};
use crate::laf::{Condition, Op, Signedness, Sort, Term, Word};
use crate::values::{Bits, Value};

impl<D: Domain> Evaluator<D> {
    pub fn word(&mut self, width: u8, bits: u128) -> Term {
        self.arena.terms.word(Word::new(width, bits))
    }

    /// A constant as wide as `like`.
    pub fn word_like(&mut self, like: Term, value: i128) -> Term {
        self.word(self.width(like), value as u128)
    }

    pub fn width(&self, term: Term) -> u8 {
        self.terms().width(term)
    }

    /// `None` only if `at` cannot hold.
    pub fn bits(&mut self, at: Condition, term: Term) -> Option<Bits> {
        self.value(at, term).as_bits().copied()
    }

    pub fn any_bits(&mut self, width: u8, within: Value) -> Term {
        let within = self.arena.intern(within);
        self.any_of(Sort::Bits(width), within)
    }

    pub fn unary(&mut self, at: Condition, op: Op, argument: Term) -> Term {
        self.op(at, op, argument, argument)
    }

    pub fn op_constant(&mut self, at: Condition, op: Op, left: Term, right: i128) -> Term {
        let right = self.word_like(left, right);
        self.op(at, op, left, right)
    }

    pub fn not(&mut self, at: Condition, argument: Term) -> Term {
        self.unary(at, Op::Not, argument)
    }

    pub fn is_zero(&mut self, at: Condition, term: Term) -> Term {
        self.op_constant(at, Op::Eq, term, 0)
    }

    /// `left <= right`, where `less` is `Slt` or `Ult`.
    pub fn at_most(&mut self, at: Condition, less: Op, left: Term, right: Term) -> Term {
        let greater = self.op(at, less, right, left);
        self.not(at, greater)
    }

    /// Whether `term` is one of `first..=last`, counting upward with wrap-around.
    pub fn between(&mut self, at: Condition, term: Term, first: i128, last: i128) -> Term {
        let distance = self.op_constant(at, Op::Sub, term, first);
        let span = self.word_like(term, last.wrapping_sub(first));
        self.at_most(at, Op::Ult, distance, span)
    }

    pub fn extract(&mut self, at: Condition, term: Term, low: u8, width: u8) -> Term {
        if width == self.width(term) { term } else { self.unary(at, Op::Extract { low, width }, term) }
    }

    /// Truncates or extends.
    pub fn resize(&mut self, at: Condition, term: Term, width: u8, signedness: Signedness) -> Term {
        let old = self.width(term);
        match (width.cmp(&old), signedness) {
            (Ordering::Greater, Signedness::Signed) => self.unary(at, Op::SExt { width }, term),
            (Ordering::Greater, Signedness::Unsigned) => {
                let zeros = self.word(width - old, 0);
                self.op(at, Op::Concat, zeros, term)
            }
            _ => self.extract(at, term, 0, width),
        }
    }

    /// For each pair, the first if the Boolean is true and the second if not.
    pub fn select_all(&mut self, at: Condition, boolean: Term, pairs: &[[Term; 2]]) -> Vec<Term> {
        let side = |side: usize| pairs.iter().map(|pair| pair[side]).collect();
        if pairs.iter().all(|pair| pair[0] == pair[1]) {
            return side(0);
        }
        match [true, false].map(|value| self.assume(at, boolean, value)) {
            [Some(then), Some(otherwise)] => self.nondet([then, otherwise], pairs).1,
            [Some(_), None] => side(0),
            [None, _] => side(1),
        }
    }

    pub fn select(&mut self, at: Condition, boolean: Term, then: Term, otherwise: Term) -> Term {
        self.select_all(at, boolean, &[[then, otherwise]])[0]
    }
}
