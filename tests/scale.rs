//! Programs that are large in one direction are proved, and a run that meets a limit says so. Nothing here is timed.

#[allow(dead_code, reason = "the benchmark has more programs")]
#[path = "../benches/compare/generated.rs"]
mod generated;
#[allow(dead_code, reason = "other tests use the rest")]
mod support;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;
use support::{ANALYSER, Folder};

/// The kinds of the findings, each once.
fn kinds(report: &Value) -> Vec<&str> {
    let findings = report["checks"].as_array().unwrap().iter().filter(|check| check["message"] != "");
    let mut kinds: Vec<_> = findings.map(|check| check["kind"].as_str().unwrap()).collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

/// The program is proved, and has a fault of this kind once `right` is replaced with `wrong`.
#[track_caller]
fn assert_twins(source: &str, [right, wrong]: [&str; 2], kind: &str) {
    let [safe, faulty] =
        [source, &source.replacen(right, wrong, 1)].map(|source| Folder::of(source).json("a.c --effort quick"));
    assert_eq!((kinds(&safe), kinds(&faulty)), (vec![], vec![kind]));
}

#[test]
fn a_call_tree_30_deep() {
    assert_twins(&generated::call_tree(30), ["x % 8", "x % 9"], "out-of-bounds");
}

#[test]
fn a_chain_of_10_000_calls() {
    assert_twins(&generated::call_chain(10_000), ["100 / x", "100 / (x - 10000)"], "division-by-zero");
}

#[test]
fn a_term_20_000_deep() {
    assert_twins(&generated::deep_term(20_000), ["x | 1", "x | 0"], "division-by-zero");
}

#[test]
fn eight_nested_loops() {
    assert_twins(&generated::nested_loops(8), ["cells[10 * 8]", "cells[9 * 8]"], "out-of-bounds");
}

#[test]
fn a_switch_of_2000_cases() {
    assert_twins(&generated::switch(2000), ["state = 1999", "state = 2000"], "out-of-bounds");
}

#[test]
fn an_array_of_a_megabyte() {
    assert_twins(&generated::large_array(1_000_000), ["16 - copy", "15 - copy"], "division-by-zero");
}

#[test]
fn a_table_of_100_000_constants() {
    assert_twins(&generated::constant_table(100_000), ["\n7920,", "\n0,"], "division-by-zero");
}

#[test]
fn a_main_loop_over_200_modules() {
    assert_twins(&generated::modules(200), ["++head150 == 6", "++head150 == 7"], "out-of-bounds");
}

/// With `--effort thorough` nothing is summarised for seconds, and inlining it all would take years.
#[test]
fn a_limit_ends_the_run_with_its_cause_and_the_fault_still_open() {
    let folder = Folder::of(&generated::call_tree(60).replace("x % 8", "(x + input()) % 9"));
    folder.clang("-c -emit-llvm -g a.c");
    for (option, cause) in [("--timeout 1", "the time limit of 1 s"), ("--memory-limit 100", "limit of 100 MB")] {
        let report = folder.json(&format!("a.bc --effort thorough --solver off {option}"));
        assert!(kinds(&report).contains(&"out-of-bounds") && report.to_string().contains(cause), "{option}");
    }
}

#[test]
fn an_interrupt_ends_the_run_with_a_partial_report() {
    let folder = Folder::of(&format!(
        "static void first(void) {{ extern int input(void); while (input()); }}\n{}",
        generated::call_tree(60).replace("unsigned last = 0;", "unsigned last = 0; first();")
    ));
    let mut command = folder.command(ANALYSER, "a.c --effort thorough --format json");
    let mut child = command.env("LAF_LOG", "debug").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The log tells when the analysis is under way.
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("stable after")));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(report.to_string().contains("the run was interrupted, so the analysis ended early"));
    let mut unfinished = report["checks"].as_array().unwrap().iter().filter(|check| check["function"] == "f60");
    assert!(unfinished.all(|check| check["status"] == "warning"));
}

#[test]
fn relations_over_a_long_chain_of_joins_end() {
    let step = |k| {
        format!(
            "if (k > {k}) {{ unsigned t = a + b + c; if (t == {k}) return 0; a += t; b = t - 2 * b; c = t + 3 * c; }}"
        )
    };
    let source = format!(
        "unsigned input(void); int main(void) {{ unsigned a = input(), b = input(), c = input(), k = input();
         {} return k > 100 && a + b + c < 7 ? 100 / (a + b - c) : 0; }}",
        (0..40).map(step).collect::<String>()
    );
    assert_eq!(kinds(&Folder::of(&source).json("a.c --solver off")), ["division-by-zero"]);
}

#[test]
fn statistics_name_the_phases_and_the_costliest_function() {
    let statistics = Folder::of(&generated::nested_loops(4)).run("a.c --effort quick --stats").stderr;
    assert!([" s  reading", " s  analysis", "100.0 %  `main`", "the loop at"].iter().all(|it| statistics.contains(it)));
}

#[test]
fn statistics_name_the_first_use_of_a_lost_pointer() {
    let statistics = |target: &str| {
        let source = format!("long input(void); static int own;\nint main(void) {{\nreturn *(int *){target}; }}");
        Folder::of(&source).run("a.c --effort quick --stats").stderr
    };
    assert!(statistics("input()").split_once("no known target").is_some_and(|(_, list)| list.contains("a.c:3")));
    assert!(!statistics("&own").contains("no known target"));
}

#[test]
fn input_past_the_limits_is_refused() {
    let folder = Folder::of(&format!("int main(void) {{ return {}0{}; }}", "(".repeat(3000), ")".repeat(3000)));
    folder.refuses("a.c", &["a.c", "could not compile"]);
    File::create(folder.0.path().join("huge.bc")).unwrap().set_len((1 << 30) + 1).unwrap();
    folder.refuses("huge.bc", &["huge.bc", "larger than 1024 MB"]);
    folder.refuses("a.c --timeout 0", &["--timeout", "positive"]);
}
