//! Parts of the library that the program replaces. The rest of the library then calls the program's version: `strdup`
//! its `malloc`, newlib's `malloc` its `_malloc_r`, and `exit` its `_exit`.

use rustc_hash::FxHashMap;

use super::model::{Call, NOTHING};
use crate::domains::Domain;
use crate::ir::{FunctionId, Program, Type};
use crate::laf::Term;
use crate::memory::Scalar;
use crate::translate::Translator;
use crate::translate::access::{BYTEWISE, Request};
use crate::translate::calls::Passed;
use crate::translate::state::{Path, Step};

/// Those that the library may call. Where a call of one is not followed, the report says so.
const REPLACEABLE: &str = "malloc free calloc realloc _malloc_r _free_r _calloc_r _realloc_r _exit memcpy memmove memset \
                           memcmp memchr strlen strcpy strncpy strcmp strncmp strchr";
/// The library's functions that cannot be followed on another's heap.
const NEED_THE_HEAP: [&str; 5] = ["realloc", "reallocarray", "aligned_alloc", "memalign", "posix_memalign"];
/// The first of the contexts in which a model calls them, clear of its other loops.
const FIRST_CALL: u32 = 1 << 26;

pub type Replacements = FxHashMap<String, FunctionId>;

pub fn find_all(program: &Program) -> Replacements {
    let defined = (0..).map(FunctionId).zip(&program.functions).filter(|(_, it)| it.exported && it.body.is_some());
    let is_replaceable = |name: &str| REPLACEABLE.split(' ').any(|listed| listed == name) || is_runtime_helper(name);
    defined.filter(|(_, it)| is_replaceable(&it.name)).map(|(id, it)| (it.name.clone(), id)).collect()
}

/// Whether the compiler calls it for an operator, as it does `__aeabi_uidiv` and `__udivsi3`.
fn is_runtime_helper(name: &str) -> bool {
    let has_mode = |stem: &str| ["si", "di", "sf", "df"].iter().any(|mode| stem.ends_with(mode));
    name.starts_with("__aeabi_") || (name.starts_with("__") && name.strip_suffix(['2', '3', '4']).is_some_and(has_mode))
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn assume_of_replacements(&mut self, is_meant: impl Fn(&str) -> bool) {
        let message = "the C library or the compiler may call this function; such a call that is not followed is taken to be \
                       safe and to do what the standard one does";
        for name in self.library.replacements.keys().filter(|name| is_meant(name)) {
            self.ledger.assume("system-call", name, message);
        }
    }

    pub(super) fn find_replacements(&mut self) {
        self.library.replacements = find_all(self.program);
        self.assume_of_replacements(is_runtime_helper);
    }

    fn is_replaced(&self, name: &str) -> bool {
        self.library.replacements.contains_key(name) || self.library.replacements.contains_key(&format!("_{name}_r"))
    }

    /// Calls the program's version of a function, or of its reentrant form, which takes the library's state first.
    pub(super) fn call_replacement(&mut self, path: &mut Path, name: &str, values: &[Scalar]) -> Option<Scalar> {
        let (replacements, mut values) = (&self.library.replacements, values.to_vec());
        let id = replacements.get(name).copied().unwrap_or_else(|| replacements[&format!("_{name}_r")]);
        let function = &self.program[id];
        if function.name != name {
            let state = self.library.errno.map(|state| self.domain.pointer(state, 0));
            values.insert(0, state.unwrap_or_else(|| self.domain.unknown(self.domain.pointer_width)));
        }
        let fits =
            |(value, &ty): (&Scalar, &Type)| self.domain.below.width(value.bits) == self.program.target.width(ty);
        if values.len() != function.signature.parameters.len()
            || !values.iter().zip(&function.signature.parameters).all(fits)
        {
            self.incomplete(
                path.at,
                &format!("the library's call of `{}`, which has another type here,", function.name),
            );
            return Some(self.domain.unknown(self.domain.pointer_width));
        }
        let arguments: Vec<_> =
            values.iter().zip(&function.signature.parameters).map(|(&it, &ty)| Passed::direct(it, ty)).collect();
        self.contexts.enter(Step::Round(self.site, FIRST_CALL));
        let results = self.call_function(path, id, &arguments, &function.signature.results);
        self.contexts.leave();
        let is_wide = |result: &Scalar| self.domain.below.width(result.bits) == self.domain.pointer_width;
        Some(
            results?.first().copied().filter(is_wide).unwrap_or_else(|| self.domain.unknown(self.domain.pointer_width)),
        )
    }

    /// `None` if the model of a function can stand, and otherwise what it gives with the program's own parts.
    pub(super) fn call_with_replacements(&mut self, path: &mut Path, call: &Call) -> Option<Option<Scalar>> {
        if self.library.replacements.is_empty() {
            return None;
        }
        let values: Vec<Scalar> = call.arguments.iter().map(|argument| argument.value).collect();
        let has_own_heap = self.is_replaced("malloc");
        Some(match call.name {
            "malloc" | "free" | "calloc" | "realloc" if self.is_replaced(call.name) => {
                self.call_replacement(path, call.name, &values)
            }
            "calloc" if has_own_heap => self.allocate_zeroed(path, call),
            "strdup" | "__strdup" | "strndup" | "__strndup" if has_own_heap => self.duplicate_on_own_heap(path, call),
            "bzero" if self.is_replaced("memset") => {
                let zero = self.int(0);
                self.call_replacement(path, "memset", &[values[0], zero, values[1]]).map(|_| NOTHING)
            }
            "exit" if self.is_replaced("_exit") => {
                self.run_exit_handlers(path).and_then(|()| self.call_replacement(path, "_exit", &values)).and(None)
            }
            "_Exit" | "abort" if self.is_replaced("_exit") => {
                let status = values.first().copied().unwrap_or_else(|| self.int(1));
                self.call_replacement(path, "_exit", &[status]).and(None)
            }
            name => {
                if has_own_heap && NEED_THE_HEAP.contains(&name) {
                    self.incomplete(path.at, &format!("the library's `{name}` on the program's own `malloc`"));
                }
                if call.arguments.iter().any(|argument| argument.ty == Type::Pointer) {
                    self.assume_of_replacements(|name| name != "_exit");
                }
                return None;
            }
        })
    }

    /// Runs `fill` on a block of the program's `malloc`, if that gives one.
    fn with_own_block(
        &mut self,
        path: &mut Path,
        size: Term,
        mut fill: impl FnMut(&mut Self, &mut Path, Passed) -> Option<()>,
    ) -> Option<Scalar> {
        let size = self.domain.number(size);
        let block = Passed::direct(self.call_replacement(path, "malloc", &[size])?, Type::Pointer);
        self.unless_null(path, block, |this, path| fill(this, path, block)).map(|()| block.value)
    }

    fn allocate_zeroed(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let (size, zero) = (self.array_size(path, call[0], call[1]), self.domain.constant(8, 0));
        self.with_own_block(path, size, |this, path, block| match this.is_replaced("memset") {
            true => {
                let values = [block.value, this.int(0), this.domain.number(size)];
                this.call_replacement(path, "memset", &values).map(drop)
            }
            false => this.fill(path, Request::write(block, size), zero),
        })
    }

    fn duplicate_on_own_heap(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let limit = call.arguments.get(1).map(|&limit| self.number_of(path, limit));
        let length = match limit.is_none() && self.is_replaced("strlen") {
            true => self.call_replacement(path, "strlen", &[call[0].value])?.bits,
            false => self.string_length(path, call[0], limit)?,
        };
        let (size, zero) = (self.plus(path, length, 1), self.domain.constant(8, 0));
        self.with_own_block(path, size, |this, path, block| {
            if this.is_replaced("memcpy") {
                let values = [block.value, call[0].value, this.domain.number(length)];
                this.call_replacement(path, "memcpy", &values)?;
            } else {
                this.copy(path, Request::write(block, length), Request::read(call[0], length), false, false)?;
            }
            let end = this.domain.advance(path.at, block.value, length);
            this.store(path, end, None, zero, BYTEWISE)?;
            this.remember_string(path, block.value, Term::TRUE, length, false);
            Some(())
        })
    }
}
