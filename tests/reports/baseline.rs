use serde_json::json;

use crate::support::Folder;
use crate::{assert_has, findings, program, saved_otherwise};

const QUICK: &str = "a.c --effort quick";

/// The lines that are new in the second body. Bodies start at line 3.
#[track_caller]
fn new_lines(before: &str, after: &str) -> Vec<u64> {
    let folder = Folder::of(&program(before));
    folder.run(&format!("{QUICK} -o old.json"));
    assert_has(&folder.read("old.json"), &["fingerprint"]);
    folder.put("a.c", program(after));
    folder.shown(&format!("{QUICK} --baseline old.json"))
}

#[test]
fn moved_and_reindented_lines_stay_accepted() {
    let after = "int x = 1;\n\n// why\nif (x) {\n\tt[ any() ]  = 1; /* so */\n}\nt[any()] = 0; // too";
    assert_eq!(new_lines("t[any()] = 0;\nt[any()] = 1;", after), [0; 0]);
}

#[test]
fn a_new_finding_is_told_from_an_old_one_beside_it() {
    assert_eq!(new_lines("t[any()] = 0;", "t[any()] = 1;\nt[any()] = 0;"), [3]);
    let twice = |first: &str| format!("int i = any(), j = any() & {first};\nt[i] = t[j];");
    assert_eq!(new_lines(&twice("7"), &twice("15")), [4]);
}

#[test]
fn of_two_lines_that_read_the_same_the_added_one_is_new() {
    let [old, new] = ["a", "b"].map(|name| format!("int {name} = 1;\nt[any()] = 0;\n{name} = 2;\n"));
    assert_eq!(new_lines(&old, &format!("{new}{old}")), [4]);
    assert_eq!(new_lines(&old, &format!("{old}{new}")), [7]);
}

#[test]
fn a_fixed_finding_does_not_stand_in_for_its_twin() {
    let body = |first, second| format!("int i = any() & {first};\nt[i] = 0;\ni = any() & {second};\nt[i] = 0;");
    assert_eq!(new_lines(&body(15, 7), &body(7, 15)), [6]);
    // The faulty line is deleted, and the one that was proved breaks.
    assert_eq!(new_lines(&body(15, 7), "int i;\ni = any() & 31;\nt[i] = 0;"), [5]);
}

#[test]
fn a_warning_that_has_become_an_error_is_new() {
    let body = |index| format!("int i = {index};\nt[i] = 0;");
    assert_eq!(new_lines(&body("any()"), &body("8")), [4]);
    assert_eq!(new_lines(&body("8"), &body("7 + (any() & 1)")), [0; 0]);
}

#[test]
fn an_old_comment_does_not_hide_a_further_finding_on_its_line() {
    let body = |mask, comment| format!("int i = any(), j = any() & {mask};\nt[i] = t[j]; {comment}");
    let comment = "// laf-ignore out-of-bounds: `i` is trusted";
    assert_eq!(new_lines(&body(7, comment), &body(15, comment)), [4]);
    assert_eq!(new_lines(&body(15, comment), &body(15, comment)), [0; 0]);
    assert_eq!(new_lines(&body(7, ""), &body(15, comment)), [0; 0]);
}

#[test]
fn a_baseline_holds_in_another_checkout_but_not_for_another_file() {
    let [first, second] = [(); 2].map(|()| Folder::with(&[]));
    let source = program("t[any()] = 0;");
    first.put("src/a.c", &source);
    first.run(&format!("{} -o old.json", first.0.path().join("src/a.c").display()));
    second.put("old.json", first.read("old.json"));
    ["src/a.c", "lib/a.c"].iter().for_each(|name| second.put(name, &source));
    assert_eq!(second.shown("src/a.c --baseline old.json"), [0; 0]);
    assert_eq!(second.run_in("src", "a.c --baseline ../old.json").code, 0);
    assert_eq!(second.shown("lib/a.c --baseline old.json"), [3]);
}

#[test]
fn with_no_source_only_a_finding_that_has_not_moved_is_accepted() {
    let folder = Folder::with(&[]);
    for (name, body) in [("old", "t[any()] = 0;"), ("moved", "\nt[any()] = 0;")] {
        folder.put("a.c", program(body));
        folder.clang(&format!("-c -g -emit-llvm a.c -o {name}.bc"));
    }
    std::fs::remove_file(folder.0.path().join("a.c")).unwrap();
    folder.run("old.bc -o old.json");
    assert_eq!(folder.shown("old.bc --baseline old.json"), [0; 0]);
    assert_eq!(folder.shown("moved.bc --baseline old.json"), [4]);
}

#[test]
fn what_a_baseline_hides_is_counted_and_what_is_gone_is_told() {
    let folder = Folder::of(&program("t[any()] = 0;\nt[any()] = 1;\nint zero = 0;\nt[0] /= zero;"));
    folder.run("a.c -o old.json");
    folder.put("a.c", program("t[any()] = 0;\nint zero = 0;\nt[0] /= zero;"));
    let run = folder.run("a.c --baseline old.json");
    assert_eq!(run.code, 0);
    assert_has(&run.stdout, &["0 errors, 0 warnings, 2 hidden (2 in the baseline)", "has 1 finding that this run"]);
    assert_has(&run.stdout, &["nothing is proved of the code behind them: a.c:5:6"]);
    assert_eq!(folder.json("a.c --baseline old.json")["summary"]["hidden"]["baseline"], 2);
}

#[test]
fn a_baseline_is_recorded_over_itself_and_replaced_by_nothing_else() {
    let folder = Folder::of(&program("t[any()] = 0;"));
    folder.put("laf.toml", "baseline = 'old.json'");
    folder.refuses("a.c", &["old.json", "no such file", "-o old.json"]);
    assert_eq!(folder.run("a.c -o old.json").code, 1);
    assert_eq!(folder.run("a.c -o old.json").code, 0);
    assert_eq!(folder.run("a.c").code, 0);
    folder.refuses("a.c --format text -o old.json", &["old.json", "baseline"]);
}

#[test]
fn a_bad_baseline_is_refused() {
    let folder = Folder::of(&program(""));
    for text in ["", "{}", "[1]", "{\"schema\": 1}", "{\"schema\": 1, \"checks\": [{}]}", "a.c:3:1: warning"] {
        folder.put("old.json", text);
        folder.refuses("a.c --baseline old.json", &["old.json", "not a JSON report"]);
    }
    folder.put("old.json", "{\"schema\": 2, \"checks\": 0}");
    folder.refuses("a.c --baseline old.json", &["old.json", "later release"]);
}

#[test]
fn neither_file_minds_how_it_was_saved() {
    let source = program("t[any()] = sizeof \"é\" + t[any()]; // µs");
    let folder = Folder::of(&source);
    let baseline = folder.run("a.c --format json").stdout;
    for (source, baseline) in saved_otherwise(&source)[..3].iter().cycle().zip(saved_otherwise(&baseline)) {
        folder.put("a.c", source);
        folder.put("old.json", baseline);
        assert_eq!(folder.shown("a.c --baseline old.json"), [0; 0]);
    }
}

/// These records stand for files that users have stored. They must never be updated.
#[test]
fn stored_baselines_still_match() {
    let folder = Folder::of(&program("\n\nt[any()] = 0;"));
    let record = |line| json!({"kind": "out-of-bounds", "status": "error", "file": "a.c", "line": line, "column": 1, "function": "main"});
    let is_accepted = |record| {
        folder.put("old.json", json!({"schema": 1, "checks": [record]}).to_string());
        folder.shown("a.c --baseline old.json").is_empty()
    };
    assert!(is_accepted(record(5)) && !is_accepted(record(3)));
    let mut moved = record(3);
    moved["fingerprint"] = json!({"version": 1, "hash": "2be0918244147c49", "rank": 0, "path": "a.c", "neighbours": ["8a0c7a58", "f24621e5"]});
    assert_eq!(findings(&folder.json("a.c")).next().unwrap()["fingerprint"], moved["fingerprint"]);
    assert!(is_accepted(moved));
}
