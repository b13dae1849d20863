//! Which build folders a command works in. `make -C out`, `cmake --build out` and `cd out && make` share one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::invocation::{command_line, family};
use super::paths::file_name;
use super::trace::Pid;

const RUNNERS: [&str; 5] = ["make", "gmake", "ninja", "ninja-build", "samu"];

/// The runs of make and ninja in a build.
#[derive(Default)]
pub struct Runners {
    running: FxHashMap<Pid, PathBuf>,
    /// The folders of those that no other has started.
    pub outermost: BTreeSet<PathBuf>,
}

impl Runners {
    /// Does nothing if the process is another program.
    pub fn started(&mut self, process: Pid) {
        let words = command_line(process).unwrap_or_default();
        if words.first().is_some_and(|program| RUNNERS.contains(&file_name(Path::new(program))))
            && let Ok(start) = fs::read_link(format!("/proc/{process}/cwd"))
        {
            let folder = build_folder(start, &words);
            if self.around(process).next().is_none() {
                self.outermost.insert(folder.clone());
            }
            self.running.insert(process, folder);
        }
    }

    pub fn ending(&mut self, process: Pid) {
        self.running.remove(&process);
    }

    /// The folders of those that the process works for.
    pub fn around(&self, process: Pid) -> impl Iterator<Item = &PathBuf> {
        family(process).filter_map(|member| self.running.get(&member))
    }
}

/// Where a command that starts in `folder` builds.
pub fn build_folder(mut folder: PathBuf, command: &[String]) -> PathBuf {
    let mut words = command.iter().map(String::as_str);
    while let Some(word) = words.next() {
        let named = match word {
            "-C" | "--directory" | "--build" => words.next(),
            _ => word.strip_prefix("-C").or_else(|| word.strip_prefix("--directory=")),
        };
        if let Some(inner) = named.and_then(|name| folder.join(name).canonicalize().ok()).filter(|path| path.is_dir()) {
            folder = inner;
        }
    }
    folder
}
