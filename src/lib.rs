//! A sound static analyser for embedded C and C++, built on the Language of Symbolic Approximation (LAF).
//!
//! ```no_run
//! let report = laf_llvm::Analyser::new().clang_flag("-Iinclude").analyse(["main.c", "uart.bc"])?;
//! for finding in report.findings() {
//!     println!("{}:{}: {}", finding.file, finding.line, finding.message);
//! }
//! # Ok::<(), laf_llvm::Error>(())
//! ```
//!
//! To add an abstract domain, implement [`Domain`]. `examples/domain.rs` does so.

#![warn(missing_docs)]

#[cfg(feature = "llvm19")]
extern crate llvm_sys_19 as llvm_sys;
#[cfg(feature = "llvm22")]
extern crate llvm_sys_22 as llvm_sys;

mod api;
mod budget;
mod calls;
mod capture;
mod checks;
mod cli;
#[cfg(test)]
mod differential;
mod domains;
mod engine;
mod explain;
mod interference;
mod interpreter;
mod ir;
mod laf;
mod ledger;
mod llvm;
mod machine;
mod memory;
mod models;
#[cfg(test)]
mod mutation;
mod platform;
mod prepass;
mod prover;
mod report;
mod shutdown;
mod solver;
mod text;
mod threads;
mod translate;
mod tuning;
mod values;

pub use api::{Analyser, Check, Domain, Error, Operation, Operator, Report, Status};
pub use cli::run;
