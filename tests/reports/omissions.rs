use serde_json::json;

use crate::support::Folder;
use crate::{assert_has, program};

/// Every format has these words, or none has.
#[track_caller]
fn all_say(folder: &Folder, arguments: &str, words: &str) -> bool {
    let names = ["r.txt", "r.json", "r.sarif", "r.html"];
    folder.run(&format!("{arguments} -o {}", names.join(" --also-write ")));
    let said = names.map(|name| folder.read(name).replace("\n  ", " ").contains(words));
    assert!(said.iter().all(|&it| it == said[0]), "{words}: {said:?}");
    said[0]
}

#[test]
fn kinds_that_were_not_checked_are_named() {
    let folder = Folder::of(&program("t[any()] = 0;"));
    let without = "a.c --no-checks out-of-bounds,assertion";
    assert!(all_say(&folder, without, "were not checked: assertion, out-of-bounds"));
    assert_has(&folder.read("r.sarif"), &["\"enabled\": false"]);
    assert_has(&folder.run(&format!("{without} -o r.json")).stderr, &["2 kinds not checked"]);
    assert_eq!(folder.json(without)["kinds_not_checked"], json!(["assertion", "out-of-bounds"]));
    assert!(all_say(&folder, "a.c --checks assertion", "were not checked: out-of-bounds, null-dereference"));
    assert!(!all_say(&folder, "a.c", "kinds were not checked"));
}

#[test]
fn entries_that_do_not_see_each_other_are_named() {
    let folder = Folder::of("int i, t[8];\nvoid set(void) { i = 8; }\nint get(void) { return t[i]; }\n");
    assert!(all_say(&folder, "a.c --entry set --entry get", "does not see what the others write: get, set"));
    assert!(!all_say(&folder, "a.c --entry get --entry get", "does not see"));
}

#[test]
fn assumptions_of_a_harness_are_listed_with_their_places() {
    let body = "unsigned i = any();\nlaf_assume(i < 9);\n__VERIFIER_assume(i < 8);\nt[i] = 0;";
    let unreached = "void other(void) { laf_assume(any()); }";
    let folder = Folder::of(&format!("#include <laf.h>\nvoid __VERIFIER_assume(int);\n{}{unreached}", program(body)));
    assert!(all_say(&folder, "a.c", "`laf_assume` holds; runs in which it is false were not checked: a.c:6"));
    assert_has(&folder.read("r.txt"), &["`__VERIFIER_assume` holds", "a.c:7"]);
    assert!(!folder.read("r.txt").contains("a.c:6, "));
}

#[test]
fn a_source_that_has_changed_is_named_and_not_quoted() {
    let folder = Folder::of("#include \"put.h\"\nint main(void) { put(8); return 0; }\n");
    folder.put("put.h", "static int t[8];\nstatic void put(int i) { t[i] = 0; }\n");
    folder.clang("-c -g -emit-llvm a.c");
    assert!(!all_say(&folder, "a.bc", "has changed since"));
    folder.put("put.h", "static int t[8];\nstatic void put(int later) {}\n");
    assert!(all_say(&folder, "a.bc", "put.h has changed since it was compiled"));
    assert!(!all_say(&folder, "a.bc", "int later"));
    assert_eq!(folder.json("a.bc")["changed_sources"], json!(["./put.h"]));
}
