//! How each check fails, over all its calling contexts. A finding keeps only one of them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::borrowing::Excerpt;
use super::{Failure, Ledger, Undo};
use crate::checks::Kind;
use crate::ir::Site;

/// All the failures of one check.
#[derive(Default)]
pub struct Failures {
    pub calls: BTreeSet<Site>,
    pub overruns: BTreeMap<String, [u64; 2]>,
    pub addresses: Vec<Option<Range<u64>>>,
}

impl Ledger {
    pub fn note_failure(&mut self, failure: Failure) {
        if self.failures.insert(failure) {
            self.journal.push(Undo::Failure);
        }
    }

    /// The first of the callers is the start-up code.
    pub fn note_failing_calls(&mut self, check: (Site, Kind), callers: &[Site]) {
        callers.iter().skip(1).for_each(|&call| self.note_failure(Failure::Call(check, call)));
    }

    /// Those in borrowed excerpts too, each with the calls of all its uses.
    pub fn failures(&self) -> BTreeMap<(Site, Kind), Failures> {
        let mut gathering = Gathering::default();
        self.failures.iter().for_each(|failure| gathering.add(failure));
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        self.borrowed.values().for_each(|(excerpt, _)| visit(excerpt, &mut seen, &mut order));
        for excerpt in order.into_iter().rev() {
            let outer = gathering.uses.remove(&Rc::as_ptr(excerpt)).unwrap_or_default();
            excerpt.failures.iter().for_each(|failure| gathering.add(failure));
            for (check, _) in &excerpt.findings {
                gathering.checks.entry(*check).or_default().calls.extend(&outer);
            }
            for (inner, _) in excerpt.borrowed.iter().filter(|(inner, _)| !inner.failures.is_empty()) {
                gathering.uses.entry(Rc::as_ptr(inner)).or_default().extend(&outer);
            }
        }
        gathering.checks
    }
}

#[derive(Default)]
struct Gathering {
    checks: BTreeMap<(Site, Kind), Failures>,
    uses: FxHashMap<*const Excerpt, BTreeSet<Site>>,
}

impl Gathering {
    fn add(&mut self, failure: &Failure) {
        match failure {
            Failure::Call(check, call) => _ = self.checks.entry(*check).or_default().calls.insert(*call),
            Failure::Use(excerpt, call) => _ = self.uses.entry(*excerpt).or_default().insert(*call),
            Failure::Address(site, fixed) => {
                self.checks.entry((*site, Kind::InvalidPointer)).or_default().addresses.push(fixed.clone())
            }
            Failure::Overrun(site, object, [before, past]) => {
                let overruns = &mut self.checks.entry((*site, Kind::OutOfBounds)).or_default().overruns;
                let known = overruns.entry(object.clone()).or_default();
                *known = [known[0].max(*before), known[1].max(*past)];
            }
        }
    }
}

/// Lists the excerpts that have failures, each after those that it uses.
fn visit<'a>(excerpt: &'a Rc<Excerpt>, seen: &mut FxHashSet<*const Excerpt>, order: &mut Vec<&'a Rc<Excerpt>>) {
    if !excerpt.failures.is_empty() && seen.insert(Rc::as_ptr(excerpt)) {
        excerpt.borrowed.iter().for_each(|(inner, _)| visit(inner, seen, order));
        order.push(excerpt);
    }
}
