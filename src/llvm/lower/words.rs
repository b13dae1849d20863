//! The words of C source around a position, as they stand before preprocessing.

use std::ops::Range;

use md5::{Digest, Md5};
use rustc_hash::FxHashMap;

use crate::ir::{FileId, Position, SourceFile};
use crate::report::read_bytes;

#[derive(Clone, Copy)]
pub enum Part {
    /// Up to the nearest `;` or brace on each side.
    Statement,
    /// One argument, if a call with so many starts at the position. Otherwise the statement.
    Argument { index: usize, count: usize },
    /// From the start of the line to the next `;`.
    Declaration,
}

#[derive(Default)]
pub struct Words<'t> {
    pub words: Vec<&'t [u8]>,
    /// Whether they are just the argument that was asked for.
    pub is_argument: bool,
}

struct Text {
    bytes: Vec<u8>,
    line_starts: Vec<usize>,
    words: Vec<Range<usize>>,
}

/// Each file is read once. One that is gone or has changed has no words.
#[derive(Default)]
pub struct Texts(FxHashMap<FileId, Option<Text>>);

impl Texts {
    pub fn words(&mut self, file: &SourceFile, at: Position, part: Part) -> Words<'_> {
        let text = self.0.entry(at.file).or_insert_with(|| Text::read(file));
        text.as_ref().and_then(|text| text.around(at, part)).unwrap_or_default()
    }

    /// The line and column of the next `;` that is not within braces which open after the position.
    pub fn statement_end(&mut self, file: &SourceFile, at: Position) -> Option<(u32, u32)> {
        let text = self.0.entry(at.file).or_insert_with(|| Text::read(file)).as_ref()?;
        let mut depth = 0;
        let end = (text.word_at(at)?..text.words.len()).find(|&index| {
            depth += i32::from(text.word(index) == b"{") - i32::from(text.word(index) == b"}" && depth > 0);
            depth == 0 && text.word(index) == b";"
        })?;
        let place = text.words[end].start;
        let line = text.line_starts.partition_point(|&start| start <= place);
        Some((line as u32, (place - text.line_starts[line - 1] + 1) as u32))
    }
}

impl Text {
    fn read(file: &SourceFile) -> Option<Text> {
        let bytes = read_bytes(&file.path)?;
        let checksum = u128::from_be_bytes(Md5::digest(&bytes).into());
        file.checksums.iter().all(|&compiled| compiled == checksum).then(|| {
            let breaks = bytes.iter().enumerate().filter(|&(_, &byte)| byte == b'\n').map(|(index, _)| index + 1);
            Text { line_starts: [0].into_iter().chain(breaks).collect(), words: split(&bytes), bytes }
        })
    }

    fn word(&self, index: usize) -> &[u8] {
        self.words.get(index).map_or(&[], |range| &self.bytes[range.clone()])
    }

    fn word_at(&self, at: Position) -> Option<usize> {
        let place = self.line_starts.get((at.line as usize).checked_sub(1)?)? + (at.column as usize).saturating_sub(1);
        Some(self.words.partition_point(|word| word.end <= place))
    }

    fn around(&self, at: Position, part: Part) -> Option<Words<'_>> {
        let here = self.word_at(at)?;
        let argument = match part {
            Part::Argument { index, count } => {
                self.arguments(here).filter(|all| all.len() == count).and_then(|all| all.get(index).cloned())
            }
            _ => None,
        };
        let until = |from, ends: &dyn Fn(&usize) -> bool| (from..self.words.len()).find(ends).unwrap_or(from);
        let range = match (part, &argument) {
            (_, Some(range)) => range.clone(),
            (Part::Declaration, _) => here..until(here, &|&index| self.word(index) == b";"),
            _ => {
                let ends = |&index: &usize| matches!(self.word(index), b";" | b"{" | b"}");
                (0..=here).rfind(ends).map_or(0, |end| end + 1)..until(here + 1, &ends)
            }
        };
        Some(Words { words: range.map(|index| self.word(index)).collect(), is_argument: argument.is_some() })
    }

    /// Those of a call whose callee is the word at `callee`.
    fn arguments(&self, callee: usize) -> Option<Vec<Range<usize>>> {
        let (mut all, mut start, mut depth) = (Vec::new(), callee + 2, 0);
        for index in (start..self.words.len()).take_while(|_| self.word(callee + 1) == b"(") {
            match (self.word(index), depth) {
                (b"(" | b"[" | b"{", _) => depth += 1,
                (b")", 0) => return Some(all.into_iter().chain(std::iter::once(start..index)).collect()),
                (b")" | b"]" | b"}", _) => depth -= 1,
                (b",", 0) => all.push(std::mem::replace(&mut start, index + 1)..index),
                _ => {}
            }
        }
        None
    }
}

/// Names, numbers, literals and punctuation, without comments.
fn split(bytes: &[u8]) -> Vec<Range<usize>> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let (mut words, mut start) = (Vec::new(), 0);
    while start < bytes.len() {
        let rest = &bytes[start..];
        let through = |end: &[u8]| {
            rest[2..].windows(end.len()).position(|it| it == end).map_or(rest.len(), |found| 2 + found + end.len())
        };
        let (length, is_word) = match rest {
            [b'/', b'/', ..] => (through(b"\n"), false),
            [b'/', b'*', ..] => (through(b"*/"), false),
            [b'-', b'>', ..] | [b'&', b'&', ..] => (2, true),
            [quote @ (b'"' | b'\''), ..] => {
                let mut end = 1;
                while rest.get(end).is_some_and(|byte| byte != quote && *byte != b'\n') {
                    end += if rest[end] == b'\\' { 2 } else { 1 };
                }
                (rest.len().min(end + 1), true)
            }
            _ => (rest.iter().take_while(|byte| is_letter(byte)).count().max(1), !rest[0].is_ascii_whitespace()),
        };
        words.extend(is_word.then_some(start..start + length));
        start += length;
    }
    words
}
