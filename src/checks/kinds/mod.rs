//! The table of kinds. Their names are part of the command line and of the JSON report, and their order is that of
//! SARIF's rules, so a new kind goes last.

mod assertion;
mod dangling_pointer;
mod data_race;
mod deadlock;
mod division_by_zero;
mod float_conversion;
mod incomplete;
mod invalid_call;
mod invalid_free;
mod invalid_pointer;
mod invalid_shift;
mod lossy_conversion;
mod misaligned_access;
mod null_dereference;
mod out_of_bounds;
mod reached_unreachable;
mod read_only_write;
mod rtos_misuse;
mod signed_overflow;
mod signed_shift;
mod stack_overflow;
mod uninitialized;
mod unsigned_wrap;

use std::fmt;
use std::str::FromStr;

use super::definition::Definition;

macro_rules! table {
    ($($kind:ident: $file:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Kind {
            $($kind,)*
        }

        impl Kind {
            pub const ALL: [Kind; [$(Kind::$kind),*].len()] = [$(Kind::$kind),*];

            pub const fn definition(self) -> &'static Definition {
                match self {
                    $(Kind::$kind => &$file::DEFINITION,)*
                }
            }
        }
    };
}

table! {
    Assertion: assertion,
    OutOfBounds: out_of_bounds,
    NullDereference: null_dereference,
    DanglingPointer: dangling_pointer,
    InvalidPointer: invalid_pointer,
    InvalidFree: invalid_free,
    ReadOnlyWrite: read_only_write,
    MisalignedAccess: misaligned_access,
    Uninitialized: uninitialized,
    DivisionByZero: division_by_zero,
    SignedOverflow: signed_overflow,
    InvalidShift: invalid_shift,
    FloatConversion: float_conversion,
    InvalidCall: invalid_call,
    ReachedUnreachable: reached_unreachable,
    Incomplete: incomplete,
    DataRace: data_race,
    Deadlock: deadlock,
    RtosMisuse: rtos_misuse,
    UnsignedWrap: unsigned_wrap,
    LossyConversion: lossy_conversion,
    SignedShift: signed_shift,
    StackOverflow: stack_overflow,
}

impl Kind {
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// Whether the first translation has the last word on it, as its findings come from no one path.
    pub fn is_final(self) -> bool {
        matches!(self, Kind::Incomplete | Kind::DataRace | Kind::Deadlock | Kind::RtosMisuse | Kind::StackOverflow)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{}` is not a kind of check; the kinds are {}", .0.escape_debug(), Kind::ALL.map(Kind::name).join(", "))]
pub struct UnknownKind(String);

impl FromStr for Kind {
    type Err = UnknownKind;

    fn from_str(name: &str) -> Result<Kind, UnknownKind> {
        Kind::ALL.into_iter().find(|kind| kind.name() == name).ok_or_else(|| UnknownKind(name.to_owned()))
    }
}
