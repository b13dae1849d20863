//! Builds the pass plugin. It works only with the very LLVM that it is built for, so the binary carries its source.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use thiserror::Error;

use super::MAJOR;
use crate::shutdown::Scratch;

const SOURCE: &str = include_str!("../../plugin/laf.cpp");
/// The plugin's source needs at least this.
const OLDEST: u32 = 19;

#[derive(Debug, Error)]
pub enum PluginError {
    #[error("the plugin can be built for LLVM {OLDEST} to {MAJOR}, whose bitcode this laf-llvm reads; not for {0}")]
    Version(u32),
    #[error(
        "the plugin needs the headers of LLVM {0} and its clang; run `sudo apt-get install llvm-{0}-dev clang-{0} g++`"
    )]
    Missing(u32),
    #[error("the plugin did not compile; it needs `sudo apt-get install llvm-{0}-dev clang-{0} g++`\n{1}")]
    Failed(u32, String),
    #[error("the plugin cannot be built in a temporary folder ({0}); check TMPDIR")]
    Temporary(#[from] std::io::Error),
}

/// The shared library for clang and opt of this version, or else of the one that is linked in.
pub fn build(version: Option<u32>) -> Result<Vec<u8>, PluginError> {
    let ours = MAJOR.parse().expect("build.rs gives a number");
    let version = version.unwrap_or(ours);
    if !(OLDEST..=ours).contains(&version) {
        return Err(PluginError::Version(version));
    }
    let configs = [Path::new(env!("LAF_LLVM_BINDIR")).join("llvm-config"), format!("llvm-config-{version}").into()];
    let is_right =
        |config: &&PathBuf| ask(config, "--version").is_some_and(|found| found.starts_with(&format!("{version}.")));
    let answers =
        configs.iter().find(is_right).and_then(|config| ask(config, "--bindir").zip(ask(config, "--cxxflags")));
    let (binaries, flags) = answers.ok_or(PluginError::Missing(version))?;

    let folder = Scratch::new()?;
    fs::write(folder.path().join("laf.cpp"), SOURCE)?;
    let mut command = Command::new(Path::new(&binaries).join("clang++"));
    // Not linked with LLVM: it takes those symbols from the program that loads it.
    command.args(flags.split_whitespace()).args(["-shared", "-fPIC", "-s", "-w", "laf.cpp", "-o", "laf.so"]);
    let output = command
        .current_dir(folder.path())
        .env("TMPDIR", folder.path())
        .output()
        .map_err(|_| PluginError::Missing(version))?;
    if !output.status.success() {
        return Err(PluginError::Failed(version, String::from_utf8_lossy(&output.stderr).trim_end().to_owned()));
    }
    Ok(fs::read(folder.path().join("laf.so"))?)
}

fn ask(config: &Path, question: &str) -> Option<String> {
    let output = Command::new(config).arg(question).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
