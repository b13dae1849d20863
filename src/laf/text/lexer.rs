//! The tokens that LAF and While share, read one ahead, and the limits on a source text.

use std::fmt;

use num_bigint::BigInt;

use crate::laf::builder::MAX_NESTING;

pub const MAX_SOURCE_BYTES: usize = 8 << 20;
const MAX_TOKEN_BYTES: usize = 1000;

/// Longest first.
const SYMBOLS: [&str; 25] = [
    ":=", "==", "!=", "<=", ">=", "&&", "||", "(", ")", "[", "]", "{", "}", ",", ";", ":", "=", "<", ">", "+", "-",
    "*", "/", "%", "!",
];

/// Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
pub struct ParseError {
    pub line: u32,
    pub column: u32,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };

    pub fn error(self, message: impl fmt::Display) -> ParseError {
        ParseError { line: self.line, column: self.column, message: message.to_string() }
    }
}

pub fn starts_word(character: char) -> bool {
    character.is_ascii_alphabetic() || character == '_'
}

pub fn continues_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'')
}

pub struct Lexer<'a> {
    /// The current token and all that follows it.
    rest: &'a str,
    /// Empty at the end of the text.
    token: &'a str,
    position: Position,
    nesting: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Result<Lexer<'a>, ParseError> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(Position::START.error(format!("the text is larger than {} MiB", MAX_SOURCE_BYTES >> 20)));
        }
        let rest = source.strip_prefix('\u{feff}').unwrap_or(source);
        let mut lexer = Lexer { rest, token: "", position: Position::START, nesting: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn peek(&self) -> &'a str {
        self.token
    }

    pub fn position(&self) -> Position {
        self.position
    }

    pub fn at_end(&self) -> bool {
        self.token.is_empty()
    }

    pub fn at_number(&self) -> bool {
        self.token.starts_with(|character: char| character.is_ascii_digit())
    }

    /// Returns the current token and moves to the next.
    pub fn advance(&mut self) -> Result<&'a str, ParseError> {
        let passed = self.token;
        self.skip(passed.len());
        self.skip_blanks_and_comments();
        let length = match self.rest.chars().next() {
            None => 0,
            Some(first) if starts_word(first) || first.is_ascii_digit() => {
                self.rest.find(|character| !continues_word(character)).unwrap_or(self.rest.len())
            }
            Some(first) => match SYMBOLS.iter().find(|&symbol| self.rest.starts_with(symbol)) {
                Some(symbol) => symbol.len(),
                None => return Err(self.position.error(format!("unexpected character `{}`", first.escape_debug()))),
            },
        };
        if length > MAX_TOKEN_BYTES {
            return Err(self.position.error(format!("a name or number is longer than {MAX_TOKEN_BYTES} characters")));
        }
        self.token = &self.rest[..length];
        Ok(passed)
    }

    pub fn eat(&mut self, token: &str) -> Result<bool, ParseError> {
        let is_there = self.token == token;
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    pub fn expect(&mut self, token: &str) -> Result<(), ParseError> {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self, keywords: &[&str], expected: &str) -> Result<&'a str, ParseError> {
        if self.token.starts_with(starts_word) && !keywords.contains(&self.token) {
            self.advance()
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// A natural number, in decimal or after `0x` in hexadecimal.
    pub fn number(&mut self) -> Result<BigInt, ParseError> {
        let (digits, radix) = self.token.strip_prefix("0x").map_or((self.token, 10), |digits| (digits, 16));
        let number = BigInt::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| self.unexpected("a number"))?;
        self.advance()?;
        Ok(number)
    }

    pub fn unexpected(&self, expected: &str) -> ParseError {
        let found = if self.at_end() { "the end of the text".to_owned() } else { format!("`{}`", self.token) };
        self.position.error(format!("expected {expected}, found {found}"))
    }

    /// A parser calls this, and then `leave`, around each of its recursions.
    pub fn enter(&mut self) -> Result<(), ParseError> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.position.error(format!("the text nests more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }

    fn skip_blanks_and_comments(&mut self) {
        loop {
            self.skip(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') && !self.rest.starts_with("//") {
                return;
            }
            self.skip(self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()));
        }
    }

    fn skip(&mut self, bytes: usize) {
        let (skipped, rest) = self.rest.split_at(bytes);
        for character in skipped.chars() {
            self.position = match character {
                '\n' => Position { line: self.position.line + 1, column: 1 },
                _ => Position { column: self.position.column + 1, ..self.position },
            };
        }
        self.rest = rest;
    }
}
