//! Follows a link that has just ended: which objects it took, and whose definition of each symbol won.

mod assignment;
mod command;
mod files;
mod renaming;
mod resolution;
mod script;

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

pub use command::LinkCommand;
pub use files::{Member, members};
pub use resolution::Resolution;

use self::assignment::Assignment;
use self::command::Item;
use self::renaming::Renaming;
use self::script::Script;
use super::CaptureError;
use super::cache::digest;
use super::journal::{Part, PartKind};
use super::paths::{self, file_name};
use crate::llvm;

/// A script may include itself.
const MOST_SCRIPTS: usize = 1000;
/// How the names of a toolchain's own libraries and start files begin.
const RUNTIME: &str = "libc. libc_ libg. libg_ libm. libm_ libm- libgcc libnosys librdimon librdpmon libgloss \
    libsemihost libdummyhost libcrt0 libclang_rt. clang_rt. libstdc++ libsupc++ libc++ libunwind libatomic. libpthread \
    crt0 crt1. crti. crtn. crtbegin crtend Scrt1. rdimon-crt0.";

pub struct Link {
    pub parts: Vec<Part>,
    pub scripts: Vec<PathBuf>,
}

/// `parts_of` knows the objects that the build made, by path and digest.
pub fn follow(
    command: &LinkCommand,
    parts_of: impl Fn(&Path, &str) -> Option<Vec<Part>>,
) -> Result<Link, CaptureError> {
    let mut walk = Walk {
        command,
        resolution: Resolution::new(&command.wrapped),
        folders: command.folders.clone(),
        assignments: command.assignments.clone(),
        scripts: Vec::new(),
    };
    walk.run()?;
    let Walk { mut resolution, assignments, mut scripts, .. } = walk;
    let [in_image, local_to_image] = files::defined_in(&command.output);
    resolution.account_for(&in_image);

    let parts_in = |member: &Member| match parts_of(&member.path(), &digest(&member.contents)) {
        Some(parts) => parts,
        None if is_from_toolchain(&member.file) || member.is_embedded_data() => Vec::new(),
        None if member.is_shared => vec![Part::new(PartKind::SharedLibrary(member.file.clone()))],
        None => vec![Part::new(PartKind::Unseen(member.file.clone()))],
    };
    let taken: Vec<_> =
        resolution.finish().into_iter().map(|(member, lost)| (parts_in(&member), member, lost)).collect();
    let is_kept = |member: &Member| {
        in_image.is_empty() || member.definitions().any(|name| in_image.contains(name) || local_to_image.contains(name))
    };
    let members: Vec<_> = taken.iter().map(|(parts, member, _)| (&parts[..], member)).collect();
    let renaming = Renaming::new(command, &assignments, &members, is_kept);
    let outside =
        taken.iter().filter(|(parts, ..)| parts.is_empty() || !parts.iter().all(|part| part.kind.is_analysed()));
    // The toolchain's own libraries have no parts.
    let named_by_assembly: BTreeSet<String> = outside
        .clone()
        .filter(|(parts, ..)| !parts.is_empty())
        .flat_map(|(_, member, _)| member.references().map(|name| renaming.destination(name)))
        .collect();
    let named_outside: BTreeSet<String> = outside
        .flat_map(|(_, member, lost)| member.references().chain(lost))
        .map(|name| renaming.destination(name))
        .filter(|name| in_image.is_empty() || in_image.contains(name))
        // The C++ library names the instances of its own templates, wherever they were made.
        .filter(|name| !llvm::is_in_std(name))
        .collect();

    let mut parts = Vec::new();
    for (own_parts, member, lost) in &taken {
        let assigned = member.definitions().filter(|name| renaming.is_assigned(name));
        let overridden: Vec<_> = lost.iter().cloned().chain(assigned.map(str::to_owned)).collect();
        let named = named_outside.iter().filter(|name| member.defines(name) && !overridden.contains(name));
        let is_in_image = |name: &str| in_image.contains(name) || local_to_image.contains(name);
        let is_discarded = command.collects_garbage
            && !command.hides_symbols
            && !in_image.is_empty()
            && member.is_discarded(is_in_image);
        for mut part in own_parts.iter().cloned() {
            part.is_discarded = is_discarded;
            part.overridden.extend_from_slice(&overridden);
            renaming.apply(member, &mut part);
            part.named_outside.extend(named.clone().cloned());
            part.named_by_assembly.extend(named.clone().filter(|&name| named_by_assembly.contains(name)).cloned());
            parts.push(part);
        }
    }
    scripts.retain(|script| !is_from_toolchain(script) || command.items.contains(&Item::Script(script.clone())));
    Ok(Link { parts, scripts })
}

/// Whether a file belongs to the system or to the compiler's runtime, whose functions are modelled or external.
fn is_from_toolchain(file: &Path) -> bool {
    let is_in_library_folder = file.iter().any(|folder| folder == "lib" || folder == "lib64");
    ["/usr/lib", "/usr/lib32", "/usr/lib64", "/lib", "/lib32", "/lib64"].iter().any(|folder| file.starts_with(folder))
        || (is_in_library_folder && RUNTIME.split(' ').any(|start| file_name(file).starts_with(start)))
}

/// A pass over the inputs, from left to right.
struct Walk<'c> {
    command: &'c LinkCommand,
    resolution: Resolution,
    folders: Vec<PathBuf>,
    assignments: Vec<Assignment>,
    scripts: Vec<PathBuf>,
}

impl Walk<'_> {
    fn run(&mut self) -> Result<(), CaptureError> {
        self.need(&self.command.needed, &self.command.assignments);
        let mut pending = VecDeque::from(self.command.items.clone());
        let (mut is_whole, mut is_static, mut groups) = (false, false, Vec::new());
        while let Some(item) = pending.pop_front() {
            let start = self.resolution.position();
            let file = match item {
                Item::File(name) | Item::Script(name) => self.find(&[name], true)?,
                Item::Library(name) => self.find_library(&name, is_static)?,
                setting => {
                    match setting {
                        Item::Whole(on) => is_whole = on,
                        Item::Static(on) => is_static = on,
                        Item::GroupStart => groups.push(start),
                        _ => self.resolution.search_from(groups.pop().unwrap_or(start)),
                    }
                    continue;
                }
            };
            let contents = fs::read(&file).map_err(|error| CaptureError::unreadable(&file, error))?;
            if llvm::is_archive(&contents) {
                members(&file, &contents)?.into_iter().for_each(|member| self.resolution.offer(member, is_whole));
            } else if self.command.has_raw_inputs && !files::is_code(&contents) {
                continue;
            } else if files::is_code(&contents) || contents.contains(&0) {
                self.resolution.offer(Member::new(&file, None, contents)?, true);
            } else {
                let items = self.read_script(file, &contents)?;
                items.into_iter().rev().for_each(|item| pending.push_front(item));
            }
            self.resolution.search_from(if self.command.looks_back { 0 } else { start });
        }
        Ok(())
    }

    fn need(&mut self, names: &[String], assignments: &[Assignment]) {
        let aliased = assignments.iter().filter(|it| !it.is_fallback).filter_map(|it| Some(it.target()?.0));
        names.iter().map(String::as_str).chain(aliased).for_each(|name| self.resolution.need(name));
    }

    fn read_script(&mut self, file: PathBuf, contents: &[u8]) -> Result<Vec<Item>, CaptureError> {
        if self.scripts.len() == MOST_SCRIPTS {
            return Err(CaptureError::in_file(file, "includes itself; correct the linker script"));
        }
        let script =
            Script::parse(&crate::text::decode(contents).map_err(|error| CaptureError::unreadable(&file, error))?);
        self.need(&script.needed, &script.assignments);
        self.assignments.extend(script.assignments);
        self.folders.extend(script.folders.iter().map(|folder| self.command.folder.join(folder)));
        self.folders.extend(file.parent().map(Path::to_owned));
        self.scripts.push(file);
        Ok(script.items)
    }

    fn find_library(&self, name: &str, is_static: bool) -> Result<PathBuf, CaptureError> {
        let (shared, archive) = (format!("lib{name}.so").into(), format!("lib{name}.a").into());
        match name.strip_prefix(':') {
            Some(exact) => self.find(&[exact.into()], false),
            None if is_static => self.find(&[archive], false),
            None => self.find(&[archive, shared], false),
        }
    }

    /// Within one folder, the last of `names` is preferred.
    fn find(&self, names: &[PathBuf], may_be_local: bool) -> Result<PathBuf, CaptureError> {
        let local = may_be_local.then(|| self.command.folder.clone());
        let folders = local.into_iter().chain(self.folders.clone()).chain(self.command.default_folders());
        let mut places = folders.flat_map(|folder| names.iter().rev().map(move |name| paths::resolved(&folder, name)));
        let missing = "was linked, but cannot be found; give its folder to the linker with -L";
        places.find(|place| place.is_file()).ok_or_else(|| CaptureError::in_file(&names[0], missing))
    }
}
