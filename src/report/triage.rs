//! From checks to what a reader works through: one finding for each access, the likeliest faults first, and their causes.

use std::cmp::Reverse;
use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::{Check, Location, Origin, Report, Status};
use crate::checks::Kind;

/// Those that need attention soonest come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Priority {
    Error,
    /// It puts the other verdicts in doubt.
    Incomplete,
    /// Its value comes from outside or from constants, and is tested wrongly or not at all.
    Untested,
    /// It rests on precision that the analysis has lost.
    Imprecise,
}

/// The ways in which one operation may fail.
pub struct Finding<'a> {
    /// Never empty. The one that says most comes first.
    pub checks: Vec<&'a Check>,
    /// Its place among the causes. Only a finding that counts has one.
    pub cause: Option<usize>,
}

/// The first origin of some findings.
pub struct Cause<'a> {
    /// The most urgent of them.
    pub example: &'a Check,
    pub findings: usize,
}

pub struct Triage<'a> {
    /// Those that count, by priority. Within one, the causes take turns, so that none fills the top of the list.
    pub findings: Vec<Finding<'a>>,
    /// The one with the most findings comes first.
    pub causes: Vec<Cause<'a>>,
}

/// One bad pointer or index fails several of these at once.
fn is_of_an_access(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        OutOfBounds
            | NullDereference
            | DanglingPointer
            | InvalidPointer
            | ReadOnlyWrite
            | MisalignedAccess
            | Uninitialized
    )
}

/// What corrupts memory or acts on garbage comes before what only gives a wrong number or asks for a setting.
fn mildness(kind: Kind) -> u8 {
    use Kind::*;
    match kind {
        OutOfBounds | Uninitialized | DanglingPointer | InvalidFree => 0,
        SignedOverflow | InvalidShift | FloatConversion | InvalidPointer | MisalignedAccess => 2,
        _ => 1,
    }
}

impl Check {
    pub(super) fn priority(&self) -> Priority {
        match self.kind {
            _ if self.status == Status::Error => Priority::Error,
            Kind::Incomplete => Priority::Incomplete,
            _ if self.has_wide_mask || self.origins.first().is_some_and(|origin| origin.is_real) => Priority::Untested,
            _ => Priority::Imprecise,
        }
    }

    fn urgency(&self) -> impl Ord {
        let priority = self.priority();
        let suspicion = (priority == Priority::Untested).then(|| (!self.has_wide_mask, mildness(self.kind)));
        (priority, suspicion, &self.location, self.kind)
    }
}

impl<'a> Finding<'a> {
    pub fn lead(&self) -> &'a Check {
        self.checks[0]
    }

    /// The other ways in which it may fail, each once.
    pub fn others(&self) -> Vec<&'a Check> {
        let said = |check: &'a Check| (check.kind, &check.message);
        let mut distinct = IndexMap::new();
        self.checks.iter().for_each(|&check| _ = distinct.entry(said(check)).or_insert(check));
        distinct.into_values().skip(1).collect()
    }

    pub fn kinds(&self) -> Vec<&'static str> {
        IndexSet::<_>::from_iter(self.checks.iter().map(|check| check.kind.name())).into_iter().collect()
    }

    /// Those of all its checks, each once.
    pub fn notes(&self) -> Vec<&'a String> {
        IndexSet::<_>::from_iter(self.checks.iter().flat_map(|check| &check.notes)).into_iter().collect()
    }
}

impl<'a> Cause<'a> {
    pub fn origin(&self) -> Option<&'a Origin> {
        self.example.origins.first()
    }

    /// A finding with no origin stands for itself.
    pub fn place_and_message(&self) -> (&'a Location, &'a str) {
        self.origin().map_or((&self.example.location, &self.example.message), |it| (&it.location, &it.message))
    }
}

impl Report {
    /// Every finding, whether it counts or not, in the order of the checks.
    pub(super) fn findings(&self) -> Vec<Finding<'_>> {
        let mut merged = IndexMap::<_, Vec<&Check>>::new();
        for check in self.checks.iter().filter(|check| check.status.is_finding()) {
            // With no column, nothing tells two accesses apart, so only exact repeats are merged.
            let is_access = is_of_an_access(check.kind) && check.operation.column != 0;
            let own = (!is_access).then_some((check.kind, check.location.column, &check.message, &check.call_stack));
            let place = (&check.image, &check.location.file, check.location.line, &check.function, &check.operation);
            merged.entry((place, own, &check.hidden, check.is_unchecked())).or_default().push(check);
        }
        let finding = |mut checks: Vec<_>| {
            // Of a pointer to no known object, the other kinds say nothing more.
            checks.sort_by_key(|check: &&Check| (check.priority(), check.kind != Kind::InvalidPointer, check.kind));
            Finding { checks, cause: None }
        };
        merged.into_values().map(finding).collect()
    }

    pub fn triage(&self) -> Triage<'_> {
        let mut findings = self.findings();
        findings.retain(|finding| finding.lead().is_shown() && !finding.lead().is_unchecked());
        findings.sort_by_key(|finding| finding.lead().urgency());

        let mut members = IndexMap::<_, Vec<usize>>::new();
        for (index, finding) in findings.iter().enumerate() {
            members.entry(finding.lead().origins.first().ok_or(index)).or_default().push(index);
        }
        let mut members: Vec<_> = members.into_values().collect();
        members.sort_by_key(|members| Reverse(members.len()));
        let mut causes = Vec::new();
        for members in members {
            members.iter().for_each(|&index| findings[index].cause = Some(causes.len()));
            causes.push(Cause { example: findings[members[0]].lead(), findings: members.len() });
        }

        let mut turns = HashMap::new();
        let mut in_turn = |finding: &Finding<'_>| {
            let priority = finding.lead().priority();
            (priority, *turns.entry((priority, finding.cause)).and_modify(|turn| *turn += 1).or_insert(0))
        };
        let mut ranked: Vec<_> = findings.into_iter().map(|finding| (in_turn(&finding), finding)).collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        Triage { findings: ranked.into_iter().map(|(_, finding)| finding).collect(), causes }
    }
}
