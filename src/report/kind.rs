//! The kinds of fault. Their names are part of the command line and of the JSON report.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Assertion,
    OutOfBounds,
    NullDereference,
    DanglingPointer,
    InvalidPointer,
    InvalidFree,
    ReadOnlyWrite,
    MisalignedAccess,
    Uninitialized,
    DivisionByZero,
    SignedOverflow,
    InvalidShift,
    FloatConversion,
    InvalidCall,
    ReachedUnreachable,
    /// A construct that is not modelled soundly, or a spent budget.
    Incomplete,
}

impl Kind {
    pub const ALL: [Kind; 16] = [
        Kind::Assertion,
        Kind::OutOfBounds,
        Kind::NullDereference,
        Kind::DanglingPointer,
        Kind::InvalidPointer,
        Kind::InvalidFree,
        Kind::ReadOnlyWrite,
        Kind::MisalignedAccess,
        Kind::Uninitialized,
        Kind::DivisionByZero,
        Kind::SignedOverflow,
        Kind::InvalidShift,
        Kind::FloatConversion,
        Kind::InvalidCall,
        Kind::ReachedUnreachable,
        Kind::Incomplete,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Assertion => "assertion",
            Kind::OutOfBounds => "out-of-bounds",
            Kind::NullDereference => "null-dereference",
            Kind::DanglingPointer => "dangling-pointer",
            Kind::InvalidPointer => "invalid-pointer",
            Kind::InvalidFree => "invalid-free",
            Kind::ReadOnlyWrite => "read-only-write",
            Kind::MisalignedAccess => "misaligned-access",
            Kind::Uninitialized => "uninitialized",
            Kind::DivisionByZero => "division-by-zero",
            Kind::SignedOverflow => "signed-overflow",
            Kind::InvalidShift => "invalid-shift",
            Kind::FloatConversion => "float-conversion",
            Kind::InvalidCall => "invalid-call",
            Kind::ReachedUnreachable => "reached-unreachable",
            Kind::Incomplete => "incomplete",
        }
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
