//! Parses and sort-checks in one pass. A nested expression becomes a temporary, defined just before its use.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::infix::Infix;
use super::lexer::{Lexer, ParseError, Position};
use super::{KEYWORDS, mnemonic};
use crate::laf::{Constant, Definition, MAX_WIDTH, Op, Program, ProgramBuilder, Shape, Sort, Var, Word};

pub fn parse(source: &str) -> Result<Program, ParseError> {
    let mut parser = Parser { lexer: Lexer::new(source)?, builder: ProgramBuilder::new(), scope: FxHashMap::default() };
    let result = parser.block()?;
    if !parser.lexer.at_end() {
        return Err(parser.lexer.unexpected("the end of the text"));
    }
    Ok(parser.builder.finish(result))
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: ProgramBuilder,
    scope: FxHashMap<&'a str, Var>,
}

impl<'a> Parser<'a> {
    fn block(&mut self) -> Result<Var, ParseError> {
        let mut names = Vec::new();
        while self.lexer.eat("let")? {
            let at = self.lexer.position();
            let name = self.binder()?;
            let mut var = self.expression()?;
            if !self.builder.try_to_name(var, name) {
                // LAF has no copy, but `let y = x` must define `y`.
                let condition = self.define(at, Definition::Constant(Constant::from_bool(true)))?;
                let copy = self.builder.define(name, Definition::Assume { condition, value: var });
                var = copy.map_err(|error| at.error(error))?;
            }
            self.lexer.expect("in")?;
            self.scope.insert(name, var);
            names.push(name);
        }
        let result = self.expression()?;
        for name in names {
            self.scope.remove(name);
        }
        Ok(result)
    }

    /// `name =`
    fn binder(&mut self) -> Result<&'a str, ParseError> {
        let at = self.lexer.position();
        let name = self.lexer.name(&KEYWORDS, "a name")?;
        if self.scope.contains_key(name) {
            return Err(at.error(format!("`{name}` is already defined")));
        }
        self.lexer.expect("=")?;
        Ok(name)
    }

    fn expression(&mut self) -> Result<Var, ParseError> {
        self.operations_tighter_than(0)
    }

    fn operations_tighter_than(&mut self, precedence: u8) -> Result<Var, ParseError> {
        let mut left = self.operand()?;
        while let Some(infix) = Infix::tighter_than(precedence, self.lexer.peek()) {
            let at = self.lexer.position();
            self.lexer.advance()?;
            let right = self.operations_tighter_than(infix.precedence)?;
            if let Some(only) = infix.only {
                self.require(at, infix.symbol, only, left)?;
            }
            left = infix.define(&mut self.builder, left, right).map_err(|error| at.error(error))?;
        }
        Ok(left)
    }

    fn require(&self, at: Position, symbol: &str, sort: Sort, operand: Var) -> Result<(), ParseError> {
        let found = self.builder.sort(operand);
        let advice = match found {
            Shape::Scalar(found) if *found == sort => return Ok(()),
            Shape::Scalar(Sort::Bits(_)) => "; on bit-vectors call an operator such as `ult`, `sdiv` or `and`",
            _ => "",
        };
        Err(at.error(format!("`{symbol}` applies to {sort}, not to {found}{advice}")))
    }

    fn operand(&mut self) -> Result<Var, ParseError> {
        self.lexer.enter()?;
        let at = self.lexer.position();
        let mut var = if self.lexer.eat("!")? {
            let operand = self.operand()?;
            self.require(at, "!", Sort::BOOL, operand)?;
            self.define(at, Definition::Op(Op::Not, operand, operand))?
        } else if self.lexer.eat("-")? {
            self.negation(at)?
        } else {
            self.atom(at)?
        };
        while self.lexer.eat("[")? {
            let at = self.lexer.position();
            let index = self.small_number()?;
            self.lexer.expect("]")?;
            var = self.define(at, Definition::Project(index, var))?;
        }
        self.lexer.leave();
        Ok(var)
    }

    fn negation(&mut self, at: Position) -> Result<Var, ParseError> {
        if self.lexer.at_number() {
            let magnitude = self.lexer.number()?;
            return self.literal(at, -magnitude);
        }
        let operand = self.operand()?;
        let zero = match self.builder.sort(operand) {
            Shape::Scalar(Sort::Int) => Constant::Int(BigInt::ZERO),
            Shape::Scalar(Sort::Bits(width)) => Constant::Bits(Word::new(*width, 0)),
            sort => return Err(at.error(format!("`-` does not apply to {sort}"))),
        };
        let zero = self.define(at, Definition::Constant(zero))?;
        self.define(at, Definition::Op(Op::Sub, zero, operand))
    }

    fn atom(&mut self, at: Position) -> Result<Var, ParseError> {
        match self.lexer.peek() {
            _ if self.lexer.at_number() => {
                let number = self.lexer.number()?;
                self.literal(at, number)
            }
            "true" | "false" => {
                let value = self.lexer.advance()? == "true";
                self.define(at, Definition::Constant(Constant::from_bool(value)))
            }
            "(" => match self.parenthesised(Self::expression)? {
                Parenthesised::Group(var) => Ok(var),
                Parenthesised::Tuple(components) => self.define(at, Definition::Tuple(components)),
            },
            "mu" => self.mu(at),
            _ => {
                let name = self.lexer.name(&KEYWORDS, "an expression")?;
                if self.lexer.eat("(")? {
                    let var = self.call(at, name)?;
                    self.lexer.expect(")")?;
                    return Ok(var);
                }
                self.scope.get(name).copied().ok_or_else(|| at.error(format!("`{name}` is not defined here")))
            }
        }
    }

    fn literal(&mut self, at: Position, number: BigInt) -> Result<Var, ParseError> {
        let sort = if self.lexer.eat(":")? { self.scalar_sort()? } else { Sort::Int };
        let constant = match sort {
            Sort::Int => Some(Constant::Int(number.clone())),
            Sort::Base => u32::try_from(&number).ok().map(Constant::Base),
            Sort::Bits(width) => word(width, &number).map(Constant::Bits),
        };
        let constant = constant.ok_or_else(|| at.error(format!("{number} does not fit in {sort}")))?;
        self.define(at, Definition::Constant(constant))
    }

    fn mu(&mut self, at: Position) -> Result<Var, ParseError> {
        self.lexer.expect("mu")?;
        self.lexer.expect("(")?;
        let name = self.binder()?;
        let init = self.expression()?;
        self.lexer.expect(")")?;
        self.lexer.expect("{")?;
        let state = self.builder.begin_mu(name, init);
        self.builder.check_room(0).map_err(|error| at.error(error))?;
        self.scope.insert(name, state);
        let result = self.block()?;
        self.scope.remove(name);
        self.lexer.expect("}")?;
        self.builder.end_mu("", result).map_err(|error| at.error(error))
    }

    /// What stands between the parentheses after `name`.
    fn call(&mut self, at: Position, name: &str) -> Result<Var, ParseError> {
        let definition = match name {
            "unknown" => {
                let sort = self.sort()?;
                let var = self.builder.unknown("", sort);
                return self.builder.check_room(0).map(|()| var).map_err(|error| at.error(error));
            }
            "nondet" => Definition::Nondet(self.expression()?, self.next_argument()?),
            "assume" => Definition::Assume { condition: self.expression()?, value: self.next_argument()? },
            _ => {
                let mut op = mnemonic::lookup(name).ok_or_else(|| at.error(format!("`{name}` is not an operator")))?;
                let left = self.expression()?;
                let right = if op.is_unary() { left } else { self.next_argument()? };
                for parameter in mnemonic::parameters(&mut op) {
                    self.lexer.expect(",")?;
                    *parameter = self.small_number()?;
                }
                Definition::Op(op, left, right)
            }
        };
        self.define(at, definition)
    }

    fn next_argument(&mut self) -> Result<Var, ParseError> {
        self.lexer.expect(",")?;
        self.expression()
    }

    fn small_number<T: TryFrom<BigInt>>(&mut self) -> Result<T, ParseError> {
        let at = self.lexer.position();
        T::try_from(self.lexer.number()?).map_err(|_| at.error("this number is too large"))
    }

    fn sort(&mut self) -> Result<Shape, ParseError> {
        if self.lexer.peek() != "(" {
            return self.scalar_sort().map(Shape::Scalar);
        }
        self.lexer.enter()?;
        let sort = match self.parenthesised(Self::sort)? {
            Parenthesised::Group(sort) => sort,
            Parenthesised::Tuple(components) => Shape::Tuple(components),
        };
        self.lexer.leave();
        Ok(sort)
    }

    fn scalar_sort(&mut self) -> Result<Sort, ParseError> {
        let sort = match self.lexer.peek() {
            "bool" => Some(Sort::BOOL),
            "int" => Some(Sort::Int),
            "base" => Some(Sort::Base),
            name => {
                let width = name.strip_prefix("bv").and_then(|digits| digits.parse().ok());
                width.filter(|width| (1..=MAX_WIDTH).contains(width)).map(Sort::Bits)
            }
        };
        let expected = || self.lexer.unexpected(&format!("a sort (bool, int, base, or bv1 to bv{MAX_WIDTH})"));
        let sort = sort.ok_or_else(expected)?;
        self.lexer.advance()?;
        Ok(sort)
    }

    fn parenthesised<T>(
        &mut self,
        item: fn(&mut Self) -> Result<T, ParseError>,
    ) -> Result<Parenthesised<T>, ParseError> {
        self.lexer.expect("(")?;
        let mut items = Vec::new();
        while !self.lexer.eat(")")? {
            let next = item(self)?;
            if items.is_empty() && self.lexer.eat(")")? {
                return Ok(Parenthesised::Group(next));
            }
            items.push(next);
            if !self.lexer.eat(",")? && self.lexer.peek() != ")" {
                return Err(self.lexer.unexpected("`,` or `)`"));
            }
        }
        Ok(Parenthesised::Tuple(items))
    }

    fn define(&mut self, at: Position, definition: Definition) -> Result<Var, ParseError> {
        self.builder.define("", definition).map_err(|error| at.error(error))
    }
}

enum Parenthesised<T> {
    Group(T),
    Tuple(Vec<T>),
}

/// The word that reads as `number`, signed or unsigned.
fn word(width: u8, number: &BigInt) -> Option<Word> {
    match u128::try_from(number) {
        Ok(unsigned) => (unsigned <= Word::mask(width)).then(|| Word::new(width, unsigned)),
        Err(_) => {
            let negative = i128::try_from(number).ok()?;
            (negative >= Word::signed_min(width)).then(|| Word::from_signed(width, negative))
        }
    }
}
