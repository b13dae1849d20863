//! Reads a settings file, and checks each key and value against the option that it stands for.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::Path;

use clap::{Arg, ArgAction, Command};
use toml::de::{DeTable, DeValue};

use super::{is_path, tables};
use crate::platform::environment::Environment;
use crate::report::{printable, resolved};

/// A release that gives a key another meaning must raise this, and go on reading the files of lower versions.
const VERSION: u64 = 1;
/// The options that mean nothing in the file.
const NO_KEYS: [&str; 4] = ["help", "version", "config", "no-config"];
/// One key for both commands, whose options differ.
const CLANG_FLAGS: &str = "clang-flags";
/// Clang's flags that take a path, joined to them or as the next word.
const PATH_FLAGS: [&str; 8] =
    ["-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros", "--sysroot=", "--sysroot"];

pub struct Setting {
    pub key: String,
    /// One that is empty stands for a switch that is on.
    values: Vec<OsString>,
}

pub fn key_of(argument: &Arg) -> String {
    let name = argument.get_long().or_else(|| Some(argument.get_value_names()?.first()?.as_str()));
    canonical(&name.unwrap_or_default().to_lowercase().replace('_', "-"))
}

fn canonical(key: &str) -> String {
    match key {
        "clang-flag" => CLANG_FLAGS,
        "input" => "inputs",
        key => key,
    }
    .to_owned()
}

impl Setting {
    pub fn words(&self, argument: &Arg) -> Vec<OsString> {
        let Some(long) = argument.get_long() else {
            return argument.is_last_set().then(|| "--".into()).into_iter().chain(self.values.clone()).collect();
        };
        let option = OsString::from(format!("--{long}{}", if argument.get_action().takes_values() { "=" } else { "" }));
        self.values.iter().map(|value| OsString::from_iter([option.as_os_str(), value])).collect()
    }
}

/// The error names the file and the line.
pub fn read(path: &Path, commands: [&Command; 2]) -> Result<(Vec<Setting>, Environment), String> {
    let text = crate::text::read(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!("{}: no such file; check the path after --config", path.display()),
        _ => format!("{}: cannot be read ({error}); correct it, or pass --no-config", path.display()),
    })?;
    parse(&text, path, commands)
}

pub fn parse(text: &str, path: &Path, commands: [&Command; 2]) -> Result<(Vec<Setting>, Environment), String> {
    let breaks: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
    let place = |offset| printable(&format!("{}:{}", path.display(), 1 + breaks.partition_point(|&it| it < offset)));
    let at = |offset: usize, problem: String| format!("{}: {}", place(offset), printable(&problem));
    let table = DeTable::parse(text).map_err(|error| {
        at(error.span().map_or(0, |span| span.start), format!("is not valid TOML: {}", error.message()))
    })?;
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    // A later version may have keys that this one does not know.
    entries.sort_by_key(|(key, _)| (key.get_ref() != "version", key.span().start));
    let (mut settings, mut environment) = (Vec::<Setting>::new(), Environment::default());
    for (key, value) in entries {
        if tables::is_table(key.get_ref(), value.get_ref()) {
            tables::read(key, value.get_ref(), &place, &mut environment).map_err(|problem| at(problem.0, problem.1))?;
            continue;
        }
        let result = match canonical(key.get_ref()) {
            key if key == "version" => check_version(value.get_ref()),
            key => setting(key, value.get_ref(), path.parent().unwrap_or(path), commands).and_then(|setting| {
                settings.push(setting);
                commands.iter().try_for_each(|command| check(&settings, command))
            }),
        };
        result.map_err(|problem| at(key.span().start, problem))?;
    }
    Ok((settings, environment))
}

fn check_version(value: &DeValue<'_>) -> Result<(), String> {
    match scalar(value).and_then(|text| text.parse().ok()) {
        Some(1..=VERSION) => Ok(()),
        _ => Err(format!(
            "this release reads only `version = {VERSION}`; a file of a later version needs a later laf-llvm"
        )),
    }
}

fn setting(key: String, value: &DeValue<'_>, folder: &Path, commands: [&Command; 2]) -> Result<Setting, String> {
    let arguments = commands.iter().flat_map(|command| command.get_arguments());
    let keyed = arguments.map(|argument| (key_of(argument), argument));
    let known: BTreeMap<_, _> = keyed.filter(|(key, _)| !NO_KEYS.contains(&key.as_str())).collect();
    let argument = known.get(&key).ok_or_else(|| unknown(&key, value, known.keys()))?;
    let is_list = matches!(argument.get_action(), ArgAction::Append);
    let texts = match value {
        _ if !argument.get_action().takes_values() => {
            let is_on = value.as_bool().ok_or_else(|| format!("`{key}` takes true or false"))?;
            Some(Vec::from_iter(is_on.then(String::new)))
        }
        DeValue::Array(items) if is_list => items.iter().map(|item| scalar(item.get_ref())).collect(),
        // A list of words in one string is read as a shell would.
        DeValue::String(words) if argument.is_last_set() => shlex::split(words),
        _ => scalar(value).map(|text| vec![text]),
    };
    let expected = if is_list { "a list of strings" } else { "one string or number" };
    let texts = texts.ok_or_else(|| format!("`{key}` takes {expected}"))?;
    let values = match &*key {
        CLANG_FLAGS => rebased_flags(&texts, folder),
        _ if is_path(argument) => texts.iter().map(|text| rebased(text, folder)).collect(),
        _ => texts.into_iter().map(OsString::from).collect(),
    };
    Ok(Setting { key, values })
}

fn scalar(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => Some(i128::from_str_radix(number.as_str(), number.radix()).ok()?.to_string()),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        _ => None,
    }
}

fn unknown<'a>(key: &str, value: &DeValue<'_>, known: impl Iterator<Item = &'a String>) -> String {
    let spelled = key.to_lowercase().replace('_', "-");
    let scored = known.map(|known| (strsim::jaro_winkler(&spelled, known), known));
    match scored.max_by(|first, second| first.0.total_cmp(&second.0)) {
        _ if value.is_table() => format!("unknown table `{key}`; every option stands at the top of the file"),
        Some((0.75.., nearest)) => format!("unknown key `{key}`; did you mean `{nearest}`?"),
        _ => format!("unknown key `{key}`; the keys are the long options that `laf-llvm --help` lists"),
    }
}

/// Lets clap judge the settings that this command has.
fn check(settings: &[Setting], command: &Command) -> Result<(), String> {
    let words = command.get_arguments().filter(|argument| !argument.is_positional()).flat_map(|argument| {
        settings.iter().filter(|setting| setting.key == key_of(argument)).flat_map(|setting| setting.words(argument))
    });
    match command.clone().try_get_matches_from([OsString::new()].into_iter().chain(words)) {
        Err(error) if error.kind() != clap::error::ErrorKind::MissingRequiredArgument => {
            let text = error.to_string();
            let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
            Err(lines.map(str::trim).collect::<Vec<_>>().join(" "))
        }
        _ => Ok(()),
    }
}

fn rebased(path: &str, folder: &Path) -> OsString {
    match path {
        "" | "-" => path.into(),
        _ if path.starts_with('-') => Path::new(".").join(folder).join(path).into(),
        _ => folder.join(path).into(),
    }
}

/// Clang may run in any folder of a build, so its paths become absolute. One that does not exist may be meant for a
/// search, and stays.
fn rebased_flags(flags: &[String], folder: &Path) -> Vec<OsString> {
    let previous = [""].into_iter().chain(flags.iter().map(String::as_str));
    let rebase = |(flag, previous): (&String, &str)| {
        let start = match PATH_FLAGS.contains(&previous) {
            true => Some(""),
            false => PATH_FLAGS.into_iter().find(|&start| flag.starts_with(start) && flag != start),
        };
        match start.map(|start| (start, folder.join(&flag[start.len()..]))) {
            Some((start, path)) if path.exists() => OsString::from_iter([start.as_ref(), resolved(&path).as_os_str()]),
            _ => flag.into(),
        }
    };
    flags.iter().zip(previous).map(rebase).collect()
}
