//! The Debian package, and what a build says when something is missing. `scripts/test-install` tries `cargo install`.

use crate::support::{ANALYSER, Folder};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MAJOR: &str = env!("LAF_LLVM_MAJOR");

impl Folder {
    /// Whether it succeeded, and all that it wrote.
    fn shell(&self, script: &str) -> (bool, String) {
        let output = self.command("sh", "-ec").arg(script).output().unwrap();
        (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }
}

#[test]
fn the_debian_package_has_a_plugin_that_works_with_its_program() {
    let folder = Folder::of("#include <laf.h>\nint main(void) { int zero = 0; return 1 / zero; }");
    let (is_done, text) = folder.shell(&format!(
        r#"package=$(DPKG_DEB_COMPRESSOR_TYPE=none '{ROOT}/scripts/make-deb' '{ANALYSER}' .)
        dpkg-deb --field "$package" Depends; dpkg-deb --contents "$package"; dpkg-deb --extract "$package" root
        PATH=$PWD/root/usr/bin:$PATH clang-{MAJOR} -c -g -Iroot/usr/include -fpass-plugin=root/usr/lib/laf-llvm/laf-{MAJOR}.so a.c"#
    ));
    let [llvm, clang] = [format!("libllvm{MAJOR}"), format!(", clang-{MAJOR}\n")];
    for part in [&llvm, &clang, "libz3", "man1/laf-llvm.1.gz", "completions/laf-llvm", "a.c:2:41: warning: division"] {
        assert!(is_done && text.contains(part), "no {part} in {text}");
    }
}

#[test]
fn the_build_names_all_missing_packages_in_one_command() {
    let folder = Folder::with(&[]);
    let (is_done, text) = folder.shell(&format!("rustc --edition 2024 '{ROOT}/build.rs' -o build"));
    assert!(is_done, "{text}");
    let (no_llvm, no_z3) = ("LLVM_SYS_221_PREFIX=/nowhere", "CXXSTDLIB=nothing");
    let cases = [
        (no_llvm.to_owned(), "install llvm-22-dev clang-22\n"),
        (no_z3.to_owned(), "libz3-dev g++\n"),
        (format!("{no_llvm} {no_z3}"), "run: sudo apt-get install llvm-22-dev clang-22 libz3-dev g++\n"),
    ];
    for (variables, ending) in cases {
        let (is_done, text) = folder.shell(&format!("{variables} OUT_DIR=. ./build"));
        assert!(!is_done && text.ends_with(ending), "{text}");
    }
}
