//! Finds LLVM and links its shared library, so that a plain `cargo build` or `cargo install` works. If LLVM or Z3 is
//! missing, it says what to install.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

const IS_19: bool = cfg!(feature = "llvm19");
const MAJOR: &str = if IS_19 { "19" } else { "22" };
const PREFIX_VARIABLE: &str = if IS_19 { "LLVM_SYS_191_PREFIX" } else { "LLVM_SYS_221_PREFIX" };
/// The z3 crate reads this one.
const Z3_VARIABLE: &str = "Z3_LIBRARY_PATH_OVERRIDE";

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    println!("cargo:rerun-if-env-changed={PREFIX_VARIABLE}");
    println!("cargo:rerun-if-env-changed={Z3_VARIABLE}");
    println!("cargo:rustc-env=LAF_LLVM_MAJOR={MAJOR}");
    let (mut problems, mut packages) = (Vec::new(), Vec::new());
    if !candidates().iter().any(|config| link(config).is_some()) {
        let other = if IS_19 { "" } else { "\n  For LLVM 19, add `--no-default-features --features llvm19`." };
        problems.push(format!(
            "LLVM {MAJOR} and its shared library were not found.\n  \
             If it is installed, set {PREFIX_VARIABLE} to the folder that holds bin/llvm-config.{other}"
        ));
        packages.push(format!("llvm-{MAJOR}-dev clang-{MAJOR}"));
    }
    if lacks_z3() {
        problems.push(format!(
            "Z3 or the C++ library that it needs was not found.\n  \
             If it is installed, set {Z3_VARIABLE} to the folder that holds libz3.so."
        ));
        packages.push("libz3-dev g++".to_owned());
    }
    if !problems.is_empty() {
        eprintln!("{}\nOn Debian or Ubuntu, run: sudo apt-get install {}", problems.join("\n"), packages.join(" "));
        process::exit(1);
    }
}

/// Whether a trial link fails. One that cannot even be tried leaves the verdict to the real link.
fn lacks_z3() -> bool {
    let is_native = env::var("HOST") == env::var("TARGET");
    let Some(folder) = env::var_os("OUT_DIR").map(PathBuf::from).filter(|_| is_native) else { return false };
    let source = folder.join("trial.c");
    let links = |libraries: &[String]| {
        let mut command = Command::new("cc");
        command.arg(&source).arg("-o").arg(folder.join("trial")).args(libraries);
        command.output().is_ok_and(|output| output.status.success())
    };
    let runtime = env::var("CXXSTDLIB").unwrap_or("stdc++".to_owned());
    let mut libraries = vec!["-lz3".to_owned()];
    libraries.extend((!runtime.is_empty()).then(|| format!("-l{runtime}")));
    let folders = [env::var(Z3_VARIABLE).ok(), ask(Path::new("pkg-config"), &["--variable=libdir", "z3"])];
    libraries.extend(folders.into_iter().flatten().filter(|name| !name.is_empty()).map(|name| format!("-L{name}")));
    fs::write(&source, "int main(void) { return 0; }\n").is_ok() && links(&[]) && !links(&libraries)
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
