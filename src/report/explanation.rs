//! What each kind of fault means. The manual's page is the one source for `laf-llvm explain`, SARIF and HTML.

use crate::checks::Kind;

const MANUAL: &str = include_str!("../../docs/kinds.md");
const REMEDY: &str = "To settle it, ";

/// A section of the page: a summary, more paragraphs, and two examples.
pub struct Explanation {
    pub markdown: &'static str,
}

impl Kind {
    pub fn explanation(self) -> Explanation {
        let section = MANUAL.split("\n## ").find_map(|section| section.strip_prefix(self.name())?.strip_prefix('\n'));
        Explanation { markdown: section.expect("the manual has every kind").trim() }
    }
}

impl Explanation {
    fn paragraphs(&self) -> impl Iterator<Item = String> {
        self.markdown.split("\n\n").map(|paragraph| paragraph.replace('\n', " "))
    }

    /// One sentence.
    pub fn summary(&self) -> String {
        self.paragraphs().next().unwrap_or_default()
    }

    /// With no capital and no full stop.
    pub fn remedy(&self) -> String {
        let remedy = |paragraph: String| Some(paragraph.strip_prefix(REMEDY)?.trim_end_matches('.').to_owned());
        self.paragraphs().find_map(remedy).unwrap_or_default()
    }

    /// For a terminal: the examples are indented and not fenced.
    pub fn text(&self) -> String {
        let (mut text, mut is_code) = (String::new(), false);
        for line in self.markdown.lines() {
            if line.starts_with("```") {
                is_code = !is_code;
            } else {
                text += &format!("{}{line}\n", if is_code && !line.is_empty() { "    " } else { "" });
            }
        }
        text
    }
}
