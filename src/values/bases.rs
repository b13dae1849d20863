//! Sets of region names.

use std::fmt;

use smallvec::SmallVec;

/// A non-empty set of bases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bases {
    /// Sorted and without repeats. `None` is every base.
    members: Option<SmallVec<[u32; 8]>>,
}

impl Bases {
    pub(super) fn top() -> Bases {
        Bases { members: None }
    }

    pub(super) fn of(bases: impl IntoIterator<Item = u32>) -> Option<Bases> {
        let mut members: SmallVec<_> = bases.into_iter().collect();
        // The stable sort merges the two sorted halves of a join in linear time.
        members.sort();
        members.dedup();
        (!members.is_empty()).then_some(Bases { members: Some(members) })
    }

    pub(super) fn members(&self) -> Option<&[u32]> {
        self.members.as_deref()
    }

    pub(super) fn as_single(&self) -> Option<u32> {
        match self.members()? {
            [only] => Some(*only),
            _ => None,
        }
    }

    pub(super) fn contains(&self, base: u32) -> bool {
        self.members().is_none_or(|members| members.binary_search(&base).is_ok())
    }

    pub(super) fn includes(&self, other: &Bases) -> bool {
        match other.members() {
            Some(members) => members.iter().all(|&base| self.contains(base)),
            None => self.members.is_none(),
        }
    }

    pub(super) fn join(&self, other: &Bases) -> Bases {
        let both = self.members().zip(other.members());
        both.and_then(|(ours, theirs)| Bases::of(ours.iter().chain(theirs).copied())).unwrap_or_else(Bases::top)
    }

    pub(super) fn meet(&self, other: &Bases) -> Option<Bases> {
        match self.members() {
            Some(members) => Bases::of(members.iter().copied().filter(|&base| other.contains(base))),
            None => Some(other.clone()),
        }
    }

    /// The members that differ from some member of `other`.
    pub(super) fn differing_from(&self, other: &Bases) -> Option<Bases> {
        match (self.members(), other.as_single()) {
            (Some(members), Some(excluded)) => Bases::of(members.iter().copied().filter(|&base| base != excluded)),
            _ => Some(self.clone()),
        }
    }
}

impl fmt::Display for Bases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(members) = self.members() else { return f.write_str("any") };
        let names: Vec<_> = members.iter().map(|base| format!("@{base}")).collect();
        match names.as_slice() {
            [only] => f.write_str(only),
            _ => write!(f, "{{{}}}", names.join(", ")),
        }
    }
}
