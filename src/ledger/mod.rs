//! What the checks have shown so far. A round of a loop that is rolled back takes its entries with it.

mod analysis;
mod borrowing;
mod failures;

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::borrowing::Borrowed;
use crate::checks::{Kind, Kinds};
use crate::domains::ValueId;
use crate::ir::{FunctionId, Program, Site};
use crate::laf::{Condition, Term};
use crate::memory::Scalar;
use crate::report::Assumption;

pub use self::analysis::{Analysis, OF_AN_OBJECT, Verdict, Witness, ends_the_program};
pub use self::borrowing::Excerpt;

/// A value that the interpreter will ask for, where `at` holds.
pub struct Input {
    pub site: Site,
    pub at: Condition,
    pub value: Scalar,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Record {
    pub reached: bool,
    /// The kinds that some execution may have passed.
    pub passed: Kinds,
    /// The kinds for which rewriting was not enough.
    pub needed_values: Kinds,
}

/// How much a finding says. One that says more takes the place of another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certainty {
    /// It lies behind this other fault.
    Behind(Site),
    /// It lies in this handler, which the program never enables.
    NeverEnabled(FunctionId),
    Possible,
    /// In its calling context, it fails whenever it is reached.
    Certain,
}

impl Certainty {
    pub fn of(behind: Option<Site>, is_certain: bool) -> Certainty {
        behind.map_or(if is_certain { Certainty::Certain } else { Certainty::Possible }, Certainty::Behind)
    }

    fn rank(self) -> u8 {
        match self {
            Certainty::Behind(_) => 0,
            Certainty::NeverEnabled(_) => 1,
            Certainty::Possible => 2,
            Certainty::Certain => 3,
        }
    }

    pub fn behind(self) -> Option<Site> {
        if let Certainty::Behind(fault) = self { Some(fault) } else { None }
    }
}

#[derive(Clone)]
pub struct Finding {
    pub certainty: Certainty,
    /// Whether every run gets there, whatever its inputs.
    pub is_unconditional: bool,
    /// Whether no execution went on from it.
    pub fatal: bool,
    pub message: String,
    pub callers: Vec<Site>,
}

/// A check that is not settled: the goal must hold under the condition.
pub struct Obligation {
    pub site: Site,
    pub kind: Kind,
    pub at: Condition,
    pub goal: Term,
}

pub enum Undo {
    Record(usize, Record),
    Finding((Site, Kind), Option<Finding>),
    Value(Site, Option<Option<ValueId>>),
    Assumption(Assumption),
    Obligation,
    Input,
    Borrowed,
    Failure,
}

pub struct Ledger {
    /// For each function and block, the index of its first record.
    starts: Vec<Vec<usize>>,
    records: Vec<Record>,
    pub findings: FxHashMap<(Site, Kind), Finding>,
    /// `None` where the result may be a pointer or uninitialised.
    pub values: FxHashMap<Site, Option<ValueId>>,
    pub assumptions: BTreeSet<Assumption>,
    pub obligations: Vec<Obligation>,
    pub inputs: Vec<Input>,
    /// By address, each with the calls that first led to it.
    borrowed: IndexMap<*const Excerpt, Borrowed, FxBuildHasher>,
    failures: IndexSet<Failure, FxBuildHasher>,
    journal: Vec<Undo>,
}

impl Ledger {
    pub fn new(program: &Program) -> Ledger {
        let mut count = 0;
        let starts = program.functions.iter().map(|function| {
            let blocks = function.body.iter().flat_map(|body| &body.blocks);
            let mut take = |length: usize| {
                count += length;
                count - length
            };
            blocks.map(|block| take(block.instructions.len() + 1)).collect()
        });
        let starts = starts.collect();
        let (findings, values, assumptions, obligations, inputs, borrowed, journal) = Default::default();
        Ledger {
            starts,
            records: vec![Record::default(); count],
            findings,
            values,
            assumptions,
            obligations,
            inputs,
            borrowed,
            failures: IndexSet::default(),
            journal,
        }
    }

    fn index(&self, site: Site) -> usize {
        self.starts[site.function.index()][site.block.index()] + site.instruction as usize
    }

    pub fn record(&self, site: Site) -> Record {
        self.records[self.index(site)]
    }

    #[inline]
    fn update(&mut self, site: Site, change: impl FnOnce(&mut Record)) {
        let index = self.index(site);
        let old = self.records[index];
        change(&mut self.records[index]);
        if self.records[index] != old {
            self.journal.push(Undo::Record(index, old));
        }
    }

    pub fn reach(&mut self, site: Site) {
        self.update(site, |record| record.reached = true);
    }

    pub fn pass(&mut self, site: Site, kinds: Kinds) {
        self.update(site, |record| record.passed = record.passed.with(kinds));
    }

    pub fn pass_by_values(&mut self, site: Site, kind: Kind) {
        self.pass(site, Kinds::of(&[kind]));
        self.update(site, |record| record.needed_values = record.needed_values.with(Kinds::of(&[kind])));
    }

    /// Whether such a finding would say more than the one that is there.
    pub fn is_news(&self, site: Site, kind: Kind, certainty: Certainty) -> bool {
        self.findings.get(&(site, kind)).is_none_or(|known| certainty.rank() > known.certainty.rank())
    }

    pub fn find(&mut self, site: Site, kind: Kind, finding: Finding) {
        let previous = self.findings.insert((site, kind), finding);
        self.journal.push(Undo::Finding((site, kind), previous));
    }

    pub fn set_value(&mut self, site: Site, value: Option<ValueId>) {
        let previous = self.values.insert(site, value);
        if previous != Some(value) {
            self.journal.push(Undo::Value(site, previous));
        }
    }

    pub fn assume(&mut self, kind: &'static str, subject: &str, message: &str) {
        let assumption = Assumption { kind, subject: subject.to_owned(), message: message.to_owned() };
        if self.assumptions.insert(assumption.clone()) {
            self.journal.push(Undo::Assumption(assumption));
        }
    }

    pub fn oblige(&mut self, obligation: Obligation) {
        self.obligations.push(obligation);
        self.journal.push(Undo::Obligation);
    }

    pub fn note_input(&mut self, input: Input) {
        self.inputs.push(input);
        self.journal.push(Undo::Input);
    }

    /// Keeps what has been shown for good, when its terms are about to be rolled back.
    pub fn commit(&mut self) {
        self.journal.clear();
        self.obligations.clear();
    }

    pub fn checkpoint(&self) -> usize {
        self.journal.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        for undo in self.journal.drain(checkpoint..).rev() {
            match undo {
                Undo::Record(index, record) => self.records[index] = record,
                Undo::Finding(key, Some(finding)) => drop(self.findings.insert(key, finding)),
                Undo::Finding(key, None) => drop(self.findings.remove(&key)),
                Undo::Value(site, Some(value)) => drop(self.values.insert(site, value)),
                Undo::Value(site, None) => drop(self.values.remove(&site)),
                Undo::Assumption(assumption) => drop(self.assumptions.remove(&assumption)),
                Undo::Obligation => drop(self.obligations.pop()),
                Undo::Borrowed => drop(self.borrowed.pop()),
                Undo::Failure => drop(self.failures.pop()),
                Undo::Input => drop(self.inputs.pop()),
            }
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Failure {
    /// The check may fail within this call.
    Call((Site, Kind), Site),
    /// Those of an entry of the call cache may.
    Use(*const Excerpt, Site),
    /// The access goes so far before the start of the named object, and so far past its end.
    Overrun(Site, String, [u64; 2]),
    /// The access goes to no known object: to these addresses, if they are fixed.
    Address(Site, Option<Range<u64>>),
}
