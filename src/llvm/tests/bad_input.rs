use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::*;
use crate::llvm::error::Problem;
use crate::llvm::{exit_cleanly_on_crash, ffi};

const MAIN: &[u8] = b"define i32 @main() {\n ret i32 0\n}\n";

/// The last file is the one to blame.
fn assert_refused(files: &[(&str, &[u8])], cause: &str) {
    let message = load_files(files, "").unwrap_err().to_string();
    assert!(message.contains(&format!("{}: ", files.last().unwrap().0)) && message.contains(cause), "{message}");
}

#[test]
fn files_that_hold_no_ir_are_refused() {
    assert_refused(&[("a.bc", b"")], "is empty");
    assert_refused(&[("a.o", b"\x7FELF\x02\x01\x01\0")], "native object");
    assert_refused(&[("a.a", b"!<arch>\n")], "archive");
    assert_refused(&[("a.bc", b"BC")], "truncated");
    assert_refused(&[("notes.txt", b"some words")], "neither LLVM bitcode nor LLVM IR");
    assert_refused(&[("MAIN.C", b"int new;")], "clang could not compile it");
    assert_refused(&[("a.c", b"int main(void) { return missing; }")], "undeclared identifier 'missing'");
    let folder = tempfile::tempdir().unwrap();
    let message = |path: PathBuf| load(&[path], &[]).unwrap_err().to_string();
    assert!(message(folder.path().to_owned()).contains("is a folder"));
    assert!(message(folder.path().join("gone.bc")).contains("gone.bc: no such file"));
    assert!(matches!(load(&[], &[]), Err(LoadError::NoInput)));
}

#[test]
fn truncated_bitcode_is_refused() {
    let whole = bitcode(&clangs()[0], "int main(void) { return 0; }", "");
    for length in (4..whole.len() * 3 / 4).step_by(97) {
        assert_refused(&[("cut.bc", &whole[..length])], "truncated or corrupt");
    }
}

#[test]
fn invalid_ir_is_refused_even_with_debug_info() {
    assert_refused(&[("a.ll", b"define i32 @main() { ret i64 0 }")], "a.ll:1:");
    let circular = b"define i32 @main() { %x = add i32 %x, 1\n ret i32 %x }
        !llvm.module.flags = !{!0}
        !0 = !{i32 2, !\"Debug Info Version\", i32 3}";
    assert_refused(&[("a.ll", circular)], "Only PHI nodes may reference their own value");
    assert_refused(&[("a.ll", b"novelty\n!0 = !{!\"clang version 99.1.0\"}")], "made by LLVM 99");
}

#[test]
fn inputs_that_do_not_belong_together_are_refused() {
    assert_refused(&[("a.ll", MAIN), ("b.ll", MAIN)], "duplicate symbol `main`");
    let [arm, riscv] =
        ["thumbv7em-none-eabi", "riscv32"].map(|target| bitcode(&clangs()[0], "", &format!("--target={target}")));
    assert_refused(&[("a.bc", &arm), ("b.bc", &riscv)], "build all inputs for one target");
    let short_wchar = bitcode(&clangs()[0], "", "--target=thumbv7em-none-eabi -fshort-wchar");
    assert_refused(&[("a.bc", &arm), ("b.bc", &short_wchar)], "wchar_size");
}

#[test]
fn a_missing_clang_says_what_to_install() {
    let folder = tempfile::tempdir().unwrap();
    let problem = crate::llvm::clang::compile_with(&[folder.path().join("clang")], Path::new("a.c"), &[]).unwrap_err();
    assert!(problem.to_string().contains(&format!("apt-get install clang-{MAJOR}")));
}

#[test]
fn odd_text_and_odd_names_are_ordinary_input() {
    let windows = [b"\xEF\xBB\xBF", String::from_utf8_lossy(MAIN).replace('\n', "\r\n").as_bytes()].concat();
    let program = load_files(&[("-a file.ll", &windows)], "").unwrap();
    let position = function(&program, "main").position;
    assert!(program[position.file].name.ends_with("-a file.ll") && position.line == 0 && !program.has_debug_info);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(OsStr::from_bytes(b"caf\xE9.c"));
    fs::write(&path, b"/* \xE9 */ int main(void) { return 0; }").unwrap();
    let program = load(std::slice::from_ref(&path), &[]).unwrap();
    assert_eq!(program[function(&program, "main").position.file].path, path);
}

/// Runs itself again, as the process that crashes.
#[test]
fn a_crash_is_blamed_on_the_input_only_while_it_is_read() {
    const ROLE: &str = "LAF_LLVM_TEST_CRASH";
    if let Some(role) = env::var_os(ROLE) {
        exit_cleanly_on_crash();
        if role == "elsewhere" {
            ffi::while_reading("too late", || ());
            std::process::abort();
        }
        assert!(load(&[role.into()], &[]).is_err());
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let run = |role: &OsStr| {
        let name = std::thread::current().name().unwrap().to_owned();
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["--exact", &name]).env(ROLE, role).current_dir(folder.path()).output().unwrap()
    };
    let depth = 1_000_000;
    let nested = format!("@g = external global {}i8{}", "[1 x ".repeat(depth), "]".repeat(depth));
    let path = &write_files(folder.path(), &[("deep.ll", nested.as_bytes())])[0];
    let reading = run(path.as_os_str());
    assert_eq!(reading.status.code(), Some(2));
    assert_eq!(String::from_utf8_lossy(&reading.stderr), format!("error: {}\n", Problem::Crash.in_file(path)));
    assert_eq!(run("elsewhere".as_ref()).status.code(), None);
}
