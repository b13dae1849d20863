//! Runs `laf-llvm` on every program under `c-tests/` and `llvm-tests/`, and compares its report with the
//! expectations written in the program. `c-tests/README.md` describes them.

mod expectation;
mod judge;
mod judge_tests;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use expectation::{Expectations, Language};
use judge::{Report, judge};
use libtest_mimic::{Arguments, Failed, Trial};
use walkdir::WalkDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const ANALYSER: &str = env!("CARGO_BIN_EXE_laf-llvm");
const CLANG: &str = concat!("clang-", env!("LAF_LLVM_MAJOR"));
/// They emit typed pointers and debug intrinsics, which the core cases must survive too, and with no solver.
const OLDER_CLANGS: [&str; 2] = ["clang-14", "clang-19"];
/// What the cases with a build of their own link with.
const BOARD: &str = "c-tests/machine/board";
/// These cases of C++ are compiled as those of C are, with no flag that the analyser would add.
const CPP_AS_BITCODE: &str = "c-tests/cpp/bitcode";

fn main() -> ExitCode {
    let mut trials = judge_tests::trials();
    for case in files("c-tests", "c").filter(|case| !case.starts_with(BOARD)) {
        let older = if case.starts_with("c-tests/core") { &OLDER_CLANGS[..] } else { &[] };
        for &clang in [CLANG].iter().chain(older.iter().filter(|&&older| older != CLANG)) {
            let case = case.clone();
            trials.push(Trial::test(format!("{}::{clang}", case.display()), move || run_c(&case, clang)));
        }
    }
    for case in files("c-tests", "cpp") {
        trials.push(Trial::test(case.display().to_string(), move || run_cpp(&case)));
    }
    for case in files("llvm-tests", "ll") {
        trials.push(Trial::test(case.display().to_string(), move || run_llvm(&case)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// Relative to the root of the repository.
fn files(folder: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
    let folder = Path::new(ROOT).join(folder);
    let entries = folder.exists().then(|| WalkDir::new(folder).sort_by_file_name()).into_iter().flatten();
    entries
        .map(|entry| entry.expect("the test folders are readable").into_path())
        .filter(move |path| path.extension().is_some_and(|found| found == extension))
        .map(|path| path.strip_prefix(ROOT).expect("the walk starts in the repository").to_owned())
}

fn run_c(case: &Path, clang: &str) -> Result<(), Failed> {
    let mut expectations = read_expectations(case, Language::C)?;
    if clang != CLANG {
        expectations.analyser_flags.push("--solver=off".to_owned());
    }
    if !expectations.build.is_empty() {
        return build_and_analyse(case, &expectations);
    } else if expectations.targets.is_empty() {
        return compile_and_analyse(case, clang, None, &expectations);
    }
    expectations.targets.iter().try_for_each(|target| {
        compile_and_analyse(case, clang, Some(target), &expectations)
            .map_err(|failure| format!("for {target}:\n{}", failure.message().unwrap_or_default()).into())
    })
}

/// The analyser compiles it, since it gives clang flags of its own for C++.
fn run_cpp(case: &Path) -> Result<(), Failed> {
    let expectations = read_expectations(case, Language::C)?;
    if case.starts_with(CPP_AS_BITCODE) || !expectations.build.is_empty() {
        return run_c(case, CLANG);
    }
    let targets = expectations.targets.iter().map(|target| Some(format!("--target={target}")));
    targets.chain(expectations.targets.is_empty().then_some(None)).try_for_each(|target| {
        let flags = expectations.clang_flags.iter().chain(&target).map(OsStr::new);
        let inputs: Vec<_> = [case.as_os_str(), OsStr::new("--")].into_iter().chain(flags).collect();
        let mut command = Command::new(ANALYSER);
        command.current_dir(ROOT);
        run_and_judge(case, command, &inputs, &expectations).map_err(|failure| {
            format!("{}\n{}", target.clone().unwrap_or_default(), failure.message().unwrap_or_default()).into()
        })
    })
}

fn compile_and_analyse(
    case: &Path,
    clang: &str,
    target: Option<&str>,
    expectations: &Expectations,
) -> Result<(), Failed> {
    let work = tempfile::tempdir()?;
    let bitcode = work.path().join("case.bc");
    let mut command = Command::new(clang);
    command.current_dir(ROOT).args(["-c", "-emit-llvm", "-g", "-w"]).args(&expectations.clang_flags);
    command.args(target.map(|target| format!("--target={target}")));
    let compiled = command.arg(case).arg("-o").arg(&bitcode).output();
    let compiled = compiled.map_err(|error| format!("cannot run {clang}: {error}; `make setup` installs it"))?;
    if !compiled.status.success() {
        return Err(format!("{clang} failed:\n{}", String::from_utf8_lossy(&compiled.stderr)).into());
    }
    analyse(case, &bitcode, expectations)
}

fn build_and_analyse(case: &Path, expectations: &Expectations) -> Result<(), Failed> {
    let (work, root) = (tempfile::tempdir()?, Path::new(ROOT));
    let mut command = Command::new(ANALYSER);
    command.current_dir(&work).env("CASE", root.join(case)).env("BOARD", root.join(BOARD)).arg("build");
    run_and_judge(case, command, &["--", "sh", "-c", &expectations.build].map(OsStr::new), expectations)
}

fn run_llvm(case: &Path) -> Result<(), Failed> {
    analyse(case, case, &read_expectations(case, Language::Llvm)?)
}

fn read_expectations(case: &Path, language: Language) -> Result<Expectations, Failed> {
    let source = fs::read(Path::new(ROOT).join(case))?;
    Expectations::parse(&String::from_utf8_lossy(&source), language)
        .map_err(|error| format!("{}:{error}", case.display()).into())
}

fn analyse(case: &Path, input: &Path, expectations: &Expectations) -> Result<(), Failed> {
    let mut command = Command::new(ANALYSER);
    command.current_dir(ROOT);
    run_and_judge(case, command, &[input.as_os_str()], expectations)
}

fn run_and_judge(
    case: &Path,
    mut command: Command,
    inputs: &[&OsStr],
    expectations: &Expectations,
) -> Result<(), Failed> {
    command.args(["--format", "json"]).args(&expectations.analyser_flags);
    let settings = tempfile::NamedTempFile::new()?;
    if !expectations.settings.is_empty() {
        fs::write(&settings, &expectations.settings)?;
        command.arg("--config").arg(settings.path());
    }
    let run = command.args(inputs).output()?;
    let Some(code @ (0 | 1)) = run.status.code() else {
        return Err(format!("laf-llvm ended with {}:\n{}", run.status, String::from_utf8_lossy(&run.stderr)).into());
    };
    let report: Report = serde_json::from_slice(&run.stdout)?;
    let complaints = judge(case, expectations, &report, code);
    if complaints.is_empty() { Ok(()) } else { Err(complaints.join("\n").into()) }
}
