//! Evaluates scalar constants, as far as that needs no instruction.

use llvm_sys::LLVMOpcode::*;

use super::ModuleLowering;
use crate::ir::{ConstantKind, Symbol};
use crate::llvm::ffi::{Kind, Value};

/// The low `width` bits.
pub fn truncate(bits: u128, width: u8) -> u128 {
    bits & (u128::MAX >> (128 - width))
}

/// The low `width` bits of an offset, read as signed.
pub fn wrap_offset(offset: i64, width: u8) -> i64 {
    offset << (64 - width) >> (64 - width)
}

impl<'m> ModuleLowering<'m> {
    /// `None` unless it is a number, or a symbol plus a number.
    pub(super) fn fold(&self, constant: Value<'m>) -> Option<ConstantKind> {
        // Each step of the chain adds a number to its operand and gives the sum a width.
        let mut steps = Vec::new();
        let mut inner = constant;
        while matches!(inner.kind(), Kind::Alias | Kind::Expression) {
            let (operand, addend) = self.step(inner)?;
            steps.push((addend, self.width_of(inner)?));
            inner = operand;
        }
        let start = self.leaf(inner)?;
        steps.into_iter().rev().try_fold(start, |kind, (addend, width)| self.displace(kind, addend, width))
    }

    /// A constant plus `addend`, at a new width.
    pub(super) fn displace(&self, kind: ConstantKind, addend: i128, width: u8) -> Option<ConstantKind> {
        let keeps_address = width == self.target.pointer_width;
        match kind {
            ConstantKind::Bits(bits) => Some(ConstantKind::Bits(truncate(bits.wrapping_add_signed(addend), width))),
            ConstantKind::Address { symbol, offset } if keeps_address => {
                Some(ConstantKind::Address { symbol, offset: wrap_offset(offset.wrapping_add(addend as i64), width) })
            }
            ConstantKind::Label { .. } if keeps_address && addend == 0 => Some(kind),
            _ => None,
        }
    }

    fn width_of(&self, constant: Value<'m>) -> Option<u8> {
        Some(self.target.width(self.types.scalar(constant.ty())?))
    }

    fn step(&self, expression: Value<'m>) -> Option<(Value<'m>, i128)> {
        let first = expression.operand(0);
        match expression.opcode() {
            None | Some(LLVMBitCast | LLVMAddrSpaceCast | LLVMPtrToInt | LLVMIntToPtr | LLVMTrunc) => Some((first, 0)),
            Some(LLVMAdd) => match first.integer() {
                Some(addend) => Some((expression.operand(1), addend)),
                None => Some((first, expression.operand(1).integer()?)),
            },
            Some(LLVMSub) => Some((first, expression.operand(1).integer()?.wrapping_neg())),
            Some(LLVMGetElementPtr) => Some((first, self.constant_offset(expression)?.into())),
            Some(_) => None,
        }
    }

    fn leaf(&self, constant: Value<'m>) -> Option<ConstantKind> {
        let width = self.width_of(constant)?;
        Some(match constant.kind() {
            Kind::Zero => ConstantKind::Bits(0),
            Kind::Undefined => ConstantKind::Uninitialized,
            Kind::Integer => ConstantKind::Bits(truncate(constant.integer()? as u128, width)),
            Kind::Float => ConstantKind::Bits(truncate(constant.float_as_integer().integer()? as u128, width)),
            Kind::Function | Kind::Variable => {
                ConstantKind::Address { symbol: *self.symbols.get(&constant)?, offset: 0 }
            }
            Kind::BlockAddress => {
                let (function, block) = constant.addressed_block();
                let &Symbol::Function(function) = self.symbols.get(&function)? else { return None };
                ConstantKind::Label { function, block: *self.draft_ids.get(&block)? }
            }
            _ => return None,
        })
    }
}
