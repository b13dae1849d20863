//! Where gcc and clang read one source differently, gcc's reading is analysed, or the difference is a finding.

use crate::project::{Project, Run};

const FAULT: &[&str] = &["a.c"];
const GAP: &[&str] = &["incomplete:a.c"];

/// The program divides by `divisor`.
fn source(declarations: &str, divisor: &str) -> String {
    format!("{declarations}\nint main(void) {{ int d = {divisor}; return 100 / d; }}\n")
}

fn build(command: &str, declarations: &str, divisor: &str) -> Run {
    Project::with(&[("a.c", &source(declarations, divisor))]).build(&format!("{command} a.c"))
}

#[test]
fn questions_to_the_preprocessor_get_the_answers_of_gcc() {
    for question in ["__has_attribute(optimize)", "__has_builtin(__builtin_shuffle)", "!defined __is_identifier"] {
        let choice = format!("#if {question}\n#define IS_GCC 1\n#else\n#define IS_GCC 0\n#endif");
        build("$ARM", &choice, "!IS_GCC").finds(FAULT);
        build("$ARM", &choice, "IS_GCC").finds(&[]);
    }
    build("gcc", "#include <stdio.h>", "!__has_attribute(optimize)").finds(FAULT);
}

#[test]
fn the_text_from_gcc_keeps_its_files_and_columns() {
    let header = "#if __has_attribute(optimize)\nstatic  int  work(int n)  { return 100 / n; }\n#else\n#error\n#endif";
    let project =
        Project::with(&[("inc/work.h", header), ("a.c", "#include <work.h>\nint main(void) { return work(0); }")]);
    let report = project.build("mkdir out; cd out; $ARM -I../inc ../a.c").finds(&["inc/work.h"]).report();
    let error = report["checks"].as_array().unwrap().iter().find(|check| check["status"] == "error").unwrap();
    assert_eq!((error["line"].as_u64(), error["column"].as_u64()), (Some(2), Some(40)));
}

#[test]
fn a_branch_of_gcc_that_clang_cannot_compile_is_a_finding() {
    let nested = |test| format!("#if {test}__has_attribute(optimize)\nvoid f(void) {{ void g(void) {{}} }}\n#endif");
    let project = Project::with(&[("a.c", &source(&nested(""), "1"))]);
    project.build("$ARM a.c").finds(GAP);
    project.build("true").finds(GAP);
    build("$ARM", &nested("!defined __LAF__ && "), "1").finds(&[]);
}

#[test]
fn files_and_dates_are_named_as_in_the_build() {
    for (flags, divisor, expected) in [
        ("", r#"sizeof __FILE__ - sizeof "../a.c""#, FAULT),
        ("", r#"sizeof __FILE__ - sizeof "a.c""#, &[]),
        ("", r#"sizeof header - sizeof "../inc/./../inc/name.h""#, FAULT),
        ("-fmacro-prefix-map=../=/long/", r#"sizeof __FILE__ - sizeof "/long/a.c""#, FAULT),
        ("", r#"sizeof __PRETTY_FUNCTION__ - sizeof "main""#, FAULT),
        ("", "__DATE__[9] - '7'", FAULT),
    ] {
        let project = Project::with(&[("a.c", &source("#include <name.h>", divisor))]);
        project.write("inc/name.h", "static const char header[] = __FILE__;");
        let script = format!("mkdir out; cd out; SOURCE_DATE_EPOCH=0 $ARM {flags} -I../inc/./../inc ../a.c");
        let run = project.build_with("-v", &script);
        assert!(!run.finds(expected).stderr.contains("reads this otherwise"), "{}", run.stderr);
    }
}

#[test]
fn headers_that_clang_has_its_own_of_are_no_difference_and_hide_none() {
    let atomic = "#include <stdatomic.h>\n#include <limits.h>\natomic_int n = 1;\n#define SAME(x) x + 0 * __LINE__";
    build("$ARM", atomic, "SAME(\n(atomic_load(&n) & INT_MAX) | 1\n)").finds(&[]);
    build("$ARM", atomic, "(atomic_load(&n) & 0) + !__has_attribute(optimize)").finds(GAP);
    build("$ARM", "#include <arm_acle.h>", "1").finds(&[]);
    build("gcc -O2", "#include <stdatomic.h>\n#include <tgmath.h>", "1").finds(&[]);
}

#[test]
fn layouts_that_differ_are_findings() {
    let atomic = |bytes| format!("struct rgb {{ char c[{bytes}]; }}; struct {{ _Atomic struct rgb x; char y; }} s;");
    let run = build("$ARM", &atomic(3), "sizeof s");
    assert!(run.finds(&[GAP[0], GAP[0]]).stdout.contains("gcc puts `y` at bit 24 and clang at bit 32"));
    build("$ARM", &atomic(4), "sizeof s").finds(&[]);

    let early = "struct __attribute__((packed)) s; struct s { char c; int i; };";
    let expanded = "#define ONE 1\n#pragma pack(ONE)\ntypedef struct { char c; int i; } s;";
    for compiler in ["$ARM -s", "$ARM -O2 -flto -mbig-endian", "gcc"] {
        build(compiler, early, "sizeof(struct s)").finds(GAP);
        build(compiler, expanded, "sizeof(s)").finds(GAP);
        build(compiler, early, "1").finds(&[]);
    }
}

#[test]
fn layouts_that_agree_are_not() {
    let types = "enum e { A }; typedef struct { char c; int a : 3, : 0, : 2, b : 30; union { short s; struct { enum e e; }; };
        long long wide : 40; void (*f)(int x); char rest[]; } t; struct __attribute__((packed)) p { char c : 3; int i : 31; };";
    // It compiles only when it is optimised, so the types are read from older debug info.
    let constant = "static inline void f(int n) { __asm__(\"\" : : \"i\"(n)); } void g(void) { f(1); }";
    for compiler in ["$ARM -O1", "$ARM -O1 -mbig-endian", "gcc -O1"] {
        build(compiler, types, "sizeof(t) + sizeof(struct p)").finds(&[]);
        build(compiler, &format!("{types} {constant}"), "sizeof(t) + sizeof(struct p)").finds(&[]);
    }
}

#[test]
fn arithmetic_in_the_width_of_a_bit_field_is_a_finding() {
    let field = |width| format!("struct {{ unsigned long long n : {width}; }} s = {{ -1 }};");
    build("$ARM", &field(40), "s.n + 1 != 0").finds(GAP);
    build("$ARM", &field(20), "s.n + 1 != 0").finds(&[]);
}

#[test]
fn calls_that_gcc_adds_and_attributes_that_clang_lacks_are_findings() {
    let hooks = "int one = 1;
        __attribute__((no_instrument_function)) void __cyg_profile_func_enter(void *f, void *site) { one = 0; }
        __attribute__((no_instrument_function)) void __cyg_profile_func_exit(void *f, void *site) {}";
    build("$ARM -finstrument-functions", hooks, "one").finds(GAP);
    build("$ARM", hooks, "one").finds(&[]);
    build("$ARM", "__attribute__((__noinit__)) int kept;", "!kept").finds(GAP);
    build("$ARM", "__attribute__((externally_visible)) int kept;", "!kept").finds(&[]);
    build("$ARM", "#pragma GCC optimize(\"single-precision-constant\")", "sizeof 0.1 - 4").finds(GAP);
    build("$ARM", "#pragma GCC optimize(\"O2\")", "sizeof 0.1 - 4").finds(&[]);
}

#[test]
fn macros_that_a_dropped_flag_defines_are_kept() {
    let choice = "#ifdef __SUPPORT_SNAN__\n#define D 0\n#else\n#define D 1\n#endif";
    build("$ARM -fsignaling-nans", choice, "D").finds(FAULT);
    build("$ARM", choice, "D").finds(&[]);
}
