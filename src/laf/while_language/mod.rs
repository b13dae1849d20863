//! The While language of the paper's appendix, and its translation to LAF.

mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod translate;

use super::{ParseError, Program, Var};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WhileProgram {
    pub program: Program,
    /// The final value of each variable, in order of first mention. All are top-level.
    pub variables: Vec<(String, Var)>,
    /// In source order.
    pub assertions: Vec<Assertion>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub line: u32,
    pub column: u32,
    /// A top-level Boolean. It can be false exactly when the assertion can fail, and is always ⊥ if none gets there.
    pub holds: Var,
}

pub fn parse_while(source: &str) -> Result<WhileProgram, ParseError> {
    translate::translate(&parser::parse(source)?)
}
