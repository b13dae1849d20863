//! Operations on blocks of bytes, as `memset` and `memmove` do them. Offsets and lengths may be uncertain.

use smallvec::SmallVec;

use super::domain::RegionDomain;
use super::spans::granule;
use super::state::{Memory, Span};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::scalars::{AbstractScalar, RegionId, Scalar};
use crate::memory::slices::{Grid, Piece, Places, Slice, Slices};
use crate::tuning::memory::CELLWISE_BYTES;

pub(in crate::memory) enum Copied {
    Whole,
    /// Nothing was written. It is more exact to load and store cells of these sizes.
    NotYet(SmallVec<[u8; 8]>),
}

impl<D: Domain> RegionDomain<D> {
    fn slices_to_write<'a>(&mut self, memory: &'a mut Memory, region: RegionId) -> Option<&'a mut Slices> {
        let region = memory.region_mut(region)?;
        region.version = self.new_version();
        Some(&mut region.slices)
    }

    pub(in crate::memory) fn fill_slices(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        to: Span,
        byte: Scalar,
        length: Term,
    ) -> Option<()> {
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
        Some(())
    }

    /// Gives the bytes from an offset on unknown values, as a device may. The pointers among them become numbers.
    pub fn forget_from(&mut self, at: Condition, memory: &mut Memory, region: RegionId, first: u64) -> Option<()> {
        let pointers = self.held_from(memory, region, first);
        self.expose_targets(at, pointers.iter().map(|pointer| pointer.base));
        pointers.into_iter().for_each(|pointer| self.note_broken(at, pointer));
        let (info, byte) = (*self.info(region), self.unknown(8));
        let slices = self.slices_to_write(memory, region)?;
        match info.is_summary && first < info.capacity {
            true => self.blend(at, slices, &Slices::repeat(byte, info.capacity.max(2)), first..info.capacity, None),
            false => self.fill_exactly(at, slices, first..info.capacity, byte),
        }
        Some(())
    }

    pub(in crate::memory) fn blend_with_earlier(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        region: RegionId,
        earlier: &Memory,
    ) -> Option<()> {
        let (old, slices) = (&earlier.region(region)?.slices, self.slices_to_write(memory, region)?);
        slices.differences(old).into_iter().for_each(|range| self.blend(at, slices, old, range, None));
        Some(())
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
        self.note_offsets(at, Some(region), value);
        let slices = self.slices_to_write(memory, region)?;
        self.clear(at, slices, piece.range());
        self.place_piece(at, slices, &piece, &[value]);
        Some(())
    }

    pub(in crate::memory) fn copy_slices(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        to: Span,
        (from, original): (Span, Slices),
        length: Term,
    ) -> Option<Copied> {
        let (target, source) = (*self.info(to.region), *self.info(from.region));
        let lengths = self.places(at, length, target.capacity.min(source.capacity))?;
        let (writes, reads) = (self.starts(at, to, lengths)?, self.starts(at, from, lengths)?);

        self.copy_offsets(to.region, from.region);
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
            return Some(Copied::NotYet(sizes));
        } else if read.count > 0 && written.count > 0 {
            let mut joined = AbstractScalar::empty(granule as u8);
            let fenced = self.confined(at, from.region, &original);
            self.include_places(at, &mut joined, fenced.as_ref().unwrap_or(&original), read);
            let slices = self.slices_to_write(memory, to.region)?;
            let certain = writes.last()..writes.first + lengths.first;
            if !certain.is_empty() && !target.is_summary {
                let vacant = self.vacant(8);
                self.fill_exactly(at, slices, certain, vacant);
            }
            self.write_weakly(at, slices, written, joined);
        }
        Some(Copied::Whole)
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
        let mut joined = AbstractScalar::empty(1);
        self.include_places(at, &mut joined, &memory.region(region)?.slices, Places { first, stride: 1, count });
        Some(Scalar { base: Scalar::NUMBER, ..self.any_in(at, joined) })
    }

    /// How many bytes from `offset` are described alike: the rest of a run, or else one.
    pub fn alike_from(&self, memory: &Memory, region: RegionId, offset: u64) -> u64 {
        match memory.region(region).map(|region| region.slices.at(offset)) {
            Some((start, Slice::Run { length, .. })) => start + length - offset,
            _ => 1,
        }
    }
}
