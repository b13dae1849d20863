//! Works out the machine around a program, from the target, the options and what the link left behind.

pub mod chip;
mod devices;
mod elf;
pub mod environment;
mod layout;
mod script;
mod svd;
mod symbols;
#[cfg(test)]
mod tests;
mod unfollowed;
mod vectors;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::ir::Program;

#[derive(Clone, Debug, Default)]
pub struct Description {
    pub mmio: Vec<RangeInclusive<u64>>,
    pub svd: Option<PathBuf>,
    /// Linker scripts, or a linked ELF file.
    pub layouts: Vec<PathBuf>,
    pub interrupts: Vec<String>,
    /// The image that a build linked, and its scripts. Unlike what the user names, these may be beyond reading.
    pub linked: Vec<PathBuf>,
    /// The C symbols that code outside the program names. `None` if no link was seen.
    pub named_outside: Option<BTreeSet<String>>,
    /// Those among them that code other than the toolchain's own libraries names.
    pub named_by_assembly: BTreeSet<String>,
    /// Its registers are resolved.
    pub environment: environment::Environment,
}

#[derive(Debug, thiserror::Error)]
pub enum PlatformError {
    #[error("{}: {cause}", file.display())]
    File { file: PathBuf, cause: String },
    #[error("--interrupt: no function `{}` is defined; add the file that defines it", .0.escape_debug())]
    NoHandler(String),
}

fn in_file(file: &Path, cause: impl Into<String>) -> PlatformError {
    PlatformError::File { file: file.to_owned(), cause: cause.into() }
}

fn read_text(file: &Path) -> Result<String, PlatformError> {
    crate::text::read(file).map_err(|error| in_file(file, format!("cannot be read ({error})")))
}

/// Fills in `program.platform`, and binds the symbols that the linker defines.
pub fn attach(program: &mut Program, description: &Description) -> Result<(), PlatformError> {
    devices::attach(program, description)?;
    let layout = layout::read(program, description)?;
    vectors::attach(program, description, &layout)?;
    unfollowed::attach(program, description);
    symbols::bind(program, &layout);
    Ok(())
}

pub use self::vectors::is_table;
