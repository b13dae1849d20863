//! The writes of a running program, each of which reports what it wrote.
//!
//! They are methods of this trait and of no layer, so a domain that wraps memory cannot reach one through `Deref` and
//! miss its report. The layers' own `store_privately`, `forget_from` and `fill_with_cells` report nothing.

use super::fixpoints::{AbstractState, Actuals, MemoryDomain};
use super::regions::{Contents, Copied, Leaves, Memory, RegionDomain, Span, Written};
use super::scalars::{RegionId, Scalar, Storage};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Sort, Term};

pub trait Writes<D: Domain>: Sized {
    fn memory_domain(&mut self) -> &mut MemoryDomain<D>;

    fn after_store(&mut self, at: Condition, memory: &mut Memory, to: Span, value: Scalar);

    /// Called after any other change to a region's bytes.
    fn after_write(&mut self, at: Condition, memory: &mut Memory, to: Span, length: Term);

    fn after_allocation(&mut self, at: Condition, memory: &Memory, region: RegionId);

    /// Brings a region to life. Its size must not exceed its capacity.
    fn allocate(&mut self, at: Condition, memory: &mut Memory, id: RegionId, size: Term, contents: Contents) {
        self.memory_domain().allocate_privately(at, memory, id, size, contents);
        self.after_allocation(at, memory, id);
    }

    /// Writes a scalar of whole bytes. `None` if no execution can.
    #[inline]
    fn store(&mut self, at: Condition, memory: &mut Memory, id: RegionId, offset: Term, value: Scalar) -> Option<()> {
        let to = Span { region: id, offset };
        let written = |domain: &mut RegionDomain<D>, _: &Memory| {
            let size = domain.below.width(value.bits) / 8;
            Written {
                length: domain.below.word_like(offset, size.into()),
                is_initialized: domain.below.is_zero(at, value.undefined),
                is_terminator: value == domain.constant(8, 0),
            }
        };
        with_bounds(self, at, memory, to, written, |this, memory| {
            this.memory_domain()
                .fenced(at, memory, [id; 2], |domain, memory| domain.store_privately(at, memory, id, offset, value))
        })?;
        self.after_store(at, memory, to, value);
        Some(())
    }

    /// Sets `length` bytes to ones that `byte` represents. `None` if no execution can.
    fn fill(&mut self, at: Condition, memory: &mut Memory, to: Span, byte: Scalar, length: Term) -> Option<()> {
        let is_initialized = Term::from_bool(self.memory_domain().is_zero(byte.undefined));
        let written = |_: &mut RegionDomain<D>, _: &Memory| Written { length, is_initialized, is_terminator: false };
        with_bounds(self, at, memory, to, written, |this, memory| {
            this.memory_domain().fenced(at, memory, [to.region; 2], |domain, memory| {
                domain.fill_slices(at, memory, to, byte, length)
            })?;
            this.after_write(at, memory, to, length);
            Some(())
        })
    }

    /// Copies `length` bytes, which may overlap. `None` if no execution can.
    fn copy(&mut self, at: Condition, memory: &mut Memory, to: Span, from: Span, length: Term) -> Option<()> {
        let links = self.memory_domain().links_of(from.region);
        self.memory_domain().link(to.region, links);
        let written = |domain: &mut RegionDomain<D>, memory: &Memory| {
            let is_initialized = match domain.holds_only_initialized(at, memory, from, length) {
                Some(true) => Term::TRUE,
                _ => domain.is_filled(at, memory, from, length),
            };
            Written { length, is_initialized, is_terminator: false }
        };
        with_bounds(self, at, memory, to, written, |this, memory| {
            // The source may lie in bytes that the write is kept out of, and those are vacant while it runs.
            let source = (from, memory.region(from.region)?.slices.clone());
            let copy =
                |domain: &mut RegionDomain<D>, memory: &mut Memory| domain.copy_slices(at, memory, to, source, length);
            match this.memory_domain().fenced(at, memory, [to.region; 2], copy)? {
                Copied::Whole => this.after_write(at, memory, to, length),
                Copied::NotYet(sizes) => copy_cells(this, at, memory, to, from, &sizes)?,
            }
            Some(())
        })
    }

    /// A weak update of a region with what it held in an earlier memory.
    fn may_revert(&mut self, at: Condition, memory: &mut Memory, region: RegionId, earlier: &Memory) -> Option<()> {
        self.memory_domain().blend_with_earlier(at, memory, region, earlier)?;
        after_whole_write(self, at, memory, region);
        Some(())
    }

    /// Gives a writable region unknown contents. A pointer that it held may still be there, as a number.
    fn clobber(&mut self, at: Condition, memory: &mut Memory, id: RegionId, leaves: Leaves) {
        if self.memory_domain().clobber_privately(at, memory, id, leaves) {
            after_whole_write(self, at, memory, id);
        }
    }

    /// What any code may do to a region: write it, and free it if it is a block.
    fn unsettle(&mut self, at: Condition, memory: &mut Memory, id: RegionId) {
        self.clobber(at, memory, id, Leaves::All);
        let domain = self.memory_domain();
        if let (Storage::Heap, Some(region)) = (domain.info(id).storage, memory.region_mut(id)) {
            region.alive = domain.below.unknown(Sort::BOOL);
        }
    }

    /// Gives all that is writable unknown contents, and exposes it.
    fn forget_all(&mut self, at: Condition, memory: &mut Memory) {
        for id in memory.differences(&Memory::default()) {
            self.clobber(at, memory, id, Leaves::All);
            let is_writable = self.memory_domain().info(id).storage != Storage::ReadOnly;
            self.memory_domain().expose(is_writable.then_some(id));
        }
    }

    /// Makes the changes of a cached call, and returns its results. `made` has a new region for each that the callee
    /// made. Only those are reported: the caller must replay what the callee showed of the others.
    fn take_effect(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        output: &AbstractState,
        actuals: &Actuals,
        made: &[(RegionId, RegionId)],
    ) -> Vec<Scalar> {
        for (formal, changes) in output.regions() {
            let changes = self.memory_domain().with_actual_names(changes, actuals);
            if let Some(&(_, id)) = made.iter().find(|made| made.0 == formal) {
                self.memory_domain().make_region(at, memory, id, changes);
                self.after_allocation(at, memory, id);
            } else {
                self.memory_domain().change_actuals(at, memory, formal, &changes, actuals);
            }
        }
        self.memory_domain().actual_results(at, output, actuals)
    }
}

/// Runs a write that lies within its object, and moves the symbolic bounds with it.
#[inline]
fn with_bounds<D: Domain, W: Writes<D>>(
    writer: &mut W,
    at: Condition,
    memory: &mut Memory,
    to: Span,
    written: impl FnOnce(&mut RegionDomain<D>, &Memory) -> Written,
    write: impl FnOnce(&mut W, &mut Memory) -> Option<()>,
) -> Option<()> {
    let domain = writer.memory_domain();
    if !domain.has_bounds(to) {
        return write(writer, memory);
    }
    let (before, written) = (domain.bounds(to.region, memory.region(to.region)?), written(domain, memory));
    write(writer, memory)?;
    let after = writer.memory_domain().moved_bounds(at, before, to, written);
    let region = memory.region_mut(to.region)?;
    region.bounds = Some((region.version, after));
    Some(())
}

/// All is loaded before anything is stored, as the blocks may overlap.
fn copy_cells<D: Domain>(
    writer: &mut impl Writes<D>,
    at: Condition,
    memory: &mut Memory,
    to: Span,
    from: Span,
    sizes: &[u8],
) -> Option<()> {
    let (domain, mut distance, mut cells) = (writer.memory_domain(), 0, Vec::new());
    for &size in sizes {
        let offset = domain.below.op_constant(at, Op::Add, from.offset, distance);
        cells.push((distance, domain.load(at, memory, from.region, offset, size)?));
        distance += i128::from(size);
    }
    for (distance, value) in cells {
        let offset = writer.memory_domain().below.op_constant(at, Op::Add, to.offset, distance);
        writer.store(at, memory, to.region, offset, value)?;
    }
    Some(())
}

fn after_whole_write<D: Domain>(writer: &mut impl Writes<D>, at: Condition, memory: &mut Memory, region: RegionId) {
    let domain = writer.memory_domain();
    let [offset, length] = [0, domain.info(region).capacity].map(|bytes| domain.offset_constant(bytes));
    writer.after_write(at, memory, Span { region, offset }, length);
}
