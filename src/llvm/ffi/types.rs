//! Types and their layout.

use std::ffi::CStr;
use std::marker::PhantomData;
use std::ptr;

use llvm_sys::LLVMTypeKind::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMTypeRef;
use llvm_sys::target::*;

use super::take_message;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ty<'m> {
    pub(super) raw: LLVMTypeRef,
    module: PhantomData<&'m ()>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape<'m> {
    Void,
    Integer(u32),
    /// IEEE 754 or x87.
    Float(u32),
    /// `bfloat` or `ppc_fp128`.
    ExoticFloat(u32),
    Pointer {
        address_space: u32,
    },
    Struct {
        fields: u32,
    },
    Array {
        element: Ty<'m>,
        length: u64,
    },
    Vector {
        element: Ty<'m>,
        lanes: u32,
    },
    Other,
}

impl<'m> Ty<'m> {
    /// `raw` belongs to the context of the module behind `'m`.
    pub(super) fn new(raw: LLVMTypeRef) -> Self {
        assert!(!raw.is_null());
        Self { raw, module: PhantomData }
    }

    fn kind(self) -> LLVMTypeKind {
        // SAFETY: accepts any live type.
        unsafe { LLVMGetTypeKind(self.raw) }
    }

    pub fn shape(self) -> Shape<'m> {
        let raw = self.raw;
        // SAFETY: the type is alive, and each getter is called on its own kind.
        unsafe {
            match self.kind() {
                LLVMVoidTypeKind => Shape::Void,
                LLVMIntegerTypeKind => Shape::Integer(LLVMGetIntTypeWidth(raw)),
                LLVMHalfTypeKind => Shape::Float(16),
                LLVMFloatTypeKind => Shape::Float(32),
                LLVMDoubleTypeKind => Shape::Float(64),
                LLVMX86_FP80TypeKind => Shape::Float(80),
                LLVMFP128TypeKind => Shape::Float(128),
                LLVMBFloatTypeKind => Shape::ExoticFloat(16),
                LLVMPPC_FP128TypeKind => Shape::ExoticFloat(128),
                LLVMPointerTypeKind => Shape::Pointer { address_space: LLVMGetPointerAddressSpace(raw) },
                LLVMStructTypeKind => Shape::Struct { fields: LLVMCountStructElementTypes(raw) },
                LLVMArrayTypeKind => {
                    Shape::Array { element: Self::new(LLVMGetElementType(raw)), length: LLVMGetArrayLength2(raw) }
                }
                LLVMVectorTypeKind => {
                    Shape::Vector { element: Self::new(LLVMGetElementType(raw)), lanes: LLVMGetVectorSize(raw) }
                }
                _ => Shape::Other,
            }
        }
    }

    pub fn integer_width(self) -> Option<u32> {
        if let Shape::Integer(width) = self.shape() { Some(width) } else { None }
    }

    pub fn float_width(self) -> Option<u32> {
        if let Shape::Float(width) | Shape::ExoticFloat(width) = self.shape() { Some(width) } else { None }
    }

    pub fn lanes(self) -> Option<u32> {
        if let Shape::Vector { lanes, .. } = self.shape() { Some(lanes) } else { None }
    }

    /// Zero for a scalar.
    pub fn element_count(self) -> u64 {
        match self.shape() {
            Shape::Struct { fields: count } | Shape::Vector { lanes: count, .. } => count.into(),
            Shape::Array { length, .. } => length,
            _ => 0,
        }
    }

    /// A field of a struct, or the element of an array or vector whatever the index.
    pub fn element(self, index: u64) -> Option<Self> {
        match self.shape() {
            Shape::Struct { fields } if index < fields.into() => {
                // SAFETY: it is a struct with that field.
                Some(Self::new(unsafe { LLVMStructGetTypeAtIndex(self.raw, index as u32) }))
            }
            Shape::Array { element, .. } | Shape::Vector { element, .. } => Some(element),
            _ => None,
        }
    }

    pub fn is_struct(self) -> bool {
        self.kind() == LLVMStructTypeKind
    }

    pub fn is_packed_struct(self) -> bool {
        // SAFETY: it is a struct.
        self.is_struct() && unsafe { LLVMIsPackedStruct(self.raw) } != 0
    }

    pub fn is_literal_struct(self) -> bool {
        // SAFETY: it is a struct.
        self.is_struct() && unsafe { LLVMIsLiteralStruct(self.raw) } != 0
    }

    /// By the name that clang gives it.
    pub fn is_union(self) -> bool {
        if !self.is_struct() || self.is_literal_struct() {
            return false;
        }
        // SAFETY: it is an identified struct, whose name is null or a C string that the context owns.
        unsafe {
            let name = LLVMGetStructName(self.raw);
            !name.is_null() && CStr::from_ptr(name).to_bytes().starts_with(b"union.")
        }
    }

    /// The parameters and the result of a function type, and whether it is variadic.
    pub fn signature(self) -> (Vec<Self>, Self, bool) {
        assert!(self.kind() == LLVMFunctionTypeKind);
        // SAFETY: it is a function type, and the buffer has room for its parameters.
        unsafe {
            let mut parameters = vec![ptr::null_mut(); LLVMCountParamTypes(self.raw) as usize];
            LLVMGetParamTypes(self.raw, parameters.as_mut_ptr());
            let parameters = parameters.into_iter().map(Self::new).collect();
            (parameters, Self::new(LLVMGetReturnType(self.raw)), LLVMIsFunctionVarArg(self.raw) != 0)
        }
    }

    pub fn text(self) -> String {
        // SAFETY: accepts any live type and hands over the string.
        let text = unsafe { take_message(LLVMPrintTypeToString(self.raw)) };
        text.split(" = type").next().unwrap_or_default().to_owned()
    }

    /// Whether its size is known at compile time. LLVM ends the process when asked for any other size.
    fn has_fixed_size(self) -> bool {
        // A struct that holds a scalable vector holds nothing else.
        let first = if self.is_struct() { self.element(0).unwrap_or(self) } else { self };
        let innermost = std::iter::successors(Some(first), |ty| match ty.shape() {
            Shape::Array { element, .. } => Some(element),
            _ => None,
        });
        // SAFETY: accepts any live type.
        innermost.last().is_some_and(|ty| ty.shape() != Shape::Other) && unsafe { LLVMTypeIsSized(self.raw) } != 0
    }
}

/// A module's data layout.
#[derive(Clone, Copy)]
pub struct Layout<'m> {
    pub(super) raw: LLVMTargetDataRef,
    pub(super) module: PhantomData<&'m ()>,
}

impl<'m> Layout<'m> {
    pub fn is_big_endian(self) -> bool {
        // SAFETY: the layout lives as long as its module.
        unsafe { LLVMByteOrder(self.raw) == LLVMByteOrdering::LLVMBigEndian }
    }

    pub fn pointer_width(self, address_space: u32) -> u32 {
        // SAFETY: the layout lives as long as its module.
        unsafe { LLVMPointerSizeForAS(self.raw, address_space) * 8 }
    }

    /// With padding, as `sizeof` gives it.
    pub fn size(self, ty: Ty<'m>) -> Option<u64> {
        // SAFETY: the type has a fixed size.
        ty.has_fixed_size().then(|| unsafe { LLVMABISizeOfType(self.raw, ty.raw) })
    }

    pub fn alignment(self, ty: Ty<'m>) -> u64 {
        // SAFETY: the type has a fixed size.
        if ty.has_fixed_size() { unsafe { LLVMABIAlignmentOfType(self.raw, ty.raw) }.into() } else { 1 }
    }

    /// The distance between the elements of an array or vector. `None` for lanes that are not whole bytes.
    pub fn stride(self, ty: Ty<'m>) -> Option<u64> {
        match ty.shape() {
            Shape::Array { element, .. } => self.size(element),
            Shape::Vector { element, .. } => {
                // SAFETY: a lane is a scalar, which has a fixed size.
                let bits = unsafe { LLVMSizeOfTypeInBits(self.raw, element.raw) };
                bits.is_multiple_of(8).then_some(bits / 8)
            }
            _ => None,
        }
    }

    /// Where a field, element or lane starts.
    pub fn offset(self, ty: Ty<'m>, index: u64) -> Option<u64> {
        if !ty.is_struct() {
            return Some(self.stride(ty)?.wrapping_mul(index));
        }
        let exists = index < ty.element_count() && ty.has_fixed_size();
        // SAFETY: it is a struct of fixed size with that field.
        exists.then(|| unsafe { LLVMOffsetOfElement(self.raw, ty.raw, index as u32) })
    }
}
