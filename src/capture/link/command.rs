//! The command line of GNU ld, gold, lld and mold.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::assignment::Assignment;
use super::script::Script;
use crate::capture::invocation::Invocation;
use crate::capture::paths::{self, file_name};

/// The long options whose value may be the next argument. One dash or two may start them.
const LONG_WITH_VALUE: &str = "output library library-path script default-script dT undefined require-defined entry \
    wrap defsym format just-symbols Map plugin plugin-opt dynamic-linker soname rpath rpath-link version-script sysroot \
    dynamic-list Ttext Tdata Tbss Ttext-segment Trodata-segment section-start oformat architecture exclude-libs init \
    fini hash-style retain-symbols-file trace-symbol out-implib in-implib dependency-file image-base mllvm \
    export-dynamic-symbol orphan-handling sort-section unresolved-symbols assert auxiliary filter";
const SHORT_WITH_VALUE: &str = "olLTuebRmzyYAGhIfFOac";
/// Long options that would otherwise read as a short one with its value attached.
const LONG_ALONE: &str =
    "export-dynamic eh-frame-hdr end-group emit-relocs enable-new-dtags build-id omagic unique be8";

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    File(PathBuf),
    Script(PathBuf),
    /// What follows `-l`.
    Library(String),
    Whole(bool),
    Static(bool),
    GroupStart,
    GroupEnd,
}

#[derive(Clone, Debug, Default)]
pub struct LinkCommand {
    pub output: PathBuf,
    /// Whether the output is an object for a later link.
    pub is_partial: bool,
    pub(super) program: PathBuf,
    pub(super) folder: PathBuf,
    pub(super) items: Vec<Item>,
    pub(super) folders: Vec<PathBuf>,
    pub(super) needed: Vec<String>,
    pub(super) wrapped: Vec<String>,
    pub(super) assignments: Vec<Assignment>,
    /// Whether `--wrap` also applies within the object that defines the symbol, as in lld.
    pub(super) wraps_definitions: bool,
    /// Whether an archive also serves the inputs after it, as in lld and mold.
    pub(super) looks_back: bool,
    /// Whether some inputs are plain data.
    pub(super) has_raw_inputs: bool,
    /// Whether sections that nothing refers to are left out.
    pub(super) collects_garbage: bool,
    /// Whether the output may lack the symbol of a global definition that it holds.
    pub(super) hides_symbols: bool,
}

impl LinkCommand {
    pub fn parse(invocation: &Invocation) -> Self {
        let real_program = invocation.program.canonicalize().unwrap_or_default();
        let mut command = Self {
            output: invocation.path("a.out"),
            program: invocation.program.clone(),
            folder: invocation.folder.clone(),
            wraps_definitions: file_name(&real_program).contains("lld"),
            looks_back: ["lld", "mold"].iter().any(|name| file_name(&real_program).contains(name)),
            ..Self::default()
        };
        let mut words = invocation.arguments.iter().map(String::as_str);
        while let Some(word) = words.next() {
            let Some(option) = word.strip_prefix("--").or_else(|| word.strip_prefix('-')) else {
                command.items.push(Item::File(word.into()));
                continue;
            };
            let (name, attached) = option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value)));
            let is_among = |list: &str| list.split(' ').any(|known| known == name);
            let is_short = !word.starts_with("--") && option.starts_with(|first| SHORT_WITH_VALUE.contains(first));
            if is_among(LONG_WITH_VALUE) {
                command.set(name, attached.or_else(|| words.next()).unwrap_or_default());
            } else if is_short && !is_among(LONG_ALONE) {
                let (name, rest) = option.split_at(1);
                command.set(name, if rest.is_empty() { words.next().unwrap_or_default() } else { rest });
            } else {
                command.switch(name);
            }
        }
        command
    }

    fn set(&mut self, option: &str, value: &str) {
        match option {
            "o" | "output" => self.output = paths::resolved(&self.folder, value),
            "l" | "library" => self.items.push(Item::Library(value.to_owned())),
            "L" | "library-path" => self.folders.push(self.folder.join(value)),
            "T" | "script" | "dT" | "default-script" => self.items.push(Item::Script(value.into())),
            "u" | "undefined" | "require-defined" | "e" | "entry" => self.needed.push(value.to_owned()),
            "wrap" if !self.wrapped.iter().any(|name| name == value) => self.wrapped.push(value.to_owned()),
            "defsym" => {
                self.assignments.extend(value.split_once('=').map(|(name, to)| Assignment::new(name, to, false)))
            }
            "retain-symbols-file" | "version-script" | "exclude-libs" => self.hides_symbols = true,
            "b" | "format" => self.has_raw_inputs |= value == "binary",
            _ => {}
        }
    }

    fn switch(&mut self, option: &str) {
        match option {
            "r" | "i" | "Ur" | "relocatable" => self.is_partial = true,
            "whole-archive" | "no-whole-archive" => self.items.push(Item::Whole(option == "whole-archive")),
            "static" | "Bstatic" | "dn" | "non_shared" => self.items.push(Item::Static(true)),
            "Bdynamic" | "dy" | "call_shared" => self.items.push(Item::Static(false)),
            "gc-sections" => self.collects_garbage = true,
            "x" | "discard-all" => self.hides_symbols = true,
            "(" | "start-group" => self.items.push(Item::GroupStart),
            ")" | "end-group" => self.items.push(Item::GroupEnd),
            _ => {}
        }
    }

    /// Whether this file is an input by name.
    pub fn names(&self, file: &Path) -> bool {
        self.items.iter().any(|item| matches!(item, Item::File(name) if paths::resolved(&self.folder, name) == file))
    }

    pub fn has_inputs(&self) -> bool {
        self.items.iter().any(|item| matches!(item, Item::File(_) | Item::Script(_) | Item::Library(_)))
    }

    /// The folders in the linker's built-in script. It is asked only when the iterator is first used.
    pub(super) fn default_folders(&self) -> impl Iterator<Item = PathBuf> {
        std::iter::once(&self.program).flat_map(|program| {
            let output = Command::new(program).arg("--verbose").stdin(Stdio::null()).output();
            let text = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
            Script::parse(&text).folders
        })
    }
}
