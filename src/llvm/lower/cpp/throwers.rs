//! What a program with a `catch` may throw, and which of its calls may.

use indexmap::IndexMap;
use llvm_sys::LLVMOpcode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Hop;
use super::exceptions::CALL_TERMINATE;
use super::{called, is_call_of, is_library, is_mangled, standard_errors, stripped};
use crate::ir::{FunctionId, HeapOperator, Symbol, UNWINDER_STATE};
use crate::llvm::ffi::{Kind, Place, Shape, Value};
use crate::llvm::lower::ModuleLowering;

/// A set of types, with a bit for each.
pub type Types = u64;

/// Stands for every type that the program does not name. Only code without a body can throw one.
pub const OTHER_TYPE: &str = "";

pub struct Exceptions<'m> {
    /// Those that are thrown or caught, each with its destructor. The place of each is the number of its bit.
    pub types: IndexMap<String, Option<FunctionId>>,
    /// The functions with a body that an exception may leave.
    pub throwers: FxHashSet<Value<'m>>,
    /// The three variables of [`unwinding`](super::unwinding).
    pub catchers: Symbol,
    pub thrown: Symbol,
    pub handled: Symbol,
}

/// How a call may throw.
pub enum Throws {
    Never,
    /// By a `throw` within it.
    Within,
    /// It is the `throw` of this type, or the library's function for that.
    This(String),
    /// It is several `throw`s that the optimiser has merged.
    Unknown,
    /// It is the default `new`.
    WithoutMemory,
    /// It has no body, and may throw anything.
    Anything,
    /// It goes through a pointer, to a function of either sort.
    Indirectly,
}

pub enum Clause {
    Catch(String),
    CatchAll,
    /// A specification such as `throw(int)`, which only these types pass.
    Filter(Vec<String>),
}

pub enum Match {
    No,
    /// The handler gets this base of the object.
    Base(Vec<Hop>),
    /// The handler gets the pointer that the object is.
    Pointer,
    Unknown,
}

pub fn clauses(pad: Value<'_>) -> impl Iterator<Item = Clause> {
    let name = |info| stripped(info).name().into_owned();
    pad.operands().map(move |clause| match clause.kind() {
        _ if matches!(clause.ty().shape(), Shape::Array { .. }) => {
            Clause::Filter(clause.elements().map(name).collect())
        }
        Kind::Zero => Clause::CatchAll,
        _ => Clause::Catch(name(clause)),
    })
}

/// Of a call of `__cxa_throw`.
pub fn thrown_type(call: Value<'_>) -> Option<String> {
    let info = stripped(call.arguments().nth(1)?);
    (info.kind() == Kind::Variable).then(|| info.name().into_owned())
}

fn calls(function: Value<'_>, symbol: &str) -> bool {
    function.instructions().any(|step| is_call_of(step, symbol))
}

/// Clang also writes `catch (...)` for `noexcept`, and ends the program there.
pub fn terminates(pad: Value<'_>) -> bool {
    pad.block().instructions().any(|step| is_call_of(step, CALL_TERMINATE))
        || !calls(pad.block().function(), "__cxa_begin_catch")
}

/// The library catches everything only to clean up and throw it again.
pub fn passes_on(pad: Value<'_>) -> bool {
    let function = pad.block().function();
    is_library(function) && calls(function, "__cxa_rethrow")
}

pub fn can_unwind(function: Value<'_>) -> bool {
    !function.has_attribute(Place::Function, "nounwind")
}

fn is_pointer(info: &str) -> bool {
    info.starts_with("_ZTIP") || info.starts_with("_ZTIM") || info == "_ZTIDn"
}

fn is_class(info: &str) -> bool {
    info.strip_prefix("_ZTI").is_some_and(|ty| ty.starts_with(|it: char| it.is_ascii_digit() || "NSZ".contains(it)))
}

impl<'m> Exceptions<'m> {
    /// `None` if nothing is ever caught.
    pub fn survey(module: &mut ModuleLowering<'m>) -> Option<Self> {
        let inputs = module.cpp.inputs.clone();
        let steps = || inputs.iter().flat_map(|function| function.instructions());
        let (mut types, mut catches) = (IndexMap::from([(OTHER_TYPE.to_owned(), None)]), false);
        for pad in steps().filter(|step| step.opcode() == Some(LLVMOpcode::LLVMLandingPad)) {
            for clause in clauses(pad) {
                match clause {
                    Clause::Catch(info) => (_, catches) = (types.insert(info, None), true),
                    Clause::CatchAll => catches = catches || !(terminates(pad) || passes_on(pad)),
                    Clause::Filter(_) => {}
                }
            }
        }
        if !catches {
            return None;
        }
        let [catchers, thrown, handled] = ["the active handlers", "the exception", "the handled exception"]
            .map(|name| module.add_variable(name, size_of::<Types>() as u64));
        let added = module.globals.iter_mut().rev().take(3);
        added.for_each(|variable| variable.symbol = Some(UNWINDER_STATE.to_owned()));
        let mut exceptions = Self { types, throwers: FxHashSet::default(), catchers, thrown, handled };
        let (mut pending, mut callers) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for call in steps().filter(|&step| step.is_call() && can_unwind(step)) {
            let (caller, how) = (call.block().function(), exceptions.throws(call));
            if let Throws::This(info) = &how {
                let destructor = call.arguments().nth(2).filter(|_| is_call_of(call, "__cxa_throw"));
                let known = exceptions.types.entry(info.clone()).or_default();
                *known = known.or(destructor.and_then(|destructor| module.id_of_function(stripped(destructor))));
            } else if let Throws::WithoutMemory = how {
                exceptions.types.extend(
                    standard_errors::type_info("bad_alloc")
                        .filter(|it| !exceptions.types.contains_key(it))
                        .map(|it| (it, None)),
                );
            }
            match (how, called(call)) {
                (Throws::Never, Some(callee)) => callers.entry(callee).or_default().push(caller),
                (Throws::Never, None) => {}
                _ => pending.push(caller),
            }
        }
        while let Some(function) = pending.pop() {
            if can_unwind(function) && exceptions.throwers.insert(function) {
                pending.extend(callers.remove(&function).into_iter().flatten());
            }
        }
        Some(exceptions)
    }

    pub fn throws(&self, call: Value<'m>) -> Throws {
        let callee = match called(call) {
            _ if !can_unwind(call) || call.callee().kind() == Kind::Assembly => return Throws::Never,
            None => return Throws::Indirectly,
            Some(callee) if self.throwers.contains(&callee) => return Throws::Within,
            Some(callee) if !callee.is_declaration() => return Throws::Never,
            Some(callee) => callee,
        };
        match &*callee.name() {
            "__cxa_rethrow" => Throws::Within,
            "__cxa_throw" => thrown_type(call).map_or(Throws::Unknown, Throws::This),
            symbol if let Some(class) = standard_errors::thrown_by(symbol) => {
                standard_errors::type_info(&class).map_or(Throws::Never, Throws::This)
            }
            symbol if HeapOperator::named(symbol).is_some() => Throws::WithoutMemory,
            _ if is_mangled(callee) && !is_library(callee) => Throws::Anything,
            _ => Throws::Never,
        }
    }

    /// Each type that has a bit, with that bit.
    pub fn each(&self) -> impl Iterator<Item = (Types, &str)> {
        (0..Types::BITS).zip(self.types.keys()).map(|(number, info)| (1 << number, info.as_str()))
    }

    pub fn bit(&self, info: &str) -> Option<Types> {
        self.each().find_map(|(bit, known)| (known == info).then_some(bit))
    }
}

impl ModuleLowering<'_> {
    pub(super) fn matches(&self, thrown: &str, caught: &str) -> Match {
        match (thrown, caught) {
            _ if thrown == caught && is_pointer(thrown) => Match::Pointer,
            _ if thrown == caught => Match::Base(Vec::new()),
            _ if is_pointer(thrown) && is_pointer(caught) => Match::Unknown,
            _ if !is_class(thrown) || !is_class(caught) => Match::No,
            _ => {
                let Some(mut parts) = self.parts_of(thrown) else { return Match::Unknown };
                parts.retain(|part| part.class == caught);
                match &parts[..] {
                    [only] if only.is_public => Match::Base(only.path.clone()),
                    _ => Match::No,
                }
            }
        }
    }
}
