//! Imports point down the table of docs/architecture.md, so no two folders form a cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use walkdir::WalkDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The modules of each row, from the top.
fn layers(page: &str) -> Vec<Vec<&str>> {
    let section = page.split("\n## ").find(|section| section.starts_with("Layout")).unwrap();
    let cells = section.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('|').nth(1).unwrap());
    cells.map(|cell| cell.split('`').skip(1).step_by(2).map(first_word).collect()).collect()
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|next: char| !next.is_alphanumeric() && next != '_').next().unwrap()
}

/// The top-level modules that a source names, its comments and tests aside.
fn imports(source: &str) -> Vec<&str> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = lines.flat_map(|line| line.split("crate::").skip(1));
    let groups = paths.map(|path| path.strip_prefix('{').map_or(vec![path], |group| group.split(',').collect()));
    groups.flatten().map(first_word).collect()
}

#[test]
fn each_folder_imports_only_from_those_below_it() {
    let page = fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    let (layers, sources) = (layers(&page), Path::new(ROOT).join("src"));
    let row = |module: &str| {
        let found = layers.iter().position(|layer| layer.contains(&module));
        found.unwrap_or_else(|| panic!("docs/architecture.md has no row for `{module}`"))
    };
    for entry in WalkDir::new(&sources) {
        let path = entry.unwrap().into_path();
        let name = path.strip_prefix(&sources).unwrap().to_str().unwrap();
        let own = first_word(name);
        if name.ends_with(".rs") && !name.contains("tests") && !["lib", "main", "differential"].contains(&own) {
            for other in imports(&fs::read_to_string(&path).unwrap()) {
                assert!(other == own || row(other) > row(own), "src/{name} imports `{other}`, which is not below it");
            }
        }
    }
}

/// The files beside it that a file imports from.
fn siblings(source: &str) -> BTreeSet<String> {
    source.lines().filter_map(|line| line.strip_prefix("use super::")).map(|path| first_word(path).to_owned()).collect()
}

/// The files that are left when those that import none of the others are taken away, again and again.
fn in_cycles(mut files: BTreeMap<String, BTreeSet<String>>) -> Vec<String> {
    while let Some(leaf) =
        files.iter().find(|(_, used)| used.iter().all(|it| !files.contains_key(it))).map(|it| it.0.clone())
    {
        files.remove(&leaf);
    }
    files.into_keys().collect()
}

#[test]
fn no_files_of_the_translation_import_each_other() {
    for folder in
        ["translate", "explain", "threads", "calls", "engine", "models", "machine", "ledger", "prepass", "checks"]
    {
        let paths = fs::read_dir(format!("{ROOT}/src/{folder}")).unwrap().map(|entry| entry.unwrap().path());
        let imports = |path: std::path::PathBuf| {
            (path.file_stem().unwrap().to_str().unwrap().to_owned(), siblings(&fs::read_to_string(&path).unwrap()))
        };
        assert_eq!(in_cycles(paths.filter(|path| path.is_file()).map(imports).collect()), [""; 0], "in src/{folder}");
    }
}

#[test]
fn a_cycle_is_found() {
    let files = [("a", "use super::b::B;"), ("b", "use super::a::A;\nuse super::c::C;"), ("c", "use super::Parent;")];
    assert_eq!(in_cycles(files.map(|(name, source)| (name.to_owned(), siblings(source))).into()), ["a", "b"]);
}

#[test]
fn imports_are_found_in_paths_and_groups() {
    let source = "use crate::ir::{A, B};\nuse crate::{llvm, text::read};\n// crate::cli\nfn f() { crate::laf::g() }";
    assert_eq!(imports(source), ["ir", "llvm", "text", "laf"]);
}
