//! Tells the code of a C file from its comments.

use super::source::SourceFile;

/// A file as its compiler sees it. Lines count from 0 here.
pub struct Code {
    /// For each line, the bytes that are neither comment nor space, each with its offset.
    lines: Vec<Vec<(usize, u8)>>,
    pub comments: Vec<Comment>,
}

/// The part of a comment that lies on one line.
pub struct Comment {
    pub line: usize,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Code,
    Literal(u8),
    LineComment,
    BlockComment,
}

impl Code {
    pub fn new(file: &SourceFile) -> Code {
        let (mut code, mut within) = (Code { lines: Vec::new(), comments: Vec::new() }, Within::Code);
        for line in file.lines() {
            within = code.add_line(line, within);
            if within != Within::BlockComment && !line.trim_ascii_end().ends_with(b"\\") {
                within = Within::Code;
            }
        }
        code
    }

    fn add_line(&mut self, line: &[u8], mut within: Within) -> Within {
        let mut kept = Vec::new();
        let mut offset = line.len() - line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).len();
        while let rest @ [first, ..] = &line[offset..] {
            let (length, is_code);
            (within, length, is_code) = match (within, rest) {
                (Within::Code, [b'/', b'/', ..]) => (Within::LineComment, 2, false),
                (Within::Code, [b'/', b'*', ..]) => (Within::BlockComment, 2, false),
                (Within::Code, [b'"' | b'\'', ..]) => (Within::Literal(*first), 1, true),
                (Within::Code, _) => (within, 1, !first.is_ascii_whitespace() && !first.is_ascii_control()),
                (Within::Literal(_), [b'\\', _, ..]) => (within, 2, true),
                (Within::Literal(quote), _) => (if *first == quote { Within::Code } else { within }, 1, true),
                (Within::LineComment | Within::BlockComment, _) => {
                    let end = rest.windows(2).position(|pair| pair == b"*/").filter(|_| within == Within::BlockComment);
                    let text = crate::text::narrow(&rest[..end.unwrap_or(rest.len())]);
                    self.comments.push(Comment { line: self.lines.len(), text });
                    end.map_or((within, rest.len(), false), |end| (Within::Code, end + 2, false))
                }
            };
            if is_code {
                kept.extend((offset..offset + length).map(|offset| (offset, line[offset])));
            }
            offset += length;
        }
        self.lines.push(kept);
        within
    }

    pub fn line_count(&self) -> usize {
        self.lines.len()
    }

    /// The code of a line, each byte with its offset.
    pub fn bytes(&self, line: usize) -> &[(usize, u8)] {
        self.lines.get(line).map_or(&[], Vec::as_slice)
    }

    pub fn has_code(&self, line: usize) -> bool {
        self.lines.get(line).is_some_and(|kept| !kept.is_empty())
    }

    /// The code of a line before an offset, and from there on. It is the same in UTF-8 and in any code page.
    pub fn split(&self, line: usize, at: usize) -> [String; 2] {
        let kept = self.bytes(line);
        let (before, after) = kept.split_at(kept.partition_point(|&(offset, _)| offset < at));
        [before, after].map(|part| part.iter().map(|&(_, byte)| char::from(byte)).filter(char::is_ascii).collect())
    }
}
