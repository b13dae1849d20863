//! The output of a C preprocessor.

use std::path::{Path, PathBuf};
use std::{fs, iter};

use rustc_hash::FxHashMap;

use crate::capture::paths;
use crate::llvm::clang::is_in_cpp_library;

/// These bear on the code. The compilers differ on which of the others they pass on.
const PRAGMAS: [&[u8]; 4] = [b"pack", b"weak", b"redefine_extname", b"ms_struct"];

pub struct Text {
    pub contents: Vec<u8>,
    /// Where the preprocessor ran, which the names of files are relative to.
    folder: PathBuf,
}

#[derive(Clone, Copy)]
pub struct Place<'t> {
    /// As a string literal.
    file: &'t [u8],
    line: usize,
}

pub struct Header {
    /// As the preprocessor spells it.
    pub name: String,
    pub is_system: bool,
}

/// `# 12 "file" flags`.
struct Marker<'t> {
    place: Place<'t>,
    flags: &'t [u8],
}

impl Text {
    pub fn new(contents: Vec<u8>, folder: &Path) -> Self {
        Self { contents, folder: folder.to_owned() }
    }

    pub fn tokens(&self) -> impl Iterator<Item = (&[u8], Place<'_>)> {
        let counts = |line: &[u8]| {
            let mut words = tokens(line);
            words.next() != Some(b"#") || words.nth(1).is_some_and(|word| PRAGMAS.contains(&word))
        };
        let lines = self.lines().filter(move |(line, _)| counts(line));
        lines.flat_map(|(line, place)| tokens(line).map(move |token| (token, place)))
    }

    /// The first place where the tokens differ, as `file:line`. The C++ library is left out: it is written for both
    /// compilers, and asks each for its built-in functions.
    pub fn difference_from(&self, other: &Self) -> Option<String> {
        let (mut these, mut those) = (self.own_tokens(), other.own_tokens());
        loop {
            match (these.next(), those.next()) {
                (None, None) => return None,
                (Some((this, _)), Some((that, _))) if this == that => {}
                (Some((_, place)), _) => return Some(self.describe(place)),
                (None, Some((_, place))) => return Some(other.describe(place)),
            }
        }
    }

    pub fn own_tokens(&self) -> impl Iterator<Item = (&[u8], Place<'_>)> {
        let mut last = (&b""[..], true);
        self.tokens().filter(move |(_, place)| {
            if last.0 != place.file {
                last = (place.file, !is_in_cpp_library(Path::new(&unquoted(place.file).unwrap_or_default())));
            }
            last.1
        })
    }

    /// The name under which the source was given.
    pub fn source_name(&self) -> Option<String> {
        self.markers().next().and_then(|marker| unquoted(marker.place.file))
    }

    pub fn headers(&self) -> impl Iterator<Item = Header> {
        self.markers().filter(|marker| marker.flags.contains(&b'1')).filter_map(|marker| {
            let name = unquoted(marker.place.file).filter(|name| !name.starts_with('<'))?;
            Some(Header { name, is_system: marker.flags.contains(&b'3') })
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        paths::resolved(&self.folder, name)
    }

    /// The text as a source to compile from the current folder. A line with no macro in it keeps its columns.
    pub fn as_source(&self) -> Vec<u8> {
        let mut files = FxHashMap::default();
        let (mut source, mut next) = (Vec::new(), None);
        for (line, place) in self.lines().filter(|(line, _)| !line.is_empty()) {
            let (name, lines) = files.entry(place.file).or_insert_with(|| {
                let path = self.path(&unquoted(place.file).unwrap_or_default());
                let contents = path.is_file().then(|| fs::read(&path).ok()).flatten().unwrap_or_default();
                let lines: Vec<_> = contents.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect();
                (paths::argument(&path).replace('\\', "\\\\").replace('"', "\\\""), lines)
            });
            if next != Some((place.file, place.line)) {
                source.extend(format!("#line {} \"{name}\"\n", place.line.max(1)).bytes());
            }
            let written = lines.get(place.line.wrapping_sub(1)).filter(|written| tokens(written).eq(tokens(line)));
            source.extend(written.map_or(line, Vec::as_slice).iter().chain(b"\n"));
            next = Some((place.file, place.line + 1));
        }
        source
    }

    fn describe(&self, place: Place<'_>) -> String {
        format!("{}:{}", paths::argument(&self.path(&unquoted(place.file).unwrap_or_default())), place.line)
    }

    fn markers(&self) -> impl Iterator<Item = Marker<'_>> {
        self.contents.split(|&byte| byte == b'\n').filter_map(Marker::parse)
    }

    /// Without the markers.
    fn lines(&self) -> impl Iterator<Item = (&[u8], Place<'_>)> {
        let mut next = Place { file: b"\"\"", line: 1 };
        self.contents.split(|&byte| byte == b'\n').filter_map(move |line| {
            let (place, marker) = (next, Marker::parse(line));
            next = marker.as_ref().map_or(Place { line: place.line + 1, ..place }, |marker| marker.place);
            marker.is_none().then_some((line, place))
        })
    }
}

impl<'t> Marker<'t> {
    fn parse(line: &'t [u8]) -> Option<Self> {
        let (number, rest) = split_token(line.strip_prefix(b"# ")?)?;
        let (file, flags) = split_token(rest)?;
        let line = str::from_utf8(number).ok()?.parse::<u32>().ok()? as usize;
        Some(Self { place: Place { file, line }, flags })
    }
}

/// The value of a string literal whose escapes are those of a file's name.
pub fn unquoted(literal: &[u8]) -> Option<String> {
    let mut rest = literal.strip_prefix(b"\"")?.strip_suffix(b"\"")?;
    let mut value = Vec::new();
    loop {
        let (byte, length) = match *rest {
            [] => return Some(String::from_utf8_lossy(&value).into_owned()),
            [b'\\', high @ b'0'..=b'3', middle @ b'0'..=b'7', low @ b'0'..=b'7', ..] => {
                (((high & 7) << 6) | ((middle & 7) << 3) | (low & 7), 4)
            }
            [b'\\', byte, ..] => (byte, 2),
            [byte, ..] => (byte, 1),
        };
        value.push(byte);
        rest = &rest[length..];
    }
}

fn tokens(mut line: &[u8]) -> impl Iterator<Item = &[u8]> {
    iter::from_fn(move || {
        let (token, rest) = split_token(line)?;
        line = rest;
        Some(token)
    })
}

/// A word, a literal or one character of punctuation, and what follows it.
fn split_token(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = text.trim_ascii_start();
    let first = *text.first()?;
    let is_in_word = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || matches!(byte, b'_' | b'$' | 0x80..)
            || (byte == b'\'' && first.is_ascii_digit())
    };
    let mut end = 1;
    if first == b'"' || first == b'\'' {
        while end < text.len() && text[end] != first {
            end += if text[end] == b'\\' { 2 } else { 1 };
        }
        end += 1;
    } else if is_in_word(first) {
        end = text.iter().position(|&byte| !is_in_word(byte)).unwrap_or(text.len());
    }
    Some(text.split_at(end.min(text.len())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn difference(this: &str, that: &str) -> Option<String> {
        let text = |contents: &str| Text::new(contents.into(), Path::new("/"));
        text(this).difference_from(&text(that))
    }

    #[test]
    fn only_tokens_and_pragmas_that_bear_on_the_code_count() {
        let text = "# 1 \"a.c\"\n#pragma once\nint a =\n# 7 \"b\\303\\251.h\" 1\n\nf(\"x\\\" y\", 1'0);";
        assert_eq!(difference(text, "int a=f (\n\"x\\\" y\",1'0 ) ;"), None);
        assert_eq!(difference(text, "int a = f(\"x\\\"y\", 1'0);").as_deref(), Some("/bé.h:8"));
        assert_eq!(difference("", "# 3 \"a.c\"\n#pragma pack(1)").as_deref(), Some("/a.c:3"));
    }
}
