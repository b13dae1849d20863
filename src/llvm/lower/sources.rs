//! The table of source files.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{FileId, Position, SourceFile};
use crate::llvm::ffi::{DebugFile, Location, ModuleView};

pub struct Sources<'m> {
    module: ModuleView<'m>,
    files: Vec<SourceFile>,
    by_path: FxHashMap<PathBuf, FileId>,
    names: FxHashSet<PathBuf>,
    by_node: FxHashMap<DebugFile<'m>, FileId>,
    /// The folders in which the compiler ran.
    working_folders: FxHashSet<&'m Path>,
}

impl<'m> Sources<'m> {
    pub fn new(module: ModuleView<'m>) -> Self {
        let (files, by_path, names, by_node, working_folders) = Default::default();
        let mut sources = Self { module, files, by_path, names, by_node, working_folders };
        // Only a compile unit spells its file as the compiler was given it.
        for file in module.compile_units().iter().filter_map(|unit| unit.file()) {
            sources.working_folders.insert(file.directory());
            sources.debug_file(file);
        }
        sources
    }

    pub fn position(&mut self, location: Location<'m>) -> Position {
        Position { file: self.debug_file(location.file), line: location.line, column: location.column }
    }

    /// The position of code with no debug info.
    pub fn whole_input(&mut self, input: &Path) -> Position {
        Position {
            file: self.file(input, std::path::absolute(input).unwrap_or_else(|_| input.into())),
            line: 0,
            column: 0,
        }
    }

    pub fn get(&self, file: FileId) -> &SourceFile {
        &self.files[file.index()]
    }

    pub fn into_files(self) -> Vec<SourceFile> {
        self.files
    }

    fn debug_file(&mut self, node: DebugFile<'m>) -> FileId {
        if let Some(&id) = self.by_node.get(&node) {
            return id;
        }
        let path = node.directory().join(node.name());
        // Clang splits an absolute path where it parts from the working folder.
        let name = if self.working_folders.contains(node.directory()) { node.name() } else { &path };
        let id = self.file(name, path.clone());
        self.files[id.index()].checksums.extend(self.module.md5(node));
        self.by_node.insert(node, id);
        id
    }

    fn file(&mut self, name: &Path, path: PathBuf) -> FileId {
        *self.by_path.entry(path).or_insert_with_key(|path| {
            // Files that were compiled in different folders may have been given one name.
            let name = if self.names.insert(name.to_owned()) { name } else { path };
            self.files.push(SourceFile {
                name: name.to_string_lossy().into_owned(),
                path: path.clone(),
                checksums: Vec::new(),
            });
            FileId(self.files.len() as u32 - 1)
        })
    }
}
