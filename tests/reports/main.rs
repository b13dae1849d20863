//! What a team does with reports: settings, baselines, comments and the formats.

mod accepted;
mod baseline;
mod browser;
mod causes;
mod encodings;
mod environment;
mod explaining;
mod hiding;
mod html;
mod init;
mod linked;
mod omissions;
mod sarif;
mod settings;
mod signs;
mod stored;
#[path = "../support/mod.rs"]
mod support;

use std::fs;

use serde_json::Value;
use support::{ANALYSER, Folder, Run};

/// Declares `any()`, a table of 8 and the start of `main`, in two lines.
const PRELUDE: &str = "int any(void), t[8];\nint main(void) {\n";

fn program(body: &str) -> String {
    format!("{PRELUDE}{body}\nreturn 0; }}\n")
}

fn findings(report: &Value) -> impl Iterator<Item = &Value> {
    report["checks"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|check| check["status"] == "warning" || check["status"] == "error")
}

impl Folder {
    /// Makes the folders on the way.
    fn put(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.0.path().join(name).parent().unwrap()).unwrap();
        self.write(name, contents.as_ref());
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run_in(&self, inner: &str, arguments: &str) -> Run {
        let output = self.command(ANALYSER, arguments).current_dir(self.0.path().join(inner)).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().unwrap(), stdout, stderr }
    }

    /// The lines of the findings that count. The exit code must agree.
    #[track_caller]
    fn shown(&self, arguments: &str) -> Vec<u64> {
        let run = self.run(&format!("--format json {arguments}"));
        let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
        let shown = findings(&report).filter(|check| check["hidden"].is_null());
        let lines: Vec<_> = shown.map(|check| check["line"].as_u64().unwrap()).collect();
        assert_eq!(run.code, i32::from(!lines.is_empty()));
        lines
    }
}

/// As other editors would save it. Clang reads the first three.
fn saved_otherwise(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        windows.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let text = text.replace("\n  ", " ");
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{text}"));
}
