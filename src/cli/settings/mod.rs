//! `laf.toml`. Its keys are the long options, read from their definitions, so a new option is a key at once.
//!
//! Each setting that the command line leaves open is turned into words, and the whole is parsed as a command line.

mod file;
mod tables;
#[cfg(test)]
mod tests;

use std::any::TypeId;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command};

use self::file::Setting;
pub use self::file::key_of;
use super::Refusal;
use super::output::Destination;
use crate::platform::environment::Environment;
use crate::report::resolved;

pub const FILE_NAME: &str = "laf.toml";
/// The only subcommand that reads the file.
const BUILD: &str = "build";
/// The options that name files to write. A report may replace the baseline, and nothing else that an option names.
const WRITTEN: [&str; 2] = ["output", "also-write"];
const REPLACEABLE: &str = "baseline";
/// These say together where the analysis starts, so either on the command line replaces both in the file.
const STARTS: [&str; 2] = ["entry", "library"];

#[derive(Args)]
pub struct Choice {
    /// Read the settings from this file [default: the nearest laf.toml, from this folder up]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Read no laf.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
}

/// Parses the words of a command line and the settings file. Like clap, it exits on bad usage or `--help`.
pub fn matches(command: Command, mut words: Vec<OsString>) -> Result<(ArgMatches, Environment), Refusal> {
    let mut lenient = lenient(command.clone()).mut_subcommand(BUILD, lenient);
    lenient.build();
    let Ok(given) = lenient.clone().try_get_matches_from(&words) else {
        return Ok((command.get_matches_from(words), Environment::default()));
    };
    let commands = [&lenient, lenient.find_subcommand(BUILD).expect("the subcommand is defined")];
    let (chosen, given) = match given.subcommand() {
        None => (commands[0], &given),
        Some((BUILD, given)) => (commands[1], given),
        Some(_) => return Ok((command.get_matches_from(words), Environment::default())),
    };
    let path = given.get_one::<PathBuf>("config").cloned().or_else(nearest).filter(|_| !given.get_flag("no_config"));
    let (settings, environment) = path.as_ref().map(|path| file::read(path, commands)).transpose()?.unwrap_or_default();
    add_settings(&mut words, settings, chosen, given);
    let matches = command.get_matches_from(words);
    spare_named_files(chosen, matches.subcommand().map_or(&matches, |(_, matches)| matches), path)?;
    Ok((matches, environment))
}

/// What is required may yet come from the file.
fn lenient(command: Command) -> Command {
    command.arg_required_else_help(false).mut_args(|argument| argument.required(false))
}

/// The search ends at the top of a git checkout.
fn nearest() -> Option<PathBuf> {
    let (here, mut relative) = (resolved(Path::new(".")), PathBuf::new());
    for folder in here.ancestors() {
        if folder.join(FILE_NAME).symlink_metadata().is_ok() {
            return Some(relative.join(FILE_NAME));
        } else if folder.join(".git").exists() {
            break;
        }
        relative.push("..");
    }
    None
}

fn add_settings(words: &mut Vec<OsString>, settings: Vec<Setting>, command: &Command, given: &ArgMatches) {
    let is_given = |other: &&Arg| {
        let id = other.get_id().as_str();
        given.try_contains_id(id).is_ok() && given.value_source(id) == Some(ValueSource::CommandLine)
    };
    let excludes = |first: &Arg, second: &Arg| {
        command.get_arg_conflicts_with(first).contains(&second) || [key_of(first), key_of(second)] == STARTS
    };
    for setting in settings {
        let Some(argument) = command.get_arguments().find(|argument| key_of(argument) == setting.key) else { continue };
        let overrides = |other: &Arg| other == argument || excludes(other, argument) || excludes(argument, other);
        if command.get_arguments().filter(is_given).any(overrides) {
            continue;
        }
        let end_of_options = words.iter().position(|word| word == "--").unwrap_or(words.len());
        let place = match argument.is_positional() {
            true if argument.is_last_set() => end_of_options..words.len(),
            true => 1..1,
            false => end_of_options..end_of_options,
        };
        words.splice(place, setting.words(argument));
    }
}

fn is_path(argument: &Arg) -> bool {
    argument.get_value_parser().type_id() == TypeId::of::<PathBuf>()
}

fn spare_named_files(command: &Command, matches: &ArgMatches, settings: Option<PathBuf>) -> Result<(), Refusal> {
    let (mut written, mut read) = (Vec::new(), Vec::from_iter(settings));
    for argument in command.get_arguments().filter(|argument| is_path(argument) && key_of(argument) != REPLACEABLE) {
        let paths = matches.get_many::<PathBuf>(argument.get_id().as_str()).into_iter().flatten().cloned();
        if WRITTEN.contains(&&*key_of(argument)) { &mut written } else { &mut read }.extend(paths);
    }
    written.iter().try_for_each(|path| Destination::File(path).spare(&read))
}
