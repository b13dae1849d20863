//! Finds LLVM and links its shared library, so that a plain `cargo build` or `cargo install` works.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{self, Command};

const MAJOR: &str = "22";
const PREFIX_VARIABLE: &str = "LLVM_SYS_221_PREFIX";

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    println!("cargo:rerun-if-env-changed={PREFIX_VARIABLE}");
    if !candidates().iter().any(|config| link(config).is_some()) {
        eprintln!(
            "LLVM {MAJOR} and its shared library were not found.\n\
             On Debian or Ubuntu: sudo apt-get install llvm-{MAJOR}-dev clang-{MAJOR}\n\
             If it is installed elsewhere, set {PREFIX_VARIABLE} to the folder that holds bin/llvm-config."
        );
        process::exit(1);
    }
    println!("cargo:rustc-env=LAF_LLVM_MAJOR={MAJOR}");
}

/// The places where `llvm-config` may be. An explicit prefix is the only one tried.
fn candidates() -> Vec<PathBuf> {
    if let Some(prefix) = env::var_os(PREFIX_VARIABLE) {
        return vec![Path::new(&prefix).join("bin/llvm-config")];
    }
    let prefixes = [
        format!("/usr/lib/llvm-{MAJOR}"),
        format!("/usr/lib/llvm{MAJOR}"),
        format!("/usr/lib64/llvm{MAJOR}"),
        format!("/usr/lib/llvm/{MAJOR}"),
        format!("/usr/local/llvm{MAJOR}"),
        format!("/opt/homebrew/opt/llvm@{MAJOR}"),
        format!("/usr/local/opt/llvm@{MAJOR}"),
        "/opt/homebrew/opt/llvm".to_owned(),
        "/usr/local/opt/llvm".to_owned(),
    ];
    let on_path = [format!("llvm-config-{MAJOR}"), format!("llvm-config{MAJOR}"), "llvm-config".to_owned()];
    let installed = prefixes.iter().map(|prefix| Path::new(prefix).join("bin/llvm-config"));
    on_path.iter().map(PathBuf::from).chain(installed).collect()
}

/// Tells Cargo to link the LLVM that `config` describes, if it is the right version and complete.
fn link(config: &Path) -> Option<()> {
    if ask(config, &["--version"])?.split('.').next() != Some(MAJOR) {
        return None;
    }
    let libraries = ask(config, &["--link-shared", "--libs"])?;
    let library_folder = ask(config, &["--libdir"])?;
    let binary_folder = ask(config, &["--bindir"])?;
    println!("cargo:rustc-link-search=native={library_folder}");
    for library in libraries.split_whitespace().filter_map(|flag| flag.strip_prefix("-l")) {
        println!("cargo:rustc-link-lib=dylib={library}");
    }
    println!("cargo:rustc-link-arg=-Wl,-rpath,{library_folder}");
    println!("cargo:rustc-env=LAF_LLVM_BINDIR={binary_folder}");
    Some(())
}

fn ask(config: &Path, arguments: &[&str]) -> Option<String> {
    let output = Command::new(config).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
