//! Interned sets of origins, and the set of each term. `provenance.rs` says what they mean.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::laf::{Node, Op, Term, Terms};

/// A mask or a modulus up to this only tests alignment.
const ALIGNMENT: u128 = 128;

/// A set of origins. It survives a roll-back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Provenance(pub(super) u32);

impl Provenance {
    pub const NONE: Provenance = Provenance(0);
}

pub(super) struct Provenances {
    pub is_tracked: bool,
    pub sets: IndexSet<BTreeSet<u32>, FxBuildHasher>,
    unions: FxHashMap<(Provenance, Provenance), Provenance>,
    /// By the index of a term, for as many as have been asked about.
    pub of_terms: Vec<Provenance>,
    /// By origin.
    pub links: FxHashMap<u32, Provenance>,
    pub link_count: usize,
}

impl Default for Provenances {
    fn default() -> Self {
        let (unions, of_terms, links) = Default::default();
        let sets = IndexSet::from_iter([BTreeSet::new()]);
        Provenances { is_tracked: true, sets, unions, of_terms, links, link_count: 0 }
    }
}

impl Provenances {
    /// Most programs never make a number of an address, and pay nothing.
    pub fn are_all_empty(&self) -> bool {
        self.sets.len() == 1
    }

    pub fn roll_back(&mut self, terms: &Terms) {
        // Only `of_terms` names terms.
        let Provenances { of_terms, is_tracked: _, sets: _, unions: _, links: _, link_count: _ } = self;
        of_terms.truncate(terms.count());
    }

    pub(in crate::memory) fn intern(&mut self, origins: BTreeSet<u32>) -> Provenance {
        if self.is_tracked { Provenance(self.sets.insert_full(origins).0 as u32) } else { Provenance::NONE }
    }

    pub fn union(&mut self, first: Provenance, second: Provenance) -> Provenance {
        if first == second || first == Provenance::NONE || second == Provenance::NONE {
            return Provenance(first.0.max(second.0));
        }
        self.unions.get(&(first, second)).copied().unwrap_or_else(|| {
            let both = self.intern(&self.sets[first.0 as usize] | &self.sets[second.0 as usize]);
            self.unions.insert((first, second), both);
            both
        })
    }

    fn known(&self, term: Term) -> Provenance {
        term.index().map_or(Provenance::NONE, |index| self.of_terms[index])
    }

    /// Works out the provenance of each term up to this one. A term's arguments come before it.
    pub(super) fn catch_up(&mut self, terms: &Terms, last: usize) {
        let missing = (last + 1).saturating_sub(self.of_terms.len());
        for (term, node) in terms.since(self.of_terms.len()).take(missing) {
            let is_small = |term| terms.as_word(term).is_some_and(|word| word.unsigned() <= ALIGNMENT);
            let provenance = match node {
                _ if terms.width(term) < 8 => Provenance::NONE,
                Node::Op(Op::And | Op::URem, _, right) if is_small(right) => Provenance::NONE,
                Node::Op(Op::Sub, left, right) if self.known(left) == self.known(right) => Provenance::NONE,
                Node::Op(_, left, right) | Node::Nondet(_, [left, right]) => {
                    self.union(self.known(left), self.known(right))
                }
                // Whoever makes one of these says what it stands for.
                Node::Unknown | Node::Choice(_) | Node::State(..) => Provenance::NONE,
            };
            self.of_terms.push(provenance);
        }
    }
}
