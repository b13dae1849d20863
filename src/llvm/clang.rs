//! Compiles a C file to bitcode.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::MAJOR;
use super::error::Problem;

/// Uses the clang that matches the linked LLVM if there is one.
pub fn compile(source: &Path, flags: &[String]) -> Result<Vec<u8>, Problem> {
    let beside_llvm = Path::new(env!("LAF_LLVM_BINDIR")).join("clang");
    let mut own_flags = vec!["-D__LAF__".to_owned()];
    // Most programs do not include the header, and clang tells those that do if it is missing.
    let folder = folder_with_header().inspect_err(|error| log::warn!("cannot write a temporary laf.h: {error}"));
    if let Ok(folder) = &folder {
        own_flags.extend(["-idirafter".to_owned(), folder.path().to_string_lossy().into_owned()]);
    }
    own_flags.extend_from_slice(flags);
    compile_with(&[format!("clang-{MAJOR}").into(), beside_llvm, "clang".into()], source, &own_flags)
}

/// The binary carries `laf.h`, so it needs no installed files.
fn folder_with_header() -> std::io::Result<tempfile::TempDir> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("laf.h"), include_str!("../../include/laf.h"))?;
    Ok(folder)
}

/// Uses the first of `candidates` that exists.
pub fn compile_with(candidates: &[PathBuf], source: &Path, flags: &[String]) -> Result<Vec<u8>, Problem> {
    // Clang would take these for an option or a response file.
    let misread = matches!(source.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    let source = if misread { Path::new(".").join(source) } else { source.to_owned() };
    for clang in candidates {
        let mut command = Command::new(clang);
        command.args(["-c", "-emit-llvm", "-g"]).args(flags).arg(&source).args(["-o", "-"]).stdin(Stdio::null());
        log::debug!("running {command:?}");
        let output = match command.output() {
            Ok(output) => output,
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            Err(error) => return Err(Problem::ClangBroken { clang: clang.clone(), error }),
        };
        let diagnostics = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
        if !output.status.success() {
            return Err(Problem::ClangFailed(if diagnostics.is_empty() {
                output.status.to_string()
            } else {
                diagnostics
            }));
        }
        if !diagnostics.is_empty() {
            log::info!("{diagnostics}");
        }
        return Ok(output.stdout);
    }
    Err(Problem::NoClang)
}
