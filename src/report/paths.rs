//! Where the files of a report lie, and which of them are left out of it.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::{Hidden, Report};
use crate::checks::Kind;

/// An absolute path with no `.` or `..`. Links are followed in its folders, as far as those exist.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |folder| Some((fs::canonicalize(folder).ok()?, path.strip_prefix(folder).ok()?));
    let Some((mut whole, rest)) = path.ancestors().skip(usize::from(!path.is_dir())).find_map(real) else {
        return path;
    };
    for component in rest.components() {
        match component {
            Component::ParentDir => _ = whole.pop(),
            _ => whole.push(component),
        }
    }
    whole
}

/// Whether the pattern names the file or a folder around it.
fn matches(pattern: &[&OsStr], path: &[&OsStr]) -> bool {
    let fits = |pattern: &OsStr, name: &OsStr| {
        let glob = || glob::Pattern::new(&pattern.to_string_lossy());
        pattern == name || glob().is_ok_and(|glob| glob.matches(&name.to_string_lossy()))
    };
    match pattern.split_first() {
        None => true,
        Some((&first, rest)) if first == "**" => (0..=path.len()).any(|skipped| matches(rest, &path[skipped..])),
        Some((first, rest)) => path.first().is_some_and(|name| fits(first, name)) && matches(rest, &path[1..]),
    }
}

impl Report {
    fn path_of(&self, file: &str) -> PathBuf {
        resolved(self.sources.get(file).map_or(Path::new(file), PathBuf::as_path))
    }

    /// Absolute for a file that lies outside.
    pub(super) fn path_from_root(&self, file: &str) -> PathBuf {
        let path = self.path_of(file);
        path.strip_prefix(&self.root).unwrap_or(&path).to_owned()
    }

    /// Hides what is said of the files that a pattern names, unless it casts doubt on the others.
    pub fn exclude(&mut self, pattern: &Path) {
        let whole = resolved(pattern);
        let parts: Vec<_> = whole.iter().collect();
        let is_named = |file: &&String| matches(&parts, &self.path_of(file).iter().collect::<Vec<_>>());
        let files: std::collections::HashSet<String> = self.sources.keys().filter(is_named).cloned().collect();
        let shown = whole.strip_prefix(&self.root).unwrap_or(&whole).to_string_lossy();
        if files.is_empty() {
            self.notes.push(format!("--exclude {shown} names no file that has code"));
        }
        for check in self.checks.iter_mut().filter(|check| check.status.is_finding()) {
            if check.kind != Kind::Incomplete && files.contains(&check.location.file) {
                check.hidden = Some(Hidden::Path(shown.to_string()));
            }
        }
        self.unused_ignores.retain(|unused| !files.contains(&unused.location.file));
        self.unreached.retain(|unreached| !files.contains(&unreached.location.file));
    }
}
