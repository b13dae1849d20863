use serde_json::Value;

use crate::support::Folder;
use crate::{assert_has, findings, program};

const QUICK: &str = "a.c --effort quick";

/// The origins of the first finding on a line, each as `kind:line`.
#[track_caller]
fn origins_in(report: &Value, line: u64) -> Vec<String> {
    let finding = findings(report).find(|check| check["line"] == line).expect("the line has a finding");
    let origins = finding["origins"].as_array().unwrap().iter();
    origins.map(|origin| format!("{}:{}", origin["kind"].as_str().unwrap(), origin["line"])).collect()
}

/// For the last line of a body, which starts at line 3.
#[track_caller]
fn origins(body: &str, options: &str) -> Vec<String> {
    let report = Folder::of(&program(body)).json(&format!("{QUICK} {options}"));
    origins_in(&report, 2 + body.lines().count() as u64)
}

#[test]
fn a_value_is_traced_to_the_call_that_gave_it_and_to_no_other() {
    assert_eq!(origins("int a = any();\nint b = any() & 15;\nif (a) t[0] = 1;\nt[b] = 0;", ""), ["call:4"]);
    assert_eq!(origins("unsigned a = any();\nunsigned b = any();\nt[a + b] = 0;", "").len(), 2);
    assert_eq!(origins("int a = any(), i = 8;\nif (a)\nt[i] = 0;", ""), ["constant:5"]);
}

#[test]
fn a_value_is_traced_through_calls_and_memory() {
    let source = "int any(void), t[8];\nstruct { int i; } s;\nvoid set(int *p) { *p =\nany(); }\n\
                  int main(void) { set(&s.i);\nreturn t[s.i]; }";
    assert_eq!(origins_in(&Folder::of(source).json(QUICK), 6), ["call:4"]);
    assert_eq!(origins("void fill(int *); int i = 0;\nfill(&i);\nany();\nt[i] = 0;", ""), ["written:4"]);
    let copied = "void fill(void *); unsigned char a[99], b[99];\nfill(a);\n__builtin_memcpy(b, a, 99);\nt[b[50]] = 0;";
    assert_eq!(origins(copied, ""), ["written:4"]);
}

#[test]
fn a_register_is_traced_through_a_ring_buffer_in_a_later_round() {
    let body = "static unsigned char ring[256]; unsigned char head = 0;
        while (any()) { unsigned char byte = ring[any() & 255]; t[0] = t[byte];
          ring[head++] =
            *(volatile unsigned char *)0x40000000; }";
    let report = Folder::of(&program(body)).json(&format!("{QUICK} --mmio 0x40000000-0x4000ffff"));
    assert_eq!(origins_in(&report, 4), ["device:6", "summary:4"]);
}

#[test]
fn loops_branches_and_allocations_are_named() {
    assert_eq!(origins("unsigned i = 0;\nwhile (any())\n  i++;\nt[i] = 0;", ""), ["loop:4"]);
    assert_eq!(origins("int n = any();\nfor (int i = 0; i < n; i++)\nt[i] = 0;", ""), ["call:3", "loop:4"]);
    assert_eq!(origins("int *p = 0, c = any();\nif (c) p = t;\n*p = 0;", ""), ["call:3", "branch:4"]);
    assert_eq!(origins("int x, c = any();\nif (c) x = 1;\nt[0] = x == 1;", ""), ["call:3", "branch:4"]);
    assert_eq!(origins("void *malloc(unsigned long);\nint *p = malloc(4);\n*p = 0;", ""), ["call:4"]);
    let measured = "char line[99]; unsigned long strlen(const char *); void fill(char *);
        fill(line);
        line[98] = 0;\nt[strlen(line)] = 0;";
    assert_eq!(origins(measured, ""), ["written:4", "library:6"]);
    assert_eq!(origins("extern int elsewhere;\nt[elsewhere] = 0;", ""), ["global:0"]);
}

#[test]
fn what_a_handler_or_a_device_may_change_is_traced_to_it() {
    let source = "volatile unsigned char count, level; unsigned char t[8], dma[4];
        void tick(void) { count = 9;
          t[level] = 0; }
        int main(void) { level = 8;
          *(void *volatile *)0x40000000 = dma;
          t[dma[0]] = 1;
          return t[count]; }";
    let options = format!("{QUICK} --interrupt tick --mmio 0x40000000-0x4000ffff");
    let report = Folder::of(source).json(&options);
    assert_eq!([3, 6, 7].map(|line| origins_in(&report, line)), [["interrupt:2"], ["device:0"], ["interrupt:2"]]);
    assert_eq!(origins_in(&Folder::of(source).json(&format!("{options} --volatile unknown")), 7), ["volatile:7"]);
}

#[test]
fn a_race_is_traced_to_the_handler_first() {
    let source = "unsigned char any(void); volatile unsigned period;
        void tick(void) { period = 0; }
        int main(void) { period = any();
          return period ? 300 / period : 0; }";
    let report = Folder::of(source).json(&format!("{QUICK} --interrupt tick"));
    assert_eq!(origins_in(&report, 4), ["interrupt:2", "call:3"]);
}

#[test]
fn an_argument_of_an_entry_is_named() {
    let folder = Folder::of("unsigned f(unsigned a, unsigned b, int *p) {\n*p = 0;\np[1] = 0;\nreturn a / b; }");
    let text = folder.run(&format!("{QUICK} --entry f")).stdout;
    assert_has(&text, &["from: a.c:1: the analysis starts at `f`, so `b` may be anything", "so `p` may be anything"]);
    assert_eq!(origins_in(&folder.json(&format!("{QUICK} --entry f")), 3), ["argument:1"]);
}

#[test]
fn findings_with_one_cause_stand_together() {
    let folder = Folder::of(&program("unsigned a = any();\nt[a & 15] = 0;\nt[any()] = 0;\nt[0] = 1u / a;"));
    let report = folder.json(QUICK);
    assert_eq!(findings(&report).map(|check| check["group"].as_u64().unwrap()).collect::<Vec<_>>(), [1, 2, 1]);
    let text = folder.run(QUICK).stdout;
    let parts = [
        "a.c:4:1: w",
        "(the cause of 1 other finding too)",
        "help: test the result",
        "a.c:6:11: w",
        "same cause as a.c:4:1",
        "a.c:5:1: w",
    ];
    assert!(parts.map(|part| text.find(part).expect(&text)).is_sorted(), "{text}");
}

#[test]
fn unreached_code_is_listed_with_its_reason() {
    let source = "#include <assert.h>
        int t[8], any(void);
        void helper(void) { t[0] = 1; }
        void unused(void) { helper(); }
        static void handler(void) {}
        void (*vectors[])(void) = {handler};
        static void spin(void) { for (;;) {} }
        int main(void) {
          assert(t[0] == 0);
          if (t[1]) {
            t[2] = 1;
            t[3] = 1;
          }
          if (any()) { spin();
            t[4] = 1; }
          assert(t[0]);
          return 0;
        }";
    let folder = Folder::of(source);
    let report = folder.json(QUICK);
    let listed = report["unreached"].as_array().unwrap().iter();
    let listed: Vec<_> = listed.map(|code| format!("{} {}", code["lines"], code["reason"].as_str().unwrap())).collect();
    assert_eq!(
        listed,
        ["[3] callers", "[4] never-called", "[5] address-only", "[11,12] condition", "[15] stopped", "[17] stopped"]
    );
    let text = folder.run(QUICK).stdout;
    assert_has(
        &text,
        &["a.c:11-12 in `main`: the condition at a.c:10", "`spin` at a.c:14:24 never returns", "past a.c:16:"],
    );
}

#[test]
fn each_faulty_example_has_its_fault_and_each_fixed_one_has_none() {
    let folder = Folder::with(&[]);
    let list = folder.run("explain").stdout;
    assert_eq!(list.lines().count(), 23);
    for kind in list.lines().map(|line| line.split(' ').next().unwrap()) {
        let text = folder.run(&format!("explain {kind}")).stdout;
        assert_has(&text, &["To settle it, "]);
        let (faulty, fixed) = text.split_once("Faulty:\n").unwrap().1.split_once("Fixed:\n").unwrap();
        let board = concat!(env!("CARGO_MANIFEST_DIR"), "/c-tests/machine/board");
        let needs_image = kind == "stack-overflow";
        let build = format!("build --solver off -- {board}/link a.c {board}/start.c");
        let options = format!("--also-checks {kind} {QUICK}");
        if needs_image {
            for (source, code) in [(faulty, 1), (fixed, 0)] {
                folder.put("a.c", source);
                let run = folder.run(&build);
                assert_eq!((run.code, run.stdout.contains("[stack-overflow]")), (code, code == 1), "{}", run.stdout);
            }
            continue;
        }
        folder.put("a.c", faulty);
        assert!(findings(&folder.json(&options)).any(|check| check["kind"] == kind), "{kind}");
        folder.put("a.c", fixed);
        assert_eq!(folder.shown(&options), [0; 0], "{kind}");
    }
    folder.clang("-c -emit-llvm -g a.c");
    folder.refuses("--also-checks signed-shift a.bc", &["a.bc", "bitcode alone cannot show `signed-shift`"]);
    folder.refuses("explain overflow", &["signed-overflow"]);
}
