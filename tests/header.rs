//! What `laf.h` and the library models put in a report besides verdicts, and what the header leaves in a real build.

use std::fs;
use std::process::Command;

use serde_json::Value;

const HARNESS: &str = "#include <laf.h>
int table[4];
int main(void) {
  int index = laf_range(1, 3), *place = &table[index];
  laf_make_unknown(table, sizeof table);
  laf_assume(laf_unknown(int) > 0);
  laf_show(index + 1);
  laf_show(place);
  laf_assert(index < 4 && laf_valid(place, sizeof *place));
  return 0;
}
void clear(char *text, unsigned size) { laf_require(laf_valid(text, size) && laf_valid(table, 1)); }
";

/// Runs in an empty folder, with no flag for the header.
fn report_on(source: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_laf-llvm"));
    let run = command.current_dir(&folder).args(["--format", "json", "a.c"]).output().unwrap();
    serde_json::from_slice(&run.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&run.stderr)))
}

#[test]
fn the_header_is_found_and_its_values_become_notes() {
    let report = report_on(HARNESS);
    let notes = ["a.c:7:3: `index + 1` is [2, 4]", "a.c:8:3: `place` is at offset [4, 12] step 4 in `table`"];
    assert_eq!(report["notes"], Value::from(notes));
    let assumed: Vec<_> = report["assumptions"].as_array().unwrap().iter().map(|it| &it["subject"]).collect();
    assert_eq!(assumed, ["laf_assume"]);
    assert_eq!(report["summary"]["warning"], 0);
}

#[test]
fn a_real_build_gets_no_call_and_no_warning() {
    let source = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    fs::write(source.path(), HARNESS).unwrap();
    let mut command = Command::new("clang-22");
    command.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-S", "-emit-llvm", "-o", "-", "-I"]);
    let run = command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/include")).arg(source.path()).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    assert!(!String::from_utf8_lossy(&run.stdout).contains("call "));
}

#[test]
fn a_system_call_that_is_not_followed_is_listed() {
    let report = report_on(
        "int puts(const char *); int _isatty(int file) { return 1; }
         int main(void) { return puts(\"hello\"); }",
    );
    assert_eq!(report["assumptions"][0]["kind"], "system-call");
    assert_eq!(report["assumptions"][0]["subject"], "_isatty");
}

#[test]
fn a_check_that_some_executions_skip_is_no_error() {
    let report = report_on(
        "#include <time.h>
         const time_t fixed; int input(void);
         int main(void) { time(input() ? (time_t *)&fixed : 0); }",
    );
    assert_eq!((&report["summary"]["warning"], &report["summary"]["error"]), (&1.into(), &0.into()));
}
