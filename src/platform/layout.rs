//! Where the linker put things, from an ELF file or else from a script.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use super::{Description, PlatformError, elf, in_file, script};
use crate::ir::{Holds, Program, Target};

#[derive(Debug, Default)]
pub struct Layout {
    pub memories: Vec<Area>,
    /// Those that are loaded from elsewhere stand twice.
    pub sections: Vec<Area>,
    /// What the linker defines, as opposed to what objects do.
    pub symbols: BTreeMap<String, u64>,
    pub vector_table: Option<VectorTable>,
    pub image: Image,
    /// The script, if no image tells the true sizes.
    pub estimated_from: Option<PathBuf>,
}

/// What only a linked image can tell.
#[derive(Debug, Default)]
pub struct Image {
    pub is_known: bool,
    pub entry: Option<u64>,
    /// Where the main stack starts, to grow down.
    pub stack_top: Option<u64>,
    /// Ascending.
    pub objects: Vec<Object>,
    /// The names of the code at each address.
    pub functions: BTreeMap<u64, Vec<String>>,
    /// The sections that have bytes in the file, with those bytes.
    pub contents: Vec<(String, u64, Vec<u8>)>,
    /// Where each section runs that start-up code must copy or clear, and where its bytes are stored.
    pub blank: Vec<(Range<u64>, Option<u64>)>,
}

/// A variable or a function.
#[derive(Debug)]
pub struct Object {
    /// Without the suffix that gcc gives a static one.
    pub name: String,
    pub address: u64,
    pub size: u64,
    pub is_code: bool,
}

impl Layout {
    /// A script may call its flash writable, or say nothing of that.
    pub fn is_flash(&self, memory: &Area) -> bool {
        let inside = || {
            self.sections.iter().filter(|it| memory.addresses.contains(&it.addresses.start) && !it.addresses.is_empty())
        };
        let has_variables = inside().any(|section| section.holds == Holds::Variables);
        !has_variables && (!memory.writable || inside().any(|section| section.holds == Holds::InitialValues))
    }
}

/// The C library of an operating system does its own start-up.
pub fn is_bare_metal(target: &Target) -> bool {
    target.triple.split('-').skip(1).all(|part| ["none", "unknown", "elf"].contains(&part) || part.starts_with("eabi"))
}

/// The vector table of a linked image.
#[derive(Debug, Default)]
pub struct VectorTable {
    pub address: u64,
    pub stack_top: u64,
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
    let is_bare_metal = is_bare_metal(&program.target);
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
