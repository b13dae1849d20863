//! The translation of While to LAF.
//!
//! Invariant: in an evaluation where the guard is true, the values that are not ⊥ are those of one execution that
//! gets to the current statement, and for each such execution some evaluation has a true guard and no ⊥ value.
//!
//! It departs from the paper's naive translation in three ways. The memory is a table here, and a tuple holds only
//! what a branch or a loop assigns. Variables are read through `assume(guard, _)`, so a condition is known inside its
//! branch and not only after it. And an assertion in a loop is evaluated in one more copy of the body, placed after
//! the `mu`: since a `mu` yields every state at the head of the loop, that copy sees every round, at top level.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::syntax::{Expression, Form, Sequence, Slot, Source, Statement};
use super::{Assertion, WhileProgram};
use crate::laf::text::infix::Infix;
use crate::laf::text::lexer::Position;
use crate::laf::{Constant, Definition, Op, ParseError, ProgramBuilder, Shape, Sort, Var};

pub fn translate(source: &Source) -> Result<WhileProgram, ParseError> {
    let mut translator = Translator {
        names: &source.names,
        builder: ProgramBuilder::new(),
        initial: vec![None; source.names.len()],
        state: State { guard: None, memory: vec![None; source.names.len()] },
        in_loop: false,
        position: Position::START,
        assertions: Vec::new(),
    };
    translator.sequence(&source.body)?;
    let finals = (0..source.names.len()).map(|slot| translator.read(slot)).collect::<Result<Vec<_>, _>>()?;
    let variables = source.names.iter().map(|name| name.to_string()).zip(finals.clone()).collect();
    let result = translator.define("_final", Definition::Tuple(finals))?;
    Ok(WhileProgram { program: translator.builder.finish(result), variables, assertions: translator.assertions })
}

#[derive(Clone)]
struct State {
    /// True if execution gets here, else false or ⊥. `None` is always true.
    guard: Option<Var>,
    /// `None` for a variable that still has its initial value.
    memory: Vec<Option<Cell>>,
}

#[derive(Clone, Copy)]
struct Cell {
    value: Var,
    /// The guard that `value` has been assumed under, which saves doing so at every read.
    under: Option<Var>,
}

struct Translator<'a> {
    names: &'a [&'a str],
    builder: ProgramBuilder,
    /// Defined on demand: a program that sets its variables before reading them has no unknown integer.
    initial: Vec<Option<Var>>,
    state: State,
    in_loop: bool,
    /// Of the current statement, for errors.
    position: Position,
    assertions: Vec<Assertion>,
}

impl Translator<'_> {
    fn sequence(&mut self, sequence: &Sequence) -> Result<(), ParseError> {
        for (position, statement) in &sequence.statements {
            self.position = *position;
            match statement {
                Statement::Assign(slot, expression) => {
                    let value = self.expression(expression, Sort::Int)?;
                    self.assign(*slot, value);
                }
                Statement::Assume(condition) => {
                    let condition = self.expression(condition, Sort::BOOL)?;
                    self.restrict(condition)?;
                }
                Statement::Assert(condition) => {
                    let condition = self.expression(condition, Sort::BOOL)?;
                    let holds = self.restrict(condition)?;
                    if !self.in_loop {
                        self.assertions.push(Assertion { line: position.line, column: position.column, holds });
                    }
                }
                Statement::If(condition, branches) => self.conditional(condition, branches)?,
                Statement::While(condition, body) => self.repetition(condition, body)?,
            }
        }
        Ok(())
    }

    fn conditional(&mut self, test: &Expression, branches: &[Sequence; 2]) -> Result<(), ParseError> {
        let condition = self.expression(test, Sort::BOOL)?;
        let assigned = &branches[0].assigned | &branches[1].assigned;
        let before = self.state.clone();
        let mut may_block = test.may_divide_by_zero();
        let mut ends = Vec::new();
        for (branch, condition) in branches.iter().zip([condition, self.not(condition)?]) {
            let guard = self.restrict(condition)?;
            self.sequence(branch)?;
            may_block |= self.state.guard != Some(guard);
            ends.push(std::mem::replace(&mut self.state, before.clone()));
        }
        if assigned.is_empty() && !may_block {
            return Ok(());
        }

        // If a branch can stop an execution, one more component says that this one came through.
        let came_through = may_block.then(|| self.constant(Constant::from_bool(true))).transpose()?;
        let mut arms = Vec::new();
        for end in ends {
            self.state = end;
            arms.push(self.pack(&assigned, came_through)?);
        }
        self.state = before;
        let joined = self.define("", Definition::Nondet(arms[0], arms[1]))?;
        self.unpack(&assigned, joined)?;
        if may_block {
            self.state.guard = Some(self.define("", Definition::Project(assigned.len(), joined))?);
        }
        Ok(())
    }

    fn repetition(&mut self, test: &Expression, body: &Sequence) -> Result<(), ParseError> {
        // An unknown defined inside the loop would change with every round.
        let mut read = body.read.clone();
        test.collect_reads(&mut read);
        for slot in read {
            self.bare_value(slot);
        }

        let init = self.pack(&body.assigned, None)?;
        let (before, was_in_loop) = (self.state.clone(), std::mem::replace(&mut self.in_loop, true));
        let state = self.builder.begin_mu("_state", init);
        self.unpack(&body.assigned, state)?;
        let condition = self.expression(test, Sort::BOOL)?;
        self.restrict(condition)?;
        self.sequence(body)?;
        let next = self.pack(&body.assigned, None)?;
        let head = self.builder.end_mu("_head", next).map_err(|error| self.position.error(error))?;
        (self.state, self.in_loop) = (before, was_in_loop);

        self.unpack(&body.assigned, head)?;
        let condition = self.expression(test, Sort::BOOL)?;
        if body.asserts && !self.in_loop {
            let at_head = self.state.clone();
            self.restrict(condition)?;
            self.sequence(body)?;
            self.state = at_head;
        }
        let exit = self.not(condition)?;
        self.restrict(exit).map(drop)
    }

    /// The tuple of the variables in `slots` and then `extra`, under the guard.
    fn pack(&mut self, slots: &BTreeSet<Slot>, extra: Option<Var>) -> Result<Var, ParseError> {
        let components = slots.iter().map(|&slot| self.bare_value(slot)).chain(extra).collect();
        let tuple = self.define("", Definition::Tuple(components))?;
        self.guarded("", tuple)
    }

    fn unpack(&mut self, slots: &BTreeSet<Slot>, tuple: Var) -> Result<(), ParseError> {
        for (index, &slot) in slots.iter().enumerate() {
            let value = self.define("", Definition::Project(index, tuple))?;
            self.assign(slot, value);
        }
        Ok(())
    }

    fn expression(&mut self, expression: &Expression, sort: Sort) -> Result<Var, ParseError> {
        let value = match &expression.form {
            Form::Integer(integer) => self.constant(Constant::Int(integer.clone()))?,
            Form::Boolean(boolean) => self.constant(Constant::from_bool(*boolean))?,
            Form::Variable(slot) => self.read(*slot)?,
            Form::Any => self.builder.unknown("any", Shape::Scalar(sort)),
            Form::Negate(operand) => {
                let (zero, operand) = (self.zero()?, self.expression(operand, Sort::Int)?);
                self.define("", Definition::Op(Op::Sub, zero, operand))?
            }
            Form::Not(operand) => {
                let operand = self.expression(operand, Sort::BOOL)?;
                self.not(operand)?
            }
            Form::Chain(first, rest) => {
                let mut left = self.expression(first, operand_sort(rest[0].0))?;
                for (infix, right) in rest {
                    self.require(expression.position, left, operand_sort(*infix))?;
                    left = self.operation(*infix, left, right)?;
                }
                left
            }
        };
        self.require(expression.position, value, sort)?;
        Ok(value)
    }

    fn operation(&mut self, infix: Infix, left: Var, right: &Expression) -> Result<Var, ParseError> {
        if matches!(infix.op, Op::And | Op::Or) && right.may_divide_by_zero() {
            return self.short_circuit(infix.op, left, right);
        }
        let value = self.expression(right, operand_sort(infix))?;
        if infix.op.divides() && right.may_be_zero() {
            // The execution stops here even if the quotient is never used.
            let zero = self.zero()?;
            let is_zero = self.define("", Definition::Op(Op::Eq, value, zero))?;
            let is_not_zero = self.not(is_zero)?;
            self.restrict(is_not_zero)?;
        }
        infix.define(&mut self.builder, left, value).map_err(|error| self.position.error(error))
    }

    /// LAF's `&&` and `||` are strict, so they would lose the executions where `left` keeps `right` from dividing.
    fn short_circuit(&mut self, op: Op, left: Var, right: &Expression) -> Result<Var, ParseError> {
        let not_left = self.not(left)?;
        let (goes_on, is_decided) = if op == Op::And { (left, not_left) } else { (not_left, left) };
        let before = self.state.clone();
        self.restrict(goes_on)?;
        let right = self.expression(right, Sort::BOOL)?;
        let long = self.guarded("", right)?;
        self.state = before;
        let short = self.define("", Definition::Assume { condition: is_decided, value: left })?;
        self.define("", Definition::Nondet(long, short))
    }

    fn require(&self, position: Position, value: Var, sort: Sort) -> Result<(), ParseError> {
        match sort {
            _ if *self.builder.sort(value) == Shape::Scalar(sort) => Ok(()),
            Sort::Int => Err(position.error("expected an integer, found a condition")),
            _ => Err(position.error("expected a condition, found an integer; compare it, as in `x != 0`")),
        }
    }

    /// Goes on with the executions in which `condition` holds, and returns the new guard.
    fn restrict(&mut self, condition: Var) -> Result<Var, ParseError> {
        let guard = self.guarded("", condition)?;
        self.state.guard = Some(guard);
        Ok(guard)
    }

    fn guarded(&mut self, name: &str, value: Var) -> Result<Var, ParseError> {
        self.state.guard.map_or(Ok(value), |condition| self.define(name, Definition::Assume { condition, value }))
    }

    fn assign(&mut self, slot: Slot, value: Var) {
        self.builder.try_to_name(value, self.names[slot]);
        self.state.memory[slot] = Some(Cell { value, under: None });
    }

    fn bare_value(&mut self, slot: Slot) -> Var {
        let unknown = || self.builder.unknown(self.names[slot], Shape::Scalar(Sort::Int));
        self.state.memory[slot].map_or_else(|| *self.initial[slot].get_or_insert_with(unknown), |cell| cell.value)
    }

    fn read(&mut self, slot: Slot) -> Result<Var, ParseError> {
        let under = self.state.guard;
        let mut value = self.bare_value(slot);
        if self.state.memory[slot].is_none_or(|cell| cell.under != under) {
            value = self.guarded(self.names[slot], value)?;
            self.state.memory[slot] = Some(Cell { value, under });
        }
        Ok(value)
    }

    fn not(&mut self, condition: Var) -> Result<Var, ParseError> {
        self.define("", Definition::Op(Op::Not, condition, condition))
    }

    fn zero(&mut self) -> Result<Var, ParseError> {
        self.constant(Constant::Int(BigInt::ZERO))
    }

    fn constant(&mut self, constant: Constant) -> Result<Var, ParseError> {
        self.define("", Definition::Constant(constant))
    }

    fn define(&mut self, name: &str, definition: Definition) -> Result<Var, ParseError> {
        self.builder.define(name, definition).map_err(|error| self.position.error(error))
    }
}

fn operand_sort(infix: Infix) -> Sort {
    infix.only.unwrap_or(Sort::Int)
}
