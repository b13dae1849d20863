//! `.ci/web/check` validates the format against its schema.

use serde_json::{Value, json};

use crate::support::Folder;

const SOURCE: &str = "int any(void), t[8];
static int get(int i) { /* é😀 */ return t[i]; }
int main(void) {
  t[any()] = 0; // laf-ignore out-of-bounds: trusted
  int i = any();
  return get(i);
}
";

fn run_of(folder: &Folder, inner: &str, input: &str) -> Value {
    let mut log: Value =
        serde_json::from_str(&folder.run_in(inner, &format!("{input} --format sarif")).stdout).unwrap();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].take()
}

#[test]
fn a_result_has_its_rule_place_flows_and_suppression() {
    let folder = Folder::with(&[(".git", b"")]);
    folder.put("my src/a#1.c", SOURCE);
    let run = run_of(&folder, "my src", &format!("'{}'", folder.0.path().join("my src/a#1.c").display()));
    let [shown, hidden] = &run["results"].as_array().unwrap()[..] else { panic!("{run}") };
    let rule = &run["tool"]["driver"]["rules"][shown["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(
        (&rule["id"], &shown["ruleId"], &shown["level"]),
        (&json!("out-of-bounds"), &rule["id"], &json!("error"))
    );
    assert!(rule["help"]["markdown"].as_str().unwrap().contains("```c"));
    let place = json!({
        "artifactLocation": {"uri": "my%20src/a%231.c", "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": 2, "startColumn": 42}
    });
    assert_eq!(shown["locations"][0]["physicalLocation"], place);
    let lines = |flow: &Value| -> Value {
        let steps = flow["threadFlows"][0]["locations"].as_array().unwrap().iter();
        steps.map(|step| step["location"]["physicalLocation"]["region"]["startLine"].clone()).collect()
    };
    let flows: Value = shown["codeFlows"].as_array().unwrap().iter().map(lines).collect();
    assert_eq!(flows, json!([[5, 2], [6, 2], [4, 5, 2]]));
    assert_eq!(shown["suppressions"], json!([]));
    assert_eq!(hidden["suppressions"], json!([{"kind": "inSource", "justification": "trusted"}]));
}

#[test]
fn fingerprints_differ_between_findings_and_survive_moved_lines() {
    let prints = |source: &str| {
        let run = run_of(&Folder::of(source), "", "a.c");
        let results = run["results"].as_array().unwrap().iter();
        results
            .map(|result| result["partialFingerprints"]["lafFinding/v1"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let first = prints(SOURCE);
    assert_ne!(first[0], first[1]);
    assert_eq!(prints(&format!("\n\n{}", SOURCE.replace("\n  ", "\n\n\t"))), first);
}

#[test]
fn a_file_outside_the_root_has_an_absolute_uri() {
    let folder = Folder::of(SOURCE);
    folder.put("inner/empty", "");
    let run = run_of(&folder, "", "a.c --source-root inner");
    let artifact = &run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"];
    assert_eq!(artifact, &json!({"uri": format!("file://{}/a.c", folder.0.path().canonicalize().unwrap().display())}));
    folder.refuses("a.c --source-root gone", &["gone", "no folder"]);
}
