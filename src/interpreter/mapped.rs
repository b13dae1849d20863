//! Memory that is reached by its address: the areas of the image, and the registers that read back.

use rustc_hash::FxHashMap;

use super::ending::{Step, unsupported};
use super::machine::Machine;
use super::memory::{Byte, decode, encode};
use super::scalar::Scalar;
use crate::ir::{Control, GlobalId, Holds};

const STALE: Byte = Byte { unset: 0, is_stale: true, ..Byte::UNINITIALIZED };

#[derive(Default)]
pub struct Mapped {
    /// The address of each global.
    pub globals: Vec<Scalar>,
    /// The initial bytes of the variables that start-up code copies.
    pub initial: FxHashMap<GlobalId, Vec<Byte>>,
    /// What has been written to free memory.
    free: FxHashMap<u64, Byte>,
}

impl Machine<'_> {
    fn byte_of(&mut self, global: GlobalId, offset: u64) -> Option<&mut Byte> {
        self.memory.object_mut(self.mapped.globals[global.index()])?.bytes.get_mut(offset as usize)
    }

    pub fn read_area(&mut self, area: GlobalId, offset: u64) -> Step<Byte> {
        let program = self.program;
        let placement = program[area].placement.as_ref().expect("an area has a place");
        let word = placement.contents.iter().find(|&&(start, _)| (start..start + 4).contains(&offset));
        let byte = match (program.residents(placement, offset..offset + 1).pop(), placement.holds, word) {
            (Some((global, own)), Holds::InitialValues, _) => {
                self.mapped.initial.get(&global).map(|bytes| bytes[(offset - own.start) as usize])
            }
            (Some((global, own)), ..) => self.byte_of(global, offset - own.start).copied(),
            (None, _, Some(&(start, constant))) => {
                let mut bytes = [STALE; 4];
                encode(&program.target, self.constants[constant.index()], &mut bytes);
                Some(bytes[(offset - start) as usize])
            }
            // It is only copied to where no variable is known.
            (None, Holds::InitialValues, _) => Some(Byte::known(0)),
            (None, Holds::Variables, _) => return unsupported("a read of a whole section"),
            (None, ..) => self.mapped.free.get(&(placement.address + offset)).copied(),
        };
        self.is_realistic &= byte.is_some_and(|byte| !byte.is_stale);
        Ok(byte.unwrap_or(STALE))
    }

    pub fn write_area(&mut self, area: GlobalId, offset: u64, byte: Byte) {
        let program = self.program;
        let placement = program[area].placement.as_ref().expect("an area has a place");
        match program.residents(placement, offset..offset + 1).pop() {
            Some((global, own)) => self.byte_of(global, offset - own.start).into_iter().for_each(|held| *held = byte),
            None if placement.holds == Holds::Other => _ = self.mapped.free.insert(placement.address + offset, byte),
            None => {}
        }
    }

    pub fn kept_byte(&mut self, address: u64) -> Option<u8> {
        let kept = self.program.platform.kept.iter().find(|kept| kept.addresses.contains(&address))?;
        self.byte_of(kept.global, address - kept.addresses.start).map(|byte| byte.bits)
    }

    /// What a register gives. `any` is what the supplier has chosen.
    pub fn read_register(&mut self, address: u64, any: Scalar) -> Scalar {
        let (platform, size) = (&self.program.platform, u64::from(any.width.div_ceil(8)));
        let mask = platform.interrupts.control(Control::Mask);
        if mask.address == Some(address) && size == 1 {
            return Scalar::number(
                any.width,
                u128::from(self.interrupts.read(Control::Mask)) | (any.bits & u128::from(mask.unknown)),
            );
        } else if platform.bit_bands.iter().any(|band| band.aliases.contains(&address)) {
            return Scalar::number(any.width, any.bits & 1);
        }
        let Some(kept) =
            platform.kept.iter().find(|kept| kept.addresses.start <= address && address + size <= kept.addresses.end)
        else {
            return any;
        };
        let offsets = (address..address + size).map(|address| address - kept.addresses.start);
        let bytes: Vec<Byte> =
            offsets.map(|offset| self.byte_of(kept.global, offset).map_or(STALE, |byte| *byte)).collect();
        self.is_realistic &= bytes.iter().all(|byte| !byte.is_stale);
        let value = decode(&self.program.target, any.width, &bytes);
        match (kept.unknown | kept.optional, u128::from(kept.unknown)) {
            (0, _) => value,
            (_, unknown) => {
                Scalar::number(any.width, value.bits & !unknown & !u128::from(kept.optional) | any.bits & unknown)
            }
        }
    }

    pub fn write_register(&mut self, address: u64, value: Scalar) {
        let program = self.program;
        if program.platform.interrupts.control(Control::Mask).address == Some(address) {
            self.interrupts.write(program, Control::Mask, value.bits as u32);
        }
        let mut bytes = vec![STALE; value.width.div_ceil(8).into()];
        encode(&program.target, value, &mut bytes);
        for kept in
            program.platform.kept.iter().filter(|kept| kept.key.is_none_or(|key| value.bits >> 16 == key.into()))
        {
            for (address, &byte) in (address..).zip(&bytes).filter(|(address, _)| kept.addresses.contains(address)) {
                self.byte_of(kept.global, address - kept.addresses.start).into_iter().for_each(|held| *held = byte);
                self.interrupts.has_priorities |= program.platform.interrupts.priorities.contains(&kept.global);
            }
        }
    }

    /// Gives a register with no known value bytes that no witness may rest on.
    pub fn leave_unknown(&mut self, global: GlobalId) {
        self.memory
            .object_mut(self.mapped.globals[global.index()])
            .into_iter()
            .for_each(|object| object.bytes.fill(STALE));
    }
}
