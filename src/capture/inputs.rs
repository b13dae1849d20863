//! Makes a subject of the files on a command line.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::cache::Cache;
use super::compile::Compiler;
use super::driver::{Language, Recipe};
use super::journal::{Part, PartKind};
use super::link::{self, Member, Resolution};
use super::{CaptureError, Subject, database, paths};
use crate::llvm::{self, Binding, Unit};

/// Which members of archives are linked.
pub enum Wanted<'a> {
    Everything,
    /// Those that these entries and the other inputs need, as with a linker.
    For(&'a [String]),
}

pub fn from_inputs(inputs: &[PathBuf], clang_flags: &[String], wanted: Wanted<'_>) -> Result<Subject, CaptureError> {
    let others = if inputs.len() > 1 { " and the other inputs" } else { "" };
    let name = inputs.first().map(|first| format!("{}{others}", first.display())).unwrap_or_default();
    let mut subject = Subject { name, ..Subject::default() };
    let is_database =
        |path: &&PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let (databases, files): (Vec<_>, Vec<_>) = inputs.iter().partition(is_database);
    for path in databases {
        add_database(&mut subject, path, clang_flags)?;
    }
    let contents: Vec<_> = files.par_iter().map(|path| llvm::read(path, clang_flags)).collect();
    let mut members = Vec::new();
    for (path, contents) in files.into_iter().zip(contents) {
        match contents? {
            archive if llvm::is_archive(&archive) => members.extend(bitcode_members(path, &archive)?),
            module => subject.units.push(Unit::new(path.clone(), module)),
        }
    }
    if !members.is_empty() {
        add_members(&mut subject, members, wanted)?;
    }
    Ok(subject)
}

fn add_database(subject: &mut Subject, path: &Path, clang_flags: &[String]) -> Result<(), CaptureError> {
    let (mut recipes, mut from_assembly) = (Vec::<Recipe>::new(), Vec::new());
    for (recipe, object) in database::read(path)? {
        if recipe.language == Language::Assembly {
            match strong_symbols(&object) {
                Some(symbols) => from_assembly.extend(symbols),
                None => subject.remarks.gap(
                    &recipe.source,
                    "this file's object is missing, so it may replace any weak function; build the project first",
                ),
            }
        }
        match recipes.iter().find(|earlier| earlier.source == recipe.source) {
            None => recipes.push(recipe),
            Some(earlier) if earlier.means_the_same_as(&recipe) => {}
            Some(_) => subject.remarks.gap(
                &recipe.source,
                "this file is compiled in several ways, and only the first was analysed; `laf-llvm build` follows each",
            ),
        }
    }
    if !recipes.iter().any(|recipe| recipe.language.is_analysed()) {
        return Err(CaptureError::in_file(path, "lists no C or C++ file; check the build that wrote it"));
    }
    let part = |recipe| Part { overridden: from_assembly.clone(), ..Part::new(PartKind::Compiled(recipe)) };
    let parts: Vec<_> = recipes.into_iter().map(part).collect();
    subject.add(&parts, &[], &Compiler::new(&Cache::open()?, clang_flags))?;
    subject.remarks.notes.push(format!(
        "{} does not say what is linked, so all its files were taken as one program; `laf-llvm build` follows the linker",
        path.display()
    ));
    Ok(())
}

fn strong_symbols(object: &Path) -> Option<Vec<String>> {
    let symbols = Member::new(object, None, fs::read(object).ok()?).ok()?.symbols.into_iter();
    Some(symbols.filter(|symbol| symbol.binding == Binding::Strong).map(|symbol| symbol.name).collect())
}

fn bitcode_members(path: &Path, archive: &[u8]) -> Result<Vec<Member>, CaptureError> {
    let members = link::members(path, archive)?;
    match members.iter().find(|member| !llvm::is_bitcode(&member.contents)) {
        Some(member) => Err(CaptureError::in_file(
            member.label(),
            "is not LLVM bitcode; compile it with `clang -c -emit-llvm -g`, or use `laf-llvm build`",
        )),
        None if members.is_empty() => {
            Err(CaptureError::in_file(path, "is an empty archive; check the step that wrote it"))
        }
        None => Ok(members),
    }
}

/// The archives form one group after all other inputs, so their place on the command line does not matter.
fn add_members(subject: &mut Subject, members: Vec<Member>, wanted: Wanted<'_>) -> Result<(), CaptureError> {
    let mut resolution = Resolution::new(&[]);
    for unit in &subject.units {
        let symbols = llvm::symbols(&unit.name, &unit.contents)?;
        resolution.offer(
            Member { file: unit.name.clone(), name: None, contents: Vec::new(), symbols, is_shared: false },
            true,
        );
    }
    members.into_iter().for_each(|member| resolution.offer(member, matches!(wanted, Wanted::Everything)));
    if let Wanted::For(entries) = wanted {
        entries.iter().for_each(|entry| resolution.need(entry));
    }
    resolution.search_from(0);
    let unused: Vec<_> = resolution.left_out().map(|member| paths::argument(&member.label())).collect();
    if !unused.is_empty() {
        subject.remarks.notes.push(format!("not linked, since nothing refers to them: {}", unused.join(", ")));
    }
    let taken = resolution.finish().into_iter().filter(|(member, _)| member.name.is_some());
    subject.units.extend(taken.map(|(member, _)| Unit::new(member.label(), member.contents)));
    if subject.units.is_empty() {
        let problem = "no member defines the entry; name another with --entry, or use --library";
        return Err(CaptureError::in_file(&subject.name, problem));
    }
    Ok(())
}
