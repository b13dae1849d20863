//! Parts of the library that the program replaces. The rest of the library then calls the program's version: `strdup`
//! its `malloc`, newlib's `malloc` its `_malloc_r`, and `exit` its `_exit`.

use rustc_hash::FxHashMap;

use super::exits::run_exit_handlers;
use super::host::Host;
use super::model::{Call, NOTHING};
use super::search::string_length;
use crate::domains::Domain;
use crate::ir::{FunctionId, Program, Type};
use crate::laf::Term;
use crate::machine::{BYTEWISE, Cases, Handled, Machine, Passed, Path, Request, Step, remember_string};
use crate::memory::Scalar;

/// Those that the library may call. Where a call of one is not followed, the report says so.
const REPLACEABLE: &str = "malloc free calloc realloc _malloc_r _free_r _calloc_r _realloc_r _exit memcpy memmove memset \
                           memcmp memchr strlen strcpy strncpy strcmp strncmp strchr";
/// The library's functions that cannot be followed on another's heap.
const NEED_THE_HEAP: [&str; 5] = ["realloc", "reallocarray", "aligned_alloc", "memalign", "posix_memalign"];

fn find_all(program: &Program) -> FxHashMap<String, FunctionId> {
    let defined = (0..).map(FunctionId).zip(&program.functions).filter(|(_, it)| it.exported && it.body.is_some());
    let is_replaceable = |name: &str| REPLACEABLE.split(' ').any(|listed| listed == name) || is_runtime_helper(name);
    defined.filter(|(_, it)| is_replaceable(&it.name)).map(|(id, it)| (it.name.clone(), id)).collect()
}

/// Whether the compiler calls it for an operator, as it does `__aeabi_uidiv` and `__udivsi3`.
fn is_runtime_helper(name: &str) -> bool {
    let has_mode = |stem: &str| ["si", "di", "sf", "df"].iter().any(|mode| stem.ends_with(mode));
    name.starts_with("__aeabi_") || (name.starts_with("__") && name.strip_suffix(['2', '3', '4']).is_some_and(has_mode))
}

fn assume_of_replacements<D: Domain>(machine: &mut Machine<'_, D>, is_meant: impl Fn(&str) -> bool) {
    let message = "the C library or the compiler may call this function; such a call that is not followed is taken to be \
                   safe and to do what the standard one does";
    for name in machine.library.replacements.keys().filter(|name| is_meant(name)) {
        machine.ledger.assume("system-call", name, message);
    }
}

pub fn find_replacements<D: Domain>(machine: &mut Machine<'_, D>) {
    machine.library.replacements = find_all(machine.program);
    assume_of_replacements(machine, is_runtime_helper);
}

fn is_replaced<D: Domain>(machine: &Machine<'_, D>, name: &str) -> bool {
    machine.library.replacements.contains_key(name) || machine.library.replacements.contains_key(&format!("_{name}_r"))
}

/// Calls the program's version of a function, or of its reentrant form, which takes the library's state first.
fn call_replacement<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    name: &str,
    values: &[Scalar],
) -> Option<Scalar> {
    let (replacements, mut values) = (&host.library.replacements, values.to_vec());
    let id = replacements.get(name).copied().unwrap_or_else(|| replacements[&format!("_{name}_r")]);
    let function = &host.program[id];
    if function.name != name {
        let state = host.library.errno.map(|state| host.domain.pointer(state, 0));
        values.insert(0, state.unwrap_or_else(|| host.any_word()));
    }
    let fits = |(value, &ty): (&Scalar, &Type)| host.domain.below.width(value.bits) == host.program.target.width(ty);
    if values.len() != function.signature.parameters.len()
        || !values.iter().zip(&function.signature.parameters).all(fits)
    {
        host.incomplete(path.at, &format!("the library's call of `{}`, which has another type here,", function.name));
        return Some(host.any_word());
    }
    let arguments: Vec<_> =
        values.iter().zip(&function.signature.parameters).map(|(&it, &ty)| Passed::direct(it, ty)).collect();
    let site = host.site;
    host.contexts.enter(Step::Replacement(site));
    let results = host.call_function(path, id, &arguments, &function.signature.results);
    host.contexts.leave();
    let is_wide = |result: &Scalar| host.domain.below.width(result.bits) == host.domain.pointer_width;
    Some(results?.first().copied().filter(is_wide).unwrap_or_else(|| host.any_word()))
}

/// Runs a library function on the program's own parts, if it would use any. Otherwise its model stands.
pub fn call_with_replacements<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Handled<Scalar> {
    if host.library.replacements.is_empty() {
        return Handled::No;
    }
    let values: Vec<Scalar> = call.arguments.iter().map(|argument| argument.value).collect();
    let has_own_heap = is_replaced(host, "malloc");
    Handled::Yes(match call.name {
        "malloc" | "free" | "calloc" | "realloc" if is_replaced(host, call.name) => {
            call_replacement(host, path, call.name, &values)
        }
        "calloc" if has_own_heap => allocate_zeroed(host, path, call),
        "strdup" | "__strdup" | "strndup" | "__strndup" if has_own_heap => duplicate_on_own_heap(host, path, call),
        "bzero" if is_replaced(host, "memset") => {
            let zero = host.int(0);
            call_replacement(host, path, "memset", &[values[0], zero, values[1]]).map(|_| NOTHING)
        }
        "exit" if is_replaced(host, "_exit") => {
            run_exit_handlers(host, path).and_then(|()| call_replacement(host, path, "_exit", &values)).and(None)
        }
        "_Exit" | "abort" if is_replaced(host, "_exit") => {
            let status = values.first().copied().unwrap_or_else(|| host.int(1));
            call_replacement(host, path, "_exit", &[status]).and(None)
        }
        name => {
            if has_own_heap && NEED_THE_HEAP.contains(&name) {
                host.incomplete(path.at, &format!("the library's `{name}` on the program's own `malloc`"));
            }
            if call.arguments.iter().any(|argument| argument.ty == Type::Pointer) {
                assume_of_replacements(host, |name| name != "_exit");
            }
            return Handled::No;
        }
    })
}

/// Runs `fill` on a block of the program's `malloc`, if that gives one.
fn with_own_block<'p, D: Domain>(
    host: &mut dyn Host<'p, D>,
    path: &mut Path,
    size: Term,
    mut fill: impl FnMut(&mut dyn Host<'p, D>, &mut Path, Passed) -> Option<()>,
) -> Option<Scalar> {
    let size = host.domain.number(size);
    let block = Passed::direct(call_replacement(host, path, "malloc", &[size])?, Type::Pointer);
    host.unless_null(path, block, |host, path| fill(host, path, block)).map(|()| block.value)
}

fn allocate_zeroed<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (size, zero) = (host.array_size(path, call[0], call[1]), host.domain.constant(8, 0));
    with_own_block(host, path, size, |host, path, block| match is_replaced(host, "memset") {
        true => {
            let values = [block.value, host.int(0), host.domain.number(size)];
            call_replacement(host, path, "memset", &values).map(drop)
        }
        false => host.fill(path, Request::write(block, size), zero),
    })
}

fn duplicate_on_own_heap<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let limit = call.arguments.get(1).map(|&limit| host.number_of(path, limit));
    let length = match limit.is_none() && is_replaced(host, "strlen") {
        true => call_replacement(host, path, "strlen", &[call[0].value])?.bits,
        false => string_length(host, path, call[0], limit)?,
    };
    let (size, zero) = (host.plus(path, length, 1), host.domain.constant(8, 0));
    with_own_block(host, path, size, |host, path, block| {
        if is_replaced(host, "memcpy") {
            let values = [block.value, call[0].value, host.domain.number(length)];
            call_replacement(host, path, "memcpy", &values)?;
        } else {
            host.copy(path, Request::write(block, length), Request::read(call[0], length), false, false)?;
        }
        let end = host.domain.advance(path.at, block.value, length);
        host.store(path, end, None, zero, BYTEWISE)?;
        remember_string(host, path, block.value, Term::TRUE, length, false);
        Some(())
    })
}
