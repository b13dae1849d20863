//! The C types of the parameters and the result of a function.

use llvm_sys::LLVMOpcode;

use super::ModuleLowering;
use super::c_types::signedness;
use crate::ir::{Parameter, Symbol, Type, Variables};
use crate::llvm::ffi::{Place, Value, VariableRecord};

impl<'m> ModuleLowering<'m> {
    pub(super) fn variables(&mut self, function: Value<'m>, records: &[VariableRecord<'m>]) -> Variables {
        let mut variables = Variables::default();
        for (number, parameter) in (0..).zip(function.parameters()) {
            for part in self.types.parts(parameter.ty()).ok().iter().flat_map(|parts| parts.iter()) {
                let source = part.offset.and_then(|offset| self.parameter(function, number, offset, records));
                variables.parameters.push(source.unwrap_or(Parameter::Unknown));
            }
        }
        variables
    }

    /// Unoptimised code has no debug info on a function with no body. Most calling conventions tell the sign of a narrow
    /// result, but some extend a 32-bit one by its top bit whatever its type.
    pub(super) fn note_result_sign(&mut self, function: Value<'m>) {
        let has = |attribute| function.has_attribute(Place::Result, attribute);
        let is_narrow = matches!(self.types.signature(function.value_type()).results[..], [Type::Int(..32)]);
        let extension = (is_narrow && (has("signext") || has("zeroext"))).then(|| has("signext"));
        if let Symbol::Function(id) = self.symbols[&function]
            && let Some(signed) = self.view.result_type(function).and_then(signedness).or(extension)
        {
            self.declarations.signed_results.insert(id, signed);
        }
    }

    /// What the scalar at `offset` in an LLVM parameter is.
    fn parameter(
        &mut self,
        function: Value<'m>,
        number: u32,
        offset: u64,
        records: &[VariableRecord<'m>],
    ) -> Option<Parameter> {
        if let Some(ty) = function.parameter_type_attribute(number, "sret") {
            let align = function.parameter_alignment(number).unwrap_or(1);
            return Some(Parameter::Result { size: self.layout.size(ty)?, align });
        }
        let parameter = function.parameters().nth(number as usize)?;
        let (record, start) = match records.iter().find(|record| record.value == parameter) {
            Some(record) if record.is_address => return self.copy(record),
            Some(record) => (record, 0),
            None => {
                let (local, start) = self.home(function, parameter)?;
                let is_there = |record: &&VariableRecord<'m>| record.is_address && record.value == local;
                match records.iter().find(is_there) {
                    Some(record) => (record, start),
                    None => return self.copy(self.view.indirect_records(function).iter().find(is_there)?),
                }
            }
        };
        let (name, promised) = (record.name.clone(), function.promised_bytes(number).unwrap_or(0));
        Some(Parameter::Value { name, ty: self.c_types.id(record.ty?), offset: start.checked_add(offset)?, promised })
    }

    fn copy(&mut self, record: &VariableRecord<'m>) -> Option<Parameter> {
        Some(Parameter::Copy { name: record.name.clone(), ty: self.c_types.id(record.ty?) })
    }

    /// Where unoptimised code puts a parameter on entry.
    fn home(&self, function: Value<'m>, parameter: Value<'m>) -> Option<(Value<'m>, u64)> {
        // For AArch64, clang 19 passes a struct of one pointer as an integer.
        let is_it = |value: Value<'m>| {
            value == parameter || (value.opcode() == Some(LLVMOpcode::LLVMIntToPtr) && value.operand(0) == parameter)
        };
        let is_saved = |step: &Value<'m>| step.opcode() == Some(LLVMOpcode::LLVMStore) && is_it(step.operand(0));
        let (mut address, mut start) = (function.blocks().next()?.instructions().find(is_saved)?.operand(1), 0u64);
        loop {
            match address.opcode()? {
                LLVMOpcode::LLVMAlloca => return Some((address, start)),
                LLVMOpcode::LLVMGetElementPtr => start = start.checked_add_signed(self.constant_offset(address)?)?,
                LLVMOpcode::LLVMBitCast => {}
                _ => return None,
            }
            address = address.operand(0);
        }
    }
}
