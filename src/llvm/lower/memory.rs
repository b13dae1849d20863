//! Locals, loads and stores.

use llvm_sys::LLVMOpcode;

use super::function::FunctionLowering;
use super::intrinsics::intrinsic_name;
use super::types::{Part, unmodelled_type};
use super::{Lowered, Scalars, lifetimes};
use crate::ir::{Access, InstructionKind, Intrinsic, Operand, Type};
use crate::llvm::ffi::{Kind, Ty, Value};

impl<'m> FunctionLowering<'_, 'm> {
    pub fn alloca(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let (size, align) = (self.size_of(value.allocated_type())?, value.alignment());
        let count = value.operand(0);
        let is_single = count.integer() == Some(1);
        let count = if is_single { None } else { Some(self.scalar(count)?) };
        // Only for an array is the stack saved. Beside one, `alloca` shows by bytes whose count is not kept for `sizeof`.
        let saves_stack = |step: Value<'_>| intrinsic_name(step).is_some_and(|name| name == "stacksave");
        let is_store = |user: Value<'_>| user.opcode() == Some(LLVMOpcode::LLVMStore);
        let is_kept = || value.operand(0).kind() == Kind::Instruction && value.operand(0).users().any(is_store);
        let is_array =
            !is_single && (size > 1 || align == 1 || is_kept()) && self.function.instructions().any(saves_stack);
        let address = self.define(Type::Pointer, |to| InstructionKind::Alloca { to, size, count, align, is_array });
        // Such a local is dead until its first marker.
        if lifetimes::has_start_marker(value) {
            self.intrinsic(Intrinsic::LifetimeEnd, &[address], &[]);
        }
        Ok(Scalars::from_slice(&[address]))
    }

    pub fn size_of(&self, ty: Ty<'m>) -> Lowered<u64> {
        self.module.layout.size(ty).ok_or_else(|| unmodelled_type(ty))
    }

    pub fn load_value(&mut self, load: Value<'m>) -> Lowered<Scalars> {
        let (base, access) = (self.scalar(load.operand(0))?, access(load));
        let parts = self.module.types.parts(load.ty())?;
        if let Some(packed) = self.packed_type(load.ty(), &parts)? {
            let bits = self.load(packed, base, access);
            return Ok(self.regroup(&[bits], parts[0].ty));
        }
        let load_part = |part: &Part| {
            let (address, access) = self.locate(part, base, access);
            self.load(part.ty, address, access)
        };
        Ok(parts.iter().map(load_part).collect())
    }

    pub fn store_value(&mut self, store: Value<'m>) -> Lowered<Scalars> {
        let (values, ty) = (self.scalars(store.operand(0))?, store.operand(0).ty());
        let (base, access) = (self.scalar(store.operand(1))?, access(store));
        let parts = self.module.types.parts(ty)?;
        if let Some(packed) = self.packed_type(ty, &parts)? {
            let value = self.regroup(&values, packed)[0];
            self.emit(InstructionKind::Store { value, address: base, access });
        } else {
            for (part, value) in parts.iter().zip(values) {
                let (address, access) = self.locate(part, base, access);
                self.emit(InstructionKind::Store { value, address, access });
            }
        }
        Ok(Scalars::new())
    }

    pub fn load(&mut self, ty: Type, address: Operand, access: Access) -> Operand {
        self.define(ty, |to| InstructionKind::Load { to, address, access })
    }

    /// The integer as which a vector is stored if its lanes are not whole bytes.
    fn packed_type(&self, ty: Ty<'m>, parts: &[Part]) -> Lowered<Option<Type>> {
        if parts.iter().all(|part| part.offset.is_some()) {
            return Ok(None);
        }
        match ty.lanes().map(|lanes| lanes * u32::from(self.module.target.width(parts[0].ty))) {
            Some(width @ 1..=128) => Ok(Some(Type::Int(width as u8))),
            _ => Err(unmodelled_type(ty)),
        }
    }

    /// The address of one scalar, with the alignment that follows from that of the whole.
    pub fn locate(&mut self, part: &Part, base: Operand, access: Access) -> (Operand, Access) {
        match part.offset {
            None | Some(0) => (base, access),
            Some(offset) => {
                let align = access.align.min(1 << offset.trailing_zeros());
                (self.offset(base, offset as i64, Vec::new()), Access { align, ..access })
            }
        }
    }
}

pub fn access(instruction: Value<'_>) -> Access {
    Access { align: instruction.alignment(), volatile: instruction.is_volatile(), is_atomic: instruction.is_atomic() }
}
