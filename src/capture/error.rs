//! Why a build could not be followed, and what to do about it.

use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;

use thiserror::Error;

use crate::llvm::LoadError;

#[derive(Debug, Error)]
pub enum CaptureError {
    #[error("{program}: cannot be started ({error}); check the command after `--`")]
    CannotStart { program: String, error: io::Error },
    #[error(
        "{program}: its processes cannot be watched ({error}); run laf-llvm outside any debugger or sandbox that \
         forbids ptrace, or pass a compile_commands.json"
    )]
    CannotTrace { program: String, error: io::Error },
    #[error("`{command}` failed ({status}), so nothing was analysed; correct the build first")]
    BuildFailed { command: String, status: ExitStatus },
    #[error(
        "`{0}` ran no gcc, clang or linker, so there is nothing to analyse. If the build was up to date, clean it \
         or force it (`make -B`, `cmake --build DIR --clean-first`); if it compiles in a container or on a server, \
         run laf-llvm there"
    )]
    NothingBuilt(String),
    #[error(
        "`{0}` compiled but linked no program; build a target that links one, or for a library pass its \
         compile_commands.json or C files to `laf-llvm --library`"
    )]
    NothingLinked(String),
    #[error("{}: the build linked no such image; choose among {known}", image.display())]
    NoSuchImage { image: PathBuf, known: String },
    #[error("no folder for the cache can be made ({0}); set LAF_CACHE_DIR to one that can be written")]
    NoCache(io::Error),
    /// The text holds the cause and the way out.
    #[error("{}: {problem}", file.display())]
    File { file: PathBuf, problem: String },
    #[error(transparent)]
    Load(#[from] LoadError),
}

impl CaptureError {
    pub fn in_file(file: impl Into<PathBuf>, problem: impl ToString) -> Self {
        Self::File { file: super::paths::shown(&file.into()), problem: problem.to_string() }
    }

    pub fn unreadable(file: impl Into<PathBuf>, error: io::Error) -> Self {
        Self::in_file(file, format!("cannot be read ({error}); check the path and its permissions"))
    }
}
