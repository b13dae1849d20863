//! What the C API of LLVM 22 does in its own way. `llvm19.rs` has the same items.

use inkwell::module::Module;
use llvm_sys::LLVMDbgRecordKind::{LLVMDbgRecordDeclare, LLVMDbgRecordLabel};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMMetadataRef;

use super::Value;
use super::debug::RawRecord;

/// Which operand of a derived or composite debug type is its base type. Its elements come next.
pub const BASE_TYPE_OPERAND: usize = 5;

/// They can be read as they are.
pub fn prepare_debug_records(_: &mut Module<'_>) {}

/// Debug records are never instructions.
pub fn is_debug_record(_: Value<'_>) -> bool {
    false
}

/// The records of variables that stand just before an instruction, if they have this expression, which takes one value.
pub fn records_before(instruction: Value<'_>, expression: LLVMMetadataRef) -> Vec<RawRecord> {
    let (mut records, mut record) = (Vec::new(), get!(instruction, LLVMIsAInstruction => LLVMGetFirstDbgRecord()));
    while !record.is_null() {
        // SAFETY: the record is alive. All but labels describe a variable, and one with such an expression has a
        // single location operand, which may be null.
        unsafe {
            let kind = LLVMDbgRecordGetKind(record);
            if !matches!(kind, LLVMDbgRecordLabel) && LLVMDbgVariableRecordGetExpression(record) == expression {
                records.push(RawRecord {
                    value: LLVMDbgVariableRecordGetValue(record, 0),
                    variable: LLVMDbgVariableRecordGetVariable(record),
                    location: LLVMDbgRecordGetDebugLoc(record),
                    is_address: matches!(kind, LLVMDbgRecordDeclare),
                });
            }
            record = LLVMGetNextDbgRecord(record);
        }
    }
    records
}

/// The value that leads to a successor other than the first.
pub fn case_value(switch: Value<'_>, successor: u32) -> Value<'_> {
    Value::present(get!(switch, LLVMIsASwitchInst => LLVMGetSwitchCaseValue(successor)))
}
