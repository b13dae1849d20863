//! Vector loads and stores under a mask, as one guarded access for each lane.

use super::function::FunctionLowering;
use super::types::unmodelled_type;
use super::{Lowered, Scalars};
use crate::ir::{Access, BinaryOp, Index, InstructionKind, Operand, Predicate, Type};
use crate::llvm::ffi::{Ty, Value};

/// Where the lanes lie.
#[derive(Clone, Copy)]
pub enum Spread {
    Consecutive,
    /// Each lane has its own pointer.
    Scattered,
    /// The active lanes alone are consecutive.
    Compressed,
}

/// LLVM 19 has an alignment right after the address, where LLVM 22 has an attribute.
fn has_alignment_argument(call: Value<'_>) -> bool {
    call.arguments().count() == 4
}

impl<'m> FunctionLowering<'_, 'm> {
    /// (address, mask, value of the inactive lanes)
    pub fn masked_load(&mut self, call: Value<'m>, spread: Spread) -> Lowered<Scalars> {
        let mask = 1 + u32::from(has_alignment_argument(call));
        let (mask, inactive) = (self.scalars(call.operand(mask))?, self.scalars(call.operand(mask + 1))?);
        let places = self.lane_places(call, 0, call.ty(), &mask, spread)?;
        let mut results = Scalars::new();
        for ((active, from), (address, access)) in mask.into_iter().zip(inactive).zip(places) {
            let to = self.body.add_register(self.type_of(from));
            self.emit(InstructionKind::Copy { to, from });
            self.emit_if(active, InstructionKind::Load { to, address, access });
            results.push(Operand::Register(to));
        }
        Ok(results)
    }

    /// (value, address, mask)
    pub fn masked_store(&mut self, call: Value<'m>, spread: Spread) -> Lowered<Scalars> {
        let mask = 2 + u32::from(has_alignment_argument(call));
        let (values, mask) = (self.scalars(call.operand(0))?, self.scalars(call.operand(mask))?);
        let places = self.lane_places(call, 1, call.operand(0).ty(), &mask, spread)?;
        for ((active, value), (address, access)) in mask.into_iter().zip(values).zip(places) {
            self.emit_if(active, InstructionKind::Store { value, address, access });
        }
        Ok(Scalars::new())
    }

    fn lane_places(
        &mut self,
        call: Value<'m>,
        parameter: u32,
        vector: Ty<'m>,
        mask: &[Operand],
        spread: Spread,
    ) -> Lowered<Vec<(Operand, Access)>> {
        let pointers = self.scalars(call.operand(parameter))?;
        let scale = self.module.layout.stride(vector).ok_or_else(|| unmodelled_type(vector))?;
        let lane_align = 1 << scale.trailing_zeros();
        let align = if has_alignment_argument(call) {
            // Zero asks for the alignment of a lane.
            call.operand(parameter + 1).integer().filter(|&align| align != 0).map_or(lane_align, |align| align as u64)
        } else {
            call.parameter_alignment(parameter).unwrap_or(1)
        };
        let access = Access { align, volatile: false, is_atomic: false };
        Ok(match spread {
            Spread::Scattered => pointers.into_iter().map(|pointer| (pointer, access)).collect(),
            Spread::Consecutive => {
                let parts = self.module.types.parts(vector)?;
                parts.iter().map(|part| self.locate(part, pointers[0], access)).collect()
            }
            Spread::Compressed => {
                let access = Access { align: align.min(lane_align), ..access };
                let mut next = pointers[0];
                let mut place = |active| {
                    let value = self.resize(active, Type::Int(8));
                    let after = self.offset(next, 0, vec![Index { value, scale, subscript: None }]);
                    (std::mem::replace(&mut next, after), access)
                };
                mask.iter().map(|&active| place(active)).collect()
            }
        })
    }

    /// `llvm.get.active.lane.mask`: whether `first + lane < end`, with no wrapping.
    pub fn active_lanes(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let (first, end) = (self.scalar(call.operand(0))?, self.scalar(call.operand(1))?);
        let (any_left, left) = (self.compare(Predicate::Ult, first, end), self.binary(BinaryOp::Sub, end, first));
        let is_active = |lane: u128| {
            if !self.can_hold(left, lane) {
                return self.bits(Type::Int(1), 0);
            }
            let within = self.compare_with(Predicate::Ugt, left, lane);
            self.binary(BinaryOp::And, any_left, within)
        };
        Ok((0..call.ty().lanes().unwrap_or(1).into()).map(is_active).collect())
    }
}
