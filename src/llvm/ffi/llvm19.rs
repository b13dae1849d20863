//! What the C API of LLVM 19 does in its own way. `llvm22.rs` has the same items.

use std::{iter, ptr};

use inkwell::module::Module;
use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMInstructionGetDebugLoc;
use llvm_sys::prelude::LLVMMetadataRef;

use super::Value;
use super::debug::RawRecord;

/// Which operand of a derived or composite debug type is its base type. Its elements come next.
pub const BASE_TYPE_OPERAND: usize = 3;

/// This API can read debug records only as calls of intrinsics.
pub fn prepare_debug_records(module: &mut Module<'_>) {
    // SAFETY: the module is alive, and the exclusive borrow shows that no handle points into it.
    unsafe { LLVMSetIsNewDbgInfoFormat(module.as_mut_ptr(), 0) };
}

pub fn is_debug_record(instruction: Value<'_>) -> bool {
    instruction.is(LLVMIsADbgInfoIntrinsic)
}

/// The records of variables that stand just before an instruction, if they have this expression, which takes one value.
pub fn records_before<'m>(instruction: Value<'m>, expression: LLVMMetadataRef) -> Vec<RawRecord> {
    let previous = |&step: &Value<'m>| Value::new(get!(step, LLVMIsAInstruction => LLVMGetPreviousInstruction()));
    let calls = iter::successors(previous(&instruction), previous).take_while(|&call| is_debug_record(call));
    // SAFETY: such a call has a value, a variable and an expression as metadata, and a value is a list of one.
    let read = |call: Value<'m>| unsafe {
        if !call.operand(0).is(LLVMIsAValueAsMetadata) || LLVMValueAsMetadata(call.operand(2).raw) != expression {
            return None;
        }
        let mut value = ptr::null_mut();
        LLVMGetMDNodeOperands(call.operand(0).raw, &mut value);
        Some(RawRecord {
            value,
            variable: LLVMValueAsMetadata(call.operand(1).raw),
            location: LLVMInstructionGetDebugLoc(call.raw),
            is_address: call.is(LLVMIsADbgDeclareInst),
        })
    };
    let mut records: Vec<_> = calls.filter(|call| call.is(LLVMIsADbgVariableIntrinsic)).filter_map(read).collect();
    records.reverse();
    records
}

/// The value that leads to a successor other than the first.
pub fn case_value(switch: Value<'_>, successor: u32) -> Value<'_> {
    switch.operand(2 * successor)
}
