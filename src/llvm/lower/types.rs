//! Splits LLVM types into scalars.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Lowered, Unmodelled};
use crate::ir::{Signature, Type};
use crate::llvm::ffi::{Layout, Shape, Ty};

/// The most nodes that the type of a value may have. C keeps anything larger in memory.
const LARGEST_VALUE: u64 = 16_384;

/// The bits in each scalar of an integer that is too wide to be one.
pub const LIMB: u32 = 64;

/// From here on, x86 uses address spaces for segments, in which an address means another place.
const FIRST_SEGMENT: u32 = 256;

#[derive(Clone, Copy)]
pub struct Part {
    pub ty: Type,
    /// From the start of the value in memory. `None` for a lane that is not whole bytes.
    pub offset: Option<u64>,
}

pub struct Types<'m> {
    layout: Layout<'m>,
    parts: FxHashMap<Ty<'m>, Option<Rc<[Part]>>>,
}

impl<'m> Types<'m> {
    pub fn new(layout: Layout<'m>) -> Self {
        Self { layout, parts: FxHashMap::default() }
    }

    pub fn scalar(&self, ty: Ty<'m>) -> Option<Type> {
        match ty.shape() {
            Shape::Integer(width @ 1..=128) => Some(Type::Int(width as u8)),
            Shape::Float(width) => Some(Type::Float(width as u8)),
            Shape::Pointer { address_space: address_space @ ..FIRST_SEGMENT } => {
                (self.layout.pointer_width(address_space) == self.layout.pointer_width(0)).then_some(Type::Pointer)
            }
            _ => None,
        }
    }

    pub fn parts(&mut self, ty: Ty<'m>) -> Lowered<Rc<[Part]>> {
        if !self.parts.contains_key(&ty) {
            self.parts.insert(ty, self.split(ty));
        }
        self.parts[&ty].clone().ok_or_else(|| unmodelled_type(ty))
    }

    /// The scalar types of a value; none if its type is not modelled.
    pub fn scalars_or_none(&mut self, ty: Ty<'m>) -> Vec<Type> {
        self.parts(ty).map(|parts| parts.iter().map(|part| part.ty).collect()).unwrap_or_default()
    }

    pub fn signature(&mut self, function: Ty<'m>) -> Signature {
        let (parameters, result, variadic) = function.signature();
        let parameters = parameters.into_iter().flat_map(|parameter| self.scalars_or_none(parameter)).collect();
        Signature { parameters, results: self.scalars_or_none(result), variadic }
    }

    /// Which scalars of an aggregate belong to the member at `path`.
    pub fn member(&mut self, mut ty: Ty<'m>, path: &[u32]) -> Lowered<Range<usize>> {
        let mut start = 0;
        for &index in path {
            let element = |index: u32| ty.element(index.into()).ok_or_else(|| unmodelled_type(ty));
            for earlier in 0..index {
                start += self.parts(element(earlier)?)?.len();
            }
            ty = element(index)?;
        }
        Ok(start..start + self.parts(ty)?.len())
    }

    fn split(&self, whole: Ty<'m>) -> Option<Rc<[Part]>> {
        let (mut parts, mut pending, mut budget) = (Vec::new(), vec![(whole, Some(0))], LARGEST_VALUE);
        while let Some((ty, offset)) = pending.pop() {
            match ty.shape() {
                Shape::Void => {}
                Shape::Vector { element, .. } if self.scalar(element).is_none() => return None,
                Shape::Integer(width @ 129..) if width.is_multiple_of(8) => {
                    budget = budget.checked_sub(width.div_ceil(LIMB).into())?;
                    for low in (0..width).step_by(LIMB as usize) {
                        let bits = LIMB.min(width - low);
                        let before = if self.layout.is_big_endian() { width - low - bits } else { low };
                        let offset = offset.map(|start: u64| start.wrapping_add((before / 8).into()));
                        parts.push(Part { ty: Type::Int(bits as u8), offset });
                    }
                }
                Shape::Struct { .. } | Shape::Array { .. } | Shape::Vector { .. } => {
                    self.layout.size(ty)?;
                    budget = budget.checked_sub(ty.element_count())?;
                    for index in (0..ty.element_count()).rev() {
                        let start = offset.zip(self.layout.offset(ty, index));
                        pending.push((ty.element(index)?, start.map(|(outer, inner)| inner.wrapping_add(outer))));
                    }
                }
                _ => parts.push(Part { ty: self.scalar(ty)?, offset }),
            }
        }
        Some(parts.into())
    }
}

pub fn unmodelled_type(ty: Ty<'_>) -> Unmodelled {
    Unmodelled(format!("a value of type `{}`", ty.text()))
}
