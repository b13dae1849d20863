//! What is asked of memory: an argument, an access, and the place that it goes to.

use crate::ir::{Access, Operand, Passing, Type};
use crate::laf::Term;
use crate::memory::{Scalar, Span};

#[derive(Clone, Copy)]
pub struct Request {
    pub pointer: Scalar,
    /// Where the pointer came from, for messages.
    pub source: Option<Operand>,
    /// In bytes, and not zero.
    pub length: Term,
    pub align: u64,
    pub writes: bool,
    /// Whether it reads no more than `length` bytes. A search for a terminator does.
    pub is_whole: bool,
    /// What a store writes.
    pub stored: Option<Scalar>,
}

/// Where an access that passed its checks goes.
#[derive(Clone, Copy)]
pub enum Place {
    Object(Span),
    Device,
    /// Through a pointer of unknown origin: to a device, or to any object whose address has been made a number.
    Stray,
}

pub const BYTEWISE: Access = Access { align: 1, volatile: false, is_atomic: false };

/// An argument, evaluated.
#[derive(Clone, Copy)]
pub struct Passed {
    pub value: Scalar,
    pub ty: Type,
    pub passing: Passing,
    /// Where it came from, for messages.
    pub source: Option<Operand>,
}

impl Request {
    pub fn read(from: Passed, length: Term) -> Request {
        Request {
            pointer: from.value,
            source: from.source,
            length,
            align: 1,
            writes: false,
            is_whole: false,
            stored: None,
        }
    }

    pub fn write(to: Passed, length: Term) -> Request {
        Request { writes: true, ..Request::read(to, length) }
    }
}

impl Passed {
    pub fn direct(value: Scalar, ty: Type) -> Passed {
        Passed { value, ty, passing: Passing::Direct, source: None }
    }
}
