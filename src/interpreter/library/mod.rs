//! The C library, and the functions that verification harnesses call. A definition in the program wins over these.
//!
//! Each family answers `None` for a name that is not its own.

mod characters;
mod control;
mod heap;
mod math;
mod numbers;
mod print;
mod scan;
mod strings;
mod wide_strings;

use rustc_hash::FxHashMap;

use crate::ir::Function;

pub use math::evaluate_math;

use super::calls::Passed;
use super::ending::{Step, unsupported};
use super::machine::Machine;
use super::scalar::Scalar;
use crate::checks::Kind;
use crate::ir::{Allocator, FunctionId};

/// Functions of the library that a run stops at. Taking them for external ones would give results that they cannot have.
const NOT_RUN: &str = "posix_memalign reallocarray bcopy memset_explicit __mempcpy __memcmpeq __strdup __strndup \
    __strtok_r strerror getenv isascii toascii __locale_ctype_ptr __getreent imaxabs div ldiv lldiv imaxdiv atof strtod \
    strtof strtold strtoimax strtoumax random lrand48 rand_r time __time64 vprintf vfprintf vsprintf vsnprintf dprintf \
    vdprintf iprintf fiprintf siprintf sniprintf viprintf vfiprintf vsiprintf vsniprintf scanf fscanf vscanf vfscanf \
    vsscanf iscanf fiscanf siscanf viscanf vfiscanf vsiscanf fgets gets fread ungetc fopen fopen64 fdopen tmpfile \
    tmpfile64 fclose fileno ftell ftello fseek fseeko erf erfc fma scalbln isnan __isnan __isnand sincos \
    setlocale";

#[derive(Default)]
pub struct LibraryState {
    pub exit_handlers: Vec<FunctionId>,
    /// Whether the start-up code is to run the constructors, as they have not been run before it.
    pub runs_constructors: bool,
    /// How many frames wait for a callback that Rust code runs. `longjmp` cannot go back to these.
    pub pinned_frames: usize,
    frames_made: u64,
    /// For each object that `new` has made.
    allocators: FxHashMap<u32, Allocator>,
    jump_targets: Vec<control::JumpTarget>,
    /// The library's own variables, by the function that gives their address.
    variables: FxHashMap<String, Scalar>,
}

impl LibraryState {
    pub fn next_serial(&mut self) -> u64 {
        self.frames_made += 1;
        self.frames_made
    }
}

pub enum Effect {
    /// The call cuts the value to the width of its result, or drops it.
    Returned(Scalar),
    Jumped,
}

/// One call of a library function.
struct Invocation<'c> {
    callee: FunctionId,
    name: &'c str,
    arguments: &'c [Passed],
    result_width: u8,
}

impl Invocation<'_> {
    /// A declaration may disagree with the library on the number of arguments.
    fn argument(&self, number: usize) -> Step<Scalar> {
        Ok(self.arguments.get(number).ok_or(Kind::InvalidCall)?.value)
    }
}

/// A result of any integer type, a null pointer, or nothing.
fn integer(value: i128) -> Scalar {
    Scalar::number(128, value as u128)
}

impl Machine<'_> {
    /// Runs the function `symbol` for a call of `callee`. `None` if the library has none of that name.
    pub fn call_library(&mut self, callee: FunctionId, symbol: &str, arguments: &[Passed]) -> Step<Option<Effect>> {
        let function = &self.program[callee];
        let result_width = function.signature.results.first().map_or(1, |&ty| self.program.target.width(ty));
        let name = ["__isoc99_", "__isoc23_"].iter().find_map(|prefix| symbol.strip_prefix(prefix));
        let call = Invocation { callee, name: name.unwrap_or(symbol), arguments, result_width };
        if matches!(call.name, "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk") {
            self.long_jump(call.argument(0)?, call.argument(1)?)?;
            return Ok(Some(Effect::Jumped));
        }
        if call.name == "__libc_init_array" {
            let site = self.site;
            if self.library.runs_constructors {
                self.run_constructors()?;
            }
            self.site = site;
            return Ok(Some(Effect::Returned(integer(0))));
        }
        let families = [
            Self::control_function,
            Self::heap_function,
            Self::string_function,
            Self::wide_string_function,
            Self::character_function,
            Self::number_function,
            Self::math_function,
            Self::print_function,
            Self::scan_function,
        ];
        for family in families {
            if let Some(value) = family(self, &call)? {
                return Ok(Some(Effect::Returned(value)));
            }
        }
        let plain = call.name.trim_end_matches("_unlocked");
        let is_listed = |name: &str| NOT_RUN.split(' ').any(|listed| listed == name);
        let is_float_form = plain.strip_suffix(['f', 'l']).is_some_and(is_listed);
        if is_listed(plain) || is_float_form || plain.starts_with("__aeabi_") || plain.ends_with("_chk") {
            return unsupported(format!("`{}`", call.name));
        }
        Ok(None)
    }

    /// Whether a function of the real library would use the program's own allocator, which the one here does not.
    pub fn may_call_the_program(&self, name: &str) -> bool {
        let is_own_heap = |it: &Function| it.body.is_some() && ["malloc", "_malloc_r"].contains(&&*it.name);
        (name.ends_with("alloc") || name.ends_with("dup") || name == "free")
            && self.program.functions.iter().any(is_own_heap)
    }

    fn int_width(&self) -> u8 {
        self.pointer_width().min(32)
    }

    /// The address of a variable of the library, which `create` makes on first use.
    fn library_variable(&mut self, name: &str, create: impl FnOnce(&mut Self) -> Step<Scalar>) -> Step<Scalar> {
        if let Some(&address) = self.library.variables.get(name) {
            return Ok(address);
        }
        let address = create(self)?;
        self.library.variables.insert(name.to_owned(), address);
        Ok(address)
    }
}
