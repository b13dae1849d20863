//! The syntax tree of While. Sequences and chains are lists, so that only true nesting makes it deep.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use crate::laf::text::infix::Infix;
use crate::laf::text::lexer::Position;

/// An index into [`Source::names`].
pub type Slot = usize;

pub struct Source<'a> {
    pub names: Vec<&'a str>,
    pub body: Sequence,
}

#[derive(Default)]
pub struct Sequence {
    pub statements: Vec<(Position, Statement)>,
    /// These summaries cover nested statements too.
    pub assigned: BTreeSet<Slot>,
    pub read: BTreeSet<Slot>,
    pub asserts: bool,
}

pub enum Statement {
    Assign(Slot, Expression),
    Assume(Expression),
    Assert(Expression),
    If(Expression, Box<[Sequence; 2]>),
    While(Expression, Sequence),
}

pub struct Expression {
    pub position: Position,
    pub form: Form,
}

pub enum Form {
    Integer(BigInt),
    Boolean(bool),
    Variable(Slot),
    /// `*`: any integer or either truth value, as the context needs.
    Any,
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// Applied from left to right.
    Chain(Box<Expression>, Vec<(Infix, Expression)>),
}

impl Sequence {
    pub fn push(&mut self, position: Position, statement: Statement) {
        let (expression, nested): (_, &[Sequence]) = match &statement {
            Statement::Assign(slot, value) => {
                self.assigned.insert(*slot);
                (value, &[])
            }
            Statement::Assume(condition) | Statement::Assert(condition) => (condition, &[]),
            Statement::If(condition, branches) => (condition, &branches[..]),
            Statement::While(condition, body) => (condition, std::slice::from_ref(body)),
        };
        expression.collect_reads(&mut self.read);
        self.asserts |= matches!(statement, Statement::Assert(_));
        for sequence in nested {
            self.assigned.extend(&sequence.assigned);
            self.read.extend(&sequence.read);
            self.asserts |= sequence.asserts;
        }
        self.statements.push((position, statement));
    }
}

impl Expression {
    pub fn collect_reads(&self, read: &mut BTreeSet<Slot>) {
        match &self.form {
            Form::Integer(_) | Form::Boolean(_) | Form::Any => {}
            Form::Variable(slot) => read.extend([slot]),
            Form::Negate(operand) | Form::Not(operand) => operand.collect_reads(read),
            Form::Chain(first, rest) => {
                first.collect_reads(read);
                rest.iter().for_each(|(_, operand)| operand.collect_reads(read));
            }
        }
    }

    pub fn may_be_zero(&self) -> bool {
        !matches!(&self.form, Form::Integer(integer) if *integer != BigInt::ZERO)
    }

    pub fn may_divide_by_zero(&self) -> bool {
        match &self.form {
            Form::Integer(_) | Form::Boolean(_) | Form::Any | Form::Variable(_) => false,
            Form::Negate(operand) | Form::Not(operand) => operand.may_divide_by_zero(),
            Form::Chain(first, rest) => {
                let risky = |(infix, operand): &(Infix, Expression)| {
                    (infix.op.divides() && operand.may_be_zero()) || operand.may_divide_by_zero()
                };
                first.may_divide_by_zero() || rest.iter().any(risky)
            }
        }
    }
}
