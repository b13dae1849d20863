//! What the checks showed while an entry of the call cache was made. Each use of the entry only notes it, and the
//! ledger takes it in at the end.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Failure, Finding, Ledger, Record, Undo};
use crate::checks::Kind;
use crate::domains::{Arena, ValueId};
use crate::ir::Site;
use crate::report::Assumption;

pub type Borrowed = (Rc<Excerpt>, Vec<Site>);

pub struct Excerpt {
    records: Vec<(usize, Record)>,
    pub(super) failures: Vec<Failure>,
    pub(super) findings: Vec<((Site, Kind), Finding)>,
    values: Vec<(Site, Option<ValueId>)>,
    assumptions: Vec<Assumption>,
    pub(super) borrowed: Vec<Borrowed>,
    /// How many of the callers in each chain led to the cached function, and so differ from use to use.
    outer_callers: usize,
}

impl Ledger {
    /// All that it holds.
    pub fn excerpt(&self, outer_callers: usize) -> Excerpt {
        let first_change = |undo: &Undo| match *undo {
            Undo::Record(index, before) if before == Record::default() => Some((index, self.records[index])),
            _ => None,
        };
        Excerpt {
            records: self.journal.iter().filter_map(first_change).collect(),
            failures: self.failures.iter().cloned().collect(),
            findings: self.findings.iter().map(|(&check, finding)| (check, finding.clone())).collect(),
            values: self.values.iter().map(|(&site, &value)| (site, value)).collect(),
            assumptions: self.assumptions.iter().cloned().collect(),
            borrowed: self.borrowed.values().cloned().collect(),
            outer_callers,
        }
    }

    pub fn borrow(&mut self, excerpt: &Rc<Excerpt>, callers: impl Fn() -> Vec<Site>) {
        if !self.borrowed.contains_key(&Rc::as_ptr(excerpt)) {
            self.borrowed.insert(Rc::as_ptr(excerpt), (excerpt.clone(), callers()));
            self.journal.push(Undo::Borrowed);
        }
        if !excerpt.failures.is_empty() {
            callers().into_iter().skip(1).for_each(|call| self.note_failure(Failure::Use(Rc::as_ptr(excerpt), call)));
        }
    }

    /// Takes in all that was borrowed. Returns the checks that have a finding there, and so lack the goal of a context.
    pub fn settle(&mut self, arena: &mut Arena) -> BTreeSet<(Site, Kind)> {
        let (mut open, mut seen) = (BTreeSet::new(), FxHashSet::default());
        let mut pending: Vec<Borrowed> = self.borrowed.values().rev().cloned().collect();
        while let Some((excerpt, callers)) = pending.pop() {
            if !seen.insert(Rc::as_ptr(&excerpt)) {
                continue;
            }
            let chain = |inner: &[Site]| [&callers[..], &inner[excerpt.outer_callers..]].concat();
            for &(index, other) in &excerpt.records {
                let record = &mut self.records[index];
                record.reached |= other.reached;
                record.passed = record.passed.with(other.passed);
                record.needed_values = record.needed_values.with(other.needed_values);
            }
            for (check, finding) in &excerpt.findings {
                open.insert(*check);
                if self.is_news(check.0, check.1, finding.certainty) {
                    self.findings.insert(*check, Finding { callers: chain(&finding.callers), ..finding.clone() });
                }
            }
            for &(site, value) in &excerpt.values {
                let known = self.values.entry(site).or_insert(value);
                *known = known.zip(value).map(|(known, value)| arena.join(known, value));
            }
            self.assumptions.extend(excerpt.assumptions.iter().cloned());
            pending.extend(excerpt.borrowed.iter().rev().map(|(inner, callers)| (inner.clone(), chain(callers))));
        }
        open
    }
}
