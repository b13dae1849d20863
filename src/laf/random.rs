//! Small random programs for property tests.

use fastrand::Rng;

use super::{
    Arithmetic, Budget, Constant, Definition, Op, Program, ProgramBuilder, Shape, Signedness, Sort, Var, Word,
    collecting,
};

const MAX_WIDTH: u8 = 4;
const MAX_LOOP_DEPTH: usize = 2;
/// Far below the default, which leaves room for the costlier small-step semantics.
const BUDGET: Budget = Budget { steps: 20_000 };

/// A well-sorted program over bit-vectors of 1 to 4 bits, on which both exact semantics end in the default budget.
pub fn random_program(rng: &mut Rng) -> Program {
    loop {
        let usual_width = rng.u8(2..=MAX_WIDTH);
        let mut generator = Generator { rng, builder: ProgramBuilder::new(), scope: Vec::new(), usual_width, depth: 0 };
        generator.unknown(Shape::Scalar(Sort::Bits(usual_width)));
        let patterns = generator.rng.usize(2..=7);
        let result = (0..patterns).map(|_| generator.pattern()).last().expect("there are patterns");
        let program = generator.builder.finish(result);
        let Ok(environments) = collecting(&program, BUDGET) else { continue };
        // Any analysis is sound on dead code, so few of the programs whose result is always ⊥ are kept.
        if environments.iter().any(|environment| environment[&result].is_some()) || rng.u8(..4) == 0 {
            return program;
        }
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    builder: ProgramBuilder,
    scope: Vec<Var>,
    /// Most values share one width, so that they meet in operators.
    usual_width: u8,
    depth: usize,
}

impl Generator<'_> {
    fn pattern(&mut self) -> Var {
        let width = self.width();
        match self.rng.u8(..20) {
            0..=2 => self.any_operator(width),
            3 => self.condition(),
            4 | 5 => self.sum(width),
            6 | 7 => self.mask_or_shift(width),
            8 | 9 => self.slices(width),
            10 | 11 => self.branch(),
            12 => {
                let sort = self.sort();
                let (left, right) = (self.pick(&sort), self.pick(&sort));
                self.define(Definition::Nondet(left, right))
            }
            13 | 14 => {
                let (condition, sort) = (self.condition(), self.sort());
                let value = self.pick(&sort);
                self.assume(condition, value)
            }
            15 => {
                let sort = if self.rng.u8(..4) == 0 { self.sort() } else { Shape::Scalar(Sort::Bits(width)) };
                self.unknown(sort)
            }
            16 => {
                let sort = Shape::Tuple(vec![self.sort(), self.sort()]);
                let tuple = self.pick(&sort);
                self.project_all(tuple)
            }
            _ if self.depth < MAX_LOOP_DEPTH => self.mu(),
            _ => self.any_operator(width),
        }
    }

    fn any_operator(&mut self, width: u8) -> Var {
        use Op::*;
        let arithmetic = self.one_of([Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul]);
        let overflows = Overflows(arithmetic, self.one_of([Signedness::Signed, Signedness::Unsigned]));
        let extend = SExt { width: self.rng.u8(width..=MAX_WIDTH) };
        let op = match self.rng.u8(..3) {
            0 => self.one_of([Add, Sub, Mul, SDiv, SRem, UDiv, URem]),
            1 => self.one_of([And, Or, Xor, Not, Shl, LShr, AShr]),
            _ => self.one_of([overflows, overflows, extend, CountOnes, LeadingZeros, TrailingZeros]),
        };
        let left = self.bits(width);
        let right = if op.is_unary() { left } else { self.bits(width) };
        self.op(op, left, right)
    }

    fn condition(&mut self) -> Var {
        match self.rng.u8(..8) {
            0 => self.bits(1),
            1 => {
                let (op, left, right) = (self.one_of([Op::And, Op::Or, Op::Xor]), self.comparison(), self.bits(1));
                self.op(op, left, right)
            }
            2 => {
                let comparison = self.comparison();
                self.op(Op::Not, comparison, comparison)
            }
            _ => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Var {
        let (op, width) = (self.one_of([Op::Eq, Op::Ult, Op::Slt]), self.width());
        let mut sides = [self.bits(width), if self.rng.bool() { self.constant(width) } else { self.bits(width) }];
        self.rng.shuffle(&mut sides);
        self.op(op, sides[0], sides[1])
    }

    /// A linear combination of few terms, so that some cancel.
    fn sum(&mut self, width: u8) -> Var {
        let terms = [self.bits(width), self.bits(width), self.constant(width)];
        (0..self.rng.usize(1..=3)).fold(terms[0], |sum, _| {
            let (op, term) = (self.one_of([Op::Add, Op::Add, Op::Sub, Op::Sub, Op::Mul]), self.one_of(terms));
            if self.rng.bool() { self.op(op, sum, term) } else { self.op(op, term, sum) }
        })
    }

    fn mask_or_shift(&mut self, width: u8) -> Var {
        use Op::*;
        let start = self.bits(width);
        (0..self.rng.usize(1..=2)).fold(start, |value, _| {
            let op = self.one_of([And, And, Or, Xor, Shl, LShr, AShr, Mul, UDiv, URem, SDiv, SRem]);
            let is_in_range = matches!(op, Shl | LShr | AShr) && self.rng.u8(..4) > 0;
            let bits = if is_in_range { self.rng.u128(..u128::from(width)) } else { self.rng.u128(..) };
            let constant = self.word(width, bits);
            self.op(op, value, constant)
        })
    }

    /// Two slices put together, often of one value, and sometimes cut again.
    fn slices(&mut self, width: u8) -> Var {
        let width = width.max(2);
        let (whole, cut) = (self.bits(width), self.rng.u8(1..width));
        let low = self.extract(whole, 0, cut);
        let high = match self.rng.u8(..4) {
            0 => self.word(width - cut, 0),
            1 => self.bits(width - cut),
            _ => self.extract(whole, cut, width - cut),
        };
        let joined =
            if self.rng.u8(..4) == 0 { self.op(Op::Concat, low, high) } else { self.op(Op::Concat, high, low) };
        if self.rng.bool() {
            return joined;
        }
        let start = self.rng.u8(..width);
        let length = self.rng.u8(1..=width - start);
        self.extract(joined, start, length)
    }

    /// An `if`: complementary assumes into a nondet.
    fn branch(&mut self) -> Var {
        let (condition, sort) = (self.condition(), self.sort());
        let negation = self.op(Op::Not, condition, condition);
        let [then, otherwise] = [condition, negation].map(|guard| {
            let value = self.pick(&sort);
            let value = self.assume(guard, value);
            if self.rng.u8(..3) > 0 {
                return value;
            }
            self.advance(value)
        });
        let joined = self.define(Definition::Nondet(then, otherwise));
        self.project_all(joined)
    }

    fn mu(&mut self) -> Var {
        let sort = self.sort();
        let mut init = if self.rng.bool() { self.constant_of(&sort) } else { self.pick(&sort) };
        if self.rng.u8(..6) == 0 {
            let condition = if self.rng.bool() { self.word(1, 0) } else { self.condition() };
            init = self.assume(condition, init);
        }
        let outer = self.scope.len();
        let state = self.builder.begin_mu("state", init);
        let ignores_state = self.rng.u8(..8) == 0;
        if !ignores_state {
            self.scope.push(state);
            self.project_all(state);
        }
        self.depth += 1;
        for _ in 0..self.rng.usize(..=2) {
            self.pattern();
        }
        self.depth -= 1;
        let guard = (self.rng.u8(..3) > 0).then(|| self.condition());
        let result = match guard {
            _ if ignores_state || self.rng.u8(..3) == 0 => {
                let value = self.pick(&sort);
                guard.map_or(value, |guard| self.assume(guard, value))
            }
            Some(guard) => {
                let entered = self.assume(guard, state);
                self.advance(entered)
            }
            None => self.advance(state),
        };
        self.scope.truncate(outer);
        let all = self.builder.end_mu("loop", result).expect("the body has the sort of the state");
        self.scope.push(all);
        self.project_all(all)
    }

    /// Steps each scalar in `var`, as the body of a counting loop does, or leaves it alone.
    fn advance(&mut self, var: Var) -> Var {
        match self.builder.sort(var).clone() {
            Shape::Scalar(Sort::Bits(width)) if self.rng.u8(..6) > 0 => {
                let step = match self.rng.u8(..4) {
                    0 => self.bits(width),
                    1 => self.constant(width),
                    _ => self.word(width, 1),
                };
                let op = self.one_of([Op::Add, Op::Add, Op::Add, Op::Sub, Op::Shl, Op::Xor]);
                self.op(op, var, step)
            }
            Shape::Scalar(_) => var,
            Shape::Tuple(sorts) => {
                let advance = |index| {
                    let component = self.define(Definition::Project(index, var));
                    self.advance(component)
                };
                let components = (0..sorts.len()).map(advance).collect();
                self.define(Definition::Tuple(components))
            }
        }
    }

    /// Brings the scalars of `var` into scope, and returns it.
    fn project_all(&mut self, var: Var) -> Var {
        if let Shape::Tuple(sorts) = self.builder.sort(var) {
            for index in 0..sorts.len() {
                let component = self.define(Definition::Project(index, var));
                self.project_all(component);
            }
        }
        var
    }

    fn width(&mut self) -> u8 {
        if self.rng.u8(..5) == 0 { self.rng.u8(1..=MAX_WIDTH) } else { self.usual_width }
    }

    fn sort(&mut self) -> Shape {
        let [first, second] = [self.width(), self.width()].map(|width| Shape::Scalar(Sort::Bits(width)));
        match self.rng.u8(..12) {
            0 => Shape::Tuple(vec![Shape::Tuple(vec![first]), second]),
            1..=3 => Shape::Tuple(vec![first, second]),
            _ => first,
        }
    }

    /// Mostly a variable in scope, and of those a recent one.
    fn pick(&mut self, sort: &Shape) -> Var {
        let candidates: Vec<Var> = self.scope.iter().copied().filter(|&var| self.builder.sort(var) == sort).collect();
        if !candidates.is_empty() && self.rng.u8(..8) > 0 {
            return candidates[self.rng.usize(..candidates.len()).max(self.rng.usize(..candidates.len()))];
        }
        match sort {
            Shape::Scalar(_) => self.constant_of(sort),
            Shape::Tuple(sorts) => {
                let components = sorts.iter().map(|sort| self.pick(sort)).collect();
                self.define(Definition::Tuple(components))
            }
        }
    }

    fn constant_of(&mut self, sort: &Shape) -> Var {
        match sort {
            Shape::Scalar(Sort::Bits(width)) => self.constant(*width),
            Shape::Scalar(other) => unreachable!("{other} is never generated"),
            Shape::Tuple(sorts) => {
                let components = sorts.iter().map(|sort| self.constant_of(sort)).collect();
                self.define(Definition::Tuple(components))
            }
        }
    }

    fn bits(&mut self, width: u8) -> Var {
        self.pick(&Shape::Scalar(Sort::Bits(width)))
    }

    fn constant(&mut self, width: u8) -> Var {
        let bits = self.rng.u128(..);
        self.word(width, bits)
    }

    /// Constants stay out of the scope, or most later terms would fold.
    fn word(&mut self, width: u8, bits: u128) -> Var {
        let constant = Definition::Constant(Constant::Bits(Word::new(width, bits)));
        self.builder.define("k", constant).expect("a constant is well sorted")
    }

    fn unknown(&mut self, sort: Shape) -> Var {
        let var = self.builder.unknown("u", sort);
        self.scope.push(var);
        self.project_all(var)
    }

    fn extract(&mut self, whole: Var, low: u8, width: u8) -> Var {
        self.op(Op::Extract { low, width }, whole, whole)
    }

    fn assume(&mut self, condition: Var, value: Var) -> Var {
        self.define(Definition::Assume { condition, value })
    }

    fn op(&mut self, op: Op, left: Var, right: Var) -> Var {
        self.define(Definition::Op(op, left, right))
    }

    fn define(&mut self, definition: Definition) -> Var {
        let var = self.builder.define("v", definition).expect("the generator keeps to the sorts");
        self.scope.push(var);
        var
    }

    fn one_of<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.rng.usize(..N)]
    }
}
