//! Parses While, written with the keywords of the paper's translation or with the braces of its example.

use rustc_hash::FxHashMap;

use super::syntax::{Expression, Form, Sequence, Slot, Source, Statement};
use crate::laf::ParseError;
use crate::laf::text::infix::Infix;
use crate::laf::text::lexer::Lexer;

const KEYWORDS: [&str; 11] = ["if", "then", "else", "while", "do", "done", "skip", "assume", "assert", "true", "false"];
/// The translation copies the table of variables at every branch.
const MAX_VARIABLES: usize = 1000;

pub fn parse(source: &str) -> Result<Source<'_>, ParseError> {
    let mut parser = Parser { lexer: Lexer::new(source)?, names: Vec::new(), slots: FxHashMap::default() };
    let mut body = Sequence::default();
    while !parser.lexer.at_end() {
        parser.statement(&mut body)?;
    }
    Ok(Source { names: parser.names, body })
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    names: Vec<&'a str>,
    slots: FxHashMap<&'a str, Slot>,
}

impl Parser<'_> {
    /// Appends one statement, or those of a block, and takes the `;` after it.
    fn statement(&mut self, sequence: &mut Sequence) -> Result<(), ParseError> {
        let position = self.lexer.position();
        match self.lexer.peek() {
            ";" => self.lexer.expect(";")?,
            "{" => {
                self.lexer.enter()?;
                self.block(sequence, "}")?;
                self.lexer.leave();
            }
            "if" => {
                let condition = self.after_keyword()?;
                self.lexer.eat("then")?;
                let then = self.body()?;
                let otherwise = if self.lexer.eat("else")? { self.body()? } else { Sequence::default() };
                sequence.push(position, Statement::If(condition, Box::new([then, otherwise])));
            }
            "while" => {
                let condition = self.after_keyword()?;
                sequence.push(position, Statement::While(condition, self.body()?));
            }
            "else" => {
                return Err(position.error("this `else` has no `if`; put a branch of several statements in braces"));
            }
            _ => {
                if let Some(statement) = self.simple_statement()? {
                    sequence.push(position, statement);
                }
                if !self.lexer.at_end() && !matches!(self.lexer.peek(), "}" | "done" | "else") {
                    self.lexer.expect(";")?;
                }
            }
        }
        Ok(())
    }

    fn simple_statement(&mut self) -> Result<Option<Statement>, ParseError> {
        Ok(Some(match self.lexer.peek() {
            "skip" => return self.lexer.advance().map(|_| None),
            "assume" => Statement::Assume(self.after_keyword()?),
            "assert" => Statement::Assert(self.after_keyword()?),
            _ => {
                let slot = self.variable("a statement")?;
                self.lexer.expect(":=")?;
                Statement::Assign(slot, self.expression(0)?)
            }
        }))
    }

    fn after_keyword(&mut self) -> Result<Expression, ParseError> {
        self.lexer.advance()?;
        self.expression(0)
    }

    /// A branch, or the body of a loop.
    fn body(&mut self) -> Result<Sequence, ParseError> {
        self.lexer.enter()?;
        let mut body = Sequence::default();
        match self.lexer.peek() {
            "do" => self.block(&mut body, "done")?,
            "{" => self.block(&mut body, "}")?,
            _ => self.statement(&mut body)?,
        }
        self.lexer.leave();
        Ok(body)
    }

    fn block(&mut self, sequence: &mut Sequence, closing: &str) -> Result<(), ParseError> {
        self.lexer.advance()?;
        while !self.lexer.at_end() && !matches!(self.lexer.peek(), "}" | "done") {
            self.statement(sequence)?;
        }
        self.lexer.expect(closing)?;
        self.lexer.eat(";").map(drop)
    }

    /// An expression whose operators bind tighter than `precedence`.
    fn expression(&mut self, precedence: u8) -> Result<Expression, ParseError> {
        let first = self.operand()?;
        let mut rest = Vec::new();
        while let Some(infix) = Infix::tighter_than(precedence, self.lexer.peek()) {
            self.lexer.advance()?;
            rest.push((infix, self.expression(infix.precedence)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expression { position: first.position, form: Form::Chain(Box::new(first), rest) })
    }

    fn operand(&mut self) -> Result<Expression, ParseError> {
        self.lexer.enter()?;
        let position = self.lexer.position();
        let form = if self.lexer.at_number() {
            Form::Integer(self.lexer.number()?)
        } else if matches!(self.lexer.peek(), "true" | "false") {
            Form::Boolean(self.lexer.advance()? == "true")
        } else if self.lexer.eat("*")? {
            Form::Any
        } else if self.lexer.eat("!")? {
            Form::Not(Box::new(self.operand()?))
        } else if self.lexer.eat("-")? {
            match self.operand()? {
                Expression { form: Form::Integer(integer), .. } => Form::Integer(-integer),
                operand => Form::Negate(Box::new(operand)),
            }
        } else if self.lexer.eat("(")? {
            let inner = self.expression(0)?;
            self.lexer.expect(")")?;
            inner.form
        } else {
            Form::Variable(self.variable("an expression")?)
        };
        self.lexer.leave();
        Ok(Expression { position, form })
    }

    fn variable(&mut self, expected: &str) -> Result<Slot, ParseError> {
        let position = self.lexer.position();
        let name = self.lexer.name(&KEYWORDS, expected)?;
        let slot = *self.slots.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        });
        if slot >= MAX_VARIABLES {
            return Err(position.error(format!("the program has more than {MAX_VARIABLES} variables")));
        }
        Ok(slot)
    }
}
