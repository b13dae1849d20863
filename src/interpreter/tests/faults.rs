//! Over many inputs, a program fails on each line that is marked `// bug: KIND` and on no other.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::{compile, in_repository, test_program};
use crate::checks::Kind;
use crate::interpreter::{Ending, Outcome, Request, Settings, Source, run};

const EDGES: [i32; 16] = [0, 0, 1, -1, 2, 3, 4, 9, 10, 11, 20, 32, 50, 0x8000, i32::MAX, i32::MIN];

/// The first input picks the case in `main`.
const CASES: u128 = 48;

fn assert_faults_are_marked(source: &Path, flags: &[&str]) {
    let (program, main) = compile(source, flags);
    let settings = Settings { steps: 100_000, mmio: vec![0x4000..=0x40FF], ..Settings::default() };
    let mut random = fastrand::Rng::with_seed(1);
    let mut found = BTreeSet::new();
    for round in 0..CASES * 600 {
        let mut case = Some(round % CASES);
        let mut supplier = |request: Request| match request.source {
            Source::Call(_) => case.take().unwrap_or_else(|| EDGES[random.usize(..EDGES.len())] as u128),
            _ => random.u128(..),
        };
        match run(&program, main, &settings, &mut supplier, &mut ()).ending {
            Ending::Fault(fault) => drop(found.insert((program.position_of(fault.site).line, fault.kind))),
            Ending::Unsupported(unsupported) => panic!("{unsupported:?}"),
            _ => {}
        }
    }
    for (line, text) in (1..).zip(fs::read_to_string(source).unwrap().lines()) {
        let kinds: Vec<&str> = found.iter().filter(|(at, _)| *at == line).map(|(_, kind)| kind.name()).collect();
        let is_right = match text.split_once("// bug: ").or(text.split_once("// error: ")) {
            Some((_, marked)) => marked.split(['|', ' ']).any(|kind| kinds.contains(&kind)),
            None => kinds.is_empty(),
        };
        assert!(is_right, "{}:{line} with {flags:?} has the faults {kinds:?}: {text}", source.display());
    }
}

#[test]
fn finds_the_marked_faults_of_the_core_cases() {
    for name in ["arrays.c", "bytes.c", "integers.c", "layouts.c", "through_a_join.c"] {
        assert_faults_are_marked(&in_repository("c-tests/core").join(name), &[]);
    }
}

#[test]
fn finds_each_kind_of_fault_at_each_pointer_width() {
    for target in ["x86_64-linux-gnu", "thumbebv7em-none-eabi", "msp430-none-elf"] {
        assert_faults_are_marked(&test_program("faults.c"), &["-ffreestanding", "-target", target]);
    }
}

fn run_with_input(code: &str, level: &str, input: i32) -> Outcome {
    let source = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    fs::write(source.path(), format!("int input(void);\n{code}")).unwrap();
    let (program, main) = compile(source.path(), &[level, "--target=x86_64-linux-gnu"]);
    run(&program, main, &Settings { steps: 1000, ..Settings::default() }, &mut |_| input as u128, &mut ())
}

#[test]
fn an_overflow_in_optimised_code_is_noted_and_wraps() {
    let outcome = run_with_input("int main(void) { return input() + 1; }", "-O2", i32::MAX);
    assert_eq!(outcome.ending, Ending::Exit(i32::MIN));
    assert_eq!(outcome.poisoned.iter().map(|fault| fault.kind).collect::<Vec<_>>(), [Kind::SignedOverflow]);
}

#[test]
fn counting_the_zeros_of_zero_is_a_fault_where_it_is_claimed_not_to_occur() {
    let code = "int main(void) { return __builtin_ctzg((unsigned)input()); }";
    assert_eq!(run_with_input(code, "-O0", 8).ending, Ending::Exit(3));
    assert!(matches!(run_with_input(code, "-O0", 0).ending, Ending::Fault(fault) if fault.kind == Kind::InvalidShift));
}

#[test]
fn other_endings_are_not_faults() {
    let code = "void abort(void), exit(int), __VERIFIER_assume(int); int scanf(const char *, ...);
        int main(void) {
          __VERIFIER_assume(input() > 0);
          if (input() == 1) abort();
          if (input() == 2) exit(7);
          while (input() == 3) {}
          return scanf(\"\");
        }";
    let endings = [0, 1, 2, 3, 4].map(|input| run_with_input(code, "-O0", input).ending);
    assert_eq!(endings[..4], [Ending::AssumptionFailed, Ending::Abort, Ending::Exit(7), Ending::BudgetSpent]);
    assert!(matches!(&endings[4], Ending::Unsupported(unsupported) if unsupported.what == "`scanf`"));
}
