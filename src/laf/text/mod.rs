//! The text form of LAF, which `docs/laf.md` specifies. Stored files must keep their meaning: only add to it.

pub(super) mod infix;
pub(super) mod lexer;
pub(super) mod mnemonic;
mod parser;
mod printer;
#[cfg(test)]
mod tests;

pub use lexer::{MAX_SOURCE_BYTES, ParseError};
pub use parser::parse;

/// Operators and sorts are known by their position, so adding one never takes a name from a stored program.
const KEYWORDS: [&str; 5] = ["let", "in", "mu", "true", "false"];

pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(lexer::starts_word) && name.chars().all(lexer::continues_word) && !KEYWORDS.contains(&name)
}
