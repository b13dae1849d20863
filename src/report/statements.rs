//! A C file as a list of statements, which is the same however its lines are wrapped.
//!
//! It is a rough cut, with no preprocessing. The head of an `if`, `for`, `while` or `switch`, an `else`, a `do`, a label
//! and a brace each count as a statement, so a statement keeps its text when it gets a guard.

use std::ops::Range;

use super::Location;
use super::code::Code;

struct Token {
    /// Line and offset, from 0.
    start: (usize, usize),
    text: String,
}

pub struct Statements {
    tokens: Vec<Token>,
    /// The first token of each statement.
    starts: Vec<usize>,
    /// The first token, and each that follows an outermost brace.
    sections: Vec<usize>,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// How many of a line's bytes make its next token. Each character of an operator is one.
fn token_length(bytes: &[(usize, u8)]) -> usize {
    let (offset, first) = bytes[0];
    if is_word(first) {
        return (offset..).zip(bytes).take_while(|&(next, &(offset, byte))| offset == next && is_word(byte)).count();
    }
    let mut length = 1;
    while let (b'"' | b'\'', Some(&(_, byte))) = (first, bytes.get(length)) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == first {
            break;
        }
    }
    length.min(bytes.len())
}

fn tokens(code: &Code) -> Vec<Token> {
    let (mut tokens, mut is_directive) = (Vec::<Token>::new(), false);
    for line in 0..code.line_count() {
        let (mut bytes, is_continued) = match code.bytes(line) {
            [bytes @ .., (_, b'\\')] => (bytes, true),
            bytes => (bytes, false),
        };
        is_directive |= matches!(bytes, [(_, b'#'), ..]);
        while !is_directive && !bytes.is_empty() {
            let token;
            (token, bytes) = bytes.split_at(token_length(bytes));
            let text: String = token.iter().map(|&(_, byte)| char::from(byte)).filter(char::is_ascii).collect();
            match tokens.last_mut().filter(|last| last.text.starts_with('"') && text.starts_with('"')) {
                // A formatter may break a string in two.
                Some(last) => last.text.replace_range(last.text.len() - 1.., &text[1..]),
                None => tokens.push(Token { start: (line, token[0].0), text }),
            }
        }
        is_directive &= is_continued;
    }
    tokens
}

/// The span that holds an index, among those that begin at `starts` and end with `end`.
fn span(starts: &[usize], index: usize, end: usize) -> Range<usize> {
    let next = starts.partition_point(|&start| start <= index);
    starts[next - 1]..starts.get(next).copied().unwrap_or(end)
}

impl Statements {
    pub fn new(code: &Code) -> Statements {
        let tokens = tokens(code);
        let (mut starts, mut sections, mut parentheses, mut braces) = (vec![0], vec![0], 0usize, 0usize);
        for (index, token) in tokens.iter().enumerate() {
            let start = starts[starts.len() - 1];
            let is_head = matches!(&*tokens[start].text, "if" | "for" | "while" | "switch");
            let is_last = match &*token.text {
                "(" => {
                    parentheses += 1;
                    false
                }
                ")" => {
                    parentheses = parentheses.saturating_sub(1);
                    is_head && parentheses == 0
                }
                brace @ ("{" | "}") => {
                    starts.extend((start < index).then_some(index));
                    braces = if brace == "{" { braces + 1 } else { braces.saturating_sub(1) };
                    sections.extend((braces == 0).then_some(index + 1));
                    true
                }
                ";" => !is_head,
                ":" => index == start + 1 || tokens[start].text == "case",
                word => matches!(word, "else" | "do"),
            };
            if is_last {
                starts.push(index + 1);
                parentheses = 0;
            }
        }
        Statements { tokens, starts, sections }
    }

    /// The token at a place, or the first of its line if the column is unknown.
    fn find(&self, place: &Location) -> Option<usize> {
        let start = ((place.line as usize).checked_sub(1)?, (place.column as usize).saturating_sub(1));
        let index = self.tokens.partition_point(|token| token.start < start);
        (self.tokens.get(index)?.start.0 == start.0).then_some(index)
    }

    fn texts(&self, tokens: Range<usize>) -> impl Iterator<Item = &str> {
        self.tokens[tokens].iter().map(|token| token.text.as_str())
    }

    fn text(&self, tokens: Range<usize>) -> String {
        self.texts(tokens).collect::<Vec<_>>().join(" ")
    }

    fn around(&self, token: usize) -> Range<usize> {
        span(&self.starts, token, self.tokens.len())
    }

    /// The statement at a place, before it and from there on.
    pub fn split(&self, place: &Location) -> Option<[String; 2]> {
        let token = self.find(place)?;
        let whole = self.around(token);
        Some([self.text(whole.start..token), self.text(token..whole.end)])
    }

    /// The nearest statements above and below that are more than punctuation.
    pub fn neighbours(&self, place: &Location) -> Option<[String; 2]> {
        let own = self.around(self.find(place)?);
        let has_word = |&token: &usize| self.tokens[token].text.bytes().any(is_word);
        let nearest = [(0..own.start).rfind(has_word), (own.end..self.tokens.len()).find(has_word)];
        Some(nearest.map(|token| token.map_or(String::new(), |token| self.text(self.around(token)))))
    }

    /// The call that starts at a place, and how often its function has that text.
    pub fn call(&self, place: &Location) -> Option<(String, usize)> {
        let (first, mut depth) = (self.find(place)?, 0);
        let end = self.around(first).end;
        let closes = |&token: &usize| {
            let text = &self.tokens[token].text;
            depth += i32::from(text == "(") - i32::from(text == ")");
            // In `(*f)(x)` the arguments come second.
            text == ")" && depth <= 0 && self.tokens.get(token + 1).is_none_or(|next| next.text != "(")
        };
        let call = first..(first..end).find(closes).map_or(end, |last| last + 1);
        let is_same = |window: &&[Token]| window.iter().map(|token| token.text.as_str()).eq(self.texts(call.clone()));
        let function = &self.tokens[span(&self.sections, first, self.tokens.len())];
        Some((self.text(call.clone()), function.windows(call.len()).filter(is_same).count()))
    }
}
