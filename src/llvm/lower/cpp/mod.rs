//! Lowers C++ to code that the rest of the analysis knows from C.
//!
//! Clang has already made plain code of classes, templates and lambdas. What it leaves to the runtime gets a body here,
//! written in [`ir`](crate::ir), so the analysis and the interpreter cannot disagree on it. Only `new` and `delete` are
//! models. The names and layouts are those of the Itanium C++ ABI.

mod classes;
mod copies;
mod drafts;
mod exceptions;
mod faults;
mod names;
mod preconditions;
mod runtime;
mod standard_errors;
mod temporaries;
mod throwers;
mod unwinding;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::copies::copy_library_to_its_calls;
pub use self::exceptions::Unwinding;
pub use self::names::{is_in_std, is_mangled, variable_name};
use self::throwers::Exceptions;
use super::function::FunctionLowering;
use super::intrinsics::intrinsic_name;
use super::{Lowered, ModuleLowering, Scalars, has_body, source_name};
use crate::ir::{Cpp, Fault, Function, FunctionId, HeapOperator, Owner, is_initializer};
use crate::llvm::ffi::{Kind, Value};

pub struct CppModule<'m> {
    pub is_present: bool,
    /// The functions that no input has. Their ids follow those of the inputs.
    pub made: Vec<Function>,
    inputs: Vec<Value<'m>>,
    variables: FxHashMap<String, Value<'m>>,
    /// Those of the made functions that are needed only once, by a key of their maker.
    shared: FxHashMap<String, FunctionId>,
    faults: FxHashMap<Fault, FunctionId>,
    /// `None` if the program catches nothing, so that every `throw` ends it.
    exceptions: Option<Rc<Exceptions<'m>>>,
}

impl<'m> CppModule<'m> {
    pub fn new(variables: &[Value<'m>], functions: &[Value<'m>]) -> Self {
        let is_cpp = |&symbol: &Value<'m>| {
            let starts = ["_Z", "__cxa_", "__gxx_", "__cxx_"];
            starts.iter().any(|start| symbol.name().starts_with(start))
        };
        let is_present = functions.iter().chain(variables).any(is_cpp);
        let named = variables.iter().filter(|_| is_present).map(|&variable| (variable.name().into_owned(), variable));
        let (made, shared, faults, exceptions) = Default::default();
        Self { is_present, made, inputs: functions.to_vec(), variables: named.collect(), shared, faults, exceptions }
    }
}

/// Whether it belongs to the standard library, to the runtime or to `laf.h`.
fn is_library(function: Value<'_>) -> bool {
    let symbol = function.name();
    if is_mangled(function) && symbol.contains("__laf_") {
        return true;
    }
    match function.function_location().filter(|_| !function.is_declaration()) {
        Some(location) => location.file.is_in_cpp_library(),
        None if function.is_declaration() && symbol.starts_with("__cxa_") => true,
        None => {
            names::is_in_std(&symbol)
                || symbol == exceptions::CALL_TERMINATE
                || (function.is_declaration() && HeapOperator::named(&symbol).is_some())
        }
    }
}

/// The function that a call names, past any alias.
fn called(call: Value<'_>) -> Option<Value<'_>> {
    Some(stripped(call.callee())).filter(|callee| callee.kind() == Kind::Function)
}

/// The symbol from which a constant address is made.
fn stripped(mut constant: Value<'_>) -> Value<'_> {
    while matches!(constant.kind(), Kind::Alias | Kind::Expression) {
        constant = constant.operand(0);
    }
    constant
}

fn is_call_of(instruction: Value<'_>, symbol: &str) -> bool {
    instruction.is_call() && called(instruction).is_some_and(|callee| callee.name() == symbol)
}

impl<'m> ModuleLowering<'m> {
    pub(super) fn prepare_for_cpp(&mut self) {
        if self.cpp.is_present {
            self.define_runtime_data();
            self.fill_standard_tables();
            self.cpp.exceptions = Exceptions::survey(self).map(Rc::new);
        }
    }

    /// Gives a function the name that its source has, and a body if it is a part of the runtime.
    pub(super) fn complete_for_cpp(&mut self, function: Value<'m>, lowered: &mut Function) {
        if !self.cpp.is_present {
            return;
        }
        let owner = match () {
            _ if is_initializer(&lowered.name) => Owner::Initializer,
            _ if is_library(function) => Owner::Library,
            _ if is_mangled(function) => Owner::Program,
            _ => return,
        };
        if function.is_declaration() {
            lowered.body = self.runtime_body(function, lowered.position);
        }
        // The library's names for its own variables, such as `__n`, tell the reader of a message nothing.
        for register in lowered.body.iter_mut().filter(|_| owner == Owner::Library).flat_map(|it| &mut it.registers) {
            register.name.take_if(|name| name.starts_with("__"));
        }
        lowered.name = self.readable_name(function);
        lowered.exported &= owner != Owner::Library;
        lowered.cpp = Some(Cpp { symbol: source_name(function), owner, is_even: function.alignment() >= 2 });
    }

    fn readable_name(&self, function: Value<'m>) -> String {
        names::function_name(&source_name(function), self.view.function_name(function))
    }

    fn definition(&self, is_wanted: impl Fn(&str) -> bool) -> Option<Value<'m>> {
        let mut exported = self.cpp.inputs.iter().copied().filter(|&it| has_body(it) && !it.is_local());
        exported.find(|function| is_wanted(&function.name()))
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// A call in a program that has C++ in it.
    pub fn cpp_call(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        if intrinsic_name(call).is_some_and(|name| name == "eh.typeid.for") {
            return Ok(self.type_number(call));
        }
        if let Some(fault) = self.fault_of(call) {
            self.fail(fault);
            return Ok(self.zeros(call.ty()));
        }
        match self.runtime_call(call)? {
            Some(results) => Ok(results),
            None => self.call_that_may_throw(call),
        }
    }
}
