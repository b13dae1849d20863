//! Calls that may throw, landing pads and `resume`, as plain branches.
//!
//! An exception is a return with the variable `thrown` set, and each call that may throw is followed by a test of it.
//! So `try { f(); } catch (Error &) {}` becomes
//!
//! ```text
//! catchers = mine | {the types that are an Error};  f();  if (thrown) goto pad;
//! ```
//!
//! where `mine` is what this function found in `catchers` when it was entered. It cleared the variable then.
//!
//! Invariant: a `throw` sets `thrown` only if its type is among its catchers, and is a fault otherwise. That is the
//! first phase of the ABI's unwinding. So no exception ever returns to start-up code, to hardware or to code of C,
//! all of which leave `catchers` empty.

use llvm_sys::LLVMOpcode;

use super::throwers::{Clause, Exceptions, Match, Throws, Types, can_unwind, clauses, passes_on, terminates};
use super::unwinding::TYPES;
use super::{called, is_mangled, stripped};
use crate::ir::{BinaryOp, BlockId, Operand, Predicate, Terminator, Type};
use crate::llvm::ffi::{Place, Value};
use crate::llvm::lower::function::FunctionLowering;
use crate::llvm::lower::{Lowered, Scalars, Unmodelled};

/// What clang calls where an exception meets `noexcept`.
pub const CALL_TERMINATE: &str = "__clang_call_terminate";

#[derive(Default)]
pub struct Unwinding {
    /// The types that the callers catch, if an exception may leave the function.
    catchers: Option<Operand>,
    /// What the `invoke` that was just lowered has left for its terminator.
    outcome: Outcome,
}

#[derive(Default)]
enum Outcome {
    #[default]
    Returns,
    Throws,
    ThrowsIf(Operand),
}

fn pad_of(call: Value<'_>) -> Option<Value<'_>> {
    let block = call.block().successors().nth(1).filter(|_| call.opcode() == Some(LLVMOpcode::LLVMInvoke))?;
    block.instructions().find(|step| step.opcode() == Some(LLVMOpcode::LLVMLandingPad))
}

impl<'m> FunctionLowering<'_, 'm> {
    /// C that is compiled with `-fexceptions` lets them pass, and runs its `cleanup` functions.
    pub fn follows_exceptions(&self) -> bool {
        let routine = self.function.personality().map(|routine| stripped(routine).name()).unwrap_or_default();
        routine.starts_with("__gxx_personality_")
            || (routine.starts_with("__gcc_personality_") && self.module.cpp.exceptions.is_some())
    }

    pub(super) fn may_be_caught(&self, call: Value<'m>) -> bool {
        self.module.cpp.exceptions.is_some() && (self.unwinding.catchers.is_some() || pad_of(call).is_some())
    }

    /// Starts a function. One that a pointer may lead to clears `catchers` even if it cannot throw, which shows the
    /// caller that the pointer did not lead to unknown code.
    pub fn take_catchers(&mut self) {
        let Some(exceptions) = self.module.cpp.exceptions.clone() else { return };
        let is_taken = |user: Value<'m>| !user.is_call() || user.arguments().any(|it| it == self.function);
        let may_throw = exceptions.throwers.contains(&self.function);
        if may_throw || (is_mangled(self.function) && self.function.users().any(is_taken)) {
            self.unwinding.catchers = Some(self.claim_catchers(&exceptions)).filter(|_| may_throw);
        }
    }

    pub(super) fn call_that_may_throw(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let Some(exceptions) = self.module.cpp.exceptions.clone() else { return self.plain_call(call) };
        let (variable, mut results) = (self.address_of(exceptions.catchers, 0), self.zeros(call.ty()));
        let offer = |code: &mut Self| {
            let catchers = code.catchers_at(call);
            code.write(variable, 0, catchers);
        };
        let how = exceptions.throws(call);
        let is_certain =
            matches!(how, Throws::This(_) | Throws::Within) && call.has_attribute(Place::Function, "noreturn");
        match how {
            Throws::Never => return self.plain_call(call),
            Throws::This(info) => {
                let is_made = called(call).is_some_and(|callee| callee.name() == "__cxa_throw");
                let object = call.arguments().next().filter(|_| is_made).map(|it| self.scalar(it)).transpose()?;
                offer(self);
                self.throw(&exceptions, &info, object);
            }
            Throws::Within => {
                offer(self);
                results = self.plain_call(call)?;
            }
            Throws::Unknown => {
                self.not_modelled("a `throw` whose type is not a constant".to_owned());
                self.dead_end();
            }
            Throws::Anything if call.has_attribute(Place::Function, "noreturn") => {
                offer(self);
                self.throw_if_caught(&exceptions, false);
                let (returns, mut lowered) = (self.has_thrown(&exceptions, Predicate::Eq), Ok(Scalars::new()));
                self.when(returns, |code| lowered = code.plain_call(call));
                lowered?;
            }
            Throws::WithoutMemory | Throws::Anything => {
                results = self.plain_call(call)?;
                offer(self);
                self.throw_if_caught(&exceptions, matches!(how, Throws::WithoutMemory));
            }
            Throws::Indirectly => {
                offer(self);
                results = self.plain_call(call)?;
                self.throw_if_caught(&exceptions, false);
            }
        }
        let outcome =
            if is_certain { Outcome::Throws } else { Outcome::ThrowsIf(self.has_thrown(&exceptions, Predicate::Ne)) };
        match outcome {
            _ if pad_of(call).is_some() => self.unwinding.outcome = outcome,
            Outcome::ThrowsIf(has_thrown) => self.when(has_thrown, Self::unwind),
            _ => self.unwind(),
        }
        Ok(results)
    }

    /// Compares `thrown` with null.
    fn has_thrown(&mut self, exceptions: &Exceptions<'m>, predicate: Predicate) -> Operand {
        let thrown = self.address_of(exceptions.thrown, 0);
        let thrown = self.read(Type::Pointer, thrown, 0);
        self.compare_with(predicate, thrown, 0)
    }

    /// Returns with the exception in flight. The caller does not look at the results.
    fn unwind(&mut self) {
        if self.unwinding.catchers.is_none() || !can_unwind(self.function) {
            return self.dead_end();
        }
        let results = self.module.types.signature(self.function.value_type()).results;
        let zeros: Vec<_> = results.into_iter().map(|ty| self.bits(ty, 0)).collect();
        self.give(&zeros);
    }

    /// The types that are caught if they leave a call.
    fn catchers_at(&mut self, call: Value<'m>) -> Operand {
        let (mut caught, mut passed) = (0, Types::MAX);
        for (pad, clause) in pad_of(call).into_iter().flat_map(|pad| clauses(pad).map(move |clause| (pad, clause))) {
            match clause {
                Clause::Catch(info) => caught |= passed & self.caught_by(&info),
                Clause::CatchAll if terminates(pad) => passed = 0,
                Clause::CatchAll if passes_on(pad) => {}
                Clause::CatchAll => caught |= passed,
                Clause::Filter(allowed) => passed &= allowed.iter().fold(0, |all, info| all | self.caught_by(info)),
            }
        }
        let Some(outer) = self.unwinding.catchers else { return self.bits(TYPES, caught.into()) };
        let outer = self.binary_with(BinaryOp::And, outer, passed.into());
        self.binary_with(BinaryOp::Or, outer, caught.into())
    }

    fn caught_by(&self, caught: &str) -> Types {
        let all = self.module.cpp.exceptions.iter().flat_map(|exceptions| exceptions.each());
        let is_caught = |thrown| matches!(self.module.matches(thrown, caught), Match::Base(_) | Match::Pointer);
        all.filter(|&(_, thrown)| is_caught(thrown)).map(|(bit, _)| bit).sum()
    }

    pub fn after_invoke(&mut self, normal: BlockId, pad: BlockId) -> Terminator {
        match std::mem::take(&mut self.unwinding.outcome) {
            Outcome::Returns => Terminator::Jump(normal),
            Outcome::Throws => Terminator::Jump(pad),
            Outcome::ThrowsIf(condition) => Terminator::Branch { condition, then: pad, otherwise: normal },
        }
    }

    /// Gives the exception, and the number of the type in the clause that catches it.
    pub fn landing_pad(&mut self, pad: Value<'m>) -> Lowered<Scalars> {
        let Some(exceptions) = self.module.cpp.exceptions.clone() else { return Ok(self.zeros(pad.ty())) };
        let [Type::Pointer, selector] = self.module.types.scalars_or_none(pad.ty())[..] else {
            return Err(Unmodelled("this form of landing pad".to_owned()));
        };
        let caught = clauses(pad).take_while(|clause| !matches!(clause, Clause::CatchAll));
        let caught = caught.filter_map(|clause| if let Clause::Catch(info) = clause { Some(info) } else { None });
        Ok(self.land(&exceptions, &caught.collect::<Vec<_>>(), selector))
    }

    /// `llvm.eh.typeid.for`.
    pub(super) fn type_number(&mut self, call: Value<'m>) -> Scalars {
        let types = self.module.cpp.exceptions.as_ref().map(|exceptions| &exceptions.types);
        let number = types.and_then(|types| types.get_index_of(&*stripped(call.operand(0)).name())).unwrap_or(0);
        self.module.types.scalars_or_none(call.ty()).into_iter().map(|ty| self.bits(ty, number as u128)).collect()
    }

    pub fn resume(&mut self, resume: Value<'m>) -> Lowered<Terminator> {
        if let Some(exceptions) = self.module.cpp.exceptions.clone()
            && let Some(&exception) = self.scalars(resume.operand(0))?.first()
        {
            let thrown = self.address_of(exceptions.thrown, 0);
            self.write(thrown, 0, exception);
            self.unwind();
        }
        Ok(Terminator::AnyOf(Vec::new()))
    }
}
