//! Reads a `compile_commands.json`.

use std::env;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::driver::{Compilation, Recipe};
use super::invocation::Invocation;
use super::{CaptureError, paths};

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: String,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Each recipe, with the object that it makes.
pub fn read(path: &Path) -> Result<Vec<(Recipe, PathBuf)>, CaptureError> {
    let invalid = |cause: String| {
        CaptureError::in_file(
            path,
            format!("is not a valid compilation database ({cause}); have the build write it again"),
        )
    };
    let text = crate::text::read(path).map_err(|error| CaptureError::unreadable(path, error))?;
    let entries: Vec<Entry> = serde_json::from_str(&text).map_err(|error| invalid(error.to_string()))?;
    let base = paths::resolved(&paths::here(), path).with_file_name("");
    let mut recipes = Vec::new();
    for entry in entries {
        let words = entry.arguments.or_else(|| shlex::split(entry.command.as_ref()?)).unwrap_or_default();
        let environment =
            env::vars_os().filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        let invocation = Invocation::new(&words, base.join(&entry.directory), environment.collect());
        let invocation = invocation.ok_or_else(|| invalid(format!("{} has no readable command", entry.file)))?;
        // Tools that watch a build list clang's inner process as well as the command that started it.
        if invocation.arguments.first().is_some_and(|first| first == "-cc1") {
            continue;
        }
        let (source, compilation) = (invocation.path(&entry.file), Compilation::of_compiler(&invocation));
        match compilation.recipes.iter().find(|recipe| recipe.source == source) {
            Some(recipe) => recipes.push((recipe.clone(), compilation.output_of(recipe))),
            None if !compilation.has_code
                && invocation.arguments.iter().any(|word| invocation.path(word) == source) => {}
            None => return Err(invalid(format!("the command for {} does not compile it", entry.file))),
        }
    }
    Ok(recipes)
}
