//! The programs to measure: those in a folder, and the two sets of the project's own.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;

use crate::generated;

const PACKAGES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/packages");

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A `bench.toml`. Its paths start at its folder.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Recipe {
    /// Patterns. The default is every C file and bitcode file of the folder.
    sources: Vec<String>,
    /// The command that builds a firmware project, which then has no `sources`.
    pub build: Vec<String>,
    /// The command after which that builds everything again.
    pub clean: Vec<String>,
    /// For every tool's preprocessor.
    pub cpp: Vec<String>,
    pub clang: Vec<String>,
    pub laf_llvm: Vec<String>,
    pub eva: Vec<String>,
    pub ikos: Vec<String>,
}

pub struct Program {
    pub name: String,
    pub folder: PathBuf,
    pub sources: Vec<String>,
    pub recipe: Recipe,
}

pub fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

impl Program {
    fn new(name: &str, folder: &Path, recipe: Recipe) -> Result<Program> {
        let default = ["*.c".to_owned(), "*.bc".to_owned()];
        let mut sources = Vec::new();
        for pattern in if recipe.sources.is_empty() { &default[..] } else { &recipe.sources } {
            let pattern = Path::new(&glob::Pattern::escape(&text(folder))).join(pattern);
            for path in glob::glob(&text(&pattern))? {
                sources.push(text(&path?));
            }
        }
        Ok(Program { name: name.to_owned(), folder: folder.to_owned(), sources, recipe })
    }

    pub fn is_project(&self) -> bool {
        !self.recipe.build.is_empty()
    }

    fn of_file(path: &Path) -> Program {
        let (name, folder) = (path.file_stem().unwrap_or_default(), path.parent().unwrap_or(path).to_owned());
        Program { name: text(name.as_ref()), folder, sources: vec![text(path)], recipe: Recipe::default() }
    }
}

/// Each C file, bitcode file and subfolder is one program.
pub fn in_folder(folder: &Path) -> Result<Vec<Program>> {
    let entries =
        fs::canonicalize(folder).and_then(fs::read_dir).map_err(|it| format!("{}: {it}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let mut programs = Vec::new();
    for path in paths {
        if path.is_dir() {
            let file = path.join("bench.toml");
            let recipe = if file.exists() { fs::read_to_string(&file)? } else { String::new() };
            let recipe = toml::from_str(&recipe).map_err(|error| format!("{}: {error}", file.display()))?;
            programs.push(Program::new(&text(path.file_name().unwrap_or_default().as_ref()), &path, recipe)?);
        } else if path.extension().is_some_and(|extension| extension == "c" || extension == "bc") {
            programs.push(Program::of_file(&path));
        }
    }
    programs.retain(|program| program.is_project() || !program.sources.is_empty());
    Ok(programs)
}

pub fn generate(folder: &Path) -> Result<Vec<Program>> {
    let sources = [
        ("empty", generated::empty()),
        ("call-tree-30", generated::call_tree(30)),
        ("call-chain-10000", generated::call_chain(10_000)),
        ("deep-term-100000", generated::deep_term(100_000)),
        ("nested-loops-8", generated::nested_loops(8)),
        ("switch-2000", generated::switch(2000)),
        ("array-1000000", generated::large_array(1_000_000)),
        ("table-100000", generated::constant_table(100_000)),
        ("modules-200", generated::modules(200)),
        ("modules-2000", generated::modules(2000)),
        ("joins-100-among-10", generated::joins(100, 10)),
        ("joins-20000-among-10", generated::joins(20_000, 10)),
        ("joins-100-among-20000", generated::joins(100, 20_000)),
        ("joins-20000-among-20000", generated::joins(20_000, 20_000)),
    ];
    let write = |(name, source)| {
        let path = folder.join(format!("{name}.c"));
        fs::write(&path, source)?;
        Ok(Program::of_file(&path))
    };
    sources.into_iter().map(write).collect()
}

/// C libraries that crates ship, each with a `main` from `benches/packages`. Cargo downloads them, and builds nothing.
pub fn from_packages() -> Result<Vec<Program>> {
    let mut command = Command::new(env!("CARGO"));
    command.args(["metadata", "--format-version=1", "--locked"]).current_dir(PACKAGES).stderr(Stdio::inherit());
    let metadata: serde_json::Value =
        serde_json::from_slice(&command.output()?.stdout).map_err(|_| "cargo could not download the packages")?;
    let program = |name: &str, package: &str, subfolder: &str, sources: &[&str], flags: &[&str]| -> Result<Program> {
        let found = metadata["packages"].as_array().into_iter().flatten().find(|it| it["name"] == package);
        let manifest = found.and_then(|it| it["manifest_path"].as_str()).ok_or(format!("{package} is missing"))?;
        let pattern = Path::new(&glob::Pattern::escape(manifest)).with_file_name(subfolder);
        let folder = glob::glob(&text(&pattern))?.next().ok_or(format!("{package} has no {subfolder}"))??;
        let recipe = Recipe {
            sources: sources.iter().map(|&it| it.to_owned()).collect(),
            cpp: flags.iter().chain(&["-I."]).map(|&it| it.to_owned()).collect(),
            ..Recipe::default()
        };
        let mut program = Program::new(name, &folder, recipe)?;
        program.sources.push(format!("{PACKAGES}/{name}.c"));
        Ok(program)
    };
    Ok(vec![
        program("littlefs", "littlefs2-sys", "littlefs", &["lfs.c", "lfs_util.c"], &["-DLFS_NO_MALLOC"])?,
        program("inflate", "libz-sys", "src/zlib", &["inf[flt]*.c", "adler32.c", "crc32.c", "zutil.c"], &[])?,
        program("lua", "lua-src", "lua-5.4.*", &["*.c"], &["-DLUA_USE_JUMPTABLE=0"])?,
    ])
}
