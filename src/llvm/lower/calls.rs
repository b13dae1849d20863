//! Calls of functions.

use llvm_sys::LLVMOpcode;

use super::function::{FunctionLowering, as_scalars};
use super::intrinsics::intrinsic_name;
use super::{Lowered, Scalars};
use crate::ir::{Argument, Call, InstructionKind, Passing};
use crate::llvm::ffi::{Kind, Place, Value};

/// With `-ffreestanding`, clang may leave the attribute off these.
const RETURN_TWICE: [&str; 7] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "savectx", "vfork", "getcontext"];

impl<'m> FunctionLowering<'_, 'm> {
    pub fn call(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        // Said before the call, since a callee that throws may never return.
        if call.opcode() == Some(LLVMOpcode::LLVMInvoke) && !self.only_cleans_up() && !self.follows_exceptions() {
            self.emit(InstructionKind::Unsupported { results: Vec::new(), what: "exception handling".to_owned() });
        }
        if self.module.cpp.is_present { self.cpp_call(call) } else { self.plain_call(call) }
    }

    pub fn plain_call(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        if let Some(name) = intrinsic_name(call) {
            return self.intrinsic_call(call, &name);
        }
        if call.callee().kind() == Kind::Assembly {
            return self.assembly(call);
        }
        if let Some(results) = self.avr_builtin(call)? {
            return Ok(results);
        }
        let callee = self.scalar(call.callee())?;
        let mut arguments = Vec::new();
        for (number, argument) in (0..).zip(call.arguments()) {
            let defined = call.has_attribute(Place::Parameter(number), "noundef");
            let mut passing = self.passing(call, number)?;
            for value in self.argument(argument, Some(number as usize))? {
                let value = self.bind_array_reference(call, number, value);
                arguments.push(Argument { value, defined, passing });
                passing = Passing::Continued;
            }
        }
        let returns_twice = call.has_attribute(Place::Function, "returns_twice")
            || (call.callee().kind() == Kind::Function && RETURN_TWICE.contains(&&*call.callee().name()));
        let signature = self.module.types.signature(call.called_type());
        let results = self.registers_for(call.ty());
        let scalars = as_scalars(&results);
        self.emit(InstructionKind::Call(Box::new(Call { results, callee, arguments, signature, returns_twice })));
        Ok(scalars)
    }

    fn passing(&self, call: Value<'m>, number: u32) -> Lowered<Passing> {
        Ok(if let Some(ty) = call.parameter_type_attribute(number, "byval") {
            let align = call.parameter_alignment(number).unwrap_or_else(|| self.module.layout.alignment(ty));
            Passing::Copied { size: self.size_of(ty)?, align }
        } else if let Some(ty) = call.parameter_type_attribute(number, "sret") {
            Passing::Result { size: self.size_of(ty)? }
        } else {
            Passing::Direct
        })
    }
}
