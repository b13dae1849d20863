//! What only a listing of the source shows: the values on each line, and parts of lines that are never reached.

use super::code::Code;
use super::{Location, Unreached};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Annotations {
    pub values: Vec<LineValue>,
    /// Each is the part of one line that starts at its column.
    pub partly_unreached: Vec<Unreached>,
    pub dead_ends: Vec<DeadEnd>,
}

/// What a variable, a member or an element holds on one line, over all calling contexts.
#[derive(Clone, Debug, PartialEq)]
pub struct LineValue {
    pub file: String,
    pub line: u32,
    pub name: String,
    /// Until the line writes to it, and from then on.
    pub before: Option<String>,
    pub after: Option<String>,
}

/// A call of a function that is declared never to return. The compiler makes no code for what follows it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeadEnd {
    pub location: Location,
    pub callee: String,
}

impl Annotations {
    pub fn extend(&mut self, other: Annotations) {
        self.values.extend(other.values);
        self.partly_unreached.extend(other.partly_unreached);
        self.dead_ends.extend(other.dead_ends);
    }
}

fn has_case(text: &str) -> bool {
    text.starts_with("case") || text.starts_with("default:")
}

fn has_label(text: &str) -> bool {
    let name = text.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
    has_case(text) || (name.starts_with(':') && !name.starts_with("::"))
}

impl DeadEnd {
    /// The lines after it, up to a label or the end of its block. None unless it is a statement directly in that block.
    pub(super) fn lines_behind(&self, code: &Code) -> Vec<u32> {
        let Some(line) = (self.location.line as usize).checked_sub(1) else { return Vec::new() };
        let [before, call] = code.split(line, (self.location.column as usize).saturating_sub(1));
        let earlier = (0..line).rev().map(|line| code.split(line, 0).concat());
        let lead = [before].into_iter().chain(earlier).find(|text| !text.is_empty()).unwrap_or_default();
        let is_statement = lead.ends_with([';', '{', '}']) || (lead.ends_with(':') && has_case(&lead));
        // A macro may hide a condition, and the rest of its line may end the block.
        let is_plain = call.starts_with(&format!("{}(", self.callee)) && call.ends_with(");");
        if !is_statement || !is_plain || braces_from(0, &call) != Some(0) {
            return Vec::new();
        }
        let (mut lines, mut depth) = (Vec::new(), 0);
        for line in (line + 1..code.line_count()).filter(|&line| code.has_code(line)) {
            let text = code.split(line, 0).concat();
            let may_be_entered = text.starts_with('#') || text.split([';', '{', '}']).any(has_label);
            match braces_from(depth, &text).filter(|_| !may_be_entered) {
                Some(next) => depth = next,
                None => break,
            }
            lines.push(line as u32 + 1);
        }
        lines
    }
}

/// How many braces are open after a line. `None` if it closes more than that.
fn braces_from(mut depth: usize, text: &str) -> Option<usize> {
    let (mut letters, mut quote) = (text.chars(), None);
    while let Some(letter) = letters.next() {
        match (quote, letter) {
            (Some(_), '\\') => _ = letters.next(),
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '"' | '\'') => quote = Some(letter),
            (None, '{') => depth += 1,
            (None, '}') => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    Some(depth)
}
