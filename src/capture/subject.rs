//! One program to analyse, and an account of the code that it lacks.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::compile::Compiler;
use super::driver::{Language, Recipe};
use super::journal::{Part, PartKind};
use super::{CaptureError, paths};
use crate::llvm::{self, Unit};
use crate::report::Assumption;

/// Clang makes an intrinsic of a call of these, and a compiler calls them to copy and clear objects.
const ALWAYS_IMPLICIT: [&str; 3] = ["memcpy", "memmove", "memset"];

#[derive(Default)]
pub struct Subject {
    /// The image or the inputs, for messages.
    pub name: String,
    pub units: Vec<Unit>,
    pub artifacts: Artifacts,
    pub remarks: Remarks,
}

/// What the real link left behind. All is empty where no link was seen.
#[derive(Clone, Debug, Default)]
pub struct Artifacts {
    /// The linked image, unless the build has deleted it.
    pub elf: Option<PathBuf>,
    /// In the order in which the linker read them, included ones too.
    pub linker_scripts: Vec<PathBuf>,
    /// The C symbols that assembly, prebuilt code or the C library name, and so may call or change.
    pub named_outside: BTreeSet<String>,
    /// Those among them that assembly or prebuilt code names.
    pub named_by_assembly: BTreeSet<String>,
}

/// What the report must say beside the verdicts.
#[derive(Default)]
pub struct Remarks {
    /// Each file whose code is missing or may be misread, and why. These are `incomplete` findings.
    pub gaps: BTreeSet<(PathBuf, String)>,
    pub assumptions: BTreeSet<Assumption>,
    pub notes: Vec<String>,
    /// The whole account of each source that gave no bitcode, for a refusal. Each has a gap too.
    pub failures: Vec<String>,
}

impl Remarks {
    pub fn gap(&mut self, file: &Path, message: impl Into<String>) {
        self.gaps.insert((paths::shown(file), message.into()));
    }

    /// A finding has one line, so it gets only the first of the compiler's errors.
    fn fail(&mut self, file: &Path, problem: &str) {
        let mut lines = problem.lines();
        let cause = lines.next().unwrap_or_default();
        let detail = lines.clone().find(|line| line.contains("error")).or(lines.next());
        let detail = detail.map(|line| format!(" ({line})")).unwrap_or_default();
        self.gap(file, format!("this file was not analysed: {cause}{detail}"));
        self.failures.push(format!("{}: {problem}", file.display()));
    }

    fn assume(&mut self, kind: &'static str, file: &Path, message: &str) {
        let subject = paths::shown(file).to_string_lossy().into_owned();
        self.assumptions.insert(Assumption { kind, subject, message: message.to_owned() });
    }

    /// Returns the recipe if the part can be compiled, and otherwise says why not.
    fn screen<'p>(&mut self, part: &'p Part, external: &[PathBuf]) -> Option<&'p Recipe> {
        const AS_EXTERNAL: &str = "its functions count as having no body";
        let file = part.kind.file();
        let mut leave = |why| self.assume("external-code", file, &format!("{why}; {AS_EXTERNAL}"));
        match &part.kind {
            _ if external.iter().any(|path| file.starts_with(path)) => leave("left out by --external"),
            PartKind::SharedLibrary(_) => leave("a shared library"),
            PartKind::Compiled(recipe) => match recipe.language {
                Language::C | Language::PreprocessedC | Language::Cpp | Language::PreprocessedCpp => {
                    return Some(recipe);
                }
                Language::Assembly => leave("assembly"),
                Language::Other if part.is_discarded => {
                    log::info!(
                        "{}: is neither C nor C++, and the linker has discarded all of it",
                        paths::argument(file)
                    )
                }
                Language::Other => self.gap(
                    file,
                    "this file is neither C nor C++ and was not analysed; accept that with `build --external`",
                ),
            },
            PartKind::Unseen(_) => self.gap(
                file,
                "this file is linked, but laf-llvm did not see it being compiled, so it was not analysed; \
                 clean the build and run again, or name a file that has no source after --external",
            ),
        }
        None
    }
}

impl Subject {
    /// The sources, analysed or not, the image and the linker scripts.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let sources = self.units.iter().map(|unit| &unit.name).chain(self.remarks.gaps.iter().map(|(file, _)| file));
        sources.chain(&self.artifacts.elf).chain(&self.artifacts.linker_scripts).cloned()
    }

    /// Compiles the parts in parallel. Those at or under a path in `external` are left out.
    pub(super) fn add(
        &mut self,
        parts: &[Part],
        external: &[PathBuf],
        compiler: &Compiler,
    ) -> Result<(), CaptureError> {
        let chosen: Vec<_> =
            parts.iter().filter_map(|part| Some((part, self.remarks.screen(part, external)?))).collect();
        let results: Vec<_> = chosen.par_iter().map(|(_, recipe)| compiler.compile(recipe)).collect();
        let mut dropped = BTreeSet::new();
        for ((part, recipe), compiled) in chosen.into_iter().zip(results) {
            let (compiled, source) = match compiled {
                Err(CaptureError::File { file, problem }) => {
                    self.remarks.fail(&file, &problem);
                    continue;
                }
                compiled => (compiled?, &recipe.source),
            };
            for file in &compiled.changed {
                let message = "this file has changed since it was compiled, so the image may hold other code; \
                     clean the build and run again";
                self.remarks.gap(file, message);
            }
            compiled.gaps.iter().chain(&part.gaps).for_each(|gap| self.remarks.gap(source, gap));
            for name in hidden_calls(source, &compiled.bitcode, &part.wrapped_calls)? {
                let message = format!(
                    "the compiler's own calls of `{name}` go to `__wrap_{name}`, and those calls were not analysed"
                );
                self.remarks.gap(source, message);
            }
            if compiled.saw_clang {
                let message = "compiles only with clang's `__clang__` and `__GNUC__`; these are taken to select code \
                               that does the same";
                self.remarks.assume("compiler", source, message);
            }
            dropped.extend(compiled.dropped);
            self.artifacts.named_outside.extend(part.named_outside.iter().cloned());
            self.artifacts.named_by_assembly.extend(part.named_by_assembly.iter().cloned());
            let Part { overridden, redirected, displaced, .. } = part.clone();
            let (name, contents) = (paths::shown(source), compiled.bitcode);
            self.units.push(Unit { name, contents, overridden, redirected, displaced });
        }
        if !dropped.is_empty() {
            log::info!("{}: flags not given to clang: {}", self.name, Vec::from_iter(dropped).join(" "));
        }
        Ok(())
    }
}

/// Those of `called`, which the real object refers to, that the bitcode does not call by name.
fn hidden_calls<'c>(source: &Path, bitcode: &[u8], called: &'c [String]) -> Result<Vec<&'c String>, CaptureError> {
    let symbols = if called.is_empty() { Vec::new() } else { llvm::symbols(source, bitcode)? };
    let is_named = |name: &str| !ALWAYS_IMPLICIT.contains(&name) && symbols.iter().any(|symbol| symbol.name == name);
    Ok(called.iter().filter(|name| !is_named(name)).collect())
}
