//! One run of a build tool: which tool it is, and its arguments in full.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, iter};

use super::paths::{self, file_name};
use super::trace::Pid;

/// These run the compiler that is their first argument, or whose name they go by.
const LAUNCHERS: [&str; 5] = ["ccache", "sccache", "distcc", "icecc", "buildcache"];
/// The variables that change what a compiler reads.
const VARIABLES: [&str; 6] =
    ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "GCC_EXEC_PREFIX", "COMPILER_PATH", "SOURCE_DATE_EPOCH"];
/// A response file may name itself.
const MOST_RESPONSE_FILES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Compiler,
    Assembler,
    Linker,
}

impl Tool {
    /// By names such as `cc`, `arm-none-eabi-gcc-12.2.1` and `ld.lld-22`.
    pub fn named(program: &Path) -> Option<Self> {
        let name = file_name(program).trim_end_matches(|last: char| last.is_ascii_digit() || ".-".contains(last));
        match name.rsplit('-').next()? {
            "cc" | "c++" => Some(Self::Compiler),
            name if ["gcc", "g++", "clang"].iter().any(|end| name.ends_with(end)) => Some(Self::Compiler),
            "as" | "nasm" | "yasm" => Some(Self::Assembler),
            "ld" | "ld.bfd" | "ld.gold" | "ld.lld" | "ld.mold" | "mold" => Some(Self::Linker),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Invocation {
    /// Past any launcher.
    pub program: PathBuf,
    /// Without the program, and with response files read.
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    pub environment: BTreeMap<String, String>,
}

impl Invocation {
    /// `words` starts with the program, which is looked for along the `PATH` in `environment`.
    pub fn new(words: &[String], folder: PathBuf, mut environment: BTreeMap<String, String>) -> Option<Self> {
        let mut words = words.iter().skip_while(|word| LAUNCHERS.contains(&file_name(Path::new(word))));
        let program = find_program(words.next()?, &folder, environment.get("PATH").map_or("", String::as_str));
        let arguments = with_response_files(words.cloned().collect(), &folder);
        environment.retain(|name, _| VARIABLES.contains(&name.as_str()));
        Some(Self { program, arguments, folder, environment })
    }

    /// Nothing if the process is not a build tool.
    pub fn of_process(process: Pid) -> Option<(Tool, Self)> {
        let entry = |name| PathBuf::from(format!("/proc/{process}/{name}"));
        let words = command_line(process)?;
        let tool = Tool::named(Path::new(words.iter().find(|word| !LAUNCHERS.contains(&file_name(Path::new(word))))?))?;
        let variables = zero_terminated(&fs::read(entry("environ")).ok()?);
        let environment = variables.iter().filter_map(|variable| variable.split_once('='));
        let environment = environment.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        let mut invocation = Self::new(&words, fs::read_link(entry("cwd")).ok()?, environment)?;
        if !invocation.program.is_absolute() {
            invocation.program = fs::read_link(entry("exe")).ok()?;
        }
        Some((tool, invocation))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        paths::resolved(&self.folder, name)
    }

    /// The file after the last `-o`.
    pub fn output(&self) -> Option<PathBuf> {
        self.arguments.windows(2).rfind(|pair| pair[0] == "-o").map(|pair| self.path(&pair[1]))
    }
}

pub fn command_line(process: Pid) -> Option<Vec<String>> {
    Some(zero_terminated(&fs::read(format!("/proc/{process}/cmdline")).ok()?))
}

/// The process, its parent, and so on.
pub fn family(process: Pid) -> impl Iterator<Item = Pid> {
    iter::successors(Some(process), |&child| parent_of(child))
}

fn parent_of(process: Pid) -> Option<Pid> {
    let status = fs::read(format!("/proc/{process}/status")).ok()?;
    String::from_utf8_lossy(&status).lines().find_map(|line| line.strip_prefix("PPid:")?.trim().parse().ok())
}

fn zero_terminated(bytes: &[u8]) -> Vec<String> {
    let words = bytes.strip_suffix(&[0]).unwrap_or(bytes).split(|&byte| byte == 0);
    words.map(|word| String::from_utf8_lossy(word).into_owned()).collect()
}

/// The name itself if there is no such program.
fn find_program(name: &str, folder: &Path, search_path: &str) -> PathBuf {
    let as_given = name.contains('/').then(|| folder.join(name));
    let on_path = env::split_paths(search_path).map(|entry| folder.join(entry).join(file_name(Path::new(name))));
    let is_real = |path: &PathBuf| {
        fs::canonicalize(path).is_ok_and(|target| target.is_file() && !LAUNCHERS.contains(&file_name(&target)))
    };
    match as_given {
        Some(path) if !path.exists() => path,
        _ => as_given.into_iter().chain(on_path).find(is_real).unwrap_or_else(|| name.into()),
    }
}

/// As in gcc, `@file` stays as it is if the file cannot be read.
fn with_response_files(mut pending: Vec<String>, folder: &Path) -> Vec<String> {
    pending.reverse();
    let (mut arguments, mut files) = (Vec::new(), 0);
    while let Some(word) = pending.pop() {
        let file = word.strip_prefix('@').map(|name| folder.join(name));
        match file.filter(|file| files < MOST_RESPONSE_FILES && file.is_file()).and_then(|file| fs::read(file).ok()) {
            Some(text) => {
                files += 1;
                pending.extend(split_response(&String::from_utf8_lossy(&text)).into_iter().rev());
            }
            None => arguments.push(word),
        }
    }
    arguments
}

/// Unlike a shell, gcc lets a backslash escape inside either kind of quotes, and knows no comments.
pub fn split_response(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match (character, quote) {
            ('\\', _) => word.get_or_insert_default().extend(characters.next()),
            (_, Some(open)) if character == open => quote = None,
            ('\'' | '"', None) => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (_, None) if character.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}
