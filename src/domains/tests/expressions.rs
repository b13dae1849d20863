//! Random expressions of any width, biased towards the shapes that C compiles to and that rewriting looks for.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

use crate::domains::{Domain, Evaluator};
use crate::laf::{Arithmetic, Condition, Constant, MAX_WIDTH, Op, Signedness, Sort, Term, Word};

#[derive(Clone)]
pub enum Expression {
    Variable(usize),
    Constant(Constant),
    Op(Op, Rc<[Expression; 2]>),
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expression::Variable(index) => write!(f, "v{index}"),
            Expression::Constant(constant) => write!(f, "{constant}"),
            Expression::Op(op, operands) if op.is_unary() => write!(f, "{op:?}({:?})", operands[0]),
            Expression::Op(op, operands) => write!(f, "{op:?}({:?}, {:?})", operands[0], operands[1]),
        }
    }
}

impl Expression {
    pub fn binary(op: Op, left: Expression, right: Expression) -> Expression {
        Expression::Op(op, Rc::new([left, right]))
    }

    fn unary(op: Op, operand: Expression) -> Expression {
        Expression::binary(op, operand.clone(), operand)
    }

    /// `None` on a division by zero, or on an integer too large to go on with.
    pub fn run(&self, variables: &[Constant]) -> Option<Constant> {
        match self {
            Expression::Variable(index) => Some(variables[*index].clone()),
            Expression::Constant(constant) => Some(constant.clone()),
            Expression::Op(op, operands) => {
                let left = operands[0].run(variables)?;
                let right = if op.is_unary() { left.clone() } else { operands[1].run(variables)? };
                op.apply(&left, &right).filter(|result| !matches!(result, Constant::Int(huge) if huge.bits() > 512))
            }
        }
    }

    /// Strengthens `at` to rule out zero divisors. `None` if the domain finds that nothing is left.
    pub fn build<D: Domain>(&self, evaluator: &mut Evaluator<D>, at: &mut Condition, terms: &[Term]) -> Option<Term> {
        match self {
            Expression::Variable(index) => Some(terms[*index]),
            Expression::Constant(constant) => Some(evaluator.arena.terms.constant(constant.clone())),
            Expression::Op(op, operands) => {
                let left = operands[0].build(evaluator, at, terms)?;
                let right = if op.is_unary() { left } else { operands[1].build(evaluator, at, terms)? };
                if op.divides() {
                    let zero = evaluator.zero_like(right);
                    let by_zero = evaluator.op(*at, Op::Eq, right, zero);
                    *at = evaluator.assume(*at, by_zero, false)?;
                }
                Some(evaluator.op(*at, *op, left, right))
            }
        }
    }
}

pub fn number(sort: Sort, value: i128) -> Constant {
    match sort {
        Sort::Bits(width) => Constant::Bits(Word::from_signed(width, value)),
        _ => Constant::Int(value.into()),
    }
}

/// Mostly a small number, a power of two or a mask.
pub fn random_constant(rng: &mut Rng, sort: Sort) -> Constant {
    let width = if let Sort::Bits(width) = sort { width } else { MAX_WIDTH };
    let power = 1i128 << rng.u8(..width);
    let value = match rng.u8(..12) {
        0..=3 => rng.i128(-1..=2),
        4..=6 => rng.i128(-4..=12),
        7 => power,
        8 => power.wrapping_sub(1 << rng.u8(..width)),
        9 => power.wrapping_sub(1),
        10 => Word::signed_min(width).wrapping_add(rng.i128(-2..=1)),
        _ => rng.i128(..),
    };
    number(sort, value)
}

pub struct Expressions<'a> {
    pub rng: &'a mut Rng,
    pub variables: &'a [Sort],
    /// Used again now and then, so that parts cancel and tests repeat.
    earlier: Vec<(Sort, u8, Expression)>,
}

impl<'a> Expressions<'a> {
    pub fn new(rng: &'a mut Rng, variables: &'a [Sort]) -> Self {
        Expressions { rng, variables, earlier: Vec::new() }
    }

    pub fn of(&mut self, sort: Sort, depth: u8) -> Expression {
        let fitting: Vec<_> = self.earlier.iter().filter(|found| found.0 == sort && found.1 <= depth).collect();
        if !fitting.is_empty() && self.rng.u8(..4) == 0 {
            return fitting[self.rng.usize(fitting.len().saturating_sub(5)..fitting.len())].2.clone();
        }
        let expression = match (sort, depth.checked_sub(1)) {
            (_, None) => return self.leaf(sort),
            (Sort::BOOL, Some(depth)) if self.rng.u8(..8) > 0 => self.test(depth),
            (Sort::Bits(width), Some(depth)) if self.rng.bool() => self.bitwise(width, depth),
            (_, Some(depth)) => self.arithmetic(sort, depth),
        };
        self.earlier.push((sort, depth, expression.clone()));
        expression
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn constant(&mut self, sort: Sort) -> Expression {
        Expression::Constant(random_constant(self.rng, sort))
    }

    fn leaf(&mut self, sort: Sort) -> Expression {
        let index = self.rng.usize(..self.variables.len());
        let variable = Expression::Variable(index);
        match (self.variables[index], sort) {
            (found, _) if found == sort => variable,
            (Sort::Bits(from), Sort::Bits(width)) if width > 1 => self.resize(variable, from, width),
            _ => match self.variables.iter().position(|&found| found == sort) {
                Some(first) => Expression::Variable(first),
                None => self.constant(sort),
            },
        }
    }

    fn resize(&mut self, operand: Expression, from: u8, width: u8) -> Expression {
        if from >= width {
            let low = if self.rng.bool() { 0 } else { self.rng.u8(..=from - width) };
            Expression::unary(Op::Extract { low, width }, operand)
        } else if self.rng.bool() {
            Expression::unary(Op::SExt { width }, operand)
        } else {
            Expression::binary(Op::Concat, Expression::Constant(number(Sort::Bits(width - from), 0)), operand)
        }
    }

    fn part(&mut self, sort: Sort, depth: u8) -> Expression {
        let depth = if self.rng.bool() { depth } else { self.rng.u8(..=depth) };
        self.of(sort, depth)
    }

    fn binary(&mut self, op: Op, sort: Sort, depth: u8) -> Expression {
        let left = self.part(sort, depth);
        if op.is_unary() {
            return Expression::unary(op, left);
        }
        let right = if self.rng.bool() { self.constant(sort) } else { self.part(sort, depth) };
        if self.rng.u8(..5) == 0 { Expression::binary(op, right, left) } else { Expression::binary(op, left, right) }
    }

    fn test(&mut self, depth: u8) -> Expression {
        if depth > 0 && self.rng.u8(..3) == 0 {
            let op = self.one_of(&[Op::And, Op::Or, Op::Xor, Op::Not]);
            let left = self.of(Sort::BOOL, depth);
            let right = if op.is_unary() { left.clone() } else { self.of(Sort::BOOL, depth) };
            return Expression::binary(op, left, right);
        }
        let arithmetic = self.one_of(&[Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul]);
        let overflows = Op::Overflows(arithmetic, self.one_of(&[Signedness::Signed, Signedness::Unsigned]));
        let ops = [Op::Eq, Op::Slt, Op::Eq, Op::Slt, Op::Ult, Op::Ult, overflows];
        let sort = self.one_of(self.variables);
        let op = self.one_of(if sort == Sort::Int { &ops[..2] } else { &ops });
        self.binary(op, sort, depth)
    }

    fn arithmetic(&mut self, sort: Sort, depth: u8) -> Expression {
        use Op::*;
        let ops = [Add, Add, Add, Add, Sub, Sub, Sub, Mul, Mul, SDiv, SRem, UDiv, URem];
        let op = self.one_of(if sort == Sort::Int { &ops[..11] } else { &ops });
        self.binary(op, sort, depth)
    }

    fn bitwise(&mut self, width: u8, depth: u8) -> Expression {
        use Op::*;
        let sort = Sort::Bits(width);
        match self.rng.u8(..10) {
            0 | 1 => {
                let amount = Expression::Constant(number(sort, self.rng.u8(..=width).into()));
                Expression::binary(self.one_of(&[Shl, LShr, AShr]), self.part(sort, depth), amount)
            }
            2..=4 => {
                let from = match self.one_of(self.variables) {
                    Sort::Bits(from) if from != width => from,
                    _ => self.rng.u8(1..=width.saturating_mul(2).min(MAX_WIDTH)),
                };
                let operand = self.part(Sort::Bits(from), depth);
                self.resize(operand, from, width)
            }
            5 | 6 if width > 1 => {
                let (whole, cut) = (self.part(sort, depth), self.rng.u8(1..width));
                let [high, low] = [(cut, width - cut), (0, cut)].map(|(low, width)| match self.rng.u8(..4) {
                    0 => self.constant(Sort::Bits(width)),
                    1 => self.part(Sort::Bits(width), depth),
                    _ => Expression::unary(Extract { low, width }, whole.clone()),
                });
                Expression::binary(Concat, high, low)
            }
            _ => {
                let rare = self.one_of(&[Shl, LShr, AShr, CountOnes, LeadingZeros, TrailingZeros]);
                let op = self.one_of(&[And, And, And, Or, Or, Xor, Not, rare]);
                self.binary(op, sort, depth)
            }
        }
    }
}
