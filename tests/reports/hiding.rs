use crate::support::Folder;
use crate::{assert_has, findings, program};

#[test]
fn a_comment_hides_its_kind_on_its_line_or_the_next() {
    let folder = Folder::of(&program(
        "t[any()] = 0; // laf-ignore out-of-bounds: the bus has 3 bits
         t[any()] = 1;
         /* laf-ignore out-of-bounds, division-by-zero: see the
            data sheet */
         t[any()] = 1u / any();
         // laf-ignore out-of-bounds: only this kind
         t[any()] = 1u / any();",
    ));
    assert_eq!(folder.shown("a.c"), [4, 9]);
    let report = folder.json("a.c");
    assert_eq!(findings(&report).next().unwrap()["hidden"]["reason"], "the bus has 3 bits");
    assert_eq!(report["unused_ignores"].as_array().unwrap().len(), 0);
    assert_has(&folder.run("a.c").stdout, &["4 hidden (4 by comment)"]);
}

#[test]
fn a_comment_that_hides_nothing_is_reported() {
    let folder = Folder::of(&program(
        "t[0] = 0; // laf-ignore out-of-bounds: it is proved now
         t[any()] = 0; // laf-ignore out-of-bounds
         t[any()] = 0; // laf-ignore bounds: no such kind
         // laf-ignore out-of-bounds: its line was deleted

         t[any()] = 0;
         t[any()] = sizeof \"\\\" // laf-ignore out-of-bounds: in a string\";
         t[any()] = 0; // never write laf-ignore out-of-bounds: here",
    ));
    assert_eq!(folder.shown("a.c"), [4, 5, 8, 9, 10]);
    let text = folder.run("a.c").stdout;
    assert_has(
        &text,
        &["a.c:3: note: this `laf-ignore` hides nothing: line 3 has no", "KIND: reason", "`bounds` is not"],
    );
    let unused = |arguments| folder.json(arguments)["unused_ignores"].as_array().unwrap().len();
    assert_eq!([unused("a.c"), unused("a.c --no-checks out-of-bounds"), unused("a.c --exclude a.c")], [4, 2, 0]);
}

#[test]
fn a_comment_stays_in_its_file_when_two_have_one_name() {
    let folder = Folder::with(&[]);
    folder.put("x/a.c", "int any(void), t[8], f(void);\nint main(void) { return t[any()] * 0u + f(); }\n");
    folder.put("y/a.c", "int any(void), u[8];\nint f(void) { return u[any()]; } // laf-ignore out-of-bounds: why\n");
    for inner in ["x", "y"] {
        let mut clang = folder.command("clang-22", "-c -g -emit-llvm a.c");
        assert!(clang.current_dir(folder.0.path().join(inner)).status().unwrap().success());
    }
    for inputs in ["x/a.bc y/a.bc", "y/a.bc x/a.bc"] {
        let text = folder.run(inputs).stdout;
        assert_has(&text, &["into `t`", "1 hidden"]);
    }
}

#[test]
fn excluded_code_is_still_analysed() {
    let folder = Folder::of("int get(int), t[8];\nint main(void) {\nt[get(0) & 1] = 0;\nreturn t[get(1)]; }\n");
    folder.put("vendor/hal/get.c", "int any(void), u[2];\nint get(int i) { u[any()] = 0; return i ? 8 : 0; }\n");
    let inputs = "a.c vendor/hal/get.c";
    for pattern in ["vendor", "./vendor/", "vendor/hal/get.c", "'v*/*/g?t.c'", "'**/hal'", "vendor/../vendor"] {
        assert_eq!(folder.shown(&format!("{inputs} --exclude {pattern}")), [4], "{pattern}");
    }
    assert_has(&folder.run(&format!("{inputs} --exclude vendor")).stdout, &["1 hidden (1 by path)"]);
    for pattern in ["vend", "hal", "'*/get.c'"] {
        assert_has(&folder.run(&format!("{inputs} --exclude {pattern}")).stdout, &["get.c:2", "names no file"]);
    }
}

#[test]
fn an_incomplete_analysis_is_accepted_only_by_a_comment_that_says_so() {
    let source = |comment| program(&format!("_BitInt(200) wide = any();\nt[0] = wide / 3; {comment}"));
    let folder = Folder::of(&source(""));
    let report = folder.json("a.c --also-write old.json");
    assert!(findings(&report).any(|check| check["kind"] == "incomplete" && check["line"] == 4), "{report}");
    assert!(folder.shown("a.c --baseline old.json --exclude .").contains(&4));
    folder.put("a.c", source("// laf-ignore incomplete: checked by hand"));
    assert!(!folder.shown("a.c --exclude .").contains(&4));
}

#[test]
fn a_report_replaces_its_file_whole_and_keeps_links_and_modes() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::of(&program("t[any()] = 0;"));
    let [real, link] = ["real.txt", "link.txt"].map(|name| folder.0.path().join(name));
    folder.put("real.txt", "old");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.txt", &link).unwrap();
    let reader = fs::File::open(&real).unwrap();
    folder.run("a.c -o link.txt");
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert!(link.is_symlink() && folder.read("real.txt").contains("[out-of-bounds]"));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 3);
    assert_has(&folder.run("a.c -o /dev/stdout").stdout, &["[out-of-bounds]"]);
    folder.refuses("a.c -o /dev/full", &["/dev/full", "cannot be written"]);
}

#[test]
fn a_report_never_replaces_a_source_or_the_settings() {
    let folder = Folder::of(&program(""));
    folder.clang("-c -g -emit-llvm a.c");
    folder.put("laf.toml", "");
    folder.refuses("a.bc -o a.c", &["a.c", "input"]);
    folder.refuses("a.bc -o laf.toml", &["laf.toml", "input"]);
    folder.refuses("a.bc -o r.json --also-write ./r.json", &["r.json", "two reports"]);
    folder.refuses("a.bc --also-write r.xml", &["r.xml", ".json"]);
}

#[test]
fn a_run_that_only_writes_files_says_what_it_found() {
    let folder = Folder::of(&program("t[any()] = 0;"));
    assert_has(&folder.run("--effort quick a.c -o old.json").stderr, &["0 errors, 1 warning,"]);
    assert_has(&folder.run("--effort quick a.c --baseline old.json -o new.html").stderr, &["0 warnings, 1 hidden"]);
    assert_eq!(folder.run("--effort quick a.c").stderr, "");
}
