//! The files in `stored/` stand for those that users keep. Commit ff1eaf9 wrote the baseline and the term, and read the
//! settings. They must never be updated.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

use crate::support::Folder;
use crate::{assert_has, findings};

fn project() -> Folder {
    let (folder, root) = (Folder::with(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports/stored"));
    for entry in WalkDir::new(&root).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file()) {
        folder.put(entry.path().strip_prefix(&root).unwrap().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    folder
}

#[test]
fn the_stored_settings_and_baseline_hide_what_they_did() {
    let folder = project();
    let report = folder.json("");
    let hidden = findings(&report).map(|check| format!("{} {}", check["line"], check["hidden"]["by"]));
    assert_eq!(hidden.collect::<Vec<_>>(), [r#"5 "baseline""#, r#"11 "baseline""#, r#"13 "comment""#, r#"3 "path""#]);
    assert_has(report["target"].as_str().unwrap(), &["thumbv7em"]);
    assert!(!report["notes"].to_string().contains("baseline"), "{}", report["notes"]);
    assert_eq!(folder.run("").code, 0);
}

#[test]
fn the_stored_baseline_is_matched_by_the_rules_of_its_release() {
    let shown_after = |old: &str, new: &str| {
        let folder = project();
        let source = folder.read("src/main.c");
        assert!(source.contains(old));
        folder.put("src/main.c", source.replace(old, new));
        folder.shown("")
    };
    assert_eq!(shown_after("static int t", "\n\nstatic int t"), [0; 0]);
    assert_eq!(shown_after("any() & 15", "any() & 255"), [0; 0]);
    assert_eq!(shown_after("  put(any());", "  put(any());\n  put(any() + 1u);"), [0; 0]);
    assert_eq!(shown_after("any() & 7", "any() & 31"), [9]);
    assert_eq!(shown_after("t[index] = 1;", "t[index] = 2;"), [5]);
}

#[test]
fn the_stored_term_is_read_whole() {
    let run = project().run("eval term.laf");
    assert_eq!(run.code, 0, "{}", run.stderr);
    assert_has(&run.stdout, &["loop = (true, [0, 99999])", "[0, 399996] step 4", "out_of_bounds_line_6'2 = true"]);
}
