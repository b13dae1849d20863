//! `getelementptr`, and loads from tables of relative addresses.

use super::constants::wrap_offset;
use super::function::FunctionLowering;
use super::globals::RELATIVE_ENTRY;
use super::operations::lane;
use super::types::unmodelled_type;
use super::{Lowered, ModuleLowering, Scalars, Unmodelled};
use crate::ir::{Access, ConstantKind, Index, InstructionKind, Operand, Rebound, Subscript, Symbol, Type};
use crate::llvm::ffi::{Kind, Layout, Ty, Value};

/// One index of a `getelementptr`.
#[derive(Clone, Copy)]
pub struct Step<'m> {
    pub index: Value<'m>,
    /// What it selects from; `None` for the first index, which steps over whole objects.
    pub within: Option<Ty<'m>>,
    pub selected: Ty<'m>,
}

impl<'m> Step<'m> {
    pub fn all(address: Value<'m>) -> Vec<Self> {
        let mut steps: Vec<Self> = Vec::new();
        for index in address.operands().skip(1) {
            let within = steps.last().map(|previous| previous.selected);
            let selected = match within {
                None => address.source_element_type(),
                Some(outer) => outer.element(field_number(index)).expect("the verifier has checked each index"),
            };
            steps.push(Self { index, within, selected });
        }
        steps
    }

    pub fn is_field(&self) -> bool {
        self.within.is_some_and(Ty::is_struct)
    }

    fn scale(&self, layout: Layout<'m>) -> Option<u64> {
        self.within.map_or_else(|| layout.size(self.selected), |outer| layout.stride(outer))
    }

    pub fn constant_bytes(&self, layout: Layout<'m>) -> Option<i64> {
        if self.is_field() {
            return layout.offset(self.within?, field_number(self.index)).map(|offset| offset as i64);
        }
        Some((self.index.integer()? as i64).wrapping_mul(self.scale(layout)? as i64))
    }
}

/// A field's index is a constant, or a vector of equal constants.
pub fn field_number(index: Value<'_>) -> u64 {
    let scalar = if index.kind() == Kind::Aggregate { index.element(0) } else { Some(index) };
    scalar.and_then(Value::integer).unwrap_or(0) as u64
}

impl<'m> ModuleLowering<'m> {
    pub(super) fn constant_offset(&self, address: Value<'m>) -> Option<i64> {
        Step::all(address).iter().try_fold(0i64, |sum, step| Some(sum.wrapping_add(step.constant_bytes(self.layout)?)))
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    pub fn address(&mut self, address: Value<'m>, is_accessed: impl Fn() -> bool) -> Lowered<Scalars> {
        let layout = self.module.layout;
        let steps = Step::all(address);
        let mut bytes = 0i64;
        let mut inputs = vec![self.base_of(address)?];
        let mut terms = Vec::new();
        for (number, step) in steps.iter().enumerate() {
            let subscript = self.subscript(address, &steps[..=number], &is_accessed);
            if let Some(constant) = step.constant_bytes(layout).filter(|_| subscript.is_none()) {
                bytes = bytes.wrapping_add(constant);
            } else {
                let scale = step.scale(layout).ok_or_else(|| unmodelled_type(address.source_element_type()))?;
                inputs.push(self.scalars(step.index)?);
                terms.push((scale, subscript));
            }
        }
        let rebound = self.rebound(address, &steps);
        let lower_lane = |number| {
            let lane = lane(&inputs, number);
            let indices =
                lane[1..].iter().zip(&terms).map(|(&value, &(scale, subscript))| Index { value, scale, subscript });
            self.offset_with(lane[0], bytes, indices.collect(), rebound.clone())
        };
        Ok((0..address.ty().lanes().unwrap_or(1) as usize).map(lower_lane).collect())
    }

    /// The bounds of a constant address are those of the whole of it, so its inner ones get none.
    fn base_of(&mut self, address: Value<'m>) -> Lowered<Scalars> {
        if address.is_constant() { self.unbounded(address.operand(0)) } else { self.scalars(address.operand(0)) }
    }

    /// The check on the last of `steps`, unless it has no bound or is plainly within it.
    fn subscript(&self, address: Value<'m>, steps: &[Step<'m>], is_accessed: impl Fn() -> bool) -> Option<Subscript> {
        let step = steps.last()?;
        let length = step.within?.element_count();
        let index = step.index.integer();
        if self.body.optimized || step.is_field() || index.is_some_and(|index| (0..length.into()).contains(&index)) {
            return None;
        }
        let accessed = self.module.subscripts.is_bounded(address, steps).then(is_accessed)?;
        (accessed || index != Some(length.into())).then_some(Subscript { length, accessed })
    }

    pub fn offset(&mut self, base: Operand, bytes: i64, indices: Vec<Index>) -> Operand {
        self.offset_with(base, bytes, indices, None)
    }

    pub fn offset_with(&mut self, base: Operand, bytes: i64, indices: Vec<Index>, rebound: Option<Rebound>) -> Operand {
        let width = self.module.target.pointer_width;
        let bytes = wrap_offset(bytes, width);
        // A member of a null pointer stays an offset from null, so that its fault keeps its name.
        if let Operand::Constant(constant) = base
            && let start = self.module.constants[constant].kind
            && indices.is_empty()
            && start != ConstantKind::Bits(0)
            && let Some(folded) = self.module.displace(start, bytes.into(), width)
        {
            return self.constant(Type::Pointer, folded);
        }
        self.define(Type::Pointer, |to| InstructionKind::Offset { to, base, bytes, indices, rebound })
    }

    /// `llvm.load.relative` adds a table's address to one of its entries. The entries are differences that only the
    /// linker knows, so this reads the sum from a copy of the table that holds whole pointers.
    pub fn load_relative(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let value = self.scalar(call.operand(1))?;
        let pointer_size = u64::from(self.module.target.store_size(Type::Pointer));
        let table = self.module.absolute_table(call.operand(0)).filter(|_| pointer_size.is_multiple_of(RELATIVE_ENTRY));
        let table =
            table.ok_or_else(|| Unmodelled("`llvm.load.relative` on a table that is not constant".to_owned()))?;
        let base = self.constant(Type::Pointer, ConstantKind::Address { symbol: Symbol::Global(table), offset: 0 });
        let entry = self.offset(base, 0, vec![Index { value, scale: pointer_size / RELATIVE_ENTRY, subscript: None }]);
        Ok(Scalars::from_slice(&[self.load(
            Type::Pointer,
            entry,
            Access { align: pointer_size, volatile: false, is_atomic: false },
        )]))
    }
}
