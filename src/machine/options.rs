//! What one translation is asked to do.

use std::collections::BTreeSet;

use crate::budget::Budget;
use crate::checks::Kind;
use crate::domains::Limit;
use crate::ir::{GlobalId, Site};
use crate::tuning::stages::Schedule;

#[derive(Clone, Debug)]
pub struct Options {
    pub entries: Vec<String>,
    /// Whether the user has named no entry. The analysis then starts at the reset handler instead, if there is one.
    pub from_reset: bool,
    /// Whether the entries get valid arguments and unknown mutable globals. If none is named, each exported function is one.
    pub library: bool,
    pub propagation: Limit,
    /// Whether a volatile object that only the program and its handlers can change keeps its value.
    pub trusts_volatiles: bool,
    /// Whether an earlier translation has found code that starts unseen, and so may change any volatile global.
    pub has_unfollowed_code: bool,
    /// The accesses that earlier translations have found to be doubtful, and how many of those began anew for that.
    pub confined: BTreeSet<Site>,
    pub restarts: u8,
    pub checks: BTreeSet<Kind>,
    /// Whether to keep the values of each instruction's result.
    pub record_values: bool,
    /// Whether to keep the goals of the checks that values prove, as well as of the open ones.
    pub record_term: bool,
    pub schedule: Schedule,
    pub detail: Detail,
    /// Whether another translation has come first, and this one serves only to settle checks.
    pub is_repeated: bool,
    /// The user's limits on time and memory.
    pub budget: Budget,
}

/// What a closer look adds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// Whether memory keeps how far each object is initialised, and where it has a terminator.
    pub symbolic_bounds: bool,
    /// The budgets for unrolling are doubled so many times.
    pub unrolling: u32,
    /// With this, only the executions in which a global lies at such an address are translated.
    pub residue: Option<Residue>,
}

/// The low bits of a global's address.
#[derive(Clone, Copy, Debug)]
pub struct Residue {
    pub global: GlobalId,
    pub modulus: u64,
    pub remainder: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            entries: vec!["main".to_owned()],
            from_reset: true,
            library: false,
            propagation: Limit::UNLIMITED,
            trusts_volatiles: true,
            has_unfollowed_code: false,
            confined: BTreeSet::new(),
            restarts: 0,
            checks: Kind::ALL.into_iter().filter(|kind| kind.is_default()).collect(),
            record_values: false,
            record_term: false,
            schedule: Schedule::STANDARD,
            detail: Detail::default(),
            is_repeated: false,
            budget: Budget::default(),
        }
    }
}
