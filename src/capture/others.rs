//! What the builds of other folders have made. A library may be built by one command and linked by another, and one
//! image may be reached by several commands.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::journal::Journal;

/// Lies beside a journal, and tells whether that is worth reading.
#[derive(Default, Serialize, Deserialize)]
pub struct Summary {
    /// The digests of its objects.
    pub objects: BTreeSet<String>,
    /// Each image, with the folders whose builds it belongs to.
    pub images: BTreeMap<PathBuf, BTreeSet<PathBuf>>,
}

pub struct Others(Vec<Other>);

struct Other {
    place: PathBuf,
    summary: Summary,
    journal: OnceCell<Journal>,
}

impl Summary {
    pub fn place(journal: &Path) -> PathBuf {
        journal.with_extension("summary")
    }
}

impl Others {
    /// All the journals but the one at `own`. One whose summary is damaged is passed over.
    pub fn beside(own: &Path) -> Self {
        let files = own.parent().and_then(|shelf| fs::read_dir(shelf).ok()).into_iter().flatten().flatten();
        let read = |file: fs::DirEntry| {
            let place =
                Some(file.path().with_extension("")).filter(|it| it != own && Summary::place(it) == file.path())?;
            let summary = serde_json::from_slice(&fs::read(file.path()).ok()?).ok()?;
            Some(Other { place, summary, journal: OnceCell::new() })
        };
        let mut others: Vec<_> = files.filter_map(read).collect();
        others.sort_by(|first, second| first.place.cmp(&second.place));
        Self(others)
    }

    pub fn with_object(&self, digest: &str) -> impl Iterator<Item = &Journal> {
        self.0.iter().filter(move |other| other.summary.objects.contains(digest)).map(Other::journal)
    }

    /// Adds to `own` the images that belong to one of `folders`, and takes the latest link of each that it then has.
    pub fn share_images(&self, own: &mut Journal, folders: &BTreeSet<PathBuf>, just_linked: &BTreeSet<PathBuf>) {
        let all = self.0.iter().flat_map(|other| &other.summary.images);
        let shared = all.filter(|(_, theirs)| !theirs.is_disjoint(folders)).map(|(path, _)| path);
        let wanted: BTreeSet<PathBuf> = shared.chain(own.images.keys()).cloned().collect();
        for path in wanted.into_iter().filter(|path| !just_linked.contains(path)) {
            let journals = self.0.iter().filter(|other| other.summary.images.contains_key(&path)).map(Other::journal);
            journals
                .filter_map(|journal| journal.images.get(&path))
                .for_each(|it| own.add_image(path.clone(), it.clone()));
        }
    }
}

impl Other {
    fn journal(&self) -> &Journal {
        self.journal.get_or_init(|| Journal::load(&self.place))
    }
}
