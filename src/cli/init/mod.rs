//! `laf-llvm init`: a first run, and a `laf.toml` that is drafted from it.

mod draft;
mod vendors;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command};

use self::draft::{Given, draft};
use super::options::Inputs;
use super::settings::{FILE_NAME, key_of};
use super::{Refusal, analyse, build};
use crate::report::Report;

/// The options that are about one run, and not about the project.
const NOT_KEPT: [&str; 8] = ["verbose", "no-config", "output", "format", "also-write", "emit", "stats", "reproducers"];

#[derive(Args)]
#[group(skip)]
#[command(
    override_usage = "laf-llvm init [OPTIONS] -- <COMMAND>...\n       laf-llvm init [OPTIONS] <INPUT>... [-- <CLANG_FLAGS>...]",
    mut_arg("command", |command| command.required(false).required_unless_present("inputs"))
)]
pub struct Arguments {
    /// Files to analyse in place of a build; the words after `--` are then flags for clang
    #[arg(value_name = "INPUT", conflicts_with_all = ["image", "external", "compile_commands", "clang_flag"])]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    build: build::Arguments,
}

/// `command` and `matches` are those of this subcommand.
pub fn run(arguments: &Arguments, command: &Command, matches: &ArgMatches) -> Result<Report, Refusal> {
    if Path::new(FILE_NAME).symlink_metadata().is_ok() {
        return Err(format!("{FILE_NAME}: is there already; edit it, or move it away for a new draft").into());
    }
    let is_given = |argument: &&Arg| matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine);
    let kept = command.get_arguments().filter(is_given).filter(|it| !NOT_KEPT.contains(&&*key_of(it)));
    let has_inputs = !arguments.inputs.is_empty();
    let given = kept.map(|argument| setting(argument, matches, has_inputs)).collect::<Result<Vec<_>, _>>()?;
    let report = if has_inputs {
        let inputs = Inputs { files: arguments.inputs.clone(), clang_flags: arguments.build.command.clone() };
        analyse::run(&inputs, &arguments.build.options)?
    } else {
        build::run(&arguments.build)?
    };
    File::create_new(FILE_NAME)
        .and_then(|mut file| file.write_all(draft(&given, &report).as_bytes()))
        .map_err(|error| format!("{FILE_NAME}: cannot be written ({error}); check the folder's permissions"))?;
    let again = if has_inputs { "laf-llvm" } else { "laf-llvm build" };
    // The file says so too, so a line that cannot be written is no loss.
    let _ = writeln!(io::stderr(), "laf-llvm: wrote {FILE_NAME}; confirm what holds in it, then run `{again}`");
    Ok(report)
}

fn setting(argument: &Arg, matches: &ArgMatches, has_inputs: bool) -> Result<Given, Refusal> {
    let key = match key_of(argument) {
        key if key == "config" => {
            return Err(format!("init reads no settings, and writes {FILE_NAME}; drop --config").into());
        }
        key if key == "command" && has_inputs => "clang-flags".to_owned(),
        key => key,
    };
    let words = matches.get_raw(argument.get_id().as_str()).into_iter().flatten();
    let words = words.map(|word| word.to_str().map(str::to_owned).ok_or(word));
    let mut words = words
        .collect::<Result<Vec<_>, _>>()
        .map_err(|word| format!("{}: is not UTF-8, so {FILE_NAME} cannot name it; rename it", word.display()))?;
    Ok(match argument.get_action() {
        ArgAction::Append => Given::List(key, words),
        ArgAction::Set => Given::One(key, words.pop().unwrap_or_default()),
        _ => Given::Switch(key),
    })
}
