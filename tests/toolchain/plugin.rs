//! The pass plugin, in the real clang and opt.

use std::fs;
use std::sync::LazyLock;

use crate::support::{ANALYSER, Folder, Run};

const MAJOR: &str = env!("LAF_LLVM_MAJOR");

/// The subscript stays within the struct, and the optimiser removes the store, so only unoptimised IR shows the fault.
const FAULTY: &str = "int input(void);
static struct { int slots[4]; int used; } queue;
static void put(int index) { queue.slots[index] = 1; }
int main(void) {
  put((unsigned)input() % 5);
}
";
const FINDING: &str =
    "a.c:3:30: warning: index `index` (0..=4) into `queue.slots`, which has 4 elements [out-of-bounds]";

static PLUGIN: LazyLock<String> = LazyLock::new(|| {
    let path = format!("{}/laf-{MAJOR}.so", env!("CARGO_TARGET_TMPDIR"));
    let run = Folder::with(&[]).run(&format!("generate plugin -o '{path}'"));
    assert_eq!(run.code, 0, "{}", run.stderr);
    path
});

impl Folder {
    fn tool(&self, tool: &str, arguments: &str, analyser: &str) -> Run {
        fs::create_dir_all(self.0.path().join("tmp")).unwrap();
        let mut command = self.command(&format!("{tool}-{MAJOR}"), arguments);
        let output = command.env("LAF_LLVM", analyser).env("TMPDIR", self.0.path().join("tmp")).output().unwrap();
        assert_eq!(fs::read_dir(self.0.path().join("tmp")).unwrap().count(), 0, "temporary files are left");
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().expect("it ends by itself"), stdout, stderr }
    }

    fn compile(&self, flags: &str) -> Run {
        self.tool("clang", &format!("-c '-fplugin={0}' '-fpass-plugin={0}' {flags}", *PLUGIN), ANALYSER)
    }
}

impl Run {
    #[track_caller]
    fn says(&self, code: i32, words: &[&str]) {
        assert!(
            self.code == code && words.iter().all(|word| self.stderr.contains(word)),
            "{}: {}",
            self.code,
            self.stderr
        );
    }

    #[track_caller]
    fn is_silent(&self) {
        assert_eq!((self.code, self.stderr.as_str()), (0, ""));
    }
}

#[test]
fn a_finding_is_a_warning_at_its_line_at_every_level() {
    for level in ["-O0", "-O2", "-Os -flto", "-O2 --target=thumbv7em-none-eabi"] {
        let notes = ["note: called from `main` at a.c:5", "from the call of `input` at a.c:5", "1 warning generated"];
        Folder::of(FAULTY).compile(&format!("-g {level} a.c")).says(0, &[&[FINDING], &notes[..]].concat());
        Folder::of(&FAULTY.replace("% 5", "% 4")).compile(&format!("-g {level} a.c")).is_silent();
    }
}

#[test]
fn cpp_is_analysed_at_every_level() {
    let source = "#include <array>
unsigned input();
struct Queue { std::array<int, 4> slots; int used; } queue;
int main() { queue.slots[input() % 5] = 1; }";
    for level in ["-O0", "-O2"] {
        let compile =
            |source: &str| Folder::with(&[("a.cpp", source.as_bytes())]).compile(&format!("-g {level} a.cpp"));
        compile(source).says(0, &["a.cpp:4:14: warning: index 0..=4", "1 warning generated"]);
        compile(&source.replace("% 5", "% 4")).is_silent();
    }
}

#[test]
fn what_clang_adds_for_the_optimiser_hides_nothing() {
    let source = "#include <stdlib.h>
int number(void) { char text[1] = {'1'}; return atoi(text); }
int stale(void) { int *place; { int local; place = &local; } return *place; }
inline int share(int parts) { return 1 / parts; }
int none(void) { return share(0); }";
    Folder::of(source).compile("-g -O2 a.c").says(
        0,
        &[
            "a.c:2:49: warning: `text` has no",
            "a.c:3:69: warning: access to `local`",
            "a.c:4:40: ",
            "3 warnings generated",
        ],
    );
}

#[test]
fn the_output_is_what_it_is_without_the_plugin() {
    let folder = Folder::of(FAULTY);
    for flags in ["-g -S -emit-llvm", "-g -O2 -S"] {
        let plain = folder.tool("clang", &format!("{flags} a.c -o -"), ANALYSER);
        assert!(plain.stdout.contains("main"));
        assert_eq!(folder.compile(&format!("{flags} a.c -o -")).stdout, plain.stdout);
    }
}

#[test]
fn without_debug_info_it_points_at_the_function() {
    let folder = Folder::of(FAULTY);
    folder.compile("-O2 a.c").says(0, &["a.c:3:13: warning: in `put`: index", "[out-of-bounds]"]);
    folder.compile("-O2 -Rpass-analysis=laf a.c").says(0, &["a.c:3:30: warning: index", "remark: assumed of input"]);
}

#[test]
fn findings_obey_the_flags_for_warnings() {
    let folder = Folder::of(FAULTY);
    folder.compile("-g -Werror=pass-failed a.c").says(1, &["a.c:3:30: error: index"]);
    folder.compile("-g -Werror -Wno-error=pass-failed a.c").says(0, &[FINDING]);
    folder.compile("-g -Wno-pass-failed a.c").is_silent();
}

#[test]
fn options_come_from_the_command_line_and_from_laf_toml() {
    let folder = Folder::of(FAULTY);
    folder.compile("-g -mllvm '-laf-flags=--effort quick --checks assertion' a.c").is_silent();
    folder.compile("-g -mllvm -laf-flags=--entry=put a.c").says(0, &["index `index` (-2147483648..=2147483647)"]);
    folder
        .compile("-g -mllvm -laf-flags=--entry=gone a.c")
        .says(1, &["error: laf-llvm analysed nothing: a.c: no function"]);
    folder.write("laf.toml", b"no-checks = ['out-of-bounds']\nformat = 'text'\n");
    folder.compile("-g a.c").is_silent();
}

#[test]
fn a_hidden_finding_is_not_shown() {
    let source = FAULTY.replace("= 1; }", "= 1; } // laf-ignore out-of-bounds: the fifth is `used`");
    Folder::of(&source).compile("-g a.c").is_silent();
}

#[test]
fn a_file_without_main_is_a_library() {
    let folder = Folder::with(&[
        ("a.c", b"#include \"share.h\"\nunsigned each(unsigned parts) { return share(8, parts); }\n"),
        ("share.h", b"\nstatic inline unsigned share(unsigned a, unsigned b) { return a / b; }\n"),
        ("table.c", b"const int table[] = {1, 2};\n__attribute__((used)) static void hidden(void) {}\n"),
    ]);
    folder.compile("-g -O2 a.c").says(0, &["share.h:2:65: warning: ", "[division-by-zero]", "`each` at a.c:2"]);
    folder.compile("-g table.c").is_silent();
}

#[test]
fn opt_runs_it_by_name() {
    let folder = Folder::of(FAULTY);
    folder.clang("-g -c -emit-llvm a.c");
    let run = folder.tool("opt", &format!("'-load-pass-plugin={}' -passes=laf -S a.bc", *PLUGIN), ANALYSER);
    run.says(0, &["warning: a.c:3:30: index `index`"]);
    assert_eq!(run.stdout, folder.tool("opt", "-S a.bc", ANALYSER).stdout);
}

#[test]
fn a_module_that_was_optimised_earlier_is_not_taken_for_fresh() {
    let folder = Folder::of(FAULTY);
    let note = "the input is optimised";
    assert!(!folder.compile("-g -O2 -Rpass-analysis=laf a.c").stderr.contains(note));
    folder.clang("-g -O2 -c -emit-llvm a.c");
    folder.compile("-O2 -Rpass-analysis=laf a.bc").says(0, &[note]);
}

#[test]
fn an_analyser_that_is_missing_or_fails_is_an_error() {
    let folder = Folder::of(FAULTY);
    let flags = format!("-c '-fpass-plugin={}' a.c", *PLUGIN);
    folder.tool("clang", &flags, "./gone").says(1, &["`./gone` was not found", "set LAF_LLVM"]);
    folder.tool("clang", &flags, "true").says(1, &["wrote no report"]);
    folder.write("crash", b"#!/bin/sh\nkill -9 $$\n");
    assert!(folder.command("chmod", "+x crash").status().unwrap().success());
    folder.tool("clang", &flags, "./crash").says(1, &["`./crash` failed (Killed)"]);
    assert!(!folder.0.path().join("a.o").exists());
}

#[test]
fn only_versions_that_can_work_are_built() {
    Folder::with(&[]).refuses("generate plugin --llvm 14 -o laf.so", &["LLVM 19 to", "not for 14"]);
}
