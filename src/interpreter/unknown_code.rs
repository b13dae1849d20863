//! Functions with no body, assembly and devices. A run cannot know what they do to memory, so it leaves that as it is and
//! marks it as stale. A run that reads stale bytes is still one that the analysis allows, but it is no witness.

use rustc_hash::FxHashSet;

use super::calls::Passed;
use super::ending::{Step, Stop, require, unsupported};
use super::machine::{Machine, Scalars};
use super::memory::{Byte, Direction, Storage};
use super::{Scalar, Source};
use crate::checks::Kind;
use crate::ir::contracts::{Contract, Extent, Pointee, Usage};
use crate::ir::{Assembly, Call, FunctionId, Passing};

const STALE: Byte = Byte { unset: 0, is_stale: true, ..Byte::UNINITIALIZED };

impl Machine<'_> {
    /// Marks all that an address leads to. A function among that might have been called.
    pub fn lend(&mut self, address: Scalar) -> Step {
        let (mut pending, mut seen) = (Vec::from_iter(self.memory.id_of(address)), FxHashSet::default());
        while let Some(id) = pending.pop() {
            let object = self.memory.object(id);
            self.is_realistic &= !matches!(object.storage, Storage::Function(_));
            for byte in &mut object.bytes {
                byte.is_stale |= object.storage != Storage::ReadOnly;
                if let Some(next) = byte.provenance.object()
                    && seen.insert(next.0)
                {
                    pending.push(next);
                }
            }
            let length = object.bytes.len() as u64;
            self.spend_on_bytes(length)?;
        }
        Ok(())
    }

    /// An unknown function is taken to leave what it is given initialised, so this one writes zeros where that is not.
    pub fn call_external(&mut self, callee: FunctionId, call: &Call, arguments: &[Passed]) -> Step<Scalars> {
        let function = &self.program[callee];
        if self.opaque.contains(&callee) || function.is_library() {
            return unsupported(format!("`{}`", function.name));
        }
        let contract = function.contract.as_ref().filter(|it| it.fits(arguments.iter().map(|argument| argument.ty)));
        let count = contract.map_or(Ok(None), |contract| self.keep_contract(callee, contract, arguments))?;
        for (place, argument) in arguments.iter().enumerate() {
            let pointee = contract.and_then(|contract| *contract.parameters.get(place)?);
            match argument.passing {
                Passing::Result { size } => self.scramble(argument.value, size, Source::Call(callee))?,
                Passing::Copied { size, .. } => {
                    self.read_bytes((argument.value, 1), size)?;
                    self.lend(argument.value)?;
                }
                _ if pointee.is_some_and(|pointee| !pointee.is_followed()) => {}
                Passing::Direct | Passing::Continued => {
                    let bytes = self.memory.object_mut(argument.value).map_or(&mut [][..], |object| &mut object.bytes);
                    bytes.iter_mut().filter(|byte| byte.unset != 0).for_each(|byte| *byte = STALE);
                    self.lend(argument.value)?;
                }
            }
        }
        if function.never_returns {
            return Err(Stop::Abort);
        }
        let mut results =
            count.map_or_else(|| self.supply_results(Source::Call(callee), &call.results), |it| [it][..].into());
        // A standard function cannot return just anything, but nearly each can return 0.
        let is_standard = contract.is_some_and(|contract| contract.is_standard);
        self.is_realistic &= !is_standard || count.is_some() || results.iter().all(|result| result.bits == 0);
        if let Some(assembly) = &function.assembly {
            self.is_realistic &= results.is_empty() && assembly.is_understood;
            self.run_effects(assembly, &mut results)?;
        }
        Ok(results)
    }

    /// Makes the accesses that a contract speaks of. Returns the result, if that is a count of bytes.
    fn keep_contract(&mut self, callee: FunctionId, contract: &Contract, arguments: &[Passed]) -> Step<Option<Scalar>> {
        let mut lengths = Vec::new();
        for (argument, pointee) in arguments.iter().zip(&contract.parameters) {
            let Some(pointee) = pointee.filter(|it| !(it.may_be_null && argument.value.bits == 0)) else { continue };
            let length = self.check_pointee(pointee, argument.value, arguments)?;
            lengths.extend((pointee.usage == Usage::Write).then_some((argument.value, length)));
        }
        let most = contract.counts_up_to.map(|place| arguments[place].value.size()).transpose()?;
        let count = most.map(|most| {
            let count = self.supply(Source::Call(callee), self.pointer_width());
            (count.bits <= most.into()).then_some(count.bits as u64)
        });
        for (pointer, length) in lengths {
            self.write_with((pointer, 1), count.map_or(length, |count| count.unwrap_or(0).min(length)), |_| STALE)?;
        }
        Ok(count.map(|count| Scalar::number(128, count.map_or(u128::MAX, u128::from))))
    }

    /// Returns how many bytes the function may access.
    fn check_pointee(&mut self, pointee: Pointee, pointer: Scalar, arguments: &[Passed]) -> Step<u64> {
        let length = match pointee.extent {
            Extent::Bytes(0) => return require(pointer.bits != 0, Kind::NullDereference).map(|()| 0),
            Extent::Bytes(length) => length,
            Extent::Counted { by, unit } => arguments[by].value.size()?.saturating_mul(unit),
            Extent::CountedThrough(by) => self.load(arguments[by].value, self.pointer_width().min(32), 1)?.size()?,
            Extent::String => self.read_string(pointer, u64::MAX)?.len() as u64,
            Extent::WideString => self.wide_length(pointer, u64::MAX)?,
        };
        match pointee.usage {
            _ if length == 0 => {}
            Usage::Read => {
                require(self.read_bytes((pointer, 1), length)?.iter().all(|byte| byte.unset == 0), Kind::Uninitialized)?
            }
            Usage::Inspect | Usage::Follow => _ = self.memory.locate(pointer, length, 1, Direction::Read)?,
            Usage::Write | Usage::Update => _ = self.memory.locate(pointer, length, 1, Direction::Write)?,
        }
        Ok(length)
    }

    pub fn assembly(&mut self, assembly: &Assembly) -> Step<Scalars> {
        for &(input, size) in &assembly.read {
            self.memory.locate(self.value(assembly.inputs[input]), size, 1, Direction::Read)?;
        }
        for &(address, size) in &assembly.written {
            self.scramble(self.value(address), size, Source::Unspecified)?;
        }
        let mut results = self.supply_results(Source::Unspecified, &assembly.results);
        let followed = self.run_effects(assembly, &mut results)?;
        // With no text and no input, its outputs may truly be anything.
        let is_arbitrary = assembly.template.is_empty() && assembly.inputs.is_empty();
        let has_known_outputs = followed == results.len() && assembly.written.is_empty();
        self.is_realistic &= is_arbitrary || (has_known_outputs && assembly.is_understood);
        Ok(results)
    }
}
