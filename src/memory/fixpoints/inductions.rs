//! Induction variables: those that every round of a loop moves by a constant. Only the one that the loop tests gets a
//! bound from the `mu`, so the others are written in terms of it.
//!
//! Invariant: a round that starts with such a term is stable only if both variables have moved by the steps that the term
//! was made for, and the counter has not wrapped where it is the narrower.
//!
//! ```text
//! for (; n; n--) *p++ = 0;       p starts each round as (p₀ + 4 n₀) - 4 n, so the test of n bounds it too
//! ```
//!
//! Source: induction variable substitution, as in Aho, Lam, Sethi and Ullman, "Compilers", section 9.1.

use std::collections::{BTreeMap, BTreeSet};

use crate::domains::{Domain, Evaluator};
use crate::laf::{Condition, Op, Signedness, Term, Terms, Word};
use crate::memory::scalars::Scalar;
use crate::tuning::cursors::DEPTH;

/// It holds no terms. Each entry can only get weaker, so the rounds end.
#[derive(Default)]
pub(super) struct Inductions {
    /// By variable. `None` if it moves in another way.
    steps: BTreeMap<usize, Option<i128>>,
    tested: BTreeSet<usize>,
    /// How many of [`EXTENSIONS`] have been found to wrap.
    wrapped: usize,
}

const EXTENSIONS: [Signedness; 2] = [Signedness::Unsigned, Signedness::Signed];

/// What a round has relied on.
#[derive(Default)]
pub(super) struct Substituted {
    variables: Vec<usize>,
    /// A counter that is narrower than a variable that was made of it.
    extended: Option<usize>,
}

impl Inductions {
    /// `is_plain` tells the variables of which only the bits are a member of the tuple.
    pub fn enter<D: Domain>(
        &self,
        below: &mut Evaluator<D>,
        at: &mut Condition,
        (entry, head): (&[Scalar], &mut [Scalar]),
        is_plain: impl Fn(usize) -> bool,
    ) -> Substituted {
        let mut done = Substituted::default();
        let moving =
            || self.steps.iter().filter_map(|(&index, &step)| Some((index, step.filter(|_| is_plain(index))?)));
        let Some((counter, unit)) = moving().find(|(index, _)| self.tested.contains(index)) else { return done };
        for (index, step) in moving().filter(|(index, step)| !self.tested.contains(index) && step % unit == 0) {
            let width = below.width(head[index].bits);
            let is_extended = below.width(head[counter].bits) < width;
            let Some(&extension) = EXTENSIONS.get(if is_extended { self.wrapped } else { 0 }) else { continue };
            let [first, now] = [entry[counter], head[counter]].map(|value| {
                let wide = below.resize(*at, value.bits, width, extension);
                below.op_constant(*at, Op::Mul, wide, (step / unit).abs())
            });
            let (back, on) = if step / unit > 0 { (Op::Sub, Op::Add) } else { (Op::Add, Op::Sub) };
            let origin = below.op(*at, back, entry[index].bits, first);
            let bits = below.op(*at, on, origin, now);
            let is_same = below.op(*at, Op::Eq, head[index].bits, bits);
            if let Some(tied) = below.assume(*at, is_same, true) {
                (*at, head[index].bits) = (tied, bits);
                done.variables.extend([counter, index]);
                done.extended = done.extended.or(is_extended.then_some(counter));
            }
        }
        done
    }

    /// `tested` has the sides of the loop's exit tests. Returns whether what the round relied on holds.
    pub fn leave<D: Domain>(
        &mut self,
        below: &mut Evaluator<D>,
        (again, done): (Condition, &Substituted),
        (head, next): (&[Scalar], &[Scalar]),
        (changed, tested): (impl Iterator<Item = usize>, &[Term]),
    ) -> bool {
        for index in changed {
            let (head, next) = (head[index].bits, next[index].bits);
            let step = step(below.terms(), head, next);
            self.steps.entry(index).and_modify(|known| *known = known.filter(|_| *known == step)).or_insert(step);
            // A test that is made of the counter says nothing of a variable that is made of it too.
            let is_own = !head.is_constant() && !done.variables.contains(&index);
            if is_own && step.is_some() && tested.iter().any(|&side| mentions(below.terms(), side, head, DEPTH)) {
                self.tested.insert(index);
            }
        }
        let wraps = done.extended.is_some_and(|counter| {
            let bits = below.bits(again, head[counter].bits);
            bits.zip(self.steps[&counter]).is_some_and(|(bits, step)| {
                let (width, is_signed) = (bits.width(), EXTENSIONS[self.wrapped] == Signedness::Signed);
                let ([least, most], range) = match is_signed {
                    true => ([bits.signed_min(), bits.signed_max()], Word::signed_min(width)..=Word::signed_max(width)),
                    false => {
                        ([bits.unsigned_min(), bits.unsigned_max()].map(|it| it as i128), 0..=Word::mask(width) as i128)
                    }
                };
                !range.contains(&(least + step)) || !range.contains(&(most + step))
            })
        });
        self.wrapped += usize::from(wraps);
        !wraps && done.variables.iter().all(|index| self.steps[index].is_some())
    }
}

/// `next - head`, if that is a constant other than zero. A sum has its constant outermost.
fn step(terms: &Terms, head: Term, next: Term) -> Option<i128> {
    let split = |term: Term| match (terms.as_word(term), terms.operation(term)) {
        (Some(word), _) => (None, word.signed()),
        (_, Some((Op::Add, rest, last))) if let Some(word) = terms.as_word(last) => (Some(rest), word.signed()),
        _ => (Some(term), 0),
    };
    let (width, (before, after)) = (terms.width(head), (split(head), split(next)));
    let is_comparable = before.0 == after.0 && (8..=64).contains(&width) && terms.width(next) == width;
    is_comparable.then(|| Word::from_signed(width, after.1 - before.1).signed()).filter(|&step| step != 0)
}

fn mentions(terms: &Terms, term: Term, sought: Term, depth: u8) -> bool {
    term == sought
        || terms.operation(term).filter(|_| depth > 0 && term > sought).is_some_and(|(_, left, right)| {
            mentions(terms, left, sought, depth - 1) || (left != right && mentions(terms, right, sought, depth - 1))
        })
}
