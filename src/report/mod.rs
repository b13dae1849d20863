//! The results of an analysis, and their formats.

mod annotations;
mod baseline;
mod causes;
mod check;
mod code;
mod entry;
mod explanation;
mod extent;
mod fingerprint;
mod html;
mod ignores;
mod json;
mod omissions;
mod paths;
mod sarif;
mod shared;
mod source;
mod statements;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod triage;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::Serialize;

use crate::checks::Kind;

pub use annotations::{Annotations, DeadEnd, LineValue};
pub use baseline::Baseline;
pub use causes::{Origin, Reason, Unreached, VariableValue};
pub use check::{Caller, Check, Hidden, Input, Location, NOT_CHECKED, NOT_MODELLED, Operation, Status};
pub use entry::{Entry, toml_string};
pub use extent::Extent;
use ignores::{Ignore, UnusedIgnore};
pub use paths::resolved;
pub use shared::{SharedAccess, SharedVariable};
pub use source::read_bytes;
pub use terminal::printable;
pub use text::Layout;
pub use triage::Cause;

/// Something that the verdicts rely on and that was not checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Assumption {
    pub kind: &'static str,
    pub subject: String,
    pub message: String,
}

impl Assumption {
    /// The kind whose subject is a function with no body. The text report lists these by name alone.
    pub const EXTERNAL_FUNCTION: &'static str = "external-function";
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Stats {
    pub seconds: f64,
    pub functions_reached: usize,
    /// Those that the image keeps, or without one those that the entries can reach by name.
    pub functions_linked: usize,
    /// Those that were analysed after the analysis had begun to summarise calls.
    pub functions_coarsened: usize,
    pub functions: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    pub target: String,
    /// The linked programs that were analysed.
    pub images: Vec<String>,
    /// When it was made, in seconds since 1970.
    pub date: u64,
    pub checks: Vec<Check>,
    pub assumptions: Vec<Assumption>,
    pub notes: Vec<String>,
    pub stats: Stats,
    /// Where to read each file that a location names.
    pub sources: BTreeMap<String, PathBuf>,
    /// Those of the sources that have changed since they were compiled.
    pub changed_sources: BTreeSet<String>,
    pub kinds_not_checked: Vec<Kind>,
    /// Those that the release which recorded the baseline did not have. Their findings do not fail the run.
    pub newer_kinds: Vec<Kind>,
    /// The folder that the paths in fingerprints and in SARIF start from.
    pub root: PathBuf,
    pub ignores: Vec<Ignore>,
    pub unused_ignores: Vec<UnusedIgnore>,
    pub unreached: Vec<Unreached>,
    pub shared: Vec<SharedVariable>,
    /// Empty unless a format shows them.
    pub annotations: Annotations,
    /// How the run falls short of the reach that was asked for.
    pub shortfall: Option<String>,
}

impl Report {
    /// Whether there is a warning or an error that is not hidden.
    pub fn has_findings(&self) -> bool {
        self.checks.iter().any(Check::is_shown)
    }

    /// A finding that stops every execution keeps others from being found, so that much of it is always told.
    pub fn note_hidden_stops(&mut self) {
        let stops = self.checks.iter().filter(|check| check.stops && check.hidden.is_some());
        let mut places: Vec<_> = stops.map(|check| check.location.to_string()).collect();
        places.dedup();
        if !places.is_empty() {
            let places = places.join(", ");
            self.notes.push(format!(
                "no execution gets past these hidden errors, so nothing is proved of the code behind them: {places}"
            ));
        }
    }

    fn count_hidden(&self, way: &str) -> usize {
        self.checks.iter().filter(|check| check.hidden.as_ref().is_some_and(|hidden| hidden.way() == way)).count()
    }

    fn count(&self, status: Status) -> usize {
        self.checks.iter().filter(|check| check.status == status).count()
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
