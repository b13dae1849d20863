//! The calls by which the library and the runtime give up. Each becomes a failed assertion with a message of its own.

use llvm_sys::LLVMOpcode;
use rustc_hash::FxHashSet;

use super::throwers::thrown_type;
use super::{called, is_call_of, is_library, names, standard_errors, stripped};
use crate::ir::{Cpp, Fault, Function, Operand, Owner, Terminator};
use crate::llvm::ffi::{BasicBlock, Kind, Value};
use crate::llvm::lower::function::FunctionLowering;

/// How libstdc++ and libc++ report a broken precondition. The first has the condition as its last argument.
pub const BROKEN_PRECONDITION: [&str; 3] = ["__glibcxx_assert_fail", "__replacement_assert", "__libcpp_verbose_abort"];
/// Up to gcc 12, `std::array::operator[]` calls this. Its subscript has a check whose message gives the index, so the
/// library's own test is left out.
const ARRAY_SUBSCRIPT: [&str; 2] = ["14__array_traits", "6_S_ref"];

fn fault(messages: [String; 2]) -> Fault {
    Fault { messages, is_overrun: false }
}

/// `what` is the exception.
pub fn uncaught(what: &str) -> Fault {
    fault(["may be", "is"].map(|is| format!("{what} {is} thrown, and nothing catches it")))
}

fn uncaught_by(throw: Value<'_>) -> Fault {
    uncaught(&thrown_type(throw).map_or("an exception".to_owned(), |info| of_type(&info)))
}

pub fn of_type(type_info: &str) -> String {
    format!("an exception of type `{}`", names::type_name(type_info))
}

pub fn terminated(why: &str) -> Fault {
    fault(["may be", "is"].map(|is| format!("`std::terminate` {is} called{why}")))
}

fn text_of(pointer: Value<'_>) -> Option<String> {
    let bytes = Some(stripped(pointer)).filter(|it| it.kind() == Kind::Variable)?.initializer()?.elements();
    Some(bytes.map_while(|byte| byte.integer().filter(|&byte| byte > 0)).map(|byte| char::from(byte as u8)).collect())
}

fn can_return(start: BasicBlock<'_>) -> bool {
    let (mut pending, mut seen) = (vec![start], FxHashSet::default());
    while let Some(block) = pending.pop() {
        if block.terminator().opcode() == Some(LLVMOpcode::LLVMRet) {
            return true;
        }
        pending.extend(block.successors().filter(|&next| seen.insert(next)));
    }
    false
}

impl<'m> FunctionLowering<'_, 'm> {
    pub(super) fn fault_of(&self, call: Value<'m>) -> Option<Fault> {
        let (callee, is_caught) = (called(call)?, self.may_be_caught(call));
        let (symbol, caller) = (callee.name(), || self.module.readable_name(self.function));
        let is_own = !callee.is_declaration();
        let is_broken_precondition = || {
            (symbol == "llvm.trap" && is_library(self.function))
                || (names::is_in_std(&symbol) && BROKEN_PRECONDITION.iter().any(|name| symbol.contains(name)))
        };
        match &*symbol {
            "abort" if is_library(self.function) => {
                Some(fault(["may abort", "aborts"].map(|aborts| format!("`{}` {aborts} the program", caller()))))
            }
            "_ZSt9terminatev" | "__cxa_call_unexpected" => Some(terminated("")),
            "__cxa_rethrow" if !is_caught && !is_own => Some(uncaught("the exception that is being handled")),
            // The object is made only to be thrown. Failing at once lets the test before it be the check.
            "__cxa_allocate_exception" if self.module.cpp.exceptions.is_none() => {
                let throw = call.users().find(|&user| is_call_of(user, "__cxa_throw"))?;
                Some(uncaught_by(throw))
            }
            "__cxa_throw" if self.module.cpp.exceptions.is_none() => Some(uncaught_by(call)),
            _ if is_broken_precondition() => {
                let (caller, condition) = (caller(), call.arguments().nth(3).and_then(text_of));
                let messages = ["may not", "does not"].map(|does_not| match &condition {
                    Some(condition) => format!("`{caller}` requires `{condition}`, which {does_not} hold"),
                    None => format!("a precondition of `{caller}` {does_not} hold"),
                });
                Some(Fault { messages, is_overrun: caller.ends_with("::operator[]()") })
            }
            _ => {
                let class = standard_errors::thrown_by(&symbol)?;
                let is_followed = is_caught && (is_own || standard_errors::type_info(&class).is_some());
                (!is_followed).then(|| uncaught(&format!("an exception of type `std::{class}`")))
            }
        }
    }

    pub(super) fn fail(&mut self, fault: Fault) {
        let known = self.module.cpp.faults.get(&fault).copied();
        let id = known.unwrap_or_else(|| {
            let function = Function::made("__laf_fail", &[], &[], self.position);
            let cpp = Cpp { symbol: function.name.clone(), owner: Owner::Fault(fault.clone()), is_even: false };
            self.module.add_function(Function { cpp: Some(cpp), never_returns: true, ..function })
        });
        self.module.cpp.faults.insert(fault, id);
        self.call_to(id, &[]);
    }

    /// Lowers a block of the library that only puts a message together and gives up. It then fails at once, so that
    /// the branch to it is the check.
    pub fn fails_in_library(&mut self, block: BasicBlock<'m>) -> bool {
        if !self.module.cpp.is_present || !is_library(self.function) {
            return false;
        }
        let calls = block.instructions().filter(|step| step.is_call());
        let mut own = calls.take_while(|&call| called(call).is_some_and(is_library));
        let Some((call, fault)) = own.find_map(|call| Some((call, self.fault_of(call)?))) else { return false };
        self.position = call.instruction_location().map_or(self.position, |it| self.module.sources.position(it));
        self.fail(fault);
        self.end_block(Terminator::Unreachable, self.block);
        true
    }

    /// Which successor a branch of the library is lowered to, if it needs only one.
    pub fn side_taken_in_library(&mut self, branch: Value<'m>, condition: Operand) -> Option<usize> {
        if !self.module.cpp.is_present || !is_library(self.function) {
            return None;
        } else if let Some(bits) = self.known_bits(condition) {
            return Some(usize::from(bits == 0));
        }
        let returns: Vec<bool> = branch.block().successors().map(can_return).collect();
        let is_subscript = |callee: Value<'m>| ARRAY_SUBSCRIPT.iter().all(|part| callee.name().contains(part));
        let is_checked_again = || {
            self.module.readable_name(self.function) == "std::array::operator[]()"
                && self.function.instructions().filter(|step| step.is_call()).filter_map(called).any(is_subscript)
        };
        (returns[0] != returns[1] && self.follows_source && is_checked_again()).then_some(usize::from(returns[1]))
    }
}
