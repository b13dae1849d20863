//! Offsets that are terms, and so may be related to a loop's counter: how far an object is initialised, and where it has
//! a terminator. Slices have constant bounds and cannot say either.
//!
//! Invariant: landmarks describe the bytes of one version of a region. A write that does not carry them over makes a new
//! version, and so ends them.

use std::ops::ControlFlow;

use super::regions::Region;
use super::slices::Slices;
use super::{Memory, MemoryDomain, Places, Scalar, Span, Storage};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};

/// A smaller object is mostly one scalar.
const SMALLEST: u64 = 5;
/// How many slices are searched for a terminator at a constant offset.
const SEARCHED: usize = 320;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Landmarks {
    /// The bytes before this offset are initialised.
    filled: Term,
    /// The byte at this offset is zero, if it lies within the object.
    terminator: Term,
}

pub(super) type Outline<T = Scalar> = smallvec::SmallVec<[T; 4]>;

/// What a write puts there.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub length: Term,
    pub is_initialized: Term,
    pub is_terminator: bool,
}

impl<D: Domain> MemoryDomain<D> {
    fn landmarks(&mut self, region: &Region) -> Landmarks {
        let known = region.landmarks.filter(|&(version, _)| version == region.version);
        known.map(|(_, landmarks)| landmarks).unwrap_or_else(|| {
            let [filled, terminator] =
                [0, self.largest_object()].map(|it| self.below.word(self.pointer_width, it.into()));
            Landmarks { filled, terminator }
        })
    }

    /// The scalars that a join or a loop carries for a region, beside its slices.
    pub(super) fn outline(&mut self, region: &Region) -> Outline {
        let mut terms: Outline<Term> = smallvec::smallvec![region.size, region.alive];
        if self.keeps_landmarks {
            let Landmarks { filled, terminator } = self.landmarks(region);
            terms.extend([filled, terminator]);
        }
        terms.into_iter().map(|term| self.number(term)).collect()
    }

    /// Takes an outline from the front of some scalars, for a region that has its final version.
    pub(super) fn take_outline(&self, region: &mut Region, scalars: &mut &[Scalar]) {
        (region.size, region.alive, *scalars) = (scalars[0].bits, scalars[1].bits, &scalars[2..]);
        if self.keeps_landmarks {
            let landmarks = Landmarks { filled: scalars[0].bits, terminator: scalars[1].bits };
            (region.landmarks, *scalars) = (Some((region.version, landmarks)), &scalars[2..]);
        }
    }

    /// What an interrupt handler can write has none.
    fn has_landmarks(&self, span: Span) -> bool {
        self.keeps_landmarks && {
            let info = self.info(span.region);
            !info.is_summary && info.capacity >= SMALLEST && !self.is_touched(span.region)
        }
    }

    /// Runs a write that lies within its object, and moves the landmarks with it.
    #[inline]
    pub(super) fn with_landmarks(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        to: Span,
        written: impl FnOnce(&mut Self, &Memory) -> Written,
        write: impl FnOnce(&mut Self, &mut Memory) -> Option<()>,
    ) -> Option<()> {
        if !self.has_landmarks(to) {
            return write(self, memory);
        }
        let (before, written) = (self.landmarks(memory.region(to.region)?), written(self, memory));
        write(self, memory)?;
        let after = self.moved(at, before, to, written);
        let region = memory.region_mut(to.region)?;
        region.landmarks = Some((region.version, after));
        Some(())
    }

    fn moved(&mut self, at: Condition, before: Landmarks, to: Span, written: Written) -> Landmarks {
        let (can_be_uninitialized, nowhere) =
            (matches!(self.info(to.region).storage, Storage::Stack | Storage::Heap), self.largest_object());
        let below = &mut self.below;
        let end = below.op(at, Op::Add, to.offset, written.length);
        let mut filled = before.filled;
        if can_be_uninitialized {
            let sides = [below.at_most(at, Op::Ult, to.offset, filled), below.op(at, Op::Ult, filled, end)];
            let is_extended = below.op(at, Op::And, sides[0], sides[1]);
            filled = below.select(at, is_extended, end, filled);
        }
        let nowhere = below.word_like(end, nowhere.into());
        let terminator = match written.is_terminator {
            true => to.offset,
            false if before.terminator == nowhere => nowhere,
            false => {
                let distance = below.op(at, Op::Sub, before.terminator, to.offset);
                let is_overwritten = below.op(at, Op::Ult, distance, written.length);
                below.select(at, is_overwritten, nowhere, before.terminator)
            }
        };
        let nothing = below.zero_like(filled);
        Landmarks { filled: below.select(at, written.is_initialized, filled, nothing), terminator }
    }

    /// If a terminator was stored: its distance from a place, and a Boolean that is true only if it lies at that distance
    /// and the bytes before it are initialised.
    pub fn terminator_from(&mut self, at: Condition, memory: &Memory, from: Span) -> Option<(Term, Term)> {
        let region = memory.region(from.region).filter(|_| self.has_landmarks(from))?;
        let terminator = self.landmarks(region).terminator;
        let distance = self.below.op(at, Op::Sub, terminator, from.offset);
        let sides = [
            self.below.at_most(at, Op::Ult, from.offset, terminator),
            self.below.op(at, Op::Ult, terminator, region.size),
        ];
        let is_ahead = self.below.op(at, Op::And, sides[0], sides[1]);
        let ahead = self.below.assume(at, is_ahead, true)?;
        let is_initialized = match self.holds_only_initialized(ahead, memory, from, distance) {
            Some(true) => Term::TRUE,
            _ => self.is_filled(at, memory, from, distance),
        };
        Some((distance, self.below.op(at, Op::And, is_ahead, is_initialized)))
    }

    /// A Boolean that is true only if some bytes within an object are all initialised.
    pub(super) fn is_filled(&mut self, at: Condition, memory: &Memory, from: Span, length: Term) -> Term {
        let Some(region) = memory.region(from.region).filter(|_| self.has_landmarks(from)) else { return Term::FALSE };
        let (filled, end) = (self.landmarks(region).filled, self.below.op(at, Op::Add, from.offset, length));
        if self.is_zero(filled) { Term::FALSE } else { self.below.at_most(at, Op::Ult, end, filled) }
    }

    /// Adds what the landmarks say to a scalar that the slices gave.
    pub(super) fn by_landmarks(
        &mut self,
        at: Condition,
        memory: &Memory,
        from: Span,
        places: Places,
        mut value: Scalar,
    ) -> Scalar {
        let Some(region) = memory.region(from.region).filter(|_| self.has_landmarks(from)) else { return value };
        let (width, zero) = (self.below.width(value.bits), self.below.zero_like(value.bits));
        if !self.is_zero(value.undefined) {
            let length = self.below.word_like(from.offset, (width / 8).into());
            let is_filled = self.is_filled(at, memory, from, length);
            value.undefined = self.below.select(at, is_filled, zero, value.undefined);
        }
        if width == 8 && !value.is_constant() {
            let fixed = (places.count > self.exact_places).then(|| self.first_zero(&region.slices, places.first));
            let fixed = fixed.flatten().map(|offset| self.below.word_like(from.offset, offset.into()));
            let nowhere = self.below.word(self.pointer_width, self.largest_object().into());
            for terminator in fixed.into_iter().chain([self.landmarks(region).terminator]).filter(|&it| it != nowhere) {
                let is_there = self.below.op(at, Op::Eq, from.offset, terminator);
                value.bits = self.below.select(at, is_there, zero, value.bits);
            }
        }
        value
    }

    /// The first byte from an offset on that is known to be zero.
    fn first_zero(&self, slices: &Slices, from: u64) -> Option<u64> {
        let (mut left, mut found) = (SEARCHED, None);
        slices.0.visit_from(slices.at(from).0, &mut |start, slice| {
            let first = start.max(from);
            found = (first..(start + slice.length()).min(first + 16)).find(|offset| {
                let (cell, within) = slice.cell_at(offset - start);
                let shift = 8 * if self.big_endian { cell.size - 1 - within } else { within };
                let is_plain =
                    [Scalar::NUMBER, Scalar::NULL].contains(&cell.value.base) && self.is_zero(cell.value.undefined);
                is_plain
                    && self.below.terms().as_word(cell.value.bits).is_some_and(|it| (it.unsigned() >> shift) as u8 == 0)
            });
            left -= 1;
            if found.is_some() || left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }
}
