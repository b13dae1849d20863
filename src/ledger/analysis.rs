//! The verdict on each check.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Certainty, Finding};
use crate::checks::Kind;
use crate::interpreter::{Request, Source};
use crate::ir::{BlockId, FunctionId, Site};
use crate::report;
use crate::report::{Assumption, Status};
use crate::values::Value;

pub struct Verdict {
    pub status: Status,
    pub proved_by: Option<&'static str>,
    pub finding: Option<Finding>,
    pub witness: Option<Witness>,
}

pub struct Analysis {
    pub checks: BTreeMap<(Site, Kind), Verdict>,
    /// If asked for, the values of the instructions that always give or store an initialised number.
    pub values: BTreeMap<Site, Value>,
    pub reached: BTreeSet<(FunctionId, BlockId)>,
    /// The functions that were analysed after calls had begun to be summarised.
    pub coarsened: BTreeSet<FunctionId>,
    /// Whether it relied on the value of a volatile global, and then found code that starts unseen.
    pub has_misplaced_trust: bool,
    /// The accesses whose bounds must stay in doubt, since the other verdicts take them to reach no pointer.
    pub confined: BTreeSet<Site>,
    /// Whether it ended early, to begin anew with those known from the start.
    pub is_void: bool,
    pub assumptions: Vec<Assumption>,
    /// What the program asked to be shown.
    pub shown: Vec<String>,
    pub origins: BTreeMap<(Site, Kind), Vec<report::Origin>>,
    pub extents: BTreeMap<(Site, Kind), report::Extent>,
    pub unreached: Vec<report::Unreached>,
    pub shared: Vec<report::SharedVariable>,
    /// The accesses that go only to fixed addresses at which nothing is known, with those addresses.
    pub fixed_addresses: BTreeMap<Site, Range<u64>>,
}

/// What the concrete interpreter was given in a run that ended in a fault.
#[derive(Clone)]
pub struct Witness {
    pub entry: FunctionId,
    pub inputs: Vec<(Request, u128)>,
    /// How long the run was.
    pub steps: u64,
}

impl Analysis {
    pub fn prove(&mut self, check: (Site, Kind), prover: &'static str) {
        self.checks
            .insert(check, Verdict { status: Status::Proved, proved_by: Some(prover), finding: None, witness: None });
    }

    pub fn note(&mut self, note: String) {
        self.shown.push(note);
    }

    /// Gives a finding its witness, unless it has a shorter one.
    pub fn refute(&mut self, check: (Site, Kind), witness: Witness) {
        if let Some(verdict) = self.checks.get_mut(&check).filter(|verdict| verdict.status.is_finding())
            && verdict.witness.as_ref().is_none_or(|known| known.inputs.len() > witness.inputs.len())
        {
            (verdict.status, verdict.witness) = (Status::Error, Some(witness));
        }
    }

    /// Whether another translation may take it that no execution fails there. `invalid-pointer` stands for every check of
    /// an access whose object is not known, here and in that translation.
    pub fn settles(&self, (site, kind): (Site, Kind)) -> bool {
        let is_open = |kind| self.checks.get(&(site, kind)).map(|verdict| verdict.status.is_finding());
        match kind {
            Kind::InvalidPointer => Kind::ALL.into_iter().all(|kind| is_open(kind) != Some(true)),
            _ => !is_open(kind).unwrap_or_else(|| {
                OF_AN_OBJECT.into_iter().chain([Kind::InvalidPointer]).any(|kind| is_open(kind) == Some(true))
            }),
        }
    }

    /// Whether a finding lies behind another fault, where no run gets to.
    pub fn is_behind(&self, check: (Site, Kind)) -> bool {
        let finding = self.checks.get(&check).and_then(|verdict| verdict.finding.as_ref());
        finding.is_some_and(|finding| finding.certainty.behind().is_some())
    }

    /// Makes a warning of each error that has no witness, unless `is_kept` says otherwise of it.
    pub fn doubt_errors(&mut self, is_kept: impl Fn(&Finding) -> bool) {
        for verdict in self.checks.values_mut().filter(|it| it.status == Status::Error && it.witness.is_none()) {
            if !verdict.finding.as_ref().is_some_and(&is_kept) {
                verdict.status = Status::Warning;
            }
        }
    }

    /// For after the search for runs. That a check fails whenever it is reached does not show that it is reached.
    pub fn require_witnesses(&mut self) {
        self.doubt_errors(|finding| finding.is_unconditional);
    }

    pub fn is_incomplete(&self) -> bool {
        self.checks.iter().any(|(&(_, kind), verdict)| kind == Kind::Incomplete && verdict.status.is_finding())
    }

    /// The entry from which a finding was reached.
    pub fn entry_of(&self, check: (Site, Kind)) -> Option<FunctionId> {
        Some(self.checks.get(&check)?.finding.as_ref()?.callers.first()?.function)
    }
}

impl Verdict {
    /// A finding that no run of the translation stands behind.
    pub fn warning(message: String, entry: FunctionId) -> Verdict {
        let (certainty, callers) = (Certainty::Possible, vec![Site::start_of(entry)]);
        let finding = Finding { certainty, is_unconditional: false, fatal: false, message, callers };
        Verdict { status: Status::Warning, proved_by: None, finding: Some(finding), witness: None }
    }

    /// The same finding, when it comes from a round that may not have been the last.
    pub fn in_doubt(self) -> Verdict {
        let doubted = |it: Finding| Finding {
            certainty: if it.certainty == Certainty::Certain { Certainty::Possible } else { it.certainty },
            fatal: false,
            ..it
        };
        let finding = self.finding.map(doubted);
        Verdict { status: Status::Warning, finding, ..self }
    }
}

impl Witness {
    /// The inputs other than allocations that succeed and interrupts that do not come.
    pub fn shown(&self) -> impl Iterator<Item = &(Request, u128)> {
        self.inputs.iter().filter(|&&(request, bits)| {
            !matches!(request.source, Source::AllocationFails | Source::Interrupt(_)) || bits != 0
        })
    }
}

/// The checks that an access through a pointer of unknown origin leaves undone.
pub const OF_AN_OBJECT: [Kind; 5] =
    [Kind::OutOfBounds, Kind::DanglingPointer, Kind::ReadOnlyWrite, Kind::MisalignedAccess, Kind::Uninitialized];

/// Whether a program stops at such a fault by its own wish.
pub fn ends_the_program(kind: Kind) -> bool {
    matches!(kind, Kind::Assertion | Kind::ReachedUnreachable)
}
