//! Works out the machine around a program, from the target, the options and what the link left behind.

mod architecture;
mod areas;
mod assembly;
pub mod chip;
mod devices;
mod elf;
pub mod environment;
mod frames;
mod handlers;
mod initializers;
mod kernel;
mod layout;
mod linked;
mod memory_map;
#[cfg(test)]
mod mutated_tests;
mod script;
mod stand_ins;
mod stated;
mod svd;
mod tables;

#[cfg(test)]
mod tests;
mod unfollowed;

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
    /// An entry of the settings does not fit the program. It names its file and line.
    #[error("{0}")]
    Entry(String),
}

fn in_file(file: &Path, cause: impl Into<String>) -> PlatformError {
    PlatformError::File { file: file.to_owned(), cause: cause.into() }
}

fn read_text(file: &Path) -> Result<String, PlatformError> {
    crate::text::read(file).map_err(|error| in_file(file, format!("cannot be read ({error})")))
}

/// Fills in `program.platform`, and binds the symbols that the linker defines.
pub fn attach(program: &mut Program, description: &Description) -> Result<(), PlatformError> {
    stated::attach(program, &description.environment)?;
    kernel::attach(program, &description.environment.tasks);
    let architecture = architecture::of(&program.target);
    let mut layout = layout::read(program, description)?;
    architecture.adjust(&mut layout);
    program.platform.is_bare_metal = layout::is_bare_metal(&program.target);
    assembly::lower(program, architecture);
    architecture.describe(program, &layout, description.svd.is_some());
    assembly::drop_unused_controls(program);
    devices::attach(program, description, &layout)?;
    handlers::attach(program, description, &layout, architecture)?;
    kernel::add_tick_handler(program);
    unfollowed::attach(program, description);
    initializers::put_in_order(program, &layout);
    memory_map::attach(program, &layout);
    program.platform.frames = frames::read(description, &layout);
    program.platform.in_image = linked::functions_in_image(program, description);
    Ok(())
}

pub use self::architecture::is_table;
