//! An accepted finding hides no new bug, and stays accepted through changes that add none.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{ANALYSER, Folder};
use crate::{assert_has, program};

const QUICK: &str = "a.c --effort quick";

fn recorded(source: &str) -> Folder {
    let folder = Folder::of(source);
    folder.run(&format!("{QUICK} -o old.json"));
    assert_eq!(folder.shown(&format!("{QUICK} --baseline old.json")), [0; 0]);
    folder
}

/// The lines that are new in the second source.
#[track_caller]
fn new_lines(before: &str, after: &str) -> Vec<u64> {
    let folder = recorded(before);
    folder.put("a.c", after);
    let mut lines = folder.shown(&format!("{QUICK} --baseline old.json"));
    lines.dedup();
    lines
}

#[test]
fn a_recorded_comment_does_not_cover_what_is_added_to_its_line() {
    let line = |code: &str| format!("t[0] = {code}; // laf-ignore division-by-zero: pulled up\n");
    let [old, more] = ["1 / (any() & 1)", "1 / (any() & 1) + 5 / (any() & 1)"].map(line);
    assert_eq!(new_lines(&program(&old), &program(&more)), [3]);
    assert_eq!(new_lines(&program(&line("1")), &program(&old)), [3]);
    // A new comment counts, even if it says the same.
    assert_eq!(new_lines(&program(&old), &program(&format!("{more}{old}"))), [0; 0]);

    let folder = recorded(&program(&old));
    folder.put("a.c", program(&more));
    folder.run(&format!("{QUICK} --baseline old.json -o old.json"));
    assert_eq!(folder.shown(&format!("{QUICK} --baseline old.json")), [0; 0]);
    folder.put("a.c", program(&line("7 / (any() & 1)")));
    assert_eq!(folder.shown(&format!("{QUICK} --baseline old.json")), [3]);
}

#[test]
fn a_finding_that_got_a_guard_does_not_cover_a_copy() {
    let body = |code: &str| program(&format!("int i = any() & 15;\n{code}"));
    for (guarded, line) in
        [("if (i < 8) t[i] = 0;", 5), ("if (i < 8) {\nt[i] = 0;\n}", 7), ("if (i < 8)\nt[i] = 0;\nany();", 7)]
    {
        assert_eq!(new_lines(&body("t[i] = 0;"), &body(&format!("{guarded}\nt[i] = 0;"))), [line]);
    }
    assert_eq!(new_lines(&body("t[i] = 0;"), &body("if (any()) t[i] = 0;")), [0; 0]);
}

#[test]
fn a_further_caller_that_fails_is_new() {
    let source = |calls: &str| {
        let callees = "int any(void), t[8], n;\nvoid put(int i) { t[i] = 0; }\nvoid pass(int i) { put(i); }";
        format!(
            "{callees}\nvoid own(void) {{ int i = any(); t[i] = 1; }}\nint main(void) {{ own(); n = any(); {calls} }}\n"
        )
    };
    let old = "if (any()) put(5000); pass(n);";
    for more in ["if (any()) put(1000);", "if (any()) pass(1000);", "n = any(); pass(n);"] {
        assert_eq!(new_lines(&source(old), &source(&format!("{old} {more}"))), [2], "{more}");
    }
    assert_eq!(new_lines(&source("pass(n);"), &source("if (n == 1) pass(n); pass(n);")), [2]);
    assert_eq!(new_lines(&source(old), &source(&format!("put(3);\nown();\n{old}"))), [0; 0]);
    assert_eq!(new_lines(&source(old), &source("if (any()) put(5000);")), [0; 0]);

    let folder = recorded(&source(old));
    folder.put("a.c", source(&format!("{old}\nput(1000);")));
    assert_has(&folder.run(&format!("{QUICK} --baseline old.json")).stdout, &["now fails through the call at a.c:6:1"]);
}

#[test]
fn an_access_that_reaches_further_is_new() {
    let bodies = [
        "t[any() & (N - 1)] = 0;",
        "t[-(any() & (N - 1))] = 0;",
        "__builtin_memset(t, 0, N * sizeof *t);",
        "char *p = __builtin_malloc(8); if (p) p[any() & (N - 1)] = 0;",
        "for (int i = 0; i < N; i++) t[i] = 0;",
        "for (int i = 0; i < N * 100000; i++) t[i] = 0;",
        "for (int n = any() & (64 * N - 1), *p = t; n > 0; n--) *p++ = 0;",
        "for (int i = 0; any();) { t[i++] = 0; if (i == N) i = 0; }",
        "static unsigned char head; while (any()) { t[head] = 0; head = (head + 1) % N; }",
        "t[any() & (N - 1)] = 0; // laf-ignore out-of-bounds: mirrored",
    ];
    for body in bodies {
        let source = |length| format!("#define N {length}\n{}", program(body));
        let folder = recorded(&source("32"));
        for (length, is_new) in [("64", true), ("16\n\n", false)] {
            folder.put("a.c", source(length));
            assert_eq!(folder.shown(&format!("{QUICK} --baseline old.json")).is_empty(), !is_new, "{body} {length}");
        }
    }
}

#[test]
fn a_formatter_changes_nothing() {
    let old = r#"int any(void), t[8]; void put(int i, const char *why) { if (i) t[i] = 1u / any(); else t[any()] = 2; }
        int main(void) { put(any(), "a; b"); for (int i = 0; i < 1u / any(); i++) switch (i) { case 1: t[any()] = 3; } }"#;
    let wrapped = old.replace("; b", "; \"\\\n\"b").replace(" /", "\n/").replace(", ", ",\n").replace(") ", ")\n");
    let wrapped =
        wrapped.replace("= ", "=\n").replace(": ", ":\n").replace("else t[any()] =\n2;", "else {\nt[any()] = 2;\n}");
    assert_eq!(new_lines(old, &wrapped), [0; 0]);
    assert_eq!(new_lines(&wrapped, old), [0; 0]);
}

#[test]
fn a_baseline_holds_when_an_image_comes_or_goes() {
    let folder = Folder::of("int any(void), t[8];\nextern int mask;\nint main(void) { return t[any() & mask]; }\n");
    let run = |masks: &[u32], arguments: &str| {
        let link = |(image, mask)| {
            folder.put(
                &format!("m{image}.c"),
                format!("int mask = {mask}; int any(void) {{ volatile int *p = (int *)0x40000000; return *p; }}"),
            );
            format!("clang-{} a.c m{image}.c -o app{image}\n", env!("LAF_LLVM_MAJOR"))
        };
        folder.put("build.sh", masks.iter().enumerate().map(link).collect::<String>());
        let run = folder.run(&format!("build --effort quick --mmio 0x40000000-0x4000ffff {arguments} -- sh build.sh"));
        assert!(run.code < 2, "{}", run.stderr);
        run.code
    };
    assert_eq!([run(&[15], "-o one.json"), run(&[15, 15], "-o two.json"), run(&[15, 7], "-o mixed.json")], [1; 3]);
    assert_eq!([run(&[15, 15], "--baseline one.json"), run(&[15], "--baseline two.json")], [0; 2]);
    assert_eq!([run(&[15, 7], "--baseline mixed.json"), run(&[15, 15], "--baseline mixed.json")], [0, 1]);
}

/// Its analysis would take years at the thorough effort.
fn endless() -> String {
    let calls = (1..60).map(|n| format!("void f{n}(int x) {{ f{0}(x + 1); f{0}(x * 3u); }}\n", n - 1));
    let start = "int any(void), t[8];\nvoid f0(int x) { t[(x + 0u + any()) % 9] = x; }\n";
    format!("{start}{}int main(void) {{ while (any()); f59(any() & 1); }}\n", calls.collect::<String>())
}

#[test]
fn a_run_that_ends_early_keeps_the_baseline() {
    let folder = recorded(&program("t[any()] = 0;"));
    let whole = folder.read("old.json");
    folder.put("a.c", endless());
    let run = folder.run("a.c --effort thorough --timeout 0.001 --baseline old.json -o old.json --also-write new.json");
    assert_eq!(run.code, 2);
    assert_has(&run.stderr, &["old.json: is kept as it was"]);
    assert_has(&folder.read("new.json"), &["ended early"]);

    let mut command = folder.command(ANALYSER, "a.c --effort thorough -o old.json");
    let mut child = command.env("LAF_LOG", "debug").stderr(Stdio::piped()).spawn().unwrap();
    // The log tells when the analysis is under way.
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(log.any(|line| line.contains("stable after")));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert!(log.any(|line| line.contains("old.json: is kept as it was")));
    assert_eq!(child.wait().unwrap().code(), Some(2));
    assert_eq!(folder.read("old.json"), whole);
}
