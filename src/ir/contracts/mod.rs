//! What a function with no body does with each pointer that it takes: in which direction, and over how many bytes.
//!
//! A contract is written as one word for each parameter, and then perhaps one for the result:
//!
//! | Word | Meaning |
//! |---|---|
//! | `-` | A number |
//! | `.` | A pointer of which nothing is known |
//! | `s`, `S` | A string that is read, narrow or wide |
//! | `r`, `w` | Bytes that are read, or written. `R` and `W` count wide characters |
//! | `i`, `o` | A struct that is read, or one that may be changed along with all that it points to |
//! | `4`, `@3`, `@3*8`, `^3` | After those four: so many, as many as argument 3 says, eight times that, or as many as the `int` that it points to |
//! | `?` | At the end: the pointer may be null |
//! | `*` | Any further arguments |
//! | `>3` | The result is -1, or how many bytes were transferred, at most argument 3 |
//!
//! So `read` is `- w@3 - >3`. A last word `!` says that the function does more with its pointers than can be described like this.

mod attributes;
mod standard;

pub use self::attributes::parameter_names;
use super::{Program, Type};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contract {
    /// `None` for a number.
    pub parameters: Vec<Option<Pointee>>,
    pub is_variadic: bool,
    /// The argument that bounds the result, if that is a count of bytes or -1.
    pub counts_up_to: Option<usize>,
    /// Whether it takes pointers that are left unchecked.
    pub is_partial: bool,
    /// Whether it comes from the table of standard functions.
    pub is_standard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointee {
    pub usage: Usage,
    pub extent: Extent,
    pub may_be_null: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// The bytes must be initialised.
    Read,
    /// A struct, whose padding need not be.
    Inspect,
    Write,
    /// It is checked as a write, and is then treated as an argument of any function with no body.
    Update,
    /// The same, but checked as a read.
    Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Bytes(u64),
    /// So many bytes for each that an argument counts.
    Counted {
        by: usize,
        unit: u64,
    },
    /// As many bytes as the `int` that an argument points to.
    CountedThrough(usize),
    String,
    WideString,
}

impl Pointee {
    const UNKNOWN: Pointee = Pointee { usage: Usage::Follow, extent: Extent::Bytes(0), may_be_null: true };

    fn parse(word: &str, wchar_size: u64) -> Option<Pointee> {
        let (letter, length) = word.trim_end_matches('?').split_at_checked(1)?;
        let unit = if letter == "R" || letter == "W" { wchar_size } else { 1 };
        let place = |text: &str| text.parse::<usize>().ok()?.checked_sub(1);
        let extent = match (letter, length.split_at_checked(1)) {
            (".", _) => return Some(Pointee::UNKNOWN),
            ("s", _) => Extent::String,
            ("S", _) => Extent::WideString,
            (_, Some(("^", argument))) => Extent::CountedThrough(place(argument)?),
            (_, Some(("@", count))) => match count.split_once('*') {
                Some((argument, size)) => Extent::Counted { by: place(argument)?, unit: size.parse().ok()? },
                None => Extent::Counted { by: place(count)?, unit },
            },
            _ => Extent::Bytes(length.parse::<u64>().ok()? * unit),
        };
        let usage = match letter {
            "s" | "S" | "r" | "R" => Usage::Read,
            "w" | "W" => Usage::Write,
            "i" => Usage::Inspect,
            "o" => Usage::Update,
            _ => return None,
        };
        Some(Pointee { usage, extent, may_be_null: word.ends_with('?') })
    }

    /// Whether the function may do with it all that a function with no contract may.
    pub fn is_followed(self) -> bool {
        matches!(self.usage, Usage::Update | Usage::Follow)
    }
}

impl Contract {
    /// `None` if a word is not one of the table above.
    fn parse(text: &str, wchar_size: u64) -> Option<Contract> {
        let mut contract = Contract { is_standard: true, ..Contract::default() };
        for word in text.split(' ') {
            match word {
                "-" => contract.parameters.push(None),
                "*" => contract.is_variadic = true,
                "!" => (contract.is_partial, contract.is_variadic) = (true, true),
                _ => match word.strip_prefix('>') {
                    Some(argument) => contract.counts_up_to = Some(argument.parse::<usize>().ok()?.checked_sub(1)?),
                    None => contract.parameters.push(Some(Pointee::parse(word, wchar_size)?)),
                },
            }
        }
        Some(contract)
    }

    /// A program may declare a name of the library with any type.
    pub fn fits(&self, arguments: impl ExactSizeIterator<Item = Type>) -> bool {
        let count = self.parameters.len();
        (arguments.len() == count || (self.is_variadic && arguments.len() > count))
            && arguments.zip(&self.parameters).all(|(ty, pointee)| (ty == Type::Pointer) == pointee.is_some())
    }
}

/// Gives a contract to each function with no body that the standards or its attributes describe.
pub fn attach(program: &mut Program) {
    let wchar_size = program.target.wchar_size.into();
    for function in program.functions.iter_mut().filter(|function| function.body.is_none()) {
        function.contract = standard::find(&function.name).and_then(|text| Contract::parse(text, wchar_size));
    }
    attributes::attach(program);
}
