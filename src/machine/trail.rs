//! Which instruction made each term and condition, and which wrote to each object. Findings are explained from this.
//!
//! Terms are numbered in the order in which they are made, so one entry covers all those of an instruction, and an
//! instruction that makes none leaves no entry. An entry that starts past the end of the arena was rolled back, and
//! the mark that ends each roll-back drops it. No verdict depends on any of this.

use super::Machine;
use crate::domains::Domain;
use crate::ir::{FunctionId, Site};
use crate::laf::{Condition, Term};
use crate::memory::{RegionId, Scalar};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Maker {
    Instruction,
    /// The head of a loop or of a recursion.
    Cycle,
    /// The state in which an entry starts.
    Start,
    /// The arguments of an entry, in order.
    Arguments,
    /// The state in which this interrupt handler starts.
    Handler(FunctionId),
    /// A read that does not give what was written.
    VolatileRead(RegionId),
    /// A read of the register at this address.
    DeviceRead(u64),
}

/// A part of an object: at this offset, if that is a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub region: RegionId,
    pub offset: Option<Term>,
}

impl Cell {
    /// For two cells of one region.
    pub fn may_overlap(self, other: Cell) -> bool {
        self.offset.zip(other.offset).is_none_or(|(own, other)| own == other)
    }
}

/// The terms and conditions from these up to those of the next stretch.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub terms: u32,
    conditions: u32,
    pub site: Site,
    pub maker: Maker,
    pub read: Option<Cell>,
}

#[derive(Clone, Copy)]
pub struct Write {
    /// How many terms there were.
    pub terms: u32,
    /// The first term of the outermost open loop. What was made since then may see this write in a later round.
    pub loop_start: u32,
    pub site: Site,
    pub to: Cell,
    pub source: Source,
    pub handler: Option<FunctionId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Value(Scalar),
    /// A model or an intrinsic, with what it had read.
    Model(Option<Cell>),
    UnknownCode,
}

#[derive(Default)]
pub struct Trail {
    stretches: Vec<Stretch>,
    pub writes: Vec<Write>,
    /// The terms that a finding is about although its goal does not mention them, with how many terms there were.
    pub suspects: Vec<(u32, Site, Term)>,
    loop_start: u32,
}

impl Trail {
    pub fn of_term(&self, term: Term) -> Option<Stretch> {
        let index = term.index()?;
        self.stretches[..self.stretches.partition_point(|stretch| stretch.terms as usize <= index)].last().copied()
    }

    pub fn of_condition(&self, condition: Condition) -> Option<Stretch> {
        let count = self.stretches.partition_point(|stretch| stretch.conditions as usize <= condition.index());
        self.stretches[..count].last().copied()
    }

    #[inline]
    fn begin(&mut self, stretch: Stretch) {
        match self.stretches.last_mut() {
            Some(last) if (last.terms, last.conditions) == (stretch.terms, stretch.conditions) => *last = stretch,
            _ => self.append(stretch),
        }
    }

    fn append(&mut self, new: Stretch) {
        let is_gone = |old: &mut Stretch| old.terms >= new.terms && old.conditions >= new.conditions;
        while self.stretches.pop_if(is_gone).is_some() {}
        while self.writes.pop_if(|write| write.terms > new.terms).is_some() {}
        while self.suspects.pop_if(|&mut (terms, ..)| terms > new.terms).is_some() {}
        self.stretches.push(new);
    }
}

impl<D: Domain> Machine<'_, D> {
    #[inline]
    pub fn move_to(&mut self, site: Site) {
        if self.domain.broken_pointers != self.meter.broken_pointers {
            self.note_broken_pointer();
        }
        self.site = site;
        crate::ir::focus::set(site);
        self.mark(site, Maker::Instruction);
    }

    /// Says who makes the terms that follow.
    #[inline]
    pub fn mark(&mut self, site: Site, maker: Maker) {
        let terms = self.domain.below.terms();
        let (terms, conditions) = (terms.count() as u32, terms.conditions.count() as u32);
        if maker == Maker::Cycle && self.nesting.open_mus == 1 {
            self.trail.loop_start = terms;
        }
        let maker = self.running_function().filter(|_| self.callers.is_empty()).map_or(maker, Maker::Handler);
        self.trail.begin(Stretch { terms, conditions, site, maker, read: None });
    }

    #[inline]
    fn running_function(&self) -> Option<FunctionId> {
        self.interrupts.running.map(|index| self.interrupts.handlers[index].function)
    }

    #[inline]
    pub(super) fn note_read(&mut self, region: RegionId, offset: Term) {
        if let Some(stretch) = self.trail.stretches.last_mut() {
            stretch.read = Some(Cell { region, offset: offset.is_constant().then_some(offset) });
        }
    }

    #[inline]
    pub(super) fn note_store(&mut self, region: RegionId, offset: Term, value: Scalar) {
        if !value.bits.is_constant() || !value.base.is_constant() || self.interrupts.running.is_some() {
            self.note_write(Cell { region, offset: offset.is_constant().then_some(offset) }, Source::Value(value));
        }
    }

    /// An access of any length, as a model makes it.
    pub(super) fn note_access(&mut self, region: RegionId, writes: bool) {
        let Some(stretch) = self.trail.stretches.last_mut() else { return };
        let (cell, read) = (Cell { region, offset: None }, stretch.read);
        if writes { self.note_write(cell, Source::Model(read)) } else { stretch.read = Some(cell) }
    }

    pub fn note_clobber(&mut self, region: RegionId) {
        self.note_write(Cell { region, offset: None }, Source::UnknownCode);
    }

    fn note_write(&mut self, to: Cell, source: Source) {
        let (terms, site) = (self.domain.below.terms().count() as u32, self.site);
        let loop_start = if self.nesting.open_mus > 0 { self.trail.loop_start } else { u32::MAX };
        // A loop that fills an array leaves one entry.
        let repeated = self.trail.writes.pop_if(|last| last.site == site && last.to.region == to.region);
        let to = Cell { offset: to.offset.filter(|_| repeated.is_none_or(|last| last.to == to)), ..to };
        self.trail.writes.push(Write { terms, loop_start, site, to, source, handler: self.running_function() });
    }

    pub(super) fn note_suspect(&mut self, term: Term) {
        self.trail.suspects.push((self.domain.below.terms().count() as u32, self.site, term));
    }
}
