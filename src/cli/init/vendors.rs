//! Guesses which folders hold other people's code.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::report::{Report, resolved};

/// A folder with one of these words in its name, as in `third_party` or `STM32F1xx_HAL_Driver`.
const WORDS: [&str; 16] = [
    "vendor",
    "vendors",
    "thirdparty",
    "3rdparty",
    "party",
    "external",
    "extern",
    "deps",
    "libs",
    "cmsis",
    "hal",
    "sdk",
    "bsp",
    "middleware",
    "middlewares",
    "freertos",
];

/// The outermost folder around a file that is named so, or is a checkout of its own. Both paths start from `here`.
fn folder_of(file: &Path, here: &Path) -> Option<PathBuf> {
    let is_foreign = |folder: &&Path| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.split(['_', '-', '.', ' ']).any(|word| WORDS.contains(&word)) || here.join(folder).join(".git").exists()
    };
    let folders = file.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
    folders.filter(is_foreign).last().map(Path::to_owned)
}

/// Each from the current folder, with how many findings lie in it.
pub fn vendor_folders(report: &Report) -> BTreeMap<PathBuf, usize> {
    let (here, mut findings) = (resolved(Path::new(".")), BTreeMap::<_, usize>::new());
    for finding in report.triage().findings {
        *findings.entry(&finding.lead().location.file).or_default() += 1;
    }
    let mut folders = BTreeMap::new();
    for name in BTreeSet::from_iter(report.checks.iter().map(|check| &check.location.file)) {
        let Some(path) = report.sources.get(name).map(|path| resolved(path)) else { continue };
        // Sources may lie beside the folder of the build, as far as the checkout goes.
        let starts = here.ancestors().take_while(|start| *start == here || start.starts_with(&report.root));
        let found = starts.enumerate().find_map(|(up, start)| Some((up, start, path.strip_prefix(start).ok()?)));
        if let Some((up, start, file)) = found
            && let Some(folder) = folder_of(file, start)
        {
            *folders.entry(Path::new(&"../".repeat(up)).join(folder)).or_default() += findings.get(name).unwrap_or(&0);
        }
    }
    folders
}
