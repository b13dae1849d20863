//! The ways in which a run ends.

use crate::checks::Kind;
use crate::ir::Site;

/// The program is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    pub site: Site,
    pub kind: Kind,
}

/// The interpreter cannot tell what happens next. This says nothing against the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsupported {
    pub site: Site,
    pub what: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The entry returned this status, or `exit` was given it.
    Exit(i32),
    /// By `abort`, or in a function that has no body and never returns.
    Abort,
    BudgetSpent,
    /// The inputs are not among those that the program's harness admits.
    AssumptionFailed,
    Fault(Fault),
    Unsupported(Unsupported),
}

/// An [`Ending`] that does not know its site yet.
#[derive(Debug)]
pub enum Stop {
    Exit { status: i32, runs_destructors: bool },
    Abort,
    BudgetSpent,
    AssumptionFailed,
    Fault(Kind),
    Unsupported(String),
}

pub type Step<T = ()> = Result<T, Stop>;

impl Stop {
    pub fn at(self, site: Site) -> Ending {
        match self {
            Stop::Exit { status, .. } => Ending::Exit(status),
            Stop::Abort => Ending::Abort,
            Stop::BudgetSpent => Ending::BudgetSpent,
            Stop::AssumptionFailed => Ending::AssumptionFailed,
            Stop::Fault(kind) => Ending::Fault(Fault { site, kind }),
            Stop::Unsupported(what) => Ending::Unsupported(Unsupported { site, what }),
        }
    }
}

impl From<Kind> for Stop {
    fn from(kind: Kind) -> Stop {
        Stop::Fault(kind)
    }
}

pub fn require(holds: bool, otherwise: Kind) -> Step {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

pub fn unsupported<T>(what: impl Into<String>) -> Step<T> {
    Err(Stop::Unsupported(what.into()))
}
