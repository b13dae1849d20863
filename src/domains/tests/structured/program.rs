//! Random imperative programs, and their concrete execution.

use fastrand::Rng;

use crate::domains::tests::expressions::{Expression, Expressions, number, random_constant};
use crate::laf::{Constant, Op, Sort};

/// How many statements one concrete execution may run.
const STEPS: usize = 400;
const LINEAR_VARIABLES: usize = 4;

#[derive(Debug)]
pub enum Statement {
    Assign(usize, Expression),
    Input(usize),
    Assume(Expression),
    If(Expression, [Vec<Statement>; 2]),
    /// Runs until a `Break`.
    Loop(Vec<Statement>),
    Break,
    /// A numbered point at which the domain is asked about the variables and about a test.
    Observe(usize, Expression),
}

#[derive(Debug)]
pub struct Imperative {
    pub sorts: Vec<Sort>,
    pub body: Vec<Statement>,
}

struct Generator<'a> {
    expressions: Expressions<'a>,
    points: usize,
}

impl Generator<'_> {
    fn test(&mut self) -> Expression {
        let depth = self.expressions.rng.choice([0, 1, 1, 1, 2, 2, 3]).unwrap();
        self.expressions.of(Sort::BOOL, depth)
    }

    fn observe(&mut self) -> Statement {
        self.points += 1;
        Statement::Observe(self.points, self.test())
    }

    fn block(&mut self, depth: u8, in_loop: bool) -> Vec<Statement> {
        let length = self.expressions.rng.u8(depth.min(1)..=2 + depth);
        (0..length).map(|_| self.statement(depth, in_loop)).collect()
    }

    fn statement(&mut self, depth: u8, in_loop: bool) -> Statement {
        let rng = &mut *self.expressions.rng;
        let target = rng.usize(..self.expressions.variables.len());
        let sort = self.expressions.variables[target];
        match rng.u8(..20) {
            0..=5 if depth > 0 => Statement::If(self.test(), [0, 1].map(|_| self.block(depth - 1, in_loop))),
            6..=8 if depth > 0 => {
                let step = Expression::Constant(number(sort, rng.choice([1, 1, 1, -1, 2, 4]).unwrap()));
                let advance = Expression::binary(Op::Add, Expression::Variable(target), step);
                let mut body = self.block(depth - 1, true);
                body.push(Statement::Assign(target, advance));
                let exit = Statement::If(self.test(), [Vec::new(), vec![Statement::Break]]);
                body.insert(self.expressions.rng.usize(..=body.len()), exit);
                Statement::Loop(body)
            }
            9 => Statement::Input(target),
            10 if rng.u8(..3) == 0 => Statement::Assume(self.test()),
            10 if in_loop => Statement::Break,
            11..=14 => self.observe(),
            0..=2 | 15 => Statement::Assign(target, Expression::Constant(random_constant(rng, sort))),
            _ => {
                let depth = rng.u8(..=2);
                Statement::Assign(target, self.expressions.of(sort, depth))
            }
        }
    }
}

impl Generator<'_> {
    fn summand(&mut self) -> Expression {
        let (rng, sort) = (&mut *self.expressions.rng, self.expressions.variables[0]);
        match rng.u8(..3) {
            0 => Expression::Variable(rng.usize(..LINEAR_VARIABLES)),
            _ => Expression::Constant(number(sort, rng.i128(-1..4))),
        }
    }

    fn comparison(&mut self) -> Expression {
        let ops = if self.expressions.variables[0] == Sort::Int { 2 } else { 3 };
        let op = [Op::Eq, Op::Slt, Op::Ult][self.expressions.rng.usize(..ops)];
        let mut sides = [Expression::Variable(self.expressions.rng.usize(..LINEAR_VARIABLES)), self.summand()];
        self.expressions.rng.shuffle(&mut sides);
        Expression::Op(op, sides.into())
    }

    fn linear_statement(&mut self, depth: u8) -> Statement {
        let target = self.expressions.rng.usize(..LINEAR_VARIABLES);
        match self.expressions.rng.u8(..10) {
            0 | 1 => Statement::If(self.comparison(), [0, 1].map(|_| vec![self.linear_statement(0)])),
            2 | 3 if depth > 0 => self.linear_loop(depth),
            4 => Statement::Assign(target, self.summand()),
            _ => Statement::Assign(target, Expression::binary(Op::Add, Expression::Variable(target), self.summand())),
        }
    }

    fn linear_loop(&mut self, depth: u8) -> Statement {
        let mut arms = [Vec::new(), vec![Statement::Break]];
        self.expressions.rng.shuffle(&mut arms);
        let mut body = vec![self.observe(), Statement::If(self.comparison(), arms)];
        body.extend((0..self.expressions.rng.u8(2..5)).map(|_| self.linear_statement(depth - 1)));
        Statement::Loop(body)
    }
}

/// Why a concrete execution left a block early.
enum Exit {
    Break,
    Stop,
}

struct Execution<'a> {
    rng: &'a mut Rng,
    variables: Vec<Constant>,
    steps: usize,
    observe: &'a mut dyn FnMut(usize, &[Constant], bool),
}

impl Execution<'_> {
    fn holds(&self, test: &Expression) -> Result<bool, Exit> {
        Ok(test.run(&self.variables).ok_or(Exit::Stop)? == Constant::from_bool(true))
    }

    fn block(&mut self, block: &[Statement]) -> Result<(), Exit> {
        for statement in block {
            self.steps = self.steps.checked_sub(1).ok_or(Exit::Stop)?;
            match statement {
                Statement::Assign(target, value) => {
                    self.variables[*target] = value.run(&self.variables).ok_or(Exit::Stop)?;
                }
                Statement::Input(target) => {
                    self.variables[*target] = random_constant(self.rng, self.variables[*target].sort());
                }
                Statement::Assume(test) => self.holds(test)?.then_some(()).ok_or(Exit::Stop)?,
                Statement::If(test, arms) => self.block(&arms[usize::from(!self.holds(test)?)])?,
                Statement::Loop(body) => loop {
                    match self.block(body) {
                        Ok(()) => {}
                        Err(Exit::Break) => break,
                        Err(Exit::Stop) => return Err(Exit::Stop),
                    }
                },
                Statement::Break => return Err(Exit::Break),
                Statement::Observe(point, test) => {
                    let holds = self.holds(test)?;
                    (self.observe)(*point, &self.variables, holds);
                }
            }
        }
        Ok(())
    }
}

impl Imperative {
    pub fn random(rng: &mut Rng, sorts: Vec<Sort>, depth: u8) -> Imperative {
        let mut generator = Generator { expressions: Expressions::new(rng, &sorts), points: 0 };
        let mut body = generator.block(depth, false);
        body.extend([generator.statement(depth, false), generator.observe()]);
        Imperative { sorts, body }
    }

    /// Nested loops of sums and comparisons, in which variables do keep relations.
    pub fn linear(rng: &mut Rng, sort: Sort) -> Imperative {
        let sorts = vec![sort; LINEAR_VARIABLES];
        let mut generator = Generator { expressions: Expressions::new(rng, &sorts), points: 0 };
        let start = |target| Statement::Assign(target, generator.summand());
        let mut body: Vec<_> = (1..LINEAR_VARIABLES).map(start).collect();
        body.extend([generator.linear_loop(2), generator.observe(), generator.linear_loop(1), generator.observe()]);
        Imperative { sorts, body }
    }

    /// Runs on random inputs. Returns the final variables, if it gets to the end.
    pub fn run(&self, rng: &mut Rng, observe: &mut dyn FnMut(usize, &[Constant], bool)) -> Option<Vec<Constant>> {
        let variables = self.sorts.iter().map(|&sort| random_constant(rng, sort)).collect();
        let mut execution = Execution { rng, variables, steps: STEPS, observe };
        execution.block(&self.body).ok().map(|()| execution.variables)
    }
}

impl std::fmt::Display for Imperative {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{self:?}")
    }
}
