//! Loads, stores and block operations, on objects and on devices.

use std::ops::Range;

use super::Source;
use super::ending::{Step, require, unsupported};
use super::machine::Machine;
use super::memory::{Byte, Direction, Place, Storage, decode, encode};
use super::scalar::{ObjectId, Scalar};
use crate::checks::Kind;

/// A pointer, and the alignment that is claimed for it.
pub type Aligned = (Scalar, u64);

impl Machine<'_> {
    pub fn load(&mut self, pointer: Scalar, width: u8, align: u64) -> Step<Scalar> {
        Ok(match self.memory.locate(pointer, width.div_ceil(8).into(), align, Direction::Read)? {
            Place::Object(id, range) => decode(&self.program.target, width, self.bytes_to_read(id, range)),
            Place::Area(area, offset) => {
                let bytes = (offset..).take(width.div_ceil(8).into()).map(|offset| self.read_area(area, offset));
                let bytes = bytes.collect::<Step<Vec<_>>>()?;
                decode(&self.program.target, width, &bytes)
            }
            Place::Device => {
                let any = self.supply(Source::Device, width);
                self.read_register(pointer.bits as u64, any)
            }
        })
    }

    fn bytes_to_read(&mut self, id: ObjectId, range: Range<usize>) -> &[Byte] {
        self.is_realistic &= self.outside_variables.iter().all(|known| known.0 != id);
        let bytes = self.memory.bytes(id, range);
        self.is_realistic &= !bytes.iter().any(|byte| byte.is_stale);
        bytes
    }

    /// A volatile read that may give any value. What is uninitialised stays so.
    pub fn load_unknown(&mut self, pointer: Scalar, width: u8, align: u64) -> Step<Scalar> {
        let is_device = !matches!(
            self.memory.locate(pointer, width.div_ceil(8).into(), align, Direction::Read)?,
            Place::Object(..)
        );
        let held = self.load(pointer, width, align)?;
        Ok(if is_device { held } else { Scalar { unset: held.unset, ..self.supply(Source::Volatile, width) } })
    }

    pub fn store(&mut self, pointer: Scalar, value: Scalar, align: u64) -> Step {
        match self.memory.locate(pointer, value.width.div_ceil(8).into(), align, Direction::Write)? {
            Place::Object(id, range) => encode(&self.program.target, value, self.memory.bytes(id, range)),
            Place::Area(area, offset) => {
                let mut bytes = vec![Byte::UNINITIALIZED; value.width.div_ceil(8).into()];
                encode(&self.program.target, value, &mut bytes);
                (offset..).zip(bytes).for_each(|(offset, byte)| self.write_area(area, offset, byte));
            }
            Place::Device => {
                require(value.unset == 0, Kind::Uninitialized)?;
                let (first, length) = (pointer.bits as u64, u64::from(value.width.div_ceil(8)));
                let mut read_only = self.program.platform.read_only.iter();
                require(
                    read_only.all(|range| *range.end() < first || *range.start() >= first.saturating_add(length)),
                    Kind::ReadOnlyWrite,
                )?;
                self.write_gates(first, value);
                self.write_register(first, value);
                self.lend(value)?;
            }
        }
        Ok(())
    }

    pub fn read_bytes(&mut self, (pointer, align): Aligned, length: u64) -> Step<Vec<Byte>> {
        if length == 0 {
            return Ok(Vec::new());
        }
        let place = self.memory.locate(pointer, length, align, Direction::Read)?;
        self.spend_on_bytes(length)?;
        super::stated::note_block_read(self, pointer, length);
        Ok(match place {
            Place::Object(id, range) => self.bytes_to_read(id, range).to_vec(),
            Place::Area(area, offset) => {
                (offset..offset + length).map(|offset| self.read_area(area, offset)).collect::<Step<_>>()?
            }
            Place::Device => (0..length).map(|_| Byte::of(self.supply(Source::Device, 8))).collect(),
        })
    }

    /// Writes `length` bytes, which `byte_at` gives by their index.
    pub fn write_with(&mut self, (pointer, align): Aligned, length: u64, byte_at: impl Fn(usize) -> Byte) -> Step {
        if length == 0 {
            return Ok(());
        }
        let place = self.memory.locate(pointer, length, align, Direction::Write)?;
        self.spend_on_bytes(length)?;
        match place {
            Place::Object(id, range) => {
                self.memory.bytes(id, range).iter_mut().enumerate().for_each(|(index, byte)| *byte = byte_at(index));
                Ok(())
            }
            Place::Area(area, offset) => {
                (0..length).for_each(|index| self.write_area(area, offset + index, byte_at(index as usize)));
                Ok(())
            }
            Place::Device => require((0..length as usize).all(|index| byte_at(index).unset == 0), Kind::Uninitialized),
        }
    }

    pub fn write_bytes(&mut self, pointer: Scalar, bytes: &[Byte]) -> Step {
        self.write_with((pointer, 1), bytes.len() as u64, |index| bytes[index])
    }

    pub fn copy(&mut self, destination: Aligned, source: Aligned, length: u64, may_overlap: bool) -> Step {
        let bytes = self.read_bytes(source, length)?;
        self.write_with(destination, length, |index| bytes[index])?;
        let distance = destination.0.bits.abs_diff(source.0.bits);
        require(may_overlap || distance == 0 || distance >= length.into(), Kind::OutOfBounds)
    }

    /// Fills a range with bytes from the supplier.
    pub fn scramble(&mut self, pointer: Scalar, length: u64, source: Source) -> Step {
        self.write_with((pointer, 1), length, |_| Byte::known(0))?;
        let bytes: Vec<Byte> = (0..length).map(|_| Byte::of(self.supply(source, 8))).collect();
        self.write_bytes(pointer, &bytes)
    }

    /// An object that the program cannot do without.
    pub fn allocate(&mut self, storage: Storage, size: u64, align: u64) -> Step<Scalar> {
        match self.memory.allocate(storage, size, align) {
            Some(pointer) => Ok(pointer),
            None => unsupported(format!("finding room for {size} more bytes")),
        }
    }

    pub fn make_read_only(&mut self, pointer: Scalar) {
        if let Some(object) = self.memory.object_mut(pointer) {
            object.storage = Storage::ReadOnly;
        }
    }
}
