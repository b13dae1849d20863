//! Runs the build's own compiler again. It writes nothing in the project.

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::UNIX_EPOCH;

use super::flags::{self, Use};
use super::profile::errors;
use super::text::Text;
use crate::capture::driver::{Language, Recipe};
use crate::shutdown::{self, Scratch};

/// The compiler with the flags that shape macros, headers and types. `first` goes before them.
pub fn command(recipe: &Recipe, first: &[String]) -> Command {
    let mut command = Command::new(&recipe.compiler);
    command.args(first).args(recipe.flags.iter().filter(|flag| flags::is_asked(flag)).flatten());
    for variable in ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"] {
        command.env_remove(variable);
    }
    command.envs(&recipe.environment).env("LC_ALL", "C").env("SOURCE_DATE_EPOCH", epoch(recipe));
    command.current_dir(&recipe.folder).stdin(Stdio::null());
    command
}

/// The moment that `__DATE__` and `__TIME__` name, in seconds.
pub fn epoch(recipe: &Recipe) -> String {
    let stated = recipe.environment.get("SOURCE_DATE_EPOCH").and_then(|text| text.parse().ok());
    stated.unwrap_or_else(|| recipe.time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()).to_string()
}

/// The source as that compiler reads it, with the flags `first` before the build's and `last` after them.
pub fn preprocess(recipe: &Recipe, first: &[String], last: &[String]) -> Result<Text, String> {
    let output = run(with_source(command(recipe, first), recipe).args(last).arg("-E"))?;
    Ok(Text::new(output.stdout, &recipe.folder))
}

/// An object whose debug info has every type of `text`. The build's own may have none, and may be gone.
pub fn object_with_types(recipe: &Recipe, text: &Text) -> Result<Vec<u8>, String> {
    let folder = Scratch::new().map_err(|error| error.to_string())?;
    let name = if recipe.language.is_cpp() { "types.ii" } else { "types.i" };
    let (input, object) = (folder.path().join(name), folder.path().join("types.o"));
    fs::write(&input, &text.contents).map_err(|error| error.to_string())?;
    // Without optimisation it is quickest, but some inline assembly then fails.
    compile(command(recipe, &[]).args(["-w", "-O0", "-gdwarf-5"]).arg(&input), &object)
        .or_else(|_| compile(with_source(command(recipe, &[]), recipe).arg("-g"), &object))
}

fn compile(command: &mut Command, object: &Path) -> Result<Vec<u8>, String> {
    // Gcc's own temporary files then go with the object, even if it is killed.
    command.envs(object.parent().map(|folder| ("TMPDIR", folder)));
    run(command.args(["-c", "-fno-eliminate-unused-debug-types", "-o"]).arg(object))?;
    fs::read(object).map_err(|error| error.to_string())
}

fn with_source(mut command: Command, recipe: &Recipe) -> Command {
    command.args(recipe.flags.iter().filter(|flag| matches!(flags::classify(flag), Use::Prefix(..))).flatten());
    let language = match recipe.language {
        Language::PreprocessedC => "cpp-output",
        Language::PreprocessedCpp => "c++-cpp-output",
        other => other.name(),
    };
    command.args(["-w", "-x", language]);
    command.arg(recipe.spelling.as_deref().map_or(recipe.source.as_path(), Path::new));
    command
}

fn run(command: &mut Command) -> Result<Output, String> {
    log::debug!("running {command:?}");
    let output = shutdown::output_of(command).map_err(|error| error.to_string())?;
    if output.status.success() {
        return Ok(output);
    }
    Err(errors(&output).lines().next().map_or_else(|| output.status.to_string(), str::to_owned))
}
