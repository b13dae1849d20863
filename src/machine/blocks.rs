//! Checked fills and copies of a range of bytes.

use super::Machine;
use super::cases::Cases;
use super::hand_overs::note_functions_for_device;
use super::paths::Path;
use super::request::{Passed, Place, Request};
use crate::checks::{Kind, WRITE_KINDS};
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::memory::{Scalar, Writes};

impl<D: Domain> Machine<'_, D> {
    /// Runs `effect` unless the length is zero, for which any pointer will do.
    pub fn unless_empty(
        &mut self,
        path: &mut Path,
        length: Term,
        effect: &mut dyn FnMut(&mut Self, &mut Path) -> Option<()>,
    ) -> Option<()> {
        let empty = self.domain.below.is_zero(path.at, length);
        let mut case = |this: &mut Self, path: &mut Path, empty| match empty {
            true => {
                this.pass(WRITE_KINDS);
                Some(Vec::new())
            }
            false => effect(this, path).map(|()| Vec::new()),
        };
        self.split(path, empty, &mut case).map(drop)
    }

    /// Sets the bytes of a request to ones that `byte` represents.
    pub fn fill(&mut self, path: &mut Path, request: Request, byte: Scalar) -> Option<()> {
        self.unless_empty(path, request.length, &mut |this, path| {
            let mut write = |this: &mut Self, path: &mut Path, place| {
                match place {
                    Place::Object(span) => {
                        this.after_store(path, span, byte);
                        this.domain.fill(path.at, &mut path.memory, span, byte, request.length)?
                    }
                    _ => {
                        this.put_outside(path, place, byte);
                        let is_doubtful = this.domain.may_be_uninitialized(path.at, byte);
                        this.clobber_if_stray(path, place, is_doubtful)
                    }
                }
                Some(Vec::new())
            };
            this.own_writes.is_clearing = byte == this.domain.constant(8, 0);
            let outcome = this.access(path, request, &mut write);
            this.own_writes.is_clearing = false;
            outcome.map(drop)
        })
    }

    /// Gives `size` bytes unknown values.
    pub fn scramble(&mut self, path: &mut Path, to: Passed, size: u64) -> Option<()> {
        let (request, byte) = (Request::write(to, self.size(size)), self.domain.unknown(8));
        self.fill(path, request, byte)
    }

    pub fn copy_bytes(&mut self, path: &mut Path, to: Passed, from: Passed, size: u64) -> Option<()> {
        let length = self.size(size);
        self.copy(path, Request::write(to, length), Request::read(from, length), true, false)
    }

    pub fn displaced(&mut self, path: &Path, pointer: Scalar, bytes: u64) -> Scalar {
        let bytes = self.size(bytes);
        self.domain.advance(path.at, pointer, bytes)
    }

    /// `memmove`, or `memcpy` unless it `may_overlap`. A volatile source gives unknown bytes.
    pub fn copy(
        &mut self,
        path: &mut Path,
        to: Request,
        from: Request,
        may_overlap: bool,
        volatile: bool,
    ) -> Option<()> {
        self.unless_empty(path, to.length, &mut |this, path| {
            let mut from_place = |this: &mut Self, path: &mut Path, source| {
                if let (Place::Object(source), Scalar::NUMBER) = (source, to.pointer.base) {
                    let held = this.domain.held_from(&path.memory, source.region, 0);
                    note_functions_for_device(this, path, to.pointer, &held);
                }
                this.own_writes.copied_from = Some(source);
                let outcome = this.access(path, to, &mut |this, path, target| {
                    this.copy_between(path, [target, source], to.length, may_overlap, volatile).map(|()| Vec::new())
                });
                this.own_writes.copied_from = None;
                outcome
            };
            this.own_writes.is_copying = true;
            let outcome = this.access(path, from, &mut from_place);
            this.own_writes.is_copying = false;
            outcome.map(drop)
        })
    }

    pub(super) fn copy_between(
        &mut self,
        path: &mut Path,
        places: [Place; 2],
        length: Term,
        may_overlap: bool,
        volatile: bool,
    ) -> Option<()> {
        if let [Place::Object(to), Place::Object(from)] = places
            && (!volatile || self.keeps_its_value(from.region))
        {
            if !may_overlap && to.region == from.region {
                self.check_disjoint(path, [to.offset, from.offset], length);
            }
            if self.is_within_reach_of_devices(to.region) {
                let pointers = self.domain.held_from(&path.memory, from.region, 0);
                pointers.into_iter().for_each(|pointer| self.after_store(path, to, pointer));
            }
            return self.domain.copy(path.at, &mut path.memory, to, from, length);
        }
        let (mut is_doubtful, mut addresses) = (self.read_if_stray(path, places[1]), Vec::new());
        if let Place::Object(from) = places[1] {
            is_doubtful = self.domain.may_hold_uninitialized(path.at, &path.memory, from.region);
            let first =
                self.domain.places(path.at, from.offset, self.domain.largest_object()).map_or(0, |all| all.first);
            addresses = self.domain.held_from(&path.memory, from.region, first);
            let reached = self.domain.reachable(path.at, &path.memory, &addresses);
            self.domain.expose(reached);
        }
        let Place::Object(to) = places[0] else {
            addresses.into_iter().for_each(|address| self.put_outside(path, places[0], address));
            self.clobber_if_stray(path, places[0], is_doubtful);
            return Some(());
        };
        let byte = self.domain.any_scalar(8, is_doubtful);
        for address in addresses {
            let provenance = self.domain.addresses_in(path.at, address);
            self.domain.add_provenance(byte.bits, provenance);
            self.after_store(path, to, address);
        }
        if matches!(places[1], Place::Stray) {
            let regions = self.domain.exposed_regions();
            let exposed = self.domain.addresses_of(regions);
            self.domain.link(to.region, exposed);
        }
        self.domain.fill(path.at, &mut path.memory, to, byte, length)
    }

    /// Equal ranges pass, since clang copies a struct onto itself with `memcpy`.
    fn check_disjoint(&mut self, path: &Path, [first, second]: [Term; 2], length: Term) {
        let (below, at) = (&mut self.domain.below, path.at);
        let distances = [below.op(at, Op::Sub, first, second), below.op(at, Op::Sub, second, first)];
        let close = distances.map(|distance| below.op(at, Op::Ult, distance, length));
        let (close, equal) = (below.op(at, Op::Or, close[0], close[1]), below.is_zero(at, distances[0]));
        let apart = below.not(at, close);
        let goal = below.op(at, Op::Or, apart, equal);
        self.observe(at, Kind::OutOfBounds, goal, |_: &mut Self, _, certain| {
            format!("the source and the destination of this copy {}", if certain { "overlap" } else { "may overlap" })
        });
    }
}
