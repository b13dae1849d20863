//! What tells a check from the others once lines have moved.
//!
//! Baselines store these hashes, so nothing that goes into one may ever change. Another recipe needs another version
//! and another field, and baselines of the earlier ones must still match.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::code::Code;
use super::extent::StoredExtent;
use super::source::SourceFile;
use super::statements::Statements;
use super::{Caller, Check, Extent, Report};

/// The version that goes by the code on a line.
pub const BY_LINE: u32 = 1;
/// The version that goes by the statement, and counts twins within one image.
pub const BY_STATEMENT: u32 = 2;

/// How far to look for the neighbours of a line.
const NEIGHBOURHOOD: usize = 50;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub version: u32,
    /// Of the kind, the file's own name, the function, the code of the line or statement and the place within that
    /// code. Checks that share it are twins.
    pub hash: String,
    /// How many twins come before it.
    pub rank: usize,
    /// From the root of the sources.
    pub path: String,
    /// Hashes of the nearest lines or statements above and below.
    pub neighbours: [String; 2],
}

fn hash(parts: &[&str], digits: usize) -> String {
    blake3::hash(parts.join("\0").as_bytes()).to_hex()[..digits].to_owned()
}

/// What is read of one file.
struct Text {
    code: Code,
    statements: Statements,
}

type Texts = HashMap<String, Option<Text>>;

impl Report {
    /// Gives fingerprints to each finding and to its twins. Without those, a finding that was fixed could stand in for
    /// a new one that reads the same.
    pub fn take_fingerprints(&mut self) {
        let texts = self.texts();
        let text = |check: &Check| texts.get(&check.location.file)?.as_ref();
        for (index, print) in self.fingerprints(BY_LINE, |check| line_hashes(check, text(check).map(|it| &it.code))) {
            self.checks[index].fingerprint = Some(print);
        }
        let by_statement = |check: &Check| statement_hashes(check, text(check).map(|it| &it.statements));
        for (index, print) in self.fingerprints(BY_STATEMENT, by_statement) {
            self.checks[index].statement_fingerprint = Some(print);
        }
        let mut calls = HashMap::new();
        for check in &mut self.checks {
            check.stored_extent = stored(&check.extent, &texts, &mut calls);
        }
    }

    /// Of the files that have a finding, or a call that leads to one.
    fn texts(&self) -> Texts {
        let findings = self.checks.iter().filter(|check| check.status.is_finding());
        let places =
            findings.flat_map(|check| check.extent.calls.iter().map(|call| &call.location).chain([&check.location]));
        let read = |name: &String| {
            let code = Code::new(&SourceFile::read(self.sources.get(name)?)?);
            Some(Text { statements: Statements::new(&code), code })
        };
        HashSet::<_>::from_iter(places.map(|place| &place.file))
            .into_iter()
            .map(|name| (name.clone(), read(name)))
            .collect()
    }

    /// Each with the index of its check.
    fn fingerprints(
        &self,
        version: u32,
        hashes: impl Fn(&Check) -> (String, [String; 2]),
    ) -> Vec<(usize, Fingerprint)> {
        let function_of = |check: &Check| (check.location.file.clone(), check.function.clone(), check.kind);
        let wanted: HashSet<_> =
            self.checks.iter().filter(|check| check.status.is_finding()).map(function_of).collect();
        let mut by_file = BTreeMap::<&str, Vec<usize>>::new();
        for (index, check) in self.checks.iter().enumerate().filter(|(_, check)| wanted.contains(&function_of(check))) {
            by_file.entry(&check.location.file).or_default().push(index);
        }
        let (mut prints, mut ranks, mut failing) = (Vec::new(), HashMap::new(), HashSet::new());
        for (file, mut indices) in by_file {
            let path = self.path_from_root(file).to_string_lossy().into_owned();
            indices.sort_by_key(|&index| &self.checks[index].location);
            for index in indices {
                let check = &self.checks[index];
                let (hash, neighbours) = hashes(check);
                let image = (version >= BY_STATEMENT).then_some(&check.image);
                let rank = *ranks.entry((hash.clone(), image)).and_modify(|rank| *rank += 1).or_insert(0);
                failing.extend(check.status.is_finding().then(|| hash.clone()));
                prints.push((index, Fingerprint { version, hash, rank, path: path.clone(), neighbours }));
            }
        }
        prints.retain(|(_, print)| failing.contains(&print.hash));
        prints
    }
}

/// `known` has the hash of each call so far, and how many in its function read the same.
fn stored(extent: &Extent, texts: &Texts, known: &mut HashMap<Caller, (String, usize)>) -> StoredExtent {
    let mut stored =
        StoredExtent { overruns: extent.overruns.clone(), limits: extent.limits.clone(), ..Default::default() };
    for call @ Caller { function, location } in &extent.calls {
        let (hash, all) = known.entry(call.clone()).or_insert_with(|| {
            let text = texts.get(&location.file).and_then(|text| text.as_ref()?.statements.call(location));
            let (text, all) = text.unwrap_or_else(|| (format!("{}:{}", location.line, location.column), 1));
            (hash(&[function, &text], 12), all)
        });
        let calls = stored.calls.entry(hash.clone()).or_default();
        (calls.failing, calls.all, calls.place) = (calls.failing + 1, *all, location.to_string());
    }
    stored
}

fn check_hash(check: &Check, place: [&str; 2]) -> String {
    let name = Path::new(&check.location.file).file_name().unwrap_or_default().to_string_lossy();
    hash(&[check.kind.name(), &name, &check.function, place[0], place[1]], 16)
}

fn statement_hashes(check: &Check, statements: Option<&Statements>) -> (String, [String; 2]) {
    match statements.and_then(|it| it.split(&check.location).zip(it.neighbours(&check.location))) {
        Some(([before, after], neighbours)) => {
            (check_hash(check, [&before, &after]), neighbours.map(|text| hash(&[&text], 8)))
        }
        None => line_hashes(check, None),
    }
}

fn line_hashes(check: &Check, code: Option<&Code>) -> (String, [String; 2]) {
    let whole = |place: [&str; 2]| check_hash(check, place);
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
