//! Operations on blocks of bytes, as `memset` and `memmove` do them. Offsets and lengths may be uncertain.

use num_integer::Integer;

use super::landmarks::Written;
use super::shape::{Grid, Piece};
use super::slices::{Slice, Slices};
use super::summary::Hull;
use super::{Memory, MemoryDomain, Places, RegionId, Scalar};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};

/// A copy of at most this many bytes at uncertain offsets is done cell by cell, as for `a[i] = b[j]` on structs.
const CELLWISE_BYTES: u64 = 256;

/// A place in a region.
#[derive(Clone, Copy)]
pub struct Span {
    pub region: RegionId,
    pub offset: Term,
}

/// The largest power of two, up to 16, that divides every length and every distance between offsets.
fn granule(lengths: Places, offsets: &[Places]) -> u64 {
    let strides = offsets.iter().chain([&lengths]).filter(|places| places.count > 1).map(|places| places.stride);
    strides.fold(lengths.first.gcd(&16), |granule, stride| granule.gcd(&stride))
}

impl<D: Domain> MemoryDomain<D> {
    /// The offsets at which a block may start, given that it fits.
    fn starts(&mut self, at: Condition, span: Span, lengths: Places) -> Option<Places> {
        self.places(at, span.offset, self.info(span.region).capacity.checked_sub(lengths.first)?)
    }

    /// The granules that a block may cover.
    fn granules(&self, region: RegionId, starts: Places, lengths: Places, granule: u64) -> Places {
        let end = (starts.last() + lengths.last()).min(self.info(region).capacity);
        Places { first: starts.first, stride: granule, count: (end - starts.first) / granule }
    }

    fn slices_to_write<'a>(&mut self, memory: &'a mut Memory, region: RegionId) -> Option<&'a mut Slices> {
        let region = memory.region_mut(region)?;
        region.version = self.new_version();
        Some(&mut region.slices)
    }

    /// Sets `length` bytes to ones that `byte` represents. `None` if no execution can.
    pub fn fill(&mut self, at: Condition, memory: &mut Memory, to: Span, byte: Scalar, length: Term) -> Option<()> {
        let is_initialized = Term::from_bool(self.is_zero(byte.undefined));
        let written = |_: &mut Self, _: &Memory| Written { length, is_initialized, is_terminator: false };
        self.with_landmarks(at, memory, to, written, |this, memory| this.fill_slices(at, memory, to, byte, length))
    }

    fn fill_slices(&mut self, at: Condition, memory: &mut Memory, to: Span, byte: Scalar, length: Term) -> Option<()> {
        let info = *self.info(to.region);
        let lengths = self.places(at, length, info.capacity)?;
        let starts = self.starts(at, to, lengths)?;
        let granule = granule(lengths, &[starts]);
        let reach = self.granules(to.region, starts, lengths, granule);
        let slices = self.slices_to_write(memory, to.region)?;
        let possible = reach.first..reach.offset(reach.count);
        let certain =
            Some(starts.last()..starts.first + lengths.first).filter(|range| !range.is_empty() && !info.is_summary);
        let certain = certain.unwrap_or(possible.start..possible.start);
        let filled = Slices::repeat(byte, possible.end.max(2));
        let granule = (starts.count > 1 || lengths.count > 1).then_some(granule);
        self.blend(at, slices, &filled, possible.start..certain.start, granule);
        self.blend(at, slices, &filled, certain.end..possible.end, granule);
        self.fill_exactly(at, slices, certain, byte);
        self.after_write(at, memory, to, Some(length), None);
        Some(())
    }

    /// Gives the bytes from an offset on unknown values, as a device may. The pointers among them become numbers.
    pub fn forget_from(&mut self, at: Condition, memory: &mut Memory, region: RegionId, first: u64) -> Option<()> {
        let pointers = self.held_from(memory, region, first);
        self.expose_targets(at, pointers.iter().map(|pointer| pointer.base));
        let (info, byte) = (*self.info(region), self.unknown(8));
        let slices = self.slices_to_write(memory, region)?;
        match info.is_summary && first < info.capacity {
            true => self.blend(at, slices, &Slices::repeat(byte, info.capacity.max(2)), first..info.capacity, None),
            false => self.fill_exactly(at, slices, first..info.capacity, byte),
        }
        Some(())
    }

    /// A weak update of a region with what it held in an earlier memory.
    pub fn may_revert(&mut self, at: Condition, memory: &mut Memory, region: RegionId, earlier: &Memory) -> Option<()> {
        let (old, slices) = (&earlier.region(region)?.slices, self.slices_to_write(memory, region)?);
        slices.differences(old).into_iter().for_each(|range| self.blend(at, slices, old, range, None));
        self.after_whole_write(at, memory, region);
        Some(())
    }

    /// The addresses that a region may hold from an offset on.
    pub fn held_from(&mut self, memory: &Memory, region: RegionId, first: u64) -> Vec<Scalar> {
        let all = memory.region(region).into_iter().flat_map(|region| region.slices.0.entries());
        let later = all.filter(|(start, slice)| start + slice.length() > first).flat_map(|(_, slice)| slice.cells());
        let mut held: Vec<Scalar> = later.map(|cell| cell.value).filter(|&value| self.may_be_address(value)).collect();
        held.extend(self.objects_of(self.links_of(region)).into_iter().map(|linked| self.pointer(linked, 0)));
        held
    }

    /// Makes a whole region an array of cells that `value` represents.
    pub fn fill_with_cells(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        region: RegionId,
        value: Scalar,
    ) -> Option<()> {
        let size = self.below.width(value.bits) / 8;
        let piece = Piece { count: self.info(region).capacity / u64::from(size), ..Piece::cell(0, size) };
        let slices = self.slices_to_write(memory, region)?;
        self.clear(at, slices, piece.range());
        self.place_piece(at, slices, &piece, &[value]);
        Some(())
    }

    /// Copies `length` bytes, which may overlap. `None` if no execution can.
    pub fn copy(&mut self, at: Condition, memory: &mut Memory, to: Span, from: Span, length: Term) -> Option<()> {
        self.link(to.region, self.links_of(from.region));
        let written = |this: &mut Self, memory: &Memory| {
            let is_initialized = match this.holds_only_initialized(at, memory, from, length) {
                Some(true) => Term::TRUE,
                _ => this.is_filled(at, memory, from, length),
            };
            Written { length, is_initialized, is_terminator: false }
        };
        self.with_landmarks(at, memory, to, written, |this, memory| this.copy_slices(at, memory, to, from, length))
    }

    pub(super) fn holds_only_initialized(
        &mut self,
        at: Condition,
        memory: &Memory,
        from: Span,
        length: Term,
    ) -> Option<bool> {
        let lengths = self.places(at, length, self.info(from.region).capacity)?;
        let starts = self.starts(at, from, lengths)?;
        let granule = granule(lengths, &[starts]);
        let (places, mut hull) = (self.granules(from.region, starts, lengths, granule), Hull::empty(granule as u8));
        self.include_places(at, &mut hull, &memory.region(from.region)?.slices, places);
        let undefined = self.any_in(at, hull).undefined;
        Some(self.is_zero(undefined))
    }

    fn copy_slices(&mut self, at: Condition, memory: &mut Memory, to: Span, from: Span, length: Term) -> Option<()> {
        let (target, source) = (*self.info(to.region), *self.info(from.region));
        let lengths = self.places(at, length, target.capacity.min(source.capacity))?;
        let (writes, reads) = (self.starts(at, to, lengths)?, self.starts(at, from, lengths)?);
        let original = memory.region(from.region)?.slices.clone();
        let granule = granule(lengths, &[writes, reads]);
        let (written, read) =
            (self.granules(to.region, writes, lengths, granule), self.granules(from.region, reads, lengths, granule));
        if writes.count == 1 && reads.count == 1 && !source.is_summary {
            let slices = self.slices_to_write(memory, to.region)?;
            let (certain, possible) =
                (if target.is_summary { 0 } else { lengths.first }, written.count.min(read.count) * granule);
            if certain < possible {
                let mut copied = slices.clone();
                self.copy_exactly(at, &mut copied, writes.first, &original, reads.first..reads.first + possible);
                let granule = (lengths.count > 1).then_some(granule);
                self.blend(at, slices, &copied, writes.first + certain..writes.first + possible, granule);
            }
            self.copy_exactly(at, slices, writes.first, &original, reads.first..reads.first + certain);
        } else if lengths.count == 1 && lengths.first <= CELLWISE_BYTES {
            // A run of bytes says nothing of where the cells are, so then the destination decides.
            let shapeless =
                matches!(original.at(reads.first.min(source.capacity.max(1) - 1)).1, Slice::Run { stride: 1, .. });
            let (slices, first) =
                if shapeless { (&memory.region(to.region)?.slices, writes.first) } else { (&original, reads.first) };
            let sizes = Grid { sides: &[slices], granule: None }.sizes(first..first + lengths.first, false);
            return self.copy_cells(at, memory, to, from, &sizes);
        } else if read.count > 0 && written.count > 0 {
            let mut hull = Hull::empty(granule as u8);
            self.include_places(at, &mut hull, &original, read);
            let slices = self.slices_to_write(memory, to.region)?;
            let certain = writes.last()..writes.first + lengths.first;
            if !certain.is_empty() && !target.is_summary {
                let vacant = self.vacant(8);
                self.fill_exactly(at, slices, certain, vacant);
            }
            self.write_weakly(at, slices, written, hull);
        }
        self.after_write(at, memory, to, Some(length), None);
        Some(())
    }

    fn copy_cells(&mut self, at: Condition, memory: &mut Memory, to: Span, from: Span, sizes: &[u8]) -> Option<()> {
        let (mut distance, mut cells) = (0, Vec::new());
        for &size in sizes {
            let offset = self.below.op_constant(at, Op::Add, from.offset, distance);
            cells.push((distance, self.load(at, memory, from.region, offset, size)?));
            distance += i128::from(size);
        }
        for (distance, value) in cells {
            let offset = self.below.op_constant(at, Op::Add, to.offset, distance);
            self.store(at, memory, to.region, offset, value)?;
        }
        Some(())
    }

    /// A fresh byte that may be any of the `count` from `first`.
    pub fn any_byte(
        &mut self,
        at: Condition,
        memory: &Memory,
        region: RegionId,
        first: u64,
        count: u64,
    ) -> Option<Scalar> {
        let mut hull = Hull::empty(1);
        self.include_places(at, &mut hull, &memory.region(region)?.slices, Places { first, stride: 1, count });
        Some(Scalar { base: Scalar::NUMBER, ..self.any_in(at, hull) })
    }

    /// How many bytes from `offset` are described alike: the rest of a run, or else one.
    pub fn alike_from(&self, memory: &Memory, region: RegionId, offset: u64) -> u64 {
        match memory.region(region).map(|region| region.slices.at(offset)) {
            Some((start, Slice::Run { length, .. })) => start + length - offset,
            _ => 1,
        }
    }
}
