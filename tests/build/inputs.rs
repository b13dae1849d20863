//! A compile_commands.json, and archives of bitcode.

use serde_json::json;

use crate::project::{FAULTY_WORK, MAIN, Project, SAFE_WORK};

const ANALYSE: &str = "laf-llvm --format json";

#[test]
fn a_database_gives_each_file_its_own_flags() {
    let work = "enum e { A }; int work(int n) { return 100 / (n + sizeof(enum e) + sizeof TEXT - 5); }";
    let project = Project::with(&[("main.c", MAIN), ("src/my work.c", work), ("out/keep", "")]);
    let main = json!({"directory": project.path(""), "file": "main.c",
        "arguments": ["ccache", "arm-none-eabi-gcc", "-mcpu=cortex-m0", "-c", "main.c"]});
    let work = |text: &str| {
        json!({"directory": project.path("out"), "file": "../src/my work.c",
            "command": format!(r#"arm-none-eabi-gcc -mcpu=cortex-m0 "-DTEXT=\"{text}\"" -c '../src/my work.c'"#)})
    };
    project.write("out/compile_commands.json", &json!([main, work("a b"), main]).to_string());
    project.shell(&format!("{ANALYSE} out/compile_commands.json")).finds(&["src/my work.c"]);
    project.write("out/compile_commands.json", &json!([main, work("a"), work("a b")]).to_string());
    project.shell(&format!("{ANALYSE} out/compile_commands.json")).finds(&["incomplete:src/my work.c"]);
}

#[test]
fn assembly_in_a_database_overrides_a_weak_function() {
    let weak = format!("__attribute__((weak)) {FAULTY_WORK}");
    let project = Project::with(&[("main.c", MAIN), ("weak.c", &weak), ("work.s", ".global work\nwork: bx lr\n")]);
    let entry = |file| json!({"directory": ".", "file": file, "command": format!("arm-none-eabi-gcc -c {file}")});
    project.write("commands.json", &json!(["main.c", "weak.c", "work.s"].map(entry)).to_string());
    project.shell(&format!("{ANALYSE} commands.json")).finds(&["incomplete:work.s", "weak.c"]);
    project.prepare("arm-none-eabi-gcc -c work.s");
    project.shell(&format!("{ANALYSE} commands.json")).finds(&[]).assumes("external-function", "work");
}

#[test]
fn a_bad_database_is_refused_by_name() {
    let project = Project::with(&[("main.c", MAIN)]);
    project.shell("laf-llvm db.json").refuses(&["db.json: cannot be read"]);
    let entry = |command| json!([{"directory": ".", "file": "main.c", "command": command}]).to_string();
    for (text, words) in [
        ("[{".to_owned(), ["db.json", "line 1"]),
        ("[]".to_owned(), ["db.json", "lists no C or C++ file"]),
        (entry("gcc 'main.c"), ["db.json", "no readable command"]),
        (entry("gcc -c other.c"), ["db.json", "does not compile it"]),
        (entry("no-such-gcc -c main.c"), ["main.c", "no-such-gcc"]),
    ] {
        project.write("db.json", &text);
        project.shell("laf-llvm db.json").refuses(&words);
    }
}

#[test]
fn an_archive_of_bitcode_gives_the_members_that_a_linker_would_take() {
    let other = "int other(int n) { return 100 / n; }";
    let project = Project::with(&[("main.c", MAIN), ("bad.c", FAULTY_WORK), ("good.c", SAFE_WORK), ("other.c", other)]);
    project.prepare(
        "clang-22 -c -emit-llvm -g *.c; llvm-ar-22 rc lib.a bad.bc good.bc; llvm-ar-22 rcT all.a good.bc other.bc main.bc",
    );
    let run = project.shell(&format!("{ANALYSE} lib.a main.c"));
    assert!(run.finds(&["bad.c"]).stdout.contains("nothing refers to them: lib.a(good.bc)"));
    project.shell(&format!("{ANALYSE} good.c main.c lib.a")).finds(&[]);
    project.shell(&format!("{ANALYSE} all.a")).finds(&[]);
    project.shell(&format!("{ANALYSE} all.a --entry other")).finds(&["other.c"]);
    project.shell(&format!("{ANALYSE} all.a --library")).finds(&["other.c"]);
    project.shell("laf-llvm lib.a").refuses(&["lib.a", "no member defines the entry"]);
}

#[test]
fn an_archive_with_anything_else_is_refused_by_name() {
    let project = Project::with(&[("main.c", MAIN), ("empty.a", "!<arch>\n")]);
    project.prepare("gcc -c main.c; ar rc native.a main.o; head -c 200 native.a >cut.a");
    project.shell("laf-llvm native.a").refuses(&["native.a(main.o)", "not LLVM bitcode"]);
    project.shell("laf-llvm cut.a").refuses(&["cut.a", "damaged"]);
    project.shell("laf-llvm empty.a").refuses(&["empty.a", "empty archive"]);
}

#[test]
fn what_rustc_made_is_refused() {
    let main = "define i32 @main() {\n  ret i32 0\n}\n!llvm.ident = !{!0}\n";
    let made_by = |compiler: &str| format!("{main}!0 = !{{!\"{compiler} version 1.95.0\"}}\n");
    let project = Project::with(&[("rust.ll", &made_by("rustc")), ("c.ll", &made_by("clang"))]);
    project.prepare("llvm-as-22 rust.ll");
    project.shell("laf-llvm rust.ll").refuses(&["rust.ll: was compiled from Rust"]);
    project.shell("laf-llvm rust.bc").refuses(&["rust.bc: was compiled from Rust"]);
    project.shell("laf-llvm --format json c.ll").finds(&[]);
}

#[test]
fn a_refusal_passes_no_escape_code_to_the_terminal() {
    let project = Project::with(&[("a.c", "#line 1 \"\x1b[31mred\"\nint x y;\n")]);
    let run = project.shell("laf-llvm a.c -- -fcolor-diagnostics");
    run.refuses(&["<U+001B>[31mred:1:6: error: expected"]);
    assert!(!run.stderr.contains('\x1b'), "{}", run.stderr);
}

#[test]
fn a_source_may_come_on_standard_input() {
    let project = Project::with(&[("main.c", MAIN), ("work.h", "#define N n"), ("empty", "")]);
    project.write("work.c", "#include \"work.h\"\nint work(int n) { return 100 / N; }");
    project.shell("cat work.c | laf-llvm --format json main.c -").finds(&["<stdin>"]);
    project.shell("mkfifo pipe.c; cat work.c >pipe.c & laf-llvm --format json main.c pipe.c").finds(&["<stdin>"]);
    project.shell("clang-22 -g -S -emit-llvm work.c -o - | laf-llvm --format json main.c -").finds(&["work.c"]);
    let build = "laf-llvm build --format json -- sh -c 'cat work.c | $ARM -I. main.c -xc /dev/stdin' <empty";
    assert!(project.shell(build).finds(&["incomplete:/dev/stdin"]).stdout.contains("from standard input"));
}

#[test]
fn an_escape_code_in_a_name_never_reaches_the_terminal() {
    let project = Project::with(&[("a\x1b[2Jb.c", "int main(void) { int f(void) { return 0; } return f(); }")]);
    project.write("fine\x1b[2J.c", "int main(void) { return 0; }");
    for command in
        ["laf-llvm a*.c", "laf-llvm build -v -- sh -c 'gcc -w a*.c'", "laf-llvm build -v -- sh -c 'gcc -O2 fine*.c'"]
    {
        let run = project.shell(&format!("{command}; {command}"));
        assert!(run.stderr.contains("<U+001B>[2J") && !run.stderr.contains('\x1b'), "{command}: {:?}", run.stderr);
    }
}
