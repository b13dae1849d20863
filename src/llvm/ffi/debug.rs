//! Source positions and names from debug info.

use std::ffi::OsStr;
use std::marker::PhantomData;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;

use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::{LLVMMetadataRef, LLVMValueRef};

use super::{DebugNode, DebugType, ModuleView, Scope, Value, bytes, take_message, version};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DebugFile<'m> {
    raw: LLVMMetadataRef,
    module: PhantomData<&'m ()>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Location<'m> {
    pub file: DebugFile<'m>,
    pub line: u32,
    pub column: u32,
}

pub struct CompileUnit<'m>(Value<'m>);

/// A debug record that ties a C variable to a value.
pub struct VariableRecord<'m> {
    pub name: String,
    pub ty: Option<DebugType<'m>>,
    pub value: Value<'m>,
    /// Whether the value is the variable's address rather than its contents.
    pub is_address: bool,
    pub location: Option<Location<'m>>,
    pub scope: Option<Scope<'m>>,
    /// The instruction that follows the record.
    pub before: Value<'m>,
}

/// The parts of a debug record. The value may be null.
pub(super) struct RawRecord {
    pub value: LLVMValueRef,
    pub variable: LLVMMetadataRef,
    pub location: LLVMMetadataRef,
    pub is_address: bool,
}

impl<'m> DebugFile<'m> {
    /// # Safety
    /// `scope` is a `DIScope` of the module behind `'m`.
    unsafe fn of_scope(scope: LLVMMetadataRef) -> Option<Self> {
        // SAFETY: the caller's promise. The verifier lets some scopes have another kind of node as their file.
        unsafe {
            let raw = LLVMDIScopeGetFile(scope);
            let is_file =
                !raw.is_null() && matches!(LLVMGetMetadataKind(raw), LLVMMetadataKind::LLVMDIFileMetadataKind);
            is_file.then_some(Self { raw, module: PhantomData })
        }
    }

    pub fn name(self) -> &'m Path {
        let mut length = 0;
        // SAFETY: it is a live `DIFile`, and the context owns the string.
        Path::new(OsStr::from_bytes(unsafe { bytes(LLVMDIFileGetFilename(self.raw, &mut length), length as usize) }))
    }

    pub fn is_in_cpp_library(self) -> bool {
        crate::llvm::clang::is_in_cpp_library(&self.directory().join(self.name()))
    }

    pub fn directory(self) -> &'m Path {
        let mut length = 0;
        // SAFETY: it is a live `DIFile`, and the context owns the string.
        Path::new(OsStr::from_bytes(unsafe { bytes(LLVMDIFileGetDirectory(self.raw, &mut length), length as usize) }))
    }
}

impl<'m> Location<'m> {
    /// `None` for line 0, which marks code that the compiler made.
    ///
    /// # Safety
    /// `raw` is null or a `DILocation` of the module behind `'m`.
    unsafe fn new(raw: LLVMMetadataRef) -> Option<Self> {
        // SAFETY: the caller's promise; the verifier has seen that a location has a scope.
        unsafe {
            if raw.is_null() || LLVMDILocationGetLine(raw) == 0 {
                return None;
            }
            let file = DebugFile::of_scope(LLVMDILocationGetScope(raw))?;
            Some(Self { file, line: LLVMDILocationGetLine(raw), column: LLVMDILocationGetColumn(raw) })
        }
    }
}

impl<'m> CompileUnit<'m> {
    pub fn file(&self) -> Option<DebugFile<'m>> {
        // SAFETY: the verifier has seen that the node is a compile unit, which is a scope.
        unsafe { DebugFile::of_scope(LLVMValueAsMetadata(self.0.raw)) }
    }

    pub fn is_optimized(&self) -> bool {
        // The C API gives this field only as text.
        // SAFETY: accepts any live value and hands over the string.
        unsafe { take_message(LLVMPrintValueToString(self.0.raw)) }.contains(", isOptimized: true")
    }
}

impl<'m> Value<'m> {
    /// Code of the C++ library that has been inlined stands where it was called.
    pub fn instruction_location(self) -> Option<Location<'m>> {
        let mut raw = get!(self, LLVMIsAInstruction => LLVMInstructionGetDebugLoc());
        // SAFETY: an instruction's location is null or a `DILocation`, and so is the place at which one is inlined.
        unsafe {
            while !raw.is_null()
                && !LLVMDILocationGetInlinedAt(raw).is_null()
                && Location::new(raw).is_some_and(|location| location.file.is_in_cpp_library())
            {
                raw = LLVMDILocationGetInlinedAt(raw);
            }
            Location::new(raw)
        }
    }

    pub fn function_location(self) -> Option<Location<'m>> {
        let subprogram = get!(self, LLVMIsAFunction => LLVMGetSubprogram());
        if subprogram.is_null() {
            return None;
        }
        // SAFETY: it is a `DISubprogram`, which is a scope.
        unsafe {
            Some(Location {
                file: DebugFile::of_scope(subprogram)?,
                line: LLVMDISubprogramGetLine(subprogram),
                column: 0,
            })
        }
    }
}

impl<'m> ModuleView<'m> {
    pub fn compile_units(self) -> Vec<CompileUnit<'m>> {
        let name = c"llvm.dbg.cu".as_ptr();
        // SAFETY: the module is alive, and the buffer has room for the operands.
        let units = unsafe {
            let mut units = vec![ptr::null_mut(); LLVMGetNamedMetadataNumOperands(self.raw, name) as usize];
            LLVMGetNamedMetadataOperands(self.raw, name, units.as_mut_ptr());
            units
        };
        units.into_iter().filter_map(Value::new).map(CompileUnit).collect()
    }

    pub fn variable_name(self, global: Value<'m>) -> Option<String> {
        self.global_variable(global)?.variable_name()
    }

    pub fn variable_type(self, global: Value<'m>) -> Option<DebugType<'m>> {
        self.global_variable(global)?.variable_type()
    }

    /// Without its class or namespace.
    pub fn function_name(self, function: Value<'m>) -> Option<&'m str> {
        let subprogram = get!(function, LLVMIsAFunction => LLVMGetSubprogram());
        // SAFETY: it is null or metadata of this module.
        unsafe { DebugNode::new(self, subprogram) }?.function_name()
    }

    pub fn result_type(self, function: Value<'m>) -> Option<DebugType<'m>> {
        let subprogram = get!(function, LLVMIsAFunction => LLVMGetSubprogram());
        // SAFETY: it is null or metadata of this module.
        unsafe { DebugNode::new(self, subprogram) }?.result_type()
    }

    /// The MD5 of the file as it was compiled. DWARF before version 5 has none, and CodeView may have a longer hash.
    pub fn md5(self, file: DebugFile<'m>) -> Option<u128> {
        // SAFETY: it is metadata of this module.
        let digits = unsafe { DebugNode::new(self, file.raw) }?.checksum()?;
        u128::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 32)
    }

    /// The line on which a global is defined.
    pub fn variable_location(self, global: Value<'m>) -> Option<Location<'m>> {
        let variable = self.raw_variable(global)?;
        // SAFETY: it is a `DIGlobalVariable`, whose file is null or a `DIFile`.
        let (raw, line) = unsafe { (LLVMDIVariableGetFile(variable), LLVMDIVariableGetLine(variable)) };
        (!raw.is_null()).then_some(Location { file: DebugFile { raw, module: PhantomData }, line, column: 0 })
    }

    fn global_variable(self, global: Value<'m>) -> Option<DebugNode<'m>> {
        // SAFETY: it is metadata of this module.
        unsafe { DebugNode::new(self, self.raw_variable(global)?) }
    }

    fn raw_variable(self, global: Value<'m>) -> Option<LLVMMetadataRef> {
        let (debug_kind, mut count) = (self.metadata_kind("dbg"), 0);
        let entries = get!(global, LLVMIsAGlobalVariable => LLVMGlobalCopyAllMetadata(&mut count));
        // SAFETY: there are `count` entries to free, and the verifier has seen that a global's `!dbg` is a
        // `DIGlobalVariableExpression` with a variable.
        unsafe {
            let entry = (0..count as u32).find(|&index| LLVMValueMetadataEntriesGetKind(entries, index) == debug_kind);
            let expression = entry.map(|index| LLVMValueMetadataEntriesGetMetadata(entries, index));
            LLVMDisposeValueMetadataEntries(entries);
            Some(LLVMDIGlobalVariableExpressionGetVariable(expression?)).filter(|variable| !variable.is_null())
        }
    }

    /// The records that describe a whole variable by one value as it stands.
    pub fn variable_records(self, function: Value<'m>) -> Vec<VariableRecord<'m>> {
        self.records_with(function, &mut [])
    }

    /// Those whose value leads to the variable through one more pointer.
    pub fn indirect_records(self, function: Value<'m>) -> Vec<VariableRecord<'m>> {
        const DW_OP_DEREF: u64 = 6;
        self.records_with(function, &mut [DW_OP_DEREF])
    }

    fn records_with(self, function: Value<'m>, operators: &mut [u64]) -> Vec<VariableRecord<'m>> {
        // SAFETY: the module is alive. Expressions are unique and belong to the context, so this outlives the builder.
        let wanted = unsafe {
            let builder = LLVMCreateDIBuilderDisallowUnresolved(self.raw);
            let expression = LLVMDIBuilderCreateExpression(builder, operators.as_mut_ptr(), operators.len());
            LLVMDisposeDIBuilder(builder);
            expression
        };
        let mut records = Vec::new();
        for before in function.instructions() {
            for RawRecord { value, variable, location, is_address } in version::records_before(before, wanted) {
                // SAFETY: these are the parts of a live record, whose place is null or a `DILocation`.
                let (variable, location, scope) =
                    unsafe { (DebugNode::new(self, variable), Location::new(location), self.scope_of(location)) };
                if let Some((value, variable)) = Value::new(value).zip(variable)
                    && let Some(name) = variable.variable_name()
                {
                    let ty = variable.variable_type();
                    records.push(VariableRecord { name, ty, value, is_address, location, scope, before });
                }
            }
        }
        records
    }
}
