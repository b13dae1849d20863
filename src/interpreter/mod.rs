//! Runs a program on concrete values, and stops at its first fault.
//!
//! This is the oracle that the analysis is tested against, so it shares no arithmetic with `laf` or `values`. A run is
//! a function of the program and of what the [`Supplier`] answers: every choice that C leaves open is put to it.
//!
//! Uninitialised bits pass through copies, casts between widths, shifts, `And` and `Or`. Any other use is a fault.

mod access;
mod arithmetic;
mod calls;
mod ending;
mod floats;
mod instructions;
mod integers;
mod interrupts;
mod intrinsics;
mod library;
mod machine;
mod mapped;
mod members;
mod memory;
mod scalar;
mod startup;
mod stated;
#[cfg(test)]
mod tests;
mod unknown_code;
mod variadic;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

pub use ending::{Ending, Fault};
pub use scalar::Scalar;

use crate::ir::{FunctionId, Program, Site, Type};

#[derive(Default)]
pub struct Settings {
    /// How many instructions may run. A library function also pays for the bytes that it goes through.
    pub steps: u64,
    /// The addresses of devices.
    pub mmio: Vec<RangeInclusive<u64>>,
    /// Functions that may not return just anything. A run that calls one with no body and no model is unsupported.
    pub opaque: BTreeSet<FunctionId>,
    /// Whether each volatile read of an object is an input.
    pub has_unknown_volatiles: bool,
}

/// Why a value is not decided by the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The result of a function that has no body.
    Call(FunctionId),
    Device,
    /// A volatile read of an object, where that may give any value.
    Volatile,
    /// One bit: whether this handler starts now.
    Interrupt(FunctionId),
    /// One bit: whether an allocation fails.
    AllocationFails,
    /// An argument of the entry.
    Parameter,
    /// What is settled before the entry starts: undefined symbols and link-time constants.
    Environment,
    /// What the compiler or the machine chooses, such as a frozen value or whether a product is rounded.
    Unspecified,
}

#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub site: Site,
    pub source: Source,
    pub width: u8,
}

pub trait Supplier {
    /// Only the low `request.width` bits count.
    fn supply(&mut self, request: Request) -> u128;
}

impl<F: FnMut(Request) -> u128> Supplier for F {
    fn supply(&mut self, request: Request) -> u128 {
        self(request)
    }
}

pub trait Observer {
    /// The instruction or terminator at `site` is about to run.
    fn reach(&mut self, _site: Site) {}

    /// So many steps have been taken from the budget.
    fn spend(&mut self, _steps: u64) {}

    /// The instruction at `site` has an integer or a float as its first result.
    fn result(&mut self, _site: Site, _ty: Type, _value: Scalar) {}
}

impl Observer for () {}

#[derive(Debug)]
#[cfg_attr(not(test), expect(dead_code, reason = "a witness needs only the ending"))]
pub struct Outcome {
    pub ending: Ending,
    /// False once the run has rested on a guess at what unknown code does, other than what a function returns.
    pub is_realistic: bool,
    /// The faults in optimised code that only gave poison, after which the run went on.
    pub poisoned: BTreeSet<Fault>,
    /// What the program printed, on any stream.
    pub output: Vec<u8>,
}

/// Runs the constructors, then `entry`, then the destructors.
pub fn run(
    program: &Program,
    entry: FunctionId,
    settings: &Settings,
    supplier: &mut dyn Supplier,
    observer: &mut dyn Observer,
) -> Outcome {
    let mut machine = machine::Machine::new(program, entry, settings, supplier, observer);
    let ending = match machine.run_program(entry) {
        Ok(status) => Ending::Exit(status),
        Err(stop) => stop.at(machine.site),
    };
    Outcome { ending, is_realistic: machine.is_realistic, poisoned: machine.poisoned, output: machine.output }
}
