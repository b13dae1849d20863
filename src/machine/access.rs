//! Memory accesses and their checks.

use super::Machine;
use super::areas::{access_alias, alias_of, pointer_to_area};
use super::cases::{Case, Cases};
use super::checks::Outcome;
use super::device_writes::{is_table_register, write_register};
use super::devices::{is_among, is_in_rom};
use super::doubtful_accesses::{Doubts, spared_pointers};
use super::hand_overs::note_functions_for_device;
use super::members::check_members;
use super::paths::Path;
use super::registers::{reach, read_register};
use super::request::{Place, Request};
use super::spaces::check_space;
use super::start_up::is_before_main;
use super::stated::{before_variable_access, read_stated, read_variable};
use super::terminators::{store_in, within_string};
use super::trail::Maker;
use super::vectors::read_tables;
use crate::checks::{Kind, Kinds, READ_KINDS, WRITE_KINDS};
use crate::domains::Domain;
use crate::ir::{Access, Operand, Space};
use crate::laf::{Op, Signedness, Term};
use crate::ledger::Failure;
use crate::memory::{Confines, Leaves, RegionId, Scalar, Span, Storage, View, Writes};

impl<D: Domain> Machine<'_, D> {
    /// Checks an access, and runs `effect` for each place that it may go to.
    pub fn access(
        &mut self,
        path: &mut Path,
        request: Request,
        effect: &mut Case<'_, Self, Place>,
    ) -> Option<Vec<Scalar>> {
        let bases = self.domain.bases_of(path.at, request.pointer.base);
        let is_mixed = bases.len() > 1 && !request.pointer.bits.is_constant();
        let has_other_targets = bases.iter().filter(|base| !base.is_absolute()).count() > 1;
        self.for_each_base(path, request.pointer.base, &mut |this, path, base| {
            if is_mixed {
                this.domain.learn_own_offsets(path.at, request.pointer, base);
            }
            if base.is_absolute() {
                return this.access_address(path, base, request, effect);
            }
            let (span, is_doubtful) = this.check_object(path, base, request)?;
            if span.offset.is_constant() && request.pointer.base.is_constant() && !is_doubtful {
                return this.access_object(path, span, request, effect);
            }
            // A search for a terminator is checked by what it finds past the member.
            let is_bounded = request.writes || request.is_whole || this.own_writes.is_copying;
            let stripe =
                is_bounded.then(|| this.domain.stripe(path.at, request.pointer, base, request.length)).flatten();
            let view = this.domain.view(base);
            let mut spared = spared_pointers(
                this,
                path,
                (span, stripe),
                (request, view),
                Doubts { may_leave: is_doubtful, has_other_targets },
            )
            .unwrap_or_default();
            if let Some(stripe) = stripe {
                let ((first, last), (_, longest)) =
                    (this.bounds_of(path.at, span.offset)?, this.bounds_of(path.at, request.length)?);
                spared.extend(
                    stripe.gaps(first..last.saturating_add(longest).min(this.domain.info(span.region).capacity)),
                );
            }
            if spared.is_empty() {
                return this.access_object(path, span, request, effect);
            }
            let confines = Confines { region: span.region, spared: spared.into() };
            this.access_object(path, span, request, &mut |this, path, place| {
                let outer = this.domain.confines_of(request.writes).replace(confines.clone());
                let outcome = effect(this, path, place);
                *this.domain.confines_of(request.writes) = outer;
                outcome
            })
        })
    }

    fn access_object(
        &mut self,
        path: &mut Path,
        span: Span,
        request: Request,
        effect: &mut Case<'_, Self, Place>,
    ) -> Option<Vec<Scalar>> {
        if !self.is_disturbed(span.region) {
            return effect(self, path, Place::Object(span));
        }
        let info = self.domain.info(span.region);
        self.hardware.mapped_accesses += usize::from(info.address.is_some() && info.storage != Storage::ReadOnly);
        match alias_of(self, span.region) {
            Some(placement) => {
                self.own_writes.is_set_up = request.writes && is_before_main(self);
                let outcome = access_alias(self, path, (span, placement), request, effect);
                self.own_writes.is_set_up = false;
                outcome
            }
            None => self.access_span(path, span, request, effect),
        }
    }

    /// Runs `effect` on bytes that handlers and devices may share.
    pub(super) fn access_span(
        &mut self,
        path: &mut Path,
        span: Span,
        request: Request,
        effect: &mut Case<'_, Self, Place>,
    ) -> Option<Vec<Scalar>> {
        self.before_access(path, span, request);
        before_variable_access(self, path, span, request);
        let outcome = effect(self, path, Place::Object(span));
        self.domain.prepare_access(u64::MAX, false);
        if request.writes && outcome.is_some() && !self.interrupts.tables.is_empty() {
            read_tables(self, path, span.region);
        }
        outcome
    }

    /// The checks of an access at a constant offset in a live object of constant size, if it passes them all.
    fn plainly_valid(&mut self, path: &Path, request: Request) -> Option<Span> {
        let base = RegionId::of_constant(request.pointer.base)?;
        let region = Some(self.domain.region_of(base)).filter(|&region| !self.is_disturbed(region))?;
        let (info, terms) = (self.domain.info(region), self.domain.below.terms());
        let (offset, length) =
            (terms.as_word(request.pointer.bits)?.unsigned(), terms.as_word(request.length)?.unsigned());
        let aligned = request.align <= info.align && (offset as u64).is_multiple_of(request.align.max(1));
        let holds = |view: View| {
            let end = u128::from(view.first) + u128::from(view.member.size);
            view.stride == 0 && offset >= view.first.into() && offset + length <= end
        };
        let is_inside = std::iter::successors(self.domain.view(base), |view| self.domain.view(view.outer)).all(holds);
        let allowed =
            aligned && is_inside && !info.is_summary && !(request.writes && info.storage == Storage::ReadOnly);
        let (alive, size) = allowed.then(|| self.domain.extent(path.at, &path.memory, region))??;
        (alive == Term::TRUE && offset + length <= self.domain.below.terms().as_word(size)?.unsigned()).then(|| {
            self.pass(if request.writes { WRITE_KINDS } else { READ_KINDS });
            Span { region, offset: request.pointer.bits }
        })
    }

    /// With the place comes whether the access may leave the object.
    fn check_object(&mut self, path: &mut Path, base: RegionId, request: Request) -> Option<(Span, bool)> {
        let region = self.domain.region_of(base);
        self.note_access(region, request.writes);
        let (info, offset) = (*self.domain.info(region), request.pointer.bits);
        let kinds = if request.writes { WRITE_KINDS } else { READ_KINDS };
        if info.storage == Storage::Code {
            self.pass(kinds.without(Kinds::of(&[Kind::InvalidPointer])));
            return self.fail(path, Kind::InvalidPointer, |this: &mut Self, _, _| {
                format!("access to the code of {}", this.object_name(region))
            });
        }
        if let Some(space) = self.hardware.space {
            check_space(self, path, region, space)?;
        }
        self.pass(Kinds::of(&[Kind::NullDereference, Kind::InvalidPointer]));
        let (alive, size) = self.domain.extent(path.at, &path.memory, region).unwrap_or((Term::FALSE, offset));
        self.check(path, Kind::DanglingPointer, alive, |this: &mut Self, _, certain| {
            let ended = if info.storage == Storage::Heap { "it was freed" } else { "its lifetime ended" };
            format!(
                "{} to {} after {ended}",
                if certain { "access" } else { "possible access" },
                this.object_name(region)
            )
        })?;

        check_members(self, path, base, request)?;
        // A member at a known place in the object leaves nothing more to prove.
        let known_size = self.domain.below.terms().as_word(size).map_or(0, |size| size.unsigned());
        let is_settled = self.domain.view(base).is_some_and(|view| {
            view.stride == 0 && u128::from(view.first) + u128::from(view.member.size) <= known_size
        });

        // `length <= size && offset <= size - length`, with whichever is a constant on one side.
        let below = &mut self.domain.below;
        let (first, second) =
            if request.length.is_constant() { (request.length, offset) } else { (offset, request.length) };
        let room = below.op(path.at, Op::Sub, size, first);
        let goals = [below.at_most(path.at, Op::Ult, first, size), below.at_most(path.at, Op::Ult, second, room)];
        let goal = if is_settled { Term::TRUE } else { below.op(path.at, Op::And, goals[0], goals[1]) };
        let outcome = self.check_how(path, Kind::OutOfBounds, goal, |this: &mut Self, at, _| {
            this.out_of_bounds(at, region, request, size)
        })?;

        if request.writes {
            let writable = Term::from_bool(info.storage != Storage::ReadOnly);
            self.check(path, Kind::ReadOnlyWrite, writable, |this: &mut Self, _, _| {
                format!("write to {}, which is read-only", this.object_name(region))
            })?;
        }
        let address = if request.align <= info.align {
            offset
        } else {
            let base = self.domain.address(path.at, region.term());
            self.domain.below.op(path.at, Op::Add, base, offset)
        };
        self.check_alignment(path, address, request.align);
        Some((Span { region, offset }, outcome != Outcome::Holds))
    }

    /// Many processors carry on after a misaligned access, so the analysis does too.
    fn check_alignment(&mut self, path: &Path, address: Term, align: u64) {
        let low = self.domain.below.op_constant(path.at, Op::And, address, i128::from(align.max(1)) - 1);
        let aligned = self.domain.below.is_zero(path.at, low);
        self.observe(path.at, Kind::MisalignedAccess, aligned, |_: &mut Self, _, certain| {
            format!("the address {} aligned to {align} bytes", if certain { "is not" } else { "may not be" })
        });
    }

    fn access_address(
        &mut self,
        path: &mut Path,
        region: RegionId,
        request: Request,
        effect: &mut Case<'_, Self, Place>,
    ) -> Option<Vec<Scalar>> {
        let (platform, is_plain) =
            (&self.program.platform, !self.domain.may_be_address(Scalar { base: Scalar::NUMBER, ..request.pointer }));
        if is_plain && self.hardware.space.is_some_and(|space| space != Space::Data) {
            // Any address is valid there, null too.
            self.pass(READ_KINDS);
            return effect(self, path, Place::Device);
        } else if let Some(pointer) =
            (region == RegionId::NUMBER).then(|| pointer_to_area(self, path, request)).flatten()
        {
            return self.access(path, Request { pointer, ..request }, effect);
        }
        let address = if region == RegionId::NULL { self.size(0) } else { request.pointer.bits };
        let own = Kinds::of(&[Kind::NullDereference, Kind::InvalidPointer, Kind::MisalignedAccess]);
        let others = READ_KINDS.without(own);
        let mut in_device = is_among(self, path, &platform.devices, [address, request.length], false);
        if !request.writes && in_device != Term::TRUE {
            let in_rom = is_in_rom(self, path, address, request);
            in_device = self.domain.below.op(path.at, Op::Or, in_device, in_rom);
        }
        // What a write gives away stays so on every path, and behind a fault a pointer may be unknown for that alone.
        let is_void =
            request.writes && path.behind.is_some() && self.domain.below.decide(path.at, in_device) != Some(true);
        self.split(path, in_device, |this, path, in_device| {
            let mut place = Place::Device;
            if in_device {
                this.pass(Kinds::of(&[Kind::NullDereference, Kind::InvalidPointer]));
            } else {
                let margin = this.domain.margin();
                let null = this.domain.below.op_constant(path.at, Op::Ult, address, margin.into());
                let not_null = this.domain.below.not(path.at, null);
                this.check(path, Kind::NullDereference, not_null, |this: &mut Self, _, certain| {
                    format!(
                        "{} {} null",
                        this.name_or(request.source, "the pointer"),
                        if certain { "is" } else { "may be" }
                    )
                })?;
                // A fixed address is no object, so there the other checks do not rest on this one.
                let fixed = reach(this, path, address, request.length).filter(|_| is_plain && platform.is_bare_metal);
                let is_fixed = fixed.is_some() || address.is_constant();
                if this.is_enabled(Kind::InvalidPointer) || !is_fixed {
                    this.warn(path.at, Kind::InvalidPointer, |this: &mut Self, at, _| {
                        this.invalid_pointer(at, request.source, address)
                    });
                    this.ledger.note_failure(Failure::Address(this.site, fixed));
                }
                (is_fixed || !this.domain.is_pass_void()).then_some(())?;
                place = if is_fixed { Place::Device } else { Place::Stray };
                if !is_fixed && path.behind.is_none() {
                    this.note_lost_pointer();
                }
            }
            this.pass(others);
            if is_void {
                return Some(Vec::new());
            }
            if request.writes {
                write_register(this, path, address, request);
                // A bit-band alias is computed from the address of the variable that it changes.
                for region in if in_device { this.domain.objects_behind(address) } else { Vec::new() } {
                    this.domain.clobber(path.at, &mut path.memory, region, Leaves::ThoseThatWere);
                }
            }
            match place {
                Place::Stray => this.pass(Kinds::of(&[Kind::MisalignedAccess])),
                _ => this.check_alignment(path, address, request.align),
            }
            effect(this, path, place)
        })
    }

    pub fn load(
        &mut self,
        path: &mut Path,
        pointer: Scalar,
        source: Option<Operand>,
        width: u8,
        access: Access,
    ) -> Option<Scalar> {
        let size = width.div_ceil(8);
        let request = Request {
            pointer,
            source,
            length: self.size(size.into()),
            align: access.align,
            writes: false,
            is_whole: true,
            stored: None,
        };
        let read = |this: &mut Self, path: &mut Path, span: Span| {
            this.note_read(span.region, span.offset);
            let entry = this.computed_read(path.at, span, size);
            let value =
                entry.or_else(|| this.domain.load(path.at, &mut path.memory, span.region, span.offset, size))?;
            let value = within_string(this, path, span, value);
            if let Some(input) = read_variable(this, path, span, value) {
                return Some(input);
            }
            if !access.volatile
                || this.keeps_its_value(span.region)
                || (this.options.trusts_volatiles && this.leaves_out())
            {
                return Some(value);
            }
            let addresses = this.domain.addresses_in(path.at, value);
            this.mark(this.site, Maker::VolatileRead(span.region));
            let input = this.domain.unknown(8 * size);
            this.domain.add_provenance(input.bits, addresses);
            this.note_input(path.at, input);
            Some(Scalar { undefined: value.undefined, ..input })
        };
        let value = match self.plainly_valid(path, request) {
            Some(span) => read(self, path, span)?,
            None => self.access(path, request, &mut |this, path, place| match place {
                Place::Object(span) => Some(vec![read(this, path, span)?]),
                Place::Device if this.hardware.space.is_none_or(|space| space == Space::Data) => {
                    let any = read_stated(this, path, pointer.bits, size)?;
                    Some(vec![read_register(this, path, request, any)?])
                }
                Place::Device | Place::Stray => {
                    let is_doubtful = this.read_if_stray(path, place);
                    let value = this.domain.any_scalar(8 * size, is_doubtful);
                    this.note_input(path.at, value);
                    Some(vec![value])
                }
            })?[0],
        };
        Some(self.resize(path.at, value, width, Signedness::Unsigned))
    }

    pub fn store(
        &mut self,
        path: &mut Path,
        pointer: Scalar,
        source: Option<Operand>,
        value: Scalar,
        access: Access,
    ) -> Option<()> {
        let value = self.whole_bytes(path.at, value);
        let length = self.size((self.domain.below.width(value.bits) / 8).into());
        let request =
            Request { pointer, source, length, align: access.align, writes: true, is_whole: true, stored: Some(value) };
        if let Some(span) = self.plainly_valid(path, request) {
            self.after_store(path, span, value);
            return store_in(self, path, span, value);
        }
        note_functions_for_device(self, path, pointer, &[value]);
        let mut write = |this: &mut Self, path: &mut Path, place| {
            match place {
                Place::Object(span) => {
                    this.after_store(path, span, value);
                    store_in(this, path, span, value)?
                }
                Place::Device if is_table_register(this, pointer) => _ = this.initialized(path, value, None)?,
                Place::Device | Place::Stray => this.write_outside(path, place, value)?,
            }
            Some(Vec::new())
        };
        self.access(path, request, &mut write).map(drop)
    }

    /// A write that goes to no known object.
    fn write_outside(&mut self, path: &mut Path, place: Place, value: Scalar) -> Option<()> {
        let value = if matches!(place, Place::Device) { self.initialized(path, value, None)? } else { value };
        self.put_outside(path, place, value);
        let is_doubtful = self.domain.may_be_uninitialized(path.at, value);
        self.clobber_if_stray(path, place, is_doubtful);
        Some(())
    }

    /// Lets the addresses in a value go to a device, or into any object that a pointer of unknown origin may reach.
    pub(super) fn put_outside(&mut self, path: &Path, place: Place, value: Scalar) {
        let addresses = self.domain.addresses_in(path.at, value);
        if matches!(place, Place::Device) {
            self.give_to_device(path, value);
        } else if self.domain.may_be_address(value) {
            self.domain.exposed_regions().into_iter().for_each(|region| self.domain.link(region, addresses));
        }
    }

    /// Returns whether what is read may be uninitialised.
    pub(super) fn read_if_stray(&mut self, path: &Path, place: Place) -> bool {
        matches!(place, Place::Stray) && self.domain.read_stray(path.at, &path.memory)
    }

    /// `is_doubtful` if what is written may be uninitialised.
    pub fn clobber_if_stray(&mut self, path: &mut Path, place: Place, is_doubtful: bool) {
        let leaves = if is_doubtful { Leaves::NoneForCertain } else { Leaves::ThoseThatWere };
        if matches!(place, Place::Stray) {
            let roots = self.domain.stray_targets();
            for region in self.domain.reachable(path.at, &path.memory, &roots) {
                self.domain.clobber(path.at, &mut path.memory, region, leaves);
            }
        }
    }
}
