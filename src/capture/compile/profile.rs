//! What a compiler says of itself under given flags: its target, macros and header folders.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Output;

use super::{flags, original};
use crate::capture::driver::{Flag, Recipe};
use crate::capture::paths;
use crate::shutdown;

/// Makes gcc or clang print its profile.
pub fn question(language: &str) -> [&str; 6] {
    ["-E", "-dM", "-v", "-x", language, "/dev/null"]
}

#[derive(Debug, Default)]
pub struct Profile {
    pub target: String,
    /// For each name, all that follows it in its `#define`.
    pub macros: BTreeMap<String, Vec<u8>>,
    pub quote_folders: Vec<PathBuf>,
    pub angle_folders: Vec<PathBuf>,
    /// The `-march` that gcc has derived from the other flags.
    pub architecture: Option<String>,
}

/// All of a recipe that its profile depends on. Most files of a build share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    compiler: PathBuf,
    language: &'static str,
    flags: Vec<Flag>,
    folder: PathBuf,
    environment: BTreeMap<String, String>,
}

impl Question {
    pub fn of(recipe: &Recipe) -> Self {
        let Recipe { compiler, mut flags, folder, environment, .. } = recipe.clone();
        flags.retain(flags::is_asked);
        Self { compiler, language: recipe.language.name(), flags, folder, environment }
    }
}

impl Profile {
    /// An error is the cause, for a message about a source file.
    pub fn of_build(recipe: &Recipe) -> Result<Self, String> {
        let mut command = original::command(recipe, &[]);
        command.args(question(recipe.language.name()));
        log::debug!("running {command:?}");
        let failure = |cause: String| {
            let (compiler, folder) = (recipe.compiler.display(), recipe.folder.display());
            format!(
                "its compiler, {compiler}, could not be asked for its macros and headers in {folder}; \
                 check that both exist and that the compiler is a gcc or a clang\n{cause}"
            )
        };
        let output = shutdown::output_of(&mut command).map_err(|error| failure(error.to_string()))?;
        Self::parse(&output, &recipe.folder).ok_or_else(|| failure(errors(&output)))
    }

    pub fn parse(output: &Output, folder: &Path) -> Option<Self> {
        let mut profile = Self::default();
        for definition in output.stdout.split(|&byte| byte == b'\n').filter_map(|line| line.strip_prefix(b"#define ")) {
            let end = definition.iter().position(|byte| b" (".contains(byte)).unwrap_or(definition.len());
            profile.macros.insert(String::from_utf8_lossy(&definition[..end]).into_owned(), definition[end..].to_vec());
        }
        let mut list = None;
        for line in String::from_utf8_lossy(&output.stderr).lines() {
            if let Some(target) = line.strip_prefix("Target: ") {
                profile.target = target.to_owned();
            } else if let Some(options) = line.strip_prefix("COLLECT_GCC_OPTIONS=") {
                let architecture = options.split('\'').rfind(|option| option.starts_with("-march="));
                profile.architecture = architecture.and_then(|option| option.split('+').next()).map(str::to_owned);
            } else if line.starts_with("#include \"...\"") {
                list = Some(&mut profile.quote_folders);
            } else if line.starts_with("#include <...>") {
                list = Some(&mut profile.angle_folders);
            } else if line.starts_with("End of search list") {
                list = None;
            } else if let (Some(list), Some(name)) = (&mut list, line.strip_prefix(' ')) {
                list.push(paths::resolved(folder, name));
            }
        }
        (output.status.success() && !profile.target.is_empty() && !profile.macros.is_empty()).then_some(profile)
    }

    pub fn has(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    pub fn is_cpp(&self) -> bool {
        self.has("__cplusplus")
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        Some(str::from_utf8(self.macros.get(name)?).ok()?.trim())
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.text(name)?.trim_end_matches('L').parse().ok()
    }
}

/// Without the account of itself that `-v` makes a compiler give.
pub fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).lines().filter(|line| line.contains("error")).collect::<Vec<_>>().join("\n")
}
