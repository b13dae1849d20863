//! Tests of the runner itself, on made-up reports: one that accepted everything would hide every regression.

use std::path::Path;

use libtest_mimic::Trial;

use crate::expectation::{Expectations, Language};
use crate::judge::Status::{Error, Proved, Unreachable, Warning};
use crate::judge::{Check, Report, Status, judge};

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, fn()); 7] = [
        ("a_fault_needs_a_finding_of_its_kind_on_its_line", a_fault_needs_a_finding_of_its_kind_on_its_line),
        ("an_unmarked_line_is_safe", an_unmarked_line_is_safe),
        ("errors_and_alarms_need_their_own_status", errors_and_alarms_need_their_own_status),
        ("an_assertion_must_be_reached", an_assertion_must_be_reached),
        ("marks_in_llvm_ir_cover_a_function", marks_in_llvm_ir_cover_a_function),
        ("the_exit_code_must_match_the_findings", the_exit_code_must_match_the_findings),
        ("flags_are_split_like_a_shells", flags_are_split_like_a_shells),
    ];
    let trial = |(name, test): (&str, fn())| {
        Trial::test(format!("runner::{name}"), move || {
            test();
            Ok(())
        })
    };
    tests.map(trial).into()
}

fn check(line: u32, kind: &str, status: Status) -> Check {
    Check { kind: kind.into(), status, file: "a.c".into(), line, function: "f".into(), message: "why".into() }
}

fn complaints(case: &str, source: &str, checks: Vec<Check>) -> String {
    let language = if case.ends_with(".c") { Language::C } else { Language::Llvm };
    let exit_code = checks.iter().any(|check| check.status >= Warning).into();
    judge(Path::new(case), &Expectations::parse(source, language).unwrap(), &Report { checks }, exit_code).join("\n")
}

fn a_fault_needs_a_finding_of_its_kind_on_its_line() {
    let on = |checks| complaints("a.c", "\n*p = 1; // bug: out-of-bounds|null-dereference", checks);
    let missed = "a.c:2: missed fault: out-of-bounds or null-dereference";
    assert_eq!(on(vec![check(2, "null-dereference", Warning)]), "");
    assert_eq!(on(vec![check(2, "out-of-bounds", Error), check(2, "misaligned-access", Warning)]), "");
    assert_eq!(on(vec![check(2, "out-of-bounds", Proved)]), missed);
    assert_eq!(on(vec![check(2, "misaligned-access", Error)]), missed);
    assert_eq!(
        on(vec![Check { file: "a.h".into(), ..check(2, "out-of-bounds", Error) }]),
        format!("{missed}\na.h:2: false alarm: out-of-bounds in f: why")
    );
}

fn an_unmarked_line_is_safe() {
    let on = |status| complaints("a.c", "x++;", vec![check(1, "signed-overflow", status)]);
    assert_eq!(on(Proved), "");
    assert_eq!(on(Warning), "a.c:1: false alarm: signed-overflow in f: why");
}

fn errors_and_alarms_need_their_own_status() {
    let on = |marker, status| {
        complaints("a.c", &format!("assert(x); // {marker}: assertion"), vec![check(1, "assertion", status)])
    };
    assert_eq!(on("error", Error), "");
    assert!(on("error", Warning).contains("only a warning"));
    assert!(on("error", Proved).contains("missed fault"));
    assert_eq!(on("alarm", Warning), "");
    assert!(on("alarm", Proved).contains("is gone"));
    assert!(on("alarm", Error).contains("false alarm reported as an error"));
}

fn an_assertion_must_be_reached() {
    let on = |source, status| complaints("a.c", source, vec![check(1, "assertion", status), check(1, "other", Proved)]);
    assert_eq!(on("assert(x);", Proved), "");
    for call in ["assert(x);", "if (y) laf_assert(x); // a remark"] {
        assert_eq!(on(call, Unreachable), "a.c:1: assertion not reached, so nothing was proved");
    }
    let exempt = [
        "assert(x); // unreachable",
        "static_assert(1);",
        "// assert(x)",
        "void laf_assert(int);",
        "#define A assert(x)",
    ];
    for source in exempt {
        assert_eq!(on(source, Unreachable), "", "{source}");
    }
}

fn marks_in_llvm_ir_cover_a_function() {
    let on = |source, kind| complaints("a.ll", source, vec![check(0, kind, Warning)]);
    assert_eq!(on("; bug: invalid-shift in f", "invalid-shift"), "");
    assert_eq!(
        on("; bug: invalid-shift in g", "invalid-shift"),
        "a.ll:1: missed fault: invalid-shift in g\na.ll: false alarm: invalid-shift in f: why"
    );
    assert!(on("; bug: invalid-shift in f", "incomplete").contains("false alarm: incomplete"));
    assert!(Expectations::parse("; bug: invalid-shift", Language::Llvm).is_err());
}

fn the_exit_code_must_match_the_findings() {
    let complaints = judge(Path::new("a.c"), &Expectations::default(), &Report { checks: Vec::new() }, 1);
    assert_eq!(complaints, ["a.c: exit code 1 with 0 findings"]);
}

fn flags_are_split_like_a_shells() {
    let source = "// clang: -O2 '-DA=b c'\r\n// laf-llvm: --entry f\n// clang: -m32";
    let expectations = Expectations::parse(source, Language::C).unwrap();
    assert_eq!(expectations.clang_flags, ["-O2", "-DA=b c", "-m32"]);
    assert_eq!(expectations.analyser_flags, ["--entry", "f"]);
}
