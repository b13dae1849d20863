//! Objects at concrete addresses, and the checks on every access to them.
//!
//! An access reaches the object that its pointer came from, never a neighbour. An id is never used again, so a pointer
//! to a dead object stays dangling even when a newer one has its address.

use std::ops::{Range, RangeInclusive};

use super::ending::{Step, require, unsupported};
use super::integers::mask;
use super::members::Members;
use super::scalar::{ObjectId, Provenance, Scalar};
use crate::checks::Kind;
use crate::ir::{BlockId, FunctionId, GlobalId, Program, Target};

/// The most bytes that may be allocated at once.
const CAPACITY: u64 = 1 << 25;

#[derive(Clone, Copy)]
pub struct Byte {
    pub bits: u8,
    pub unset: u8,
    pub provenance: Provenance,
    /// Whether a device or unknown code may have changed it since it was written.
    pub is_stale: bool,
}

impl Byte {
    pub const UNINITIALIZED: Byte = Byte { bits: 0, unset: 0xFF, provenance: Provenance::Number, is_stale: false };

    pub fn known(bits: u8) -> Byte {
        Byte { bits, unset: 0, ..Byte::UNINITIALIZED }
    }

    /// The low byte.
    pub fn of(value: Scalar) -> Byte {
        Byte { bits: value.bits as u8, unset: value.unset as u8, provenance: value.provenance, is_stale: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Static,
    ReadOnly,
    /// A declaration that does not give a size.
    Unsized,
    /// A stretch of memory that the linker has placed. Its bytes are kept elsewhere.
    Area(GlobalId),
    Stack,
    Heap,
    Function(FunctionId),
    Label(FunctionId, BlockId),
}

pub struct Object {
    pub address: u64,
    pub storage: Storage,
    pub alive: bool,
    pub bytes: Vec<Byte>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Read,
    Write,
}

/// What an access that passed its checks touches.
pub enum Place {
    Object(ObjectId, Range<usize>),
    /// With the offset in it.
    Area(GlobalId, u64),
    Device,
}

pub struct Memory<'r> {
    program: &'r Program,
    mmio: &'r [RangeInclusive<u64>],
    objects: Vec<Object>,
    pub members: Members,
    /// The addresses still free. The stack takes from the top, and everything else from the bottom.
    pub free: Range<u64>,
    allocated: u64,
}

impl<'r> Memory<'r> {
    pub fn new(program: &'r Program, mmio: &'r [RangeInclusive<u64>]) -> Self {
        let width = program.target.pointer_width.min(64);
        Memory {
            program,
            mmio,
            objects: Vec::new(),
            members: Members::default(),
            free: 1 << (width - 4)..mask(width) as u64 - 0xFF,
            allocated: 0,
        }
    }

    /// A pointer to a new, uninitialised object, if there is room.
    pub fn allocate(&mut self, storage: Storage, size: u64, align: u64) -> Option<Scalar> {
        if size > CAPACITY - self.allocated {
            return None;
        }
        // The address gets no more alignment than was asked for, and no object ends where another starts.
        let align = align.max(1);
        let start = self.reserve(size + 3 * align, storage == Storage::Stack)?;
        let has_thumb_bit = matches!(storage, Storage::Function(_)) && self.program.target.is_thumb();
        let address = start.next_multiple_of(align) | align | u64::from(has_thumb_bit);
        self.allocated += size;
        let provenance = Provenance::Object(ObjectId(self.objects.len() as u32));
        self.objects.push(Object { address, storage, alive: true, bytes: vec![Byte::UNINITIALIZED; size as usize] });
        Some(Scalar::new(self.program.target.pointer_width, address.into(), 0, provenance))
    }

    /// A pointer to an area.
    pub fn place(&mut self, area: GlobalId, address: u64) -> Scalar {
        let provenance = Provenance::Object(ObjectId(self.objects.len() as u32));
        self.objects.push(Object { address, storage: Storage::Area(area), alive: true, bytes: Vec::new() });
        Scalar::new(self.program.target.pointer_width, address.into(), 0, provenance)
    }

    fn reserve(&mut self, span: u64, from_top: bool) -> Option<u64> {
        let mut free = self.free.clone();
        while free.end.checked_sub(free.start)? >= span {
            let start = if from_top { free.end - span } else { free.start };
            match self.mmio.iter().find(|device| *device.start() < start + span && start <= *device.end()) {
                Some(device) if from_top => free.end = *device.start(),
                Some(device) => free.start = device.end().checked_add(1)?,
                None => {
                    self.free = if from_top { free.start..start } else { start + span..free.end };
                    return Some(start);
                }
            }
        }
        None
    }

    /// Ends the life of the object that [`Memory::allocate`] gave this pointer to, for good.
    pub fn release(&mut self, pointer: Scalar) {
        if let Some(object) = self.object_mut(pointer) {
            object.alive = false;
            self.allocated -= std::mem::take(&mut object.bytes).len() as u64;
        }
    }

    pub fn id_of(&self, pointer: Scalar) -> Option<ObjectId> {
        let holds = |object: &Object| {
            let offset = (pointer.bits as u64).wrapping_sub(object.address);
            object.alive && offset <= object.bytes.len() as u64
        };
        match pointer.provenance {
            Provenance::Number => None,
            Provenance::Object(id) | Provenance::Member(id, _) => Some(id),
            Provenance::Mixed => self.objects.iter().rposition(holds).map(|index| ObjectId(index as u32)),
        }
    }

    pub fn object(&mut self, id: ObjectId) -> &mut Object {
        &mut self.objects[id.0 as usize]
    }

    pub fn object_mut(&mut self, pointer: Scalar) -> Option<&mut Object> {
        self.id_of(pointer).map(|id| &mut self.objects[id.0 as usize])
    }

    /// The object to whose first byte this points.
    pub fn object_at(&self, pointer: Scalar) -> Step<Option<&Object>> {
        let address = pointer.size()?;
        Ok(self.id_of(pointer).map(|id| &self.objects[id.0 as usize]).filter(|object| object.address == address))
    }

    /// Checks an access of at least one byte.
    pub fn locate(&self, pointer: Scalar, size: u64, align: u64, direction: Direction) -> Step<Place> {
        let address = pointer.size()?;
        let id = self.id_of(pointer);
        let area = match id.map(|id| self.objects[id.0 as usize].storage) {
            Some(Storage::Area(area)) => Some(area),
            Some(_) => None,
            None => self.program.area_at(address).map(|(area, _)| area),
        };
        let place = match (area, id) {
            (Some(area), _) => self.locate_in_area(area, address, size, direction)?,
            (None, Some(id)) => Place::Object(id, self.objects[id.0 as usize].locate(address, size, direction)?),
            (None, None) => self.locate_device(address, size, direction)?,
        };
        self.members.check(pointer, size)?;
        require(address.is_multiple_of(align.max(1)), Kind::MisalignedAccess)?;
        Ok(place)
    }

    fn locate_in_area(&self, area: GlobalId, address: u64, size: u64, direction: Direction) -> Step<Place> {
        let global = &self.program[area];
        let offset = address.wrapping_sub(global.placement.as_ref().map_or(0, |placement| placement.address));
        require(offset.saturating_add(size) <= global.size.unwrap_or(0), Kind::OutOfBounds)?;
        require(direction == Direction::Read || !global.read_only, Kind::ReadOnlyWrite)?;
        Ok(Place::Area(area, offset))
    }

    fn locate_device(&self, address: u64, size: u64, direction: Direction) -> Step<Place> {
        let (last, platform) = (address.saturating_add(size - 1), &self.program.platform);
        let rom = platform.rom.iter().filter(|_| direction == Direction::Read);
        if self.mmio.iter().chain(rom).any(|device| device.contains(&address) && device.contains(&last)) {
            return Ok(Place::Device);
        }
        let null_page = if self.program.target.pointer_width <= 16 { 256 } else { 4096 };
        if address >= null_page && platform.is_bare_metal {
            return unsupported("an access to an address at which nothing is known");
        }
        Err(if address < null_page { Kind::NullDereference } else { Kind::InvalidPointer }.into())
    }

    pub fn bytes(&mut self, id: ObjectId, range: Range<usize>) -> &mut [Byte] {
        &mut self.objects[id.0 as usize].bytes[range]
    }
}

impl Object {
    fn locate(&self, address: u64, size: u64, direction: Direction) -> Step<Range<usize>> {
        match self.storage {
            Storage::Function(_) | Storage::Label(..) => return Err(Kind::InvalidPointer.into()),
            Storage::Unsized => return unsupported("an access to an object of unknown size"),

            _ => require(self.alive, Kind::DanglingPointer)?,
        }
        let offset = address.wrapping_sub(self.address);
        require(offset.saturating_add(size) <= self.bytes.len() as u64, Kind::OutOfBounds)?;
        require(direction == Direction::Read || self.storage != Storage::ReadOnly, Kind::ReadOnlyWrite)?;
        Ok(offset as usize..(offset + size) as usize)
    }
}

/// How far the byte at `index` in memory is shifted within a scalar of `count` bytes.
fn significance(target: &Target, index: usize, count: usize) -> usize {
    8 * if target.big_endian { count - 1 - index } else { index }
}

pub fn encode(target: &Target, value: Scalar, bytes: &mut [Byte]) {
    let count = bytes.len();
    for (index, byte) in bytes.iter_mut().enumerate() {
        let shift = significance(target, index, count);
        *byte = Byte::of(Scalar { bits: value.bits >> shift, unset: value.unset >> shift, ..value });
    }
}

pub fn decode(target: &Target, width: u8, bytes: &[Byte]) -> Scalar {
    let (mut bits, mut unset, mut provenance) = (0, 0, Provenance::Number);
    for (index, byte) in bytes.iter().enumerate() {
        let shift = significance(target, index, bytes.len());
        bits |= u128::from(byte.bits) << shift;
        unset |= u128::from(byte.unset) << shift;
        provenance = provenance.merge(byte.provenance);
    }
    Scalar::new(width, bits, unset, provenance)
}
