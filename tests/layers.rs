//! Imports point down the table of docs/architecture.md, so no two folders form a cycle.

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

#[test]
fn imports_are_found_in_paths_and_groups() {
    let source = "use crate::ir::{A, B};\nuse crate::{llvm, text::read};\n// crate::cli\nfn f() { crate::laf::g() }";
    assert_eq!(imports(source), ["ir", "llvm", "text", "laf"]);
}
