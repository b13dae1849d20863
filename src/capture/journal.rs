//! What the builds in one folder have made, kept between runs: a build that is up to date runs no compiler.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::cache::{self, Cache, digest_all, digest_file};
use super::driver::Recipe;
use super::others::{Others, Summary};
use super::paths::file_name;

/// Changes with the meaning of what is stored.
const FORMAT: &str = "1";

/// The code that one source, or one object of unknown origin, puts in a link.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    #[serde(rename = "origin")]
    pub kind: PartKind,
    /// The symbols whose definition here lost to another.
    pub overridden: Vec<String>,
    /// Undefined symbols, and the names that they stand for.
    pub redirected: Vec<(String, String)>,
    /// Undefined symbols that stand for another symbol plus a number of bytes.
    #[serde(default)]
    pub displaced: Vec<(String, String, i64)>,
    /// The symbols that its object refers to and that `--wrap` sends to a function in C.
    #[serde(default)]
    pub wrapped_calls: Vec<String>,
    /// What the linker did to it that cannot be followed.
    #[serde(default)]
    pub gaps: Vec<String>,
    /// The symbols that it defines and that code with no C source names, such as a vector table or the C library.
    pub named_outside: Vec<String>,
    /// Those among them that more than the toolchain's own libraries name.
    #[serde(default)]
    pub named_by_assembly: Vec<String>,
    /// Whether `--gc-sections` has left nothing of it in the image.
    #[serde(default)]
    pub is_discarded: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum PartKind {
    Compiled(Recipe),
    /// An object, or an archive, that was not seen being built.
    Unseen(PathBuf),
    SharedLibrary(PathBuf),
}

impl Part {
    pub fn new(kind: PartKind) -> Self {
        Self {
            kind,
            overridden: Vec::new(),
            redirected: Vec::new(),
            displaced: Vec::new(),
            wrapped_calls: Vec::new(),
            gaps: Vec::new(),
            named_outside: Vec::new(),
            named_by_assembly: Vec::new(),
            is_discarded: false,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Object {
    digest: String,
    parts: Vec<Part>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Image {
    /// Of the file when the build that linked it ended, which may be after `strip`.
    pub digest: Option<String>,
    pub linker_scripts: Vec<PathBuf>,
    /// Or why the link could not be followed.
    pub parts: Result<Vec<Part>, String>,
    /// When it was linked.
    #[serde(default)]
    pub time: Option<SystemTime>,
    /// The build folders that it belongs to.
    #[serde(default)]
    pub folders: BTreeSet<PathBuf>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Journal {
    objects: BTreeMap<PathBuf, Object>,
    pub images: BTreeMap<PathBuf, Image>,
}

impl Journal {
    pub fn place(cache: &Cache, folder: &Path) -> PathBuf {
        cache.path("journals", &digest_all([FORMAT.as_bytes(), folder.as_os_str().as_encoded_bytes()]))
    }

    /// A journal that is missing or damaged is an empty one.
    pub fn load(place: &Path) -> Self {
        let mut journal: Self =
            fs::read(place).ok().and_then(|text| serde_json::from_slice(&text).ok()).unwrap_or_default();
        journal.images.retain(|path, _| path.exists());
        journal
    }

    pub fn save(&self, place: &Path) {
        let summary = Summary {
            objects: self.objects.values().map(|object| object.digest.clone()).collect(),
            images: self.images.iter().map(|(path, image)| (path.clone(), image.folders.clone())).collect(),
        };
        let write = |place: &Path, text: serde_json::Result<Vec<u8>>| cache::replace(place, &text?);
        let saved = write(place, serde_json::to_vec(self));
        if let Err(error) = saved.and_then(|()| write(&Summary::place(place), serde_json::to_vec(&summary))) {
            log::warn!("{}: cannot be written ({error}), so this build will not be remembered", place.display());
        }
    }

    /// Does nothing if there is no such file.
    pub fn add_object(&mut self, path: PathBuf, parts: Vec<Part>) {
        let Some(digest) = digest_file(&path) else { return };
        // The build is about to move or archive an object if it reuses the name, so the older one is still needed.
        if let Some(older) = self.objects.insert(path.clone(), Object { digest, parts: parts.clone() })
            && sources(&older.parts) != sources(&parts)
        {
            let earlier = digest_all(sources(&older.parts).iter().map(|source| source.as_os_str().as_encoded_bytes()));
            self.objects.insert(path.join(earlier).join(file_name(&path)), older);
        }
    }

    /// Of two links of one path the later counts, and the image stays in the folders of both.
    pub fn add_image(&mut self, path: PathBuf, mut image: Image) {
        if let Some(mut other) = self.images.remove(&path) {
            if other.time > image.time {
                std::mem::swap(&mut other, &mut image);
            }
            image.folders.append(&mut other.folders);
        }
        self.images.insert(path, image);
    }

    /// The parts of the object with these contents. Two sources can give the same bytes, and then the path decides.
    pub fn parts_of(&self, path: &Path, digest: &str, others: &Others) -> Option<Vec<Part>> {
        // Another project may happen to have the same object, so only that very file or an archived one is taken from it.
        let is_archived = path.ancestors().skip(1).any(Path::is_file);
        let is_shared = |&(other, object): &(&PathBuf, &Object)| {
            (other == path || (is_archived && other.file_name() == path.file_name()))
                && sources(&object.parts).iter().all(|source| source.exists())
        };
        let foreign = others.with_object(digest).flat_map(|journal| journal.with_digest(digest)).filter(is_shared);
        let rank = |&(other, object): &(&PathBuf, &Object)| {
            // An archive usually lies near the objects that it was made from.
            let nearness = other.components().zip(path.components()).take_while(|(a, b)| a == b).count();
            let time = object.parts.iter().find_map(|part| Some(part.kind.recipe()?.time));
            (other == path, other.file_name() == path.file_name(), nearness, time)
        };
        foreign.chain(self.with_digest(digest)).max_by_key(rank).map(|(_, object)| object.parts.clone())
    }

    fn with_digest(&self, digest: &str) -> impl Iterator<Item = (&PathBuf, &Object)> {
        self.objects.iter().filter(move |(_, object)| object.digest == digest)
    }
}

fn sources(parts: &[Part]) -> Vec<&Path> {
    parts.iter().map(|part| part.kind.file()).collect()
}

impl PartKind {
    pub fn is_analysed(&self) -> bool {
        matches!(self, Self::Compiled(recipe) if recipe.language.is_analysed())
    }

    fn recipe(&self) -> Option<&Recipe> {
        if let Self::Compiled(recipe) = self { Some(recipe) } else { None }
    }

    pub fn file(&self) -> &Path {
        match self {
            Self::Compiled(recipe) => &recipe.source,
            Self::Unseen(file) | Self::SharedLibrary(file) => file,
        }
    }
}
