//! A sound static analyser for embedded C, built on the Language of Symbolic Approximation (LAF).

#![warn(missing_docs)]

#[cfg(feature = "llvm19")]
extern crate llvm_sys_19 as llvm_sys;
#[cfg(feature = "llvm22")]
extern crate llvm_sys_22 as llvm_sys;

mod budget;
mod capture;
mod cli;
#[cfg(test)]
mod differential;
mod domains;
mod ir;
mod laf;
mod llvm;
mod memory;
mod platform;
mod prover;
mod report;
mod solver;
mod text;
mod translate;
mod values;

pub use cli::run;
