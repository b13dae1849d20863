//! What tells a check from the others once lines have moved.
//!
//! Baselines store these hashes, so nothing that goes into one may ever change. Another recipe needs another
//! [`VERSION`], and baselines of this one must still match.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::code::Code;
use super::source::SourceFile;
use super::{Check, Report};

pub const VERSION: u32 = 1;

/// How far to look for the neighbours of a line.
const NEIGHBOURHOOD: usize = 50;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub version: u32,
    /// Of the kind, the file's own name, the function, the code on the line and the place within that code. Checks
    /// that share it are twins.
    pub hash: String,
    /// How many twins come before it.
    pub rank: usize,
    /// From the root of the sources.
    pub path: String,
    /// Hashes of the nearest lines of code above and below.
    pub neighbours: [String; 2],
}

fn hash(parts: &[&str], digits: usize) -> String {
    blake3::hash(parts.join("\0").as_bytes()).to_hex()[..digits].to_owned()
}

impl Report {
    /// Gives a fingerprint to each finding and to its twins. Without those, a finding that was fixed could stand in for
    /// a new one on a line that reads the same.
    pub fn take_fingerprints(&mut self) {
        let function_of = |check: &Check| (check.location.file.clone(), check.function.clone(), check.kind);
        let wanted: HashSet<_> =
            self.checks.iter().filter(|check| check.status.is_finding()).map(function_of).collect();
        let mut by_file = BTreeMap::<String, Vec<usize>>::new();
        for (index, check) in self.checks.iter().enumerate().filter(|(_, check)| wanted.contains(&function_of(check))) {
            by_file.entry(check.location.file.clone()).or_default().push(index);
        }
        let mut twins = HashMap::<String, Vec<(usize, Fingerprint)>>::new();
        for (file, mut indices) in by_file {
            let code = self.sources.get(&file).and_then(|path| SourceFile::read(path)).map(|file| Code::new(&file));
            let path = self.path_from_root(&file).to_string_lossy().into_owned();
            indices.sort_by_key(|&index| &self.checks[index].location);
            for index in indices {
                let (hash, neighbours) = hashes(&self.checks[index], code.as_ref());
                let group = twins.entry(hash.clone()).or_default();
                let (rank, path) = (group.len(), path.clone());
                group.push((index, Fingerprint { version: VERSION, hash, rank, path, neighbours }));
            }
        }
        for group in twins.into_values() {
            if group.iter().any(|&(index, _)| self.checks[index].status.is_finding()) {
                group.into_iter().for_each(|(index, fingerprint)| self.checks[index].fingerprint = Some(fingerprint));
            }
        }
    }
}

fn hashes(check: &Check, code: Option<&Code>) -> (String, [String; 2]) {
    let name = Path::new(&check.location.file).file_name().unwrap_or_default().to_string_lossy();
    let whole = |place: [&str; 2]| hash(&[check.kind.name(), &name, &check.function, place[0], place[1]], 16);
    let line = (check.location.line as usize).wrapping_sub(1);
    let Some(code) = code.filter(|code| code.has_code(line)) else {
        // With no source, a finding that has moved cannot be told from a new one.
        let place = [check.location.line, check.location.column].map(|number| number.to_string());
        return (whole([&place[0], &place[1]]), Default::default());
    };
    let [before, after] = code.split(line, (check.location.column as usize).saturating_sub(1));
    let nearest = |lines: &mut dyn Iterator<Item = usize>| {
        let mut texts = lines.take(NEIGHBOURHOOD).map(|line| code.split(line, 0).concat());
        hash(&[&texts.find(|text| text.contains(char::is_alphanumeric)).unwrap_or_default()], 8)
    };
    (whole([&before, &after]), [nearest(&mut (0..line).rev()), nearest(&mut (line + 1..code.line_count()))])
}
