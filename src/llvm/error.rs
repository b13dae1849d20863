//! Why an input could not be loaded, and what to do about it.

use std::io;
use std::path::{Path, PathBuf};

use thiserror::Error;

use super::MAJOR;

#[derive(Debug, Error)]
pub enum LoadError {
    #[error("no input files; name a .c, .bc or .ll file")]
    NoInput,
    #[error("{}: {problem}", file.display())]
    Input { file: PathBuf, problem: Problem },
}

#[derive(Debug, Error)]
pub enum Problem {
    #[error("no such file; check the path")]
    Missing,
    #[error("cannot be read ({0}); check the path and its permissions")]
    Unreadable(io::Error),
    #[error("is a folder; name the .c, .bc or .ll files in it")]
    Folder,
    #[error("is empty; check the step that should have written it")]
    Empty,
    #[error("is larger than {0} MB; analyse the program in parts")]
    TooLarge(u64),
    #[error("is in UTF-16 or UTF-32, which clang does not read; save it as UTF-8")]
    Wide,
    #[error(
        "was compiled from Rust, whose panics are not checked; only C and C++ are analysed, so leave this file out"
    )]
    Rust,
    #[error(
        "is a native object or executable, not LLVM bitcode; \
         pass the C source, or compile it with `clang -c -emit-llvm -g`"
    )]
    Native,
    #[error("is an archive within an archive; unpack it with `llvm-ar x` and pass the bitcode files")]
    Archive,
    #[error("is neither LLVM bitcode nor LLVM IR; pass a .c file, or the output of `clang -c -emit-llvm -g`")]
    UnknownFormat,
    #[error("the bitcode is truncated or corrupt ({0}); build it again")]
    Corrupt(String),
    #[error(
        "was made by LLVM {0}, which is newer than the LLVM {MAJOR} in laf-llvm; build it with clang-{MAJOR} or older"
    )]
    Newer(u32),
    #[error("is not valid LLVM IR; correct it, or build it again with `clang -c -emit-llvm -g`\n{0}")]
    Invalid(String),
    #[error(
        "LLVM crashed on this file, so it is corrupt or nested too deeply; build it again with clang-{MAJOR} or older"
    )]
    Crash,
    #[error("duplicate symbol `{symbol}`, which {} defines too; \
        leave one of them out, or make one `static`", other.display())]
    Duplicate { symbol: String, other: PathBuf },
    #[error("its target is {target}, but that of {} is {other_target}; \
        build all inputs for one target", other.display())]
    OtherTarget { target: String, other: PathBuf, other_target: String },
    #[error("its pointers have {0} bits; build it for a target with 8 to 64")]
    PointerWidth(u32),
    #[error("cannot be linked with the inputs before it ({0}); build all inputs with the same flags")]
    Unlinkable(String),
    #[error(
        "compiling it needs clang, which was not found; \
         install it (`sudo apt-get install clang-{MAJOR}`) or pass bitcode"
    )]
    NoClang,
    #[error("{} could not be started ({error}); install it again or pass bitcode", clang.display())]
    ClangBroken { clang: PathBuf, error: io::Error },
    #[error(
        "clang could not compile it; correct it, or give the flags that it needs (-I, -D, --target) after `--`\n{0}"
    )]
    ClangFailed(String),
    #[error("clang wrote no bitcode for it; leave out flags such as -E and -fsyntax-only")]
    ClangWroteNothing,
}

impl Problem {
    pub fn in_file(self, file: &Path) -> LoadError {
        LoadError::Input { file: file.to_owned(), problem: self }
    }
}
