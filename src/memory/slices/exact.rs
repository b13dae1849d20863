//! Reads and strong updates at known offsets.

use std::ops::Range;
use std::rc::Rc;

use super::contents::{Cell, Slice, Slices};
use super::domain::SliceDomain;
use crate::domains::Domain;
use crate::laf::{Condition, Sort, Term};
use crate::memory::scalars::Scalar;

impl<D: Domain> SliceDomain<D> {
    /// The `size` bytes from `offset`, at most 16.
    pub fn read(&mut self, at: Condition, slices: &Slices, offset: u64, size: u8) -> Scalar {
        let (mut done, mut result) = (0, None);
        while done < size {
            let (start, slice) = slices.at(offset + u64::from(done));
            let (cell, within) = slice.cell_at(offset + u64::from(done) - start);
            let mut taken = (cell.size - within).min(size - done);
            let piece = match *slice {
                Slice::Cell(_) => self.bytes_of(at, cell.value, within, taken),
                Slice::Run { length, stride: 1, .. } if cell.value.undefined.is_constant() => {
                    taken = (start + length - offset - u64::from(done)).min((size - done).into()) as u8;
                    self.repeated_byte(at, cell.value, taken)
                }
                Slice::Run { .. } => {
                    let element = self.instance_of(at, cell.value);
                    self.bytes_of(at, element, within, taken)
                }
            };
            result = Some(result.map_or(piece, |earlier| self.followed_by(at, earlier, piece)));
            done += taken;
        }
        result.expect("a read has at least one byte")
    }

    /// `count` bytes of a run of bytes. Constant and wholly unknown bytes, the usual ones, need no concatenation.
    fn repeated_byte(&mut self, at: Condition, byte: Scalar, count: u8) -> Scalar {
        let repeat = |this: &mut Self, term: Term| {
            let byte = this.below.terms().as_word(term)?.unsigned();
            Some(this.below.word(8 * count, byte * (u128::MAX / 0xff)))
        };
        let any_byte = self.below.arena.top(Sort::Bits(8));
        let bits = repeat(self, byte.bits).or_else(|| {
            (self.below.value_id(at, byte.bits) == any_byte).then(|| self.below.unknown(Sort::Bits(8 * count)))
        });
        if let (Some(bits), Some(undefined)) = (bits, repeat(self, byte.undefined)) {
            let provenance = self.provenance_of(byte.bits);
            self.add_provenance(bits, provenance);
            return Scalar { bits, base: byte.base, undefined };
        }
        let first = self.instance_of(at, byte);
        (1..count).fold(first, |earlier, _| {
            let next = self.instance_of(at, byte);
            self.followed_by(at, earlier, next)
        })
    }

    /// Puts `count` repeats of a pattern of representatives where there is no slice.
    pub(super) fn place(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        mut start: u64,
        count: u64,
        pattern: &Rc<[Cell]>,
    ) {
        if count == 1 {
            for cell in pattern.iter() {
                slices.0.insert(start, Slice::Cell(Cell { value: self.instance_of(at, cell.value), ..*cell }));
                start += u64::from(cell.size);
            }
        } else if count > 1 {
            let stride = pattern.iter().map(|cell| u64::from(cell.size)).sum();
            slices.0.insert(start, Slice::Run { length: count * stride, stride, pattern: pattern.clone() });
        }
    }

    /// Makes a slice start at `offset`, unless the region ends there.
    fn cut(&mut self, at: Condition, slices: &mut Slices, offset: u64) {
        let Some((start, slice)) = slices.0.floor(offset) else { return };
        let distance = offset - start;
        if distance == 0 || distance >= slice.length() {
            return;
        }
        match slice.clone() {
            Slice::Cell(Cell { size, value }) => {
                for (within, size) in [(0, distance as u8), (distance as u8, size - distance as u8)] {
                    let value = self.bytes_of(at, value, within, size);
                    slices.0.insert(start + u64::from(within), Slice::Cell(Cell { size, value }));
                }
            }
            Slice::Run { length, stride, pattern } => {
                let (before, split) = (distance / stride, u64::from(!distance.is_multiple_of(stride)));
                self.place(at, slices, start, before, &pattern);
                self.place(at, slices, start + before * stride, split, &pattern);
                self.place(at, slices, start + (before + split) * stride, length / stride - before - split, &pattern);
                self.cut(at, slices, offset);
            }
        }
    }

    /// Removes the slices of a range that is not empty. The caller fills the gap.
    pub(in crate::memory) fn clear(&mut self, at: Condition, slices: &mut Slices, range: Range<u64>) {
        self.cut(at, slices, range.start);
        self.cut(at, slices, range.end);
        slices.0.remove(range.start, range.end - 1);
    }

    /// A strong update.
    pub fn write(&mut self, at: Condition, slices: &mut Slices, offset: u64, value: Scalar) {
        let size = self.below.width(value.bits) / 8;
        if slices.0.get(offset).is_none_or(|old| old.length() != u64::from(size)) {
            self.clear(at, slices, offset..offset + u64::from(size));
        }
        slices.0.insert(offset, Slice::Cell(Cell { size, value }));
    }

    /// A strong update of a range to bytes that `byte` represents.
    pub(in crate::memory) fn fill_exactly(
        &mut self,
        at: Condition,
        slices: &mut Slices,
        range: Range<u64>,
        byte: Scalar,
    ) {
        if !range.is_empty() {
            self.clear(at, slices, range.clone());
            let pattern: Rc<[Cell]> = Rc::new([Cell { size: 1, value: byte }]);
            self.place(at, slices, range.start, range.end - range.start, &pattern);
        }
    }

    /// A strong update of the bytes from `to` with those of `source` in `range`.
    pub fn copy_exactly(&mut self, at: Condition, slices: &mut Slices, to: u64, source: &Slices, range: Range<u64>) {
        if range.is_empty() {
            return;
        }
        let mut source = source.clone();
        self.cut(at, &mut source, range.start);
        self.cut(at, &mut source, range.end);
        self.clear(at, slices, to..to + (range.end - range.start));
        let mut offset = range.start;
        while offset < range.end {
            let slice = source.at(offset).1;
            slices.0.insert(to + (offset - range.start), slice.clone());
            offset += slice.length();
        }
    }
}
