//! Runs clang.

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::MAJOR;
use super::error::Problem;
use crate::report::printable;
use crate::shutdown::{self, Scratch};

/// The binary carries `laf.h`, so it needs no installed files.
pub const HEADER: &str = include_str!("../../include/laf.h");

/// Takes the place of `naked` where clang refuses the C in such a function. It has no effect on unoptimised code,
/// reaches the IR under the same name, and is unknown to gcc, so that no source written for gcc has it already.
pub const NAKED_STAND_IN: &str = "noduplicate";

pub const CPP_EXTENSIONS: [&str; 7] = ["cc", "cp", "cpp", "cxx", "c++", "C", "CPP"];

/// The first two mark where each temporary dies, although nothing is optimised and no sanitizer runs. The last
/// describes every class that a file uses.
pub const FOR_CPP: [&str; 3] = ["-Xclang", "-fsanitize-address-use-after-scope", "-fstandalone-debug"];

/// The macros that make libstdc++ and libc++ test their preconditions. The first also gives `std::string` its bodies.
pub const LIBRARY_CHECKS: [(&str, &str); 2] =
    [("_GLIBCXX_ASSERTIONS", "1"), ("_LIBCPP_HARDENING_MODE", "_LIBCPP_HARDENING_MODE_EXTENSIVE")];

/// Every toolchain keeps those headers in a folder `c++` under a folder `include`.
pub fn is_in_cpp_library(header: &Path) -> bool {
    header.iter().skip_while(|&folder| folder != "include").take(3).any(|folder| folder == "c++")
}

/// The clang that matches the linked LLVM comes first.
fn candidates() -> [PathBuf; 3] {
    [format!("clang-{MAJOR}").into(), Path::new(env!("LAF_LLVM_BINDIR")).join("clang"), "clang".into()]
}

/// Runs clang with no header folders from the environment. A run that fails is a result too.
pub fn run(arguments: &[impl AsRef<OsStr>]) -> Result<Output, Problem> {
    run_first(&candidates(), |command| {
        command.args(arguments).env_remove("CPATH").env_remove("C_INCLUDE_PATH").env_remove("CPLUS_INCLUDE_PATH")
    })
}

pub(super) fn compile(source: &Path, flags: &[String]) -> Result<Vec<u8>, Problem> {
    let mut own_flags = vec!["-D__LAF__".to_owned()];
    // Most programs do not include the header, and clang tells those that do if it is missing.
    let folder = folder_with_header().inspect_err(|error| log::warn!("cannot write a temporary laf.h: {error}"));
    if let Ok(folder) = &folder {
        own_flags.extend(["-idirafter".to_owned(), folder.path().to_string_lossy().into_owned()]);
    }
    let is_cpp = source.extension().is_some_and(|found| found == "ii" || CPP_EXTENSIONS.iter().any(|&it| it == found));
    if is_cpp {
        let checks = LIBRARY_CHECKS.iter().map(|(name, value)| format!("-D{name}={value}"));
        own_flags.extend(FOR_CPP.map(str::to_owned).into_iter().chain(checks));
    }
    // One list of flags serves the files of both languages.
    let is_meant = |flag: &&String| !flag.starts_with("-std=") || flag.contains("++") == is_cpp;
    let names_language = flags.iter().any(|flag| flag.starts_with("-x"));
    own_flags.extend(flags.iter().filter(|flag| names_language || is_meant(flag)).cloned());
    let level = flags.iter().rfind(|flag| flag.starts_with("-O"));
    if level.is_some_and(|level| level != "-O0") {
        return compile_with(&candidates(), source, &own_flags);
    }
    let no_inliner = ["-Xclang", "-disable-llvm-passes"].map(str::to_owned);
    if is_cpp || flags.iter().any(|flag| flag == "c++" || flag == "-xc++") {
        return compile_with(&candidates(), source, &[&no_inliner[..], &own_flags].concat());
    }
    let keeping: Vec<_> = keeping_inline_bodies(true).chain(no_inliner).chain(own_flags.iter().cloned()).collect();
    // C89 may use `inline` as a name. Errors too are best shown as they are without these macros.
    compile_with(&candidates(), source, &keeping).or_else(|_| compile_with(&candidates(), source, &own_flags))
}

/// For a source that cannot be read a second time. Its `#include "…"` starts at the current folder.
pub(super) fn compile_text(text: &[u8], flags: &[String]) -> Result<Vec<u8>, Problem> {
    let folder = Scratch::new().map_err(Problem::Unreadable)?;
    let copy = folder.path().join("stdin.c");
    std::fs::write(&copy, [b"#line 1 \"<stdin>\"\n", text].concat()).map_err(Problem::Unreadable)?;
    compile(&copy, &[&["-iquote.".to_owned()], flags].concat())
}

/// Unoptimised, clang leaves out the body of a C99 inline function, which may be the only one that there is.
pub fn keeping_inline_bodies(is_keyword: bool) -> impl Iterator<Item = String> {
    let keywords = ["__inline__", "__inline"].into_iter().chain(is_keyword.then_some("inline"));
    keywords.map(|keyword| format!("-D{keyword}={keyword} __attribute__((__always_inline__))"))
}

fn folder_with_header() -> std::io::Result<Scratch> {
    let folder = Scratch::new()?;
    std::fs::write(folder.path().join("laf.h"), HEADER)?;
    Ok(folder)
}

pub(super) fn compile_with(candidates: &[PathBuf], source: &Path, flags: &[String]) -> Result<Vec<u8>, Problem> {
    // Clang would take these for an option or a response file.
    let misread = matches!(source.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    let source = if misread { Path::new(".").join(source) } else { source.to_owned() };
    let output = run_first(candidates, |command| {
        command.args(["-c", "-emit-llvm", "-g"]).args(flags).arg(&source).args(["-fno-color-diagnostics", "-o", "-"])
    })?;
    let diagnostics = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
    if !output.status.success() {
        return Err(Problem::ClangFailed(if diagnostics.is_empty() { output.status.to_string() } else { diagnostics }));
    }
    if !diagnostics.is_empty() {
        diagnostics.lines().for_each(|line| log::info!("{}", printable(line)));
    }
    Ok(output.stdout)
}

/// Uses the first of `candidates` that exists.
fn run_first(candidates: &[PathBuf], prepare: impl Fn(&mut Command) -> &mut Command) -> Result<Output, Problem> {
    for clang in candidates {
        let mut command = Command::new(clang);
        prepare(&mut command).stdin(Stdio::null());
        log::debug!("running {command:?}");
        match shutdown::output_of(&mut command) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            result => return result.map_err(|error| Problem::ClangBroken { clang: clang.clone(), error }),
        }
    }
    Err(Problem::NoClang)
}
