//! The folder in which journals and bitcode outlive a run. All of it may be deleted at any time between runs.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use tempfile::NamedTempFile;

use super::CaptureError;
use crate::shutdown::{self, Scratch};

pub struct Cache {
    root: PathBuf,
    /// Stands in where there is no lasting folder.
    _temporary: Option<Scratch>,
}

impl Cache {
    pub fn open() -> Result<Self, CaptureError> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let shared = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        let root = variable("LAF_CACHE_DIR").or_else(|| Some(shared()?.join("laf-llvm")));
        let usable = |root: PathBuf| {
            fs::create_dir_all(&root).and_then(|()| NamedTempFile::new_in(&root)).ok()?;
            fs::canonicalize(root).ok()
        };
        if let Some(root) = root.and_then(usable) {
            return Ok(Self { root, _temporary: None });
        }
        log::warn!("the cache cannot be written, so this run will not be remembered; set LAF_CACHE_DIR");
        let temporary = Scratch::new().map_err(CaptureError::NoCache)?;
        Ok(Self { root: temporary.path().to_owned(), _temporary: Some(temporary) })
    }

    pub fn path(&self, shelf: &str, key: &str) -> PathBuf {
        self.root.join(shelf).join(key)
    }

    pub fn holds(&self, file: &Path) -> bool {
        file.starts_with(self.root.join("headers"))
    }

    /// A folder that holds just these files, under a name that changes with them.
    pub fn folder_with(&self, files: &[(&str, &[u8])]) -> Result<PathBuf, CaptureError> {
        let folder = self.path("headers", &digest_all(files.iter().flat_map(|&(name, text)| [name.as_bytes(), text])));
        for &(name, text) in files {
            let path = folder.join(name);
            if fs::read(&path).ok().as_deref() != Some(text) {
                replace(&path, text).map_err(CaptureError::NoCache)?;
            }
        }
        Ok(folder)
    }
}

/// Writes in one step, so that another run sees the old contents or the new.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let _delay = shutdown::delay();
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(contents)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

pub fn digest(contents: &[u8]) -> String {
    digest_all([contents])
}

pub fn digest_all(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(&part.as_ref().len().to_le_bytes()).update(part.as_ref());
    }
    hasher.finalize().to_hex()[..32].to_owned()
}

/// Nothing for a pipe or a device, since reading one may never end.
pub fn digest_file(path: &Path) -> Option<String> {
    path.is_file().then(|| fs::read(path).ok()).flatten().map(|contents| digest(&contents))
}
