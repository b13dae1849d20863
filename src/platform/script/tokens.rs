//! A cursor over the text of a linker script.
//!
//! What a word may contain depends on where it stands (`*(.text*)` against `a*b`), so the reader asks for each token.

pub type Parsed<T> = Result<T, String>;

#[derive(Clone)]
pub struct Cursor<'t> {
    text: &'t str,
    rest: &'t str,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Cursor { text, rest: text }
    }

    pub fn peek(&mut self) -> &'t str {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match self.rest.strip_prefix("/*") {
                Some(comment) => comment.split_once("*/").map_or("", |(_, rest)| rest),
                None if self.rest.starts_with('#') => self.rest.split_once('\n').map_or("", |(_, rest)| rest),
                None => return self.rest,
            }
        }
    }

    pub fn take(&mut self, token: &str) -> bool {
        self.peek().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.error(&format!("`{token}`"))) }
    }

    pub fn error(&mut self, expected: &str) -> String {
        let line = 1 + self.text[..self.text.len() - self.peek().len()].matches('\n').count();
        format!("line {line}: expected {expected}")
    }

    fn span(&mut self, belongs: impl Fn(char) -> bool) -> Option<&'t str> {
        let text = self.peek();
        let (word, rest) = match text.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => Some(text.split_at(text.find(|next| !belongs(next)).unwrap_or(text.len())))
                .filter(|parts| !parts.0.is_empty())?,
        };
        self.rest = rest;
        Some(word)
    }

    /// A symbol, a keyword or a number.
    pub fn word(&mut self) -> Parsed<&'t str> {
        self.span(|next| next.is_ascii_alphanumeric() || "_.$".contains(next)).ok_or_else(|| self.error("a name"))
    }

    /// The name of a file or a section, or a pattern for them.
    pub fn pattern(&mut self) -> Parsed<&'t str> {
        self.span(|next| !next.is_whitespace() && !"(){};,=:".contains(next)).ok_or_else(|| self.error("a name"))
    }

    /// Takes a keyword only if it is a whole word.
    pub fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = self.clone();
        let found = ahead.word() == Ok(keyword);
        if found {
            *self = ahead;
        }
        found
    }

    /// The text within parentheses, which may nest.
    pub fn parenthesised(&mut self) -> Parsed<&'t str> {
        self.expect("(")?;
        let (start, mut depth) = (self.rest, 1usize);
        while depth > 0 {
            let next = self.peek().chars().next().ok_or_else(|| self.error("`)`"))?;
            if next != '"' || self.span(|_| false).is_none() {
                depth = depth + usize::from(next == '(') - usize::from(next == ')');
                self.rest = &self.rest[next.len_utf8()..];
            }
        }
        Ok(&start[..start.len() - self.rest.len() - 1])
    }
}
