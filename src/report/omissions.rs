//! What a report cannot vouch for: kinds that were switched off, and sources that are not what was compiled.

use std::collections::BTreeSet;

use md5::{Digest, Md5};

use super::Report;
use super::source::{SourceFile, read_bytes};
use crate::checks::Kind;

impl Report {
    /// `sought` are the kinds that were checked.
    pub fn note_kinds_not_checked(&mut self, sought: &BTreeSet<Kind>) {
        self.kinds_not_checked =
            Kind::ALL.into_iter().filter(|kind| kind.is_default() && !sought.contains(kind)).collect();
        if !self.kinds_not_checked.is_empty() {
            let names = Vec::from_iter(self.kinds_not_checked.iter().map(|kind| kind.name())).join(", ");
            self.notes.push(format!("these kinds were not checked: {names}"));
        }
    }

    /// Notes a source that does not have each of the MD5 sums with which it was compiled.
    pub fn compare_source(&mut self, name: &str, checksums: &[u128]) {
        let path = self.sources.get(name).filter(|_| !checksums.is_empty());
        let Some(bytes) = path.and_then(|path| read_bytes(path)) else { return };
        let now = u128::from_be_bytes(Md5::digest(bytes).into());
        if checksums.iter().any(|&compiled| compiled != now) {
            self.changed_sources.insert(name.to_owned());
            self.notes.push(format!(
                "{name} has changed since it was compiled, so the verdicts and lines are those of its old text; compile it again"
            ));
        }
    }

    /// The text to show of a file. There is none if its lines are not those that the report speaks of.
    pub(super) fn source_to_show(&self, name: &str) -> Option<SourceFile> {
        SourceFile::read(self.sources.get(name).filter(|_| !self.changed_sources.contains(name))?)
    }
}
