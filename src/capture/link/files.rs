//! The symbols of objects, archives and images.

use std::fs;
use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSection, ObjectSymbol, RelocationTarget};
use rustc_hash::FxHashSet;

use crate::capture::{CaptureError, paths};
use crate::llvm::{self, Binding, Symbol};

/// How the names begin of the sections that hold no code and start none.
const INERT: [&str; 17] = [
    ".ARM.attributes",
    ".ARM.exidx",
    ".ARM.extab",
    ".comment",
    ".debug",
    ".eh_frame",
    ".gcc_except_table",
    ".group",
    ".llvm_addrsig",
    ".note",
    ".rel.",
    ".rela.",
    ".riscv.attributes",
    ".rodata.str",
    ".shstrtab",
    ".strtab",
    ".symtab",
];

/// An object that stands alone or in an archive, or a shared library.
pub struct Member {
    pub file: PathBuf,
    /// Its name in the archive.
    pub name: Option<String>,
    pub contents: Vec<u8>,
    pub symbols: Vec<Symbol>,
    pub is_shared: bool,
}

impl Member {
    pub fn new(file: &Path, name: Option<String>, contents: Vec<u8>) -> Result<Self, CaptureError> {
        let mut member = Self { file: file.to_owned(), name, contents, symbols: Vec::new(), is_shared: false };
        if llvm::is_bitcode(&member.contents) {
            member.symbols = llvm::symbols(&member.label(), &member.contents)?;
        } else if is_code(&member.contents) || member.name.is_none() {
            let damaged = |error| format!("is not an ELF object ({error}); only builds that make ELF can be followed");
            let object = object::File::parse(&*member.contents);
            let object = object.map_err(|error| CaptureError::in_file(member.label(), damaged(error)))?;
            (member.symbols, member.is_shared) = (native_symbols(&object), object.kind() == ObjectKind::Dynamic);
        }
        Ok(member)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.symbols.iter().any(|symbol| symbol.name == name && symbol.binding > Binding::Needed)
    }

    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().filter(|symbol| symbol.binding > Binding::Needed).map(|symbol| symbol.name.as_str())
    }

    /// Whether it may refer to a symbol that it defines. Bitcode has no relocations to tell by.
    pub fn may_use_own(&self, name: &str) -> bool {
        let Ok(object) = object::File::parse(&*self.contents) else { return true };
        let target = object.symbol_by_name(name).map(|symbol| RelocationTarget::Symbol(symbol.index()));
        let sections = object.sections().filter(|section| !section.name().is_ok_and(|name| name.starts_with(".debug")));
        sections.flat_map(|section| section.relocations()).any(|(_, relocation)| Some(relocation.target()) == target)
    }

    /// Whether the image, which defines the symbols for which `is_in_image` holds, is sure to have no section of it.
    pub fn is_discarded(&self, is_in_image: impl Fn(&str) -> bool) -> bool {
        let Ok(object) = object::File::parse(&*self.contents) else { return false };
        let exported: FxHashSet<_> =
            object.symbols().filter(|symbol| symbol.is_global()).filter_map(|symbol| symbol.section_index()).collect();
        // A section with no exported symbol, such as a list of constructors, may be kept with no sign of it.
        let would_show = |section: object::Section<'_, '_>| {
            let name = section.name().unwrap_or_default();
            let is_inert = INERT.iter().any(|start| name.starts_with(start)) || section.size() == 0;
            is_inert || (exported.contains(&section.index()) && !name.starts_with(".gnu.lto_"))
        };
        object.sections().all(would_show) && !self.definitions().any(is_in_image)
    }

    /// Whether `objcopy -I binary` or `ld -b binary` made it from a plain file.
    pub fn is_embedded_data(&self) -> bool {
        !self.symbols.is_empty() && self.symbols.iter().all(|symbol| symbol.name.starts_with("_binary_"))
    }

    pub fn references(&self) -> impl Iterator<Item = &String> {
        self.symbols.iter().filter(|symbol| symbol.binding <= Binding::Needed).map(|symbol| &symbol.name)
    }

    /// Where it would be if its archive were a folder.
    pub fn path(&self) -> PathBuf {
        self.name.as_ref().map_or_else(|| self.file.clone(), |name| self.file.join(name))
    }

    pub fn label(&self) -> PathBuf {
        let file = paths::shown(&self.file);
        self.name.as_ref().map_or_else(|| file.clone(), |name| format!("{}({name})", file.display()).into())
    }
}

pub fn is_code(contents: &[u8]) -> bool {
    contents.starts_with(&object::elf::ELFMAG) || llvm::is_bitcode(contents)
}

pub fn members(file: &Path, contents: &[u8]) -> Result<Vec<Member>, CaptureError> {
    let damaged = |error| CaptureError::in_file(file, format!("the archive is damaged ({error}); build it again"));
    let archive = ArchiveFile::parse(contents).map_err(damaged)?;
    let read = |member: object::Result<object::read::archive::ArchiveMember<'_>>| {
        let member = member.map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name()).into_owned();
        let contents = if member.is_thin() {
            let path = file.with_file_name(&name);
            fs::read(&path).map_err(|error| CaptureError::unreadable(path, error))?
        } else {
            member.data(contents).map_err(damaged)?.to_vec()
        };
        Member::new(file, Some(name), contents)
    };
    archive.members().map(read).collect()
}

/// The symbols that a linked image defines: the global ones, and the others. There are none if it is stripped, or not ELF.
pub fn defined_in(image: &Path) -> [FxHashSet<String>; 2] {
    let contents = fs::read(image).unwrap_or_default();
    let Ok(object) = object::File::parse(&*contents) else { return Default::default() };
    [true, false].map(|is_global| {
        let defined = object.symbols().filter(|symbol| symbol.is_global() == is_global && !symbol.is_undefined());
        defined.filter_map(|symbol| Some(symbol.name().ok()?.to_owned())).collect()
    })
}

fn native_symbols(object: &object::File<'_>) -> Vec<Symbol> {
    let is_shared = object.kind() == ObjectKind::Dynamic;
    let describe = |symbol: object::Symbol<'_, '_>| {
        let binding = match (symbol.is_undefined(), symbol.is_weak()) {
            (true, true) => Binding::Optional,
            (true, false) => Binding::Needed,
            _ if is_shared => Binding::Shared,
            _ if symbol.is_common() => Binding::Common,
            (false, true) => Binding::Weak,
            (false, false) => Binding::Strong,
        };
        Some(Symbol { name: symbol.name().ok().filter(|name| !name.is_empty())?.to_owned(), binding })
    };
    let table = if is_shared { object.dynamic_symbols() } else { object.symbols() };
    let mut symbols: Vec<_> = table.filter(|symbol| symbol.is_global()).filter_map(describe).collect();
    for section in
        object.sections().filter(|section| section.name().is_ok_and(|name| name.starts_with(".gnu.lto_.symtab")))
    {
        let mut table = section.data().unwrap_or_default();
        symbols.extend(std::iter::from_fn(|| next_lto_symbol(&mut table)));
    }
    symbols
}

/// With `-flto`, gcc lists symbols in a table of its own: name, comdat key, kind, visibility, size and slot.
fn next_lto_symbol(table: &mut &[u8]) -> Option<Symbol> {
    const KINDS: [Binding; 5] = [Binding::Strong, Binding::Weak, Binding::Needed, Binding::Optional, Binding::Common];
    const FIXED_FIELDS: usize = 1 + 1 + 8 + 4;
    let mut fields = table.splitn(3, |&byte| byte == 0);
    let (name, rest) = (fields.next()?, fields.nth(1)?);
    *table = rest.get(FIXED_FIELDS..)?;
    Some(Symbol { name: String::from_utf8_lossy(name).into_owned(), binding: *KINDS.get(usize::from(rest[0]))? })
}
