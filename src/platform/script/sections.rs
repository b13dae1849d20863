//! The output sections of a linker script, and what goes into them.

use std::path::Path;

use super::expressions::aligned;
use super::tokens::{Cursor, Parsed};
use super::{Area, Level, Linker};
use crate::ir::Program;

/// Stands for the size of the code.
const NOMINAL_CODE: u64 = 256;
const SECTION_TYPES: [&str; 6] = ["NOLOAD", "READONLY", "COPY", "INFO", "DSECT", "OVERLAY"];

/// What a compiler would emit.
#[derive(Clone)]
pub struct Input {
    section: String,
    size: u64,
    align: u64,
    is_variable: bool,
}

pub fn inputs(program: &Program) -> Vec<Input> {
    let defined = program.globals.iter().filter(|global| global.initializer.is_some() || global.section.is_some());
    let variables = defined.map(|global| {
        let usual = match &global.initializer {
            _ if global.read_only => ".rodata",
            Some(pieces) if !pieces.is_empty() => ".data",
            _ => ".bss",
        };
        let section = global.section.clone().unwrap_or_else(|| usual.to_owned());
        // Objects of libraries mostly end a section on a word, and start-up code relies on that.
        let size = aligned(global.size.unwrap_or(0), program.target.word_size());
        Input { section, size, align: global.align, is_variable: !global.read_only }
    });
    variables.chain([Input { section: ".text".to_owned(), size: NOMINAL_CODE, align: 4, is_variable: false }]).collect()
}

/// Only a `*` at the end is understood, which is where scripts have it.
fn matches(pattern: &str, section: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == section, |prefix| section.starts_with(prefix))
}

impl Linker<'_> {
    pub(super) fn output_section(&mut self, name: &str, cursor: &mut Cursor, file: &Path) -> Parsed<()> {
        let (mut address, mut loaded_at, mut align) = (None, None, 1);
        while !cursor.take(":") {
            let mut ahead = cursor.clone();
            match ahead.parenthesised() {
                Ok(kind) if SECTION_TYPES.contains(&kind.trim()) => *cursor = ahead,
                _ if address.is_none() => address = Some(self.expression(cursor)?),
                _ => return cursor.expect(":"),
            }
        }
        while !cursor.take("{") {
            match cursor.word().map_err(|_| cursor.error("`{`"))? {
                "AT" => loaded_at = Some(self.arguments(cursor)?[0]),
                "ALIGN" => align = self.arguments(cursor)?[0],
                "SUBALIGN" => drop(self.arguments(cursor)?),
                _ => {}
            }
        }
        // The region is named after the body, whose addresses depend on it.
        let (body, before) = (cursor.clone(), (self.dot, self.unplaced.clone(), self.assigned.clone()));
        self.statements(cursor, file, Level::Output, "}")?;
        let [region, load_region] = self.regions(cursor)?;
        (self.dot, self.unplaced, self.assigned) = before;
        let start = address.unwrap_or_else(|| aligned(region.map_or(self.dot, |region| self.next_free(region)), align));
        let region =
            region.or_else(|| self.layout.memories.iter().position(|memory| memory.addresses.contains(&start)));
        (self.dot, self.has_variables) = (start, false);
        self.statements(&mut body.clone(), file, Level::Output, "}")?;
        // Within a section, a plain number counts from its start.
        let end = if self.dot < start { start.saturating_add(self.dot) } else { self.dot };
        self.dot = end;
        let loaded_at = loaded_at.or(load_region.map(|region| self.next_free(region))).unwrap_or(start);
        self.filled.extend(load_region.map(|region| (region, loaded_at.saturating_add(end - start))));
        self.filled.extend(region.map(|region| (region, end)));
        self.outputs.insert(name.to_owned(), (start..end, loaded_at));
        if name != "/DISCARD/" && (region.is_some() || self.layout.memories.is_empty()) {
            let writable = self.has_variables || region.is_some_and(|region| self.layout.memories[region].writable);
            let area = Area::section(name, start..end, writable, self.has_variables);
            self.layout.sections.extend((loaded_at != start).then(|| area.image_at(loaded_at)));
            self.layout.sections.push(area);
        }
        Ok(())
    }

    fn next_free(&self, region: usize) -> u64 {
        self.filled.get(&region).copied().unwrap_or(self.layout.memories[region].addresses.start)
    }

    /// Where a section runs and where it is loaded, with whatever else may follow its body.
    fn regions(&mut self, cursor: &mut Cursor) -> Parsed<[Option<usize>; 2]> {
        let mut regions = [None; 2];
        loop {
            let is_loaded = cursor.keyword("AT");
            if cursor.take(">") {
                let name = cursor.pattern()?;
                let region =
                    self.memory(name).ok_or_else(|| cursor.error(&format!("a region of MEMORY, not `{name}`")))?;
                regions[usize::from(is_loaded)] = Some(region);
            } else if cursor.take(":") || cursor.take("=") {
                cursor.pattern()?;
            } else {
                return Ok(regions);
            }
        }
    }

    /// `name` is a pattern of files, or a keyword.
    pub(super) fn input_section(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<()> {
        if cursor.take(":") || !cursor.peek().starts_with('(') {
            return Ok(());
        }
        let text = cursor.parenthesised()?;
        let data = ["BYTE", "SHORT", "LONG", "QUAD"].iter().position(|&keyword| keyword == name);
        self.dot = self.dot.saturating_add(data.map_or(0, |log| 1 << log));
        // A pattern that names some files takes nothing, since the variables' files are not known.
        let takes_all = name == "*"
            || (name == "KEEP"
                && text.trim_start().strip_prefix('*').is_some_and(|rest| rest.trim_start().starts_with('(')));
        let patterns =
            text.split(|next: char| next.is_whitespace() || "()".contains(next)).skip(usize::from(name == "KEEP"));
        for pattern in patterns.filter(|pattern| takes_all && !pattern.is_empty()) {
            for input in self.unplaced.extract_if(.., |input| matches(pattern, &input.section)) {
                self.dot = aligned(self.dot, input.align).saturating_add(input.size);
                self.has_variables |= input.is_variable;
            }
        }
        Ok(())
    }
}
