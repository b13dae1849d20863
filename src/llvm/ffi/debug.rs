//! Source positions and names from debug info.

use std::ffi::OsStr;
use std::marker::PhantomData;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;

use llvm_sys::LLVMDbgRecordKind;
use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::LLVMMetadataRef;

use super::{ModuleView, Scope, Value, bytes, take_message};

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
    pub value: Value<'m>,
    /// Whether the value is the variable's address rather than its contents.
    pub is_address: bool,
    pub location: Option<Location<'m>>,
    pub scope: Option<Scope<'m>>,
    /// The instruction that follows the record.
    pub before: Value<'m>,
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
    pub fn instruction_location(self) -> Option<Location<'m>> {
        let raw = get!(self, LLVMIsAInstruction => LLVMInstructionGetDebugLoc());
        // SAFETY: an instruction's location is null or a `DILocation`.
        unsafe { Location::new(raw) }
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
        let (debug_kind, mut count) = (self.metadata_kind("dbg"), 0);
        let entries = get!(global, LLVMIsAGlobalVariable => LLVMGlobalCopyAllMetadata(&mut count));
        // SAFETY: there are `count` entries to free, and the verifier has seen that a global's `!dbg` is a
        // `DIGlobalVariableExpression` with a variable.
        unsafe {
            let entry = (0..count as u32).find(|&index| LLVMValueMetadataEntriesGetKind(entries, index) == debug_kind);
            let expression = entry.map(|index| LLVMValueMetadataEntriesGetMetadata(entries, index));
            LLVMDisposeValueMetadataEntries(entries);
            self.name_of(LLVMDIGlobalVariableExpressionGetVariable(expression?))
        }
    }

    /// The records that describe a whole variable by one value as it stands.
    pub fn variable_records(self, function: Value<'m>) -> Vec<VariableRecord<'m>> {
        // SAFETY: the module is alive. Expressions are unique and belong to the context, so this outlives the builder.
        let empty_expression = unsafe {
            let builder = LLVMCreateDIBuilderDisallowUnresolved(self.raw);
            let expression = LLVMDIBuilderCreateExpression(builder, ptr::null_mut(), 0);
            LLVMDisposeDIBuilder(builder);
            expression
        };
        let mut records = Vec::new();
        for instruction in function.instructions() {
            let mut record = get!(instruction, LLVMIsAInstruction => LLVMGetFirstDbgRecord());
            while !record.is_null() {
                // SAFETY: the record is alive. All but labels describe a variable, and one with an empty expression
                // has a single location operand, which may be null.
                unsafe {
                    let kind = LLVMDbgRecordGetKind(record);
                    if !matches!(kind, LLVMDbgRecordKind::LLVMDbgRecordLabel)
                        && LLVMDbgVariableRecordGetExpression(record) == empty_expression
                        && let Some(value) = Value::new(LLVMDbgVariableRecordGetValue(record, 0))
                        && let Some(name) = self.name_of(LLVMDbgVariableRecordGetVariable(record))
                    {
                        let is_address = matches!(kind, LLVMDbgRecordKind::LLVMDbgRecordDeclare);
                        let place = LLVMDbgRecordGetDebugLoc(record);
                        let (location, scope) = (Location::new(place), self.scope_of(place));
                        records.push(VariableRecord { name, value, is_address, location, scope, before: instruction });
                    }
                    record = LLVMGetNextDbgRecord(record);
                }
            }
        }
        records
    }

    /// # Safety
    /// `variable` is a `DIVariable` of this module.
    unsafe fn name_of(self, variable: LLVMMetadataRef) -> Option<String> {
        const NAME_OPERAND: usize = 1;
        // SAFETY: the caller's promise; the buffer has room for the operands, and the context owns the string.
        let name = unsafe {
            let node = LLVMMetadataAsValue(self.context(), variable);
            let mut operands = vec![ptr::null_mut(); LLVMGetMDNodeNumOperands(node) as usize];
            LLVMGetMDNodeOperands(node, operands.as_mut_ptr());
            let (name, mut length) = (Value::new(*operands.get(NAME_OPERAND)?)?, 0);
            bytes(LLVMGetMDString(name.raw, &mut length), length as usize)
        };
        (!name.is_empty()).then(|| String::from_utf8_lossy(name).into_owned())
    }
}
