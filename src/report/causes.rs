//! Why a finding is there, and why some code has none.

use serde::Serialize;

use super::{Check, Entry, Location};
use crate::checks::Kind;

/// A place that a value behind a finding comes from, or goes through.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Origin {
    pub kind: &'static str,
    /// Empty if it has no place in the source.
    #[serde(flatten)]
    pub location: Location,
    pub message: String,
    /// What would settle a finding that it causes. Empty if its kind says that better.
    #[serde(skip)]
    pub remedy: String,
    /// The entry of `laf.toml` that the remedy ends in.
    #[serde(skip)]
    pub entry: Option<Entry>,
    /// Whether the value can be so in a real run. If not, it stands for what the analysis has lost track of.
    #[serde(skip)]
    pub is_real: bool,
}

impl Origin {
    /// For a finding that comes from no value.
    pub fn not_modelled(location: Location) -> Origin {
        let message = "the analysis could not follow the program here".to_owned();
        Origin { kind: "not-modelled", location, message, remedy: String::new(), entry: None, is_real: false }
    }
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        if self.location.line != 0 {
            write!(f, "{}: ", self.location)?;
        }
        f.write_str(&self.message)
    }
}

/// Code that no execution gets to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Unreached {
    #[serde(flatten)]
    pub location: Location,
    /// Ascending. Other code may lie between them.
    pub lines: Vec<u32>,
    pub function: String,
    pub reason: Reason,
    pub message: String,
}

impl Unreached {
    /// Whether other code on its line is reached. It then has a column.
    pub fn is_partial(&self) -> bool {
        self.location.column != 0
    }
}

/// Those that are likelier to surprise come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    /// It lies behind a fault, or behind a call that never returns.
    Stopped,
    Condition,
    /// A function that only pointers lead to.
    AddressOnly,
    NeverCalled,
    /// A function whose calls are all unreached.
    Callers,
}

/// What a variable may hold where it is read or assigned, over all calling contexts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariableValue {
    pub location: Location,
    pub function: String,
    pub name: String,
    pub values: String,
}

impl std::fmt::Display for VariableValue {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}: in {}: {} = {}", self.location, self.function, self.name, self.values)
    }
}

impl Check {
    /// What would settle a finding. An entry for `laf.toml` may follow, on lines of its own.
    pub fn remedy(&self) -> String {
        self.remedy_lines().join("\n")
    }

    pub(super) fn remedy_lines(&self) -> Vec<String> {
        match self.origins.first().and_then(|origin| origin.entry.as_ref()) {
            Some(entry) => [format!("{}:", self.advice())].into_iter().chain(entry.lines()).collect(),
            None => vec![self.advice()],
        }
    }

    pub fn advice(&self) -> String {
        let kind = if self.is_unchecked() { Kind::Incomplete } else { self.kind };
        self.origins
            .first()
            .filter(|origin| !origin.remedy.is_empty())
            .map_or_else(|| kind.explanation().remedy(), |origin| origin.remedy.clone())
    }
}
