//! The solver, witnesses, reproducers and `svcomp`, as a user runs them.

mod support;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::Value;
use support::Folder;

const LOOP: &str = "int input(void); void reach_error(void);
int main(void) {
  int x = 0, y = START;
  while (input() && x < 1000000) if (input()) x++, y += 2;
  if (y != 2 * x) reach_error();
}
";

fn checks(report: &Value) -> &[Value] {
    report["checks"].as_array().unwrap()
}

fn assertion(report: &Value) -> &Value {
    checks(report).iter().find(|check| check["kind"] == "assertion").unwrap()
}

#[test]
fn each_solver_mode_uses_its_own_stages() {
    let folder = Folder::of(LOOP);
    let prover = |flags: &str| assertion(&folder.json(&format!("a.c {flags} -- -DSTART=0")))["proved_by"].clone();
    assert_eq!([prover(""), prover("--solver off")], ["relational"; 2]);
    // A limit on propagation turns the relations off, and so leaves the proof to the solver.
    assert_eq!(prover("--propagation 99"), "smt-induction");
    assert_eq!(prover("--propagation 99 --solver horn"), "horn");
    assert_eq!([prover("--propagation 99 --solver off"), prover("--effort quick")], [Value::Null, Value::Null]);
    for mode in ["auto", "smt", "horn"] {
        assert_eq!(assertion(&folder.json(&format!("a.c --solver {mode} -- -DSTART=2")))["status"], "error");
    }
}

#[test]
fn refinement_proves_what_neither_side_does_alone() {
    let case = concat!(env!("CARGO_MANIFEST_DIR"), "/c-tests/solver/refinement.c");
    let (folder, case) = (Folder::with(&[]), shlex::try_quote(case).unwrap());
    assert_eq!(assertion(&folder.json(&case))["proved_by"], "smt-refinement");
    assert_eq!(assertion(&folder.json(&format!("{case} --solver off")))["status"], "warning");
    assert_eq!(solve(&folder, "z3", &folder.run(&format!("{case} --emit smt2")).stdout)[0], "sat");
}

fn solve(folder: &Folder, solver: &str, script: &str) -> Vec<String> {
    folder.write("script.smt2", script.as_bytes());
    let output = folder.command(solver, "script.smt2").output().expect("`make setup` installs the solvers");
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn emitted_scripts_are_read_by_stand_alone_solvers() {
    let folder = Folder::with(&[
        ("a.c", LOOP.as_bytes()),
        (
            "(assert false)\n.c",
            b"unsigned input(void); float real(void); void reach_error(void);
              int main(void) {
                unsigned a = input() & 255, b = input() & 255;
                if ((a & b) + (a | b) != a + b) reach_error();
                if (a * 3 == b + 1) reach_error();
                return (int)(real() + 1.0f);
              }",
        ),
    ]);
    let script = folder.run("'(assert false)\n.c' --emit smt2").stdout;
    for solver in ["z3", "cvc5"] {
        let mut answers = solve(&folder, solver, &script);
        answers.sort();
        assert_eq!(answers, ["sat", "sat", "unsat"], "{solver}:\n{script}");
    }
    for (start, answer) in [(0, "sat"), (2, "unsat")] {
        let script = folder.run(&format!("a.c --emit horn --checks assertion -- -DSTART={start}")).stdout;
        assert_eq!(solve(&folder, "z3", &script), [answer], "{script}");
    }
}

#[test]
fn a_program_with_nothing_open_needs_no_stage() {
    let folder = Folder::with(&[("a.c", LOOP.as_bytes()), ("safe.c", b"int main(void) { return 0; }")]);
    let starts_solver = |arguments| {
        let run = folder.command(support::ANALYSER, arguments).env("LAF_LOG", "debug").output().unwrap();
        String::from_utf8_lossy(&run.stderr).contains("started a solver")
    };
    let runs = ["safe.c", "a.c -- -DSTART=0", "a.c --propagation 99 -- -DSTART=0"];
    assert_eq!(runs.map(starts_solver), [false, false, true]);
}

#[test]
fn a_worker_ends_with_its_parent_even_in_a_query() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(support::ANALYSER, "solver-worker");
    let mut worker = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (worker.stdin.take().unwrap(), BufReader::new(worker.stdout.take().unwrap()).lines());
    let mut ask = |script: &str| {
        let query = serde_json::json!({"logic": "FirstOrder", "script": script, "templates": [], "limit": u32::MAX});
        writeln!(input, "{query}").unwrap();
    };
    ask("(assert false)");
    assert!(output.next().unwrap().unwrap().contains("Proved"));
    // To factor a prime of 127 bits.
    ask("(declare-const a (_ BitVec 126)) (declare-const b (_ BitVec 126))
         (assert (= (bvmul ((_ zero_extend 130) a) ((_ zero_extend 130) b)) (_ bv170141183460469231731687303715884105727 256)))");
    drop(input);
    assert!(output.next().is_none());
    assert!(worker.wait().unwrap().success());
}

#[test]
fn a_witness_shows_each_input_at_its_line() {
    let folder = Folder::of(
        "unsigned input(void);\nint main(void) {\n  unsigned key = input();\n  return 1 / (key * 7 - 864197523);\n}\n",
    );
    let text = folder.run("a.c").stdout;
    assert!(text.contains("a.c:4:12: error:") && text.contains("a.c:3:18: `input` returns 123456789"), "{text}");
    let report = folder.json("a.c");
    let witness = &checks(&report).iter().find(|check| check["status"] == "error").unwrap()["witness"];
    assert_eq!(
        (&witness[0]["line"], &witness[0]["value"], &witness[1]),
        (&3.into(), &"123456789".into(), &Value::Null)
    );
}

#[test]
fn a_late_fault_gets_its_witness_past_a_task_that_fails_early() {
    let folder = Folder::of(
        "unsigned char wakes(void), sample(void), place(void); static char queue[SIZE]; static int *unset;
        static void early(void) { char copy[4]; for (int i = 0; i < 4; i++) copy[i] = sample(); *unset = copy[0]; }
        static void late(void) { queue[place()] = 1; }
        int main(void) {
          for (unsigned tick = 0;; tick++) {
            char frame[400] = {0};
            if (wakes()) early();
            if (tick == 700) late();
          }
        }",
    );
    let witnessed = |size: u32| -> Vec<Value> {
        let report = folder.json(&format!("a.c -- -DSIZE={size}"));
        checks(&report).iter().filter(|check| !check["witness"].is_null()).map(|check| check["line"].clone()).collect()
    };
    assert_eq!(witnessed(255), [2, 3]);
    assert_eq!(witnessed(256), [2]);
}

#[test]
fn reproducers_show_the_same_fault_under_sanitizers() {
    let source = "#include <assert.h>
#include <stdlib.h>
int input(void); float sensor(void); void output(int);
static int table[8];
static void heap(void) { int *p = malloc(4); if (!p) return; *p = 1; if (input() == 77) free(p); output(*p); }
static void pointer(void) { int *p = table + (input() & 15); if (p <= table + 8) *p = 1; }
static void lazy(void) { int x; if (input() > 5) x = 1; if (x) output(0); }
int main(void) {
  switch (input()) {
  case 0: return 100 / (input() - 4711);
  case 1: return input() + 2000000000;
  case 2: assert((input() ^ 0x5a5a) != 12345); break;
  case 3: return table[input() % 9];
  case 4: return 1u << (input() & 63);
  case 5: return (signed char)sensor();
  case 6: heap(); break;
  case 7: pointer(); break;
  case 8: lazy(); break;
  }
}
int ratio(int a, long b) { return a / (b == 99 ? 0 : 1); }
";
    let folder = Folder::of(source);
    assert_eq!(folder.run("a.c --entry main --entry ratio --reproducers out").code, 1);
    let faults = [
        (5, "dangling-pointer", "heap-use-after-free"),
        (6, "out-of-bounds", "global-buffer-overflow"),
        (7, "uninitialized", "use-of-uninitialized-value"),
        (10, "division-by-zero", "division by zero"),
        (11, "signed-overflow", "signed integer overflow"),
        (12, "assertion", "Assertion"),
        (13, "out-of-bounds", "out of bounds"),
        (14, "invalid-shift", "shift exponent"),
        (15, "float-conversion", "outside the range"),
        (21, "division-by-zero", "division by zero"),
    ];
    for (line, kind, complaint) in faults {
        let sanitizers = if kind == "uninitialized" { "memory" } else { "address,undefined" };
        folder
            .clang(&format!("-g -Werror -fsanitize={sanitizers} -fno-sanitize-recover=all a.c out/a-{line}-{kind}.c"));
        let run = folder
            .command("./a.out", "")
            .env("ASAN_SYMBOLIZER_PATH", SYMBOLIZER)
            .env("MSAN_SYMBOLIZER_PATH", SYMBOLIZER)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&run.stderr);
        assert!(said.contains(complaint) && said.contains(&format!("a.c:{line}:")), "{kind} at {line}: {said}");
    }
}

const SYMBOLIZER: &str = concat!(env!("LAF_LLVM_BINDIR"), "/llvm-symbolizer");

fn verdict(folder: &Folder, arguments: &str) -> String {
    let run = folder.run(&format!("svcomp {arguments}"));
    let last = run.stdout.lines().last().unwrap_or_else(|| panic!("no verdict: {}", run.stderr));
    assert_eq!(run.code, i32::from(last != "TRUE"));
    last.to_owned()
}

#[test]
fn svcomp_decides_tasks() {
    let task = "format_version: '2.0'\ninput_files: 'long.i'\nproperties:\n  - property_file: ../unreach-call.prp\noptions:\n  data_model: LP64\n";
    let folder = Folder::with(&[
        ("a.c", LOOP.as_bytes()),
        ("long.i", b"void reach_error() {} main() { if (sizeof(long) == 8) reach_error(); }"),
        ("task.yml", format!("\u{feff}{}", task.replace('\n', "\r\n")).as_bytes()),
        ("other.yml", task.replace("unreach-call", "termination").as_bytes()),
        ("empty.yml", b""),
        ("local.c", b"void reach_error(); int main() { int x; if (x == 123456) reach_error(); }"),
        ("same.c", b"void reach_error(); int main() { int x, a[2]; if (x != x || a[1] != a[1]) reach_error(); }"),
        ("inline.c", b"void reach_error(); inline void f(void) { reach_error(); } int main() { f(); }"),
        ("stuck.c", b"void reach_error(); int main() { int *p = 0; *p = 1; reach_error(); }"),
    ]);
    for (arguments, expected) in [
        ("a.c -- -DSTART=0", "TRUE"),
        ("a.c -- -DSTART=2", "FALSE"),
        ("long.i", "TRUE"),
        ("--data-model LP64 long.i", "FALSE"),
        ("task.yml", "FALSE"),
        ("--data-model ILP32 task.yml", "TRUE"),
        ("local.c", "FALSE"),
        ("same.c", "TRUE"),
        ("inline.c", "FALSE"),
        ("stuck.c", "UNKNOWN"),
        ("--timeout 0.000001 a.c -- -DSTART=0", "UNKNOWN"),
    ] {
        assert_eq!(verdict(&folder, arguments), expected, "{arguments}");
    }
    folder.refuses("svcomp other.yml", &["other.yml", "unreach-call"]);
    folder.refuses("svcomp empty.yml", &["empty.yml", "input_files"]);
    folder.refuses("svcomp missing.c", &["missing.c"]);
    folder.refuses("svcomp --timeout 0 a.c", &["seconds"]);
}
