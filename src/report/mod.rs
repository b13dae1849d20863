//! The results of an analysis, and their formats.

mod json;
mod kind;
mod source;
mod terminal;
#[cfg(test)]
mod tests;
mod text;

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

pub use kind::Kind;
pub use terminal::printable;

/// Ordered from best to worst, so that the status over several calling contexts is their maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Status {
    /// No execution gets here.
    Unreachable,
    /// No execution fails here.
    Proved,
    /// Not proved.
    Warning,
    /// It has a witness, or in some calling context it fails whenever it is reached.
    Error,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Unreachable => "unreachable",
            Status::Proved => "proved",
            Status::Warning => "warning",
            Status::Error => "error",
        }
    }

    pub fn is_finding(self) -> bool {
        self >= Status::Warning
    }
}

/// A place in the source. Lines and columns count from 1, columns in bytes; 0 means unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// Prints as much of `file:line:column` as is known.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.file.is_empty() { "<unknown>" } else { &self.file })?;
        [self.line, self.column].iter().take_while(|&&number| number != 0).try_for_each(|number| write!(f, ":{number}"))
    }
}

/// A function on the way to a check, and the place where it makes the next call.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Caller {
    pub function: String,
    pub location: Location,
}

/// The verdict on one instruction and one kind of fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub kind: Kind,
    pub status: Status,
    pub location: Location,
    pub function: String,
    pub message: String,
    pub notes: Vec<String>,
    /// Outermost first.
    pub call_stack: Vec<Caller>,
    pub proved_by: Option<&'static str>,
    /// The inputs of a concrete run that ends in this very fault.
    pub witness: Option<Vec<Input>>,
}

impl Check {
    /// One with nothing more to say. Literals end with `..Check::new(..)`, so that a new field touches none of them.
    pub fn new(kind: Kind, status: Status, location: Location) -> Check {
        let (function, message, notes, call_stack, proved_by, witness) = Default::default();
        Check { kind, status, location, function, message, notes, call_stack, proved_by, witness }
    }
}

/// A value that a run was given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub location: Location,
    pub kind: &'static str,
    /// The function, for a `call` or an `argument`.
    pub subject: String,
    pub value: String,
    /// In hexadecimal.
    pub bits: String,
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Input { location, subject, value, .. } = self;
        match self.kind {
            "call" => write!(f, "{location}: `{subject}` returns {value}"),
            "argument" => write!(f, "{location}: `{subject}` is given {value}"),
            "device" => write!(f, "{location}: the device gives {value}"),
            "failed-allocation" => write!(f, "{location}: the allocation fails"),
            "environment" => write!(f, "{location}: an undefined symbol gives {value}"),
            _ => write!(f, "{location}: an unspecified value is {value}"),
        }
    }
}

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
    pub functions: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    pub target: String,
    pub checks: Vec<Check>,
    pub assumptions: Vec<Assumption>,
    pub notes: Vec<String>,
    pub stats: Stats,
    /// Where to read each file that a location names.
    pub sources: BTreeMap<String, PathBuf>,
}

impl Report {
    /// Whether there is a warning or an error.
    pub fn has_findings(&self) -> bool {
        self.checks.iter().any(|check| check.status.is_finding())
    }

    fn count(&self, status: Status) -> usize {
        self.checks.iter().filter(|check| check.status == status).count()
    }
}
