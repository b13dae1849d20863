//! The binary, as a user runs it: options, outputs, exit codes and bad input.

mod support;

use std::fs;
use std::process::Stdio;

use serde_json::Value;
use support::{ANALYSER, Folder};

const SAFE: &str = "int input(void);\nint table[8];\nint main(void) { return table[input() & 7]; }\n";
const FAULTY: &str = "int input(void);
int table[8];
static int get(int index) { return table[index]; }
int main(void) {
  int mask = input() & 15;
  return 100 / get(mask);
}
";

impl Folder {
    /// Each finding as `kind:line`.
    fn findings(&self, arguments: &str) -> Vec<String> {
        let report = self.json(arguments);
        let checks = report["checks"].as_array().unwrap().iter();
        let open = checks.filter(|check| check["status"] == "warning" || check["status"] == "error");
        open.map(|check| format!("{}:{}", check["kind"].as_str().unwrap(), check["line"])).collect()
    }
}

#[test]
fn the_exit_code_says_whether_there_is_a_finding() {
    assert_eq!(Folder::of(SAFE).run("a.c --solver off --effort quick").code, 0);
    assert_eq!(Folder::of(FAULTY).run("a.c").code, 1);
}

#[test]
fn the_text_report_has_place_source_values_and_callers_with_errors_first() {
    let text = Folder::of(FAULTY).run("a.c --solver off").stdout;
    let expected = [
        "a.c:6:14: error: division by zero: the divisor is `get()` (0) [division-by-zero]",
        "no execution gets past this",
        "a.c:3:36: warning: index `index` (0..=15) into `table`, which has 8 elements [out-of-bounds]",
        "3 | static int get(int index) { return table[index]; }",
        "called from `main` at a.c:6:16",
        "reach: input",
        "1 error, 1 warning",
    ];
    let mut rest = text.as_str();
    for part in expected {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` at its place in:\n{text}")).1;
    }
}

#[test]
fn the_json_report_has_every_check_and_repeats() {
    let folder = Folder::of(&format!("{SAFE}int unused(int x) {{ return 1 / x; }}\n"));
    let [mut first, mut second] = [(); 2].map(|()| folder.json("a.c"));
    assert_eq!((&first["stats"]["functions_reached"], &first["stats"]["functions"]), (&1.into(), &2.into()));
    assert_eq!(first["stats"]["functions_linked"], 1);
    [&mut first, &mut second].into_iter().for_each(|report| report["stats"] = Value::Null);
    assert_eq!(first, second);
    assert_eq!(first["schema"], 1);
    assert_eq!(first["assumptions"][0]["subject"], "input");
    let checks = first["checks"].as_array().unwrap();
    let find = |kind: &str| checks.iter().find(|check| check["kind"] == kind).unwrap();
    assert_eq!(find("division-by-zero")["status"], "unreachable");
    assert_eq!(find("null-dereference")["proved_by"], "rewriting");
    assert!(checks.iter().any(|check| check["proved_by"] == "constraint-propagation"));
}

#[test]
fn kinds_can_be_chosen() {
    let folder = Folder::of(FAULTY);
    assert_eq!(folder.findings("a.c"), ["out-of-bounds:3", "division-by-zero:6"]);
    assert_eq!(folder.findings("a.c --checks assertion,division-by-zero"), ["division-by-zero:6"]);
    assert_eq!(folder.findings("a.c --no-checks division-by-zero"), ["out-of-bounds:3"]);
    folder.refuses("a.c --checks overflow", &["overflow", "signed-overflow"]);
}

#[test]
fn each_entry_starts_from_the_initial_state() {
    let folder = Folder::of(
        "int n = 1;\nvoid reset(void) { n = 0; }\nint use(void) { return 1 / n; }\nint ratio(int d) { return 1 / d; }\n",
    );
    assert!(folder.findings("a.c --entry reset --entry use").is_empty());
    assert_eq!(folder.findings("a.c --entry use --entry ratio"), ["division-by-zero:4"]);
    assert_eq!(folder.findings("a.c --library"), ["division-by-zero:3", "division-by-zero:4"]);
    folder.refuses("a.c", &["a.c", "`main`", "--entry", "`reset`"]);
    folder.refuses("a.c --entry nothing", &["`nothing`"]);
}

#[test]
fn device_addresses_need_their_range() {
    let folder = Folder::of("int main(void) { return *(volatile int *)0x40000010; }\n");
    assert!(folder.run("a.c").stdout.contains("--mmio"));
    assert!(folder.findings("a.c --mmio 0x40000000-0x40000013").is_empty());
    assert_eq!(folder.findings("a.c --mmio 0x40000000-0x40000012"), ["invalid-pointer:1"]);
    folder.refuses("a.c --mmio 0x20-0x10", &["above"]);
    folder.refuses("a.c --mmio 0x20", &["two addresses"]);
}

#[test]
fn the_propagation_limit_bounds_what_is_learned() {
    let folder =
        Folder::of("int input(void);\nint t[8];\nint main(void) { unsigned i = input(); return i < 8 ? t[i] : 0; }\n");
    assert_eq!(folder.findings("a.c --solver off --propagation 1"), ["out-of-bounds:3"]);
    assert!(folder.findings("a.c --solver off --propagation 2").is_empty());
    folder.refuses("a.c --propagation many", &["unlimited"]);
}

#[test]
fn intermediate_forms_replace_the_report() {
    let folder = Folder::of(FAULTY);
    assert!(folder.run("a.c --emit values").stdout.contains("in get: index = [0, 15]"));
    assert_eq!(folder.run("a.c --emit laf -o a.laf").code, 1);
    assert!(folder.run("eval a.laf --domain full").stdout.contains("out_of_bounds_line_3"));
}

#[test]
fn bitcode_text_and_c_link_together() {
    let folder = Folder::with(&[
        ("main file.c", b"int half(int), third(int);\nint main(void) { return half(4) / third(N); }\n"),
        ("half.c", b"int half(int x) { return x / 2; }\n"),
        ("third.c", b"int third(int x) { return x / 3; }\n"),
    ]);
    folder.clang("-c -emit-llvm -g half.c");
    folder.clang("-S -emit-llvm -g third.c");
    let text = folder.0.path().join("third.ll");
    fs::write(&text, fs::read_to_string(&text).unwrap().replace('\n', "\r\n")).unwrap();
    assert!(folder.findings("'main file.c' half.bc third.ll -- -DN=3").is_empty());
    assert_eq!(folder.findings("'main file.c' half.bc third.ll -- -DN=2"), ["division-by-zero:2"]);
}

#[test]
fn source_may_be_latin_1_or_gone() {
    let folder = Folder::with(&[("a.c", b"int main(void) { int z = 0; return 1 / z; } // caf\xe9\n")]);
    folder.clang("-c -emit-llvm -g a.c");
    assert!(folder.run("a.bc").stdout.contains("// caf\u{e9}"));
    fs::remove_file(folder.0.path().join("a.c")).unwrap();
    let run = folder.run("a.bc");
    assert!(run.code == 1 && run.stdout.contains("a.c:1:38: error"), "{}", run.stdout);
}

#[test]
fn the_report_says_what_the_compiler_flags_cost() {
    let folder = Folder::of(FAULTY);
    let notes = |flags: &str| {
        folder.clang(&format!("-c -emit-llvm {flags} a.c"));
        let run = folder.run("a.bc");
        assert!(run.code < 2, "{}", run.stderr);
        ["add -g", "may have removed faults"].map(|note| run.stdout.replace("\n  ", " ").contains(note))
    };
    assert_eq!(["", "-g", "-g -O2"].map(notes), [[true, false], [false, false], [false, true]]);
}

#[test]
fn bad_input_is_refused_by_name() {
    let folder = Folder::with(&[
        ("a.c", SAFE.as_bytes()),
        ("empty.bc", b""),
        ("wrong.c", b"int main( {"),
        ("invalid.ll", b"define i32 @main() {\n  %a = add i32 %b, 1\n  %b = add i32 %a, 1\n  ret i32 %a\n}\n"),
        ("nonsense.ll", b"this is no IR"),
    ]);
    folder.clang("-c a.c");
    folder.clang("-c -emit-llvm -g a.c");
    let bitcode = fs::read(folder.0.path().join("a.bc")).unwrap();
    fs::write(folder.0.path().join("cut.bc"), &bitcode[..bitcode.len() / 2]).unwrap();
    fs::write(folder.0.path().join("twin.bc"), &bitcode).unwrap();
    fs::create_dir(folder.0.path().join("src")).unwrap();
    folder.refuses("missing.bc", &["missing.bc", "no such file"]);
    folder.refuses("empty.bc", &["empty.bc", "is empty"]);
    folder.refuses("src", &["src", "folder"]);
    folder.refuses("a.o", &["a.o", "-emit-llvm"]);
    folder.refuses("a.bc twin.bc", &["twin.bc"]);
    for name in ["cut.bc", "wrong.c", "invalid.ll", "nonsense.ll"] {
        folder.refuses(name, &[name]);
    }
    folder.refuses("", &["Usage"]);
}

#[test]
fn damaged_bitcode_never_ends_the_process_on_a_signal() {
    let folder = Folder::of(FAULTY);
    folder.clang("-c -emit-llvm -g -fdebug-compilation-dir=. a.c");
    let bitcode = fs::read(folder.0.path().join("a.bc")).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let (mut damaged, place) = (bitcode.clone(), random.usize(4..bitcode.len()));
        damaged[place] ^= 1 << random.u8(..8);
        fs::write(folder.0.path().join("damaged.bc"), damaged).unwrap();
        let run = folder.run("damaged.bc --solver off");
        assert!(run.code < 2 || (run.code == 2 && run.stderr.contains("damaged.bc")), "byte {place}: {}", run.stderr);
    }
}

#[test]
fn a_report_goes_to_a_file_but_never_over_an_input() {
    let folder = Folder::of(FAULTY);
    let run = folder.run("a.c -o report.txt");
    assert_eq!((run.code, run.stdout.as_str()), (1, ""));
    assert!(fs::read_to_string(folder.0.path().join("report.txt")).unwrap().contains("[division-by-zero]"));
    folder.refuses("a.c -o ./a.c", &["a.c", "input"]);
    folder.refuses("a.c -o nowhere/report.txt", &["nowhere/report.txt", "folder"]);
    assert_eq!(fs::read_to_string(folder.0.path().join("a.c")).unwrap(), FAULTY);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::of(FAULTY);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command(ANALYSER, "a.c");
    let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}
