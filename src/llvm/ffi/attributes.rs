//! Attributes of functions and calls.

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMAttributeRef;
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex};

use super::{Kind, Ty, Value, bytes};

/// What an attribute describes.
#[derive(Clone, Copy)]
pub enum Place {
    Function,
    Result,
    Parameter(u32),
}

impl<'m> Value<'m> {
    /// On a function, or on a call or else the function that it names.
    fn attribute(self, place: Place, name: &str) -> Option<LLVMAttributeRef> {
        let index = match place {
            Place::Function => LLVMAttributeFunctionIndex,
            Place::Result => LLVMAttributeReturnIndex,
            Place::Parameter(number) => number + 1,
        };
        // SAFETY: the pointer and length are those of `name`.
        let kind = unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) };
        let mut function = self;
        if self.is_call() {
            let found = get!(self, LLVMIsAInstruction => LLVMGetCallSiteEnumAttribute(index, kind));
            if !found.is_null() {
                return Some(found);
            }
            function = self.callee();
            if function.kind() != Kind::Function || function.value_type() != self.called_type() {
                return None;
            }
        }
        let found = get!(function, LLVMIsAFunction => LLVMGetEnumAttributeAtIndex(index, kind));
        (!found.is_null()).then_some(found)
    }

    pub fn has_attribute(self, place: Place, name: &str) -> bool {
        self.attribute(place, name).is_some()
    }

    /// The `align` of a pointer parameter.
    pub fn parameter_alignment(self, number: u32) -> Option<u64> {
        // SAFETY: `align` is an integer attribute, and the context owns it.
        self.attribute(Place::Parameter(number), "align").map(|found| unsafe { LLVMGetEnumAttributeValue(found) })
    }

    /// The bytes that a pointer parameter is `dereferenceable` for, as after `[static 4]`.
    pub fn promised_bytes(self, number: u32) -> Option<u64> {
        let found = self.attribute(Place::Parameter(number), "dereferenceable")?;
        // SAFETY: it is an integer attribute, and the context owns it.
        Some(unsafe { LLVMGetEnumAttributeValue(found) })
    }

    /// Whether a function is `memory(none)`.
    pub fn touches_no_memory(self) -> bool {
        // SAFETY: `memory` is an integer attribute, and the context owns it.
        self.attribute(Place::Function, "memory").is_some_and(|found| unsafe { LLVMGetEnumAttributeValue(found) } == 0)
    }

    /// The type in `byval`, `sret` or `elementtype`.
    pub fn parameter_type_attribute(self, number: u32, name: &str) -> Option<Ty<'m>> {
        let found = self.attribute(Place::Parameter(number), name)?;
        // SAFETY: the context owns the attribute, and its class is checked first.
        unsafe { (LLVMIsTypeAttribute(found) != 0).then(|| Ty::new(LLVMGetTypeAttributeValue(found))) }
    }

    /// The value of a function's `"key"="value"` attribute.
    pub fn text_attribute(self, key: &str) -> Option<&'m str> {
        let (start, length) = (key.as_ptr().cast(), key.len() as u32);
        let found =
            get!(self, LLVMIsAFunction => LLVMGetStringAttributeAtIndex(LLVMAttributeFunctionIndex, start, length));
        if found.is_null() {
            return None;
        }
        let mut length = 0;
        // SAFETY: it is a string attribute, and the context owns it.
        str::from_utf8(unsafe { bytes(LLVMGetStringAttributeValue(found, &mut length), length as usize) }).ok()
    }

    pub fn set_text_attribute(self, key: &str, value: &str) {
        // SAFETY: the type is alive, and the pointers and lengths are those of the two strings, which LLVM copies.
        let attribute = unsafe {
            let context = LLVMGetTypeContext(self.ty().raw);
            let (key_length, value_length) = (key.len() as u32, value.len() as u32);
            LLVMCreateStringAttribute(context, key.as_ptr().cast(), key_length, value.as_ptr().cast(), value_length)
        };
        get!(self, LLVMIsAFunction => LLVMAddAttributeAtIndex(LLVMAttributeFunctionIndex, attribute));
    }
}
