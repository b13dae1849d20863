//! Where a command's output goes.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::Refusal;
use crate::report::resolved;
use crate::shutdown;

pub enum Destination<'a> {
    Standard,
    File(&'a Path),
}

impl<'a> Destination<'a> {
    /// Refuses early what would fail only after a long analysis, or would destroy an input.
    pub fn new(path: Option<&'a Path>, inputs: &[PathBuf]) -> Result<Self, Refusal> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else { return Ok(Destination::Standard) };
        Destination::File(path).spare(inputs)?;
        let problem = match path.parent() {
            _ if path.is_dir() => "is a folder; name a file after -o",
            Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                "its folder does not exist; create it first"
            }
            _ => return Ok(Destination::File(path)),
        };
        Err(format!("{}: {problem}", path.display()).into())
    }

    pub fn is(&self, other: &Path) -> bool {
        let real = |path| fs::canonicalize(path).unwrap_or_else(|_| resolved(path));
        matches!(self, &Destination::File(path) if real(path) == real(other))
    }

    pub fn spare(&self, inputs: &[PathBuf]) -> Result<(), Refusal> {
        match self {
            Destination::File(path) if path.is_file() && inputs.iter().any(|input| self.is(input)) => {
                Err(format!("{}: is also an input; name another file for the output", path.display()).into())
            }
            _ => Ok(()),
        }
    }

    pub fn write(self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Refusal> {
        let mut bytes = Vec::new();
        contents(&mut bytes)?;
        shutdown::halt_if_requested();
        let (name, result) = match self {
            Destination::Standard => {
                let mut out = io::stdout().lock();
                (Path::new("standard output"), out.write_all(&bytes).and_then(|()| out.flush()))
            }
            Destination::File(path) => (path, write_file(path, &bytes)),
        };
        match result {
            // A reader such as `head` has seen all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => result.map_err(|error| {
                format!("{}: cannot be written ({error}); check its permissions and the disk", name.display()).into()
            }),
        }
    }
}

fn write_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Ok(old) = fs::metadata(path) else {
        return if path.is_symlink() { fs::write(path, bytes) } else { replace(path, None, bytes) };
    };
    // This also tells whether it may be written, which a rename would not ask.
    let mut file = File::options().append(true).open(path)?;
    let is_descriptor = path.is_symlink() && (path.starts_with("/dev") || path.starts_with("/proc"));
    if !old.is_file() || is_descriptor {
        return file.write_all(bytes);
    }
    match replace(&fs::canonicalize(path)?, Some(old.permissions()), bytes) {
        // The file is mounted into a container by itself, or its folder is read-only.
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::ResourceBusy | ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
            ) =>
        {
            fs::write(path, bytes)
        }
        result => result,
    }
}

/// A reader sees the old contents or the new, and a failure leaves the old.
fn replace(path: &Path, permissions: Option<Permissions>, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let _delay = shutdown::delay();
    let mut builder = tempfile::Builder::new();
    let mut draft = builder.prefix(".laf-llvm-").permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    draft.as_file_mut().write_all(bytes)?;
    permissions.map_or(Ok(()), |permissions| draft.as_file().set_permissions(permissions))?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
