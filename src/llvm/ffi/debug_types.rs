//! The C types that debug info describes. The C API has no getter for most fields, so they are read as operands.

use std::ptr;

use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMMetadataKind::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::LLVMMetadataRef;

use super::version::BASE_TYPE_OPERAND;
use super::{ModuleView, Value, bytes, take_message};

/// Any metadata.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DebugNode<'m> {
    pub(super) raw: LLVMMetadataRef,
    /// The same, in the wrapper that most of the C API takes.
    value: Value<'m>,
}

/// A node that is a `DIType`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DebugType<'m>(DebugNode<'m>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Base,
    Enumeration,
    Pointer,
    Reference,
    Array,
    Struct,
    Union,
    Member,
    Function,
    Restrict,
    Const,
    /// A typedef, `volatile` or `_Atomic`.
    Alias,
    Other,
}

impl<'m> DebugNode<'m> {
    /// # Safety
    /// `raw` is null or metadata of this module.
    pub(super) unsafe fn new(module: ModuleView<'m>, raw: LLVMMetadataRef) -> Option<Self> {
        // SAFETY: the caller's promise.
        (!raw.is_null())
            .then(|| Self { raw, value: Value::present(unsafe { LLVMMetadataAsValue(module.context(), raw) }) })
    }

    /// None if it is a string or a constant.
    fn operands(self) -> Vec<Option<Self>> {
        if !self.value.is(LLVMIsAMDNode) || self.value.is(LLVMIsAValueAsMetadata) {
            return Vec::new();
        }
        // SAFETY: it is a node, the buffer has room for its operands, and each is null, metadata or a constant.
        unsafe {
            let mut operands = vec![ptr::null_mut(); LLVMGetMDNodeNumOperands(self.value.raw) as usize];
            LLVMGetMDNodeOperands(self.value.raw, operands.as_mut_ptr());
            let node = |value: Value<'m>| Self { raw: LLVMValueAsMetadata(value.raw), value };
            operands.into_iter().map(|operand| Value::new(operand).map(node)).collect()
        }
    }

    pub(super) fn operand(self, index: usize) -> Option<Self> {
        *self.operands().get(index)?
    }

    fn kind(self) -> LLVMMetadataKind {
        // SAFETY: accepts any live metadata.
        unsafe { LLVMGetMetadataKind(self.raw) }
    }

    fn as_type(self) -> Option<DebugType<'m>> {
        let is_type = matches!(
            self.kind(),
            LLVMDIBasicTypeMetadataKind
                | LLVMDIDerivedTypeMetadataKind
                | LLVMDICompositeTypeMetadataKind
                | LLVMDISubroutineTypeMetadataKind
        );
        is_type.then_some(DebugType(self))
    }

    pub(super) fn variable_name(self) -> Option<String> {
        const NAME_OPERAND: usize = 1;
        self.operand(NAME_OPERAND)?.value.metadata_text().filter(|name| !name.is_empty()).map(str::to_owned)
    }

    pub(super) fn function_name(self) -> Option<&'m str> {
        const NAME_OPERAND: usize = 2;
        self.operand(NAME_OPERAND)?.value.metadata_text()
    }

    pub(super) fn variable_type(self) -> Option<DebugType<'m>> {
        const TYPE_OPERAND: usize = 3;
        self.operand(TYPE_OPERAND)?.as_type()
    }

    /// Of a subprogram. `None` is `void`.
    pub(super) fn result_type(self) -> Option<DebugType<'m>> {
        const TYPE_OPERAND: usize = 4;
        self.operand(TYPE_OPERAND)?.operand(BASE_TYPE_OPERAND)?.operand(0)?.as_type()
    }

    /// Of a file, in hexadecimal.
    pub(super) fn checksum(self) -> Option<&'m str> {
        const CHECKSUM_OPERAND: usize = 2;
        self.operand(CHECKSUM_OPERAND)?.value.metadata_text()
    }
}

impl<'m> DebugType<'m> {
    pub fn tag(self) -> Tag {
        // SAFETY: a type is a `DINode`. The numbers are DWARF's.
        match unsafe { LLVMGetDINodeTag(self.0.raw) } {
            0x01 => Tag::Array,
            0x04 => Tag::Enumeration,
            // A base class counts as a member with no name.
            0x0d | 0x1c => Tag::Member,
            0x0f => Tag::Pointer,
            0x10 | 0x42 => Tag::Reference,
            0x02 | 0x13 => Tag::Struct,
            0x15 => Tag::Function,
            0x17 => Tag::Union,
            0x24 => Tag::Base,
            0x16 | 0x35 | 0x47 => Tag::Alias,
            0x26 => Tag::Const,
            0x37 => Tag::Restrict,
            _ => Tag::Other,
        }
    }

    pub fn name(self) -> String {
        let mut length = 0;
        // SAFETY: it is a type, and the context owns the string.
        String::from_utf8_lossy(unsafe { bytes(LLVMDITypeGetName(self.0.raw, &mut length), length) }).into_owned()
    }

    pub fn line(self) -> u32 {
        // SAFETY: it is a type.
        unsafe { LLVMDITypeGetLine(self.0.raw) }
    }

    /// In bytes, as are the next two.
    pub fn size(self) -> u64 {
        // SAFETY: it is a type.
        unsafe { LLVMDITypeGetSizeInBits(self.0.raw) / 8 }
    }

    /// Of a member.
    pub fn offset(self) -> u64 {
        // SAFETY: it is a type.
        unsafe { LLVMDITypeGetOffsetInBits(self.0.raw) / 8 }
    }

    /// Zero unless the source states one. A vector's is its size.
    pub fn stated_alignment(self) -> u64 {
        // SAFETY: it is a type.
        let stated = unsafe { LLVMDITypeGetAlignInBits(self.0.raw) / 8 };
        if stated == 0 && self.has_flag(LLVMDIFlagVector) { self.size() } else { stated.into() }
    }

    fn has_flag(self, flag: LLVMDIFlags) -> bool {
        // SAFETY: it is a type.
        unsafe { LLVMDITypeGetFlags(self.0.raw) & flag != 0 }
    }

    pub fn is_incomplete(self) -> bool {
        self.has_flag(LLVMDIFlagFwdDecl)
    }

    pub fn is_bit_field(self) -> bool {
        self.has_flag(LLVMDIFlagBitField)
    }

    /// Of a base type: what follows `DW_ATE_`, such as `signed_char`.
    pub fn encoding(self) -> String {
        // The C API gives this field only as text.
        // SAFETY: accepts any live value and hands over the string.
        let text = unsafe { take_message(LLVMPrintValueToString(self.0.value.raw)) };
        let rest = text.rsplit_once("encoding: DW_ATE_").map_or("", |(_, rest)| rest);
        rest.split([',', ')']).next().unwrap_or_default().to_owned()
    }

    /// What it names, qualifies, holds or points to. `None` is `void`.
    pub fn base(self) -> Option<Self> {
        self.0.operand(BASE_TYPE_OPERAND)?.as_type()
    }

    /// Of a function. `None` stands for `...`.
    pub fn parameters(self) -> Vec<Option<Self>> {
        let types = self.0.operand(BASE_TYPE_OPERAND).into_iter().flat_map(DebugNode::operands);
        types.skip(1).map(|node| node?.as_type()).collect()
    }

    fn elements(self) -> impl Iterator<Item = DebugNode<'m>> {
        self.0.operand(BASE_TYPE_OPERAND + 1).into_iter().flat_map(DebugNode::operands).flatten()
    }

    pub fn members(self) -> Vec<Self> {
        // Neither a static member nor a virtual base has a fixed place in the object.
        let has_place = |member: &Self| !member.has_flag(LLVMDIFlagStaticMember | LLVMDIFlagVirtual);
        let members = self.elements().filter_map(DebugNode::as_type).filter(|member| member.tag() == Tag::Member);
        members.filter(has_place).collect()
    }

    /// Of an array, outermost first. `None` for one that is not a positive constant.
    pub fn lengths(self) -> Vec<Option<u64>> {
        let length = |range: DebugNode<'m>| u64::try_from(range.operand(0)?.value.integer()?).ok();
        self.elements().map(|range| length(range).filter(|&length| length > 0)).collect()
    }
}
