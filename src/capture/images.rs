//! Runs a build, and makes a subject of each image that it links.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::{Cache, digest_file};
use super::compile::Compiler;
use super::journal::{Image, Journal, Part, PartKind};
use super::others::Others;
use super::recorder::Recorder;
use super::runners::build_folder;
use super::{Artifacts, CaptureError, Subject, database, paths, trace};
use crate::shutdown;

pub struct Build<'a> {
    /// Not empty.
    pub command: &'a [String],
    /// The images to analyse, or none for all.
    pub images: &'a [PathBuf],
    /// The files and folders to leave out.
    pub external: &'a [PathBuf],
    /// Explains the objects that are up to date.
    pub database: Option<&'a Path>,
    pub clang_flags: &'a [String],
}

pub fn from_build(build: &Build<'_>) -> Result<Vec<Subject>, CaptureError> {
    let existing = |path: &PathBuf| paths::resolved(&paths::here(), path);
    let external: Vec<_> = build.external.iter().map(existing).collect();
    let cache = Cache::open()?;
    let folder = build_folder(paths::here(), build.command);
    let place = Journal::place(&cache, &folder);
    let mut journal = Journal::load(&place);
    for (recipe, object) in build.database.map(database::read).transpose()?.unwrap_or_default() {
        journal.add_object(object, vec![Part::new(PartKind::Compiled(recipe))]);
    }
    let linked = run(build.command, folder, &mut journal, &place)?;

    let compiler = Compiler::new(&cache, build.clang_flags);
    let mut subjects = Vec::new();
    for (path, image) in chosen(&journal, build.images)? {
        let mut subject = Subject { name: paths::shown(path).to_string_lossy().into_owned(), ..Subject::default() };
        let elf = path.is_file().then(|| path.clone());
        subject.artifacts = Artifacts { elf, linker_scripts: image.linker_scripts.clone(), ..Artifacts::default() };
        match &image.parts {
            _ if !linked.contains(path) && digest_file(path) != image.digest => subject.remarks.gap(
                path,
                "this image was last built without laf-llvm, so it was not analysed; clean the build and run again",
            ),
            Ok(parts) => subject.add(parts, &external, &compiler)?,
            Err(cause) => subject
                .remarks
                .gap(path, format!("its link could not be followed ({cause}); pass a compile_commands.json instead")),
        }
        subjects.push(subject);
    }
    Ok(subjects)
}

/// Returns the images that were linked. There is at least one in the journal afterwards.
fn run(
    words: &[String],
    folder: PathBuf,
    journal: &mut Journal,
    place: &Path,
) -> Result<BTreeSet<PathBuf>, CaptureError> {
    let mut command = Command::new(&words[0]);
    // Standard output is for the report.
    command.args(&words[1..]).stdout(io::stderr());
    let mut recorder = Recorder::new(journal, Others::beside(place));
    shutdown::halt_if_requested();
    let delay = shutdown::delay();
    let status = trace::run(command, &mut recorder).map_err(|error| match error.raw_os_error() {
        Some(libc::EPERM | libc::ENOSYS) => CaptureError::CannotTrace { program: words[0].clone(), error },
        _ if error.kind() == ErrorKind::NotFound => {
            CaptureError::CannotStart { program: words[0].clone(), error: io::Error::other("no such program") }
        }
        _ => CaptureError::CannotStart { program: words[0].clone(), error },
    })?;
    let Recorder { linked, has_compiled, others, runners, .. } = recorder;
    journal.images.retain(|path, image| {
        if linked.contains(path) {
            image.digest = digest_file(path);
            image.folders.insert(folder.clone());
        }
        path.exists() || (linked.contains(path) && has_lasting_source(image))
    });
    others.share_images(journal, &runners.outermost.into_iter().chain([folder]).collect(), &linked);
    // Even a failed or interrupted build has made objects that the next one will not make again.
    journal.save(place);
    drop(delay);
    shutdown::halt_if_requested();
    let command = shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "));
    match journal.images.is_empty() {
        _ if !status.success() => Err(CaptureError::BuildFailed { command, status }),
        true if has_compiled => Err(CaptureError::NothingLinked(command)),
        true => Err(CaptureError::NothingBuilt(command)),
        false => Ok(linked),
    }
}

/// A makefile that tests the compiler deletes both source and image. Make itself deletes only an intermediate image.
fn has_lasting_source(image: &Image) -> bool {
    image.parts.as_ref().map_or(true, |parts| parts.iter().any(|part| part.kind.file().is_file()))
}

fn chosen<'j>(journal: &'j Journal, wanted: &[PathBuf]) -> Result<Vec<(&'j PathBuf, &'j Image)>, CaptureError> {
    let is_named = |path: &Path, name: &PathBuf| path.ends_with(name) || path == paths::resolved(&paths::here(), name);
    if let Some(name) = wanted.iter().find(|name| !journal.images.keys().any(|path| is_named(path, name))) {
        let known: Vec<_> = journal.images.keys().map(|path| paths::argument(path)).collect();
        return Err(CaptureError::NoSuchImage { image: name.clone(), known: known.join(", ") });
    }
    let is_wanted = |path: &Path| wanted.is_empty() || wanted.iter().any(|name| is_named(path, name));
    Ok(journal.images.iter().filter(|(path, _)| is_wanted(path)).collect())
}
