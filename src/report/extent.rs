//! The ways in which a check fails. Accepting a finding accepts these, and no others.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Caller;

/// Over all calling contexts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// Each call on a chain in which it may fail.
    pub calls: BTreeSet<Caller>,
    /// For each object, how far before its start and how far past its end an access may go.
    pub overruns: BTreeMap<String, [u64; 2]>,
    /// What the loops around an access count up to or down from, the largest first.
    pub limits: Vec<u64>,
}

/// An extent with no lines in it, as a baseline has it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredExtent {
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) calls: BTreeMap<String, Calls>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) overruns: BTreeMap<String, [u64; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) limits: Vec<u64>,
}

/// The calls in one function that read the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Calls {
    pub failing: usize,
    /// Without this, a call that got a guard could stand in for a new one that has none.
    pub all: usize,
    /// The last that fails.
    #[serde(skip)]
    pub place: String,
}

impl StoredExtent {
    pub(super) fn is_empty(&self) -> bool {
        *self == StoredExtent::default()
    }

    /// How it goes beyond an accepted one, if it does.
    pub(super) fn growth_from(&self, old: &StoredExtent) -> Option<String> {
        let is_new = |(hash, calls): &(&String, &Calls)| {
            old.calls.get(*hash).is_none_or(|old| calls.failing > old.failing || calls.all > old.all)
        };
        if let Some((_, calls)) = self.calls.iter().find(is_new) {
            return Some(format!("it now fails through the call at {}", calls.place));
        }
        let is_further = |(object, now): &(&String, &[u64; 2])| {
            old.overruns.get(*object).is_none_or(|old| now[0] > old[0] || now[1] > old[1])
        };
        if let Some((object, _)) = self.overruns.iter().find(is_further) {
            return Some(format!("it now reaches further outside the {object}"));
        }
        let is_longer = self.limits.iter().zip(old.limits.iter().chain([&0])).any(|(now, old)| now > old);
        is_longer.then(|| "the loop around it now goes further".to_owned())
    }
}
