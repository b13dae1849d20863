//! Excerpts of source files. A file may have changed in any way since it was compiled; then there is no excerpt.

use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use super::terminal::printable;
use super::{Location, Report};

const MAX_FILE_BYTES: u64 = 32 << 20;
/// A longer line is cut to a window around the caret.
const MAX_EXCERPT_BYTES: usize = 160;
const TAB_STOP: usize = 8;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const ELLIPSIS: &str = "...";

/// One line of source, ready to print.
pub struct Excerpt {
    pub text: String,
    /// How many terminal cells come before the caret.
    pub caret: Option<usize>,
}

/// Keeps only the file read last, since findings come sorted by file.
pub struct Sources<'a> {
    report: &'a Report,
    current: Option<(&'a str, Option<SourceFile>)>,
}

impl<'a> Sources<'a> {
    pub fn new(report: &'a Report) -> Self {
        Sources { report, current: None }
    }

    pub fn excerpt(&mut self, location: &'a Location) -> Option<Excerpt> {
        let (name, line) = (&*location.file, (location.line as usize).checked_sub(1)?);
        self.current.take_if(|(current, _)| *current != name);
        let (_, file) = self.current.get_or_insert_with(|| (name, self.report.source_to_show(name)));
        file.as_ref()?.excerpt(line, (location.column as usize).checked_sub(1))
    }
}

pub fn read_bytes(path: &Path) -> Option<Vec<u8>> {
    // Asked before opening, because opening a FIFO blocks.
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() <= MAX_FILE_BYTES)?;
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(MAX_FILE_BYTES).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

pub struct SourceFile {
    bytes: Vec<u8>,
    lines: Vec<Range<usize>>,
}

impl SourceFile {
    pub fn read(path: &Path) -> Option<SourceFile> {
        let mut bytes = read_bytes(path)?;
        if bytes.contains(&0) {
            // Clang reads no UTF-16, so a build that has such a source converts it.
            bytes = crate::text::decode(&bytes).map_or(bytes, String::into_bytes);
        }
        Some(SourceFile { lines: line_ranges(&bytes), bytes })
    }

    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.lines.iter().map(|range| &self.bytes[range.clone()])
    }

    pub fn texts(&self) -> Vec<String> {
        let mut texts: Vec<_> = self.lines().map(text_of).collect();
        texts.pop_if(|last| last.is_empty());
        texts
    }

    /// What stands on a line before a column.
    pub fn text_before(&self, place: &Location) -> Option<String> {
        let line = &self.bytes[self.lines.get((place.line as usize).checked_sub(1)?)?.clone()];
        line.get(..(place.column as usize).checked_sub(1)?).map(text_of)
    }

    pub fn contains(&self, word: &str) -> bool {
        String::from_utf8_lossy(&self.bytes).contains(word)
    }

    fn excerpt(&self, line: usize, mut offset: Option<usize>) -> Option<Excerpt> {
        let mut bytes = &self.bytes[self.lines.get(line)?.clone()];
        if let Some(rest) = bytes.strip_prefix(BYTE_ORDER_MARK) {
            // Clang counts the mark in the columns of the first line.
            bytes = rest;
            offset = offset.map(|offset| offset.saturating_sub(BYTE_ORDER_MARK.len()));
        }
        let bytes = bytes.trim_ascii_end();
        (!bytes.is_empty()).then(|| render(bytes, offset.filter(|&offset| offset <= bytes.len())))
    }
}

fn text_of(line: &[u8]) -> String {
    crate::text::narrow(line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line))
}

/// As in clang, a line ends with LF, CRLF or a lone CR.
fn line_ranges(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut lines = Vec::new();
    let mut start = 0;
    while let Some(length) = bytes[start..].iter().position(|byte| matches!(byte, b'\n' | b'\r')) {
        let end = start + length;
        lines.push(start..end);
        start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    lines.push(start..bytes.len());
    lines
}

fn render(line: &[u8], offset: Option<usize>) -> Excerpt {
    let focus = offset.unwrap_or(0);
    let start = focus.saturating_sub(MAX_EXCERPT_BYTES / 2).min(line.len().saturating_sub(MAX_EXCERPT_BYTES));
    let end = line.len().min(start + MAX_EXCERPT_BYTES);
    let [start, focus, end] = [start, focus, end].map(|index| character_start(line, index));

    let mut text = String::from(if start > 0 { ELLIPSIS } else { "" });
    append(&mut text, &line[start..focus]);
    let caret = offset.map(|_| text.width());
    append(&mut text, &line[focus..end]);
    if end < line.len() {
        text += ELLIPSIS;
    }
    Excerpt { text, caret }
}

/// Moves back to the start of the UTF-8 sequence that `index` is inside, if there is one.
fn character_start(line: &[u8], index: usize) -> usize {
    let covers_index = |&start: &usize| {
        let window = &line[start..line.len().min(start + 4)];
        let first = window.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        first.is_some_and(|character| start + character.len_utf8() > index)
    };
    (index.saturating_sub(3)..index).find(covers_index).unwrap_or(index)
}

/// Expands tabs, and reads as Latin-1 whatever is not UTF-8.
fn append(text: &mut String, bytes: &[u8]) {
    for (index, piece) in crate::text::narrow(bytes).split('\t').enumerate() {
        if index > 0 {
            *text += &" ".repeat(TAB_STOP - text.width() % TAB_STOP);
        }
        *text += &printable(piece);
    }
}
