//! Where the linker put things, from an ELF file or else from a script.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use super::{Description, PlatformError, elf, in_file, script};
use crate::ir::{Holds, Program};

#[derive(Debug, Default)]
pub struct Layout {
    pub memories: Vec<Area>,
    /// Those that are loaded from elsewhere stand twice.
    pub sections: Vec<Area>,
    /// What the linker defines, as opposed to what objects do.
    pub symbols: BTreeMap<String, u64>,
    pub vector_table: Option<VectorTable>,
    /// The script, if no image tells the true sizes.
    pub estimated_from: Option<PathBuf>,
}

/// The vector table of a linked image.
#[derive(Debug, Default)]
pub struct VectorTable {
    pub address: u64,
    /// The symbols at that address.
    pub names: Vec<String>,
    pub entries: Vec<Vector>,
}

#[derive(Debug, Default)]
pub struct Vector {
    /// The functions at its address.
    pub names: Vec<String>,
    /// Whether it leads to code that does more than spin.
    pub has_effect: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Area {
    /// As messages call it.
    pub name: String,
    pub addresses: Range<u64>,
    pub writable: bool,
    pub holds: Holds,
}

impl Area {
    pub fn section(name: &str, addresses: Range<u64>, writable: bool, has_objects: bool) -> Area {
        Area {
            name: name.to_owned(),
            addresses,
            writable,
            holds: if writable && has_objects { Holds::Variables } else { Holds::Other },
        }
    }

    /// The bytes that start-up code copies into this section.
    pub fn image_at(&self, address: u64) -> Area {
        let end = address.saturating_add(self.addresses.end - self.addresses.start);
        Area {
            name: format!("{} in flash", self.name),
            addresses: address..end,
            writable: false,
            holds: Holds::InitialValues,
        }
    }
}

pub fn read(program: &Program, description: &Description) -> Result<Layout, PlatformError> {
    // The C library of an operating system does its own start-up.
    let is_bare_metal = program
        .target
        .triple
        .split('-')
        .skip(1)
        .all(|part| ["none", "unknown", "elf"].contains(&part) || part.starts_with("eabi"));
    let named = description.layouts.iter().map(|file| (file, true));
    let linked = description.linked.iter().filter(|_| is_bare_metal).map(|file| (file, false));
    let (mut image, mut scripts) = (None, Vec::new());
    for (file, is_named) in named.chain(linked) {
        match std::fs::read(file) {
            Ok(bytes) if bytes.starts_with(b"\x7fELF") => drop(image.get_or_insert((file, bytes))),
            Ok(bytes) if is_named && bytes.trim_ascii().is_empty() => {
                return Err(in_file(file, "is empty; check the step that should have written it"));
            }
            Ok(_) if is_named || description.layouts.is_empty() => scripts.push(file.clone()),
            Err(error) if is_named => return Err(in_file(file, format!("cannot be read ({error})"))),
            _ => {}
        }
    }
    let planned = match script::evaluate(program, &scripts) {
        Err(error) if description.layouts.is_empty() => {
            log::info!("{error}");
            Layout::default()
        }
        other => other?,
    };
    match image {
        Some((file, bytes)) => elf::read(&bytes, planned).map_err(|cause| in_file(file, cause)),
        None => Ok(Layout { estimated_from: scripts.into_iter().next(), ..planned }),
    }
}
