//! Where a command's output goes.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Refusal;

pub enum Destination<'a> {
    Standard,
    File(&'a Path),
}

impl<'a> Destination<'a> {
    /// Refuses early what would fail only after a long analysis, or would destroy an input.
    pub fn new(path: Option<&'a Path>, inputs: &[PathBuf]) -> Result<Self, Refusal> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else { return Ok(Destination::Standard) };
        let is_input = |output| inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == output));
        let problem = match path.parent() {
            _ if path.is_dir() => "is a folder; name a file after -o",
            _ if fs::canonicalize(path).is_ok_and(is_input) => "is also an input; name another file after -o",
            Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                "its folder does not exist; create it first"
            }
            _ => return Ok(Destination::File(path)),
        };
        Err(format!("{}: {problem}", path.display()).into())
    }

    pub fn write(self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Refusal> {
        let write = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            contents(&mut out).and_then(|()| out.flush())
        };
        match self {
            Destination::Standard => match write(&mut io::stdout().lock()) {
                // A reader such as `head` has seen all that it wants.
                Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
                result => result.map_err(|error| format!("standard output: cannot be written ({error})").into()),
            },
            Destination::File(path) => File::create(path).and_then(|mut file| write(&mut file)).map_err(|error| {
                format!("{}: cannot be written ({error}); check its permissions and the disk", path.display()).into()
            }),
        }
    }
}
