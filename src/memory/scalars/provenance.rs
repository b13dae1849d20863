//! The provenance of plain numbers: the objects from whose addresses a number may have been computed.
//!
//! Invariant: a term that depends on an object's address, through any operations, joins, loops and summaries, has that
//! object in its provenance. So after `low = (uint32_t)buffer & 0xffff`, the term of `low` is no pointer any more, yet
//! a device or unknown code that gets it can reach `buffer`. This is the taint of dynamic taint analysis, kept for
//! terms.
//!
//! Objects are named by their origin, which stays the same when a loop or a cached call renames their regions. Three
//! results carry no address: one narrower than a byte, the remainder of an alignment test, and the difference of two
//! addresses with one provenance.
//!
//! Unknown code may also store the address of one object in another, at a place that is not known. That is a *link*.
//! Links hold from then on, on every path, and a pointer that is read from the object takes them over.

use std::collections::BTreeSet;

use super::domain::ScalarDomain;
use super::provenance_table::Provenance;
use super::region_info::{RegionId, Storage};
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::laf::{Condition, Term};

impl<D: Domain> ScalarDomain<D> {
    /// For an analysis in which any code may reach all that is exposed anyway.
    pub fn ignore_provenance(&mut self) {
        self.provenances.is_tracked = false;
    }

    #[inline]
    pub fn provenance_of(&mut self, term: Term) -> Provenance {
        let Some(index) = term.index().filter(|_| !self.provenances.are_all_empty()) else { return Provenance::NONE };
        self.provenances.catch_up(self.below.terms(), index);
        self.provenances.of_terms[index]
    }

    /// Says that a term may hold these addresses. It must be said before other terms are made of it.
    #[inline]
    pub fn add_provenance(&mut self, term: Term, added: Provenance) {
        if let Some(index) = term.index().filter(|_| added != Provenance::NONE) {
            let known = self.provenance_of(term);
            self.provenances.of_terms[index] = self.provenances.union(known, added);
        }
    }

    pub fn unite(&mut self, first: Provenance, second: Provenance) -> Provenance {
        self.provenances.union(first, second)
    }

    /// The provenance of the addresses of some regions.
    pub fn addresses_of(&mut self, regions: impl IntoIterator<Item = RegionId>) -> Provenance {
        let objects = regions.into_iter().filter(|&region| region > RegionId::DEAD);
        let origins: BTreeSet<u32> = objects.map(|region| self.info(region).origin).collect();
        if origins.is_empty() { Provenance::NONE } else { self.provenances.intern(origins) }
    }

    /// The addresses in a scalar that is about to be replaced by an unknown number. It exposes their objects.
    pub fn addresses_in(&mut self, at: Condition, scalar: Scalar) -> Provenance {
        let of_bits = self.provenance_of(scalar.bits);
        if scalar.base == Scalar::NUMBER {
            return of_bits;
        }
        let targets = self.targets(at, scalar.base);
        self.expose(targets.iter().copied());
        let of_base = self.addresses_of(targets);
        self.unite(of_bits, of_base)
    }

    /// Whether it is a pointer, or a number that was made of one.
    #[inline]
    pub fn may_be_address(&mut self, scalar: Scalar) -> bool {
        scalar.base != Scalar::NUMBER || self.provenance_of(scalar.bits) != Provenance::NONE
    }

    /// The objects that a provenance stands for.
    pub fn objects_of(&mut self, provenance: Provenance) -> Vec<RegionId> {
        if provenance == Provenance::NONE {
            return Vec::new();
        }
        self.note_stray_access();
        let origins = &self.provenances.sets[provenance.0 as usize];
        let is_among = |&region: &RegionId| region > RegionId::DEAD && origins.contains(&self.info(region).origin);
        self.exposed.iter().copied().filter(is_among).collect()
    }

    /// The objects from whose addresses a number may have been computed.
    pub fn objects_behind(&mut self, number: Term) -> Vec<RegionId> {
        let provenance = self.provenance_of(number);
        self.objects_of(provenance)
    }

    pub fn links_of(&self, region: RegionId) -> Provenance {
        let links = self.provenances.links.get(&self.info(region).origin);
        links.copied().filter(|_| region > RegionId::DEAD).unwrap_or_default()
    }

    /// Notes that a region may hold these addresses anywhere.
    pub fn link(&mut self, region: RegionId, added: Provenance) {
        let (info, known) = (*self.info(region), self.links_of(region));
        let has_room = info.capacity >= u64::from(self.pointer_width / 8) && info.storage != Storage::ReadOnly;
        let all = if has_room { self.unite(known, added) } else { known };
        if all != known {
            self.provenances.links.insert(info.origin, all);
            self.provenances.link_count += 1;
        }
    }

    /// How often the links have grown. What was worked out before they did may have missed an object.
    pub fn link_count(&self) -> usize {
        self.provenances.link_count
    }

    /// Gives a pointer that has been read at `address` the provenance of what unknown code may have put there.
    pub fn follow_links(&mut self, at: Condition, address: Scalar, pointer: Scalar) {
        if pointer.bits.is_constant()
            || self.exposed.is_empty()
            || !self.targets(at, pointer.base).contains(&RegionId::NUMBER)
        {
            return;
        }
        for region in self.targets(at, address.base) {
            let is_stray = region == RegionId::NUMBER && !address.bits.is_constant();
            let added = if is_stray { self.addresses_of(self.exposed_regions()) } else { self.links_of(region) };
            self.add_provenance(pointer.bits, added);
        }
    }

    /// Whether any number has been made of an address.
    pub(in crate::memory) fn has_provenances(&self) -> bool {
        !self.provenances.are_all_empty()
    }
}
