//! Runs a GNU linker script over the program's own variables.
//!
//! Memory regions and constant symbols come out exact. Sections come out with the size that the C variables need, and
//! with a nominal one for code, since the true sizes are known only to the real link.

mod expressions;
mod sections;
mod tokens;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use self::tokens::{Cursor, Parsed};
use super::layout::{Area, Layout};
use super::{PlatformError, in_file, read_text};
use crate::ir::{Holds, Program};

/// A symbol may be used before it is assigned.
const PASSES: u32 = 3;
const MOST_INCLUDES: u32 = 100;

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Top,
    Memory,
    Sections,
    Output,
}

struct Linker<'p> {
    program: &'p Program,
    files: &'p [PathBuf],
    layout: Layout,
    aliases: BTreeMap<String, String>,
    /// The addresses of each output section, and where it is loaded.
    outputs: BTreeMap<String, (Range<u64>, u64)>,
    /// What follows starts anew in each pass.
    assigned: BTreeSet<String>,
    included: BTreeSet<PathBuf>,
    includes: u32,
    /// The next free address of each memory.
    filled: BTreeMap<usize, u64>,
    unplaced: Vec<sections::Input>,
    /// Whether the section under way has got a variable.
    has_variables: bool,
    dot: u64,
    depth: u32,
}

pub fn evaluate(program: &Program, files: &[PathBuf]) -> Result<Layout, PlatformError> {
    let (layout, aliases, outputs, assigned, included, filled, unplaced) = Default::default();
    let mut linker = Linker {
        program,
        files,
        layout,
        aliases,
        outputs,
        assigned,
        included,
        includes: 0,
        filled,
        unplaced,
        has_variables: false,
        dot: 0,
        depth: 0,
    };
    for _ in 0..PASSES {
        (linker.assigned, linker.included, linker.filled, linker.layout.sections) = Default::default();
        (linker.unplaced, linker.dot, linker.includes) = (sections::inputs(program), 0, 0);
        for file in files {
            if !linker.included.contains(file) {
                let text = read_text(file)?;
                let cause =
                    |cause| format!("is not a linker script that can be read ({cause}); name the ELF file instead");
                linker
                    .statements(&mut Cursor::new(&text), file, Level::Top, "")
                    .map_err(|error| in_file(file, cause(error)))?;
            }
        }
    }
    Ok(linker.layout)
}

impl Linker<'_> {
    fn memory(&self, name: &str) -> Option<usize> {
        let name = self.aliases.get(name).map_or(name, String::as_str);
        self.layout.memories.iter().position(|memory| memory.name == name)
    }

    /// Up to and including `end`, which is empty for the end of the text.
    fn statements(&mut self, cursor: &mut Cursor, file: &Path, level: Level, end: &str) -> Parsed<()> {
        loop {
            match cursor.peek() {
                "" if end.is_empty() => return Ok(()),
                "" => return cursor.expect(end),
                _ if !end.is_empty() && cursor.take(end) => return Ok(()),
                _ if cursor.take(";") || cursor.take(",") || self.assignment(cursor)? => {}
                _ => self.statement(cursor, file, level)?,
            }
        }
    }

    fn assignment(&mut self, cursor: &mut Cursor) -> Parsed<bool> {
        let mut ahead = cursor.clone();
        let Ok(name) = ahead.word() else { return Ok(false) };
        let Some(operator) = ["=", "+=", "-="].into_iter().find(|operator| ahead.take(operator)) else {
            return Ok(false);
        };
        *cursor = ahead;
        let old = if name == "." { self.dot } else { self.layout.symbols.get(name).copied().unwrap_or(0) };
        let value = match (operator, self.expression(cursor)?) {
            ("+=", value) => old.wrapping_add(value),
            ("-=", value) => old.wrapping_sub(value),
            (_, value) => value,
        };
        if name == "." {
            self.dot = value;
        } else {
            self.assigned.insert(name.to_owned());
            self.layout.symbols.insert(name.to_owned(), value);
        }
        Ok(true)
    }

    fn statement(&mut self, cursor: &mut Cursor, file: &Path, level: Level) -> Parsed<()> {
        match (cursor.pattern()?, level) {
            ("INCLUDE", _) => self.include(cursor.pattern()?, file, level),
            (command @ ("PROVIDE" | "PROVIDE_HIDDEN" | "HIDDEN"), _) => {
                cursor.expect("(")?;
                if command != "HIDDEN" && cursor.clone().word().is_ok_and(|name| self.assigned.contains(name)) {
                    cursor.word().and_then(|_| cursor.expect("=")).and_then(|()| self.expression(cursor))?;
                }
                self.assignment(cursor)?;
                cursor.expect(")")
            }
            ("MEMORY", Level::Top) => {
                cursor.expect("{").and_then(|()| self.statements(cursor, file, Level::Memory, "}"))
            }
            (name, Level::Memory) => self.add_memory(name, cursor),
            ("SECTIONS", Level::Top) => {
                cursor.expect("{").and_then(|()| self.statements(cursor, file, Level::Sections, "}"))
            }
            ("PHDRS", Level::Top) => {
                cursor.expect("{")?;
                while !cursor.take("}") {
                    if !cursor.take(";") && cursor.parenthesised().is_err() {
                        cursor.pattern()?;
                    }
                }
                Ok(())
            }
            ("REGION_ALIAS", Level::Top) => {
                let (alias, region) = cursor.parenthesised()?.split_once(',').unwrap_or_default();
                let [alias, region] = [alias, region].map(|name| name.trim().trim_matches('"').to_owned());
                self.aliases.insert(alias, region);
                Ok(())
            }
            ("ASSERT" | "ENTRY", _) | (_, Level::Top) => cursor.parenthesised().map(drop),
            (name, Level::Sections) => self.output_section(name, cursor, file),
            (name, Level::Output) => self.input_section(name, cursor),
        }
    }

    fn include(&mut self, name: &str, from: &Path, level: Level) -> Parsed<()> {
        self.includes += 1;
        if self.includes > MOST_INCLUDES {
            return Err(format!("it includes more than {MOST_INCLUDES} files"));
        }
        let known = self.files.iter().filter(|file| file.ends_with(name)).cloned();
        let mut places = known.chain([from.with_file_name(name), name.into()]);
        let file =
            places.find(|file| file.is_file()).ok_or_else(|| format!("`{name}`, which it includes, is missing"))?;
        let text = read_text(&file).map_err(|error| error.to_string())?;
        self.included.insert(file.clone());
        let result = self.statements(&mut Cursor::new(&text), &file, level, "");
        result.map_err(|cause| if cause.starts_with("line") { format!("in {name}, {cause}") } else { cause })
    }

    fn add_memory(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<()> {
        let name = name.to_owned();
        let attributes = if cursor.peek().starts_with('(') { cursor.parenthesised()? } else { "w" };
        cursor.expect(":")?;
        let mut field = || {
            cursor.take(",");
            cursor.word().and_then(|_| cursor.expect("=")).and_then(|()| self.expression(cursor))
        };
        let (start, length) = (field()?, field()?);
        let writable = attributes.split('!').next().is_some_and(|allowed| allowed.contains(['w', 'W']));
        let memory = Area { name, addresses: start..start.saturating_add(length), writable, holds: Holds::Other };
        match self.memory(&memory.name) {
            Some(index) => self.layout.memories[index] = memory,
            None => self.layout.memories.push(memory),
        }
        Ok(())
    }
}
