//! What a panic tells the user. Started under `AS_ANALYSER`, this program is laf-llvm with a logger that panics, so the
//! real code fails in the middle of its work and the released binary needs no switch for it.

use std::process::{Command, ExitCode};
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};

/// Holds the start of the name of the module whose first log message panics.
const AS_ANALYSER: &str = "LAF_TEST_PANIC_IN";

const SOURCE: &str = "int input(void);
static int spin(int count) {
  while (input()) count ^= 1;
  return count;
}
int main(void) { return spin(0); }
";

struct PanickingLogger(String);

impl log::Log for PanickingLogger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        assert!(!record.target().starts_with(&self.0), "a planted panic");
    }

    fn flush(&self) {}
}

fn main() -> ExitCode {
    if let Ok(module) = env::var(AS_ANALYSER) {
        log::set_logger(Box::leak(Box::new(PanickingLogger(module)))).unwrap();
        log::set_max_level(log::LevelFilter::Debug);
        return laf_llvm::run();
    }
    let trials = vec![
        Trial::test("a_panic_in_the_analysis_names_the_function_and_line", || {
            panic_in("laf_llvm::engine", "laf-llvm: internal error while analysing `spin` at a.c:3\n")
        }),
        Trial::test("a_panic_before_the_analysis_names_no_place", || {
            panic_in("laf_llvm::llvm", "laf-llvm: internal error\n")
        }),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn panic_in(module: &str, heading: &str) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("a.c"), SOURCE)?;
    let mut command = Command::new(env::current_exe()?);
    let output = command.env(AS_ANALYSER, module).current_dir(&folder).args(["--solver=off", "a.c"]).output()?;
    let stderr = String::from_utf8(output.stderr)?;
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(101), &[][..]), "{stderr}");
    for words in ["a planted panic", heading, "This is a bug in laf-llvm"] {
        assert!(stderr.contains(words), "no `{words}` in: {stderr}");
    }
    Ok(())
}
