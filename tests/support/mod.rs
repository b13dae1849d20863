//! A temporary folder in which to run the binary.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const ANALYSER: &str = env!("CARGO_BIN_EXE_laf-llvm");

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, contents)| folder.write(name, contents));
        folder
    }

    pub fn write(&self, name: &str, contents: &[u8]) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn of(source: &str) -> Folder {
        Folder::with(&[("a.c", source.as_bytes())])
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        command
    }

    pub fn clang(&self, arguments: &str) {
        assert!(self.command(concat!("clang-", env!("LAF_LLVM_MAJOR")), arguments).status().unwrap().success());
    }

    pub fn run(&self, arguments: &str) -> Run {
        let output = self.command(ANALYSER, arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().expect("it ends by itself"), stdout, stderr }
    }

    pub fn json(&self, arguments: &str) -> Value {
        let run = self.run(&format!("--format json {arguments}"));
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("no report: {}", run.stderr))
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let run = self.run(arguments);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{arguments}: {}", run.stderr);
        for word in words {
            assert!(run.stderr.contains(word), "{arguments}: no `{word}` in: {}", run.stderr);
        }
    }
}
