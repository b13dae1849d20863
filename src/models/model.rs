//! What a model is, and which calls it applies to.

use std::ops::Index;

use super::host::Host;
use crate::domains::Domain;
use crate::ir::{Passing, Target, Type};
use crate::machine::{Machine, Passed, Path};
use crate::memory::Scalar;

/// What a model gives when there is no result, or when it may be anything.
pub const NOTHING: Scalar = Scalar::UNASSIGNED;

/// A result of two scalars is given as one, with the first in its low half.
pub enum Run<D: Domain> {
    Plain(PlainRun<D>),
    /// It may run code of the program.
    Calling(CallingRun<D>),
}

type PlainRun<D> = fn(&mut Machine<'_, D>, &mut Path, &Call) -> Option<Scalar>;

type CallingRun<D> = fn(&mut dyn Host<'_, D>, &mut Path, &Call) -> Option<Scalar>;

pub struct Model<D: Domain> {
    /// A letter for each argument, `>`, and a letter for the result; see [`matches`]. `*` stands for any others,
    /// `r` for the place of a result, and `|` parts two lists of arguments.
    shape: &'static str,
    pub run: Run<D>,
}

pub fn model<D: Domain>(shape: &'static str, run: PlainRun<D>) -> Option<Model<D>> {
    Some(Model { shape, run: Run::Plain(run) })
}

pub fn calling_model<D: Domain>(shape: &'static str, run: CallingRun<D>) -> Option<Model<D>> {
    Some(Model { shape, run: Run::Calling(run) })
}

fn matches(letter: char, ty: Type, target: &Target) -> bool {
    match letter {
        'p' => ty == Type::Pointer,
        'z' => ty == Type::Int(target.pointer_width),
        'i' => ty == Type::Int(target.int_width()),
        // `int`, `long` or `long long`.
        'l' => matches!(ty, Type::Int(16 | 32 | 64)),
        'f' => matches!(ty, Type::Float(_)),
        '4' => target.width(ty) == 32,
        '8' => target.width(ty) == 64,
        // Any scalar, and one of the same type as the first argument.
        'a' | '=' => true,
        _ => unreachable!("`{letter}` is not a letter of a shape"),
    }
}

impl<D: Domain> Model<D> {
    /// How many of a call's arguments it names. `None` if the call does not fit: a program may declare a name of the
    /// library with any type. It may leave the result out.
    pub fn named_arguments(&self, call: &Call, target: &Target) -> Option<usize> {
        let (choices, result) = self.shape.split_once('>').unwrap_or((self.shape, "*"));
        let fits = |letter, ty| matches(letter, ty, target) && (letter != '=' || call[0].ty == ty);
        let is_passed = |(letter, argument): (char, &Passed)| match argument.passing {
            Passing::Direct => letter != 'r' && fits(letter, argument.ty),
            Passing::Result { .. } => letter == 'r',
            Passing::Copied { .. } | Passing::Continued => false,
        };
        let named = choices.split('|').find_map(|parameters| {
            let (named, count) = (parameters.trim_end_matches('*'), call.arguments.len());
            let count_fits = count == named.len() || (count > named.len() && parameters.ends_with('*'));
            (count_fits && named.chars().zip(&call.arguments).all(is_passed)).then_some(named.len())
        })?;
        let returns =
            || result.len() == call.results.len() && result.chars().zip(call.results).all(|(it, &ty)| fits(it, ty));
        (result == "*" || call.results.is_empty() || returns()).then_some(named)
    }
}

/// A call, in the terms of the C standard.
pub struct Call<'c> {
    pub name: &'c str,
    pub arguments: Vec<Passed>,
    pub results: &'c [Type],
    /// That of the first result, or of an `int` if there is none.
    pub width: u8,
}

impl<'c> Call<'c> {
    pub fn new(symbol: &'c str, arguments: &[Passed], results: &'c [Type], target: &Target) -> Call<'c> {
        let (name, extra) = standard_form(symbol);
        let kept = arguments.iter().enumerate().filter(|(index, _)| !extra.contains(index));
        let width = results.first().map_or(target.int_width(), |&ty| target.width(ty));
        Call { name, arguments: kept.map(|(_, &argument)| argument).collect(), results, width }
    }
}

impl Index<usize> for Call<'_> {
    type Output = Passed;

    fn index(&self, index: usize) -> &Passed {
        &self.arguments[index]
    }
}

/// The standard function that a symbol stands for, and the arguments that it has beyond that function's. The `_chk`
/// forms add a flag or the size of a buffer, and the analysis knows the size better.
pub fn standard_form(symbol: &str) -> (&str, &'static [usize]) {
    let (name, is_checked) = match symbol.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")) {
        Some(name) => (name, true),
        None => (symbol, false),
    };
    let name = ["__isoc99_", "__isoc23_", "_IO_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    let name = name.strip_suffix("_unlocked").unwrap_or(name);
    // avr-libc's forms for strings in program memory.
    let name = name.strip_suffix("_P").map_or(name, |name| name.trim_start_matches("__"));
    let extra: &[usize] = match name {
        _ if !is_checked => &[],
        "printf" | "vprintf" => &[0],
        "fprintf" | "vfprintf" | "dprintf" | "vdprintf" | "fgets" | "fread" | "gets" => &[1],
        "sprintf" | "vsprintf" => &[1, 2],
        "snprintf" | "vsnprintf" => &[2, 3],
        "strcpy" | "stpcpy" | "strcat" | "explicit_bzero" => &[2],
        "memcpy" | "memmove" | "mempcpy" | "memset" | "strncpy" | "stpncpy" | "strncat" | "strlcpy" | "strlcat" => &[3],
        _ => return (symbol, &[]),
    };
    (name, extra)
}
