//! Loads real inputs and checks what comes out. Every program that loads goes through the validator.

mod bad_input;
mod evaluate;
mod generated;
mod instructions;
mod marked;
mod subscripts;
mod symbols;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{LoadError, MAJOR, load};
use crate::ir::validate::validate;
use crate::ir::{Body, Function, Global, Instruction, InstructionKind, Program};

fn write_files(folder: &Path, files: &[(&str, &[u8])]) -> Vec<PathBuf> {
    let write = |&(name, contents): &(&str, &[u8])| {
        fs::write(folder.join(name), contents).unwrap();
        folder.join(name)
    };
    files.iter().map(write).collect()
}

fn load_files(files: &[(&str, &[u8])], flags: &str) -> Result<Program, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    let flags: Vec<String> = flags.split_whitespace().map(String::from).collect();
    load(&write_files(folder.path(), files), &flags).inspect(validate)
}

#[test]
fn what_is_made_for_cpp_is_valid() {
    for (name, level) in [("exceptions", "-O0"), ("exceptions", "-O2"), ("classes", "-O0"), ("statics", "-O0")] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("c-tests/cpp/{name}.cpp"));
        let program = load(&[source], &[level.to_owned()]).inspect(validate).unwrap();
        assert!(program.functions.iter().any(|function| function.is_library() && function.body.is_some()));
    }
}

fn from_ir(text: &str) -> Program {
    load_files(&[("test.ll", text.as_bytes())], "").unwrap_or_else(|error| panic!("{error}"))
}

fn from_c(source: &str, flags: &str) -> Program {
    load_files(&[("test.c", source.as_bytes())], flags).unwrap_or_else(|error| panic!("{error}"))
}

/// The matching clang, and the older supported ones that are installed.
fn clangs() -> Vec<PathBuf> {
    let older =
        ["clang-14", "clang-19"].into_iter().filter(|clang| Command::new(clang).arg("--version").output().is_ok());
    older.map(PathBuf::from).chain([Path::new(env!("LAF_LLVM_BINDIR")).join("clang")]).collect()
}

fn bitcode(clang: &Path, source: &str, flags: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = &write_files(folder.path(), &[("test.c", source.as_bytes())])[0];
    let flags: Vec<String> = flags.split_whitespace().map(String::from).collect();
    super::clang::compile_with(&[clang.to_owned()], path, &flags).unwrap_or_else(|problem| panic!("{problem}"))
}

fn compiled_by(clang: &Path, source: &str, flags: &str) -> Program {
    load_files(&[("test.bc", &bitcode(clang, source, flags))], "").unwrap_or_else(|error| panic!("{error}"))
}

fn function<'p>(program: &'p Program, name: &str) -> &'p Function {
    program.functions.iter().find(|function| function.name == name).unwrap()
}

fn body<'p>(program: &'p Program, name: &str) -> &'p Body {
    function(program, name).body.as_ref().unwrap()
}

fn global<'p>(program: &'p Program, name: &str) -> &'p Global {
    program.globals.iter().find(|global| global.name == name).unwrap()
}

fn instructions(program: &Program) -> impl Iterator<Item = &Instruction> {
    let bodies = program.functions.iter().filter_map(|function| function.body.as_ref());
    bodies.flat_map(|body| &body.blocks).flat_map(|block| &block.instructions)
}

fn unsupported(program: &Program) -> Vec<&str> {
    let descriptions = instructions(program).filter_map(|instruction| match &instruction.kind {
        InstructionKind::Unsupported { what, .. } => Some(what.as_str()),
        _ => None,
    });
    descriptions.collect()
}
