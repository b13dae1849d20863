//! The interpreter is checked against native runs, and against programs whose faults are marked.

mod faults;
mod native;

use std::path::{Path, PathBuf};

use crate::ir::{FunctionId, Program};

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn test_program(name: &str) -> PathBuf {
    in_repository("src/interpreter/tests/programs").join(name)
}

/// A program and its `main`.
fn compile(source: &Path, flags: &[&str]) -> (Program, FunctionId) {
    let flags: Vec<String> = flags.iter().chain(&["-w"]).map(|&flag| flag.to_owned()).collect();
    let program = crate::llvm::load(&[source.to_owned()], &flags).unwrap_or_else(|error| panic!("{error}"));
    let main = program.functions.iter().position(|function| function.name == "main").unwrap();
    (program, FunctionId(main as u32))
}
