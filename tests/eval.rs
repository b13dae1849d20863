//! `laf-llvm eval`, end to end.

use std::fs;
use std::path::Path;
use std::process::Command;

const ABSTRACT: [&str; 5] = ["non-relational", "rewriting", "propagation", "product", "full"];
const EXACT: [&str; 2] = ["exact", "small-step"];

struct Run {
    code: i32,
    output: String,
    errors: String,
}

fn eval_in(folder: &Path, file: &str, flags: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_laf-llvm"));
    let run = command.current_dir(folder).args(["eval", file]).args(flags).output().unwrap();
    let [output, errors] = [run.stdout, run.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: run.status.code().expect("no signal ends it"), output, errors }
}

fn example(file: &str, flags: &[&str]) -> Run {
    eval_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/laf"), file, flags)
}

fn eval(file: &str, contents: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(file), contents).unwrap();
    eval_in(folder.path(), file, flags)
}

impl Run {
    #[track_caller]
    fn assert_prints(&self, code: i32, output: &str) {
        assert_eq!((self.code, self.output.as_str(), self.errors.as_str()), (code, output, ""));
    }

    #[track_caller]
    fn assert_ends_with(&self, code: i32, line: &str) {
        assert_eq!((self.code, self.output.lines().last(), self.errors.as_str()), (code, Some(line), ""));
    }

    #[track_caller]
    fn assert_refused(&self, message: &str) {
        assert_eq!((self.code, self.output.as_str(), self.errors.lines().count()), (2, "", 1), "{}", self.errors);
        assert!(self.errors.starts_with(&format!("laf-llvm: error: {message}")), "{}", self.errors);
    }
}

#[test]
fn the_first_figure_is_proved_by_propagation_and_only_past_a_limit() {
    let figure = |flags| example("absolute_value.laf", flags);
    // Its other assertion takes a relation.
    figure(&[]).assert_ends_with(0, "assert_c4: proved by constraint-propagation");
    for flags in [&["--domain", "propagation"][..], &["--domain", "product", "--propagation", "unlimited"]] {
        figure(flags).assert_ends_with(1, "assert_c4: proved by constraint-propagation");
    }
    figure(&["--propagation", "2"]).assert_ends_with(1, "assert_c4: not proved");
    figure(&["--domain", "non-relational"]).assert_ends_with(1, "assert_c4: not proved");
}

#[test]
fn the_second_figure_is_proved_by_rewriting() {
    example("byte_copy.laf", &["--domain", "rewriting"]).assert_ends_with(0, "assertion: proved by rewriting");
    example("byte_copy.laf", &["--domain", "propagation"]).assert_ends_with(1, "assertion: not proved");
}

#[test]
fn the_documented_session_is_what_it_prints() {
    let page = include_str!("../docs/laf.md");
    let session = page.split("```console\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let commands: Vec<_> = session.split("$ laf-llvm eval examples/laf/").skip(1).collect();
    assert_eq!(commands.len(), 2);
    for (command, output) in commands.into_iter().filter_map(|text| text.split_once('\n')) {
        let words: Vec<_> = command.split(' ').collect();
        assert_eq!(example(words[0], &words[1..]).output, output);
    }
}

#[test]
fn tuples_dead_variables_and_a_nameless_result_are_shown() {
    let term = "let _hidden = nondet(1, 3) in let t = ((_hidden,), true, ()) in let dead = 1 / 0 in _hidden + 1";
    for domain in EXACT {
        let expected = "t = {((1,), true, ()), ((3,), true, ())}\ndead = ⊥\nthe result = {2, 4}\n";
        eval("t.laf", term, &["--domain", domain]).assert_prints(0, expected);
    }
    eval("t.laf", term, &[])
        .assert_prints(0, "t = (([1, 3] step 2,), true, ())\ndead = ⊥\nthe result = [2, 4] step 2\n");
}

#[test]
fn no_domain_passes_an_assertion_that_can_fail() {
    let program = "x := 0; while (x < 3) { x := x + 1; assert x != 2 }";
    for domain in EXACT {
        eval("p.while", program, &["--domain", domain]).assert_ends_with(1, "assert at 1:37: fails");
    }
    for domain in ABSTRACT {
        eval("p.while", program, &["--domain", domain]).assert_ends_with(1, "assert at 1:37: not proved");
    }
}

#[test]
fn an_assertion_that_nothing_reaches_is_no_finding() {
    for domain in EXACT.into_iter().chain(ABSTRACT) {
        let run = eval("p.while", "x := 1; if (x < 0) { assert false }", &["--domain", domain]);
        run.assert_ends_with(0, "assert at 1:22: unreachable");
    }
}

#[test]
fn a_byte_order_mark_crlf_and_spaces_in_the_path_are_ordinary() {
    eval("my term.laf", "\u{feff}# café\r\nlet x = 1 in\r\nx\r\n", &[]).assert_prints(0, "x = 1\n");
}

#[test]
fn a_file_that_cannot_be_read_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.laf")).unwrap();
    eval_in(folder.path(), "missing.laf", &[]).assert_refused("missing.laf: cannot be read (No such file");
    eval_in(folder.path(), "folder.laf", &[]).assert_refused("folder.laf: is a folder");
    eval("main.c", "int main;", &[]).assert_refused("main.c: is not a .laf or .while file");
    eval("empty.while", "", &[]).assert_refused("empty.while: is empty");
    eval("latin.laf", b"1\n# caf\xe9", &[]).assert_refused("latin.laf: line 2 is not UTF-8");
    eval("huge.laf", "é".repeat(5 << 20), &[]).assert_refused("huge.laf: is larger than 8 MiB");
}

#[test]
fn a_malformed_program_is_refused_with_its_place() {
    eval("cut.laf", "let x = 1 in\nlet y =", &[]).assert_refused("cut.laf:2:8: expected");
    eval("sorts.laf", "1 + true", &[]).assert_refused("sorts.laf:1:");
    eval("p.while", "x = 1", &[]).assert_refused("p.while:1:3: expected `:=`, found `=`");
    eval("deep.laf", "(".repeat(100_000), &[]).assert_refused("deep.laf:1:");
}

#[test]
fn what_cannot_be_enumerated_is_refused_with_the_way_out() {
    for domain in EXACT {
        let run = example("absolute_value.laf", &["--domain", domain]);
        run.assert_refused("absolute_value.laf: `x` is an unknown of sort int");
        assert!(run.errors.contains("--domain full"));
    }
}

#[test]
fn bad_options_are_refused() {
    example("byte_copy.laf", &["--domain", "exact", "--propagation", "1"]).assert_refused("--propagation needs");
    for flags in [["--domain", "octagon"], ["--propagation", "many"]] {
        let run = example("byte_copy.laf", &flags);
        assert!(run.code == 2 && run.errors.contains(flags[1]), "{}", run.errors);
    }
}
