//! Reads and writes of the caller's buffers, with their checks.

use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::memory::{RegionId, Scalar, Span, Writes};
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::{Place, READ_KINDS, Request};
use crate::translate::calls::Passed;
use crate::translate::state::Path;
use crate::values::Value;

/// Writes into a buffer that has passed its checks.
pub type Writer<'w, T> = &'w mut dyn FnMut(&mut T, &mut Path, Span) -> Option<()>;

impl<D: Domain> Translator<'_, D> {
    /// Checks that `length` bytes are there and are initialised.
    pub(super) fn read_buffer(&mut self, path: &mut Path, from: Passed, length: Term) -> Option<()> {
        let is_empty = self.domain.below.is_zero(path.at, length);
        let mut read = |this: &mut Self, path: &mut Path, place| {
            if let Place::Object(span) = place {
                this.check_all_initialized(path, span, length)?;
            }
            Some(Vec::new())
        };
        let case = |this: &mut Self, path: &mut Path, is_empty| {
            if is_empty {
                this.pass(READ_KINDS);
                return Some(Vec::new());
            }
            this.access(path, Request::read(from, length), &mut read)
        };
        self.split(path, is_empty, case).map(drop)
    }

    fn check_all_initialized(&mut self, path: &mut Path, span: Span, length: Term) -> Option<()> {
        if let Some(string) = self.recall_string(path, span) {
            let size = self.plus(path, string.length, 1);
            let is_inside = self.domain.below.at_most(path.at, Op::Ult, length, size);
            let is_whole = self.domain.below.op(path.at, Op::Eq, length, string.length);
            if [is_whole, is_inside].into_iter().any(|goal| self.domain.below.decide(path.at, goal) == Some(true)) {
                return Some(());
            }
        }
        let capacity = self.domain.info(span.region).capacity;
        let starts = self.domain.places(path.at, span.offset, capacity.checked_sub(1)?)?;
        let end = starts.last().saturating_add(self.bounds_of(path.at, length)?.1).min(capacity);
        let byte = self.domain.any_byte(path.at, &path.memory, span.region, starts.first, end - starts.first)?;
        let goal = self.domain.below.is_zero(path.at, byte.undefined);
        self.check_claim(path, Kind::Uninitialized, goal, |this: &mut Self, _, certain| {
            let verb = if certain { "are" } else { "may be" };
            format!("bytes of {} {verb} read before they are initialised", this.object(span.region))
        })
        .map(drop)
    }

    /// Checks that `length` bytes can be written, and lets `write` change any of them.
    pub(super) fn write_buffer(
        &mut self,
        path: &mut Path,
        to: Passed,
        length: Term,
        write: Writer<Self>,
    ) -> Option<()> {
        self.unless_empty(path, length, &mut |this, path| {
            let mut effect = |this: &mut Self, path: &mut Path, place| {
                match place {
                    Place::Object(span) => write(this, path, span)?,
                    _ => this.clobber_if_stray(path, place, false),
                }
                Some(Vec::new())
            };
            this.access(path, Request::write(to, length), &mut effect).map(drop)
        })
    }

    /// The same for a string of this length, to which it adds the terminator.
    pub(super) fn write_string(
        &mut self,
        path: &mut Path,
        to: Passed,
        length: Term,
        write: Writer<Self>,
    ) -> Option<()> {
        let size = self.plus(path, length, 1);
        self.write_buffer(path, to, size, &mut |this, path, span| {
            write(this, path, span)?;
            this.put_terminator(path, span, length)
        })
    }

    pub(super) fn put_terminator(&mut self, path: &mut Path, span: Span, length: Term) -> Option<()> {
        let (end, zero) = (self.domain.below.op(path.at, Op::Add, span.offset, length), self.domain.constant(8, 0));
        self.domain.store(path.at, &mut path.memory, span.region, end, zero)
    }

    /// Gives bytes any values from `least` up, without a check.
    pub(super) fn put_unknown(&mut self, path: &mut Path, to: Span, length: Term, least: u8) -> Option<()> {
        let byte = self.any_within(8, Value::unsigned_range(8, least.into(), 255));
        self.domain.fill(path.at, &mut path.memory, to, byte, length)
    }

    /// Copies bytes without a check.
    pub(super) fn put_copy(&mut self, path: &mut Path, to: Span, from: Scalar, length: Term) -> Option<()> {
        let mut case = |this: &mut Self, path: &mut Path, region: RegionId| {
            match region.is_absolute() {
                true => this.put_unknown(path, to, length, 0)?,
                false => this.domain.copy(path.at, &mut path.memory, to, Span { region, offset: from.bits }, length)?,
            }
            Some(Vec::new())
        };
        self.for_each_target(path, from.base, &mut case).map(drop)
    }

    /// Checks that two ranges share no byte.
    pub(super) fn check_apart(&mut self, path: &Path, first: (Scalar, Term), second: (Scalar, Term)) {
        let (below, at) = (&mut self.domain.below, path.at);
        let same_object = below.op(at, Op::Eq, first.0.base, second.0.base);
        if below.decide(at, same_object) == Some(false) {
            return;
        }
        let [forward, backward] = [(first, second), (second, first)].map(|((outer, length), (inner, inner_length))| {
            let distance = below.op(at, Op::Sub, inner.bits, outer.bits);
            let (starts_inside, is_empty) = (below.op(at, Op::Ult, distance, length), below.is_zero(at, inner_length));
            let has_bytes = below.not(at, is_empty);
            below.op(at, Op::And, starts_inside, has_bytes)
        });
        let close = below.op(at, Op::Or, forward, backward);
        let overlap = below.op(at, Op::And, same_object, close);
        let apart = below.not(at, overlap);
        self.observe(at, Kind::OutOfBounds, apart, |_: &mut Self, _, certain| {
            format!("the source and the destination {}", if certain { "overlap" } else { "may overlap" })
        });
    }

    /// Runs `case` for each object that a pointer may point into, so that it sees the bytes of one alone.
    pub(super) fn for_each_object(
        &mut self,
        path: &mut Path,
        pointer: Passed,
        case: &mut dyn FnMut(&mut Self, &mut Path, Passed) -> Option<Scalar>,
    ) -> Option<Scalar> {
        let mut narrowed = |this: &mut Self, path: &mut Path, region: RegionId| {
            let value = Scalar { base: region.term(), ..pointer.value };
            Some(vec![case(this, path, Passed { value, ..pointer })?])
        };
        Some(self.for_each_target(path, pointer.value.base, &mut narrowed)?[0])
    }
}
