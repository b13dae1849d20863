//! Reads terms as linear forms.
//!
//! Sums and products of words are linear only modulo 2 to the width. So a term first gets a *residue*, which is congruent
//! to it, and then a *number*: its signed or unsigned value. The two are one form if the residue cannot wrap around.

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::Relations;
use super::case::{Case, Disjunction, Fact};
use super::elimination::Interval;
use super::linear::Linear;
use super::window::{WIDEST, Window, best_reading};
use crate::domains::Domain;
use crate::laf::Signedness::{self, Signed, Unsigned};
use crate::laf::{Constant, Node, Op, Sort, Term};
use crate::tuning::relations::{NARROW_WIDTH, TERM_DEPTH, TERM_VARIABLES};

/// The multiples of 2 to the `width` in a range, as the range of their factors.
pub fn turns([least, most]: Interval, width: u8) -> Interval {
    [least.map(|least| Integer::div_ceil(&least, &(1 << width))), most.map(|most| most >> width)]
}

impl<D: Domain> Relations<'_, D> {
    pub(super) fn window(&mut self, case: &mut Case, term: Term, signedness: Signedness) -> Option<Window> {
        self.work += 4;
        let value = self.evaluator.value(case.at, term);
        if value.is_empty() {
            case.shape.clear();
        }
        Window::of(value, signedness)
    }

    pub(super) fn reading(&mut self, case: &Case, term: Term, preferred: Signedness) -> Signedness {
        best_reading(self.evaluator.value(case.at, term), preferred)
    }

    pub(super) fn number(&mut self, case: &mut Case, term: Term, signedness: Signedness) -> Option<Linear> {
        if let Some(known) = case.numbers.get(&(term, signedness)) {
            return Some(known.clone());
        }
        let window = self.window(case, term, signedness)?;
        if term.is_constant() {
            return window.ends[0].filter(|_| window.count() == Some(1)).map(Linear::constant);
        }
        let residue = self.residue(case, term, signedness)?;
        let number = match self.evaluator.terms().sort(term) {
            Sort::Bits(width) => unwrapped(case, &residue, width, window)?,
            Sort::Int | Sort::Base => residue,
        };
        case.shape.confine(&number, window.ends);
        case.numbers.insert((term, signedness), number.clone());
        Some(number)
    }

    /// `hint` says how the result will be read, which bears on precision only.
    pub(super) fn residue(&mut self, case: &mut Case, term: Term, hint: Signedness) -> Option<Linear> {
        if let Some(known) = case.residues.get(&term) {
            return Some(known.clone());
        }
        let terms = self.evaluator.terms();
        match terms.as_constant(term) {
            _ if terms.width(term) > WIDEST => return None,
            Some(Constant::Bits(word)) => return Some(Linear::constant(word.signed())),
            Some(Constant::Int(integer)) => return Some(Linear::constant(integer.to_i64()?.into())),
            Some(Constant::Base(region)) => return Some(Linear::constant(region.into())),
            None => {}
        }
        let node = terms.node(term).filter(|_| self.depth < TERM_DEPTH && case.shape.variables() < TERM_VARIABLES);
        self.depth += 1;
        let opened = match node {
            Some(Node::Op(op, left, right)) => self.operation(case, (op, left, right), hint),
            Some(Node::Nondet(join, arms)) => self.arm_taken(case, join).and_then(|side| {
                case.leaves.insert(term);
                let residue = self.residue(case, arms[side], hint);
                case.residues.extend(residue.clone().map(|residue| (term, residue)));
                self.read_guards(case, join, side);
                residue
            }),
            _ => None,
        };
        let residue = opened.or_else(|| self.leaf(case, term, hint, node));
        self.depth -= 1;
        case.residues.extend(residue.clone().map(|residue| (term, residue)));
        residue
    }

    fn operation(&mut self, case: &mut Case, (op, left, right): (Op, Term, Term), hint: Signedness) -> Option<Linear> {
        let width = self.evaluator.width(right);
        match op {
            Op::Add => self.residue(case, left, hint)?.plus(&self.residue(case, right, hint)?),
            Op::Sub => self.residue(case, left, hint)?.minus(&self.residue(case, right, hint)?),
            Op::Mul => match (self.only_value(case, right, Signed), self.only_value(case, left, Signed)) {
                (Some(factor), _) => self.residue(case, left, hint)?.times(factor),
                (_, factor) => {
                    let factor = factor?;
                    self.residue(case, right, hint)?.times(factor)
                }
            },
            Op::Not => self.residue(case, left, hint)?.negated().offset(-1),
            Op::SExt { .. } => self.number(case, left, Signed),
            Op::Concat => self.residue(case, left, hint)?.combined(1 << width, 1, &self.number(case, right, Unsigned)?),
            Op::Extract { low: 0, .. } => self.residue(case, left, hint),
            Op::Extract { low, .. } if width <= WIDEST => {
                let reading = self.reading(case, left, hint);
                self.rounded_down(case, left, reading, 1 << low)
            }
            Op::UDiv | Op::URem | Op::SDiv | Op::SRem => {
                let reading = if matches!(op, Op::UDiv | Op::URem) { Unsigned } else { Signed };
                let divisor = self.only_value(case, right, reading).filter(|&divisor| divisor > 0)?;
                let quotient = self.rounded_to_zero(case, left, reading, divisor)?;
                match op {
                    Op::UDiv | Op::SDiv => Some(quotient),
                    _ => self.number(case, left, reading)?.combined(1, -divisor, &quotient),
                }
            }
            _ => None,
        }
    }

    pub(super) fn only_value(&mut self, case: &mut Case, term: Term, reading: Signedness) -> Option<i128> {
        self.window(case, term, reading).filter(|window| window.count() == Some(1))?.ends[0]
    }

    fn rounded_down(&mut self, case: &mut Case, term: Term, reading: Signedness, divisor: i128) -> Option<Linear> {
        if let Some(known) = case.quotients.get(&(term, reading, divisor)) {
            return Some(known.clone());
        }
        let dividend = self.number(case, term, reading)?;
        let quotient = quotient(case, &dividend, divisor, 0)?;
        case.quotients.insert((term, reading, divisor), quotient.clone());
        Some(quotient)
    }

    fn rounded_to_zero(&mut self, case: &mut Case, term: Term, reading: Signedness, divisor: i128) -> Option<Linear> {
        let dividend = self.number(case, term, reading)?;
        if reading == Unsigned || case.shape.entails(&dividend.negated(), &mut self.work) {
            return self.rounded_down(case, term, reading, divisor);
        }
        let quotient = quotient(case, &dividend, divisor, 1 - divisor)?;
        let remainder = dividend.combined(1, -divisor, &quotient)?;
        let signs = [[dividend.negated(), remainder.negated()], [dividend.offset(1)?, remainder]];
        case.one_of(signs.map(|forms| forms.map(Some).map(Fact::AtMostZero).to_vec()));
        Some(quotient)
    }

    /// A variable for a term, with what its definition says of it.
    fn leaf(&mut self, case: &mut Case, term: Term, hint: Signedness, node: Option<Node>) -> Option<Linear> {
        let reading = self.reading(case, term, hint);
        let window = self.window(case, term, reading)?;
        let number = variable(case, window)?;
        case.leaves.insert(term);
        case.residues.insert(term, number.clone());
        case.numbers.insert((term, reading), number.clone());
        match node {
            Some(Node::Nondet(join, _)) => {
                case.nondets.push((term, reading, number.clone()));
                case.leave_open(Disjunction::Join(join, number.clone()));
                self.tie_to_siblings(case, term);
            }
            Some(Node::Op(op, ..)) if self.evaluator.terms().sort(term) == Sort::BOOL && is_readable_test(op) => {
                let one = if reading == Signed { -1 } else { 1 };
                case.one_of(
                    [(true, one), (false, 0)]
                        .map(|(value, is)| vec![Fact::Zero(number.offset(-is)), Fact::Literal(term, value)]),
                );
            }
            Some(Node::Op(op, left, right)) => drop(self.compare_with_operands(case, term, (op, left, right))),
            _ => {}
        }
        if self.depth <= TERM_DEPTH + 1 {
            self.tie_to_origin(case, term, reading, &number);
        }
        Some(number)
    }

    /// The inequalities between the result of an operation that is not linear and its operands.
    fn compare_with_operands(
        &mut self,
        case: &mut Case,
        term: Term,
        (op, left, right): (Op, Term, Term),
    ) -> Option<()> {
        let reading = match op {
            Op::And | Op::Or | Op::LShr | Op::UDiv | Op::URem => Unsigned,
            Op::SRem if self.window(case, right, Signed)?.ends[0]? > 0 => Signed,
            _ => return None,
        };
        let [result, left, right] = [term, left, right].map(|term| self.number(case, term, reading));
        let (result, left, right) = (result?, left?, right?);
        let forms = match op {
            Op::And => vec![result.minus(&left), result.minus(&right)],
            Op::Or => vec![left.minus(&result), right.minus(&result), result.minus(&left.plus(&right)?)],
            Op::URem => vec![result.minus(&left), result.minus(&right)?.offset(1)],
            Op::SRem => vec![result.minus(&right)?.offset(1), result.negated().minus(&right)?.offset(1)],
            _ => vec![result.minus(&left)],
        };
        forms.into_iter().for_each(|form| case.shape.constrain(form));
        Some(())
    }

    fn tie_to_origin(&mut self, case: &mut Case, term: Term, hint: Signedness, number: &Linear) -> Option<()> {
        let drift = Some(self.drift(case.at, term)).filter(|drift| drift.origin != term)?;
        let origin = self.residue(case, drift.origin, hint)?;
        let difference = number.minus(&origin)?.minus(&case.shape.fresh(drift.distance.map(Some)))?;
        congruent_to_zero(case, difference, self.evaluator.width(term));
        Some(())
    }
}

fn is_readable_test(op: Op) -> bool {
    matches!(op, Op::Eq | Op::Ult | Op::Slt | Op::And | Op::Or | Op::Overflows(..))
}

/// With the stride in the form, `p < end` gives `p + 4 <= end` by rounding.
fn variable(case: &mut Case, window: Window) -> Option<Linear> {
    match window.ends {
        [Some(least), Some(most)] if window.stride > 1 => {
            let steps = case.shape.fresh([least, most].map(|end| Some(end.div_euclid(window.stride))));
            steps.times(window.stride)?.offset(least.rem_euclid(window.stride))
        }
        ends => Some(case.shape.fresh(ends)),
    }
}

/// A quotient whose remainder is from `least_remainder` up to the divisor.
fn quotient(case: &mut Case, dividend: &Linear, divisor: i128, least_remainder: i128) -> Option<Linear> {
    let [least, most] = case.shape.rough_range(dividend);
    let ends = [least, most.and_then(|most| most.checked_sub(least_remainder))];
    let quotient = case.shape.fresh(ends.map(|end| Some(end?.div_euclid(divisor))));
    case.shape.confine(&dividend.combined(1, -divisor, &quotient)?, [Some(least_remainder), Some(divisor - 1)]);
    Some(quotient)
}

/// The member of the window that is congruent to the residue.
fn unwrapped(case: &mut Case, residue: &Linear, width: u8, window: Window) -> Option<Linear> {
    let [least, most] = case.shape.rough_range(residue);
    let excess = |end: Option<i128>, edge: Option<i128>| end?.checked_sub(edge?);
    match turns([excess(least, window.ends[1]), excess(most, window.ends[0])], width) {
        [Some(first), Some(last)] if first == last => residue.offset(first.checked_mul(-(1 << width))?),
        _ => {
            let number = variable(case, window)?;
            congruent_to_zero(case, residue.minus(&number)?, width);
            Some(number)
        }
    }
}

/// A width of 0 is that of the integers, which do not wrap.
pub fn congruent_to_zero(case: &mut Case, form: Linear, width: u8) {
    match turns(case.shape.rough_range(&form), width) {
        _ if width == 0 => case.shape.equate(Some(form)),
        [Some(first), Some(last)] if first >= last => {
            case.shape.equate(first.checked_mul(-(1 << width)).and_then(|multiple| form.offset(multiple)));
        }
        factors => {
            if width <= NARROW_WIDTH {
                let factor = case.shape.fresh(factors);
                case.shape.equate(form.combined(1, -(1 << width), &factor));
            }
            case.leave_open(Disjunction::Multiple(form, width));
        }
    }
}
