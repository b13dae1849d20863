//! What a program that uses laf-llvm as a library adds to the analysis.

use std::path::PathBuf;

use super::{Domains, Prover};
use crate::solver::{Goal, Invariants};
use crate::translate::Translation;

#[derive(Clone, Debug, Default)]
pub struct Additions {
    /// The program that runs Z3, if it is not this one.
    pub worker: Option<PathBuf>,
    pub domains: Vec<AddedDomain>,
}

#[derive(Clone, Copy, Debug)]
pub struct AddedDomain {
    pub name: &'static str,
    /// For each check, whether all its goals hold.
    pub proves: fn(&mut dyn Invariants, &[&[Goal]]) -> Vec<bool>,
}

impl Prover<'_> {
    pub(super) fn try_domain(&mut self, translation: &mut Translation<Domains>, domain: &AddedDomain) {
        let with_goals = self.open.keys().filter_map(|check| Some((*check, &translation.goals.get(check)?[..])));
        let (checks, goals): (Vec<_>, Vec<_>) = with_goals.unzip();
        for (check, holds) in checks.into_iter().zip((domain.proves)(&mut translation.evaluator, &goals)) {
            if holds {
                self.close(check, domain.name);
            }
        }
    }
}
