//! A throw-away project, and what laf-llvm says of it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, iter};

use serde_json::Value;
use tempfile::TempDir;

/// Calls `work`, so a finding in the file that defines it shows that this file was analysed.
pub const MAIN: &str = "int work(int); int main(void) { return work(0); }\n";
pub const FAULTY_WORK: &str = "int work(int n) { return 100 / n; }\n";
pub const SAFE_WORK: &str = "int work(int n) { return n; }\n";

pub struct Project(TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        fs::create_dir(project.path("")).unwrap();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// Every project lies in a folder with a space in its name.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("my project").join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Runs a shell script with laf-llvm on the `PATH`. In it, `$ARM` is a cross compiler that links with no library.
    pub fn shell(&self, script: &str) -> Run {
        let ours = Path::new(env!("CARGO_BIN_EXE_laf-llvm")).parent().unwrap().to_owned();
        let path = env::join_paths(iter::once(ours).chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
        let output = Command::new("sh")
            .args(["-ec", script])
            .current_dir(self.path(""))
            .env_clear()
            .env("PATH", path)
            .env("HOME", self.0.path())
            .env("ARM", "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -nostdlib -e main")
            .output()
            .unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { code: output.status.code().expect("it ends by itself"), stdout, stderr }
    }

    #[track_caller]
    pub fn prepare(&self, script: &str) {
        let run = self.shell(script);
        assert_eq!(run.code, 0, "{script}: {}{}", run.stdout, run.stderr);
    }

    pub fn build(&self, script: &str) -> Run {
        self.build_with("", script)
    }

    pub fn build_with(&self, options: &str, script: &str) -> Run {
        self.shell(&format!("laf-llvm build --format json {options} -- sh -ec {}", shlex::try_quote(script).unwrap()))
    }
}

impl Run {
    #[track_caller]
    pub fn report(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no report: {}{}", self.stdout, self.stderr))
    }

    /// The files with a division by zero, and as `incomplete:FILE` the other findings.
    #[track_caller]
    pub fn finds(&self, expected: &[&str]) -> &Self {
        let report = self.report();
        let checks = report["checks"].as_array().unwrap().iter();
        let open = checks.filter(|check| check["status"] == "warning" || check["status"] == "error");
        let describe =
            |check: &Value| format!("{}:{}", check["kind"].as_str().unwrap(), check["file"].as_str().unwrap());
        let mut found: Vec<_> = open.map(|check| describe(check).replace("division-by-zero:", "")).collect();
        found.sort();
        assert_eq!(found, expected, "{}{}", self.stdout, self.stderr);
        assert_eq!(self.code, i32::from(!expected.is_empty()));
        self
    }

    #[track_caller]
    pub fn assumes(&self, kind: &str, subject: &str) -> &Self {
        let report = self.report();
        let mut assumptions = report["assumptions"].as_array().unwrap().iter();
        assert!(
            assumptions.any(|found| found["kind"] == kind && found["subject"] == subject),
            "{}",
            report["assumptions"]
        );
        self
    }

    #[track_caller]
    pub fn refuses(&self, words: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (2, ""), "{}", self.stderr);
        assert_eq!(self.stderr.matches("laf-llvm: error:").count(), 1, "{}", self.stderr);
        words.iter().for_each(|word| assert!(self.stderr.contains(word), "no `{word}` in {}", self.stderr));
    }
}
