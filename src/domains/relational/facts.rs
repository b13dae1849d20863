//! Adds facts to a case: the tests of the program as constraints, and the arms of joins.

use super::Relations;
use super::case::{Case, Disjunction, Fact};
use super::linear::Linear;
use super::numbers::congruent_to_zero;
use super::window::WIDEST;
use crate::domains::Domain;
use crate::laf::Signedness::{self, Signed, Unsigned};
use crate::laf::{Arithmetic, Conjunct, JoinId, Node, Op, Term, Word};
use crate::tuning::relations::CONNECTIVES;

impl<D: Domain> Relations<'_, D> {
    /// Narrows the case, and tells the evaluator too, which knows of bits and floats.
    pub(super) fn suppose(&mut self, case: &mut Case, facts: &[Fact]) {
        let before = case.at;
        for fact in facts {
            let (boolean, value) = match *fact {
                Fact::Literal(boolean, value) => (boolean, value),
                Fact::Arm(join, side) => (self.evaluator.terms().join(join).choice, side == 1),
                Fact::AtMostZero(_) | Fact::Zero(_) => continue,
            };
            let operations = self.evaluator.arena.operations;
            let narrowed = self.evaluator.assume(case.at, boolean, value);
            self.work += (self.evaluator.arena.operations - operations) / 8;
            let Some(at) = narrowed else { return case.shape.clear() };
            case.at = at;
        }
        for index in (0..case.numbers.len()).filter(|_| before != case.at).collect::<Vec<_>>() {
            let (&(term, reading), number) = case.numbers.get_index(index).expect("no number is removed");
            let number = number.clone();
            if let Some(window) = self.window(case, term, reading) {
                case.shape.confine(&number, window.ends);
            }
        }
        for fact in facts {
            match fact {
                &Fact::Literal(boolean, value) => self.read_literal(case, boolean, value),
                &Fact::Arm(join, side) => self.take_arm(case, join, side),
                Fact::AtMostZero(form) => case.shape.constrain(form.clone()),
                Fact::Zero(form) => case.shape.equate(form.clone()),
            }
        }
    }

    pub(super) fn read_literal(&mut self, case: &mut Case, boolean: Term, value: bool) {
        if case.read.insert((boolean, value)) {
            // What cannot be read says nothing.
            let _ = self.literal(case, boolean, value, CONNECTIVES);
        }
    }

    /// The first and the last test on the way to an arm that is taken. They bear on each value that comes from it.
    pub(super) fn read_guards(&mut self, case: &mut Case, id: JoinId, side: usize) {
        let join = *self.evaluator.terms().join(id);
        for condition in [join.guards[side], join.arms[side]].into_iter().filter(|&it| it != join.ancestor) {
            if let Conjunct::Literal(boolean, value) = self.evaluator.terms().conditions.conjunct(condition) {
                self.read_literal(case, boolean, value);
            }
        }
    }

    fn literal(&mut self, case: &mut Case, boolean: Term, value: bool, left_over: u8) -> Option<()> {
        let left_over = left_over.checked_sub(1)?;
        match (self.evaluator.terms().node(boolean), value) {
            (Some(Node::Op(Op::Not, inner, _)), _) => self.literal(case, inner, !value, left_over)?,
            (Some(Node::Op(Op::And, left, right)), true) | (Some(Node::Op(Op::Or, left, right)), false) => {
                let _ = [left, right].map(|operand| self.literal(case, operand, value, left_over));
            }
            (Some(Node::Op(Op::And | Op::Or, left, right)), _) => {
                match [left, right].map(|operand| self.evaluator.decide(case.at, operand)) {
                    [Some(first), _] if first != value => self.literal(case, right, value, left_over)?,
                    [_, Some(second)] if second != value => self.literal(case, left, value, left_over)?,
                    _ => case.one_of([
                        vec![Fact::Literal(left, value)],
                        vec![Fact::Literal(left, !value), Fact::Literal(right, value)],
                    ]),
                }
            }
            (Some(Node::Op(Op::Eq, left, right)), true) => {
                let difference = self.residue(case, left, Signed)?.minus(&self.residue(case, right, Signed)?)?;
                congruent_to_zero(case, difference, self.evaluator.width(left));
            }
            (Some(Node::Op(Op::Eq, left, right)), false) => {
                let is_signed = case.numbers.contains_key(&(left, Signed));
                let reading = self.reading(case, left, if is_signed { Signed } else { Unsigned });
                let difference = self.difference(case, left, right, reading)?;
                case.leave_open(Disjunction::NotZero(difference));
            }
            (Some(Node::Op(op @ (Op::Ult | Op::Slt), left, right)), _) => {
                let difference = self.difference(case, left, right, if op == Op::Ult { Unsigned } else { Signed })?;
                case.shape.constrain(if value { difference.offset(1) } else { Some(difference.negated()) });
            }
            (Some(Node::Op(Op::Overflows(arithmetic, reading), left, right)), _) => {
                self.overflows(case, (arithmetic, reading), [left, right], value)?;
            }
            (Some(Node::Choice(join)), _) => self.take_arm(case, join, value.into()),
            (Some(Node::Op(Op::Float(_), ..)), _) => {}
            _ => {
                let number = self.number(case, boolean, Unsigned)?;
                case.shape.equate(number.offset(-i128::from(value)));
            }
        }
        Some(())
    }

    fn difference(&mut self, case: &mut Case, left: Term, right: Term, reading: Signedness) -> Option<Linear> {
        self.number(case, left, reading)?.minus(&self.number(case, right, reading)?)
    }

    fn overflows(
        &mut self,
        case: &mut Case,
        (arithmetic, reading): (Arithmetic, Signedness),
        [left, right]: [Term; 2],
        does: bool,
    ) -> Option<()> {
        let exact = match arithmetic {
            Arithmetic::Add => self.number(case, left, reading)?.plus(&self.number(case, right, reading)?)?,
            Arithmetic::Sub => self.difference(case, left, right, reading)?,
            Arithmetic::Mul => {
                let factor = self.only_value(case, right, reading)?;
                self.number(case, left, reading)?.times(factor)?
            }
        };
        let width = Some(self.evaluator.width(left)).filter(|&width| width <= WIDEST)?;
        let [least, most] = match reading {
            Signed => [Word::signed_min(width), Word::signed_max(width)],
            Unsigned => [0, Word::mask(width) as i128],
        };
        if does {
            let beyond = [exact.offset(1 - least), exact.negated().offset(most + 1)];
            case.one_of(beyond.map(|form| vec![Fact::AtMostZero(form)]));
        } else {
            case.shape.confine(&exact, [Some(least), Some(most)]);
        }
        Some(())
    }

    /// The arm that a join is known to take. The join must not be ⊥.
    pub(super) fn arm_taken(&mut self, case: &mut Case, id: JoinId) -> Option<usize> {
        if let Some(&side) = case.arms.get(&id) {
            return Some(side);
        }
        self.work += 2;
        let join = *self.evaluator.terms().join(id);
        let side = self.evaluator.decide(case.at, join.choice).or_else(|| {
            let (test, in_second) = join.discriminant?;
            Some(self.evaluator.decide(case.at, test)? == in_second)
        })?;
        self.take_arm(case, id, side.into());
        Some(side.into())
    }

    fn take_arm(&mut self, case: &mut Case, id: JoinId, side: usize) {
        if let Some(known) = case.arms.insert(id, side) {
            return if known == side {
            } else {
                case.shape.clear()
            };
        }
        let join = *self.evaluator.terms().join(id);
        self.add_path(case, join.arms[side], join.ancestor, Some(join.guards[side]));
        let terms = self.evaluator.terms();
        let of_join = |(term, reading, number): &(Term, Signedness, Linear)| match terms.node(*term) {
            Some(Node::Nondet(join, arms)) if join == id => Some((arms[side], *reading, number.clone())),
            _ => None,
        };
        for (arm, reading, number) in case.nondets.iter().filter_map(of_join).collect::<Vec<_>>() {
            let value = self.number(case, arm, reading);
            case.shape.equate(value.and_then(|value| value.minus(&number)));
            self.read_guards(case, id, side);
        }
    }
}
