//! The runtime of exceptions: section 2 of the Itanium ABI on exception handling, over three variables.
//!
//! | Variable | It holds |
//! |---|---|
//! | `catchers` | Between a call and the start of its callee, the types that will be caught |
//! | `thrown` | Between a `throw` or a `resume` and the next landing pad, the header of the exception |
//! | `handled` | The header of the exception that the innermost running handler has caught |

use super::throwers::{Exceptions, Match, OTHER_TYPE, Types};
use super::{faults, standard_errors};
use crate::ir::{BinaryOp, Body, Operand, Position, Predicate, Type};
use crate::llvm::ffi::Value;
use crate::llvm::lower::builder::BOOLEAN;
use crate::llvm::lower::function::FunctionLowering;
use crate::llvm::lower::{ModuleLowering, Scalars};

pub const TYPES: Type = Type::Int(Types::BITS as u8);
const COUNT: Type = Type::Int(16);

/// The fields of a header.
const OBJECT: i64 = 0;
/// What the handler that catches it gets.
const CAUGHT_AS: i64 = 8;
/// The one that was being handled before.
const OUTER: i64 = 16;
const TYPE: i64 = 24;
/// How many running handlers have caught it.
const HANDLERS: i64 = 32;
const IS_RETHROWN: i64 = 34;
const HEADER_SIZE: u128 = 36;

/// The most that clang takes a thrown object to have, on any target.
const ALIGNMENT: u128 = 16;
/// The room for an object that unknown code throws, whose size is not known.
const UNKNOWN_SIZE: u128 = 256;

impl<'m> ModuleLowering<'m> {
    pub(super) fn unwinder_body(&mut self, function: Value<'m>, position: Position) -> Option<Body> {
        let (exceptions, signature) = (self.cpp.exceptions.clone()?, self.types.signature(function.value_type()));
        let write: fn(&mut FunctionLowering<'_, 'm>, &Exceptions<'m>, &[Operand]) =
            match (&*function.name(), &signature.parameters[..], &signature.results[..]) {
                ("__cxa_allocate_exception", [Type::Int(_)], [Type::Pointer]) => |code, _, size| {
                    let object = code.allocate(size[0]);
                    code.give(&[object]);
                },
                ("__cxa_free_exception", [Type::Pointer], []) => |code, _, object| code.release(object[0]),
                ("__cxa_get_exception_ptr", [Type::Pointer], [Type::Pointer]) => |code, _, header| {
                    let object = code.read(Type::Pointer, header[0], CAUGHT_AS);
                    code.give(&[object]);
                },
                ("__cxa_begin_catch", [Type::Pointer], [Type::Pointer]) => |code, all, it| code.begin_catch(all, it[0]),
                ("__cxa_end_catch", [], []) => |code, all, _| code.end_catch(all),
                ("__cxa_rethrow", [], []) => |code, all, _| code.rethrow(all),
                _ => return None,
            };
        Some(self.body_of(&signature, position, |code, parameters| write(code, &exceptions, parameters)))
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// The runtime has a reserve for exceptions, so this never fails.
    fn allocate(&mut self, size: Operand) -> Operand {
        let (size, align) = (self.resize(size, self.word_type()), self.bits(self.word_type(), ALIGNMENT));
        self.call_model("_ZnwmSt11align_val_t", &[size, align], &[Type::Pointer])[0]
    }

    fn allocate_bytes(&mut self, size: u128) -> Operand {
        let size = self.bits(self.word_type(), size);
        self.allocate(size)
    }

    fn release(&mut self, block: Operand) {
        self.call_model("_ZdlPv", &[block], &[]);
    }

    pub(super) fn claim_catchers(&mut self, exceptions: &Exceptions<'m>) -> Operand {
        let variable = self.address_of(exceptions.catchers, 0);
        let catchers = self.read(TYPES, variable, 0);
        self.write_bits(variable, 0, TYPES, 0);
        catchers
    }

    fn is_among(&mut self, bit: Operand, types: Operand, wanted: bool) -> Operand {
        let common = self.binary(BinaryOp::And, bit, types);
        self.compare_with(if wanted { Predicate::Ne } else { Predicate::Eq }, common, 0)
    }

    /// An object as the library, or unknown code, would make it.
    fn foreign_object(&mut self, info: &str) -> Operand {
        let (object, size) = (self.allocate_bytes(UNKNOWN_SIZE), self.bits(self.word_type(), UNKNOWN_SIZE));
        if standard_errors::parent(info).is_some() {
            self.construct_error(object, info.trim_start_matches("_ZTI"));
        } else if info != OTHER_TYPE {
            self.call_model("__laf_make_unknown", &[object, size], &[]);
        }
        object
    }

    fn launch(&mut self, exceptions: &Exceptions<'m>, bit: Operand, object: Operand) {
        let (header, thrown) = (self.allocate_bytes(HEADER_SIZE), self.address_of(exceptions.thrown, 0));
        [(OBJECT, object), (CAUGHT_AS, object), (TYPE, bit)].into_iter().for_each(|it| self.write(header, it.0, it.1));
        [HANDLERS, IS_RETHROWN].into_iter().for_each(|field| self.write_bits(header, field, COUNT, 0));
        self.write(thrown, 0, header);
    }

    /// With no object, it is the library that throws.
    pub(super) fn throw(&mut self, exceptions: &Exceptions<'m>, info: &str, object: Option<Operand>) {
        let (what, catchers) = (faults::of_type(info), self.claim_catchers(exceptions));
        let Some(bit) = exceptions.bit(info) else {
            return self.not_modelled(format!("a program with more than {} types of exception", Types::BITS - 1));
        };
        if exceptions.types.keys().any(|caught| matches!(self.module.matches(info, caught), Match::Unknown)) {
            self.not_modelled(format!("which handler catches {what}"));
        }
        let bit = self.bits(TYPES, bit.into());
        let escapes = self.is_among(bit, catchers, false);
        self.when(escapes, |code| {
            code.fail(faults::uncaught(&what));
            code.dead_end();
        });
        let object = object.unwrap_or_else(|| self.foreign_object(info));
        let launch = self.routine(("throw", "throw"), (&[TYPES, Type::Pointer], &[]), |code, given| {
            code.launch(exceptions, given[0], given[1]);
        });
        self.call_to(launch, &[bit, object]);
    }

    /// What unknown code may throw, or `new`. What would not be caught is taken not to be thrown.
    pub(super) fn throw_if_caught(&mut self, exceptions: &Exceptions<'m>, is_for_memory: bool) {
        let only = standard_errors::type_info("bad_alloc").filter(|_| is_for_memory);
        let routine = self.routine((&format!("may throw {only:?}"), "throw"), (&[], &[]), |code, _| {
            let catchers = code.claim_catchers(exceptions);
            for (bit, info) in exceptions.each().filter(|&(_, info)| only.as_ref().is_none_or(|only| only == info)) {
                let bit = code.bits(TYPES, bit.into());
                let is_caught = code.is_among(bit, catchers, true);
                code.when(is_caught, |code| {
                    let is_thrown = code.any(BOOLEAN);
                    code.when(is_thrown, |code| {
                        let object = code.foreign_object(info);
                        code.launch(exceptions, bit, object);
                        code.give(&[]);
                    });
                });
            }
        });
        if exceptions.types.len() > Types::BITS as usize {
            self.not_modelled(format!("a program with more than {} types of exception", Types::BITS - 1));
        }
        self.call_to(routine, &[]);
    }

    /// Takes the exception in flight, and finds the first of the types that it matches. The number is 0 for none.
    pub(super) fn land(&mut self, exceptions: &Exceptions<'m>, caught: &[String], number: Type) -> Scalars {
        let key = format!("land {caught:?} {number:?}");
        let routine = self.routine((&key, "catch"), (&[], &[Type::Pointer, number]), |code, _| {
            let thrown = code.address_of(exceptions.thrown, 0);
            let header = code.read(Type::Pointer, thrown, 0);
            code.write_bits(thrown, 0, Type::Pointer, 0);
            for (bit, info) in exceptions.each() {
                let mut matches = caught.iter().map(|caught| (caught, code.module.matches(info, caught)));
                let Some((caught, how)) = matches.find(|it| matches!(it.1, Match::Base(_) | Match::Pointer)) else {
                    continue;
                };
                let own = code.read(TYPES, header, TYPE);
                let is_it = code.compare_with(Predicate::Eq, own, bit.into());
                code.when(is_it, |code| {
                    let object = code.read(Type::Pointer, header, OBJECT);
                    let given = match how {
                        Match::Base(path) => code.go_to_base(object, &path),
                        // The handler of a pointer to a member gets its address, as that of any other object.
                        _ if info.starts_with("_ZTIP") => code.read(Type::Pointer, object, 0),
                        _ => object,
                    };
                    code.write(header, CAUGHT_AS, given);
                    let number = code.bits(number, exceptions.types.get_index_of(caught).unwrap_or(0) as u128);
                    code.give(&[header, number]);
                });
            }
            let none = code.bits(number, 0);
            code.give(&[header, none]);
        });
        self.call_to(routine, &[])
    }

    /// Returns the count as it is then.
    fn count_handlers(&mut self, header: Operand, op: BinaryOp) -> Operand {
        let count = self.read(COUNT, header, HANDLERS);
        let count = self.binary_with(op, count, 1);
        self.write(header, HANDLERS, count);
        count
    }

    fn begin_catch(&mut self, exceptions: &Exceptions<'m>, header: Operand) {
        let (handled, count) = (self.address_of(exceptions.handled, 0), self.count_handlers(header, BinaryOp::Add));
        let is_first = self.compare_with(Predicate::Eq, count, 1);
        self.when(is_first, |code| {
            let outer = code.read(Type::Pointer, handled, 0);
            code.write(header, OUTER, outer);
            code.write(handled, 0, header);
        });
        self.write_bits(header, IS_RETHROWN, COUNT, 0);
        let object = self.read(Type::Pointer, header, CAUGHT_AS);
        self.give(&[object]);
    }

    fn end_catch(&mut self, exceptions: &Exceptions<'m>) {
        let handled = self.address_of(exceptions.handled, 0);
        let header = self.read(Type::Pointer, handled, 0);
        let count = self.count_handlers(header, BinaryOp::Sub);
        let is_still_handled = self.compare_with(Predicate::Ne, count, 0);
        self.when(is_still_handled, |code| code.give(&[]));
        let outer = self.read(Type::Pointer, header, OUTER);
        self.write(handled, 0, outer);
        let is_rethrown = self.read(COUNT, header, IS_RETHROWN);
        let is_rethrown = self.compare_with(Predicate::Ne, is_rethrown, 0);
        self.when(is_rethrown, |code| code.give(&[]));
        let (object, own) = (self.read(Type::Pointer, header, OBJECT), self.read(TYPES, header, TYPE));
        for (bit, destructor) in exceptions.each().filter_map(|(bit, info)| Some((bit, exceptions.types[info]?))) {
            let is_it = self.compare_with(Predicate::Eq, own, bit.into());
            self.when(is_it, |code| _ = code.call_to(destructor, &[object]));
        }
        self.release(object);
        self.release(header);
    }

    fn rethrow(&mut self, exceptions: &Exceptions<'m>) {
        let (catchers, handled) = (self.claim_catchers(exceptions), self.address_of(exceptions.handled, 0));
        let header = self.read(Type::Pointer, handled, 0);
        let is_none = self.compare_with(Predicate::Eq, header, 0);
        self.when(is_none, |code| {
            code.fail(faults::terminated(", since there is no exception to throw again"));
            code.dead_end();
        });
        let own = self.read(TYPES, header, TYPE);
        let escapes = self.is_among(own, catchers, false);
        self.when(escapes, |code| {
            code.fail(faults::uncaught("the exception that is being handled"));
            code.dead_end();
        });
        self.write_bits(header, IS_RETHROWN, COUNT, 1);
        let thrown = self.address_of(exceptions.thrown, 0);
        self.write(thrown, 0, header);
    }
}
