//! Writes in the journal what the processes of a build make.

use std::collections::BTreeSet;
use std::iter;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::FxHashMap;

use super::cache::digest_file;
use super::driver::{Compilation, Language, Recipe, Stage};
use super::invocation::{Invocation, Tool, family};
use super::journal::{Image, Journal, Part, PartKind};
use super::link::{self, LinkCommand};
use super::others::Others;
use super::runners::Runners;
use super::trace::{Pid, Watcher};

pub struct Recorder<'j> {
    journal: &'j mut Journal,
    pub others: Others,
    pub runners: Runners,
    running: FxHashMap<Pid, Job>,
    /// The images that this run linked.
    pub linked: BTreeSet<PathBuf>,
    pub has_compiled: bool,
}

enum Job {
    Compile {
        compilation: Compilation,
        /// What its own tools were told to write, in order.
        intermediates: Vec<PathBuf>,
        /// Its first run of the linker.
        link: Option<Box<LinkCommand>>,
        /// Whether it has run gcc's link-time optimiser since.
        has_optimised: bool,
    },
    Link {
        command: LinkCommand,
        /// The objects that the compiler which runs this link has just made.
        fresh: Vec<(PathBuf, Recipe)>,
    },
}

impl<'j> Recorder<'j> {
    pub fn new(journal: &'j mut Journal, others: Others) -> Self {
        Self {
            journal,
            others,
            runners: Runners::default(),
            running: FxHashMap::default(),
            linked: BTreeSet::new(),
            has_compiled: false,
        }
    }

    fn start_link(&mut self, process: Pid, invocation: &Invocation, compiler: Option<Pid>) {
        let mut command = LinkCommand::parse(invocation);
        let mut fresh = Vec::new();
        if let Some(Job::Compile { compilation, intermediates, link, has_optimised }) =
            compiler.and_then(|pid| self.running.get_mut(&pid))
        {
            // Without its plugin, gcc links the objects, optimises them as a whole, and links the result in their place.
            let first = link.get_or_insert_with(|| Box::new(command.clone()));
            if *has_optimised && first.output == command.output {
                command.clone_from(first);
            }
            let mut objects: Vec<_> = intermediates.iter().filter(|file| command.names(file)).cloned().collect();
            objects.dedup();
            // Otherwise they count as objects of unknown origin, which the report names.
            if objects.len() == compilation.recipes.len() {
                fresh = iter::zip(objects, compilation.recipes.clone()).collect();
            }
        }
        if !is_probe(&command.output) {
            self.running.insert(process, Job::Link { command, fresh });
        }
    }

    fn finish_compile(&mut self, compilation: &Compilation) {
        for recipe in &compilation.recipes {
            let output = compilation.output_of(recipe);
            if !is_probe(&output) {
                self.has_compiled = true;
                let parts = self.parts_from(recipe);
                self.journal.add_object(output, parts);
            }
        }
    }

    /// Assembly that an earlier `cc -S` wrote stands for its C source.
    fn parts_from(&self, recipe: &Recipe) -> Vec<Part> {
        let digest = recipe.digest.as_ref().filter(|_| recipe.language == Language::Assembly);
        let earlier = digest.and_then(|digest| self.journal.parts_of(&recipe.source, digest, &self.others));
        earlier.unwrap_or_else(|| vec![Part::new(PartKind::Compiled(recipe.clone()))])
    }

    fn finish_link(&mut self, process: Pid, command: LinkCommand, fresh: &[(PathBuf, Recipe)]) {
        if command.output.to_string_lossy().contains(char::REPLACEMENT_CHARACTER) {
            return self.add_image(process, command.output, Err("its name is not UTF-8".to_owned()), Vec::new());
        }
        // As after `ld --version`.
        if !command.output.is_file() || !command.has_inputs() {
            return;
        }
        let parts_of = |path: &Path, digest: &str| match fresh.iter().find(|(object, _)| object == path) {
            Some((_, recipe)) => Some(self.parts_from(recipe)),
            None => self.journal.parts_of(path, digest, &self.others),
        };
        let (parts, linker_scripts) = match link::follow(&command, parts_of) {
            Ok(link) => (Ok(link.parts), link.scripts),
            Err(error) => (Err(error.to_string()), Vec::new()),
        };
        match parts {
            Ok(parts) if command.is_partial => self.journal.add_object(command.output, parts),
            Err(error) if command.is_partial => log::warn!("{error}"),
            parts => self.add_image(process, command.output, parts, linker_scripts),
        }
    }

    fn add_image(
        &mut self,
        process: Pid,
        path: PathBuf,
        parts: Result<Vec<Part>, String>,
        linker_scripts: Vec<PathBuf>,
    ) {
        let (time, folders) = (Some(SystemTime::now()), self.runners.around(process).cloned().collect());
        // The clock may have been set back since an earlier link.
        self.journal.images.entry(path.clone()).and_modify(|earlier| earlier.time = None);
        self.journal
            .add_image(path.clone(), Image { digest: digest_file(&path), linker_scripts, parts, time, folders });
        self.linked.insert(path);
    }
}

impl Watcher for Recorder<'_> {
    fn started(&mut self, process: Pid) {
        let Some((tool, invocation)) = Invocation::of_process(process) else { return self.runners.started(process) };
        log::debug!("the build runs {invocation:?}");
        // A launcher may turn into its compiler, so a process can be its own owner.
        let owner = family(process).find(|member| self.running.contains_key(member));
        match (tool, owner.and_then(|owner| self.running.get_mut(&owner))) {
            // Link-time optimisation compiles and links again.
            (_, Some(Job::Link { .. })) => {}
            (Tool::Linker, _) => self.start_link(process, &invocation, owner),
            (_, Some(Job::Compile { link: Some(_), has_optimised, .. })) => {
                *has_optimised |= invocation.arguments.join("").contains("-xlto")
            }
            (_, Some(Job::Compile { intermediates, .. })) => intermediates.extend(invocation.output()),
            (_, None) => {
                let parse = if tool == Tool::Compiler { Compilation::of_compiler } else { Compilation::of_assembler };
                let (compilation, intermediates) = (parse(&invocation), Vec::new());
                self.running
                    .insert(process, Job::Compile { compilation, intermediates, link: None, has_optimised: false });
            }
        }
    }

    fn ending(&mut self, process: Pid, succeeded: bool) {
        self.runners.ending(process);
        match self.running.remove(&process).filter(|_| succeeded) {
            Some(Job::Compile { compilation, .. }) if matches!(compilation.stage, Stage::Assembly | Stage::Object) => {
                self.finish_compile(&compilation)
            }
            Some(Job::Compile { compilation, link: None, .. }) => {
                if let Some(image) = compilation.image().filter(|image| image.is_file() && !is_probe(image)) {
                    self.add_image(
                        process,
                        image,
                        Err("its linker is not ld, gold, lld or mold".to_owned()),
                        Vec::new(),
                    );
                }
            }
            Some(Job::Link { command, fresh }) => self.finish_link(process, command, &fresh),
            _ => {}
        }
    }
}

/// Whether CMake, Meson or autoconf makes this file to test the compiler.
fn is_probe(output: &Path) -> bool {
    let is_scratch = |name: &str| {
        ["CMakeTmp", "CMakeScratch", "meson-private", "conftest", "conftest.o"].contains(&name)
            || name.starts_with("CompilerId")
            || name.starts_with("_CMakeLTOTest")
    };
    output.iter().filter_map(|name| name.to_str()).any(is_scratch)
}
