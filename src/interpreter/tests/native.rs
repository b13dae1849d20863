//! A program without faults prints the same when interpreted as when it is compiled and run.

use std::path::Path;
use std::process::Command;

use super::{compile, test_program};
use crate::interpreter::{Ending, Settings, run};

/// Those with no C library here run only programs whose output is the same everywhere.
const OTHER_TARGETS: [&str; 3] = ["thumbv7em-none-eabi", "thumbebv7em-none-eabi", "i386-none-elf"];

fn native_output(source: &Path, flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let binary = folder.path().join("program");
    let mut clang = Command::new(concat!("clang-", env!("LAF_LLVM_MAJOR")));
    assert!(
        clang.arg(source).args(flags).args(["-w", "-lm", "-lstdc++", "-o"]).arg(&binary).status().unwrap().success()
    );
    let output = Command::new(binary).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

fn interpreted_output(source: &Path, flags: &[&str]) -> String {
    let (program, main) = compile(source, flags);
    let outcome = run(&program, main, &Settings { steps: 20_000_000, ..Settings::default() }, &mut |_| 0, &mut ());
    if let Ending::Fault(fault) = outcome.ending {
        panic!("{flags:?}: {} on line {}", fault.kind, program.position_of(fault.site).line);
    }
    assert_eq!(outcome.ending, Ending::Exit(0), "{flags:?}");
    String::from_utf8(outcome.output).unwrap()
}

fn assert_prints(source: &Path, flags: &[&str], expected: &str) {
    let printed = interpreted_output(source, flags);
    for (number, (printed, expected)) in (1..).zip(printed.lines().zip(expected.lines())) {
        assert_eq!(printed, expected, "line {number} of the output of {} with {flags:?}", source.display());
    }
    assert_eq!(printed.len(), expected.len());
}

fn assert_matches_native(name: &str, other_targets: &[&str]) {
    let source = test_program(name);
    let expected = native_output(&source, &["-ffp-contract=off"]);
    assert!(!expected.is_empty());
    for level in ["-O0", "-O2"] {
        assert_prints(&source, &[level], &expected);
        for target in other_targets {
            assert_prints(&source, &[level, "-ffreestanding", "-target", target], &expected);
        }
    }
}

#[test]
fn integers_match_native() {
    assert_matches_native("integers.c", &OTHER_TARGETS);
}

#[test]
fn control_flow_and_calls_match_native() {
    assert_matches_native("control.c", &OTHER_TARGETS);
}

#[test]
fn floats_match_native() {
    assert_matches_native("floats.c", &[]);
}

#[test]
fn the_library_matches_native() {
    assert_matches_native("library.c", &[]);
}

#[test]
fn the_runtime_of_cpp_matches_native() {
    assert_matches_native("runtime.cpp", &["thumbv7em-none-eabi", "riscv32-unknown-elf"]);
}

#[test]
fn csmith_checksums_match_native() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("random.c");
    for seed in ["1", "2", "3", "4"] {
        // Csmith leaves a file in the folder where it runs.
        let mut csmith = Command::new("csmith");
        csmith.args(["--seed", seed, "--max-funcs", "4", "-o"]).arg(&source).current_dir(folder.path());
        assert!(csmith.status().unwrap().success());
        let flags = ["-I/usr/include/csmith"];
        assert_prints(&source, &flags, &native_output(&source, &flags));
    }
}
