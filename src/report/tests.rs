use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::*;

fn at(file: &str, line: u32, column: u32) -> Location {
    Location { file: file.into(), line, column }
}

fn check(status: Status, line: u32, column: u32) -> Check {
    Check {
        function: "push".into(),
        message: "index 4 into `inbox`".into(),
        ..Check::new(Kind::OutOfBounds, status, at("uart.c", line, column))
    }
}

fn external(name: &str) -> Assumption {
    Assumption { kind: Assumption::EXTERNAL_FUNCTION, subject: name.into(), message: "has no body".into() }
}

fn text(report: &Report, colour: bool) -> String {
    let mut out = Vec::new();
    report.write_text(&mut out, Layout { colour, most_findings: 20 }).unwrap();
    String::from_utf8(out).unwrap()
}

/// The source line and the caret line, without their gutter.
fn excerpt_of_path(path: &Path, line: u32, column: u32) -> Vec<String> {
    let report = Report {
        checks: vec![check(Status::Error, line, column)],
        sources: [("uart.c".into(), path.into())].into(),
        ..Report::default()
    };
    text(&report, false).lines().filter_map(|line| Some(line.split_once(" | ")?.1.to_owned())).collect()
}

fn excerpt(source: impl AsRef<[u8]>, line: u32, column: u32) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, source).unwrap();
    excerpt_of_path(file.path(), line, column)
}

#[test]
fn kinds_parse_from_their_names() {
    assert!(Kind::ALL.is_sorted());
    assert_eq!(Kind::ALL.map(|kind| kind.to_string().parse()), Kind::ALL.map(Ok));
    let error = "overflow".parse::<Kind>().unwrap_err().to_string();
    assert!(error.contains("`overflow`") && error.contains("signed-overflow"), "{error}");
}

#[test]
fn only_warnings_and_errors_are_findings() {
    let has_findings = |status| Report { checks: vec![check(status, 1, 1)], ..Report::default() }.has_findings();
    let statuses = [Status::Unreachable, Status::Proved, Status::Warning, Status::Error];
    assert_eq!(statuses.map(has_findings), [false, false, true, true]);
}

#[test]
fn text_gives_errors_then_warnings_once_each_then_the_summary() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "a[i] = 0;\n  b[4] = 1;\n").unwrap();
    let mut error = check(Status::Error, 2, 3);
    error.notes.push("`i` is 4".into());
    error.call_stack = vec![
        Caller { function: "main".into(), location: at("main.c", 12, 3) },
        Caller { function: "poll".into(), location: Location::default() },
    ];
    let device = Assumption { kind: "device", subject: "0x40-0x4f".into(), message: "may be read".into() };
    let report = Report {
        checks: vec![check(Status::Warning, 1, 0), check(Status::Proved, 1, 1), check(Status::Warning, 1, 0), error],
        assumptions: vec![external("send"), device, external("receive")],
        notes: vec!["compile with -g".into()],
        stats: Stats { seconds: 0.5, functions_reached: 3, functions_linked: 4, functions_coarsened: 2, functions: 6 },
        sources: [("uart.c".into(), file.path().into())].into(),
        ..Report::default()
    };
    let expected = "\
uart.c:2:3: error: index 4 into `inbox` [out-of-bounds]
    2 |   b[4] = 1;
      |   ^
      = note: `i` is 4
      = help: keep the index or the length within the object, by a test or a mask
      = in `push`
        called from `poll`
        called from `main` at main.c:12:3

uart.c:1: warning: index 4 into `inbox` [out-of-bounds]
    1 | a[i] = 0;
      = help: keep the index or the length within the object, by a test or a mask
      = in `push`

assumed: functions with no body change only what their arguments reach: receive, send
assumed: 0x40-0x4f: may be read
note: compile with -g
2 findings from 2 causes (1 function not reached, 2 functions coarsened); 4 checks: 1 error, 2 warnings, \
1 proved, 0 unreachable; reached 3 of 4 functions in 0.50 s
";
    assert_eq!(text(&report, false), expected);
    assert!(text(&report, true).contains("\x1b[31merror:"));
}

#[test]
fn many_external_functions_wrap() {
    let assumptions = (0..40).map(|number| external(&format!("driver_{number}"))).collect();
    let text = text(&Report { assumptions, ..Report::default() }, false);
    assert_eq!(text.matches("driver_").count(), 40);
    // The verdict alone stays on one line, for scripts that take the last.
    let (paragraph, verdict) = text.trim_end().rsplit_once('\n').unwrap();
    assert!(paragraph.lines().all(|line| line.len() <= 100) && verdict.starts_with("no findings; "), "{text}");
}

#[test]
fn json_has_the_documented_fields() {
    let mut warning = check(Status::Warning, 41, 9);
    warning.call_stack.push(Caller { function: "main".into(), location: at("main.c", 12, 3) });
    let report = Report {
        target: "thumbv7em".into(),
        checks: vec![warning],
        assumptions: vec![external("send")],
        ..Report::default()
    };
    let mut out = Vec::new();
    report.write_json(&mut out).unwrap();
    let expected = json!({
        "schema": 1,
        "target": "thumbv7em",
        "verdict": "1 finding from 1 cause",
        "causes": [{"findings": 1, "kind": null, "file": "uart.c", "line": 41, "column": 9,
                    "message": "index 4 into `inbox`",
                    "remedy": "keep the index or the length within the object, by a test or a mask"}],
        "summary": {"proved": 0, "unreachable": 0, "warning": 1, "error": 0,
                    "hidden": {"baseline": 0, "comment": 0, "path": 0}},
        "checks": [{
            "kind": "out-of-bounds", "status": "warning", "file": "uart.c", "line": 41, "column": 9,
            "function": "push", "message": "index 4 into `inbox`", "notes": [],
            "call_stack": [{"function": "main", "file": "main.c", "line": 12}],
            "proved_by": null, "witness": null,
            "origins": [], "remedy": "keep the index or the length within the object, by a test or a mask", "group": 1,
            "priority": "imprecise", "finding": 1
        }],
        "assumptions": [{"kind": "external-function", "subject": "send", "message": "has no body"}],
        "unreached": [],
        "unused_ignores": [],
        "kinds_known": Kind::ALL.map(Kind::name),
        "notes": [],
        "stats": {"seconds": 0.0, "functions_reached": 0, "functions_linked": 0, "functions_coarsened": 0, "functions": 0}
    });
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&out).unwrap(), expected);
}

#[test]
fn the_caret_lands_under_its_byte_in_any_encoding() {
    assert_eq!(excerpt(b"/*\xe9*/x", 1, 6), ["/*é*/x", "     ^"]);
    assert_eq!(excerpt("/*é*/x", 1, 7), ["/*é*/x", "     ^"]);
    assert_eq!(excerpt("/*日本*/x", 1, 11), ["/*日本*/x", "        ^"]);
    assert_eq!(excerpt("\u{feff}a x", 1, 6), ["a x", "  ^"]);
    assert_eq!(excerpt("a\r\nb\rc x\r\n", 3, 3), ["c x", "  ^"]);
    assert_eq!(excerpt("ab\tx", 1, 4), ["ab      x", "        ^"]);
}

#[test]
fn a_long_line_is_cut_around_the_caret() {
    let source = format!("{0}x{0}", "é".repeat(5000));
    let lines = excerpt(source, 1, 10_001);
    assert_eq!(lines[0].trim_matches('.').trim_matches('é'), "x");
    assert!(lines[0].len() < 200 && lines[0].starts_with("...") && lines[0].ends_with("..."));
    assert_eq!(lines[0].chars().position(|character| character == 'x'), lines[1].find('^'));
}

#[test]
fn source_that_has_changed_is_left_out() {
    assert_eq!(excerpt("short\n", 1, 80), ["short"]);
    assert!(excerpt("short\n", 9, 1).is_empty());

    let folder = tempfile::tempdir().unwrap();
    let [deleted, fifo, huge] = ["deleted", "fifo", "huge"].map(|name| folder.path().join(name));
    assert!(Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    File::create(&huge).unwrap().set_len(1 << 32).unwrap();
    for path in [&deleted, &fifo, &huge, folder.path()] {
        assert!(excerpt_of_path(path, 1, 1).is_empty(), "{}", path.display());
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    assert_eq!(excerpt(b"\x1b\x9bx", 1, 3), ["<U+001B><U+009B>x", "                ^"]);

    let name = "a\x1b[2J\r\u{202e}";
    let location = at(name, 1, 1);
    let call_stack = vec![Caller { function: name.into(), location: location.clone() }];
    let (function, message, notes) = (name.into(), name.into(), vec![name.to_owned()]);
    let report = Report {
        notes: notes.clone(),
        checks: vec![Check { location, function, message, notes, call_stack, ..check(Status::Error, 1, 1) }],
        assumptions: vec![external(name), Assumption { kind: "device", ..external(name) }],
        ..Report::default()
    };
    assert!(!text(&report, false).contains(['\x1b', '\r', '\u{202e}']));
}

#[test]
fn any_bytes_and_any_column_give_a_short_clean_excerpt() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pieces: [&[u8]; 8] = [b"a", b"\t", b"\xe6", b"\x97", b"\xa5", b"\xc3\xa9", b"\0", "😀".as_bytes()];
    for _ in 0..300 {
        let source: Vec<u8> = (0..rng.usize(..300)).flat_map(|_| rng.choice(pieces).unwrap()).copied().collect();
        for line in excerpt(&source, 1, rng.u32(..500)) {
            assert!(line.len() < 1500 && !line.contains(char::is_control), "{line}");
        }
    }
}

#[test]
fn a_check_that_a_run_did_not_get_to_is_never_accepted() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let report = |source: &str, message: &str| {
        fs::write(&file, source).unwrap();
        let checks = vec![Check { message: message.into(), ..check(Status::Warning, 1, 1) }];
        let mut report =
            Report { checks, sources: [("uart.c".into(), file.path().into())].into(), ..Report::default() };
        report.take_fingerprints();
        report.apply_ignores(&Kind::ALL.into());
        report
    };
    let fails = |(old, new)| {
        let (mut stored, mut new) = (Vec::new(), report("a[i] = 0;", new));
        report("a[i] = 0;", old).write_json(&mut stored).unwrap();
        Baseline::parse(str::from_utf8(&stored).unwrap()).unwrap().apply(&mut new);
        new.has_findings()
    };
    let pairs = [("index", "index"), (NOT_CHECKED, "index"), ("index", NOT_CHECKED), (NOT_CHECKED, NOT_CHECKED)];
    assert_eq!(pairs.map(fails), [false, true, true, true]);
    let commented = ["index", NOT_CHECKED].map(|message| report("a[i] = 0; // laf-ignore out-of-bounds: why", message));
    assert_eq!(commented.map(|report| (report.has_findings(), report.unused_ignores.len())), [(false, 0), (true, 0)]);
}
