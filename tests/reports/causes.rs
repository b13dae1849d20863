//! From many checks to a few findings, their causes and a verdict.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::{assert_has, findings, program};

const QUICK: &str = "a.c --effort quick";

/// The lines of the findings that the text tells in full.
fn told(text: &str) -> Vec<u32> {
    let headlines = text.lines().filter_map(|line| line.strip_prefix("a.c:"));
    headlines.map(|rest| rest.split(':').next().unwrap().parse().unwrap()).collect()
}

fn last_line(folder: &Folder, arguments: &str) -> (i32, String) {
    let run = folder.run(arguments);
    (run.code, run.stdout.lines().last().unwrap().to_owned())
}

#[test]
fn causes_are_ranked_by_their_findings_each_with_its_remedy() {
    let body =
        "int one(void), three(void), u[64], v[32];\nt[one()] = 0;\nint i = three();\nu[i] = 0;\nv[i] = 0;\nt[i] = 0;";
    let folder = Folder::of(&program(body));
    let report = folder.json(QUICK);
    let causes = report["causes"].as_array().unwrap();
    let places: Value = causes.iter().map(|it| json!([it["findings"], it["file"], it["line"]])).collect();
    assert_eq!(places, json!([[3, "a.c", 5], [1, "a.c", 4]]));
    assert_eq!(causes[0]["message"], "`three` has no body, so it may return anything");
    assert_has(causes[0]["remedy"].as_str().unwrap(), &["test the result", "returns = [0, 7]"]);
    assert_eq!(findings(&report).map(|check| check["group"].clone()).collect::<Value>(), json!([2, 1, 1, 1]));
    let text = folder.run(QUICK).stdout;
    let top: Vec<_> = text.lines().take(4).collect();
    assert_has(
        &top.join("|"),
        &["Causes, by", "|    3  a.c:5:9  `three` has no body", "remedy: test", "|    1  a.c:4:3"],
    );
}

#[test]
fn one_access_is_one_finding_except_in_the_records_of_json() {
    let folder = Folder::of(&program("int *unknown(void), *p = unknown(), *q = unknown();\n*p += 1; *q = 0;"));
    let report = folder.json(QUICK);
    let kinds = |number: u64| -> Vec<&str> {
        let own = findings(&report).filter(|check| check["finding"] == number);
        own.map(|check| check["kind"].as_str().unwrap()).collect()
    };
    let text = folder.run(QUICK).stdout;
    let sarif: Value = serde_json::from_str(&folder.run(&format!("{QUICK} --format sarif")).stdout).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    let of_access = |result: &&Value| result["ruleId"] == "invalid-pointer";
    assert_eq!(results.iter().filter(of_access).count(), 2);
    assert_eq!(results.len(), told(&text).len());
    assert_eq!(text.matches("[invalid-pointer]").count(), 2, "{text}");
    let also = text.lines().filter(|line| line.contains("= also: ") && line.ends_with("[null-dereference]"));
    assert_eq!(also.count(), 2, "{text}");
    let first = results.iter().find(of_access).unwrap();
    assert!(first["properties"]["kinds"].as_array().unwrap().contains(&json!("null-dereference")));
    let merged = (1..=results.len() as u64).map(kinds).filter(|kinds| kinds.contains(&"invalid-pointer"));
    assert_eq!(merged.filter(|kinds| kinds.contains(&"null-dereference")).count(), 2);
}

#[test]
fn a_hidden_kind_does_not_take_the_others_of_its_access_with_it() {
    let folder = Folder::of(&program("int *unknown(void);\n*unknown() = 0; // laf-ignore invalid-pointer: mapped"));
    let run = folder.run(QUICK);
    assert!(run.code == 1 && run.stdout.contains("[null-dereference]") && !run.stdout.contains("[invalid-pointer]"));
}

#[test]
fn errors_come_first_then_what_is_tested_wrongly_or_not_at_all_then_lost_precision() {
    let body = "unsigned i = 0; while (any()) i++;
        t[i] = 0;
        t[0] = any() + 1;
        t[any()] = 0;
        t[any() & 15] = 0;
        if (any()) t[8] = 0;";
    let folder = Folder::of(&program(body));
    assert_eq!(told(&folder.run(QUICK).stdout), [8, 7, 6, 5, 4]);
    let report = folder.json(QUICK);
    let priorities: Value = findings(&report).map(|check| check["priority"].clone()).collect();
    assert_eq!(priorities, json!(["imprecise", "untested", "untested", "untested", "error"]));
}

#[test]
fn every_finding_has_an_origin() {
    let body = "int unset;\nif (any()) t[0] = unset + 1;\nif (any()) t[8] = 0;\nif (any()) ((void (*)(void))0)();
        if (any()) __builtin_unreachable();\n__builtin_eh_return(0, 0);";
    let report = Folder::of(&program(body)).json(QUICK);
    assert!(findings(&report).count() >= 5);
    for check in findings(&report) {
        assert!(check["origins"][0]["message"].is_string(), "{check}");
    }
}

#[test]
fn a_long_text_shows_its_top_and_says_how_to_see_the_rest() {
    let many: String = (0..30).map(|size| format!("{{ char a[{}]; a[i] = 0; }}\n", 99 - size)).collect();
    let folder = Folder::of(&program(&format!("int i = any();\n{many}t[any()] = 0;")));
    let run = folder.run(QUICK);
    assert_eq!((run.code, told(&run.stdout).len(), told(&run.stdout).last()), (1, 20, Some(&34)));
    assert_has(&run.stdout, &["not shown: 11 more findings; `--max-findings all`", "31 findings from 2 causes;"]);
    // The one with a cause of its own is not buried under the thirty.
    assert!(run.stdout.lines().nth(2).unwrap().starts_with("  a.c:34:1  index"), "{}", run.stdout);
    assert_eq!(told(&folder.run(&format!("{QUICK} --max-findings all")).stdout).len(), 31);
    assert_eq!(folder.run(&format!("{QUICK} --max-findings 0")).code, 1);
    folder.refuses("a.c --max-findings some", &["a number, or `all`"]);
}

#[test]
fn the_verdict_says_what_was_left_out() {
    assert!(last_line(&Folder::of(&program("t[0] = 1;")), QUICK).1.starts_with("no findings; "));
    let source = "int t[8]; static void spin(void) { for (;;); }\nvoid late(void) {}
        int main(void) {\nt[8] = 0; // laf-ignore out-of-bounds: known\nspin();\nlate(); }";
    let folder = Folder::of(source);
    let verdict = "no findings (1 kind not checked, 1 function not reached, 1 line cut off, 1 error hidden)";
    let arguments = format!("{QUICK} --no-checks assertion");
    assert!(last_line(&folder, &arguments).1.starts_with(verdict), "{}", last_line(&folder, &arguments).1);
    assert_eq!(folder.json(&arguments)["verdict"], verdict);
}

#[test]
fn a_run_that_reaches_too_little_fails() {
    let folder = Folder::of("int on; void a(void) {} void b(void) {}\nint main(void) { a(); if (on) b(); }");
    assert_eq!(last_line(&folder, "a.c --min-reach 66").0, 0);
    let (code, line) = last_line(&folder, "a.c --min-reach 67");
    assert!(code == 1 && line.starts_with("no findings, and below --min-reach (1 function not reached)"), "{line}");
    folder.put("laf.toml", "min-reach = 100");
    let note = "66.6% of the functions were reached, and --min-reach asks for 100%";
    assert_eq!(folder.json("a.c")["notes"], json!([note]));
    for bad in ["101", "NaN", "half"] {
        folder.refuses(&format!("a.c --min-reach {bad}"), &["from 0 to 100"]);
    }
}
