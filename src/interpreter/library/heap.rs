//! Allocation and release.

use super::{Invocation, integer};
use crate::checks::Kind;
use crate::interpreter::ending::{Step, Stop, require, unsupported};
use crate::interpreter::machine::Machine;
use crate::interpreter::memory::{Byte, Storage};
use crate::interpreter::{Scalar, Source};
use crate::ir::{Allocator, HeapOperator, OUT_OF_MEMORY};

impl Machine<'_> {
    pub(super) fn heap_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        let size = |number| call.argument(number)?.size();
        let block = match call.name {
            "malloc" => self.allocate_block(size(0)?, 1)?,
            "aligned_alloc" | "memalign" => match size(0)? {
                align @ ..=4096 if align.is_power_of_two() => self.allocate_block(size(1)?, align)?,
                _ => None,
            },
            "calloc" => self.allocate_holding(size(0)?.saturating_mul(size(1)?), |_| Byte::known(0))?,
            "realloc" => self.reallocate(call.argument(0)?, size(1)?)?,
            "strdup" | "strndup" => {
                let limit = if call.name == "strndup" { size(1)? } else { u64::MAX };
                let text = self.read_string(call.argument(0)?, limit)?;
                self.allocate_holding(text.len() as u64 + 1, |index| Byte::known(*text.get(index).unwrap_or(&0)))?
            }
            "free" => {
                self.size_of_block(call.argument(0)?, Allocator::Malloc)?;
                self.memory.release(call.argument(0)?);
                None
            }
            OUT_OF_MEMORY => return Err(Stop::AssumptionFailed),
            name if let Some(operator) = HeapOperator::named(name) => match operator.is_delete {
                true => self.delete(operator, call).map(|()| None)?,
                false => self.new_block(operator, call)?,
            },
            _ => return Ok(None),
        };
        Ok(Some(block.unwrap_or(integer(0))))
    }

    fn allocate_block(&mut self, size: u64, align: u64) -> Step<Option<Scalar>> {
        if self.supply(Source::AllocationFails, 1).bits == 1 {
            return Ok(None);
        }
        let block = self.memory.allocate(Storage::Heap, size, align.max(2 * self.pointer_size()));
        self.spend_on_bytes(block.map_or(0, |_| size))?;
        Ok(block)
    }

    fn new_block(&mut self, operator: HeapOperator, call: &Invocation) -> Step<Option<Scalar>> {
        let (size, align) =
            (call.argument(0)?.size()?, if operator.is_aligned { call.argument(1)?.size()? } else { 1 });
        require(operator.is_nothrow || size >> (self.pointer_width().min(48) - 1) == 0, Kind::Assertion)?;
        if !align.is_power_of_two() || align > 4096 {
            return unsupported("`new` with this alignment");
        }
        let block = match operator.is_nothrow {
            true => self.allocate_block(size, align)?,
            false => Some(self.allocate(Storage::Heap, size, align.max(2 * self.pointer_size()))?),
        };
        self.spend_on_bytes(if operator.is_nothrow { 0 } else { size })?;
        self.library.allocators.extend(block.and_then(|it| self.memory.id_of(it)).map(|id| (id.0, operator.allocator)));
        Ok(block)
    }

    fn delete(&mut self, operator: HeapOperator, call: &Invocation) -> Step {
        let block = call.argument(0)?;
        let size = self.size_of_block(block, operator.allocator)?;
        require(!operator.is_sized || block.bits == 0 || call.argument(1)?.size()? == size, Kind::InvalidFree)?;
        self.memory.release(block);
        Ok(())
    }

    fn allocate_holding(&mut self, size: u64, byte_at: impl Fn(usize) -> Byte) -> Step<Option<Scalar>> {
        let Some(block) = self.allocate_block(size, 1)? else { return Ok(None) };
        self.write_with((block, 1), size, byte_at)?;
        Ok(Some(block))
    }

    /// Checks that a pointer may be freed. Null counts as an empty block.
    fn size_of_block(&self, pointer: Scalar, allocator: Allocator) -> Step<u64> {
        let own = self.memory.id_of(pointer).and_then(|id| self.library.allocators.get(&id.0));
        let is_own = *own.unwrap_or(&Allocator::Malloc) == allocator;
        match self.memory.object_at(pointer)? {
            Some(block) if block.storage == Storage::Heap && block.alive && is_own => Ok(block.bytes.len() as u64),
            None if pointer.bits == 0 => Ok(0),
            _ => Err(Kind::InvalidFree.into()),
        }
    }

    fn reallocate(&mut self, old: Scalar, size: u64) -> Step<Option<Scalar>> {
        let kept = self.size_of_block(old, Allocator::Malloc)?.min(size);
        let Some(new) = self.allocate_block(size, 1)? else { return Ok(None) };
        self.copy((new, 1), (old, 1), kept, true)?;
        self.memory.release(old);
        Ok(Some(new))
    }
}
