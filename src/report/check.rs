//! One check, with its place, its verdict and what explains it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::extent::StoredExtent;
use super::fingerprint::Fingerprint;
use super::{Extent, Origin};
use crate::checks::Kind;

/// Ordered from best to worst, so that the status over several calling contexts is their maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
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

/// What a check is about, within its line. Several instructions may make up one access.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Operation {
    /// 0 if it is not known.
    pub column: u32,
    /// As the source has it. Empty if it is not known.
    pub name: String,
}

/// The verdict on one instruction and one kind of fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub kind: Kind,
    pub status: Status,
    pub location: Location,
    pub function: String,
    pub operation: Operation,
    pub message: String,
    pub notes: Vec<String>,
    /// Outermost first.
    pub call_stack: Vec<Caller>,
    pub proved_by: Option<&'static str>,
    /// The inputs of a concrete run that ends in this very fault.
    pub witness: Option<Vec<Input>>,
    /// Whether no execution gets past it, in some calling context.
    pub stops: bool,
    /// The fault that every execution has had before it gets here, if there is one.
    pub behind: Option<Location>,
    /// The likeliest cause first.
    pub origins: Vec<Origin>,
    /// Whether the code bounds the index itself, with a mask or a modulus that lets too much through.
    pub has_wide_mask: bool,
    pub extent: Extent,
    /// The linked program that it lies in.
    pub image: String,
    /// What a baseline keeps of it. `Report::take_fingerprints` fills in these three.
    pub fingerprint: Option<Fingerprint>,
    pub statement_fingerprint: Option<Fingerprint>,
    pub stored_extent: StoredExtent,
    pub hidden: Option<Hidden>,
}

/// Why a finding does not count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Hidden {
    Baseline,
    /// With the reason that the comment gives.
    Comment(String),
    /// With the pattern that names its file.
    Path(String),
}

impl Hidden {
    /// Each way to hide a finding, with the words for it in a summary.
    pub(super) const WAYS: [(&str, &str); 3] =
        [("baseline", "in the baseline"), ("comment", "by comment"), ("path", "by path")];

    pub(super) fn way(&self) -> &'static str {
        match self {
            Hidden::Baseline => "baseline",
            Hidden::Comment(_) => "comment",
            Hidden::Path(_) => "path",
        }
    }

    pub(super) fn reason(&self) -> String {
        match self {
            Hidden::Baseline => "it is in the baseline".to_owned(),
            Hidden::Comment(reason) => reason.clone(),
            Hidden::Path(pattern) => format!("{pattern} is excluded"),
        }
    }
}

impl Check {
    /// One with nothing more to say. Literals end with `..Check::new(..)`, so that a new field touches none of them.
    pub fn new(kind: Kind, status: Status, location: Location) -> Check {
        let (function, message, notes, call_stack, proved_by, witness) = Default::default();
        let (stops, behind, origins, fingerprint, hidden) = Default::default();
        let (extent, image, statement_fingerprint, stored_extent) = Default::default();
        Check {
            kind,
            status,
            location,
            function,
            operation: Operation::default(),
            message,
            notes,
            call_stack,
            proved_by,
            witness,
            stops,
            behind,
            origins,
            has_wide_mask: false,
            extent,
            image,
            fingerprint,
            statement_fingerprint,
            stored_extent,
            hidden,
        }
    }

    /// Whether it is a finding that counts.
    pub fn is_shown(&self) -> bool {
        self.status.is_finding() && self.hidden.is_none()
    }

    /// Whether it is a warning only because the analysis ended early. Nothing is known of it, so no one has accepted it.
    pub(super) fn is_unchecked(&self) -> bool {
        self.message == NOT_CHECKED
    }

    /// A comment can vouch for a construct on its line, but not for an analysis that happened to stop there.
    pub(super) fn may_be_ignored(&self) -> bool {
        !self.is_unchecked() && (self.kind != Kind::Incomplete || self.message.contains(NOT_MODELLED))
    }
}

/// The message of a check that a run did not get to the end of. One `incomplete` finding speaks for them all.
pub const NOT_CHECKED: &str = "not checked, as the analysis ended early";

/// Follows the name of a construct in the message of an `incomplete` finding.
pub const NOT_MODELLED: &str = "is not modelled";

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

impl Input {
    /// What happens at its place.
    pub fn event(&self) -> String {
        let Input { subject, value, .. } = self;
        match self.kind {
            "interrupt" => format!("`{subject}` interrupts"),
            "call" => format!("`{subject}` returns {value}"),
            "argument" => format!("`{subject}` is given {value}"),
            "device" => format!("the device gives {value}"),
            "volatile" => format!("the volatile read gives {value}"),
            "failed-allocation" => "the allocation fails".to_owned(),
            "environment" => format!("an undefined symbol gives {value}"),
            _ => format!("an unspecified value is {value}"),
        }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.event())
    }
}
