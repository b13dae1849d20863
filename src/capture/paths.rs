//! One spelling for each file.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// An absolute path with its folders resolved. The file itself may be gone, or a link whose name matters.
pub fn resolved(folder: &Path, path: impl AsRef<Path>) -> PathBuf {
    let path = folder.join(path);
    let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    in_real_folder().or_else(|| fs::canonicalize(&path).ok()).unwrap_or(path)
}

pub fn here() -> PathBuf {
    env::current_dir().unwrap_or_default()
}

/// Relative to the current folder if it lies inside.
pub fn shown(path: &Path) -> PathBuf {
    match path.strip_prefix(here()) {
        Ok(inside) if inside.as_os_str().is_empty() => ".".into(),
        Ok(inside) => inside.to_owned(),
        Err(_) => path.to_owned(),
    }
}

/// The same, in a form that no compiler takes for an option or a response file.
pub fn argument(path: &Path) -> String {
    let text = shown(path).to_string_lossy().into_owned();
    if text.starts_with(['-', '@', '=']) { format!("./{text}") } else { text }
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}
