//! Rules for bit-vectors as rows of bits. Constant masks and shifts become `extract` and `concat`, which cancel, so a
//! value that passes through a bit-field or is copied byte by byte comes out as the same term.

use super::Rewriter;
use crate::domains::Domain;
use crate::laf::{Op, Term, Word};
use crate::tuning::rewriting::MASK_RUNS;

impl<D: Domain> Rewriter<'_, D> {
    pub(super) fn extract(&mut self, term: Term, low: u8, width: u8) -> Term {
        self.unary(Op::Extract { low, width }, term)
    }

    fn concat(&mut self, high: Term, low: Term) -> Term {
        self.op(Op::Concat, high, low)
    }

    /// Exact, or over-approximating where it drops one half of a `concat`.
    pub(super) fn rewrite_extract(&mut self, term: Term, low: u8, width: u8) -> Option<Term> {
        if width == self.width(term) {
            return Some(term);
        }
        match self.operation(term)? {
            (Op::Extract { low: inner, .. }, whole, _) => Some(self.extract(whole, inner + low, width)),
            (Op::Concat, upper, lower) => Some(match self.width(lower) {
                split if low >= split => self.extract(upper, low - split, width),
                split if low + width <= split => self.extract(lower, low, width),
                split => {
                    let upper = self.extract(upper, 0, low + width - split);
                    let lower = self.extract(lower, low, split - low);
                    self.concat(upper, lower)
                }
            }),
            (Op::SExt { .. }, narrow, _) if low + width <= self.width(narrow) => Some(self.extract(narrow, low, width)),
            (Op::SExt { .. }, narrow, _) if low == 0 => Some(self.unary(Op::SExt { width }, narrow)),
            // C's promotions, undone: (char)((int)c + 1) → c + 1.
            (Op::Add, wide, offset) if low == 0 && offset.is_constant() => {
                let (narrow, _) = self.extension(wide).filter(|&(narrow, _)| self.width(narrow) == width)?;
                let offset = self.extract(offset, 0, width);
                Some(self.op(Op::Add, narrow, offset))
            }
            _ => None,
        }
    }

    /// Exact, but for the rule by value in `merge`.
    pub(super) fn rewrite_concat(&mut self, high: Term, low: Term) -> Option<Term> {
        if let Some(merged) = self.merge(high, low) {
            return Some(merged);
        }
        if let Some((Op::Concat, middle, rest)) = self.operation(low)
            && let Some(merged) = self.merge(high, middle)
        {
            return Some(self.concat(merged, rest));
        }
        let (Op::Concat, top, middle) = self.operation(high)? else { return None };
        // Leading constants go outermost, where comparisons see an extension.
        let rest = if top.is_constant() { self.concat(middle, low) } else { self.merge(middle, low)? };
        Some(self.concat(top, rest))
    }

    /// Two neighbours as one piece.
    fn merge(&mut self, high: Term, low: Term) -> Option<Term> {
        if let Some(folded) = self.arena.terms.fold(Op::Concat, high, low) {
            return Some(folded);
        }
        let (high_width, low_width) = (self.width(high), self.width(low));
        let (whole, start) = match (self.operation(high), self.operation(low)) {
            // The paper's concat(x[a..b], x[b-1..c]) → x[a..c].
            (Some((Op::Extract { low: start, .. }, whole, _)), _) if start >= low_width => {
                let start = start - low_width;
                (self.extract(whole, start, low_width) == low).then_some((whole, start))?
            }
            // By value: the same when the upper piece has become a constant.
            (None, Some((Op::Extract { low: 0, .. }, whole, _))) if high_width + low_width == self.width(whole) => {
                let (high, bits) = (self.as_word(high)?, self.bits(whole)?);
                let known = (bits.known_zeros() | bits.known_ones()) >> low_width == Word::mask(high_width);
                (known && bits.known_ones() >> low_width == high.unsigned()).then_some((whole, 0))?
            }
            _ => return None,
        };
        // The result goes straight to the domain below, since the rules could take it apart again.
        let (width, whole_width) = (high_width + low_width, self.width(whole));
        let extension = matches!(self.operation(whole), Some((Op::SExt { .. }, ..)));
        Some(match width == whole_width || extension {
            true => self.extract(whole, start, width),
            false => self.emit(Op::Extract { low: start, width }, whole, whole),
        })
    }

    pub(super) fn sign_extension(&mut self, term: Term, width: u8) -> Option<Term> {
        let narrow = self.width(term);
        if narrow == width {
            return Some(term);
        }
        match self.operation(term)? {
            // Both rules are exact.
            (Op::SExt { .. }, inner, _) => Some(self.unary(Op::SExt { width }, inner)),
            (Op::Concat, top, rest) if top.is_constant() => {
                let top = self.unary(Op::SExt { width: width - self.width(rest) }, top);
                Some(self.concat(top, rest))
            }
            // By value: truncating lost nothing.
            (Op::Extract { low: 0, .. }, whole, _) if self.width(whole) == width => {
                let bits = self.bits(whole)?;
                let fits =
                    bits.signed_min() >= Word::signed_min(narrow) && bits.signed_max() <= Word::signed_max(narrow);
                fits.then_some(whole)
            }
            _ => None,
        }
    }

    /// Reads a zero or sign extension: the narrow term, and whether it is a sign extension.
    pub(super) fn extension(&self, term: Term) -> Option<(Term, bool)> {
        match self.operation(term)? {
            (Op::SExt { .. }, narrow, _) => Some((narrow, true)),
            (Op::Concat, top, narrow) => self.as_word(top)?.is_zero().then_some((narrow, false)),
            _ => None,
        }
    }

    /// Exact, or over-approximating where every bit is shifted out.
    pub(super) fn shift(&mut self, op: Op, term: Term, amount: Term) -> Option<Term> {
        let width = self.width(term);
        let most = if op == Op::AShr { width - 1 } else { width };
        let amount = self.as_word(amount)?.unsigned().min(most.into()) as u8;
        if amount == 0 || amount == width {
            return Some(if amount == 0 { term } else { self.word(width, 0) });
        }
        let zeros = self.word(amount, 0);
        let kept = self.extract(term, if op == Op::Shl { 0 } else { amount }, width - amount);
        Some(match op {
            Op::Shl => self.concat(kept, zeros),
            Op::LShr => self.concat(zeros, kept),
            _ => self.unary(Op::SExt { width }, kept),
        })
    }

    pub(super) fn bitwise(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        let width = self.width(left);
        // Exact: x ∧ x → x. Over-approximating: x ⊕ x → 0, x ∧ ¬x → 0, x ∨ ¬x → 1.
        if left == right {
            return Some(if op == Op::Xor { self.word(width, 0) } else { left });
        }
        if self.operand_of(Op::Not, right) == Some(left) {
            return Some(self.word(width, if op == Op::And { 0 } else { u128::MAX }));
        }
        // The rest are exact, or over-approximating where a mask keeps no bit.
        match (op, self.as_word(right)) {
            (Op::And, Some(mask)) => self.interleave(mask.unsigned(), left, right),
            (Op::Or, Some(mask)) => self.interleave(mask.unsigned(), right, left),
            (_, Some(mask)) if mask.is_zero() => Some(left),
            (_, Some(mask)) if mask.is_all_ones() => Some(self.unary(Op::Not, left)),
            (Op::Or | Op::Xor, None) => {
                let (left_zeros, right_zeros) = (self.zero_pieces(left), self.zero_pieces(right));
                (left_zeros | right_zeros == Word::mask(width)).then(|| self.interleave(right_zeros, left, right))?
            }
            _ => None,
        }
    }

    /// The bits that the term's constant pieces make zero.
    fn zero_pieces(&self, term: Term) -> u128 {
        match (self.as_word(term), self.operation(term)) {
            (Some(word), _) => !word.unsigned() & Word::mask(word.width()),
            (_, Some((Op::Concat, high, low))) => self.zero_pieces(high) << self.width(low) | self.zero_pieces(low),
            _ => 0,
        }
    }

    /// The bits of `ones` where the mask is set, and those of `zeros` elsewhere.
    fn interleave(&mut self, mask: u128, ones: Term, zeros: Term) -> Option<Term> {
        let width = self.width(ones);
        if ((mask ^ mask >> 1) & Word::mask(width - 1)).count_ones() >= MASK_RUNS {
            return None;
        }
        let (mut low, mut result) = (0, None);
        while low < width {
            let rest = mask >> low;
            let (source, run) =
                if rest & 1 == 1 { (ones, rest.trailing_ones()) } else { (zeros, rest.trailing_zeros()) };
            let run = run.min((width - low).into()) as u8;
            let piece = self.extract(source, low, run);
            result = Some(result.map_or(piece, |lower| self.concat(piece, lower)));
            low += run;
        }
        result
    }
}
