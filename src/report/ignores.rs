//! `// laf-ignore KIND: reason` comments.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use super::code::{Code, Comment};
use super::source::SourceFile;
use super::{Check, Hidden, Location, Report};
use crate::checks::Kind;

const MARKER: &str = "laf-ignore";

/// What a comment says of one kind.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Ignore {
    pub file: String,
    /// The one that it covers.
    pub line: u32,
    pub kind: String,
    pub reason: String,
}

/// A comment that hides nothing, or not all that it names.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct UnusedIgnore {
    #[serde(flatten)]
    pub location: Location,
    pub message: String,
}

struct Directive<'a> {
    kinds: Vec<Kind>,
    reason: &'a str,
}

/// `None` for a comment that does not start with the marker.
fn parse(comment: &str) -> Option<Result<Directive<'_>, String>> {
    let rest = comment.trim_start_matches(|letter: char| letter.is_whitespace() || "/*!<".contains(letter));
    let (kinds, reason) = rest.strip_prefix(MARKER).map(|rest| rest.split_once(':').unwrap_or((rest, "")))?;
    let reason = reason.trim();
    if reason.is_empty() || kinds.trim().is_empty() || !kinds.starts_with(char::is_whitespace) {
        return Some(Err(format!("it must read `{MARKER} KIND: reason`")));
    }
    let kinds: Result<_, _> = kinds.split(',').map(|kind| kind.trim().parse::<Kind>()).collect();
    Some(kinds.map(|kinds| Directive { kinds, reason }).map_err(|error| error.to_string()))
}

/// The comment's own line if that has code, and otherwise the one below its block of comments. It counts from 1.
fn line_meant(code: &Code, comment: &Comment) -> u32 {
    let is_comment = |line| code.comments.binary_search_by_key(&line, |comment| comment.line).is_ok();
    (comment.line..).find(|&line| code.has_code(line) || !is_comment(line)).map_or(0, |line| line as u32 + 1)
}

impl Report {
    /// `sought` are the kinds that were checked. A comment on another kind is not called unused.
    pub fn apply_ignores(&mut self, sought: &BTreeSet<Kind>) {
        // Several names may lead to one header.
        let mut files = BTreeMap::<_, Vec<&String>>::new();
        for (name, path) in &self.sources {
            files.entry(fs::canonicalize(path).unwrap_or_else(|_| path.clone())).or_default().push(name);
        }
        let mut findings = BTreeMap::<(String, u32), Vec<&mut Check>>::new();
        for check in self.checks.iter_mut().filter(|check| check.status.is_finding()) {
            findings.entry((check.location.file.clone(), check.location.line)).or_default().push(check);
        }
        for (path, names) in files {
            let Some(file) = SourceFile::read(&path).filter(|file| file.contains(MARKER)) else { continue };
            let code = Code::new(&file);
            for comment in &code.comments {
                let location = Location { file: names[0].clone(), line: comment.line as u32 + 1, column: 0 };
                let mut unused = |cause: String| {
                    let message = format!("this `{MARKER}` hides nothing: {cause}");
                    self.unused_ignores.push(UnusedIgnore { location: location.clone(), message });
                };
                let Some(Directive { kinds, reason }) =
                    parse(&comment.text).and_then(|it| it.map_err(&mut unused).ok())
                else {
                    continue;
                };
                let line = line_meant(&code, comment);
                for kind in kinds.into_iter().filter(|kind| sought.contains(kind)) {
                    let (file, reason) = (names[0].clone(), reason.to_owned());
                    self.ignores.push(Ignore { file, line, kind: kind.to_string(), reason: reason.clone() });
                    let mut is_used = false;
                    for &name in &names {
                        let here = findings.get_mut(&(name.clone(), line)).into_iter().flatten();
                        for check in here.filter(|check| check.kind == kind) {
                            check.hidden = check.may_be_ignored().then(|| Hidden::Comment(reason.clone()));
                            is_used = true;
                        }
                    }
                    if !is_used {
                        unused(format!("line {line} has no finding of the kind `{kind}`"));
                    }
                }
            }
        }
    }
}
