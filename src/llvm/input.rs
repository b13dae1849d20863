//! Turns one input file into a verified module.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;
use inkwell::values::AnyValue;

use super::error::{LoadError, Problem};
use super::ffi::{self, ModuleView};
use super::{MAJOR, clang};

const BITCODE_MAGIC: [&[u8]; 2] = [b"BC\xC0\xDE", b"\xDE\xC0\x17\x0B"];
const ARCHIVE_MAGIC: [&[u8]; 2] = [b"!<arch>\n", b"!<thin>\n"];
/// ELF, Mach-O of 32 and 64 bits, PE, COFF for x86-64, and WebAssembly.
const NATIVE_MAGIC: [&[u8]; 6] = [b"\x7FELF", b"\xCE\xFA\xED\xFE", b"\xCF\xFA\xED\xFE", b"MZ", b"\x64\x86", b"\0asm"];
const STANDARD_INPUT: &str = "/dev/stdin";
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// LLVM needs many times the size of a file in memory.
const LARGEST_MEGABYTES: u64 = 1024;

fn has_magic(contents: &[u8], magic: &[&[u8]]) -> bool {
    magic.iter().any(|start| contents.starts_with(start))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|&extension| found == extension))
}

pub fn is_bitcode(contents: &[u8]) -> bool {
    has_magic(contents, &BITCODE_MAGIC)
}

pub fn is_archive(contents: &[u8]) -> bool {
    has_magic(contents, &ARCHIVE_MAGIC)
}

/// The bitcode, textual IR or archive that a file holds or compiles to.
pub fn read(path: &Path, clang_flags: &[String]) -> Result<Vec<u8>, LoadError> {
    contents(path, clang_flags).map_err(|problem| problem.in_file(path))
}

fn contents(path: &Path, clang_flags: &[String]) -> Result<Vec<u8>, Problem> {
    if fs::metadata(path).is_ok_and(|file| file.len() > LARGEST_MEGABYTES << 20) {
        return Err(Problem::TooLarge(LARGEST_MEGABYTES));
    }
    let path = if path == Path::new("-") { Path::new(STANDARD_INPUT) } else { path };
    let is_stream = path == Path::new(STANDARD_INPUT) || !path.is_file();
    let mut contents = read_whole(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Problem::Missing,
        ErrorKind::IsADirectory => Problem::Folder,
        _ => Problem::Unreadable(error),
    })?;
    if contents.starts_with(BYTE_ORDER_MARK) {
        contents.drain(..BYTE_ORDER_MARK.len());
    }
    let is_source = has_extension(path, &["c", "i", "ii"]) || has_extension(path, &clang::CPP_EXTENSIONS);
    if contents.trim_ascii().is_empty() {
        Err(Problem::Empty)
    } else if is_bitcode(&contents) || is_archive(&contents) {
        Ok(contents)
    } else if (is_source || has_extension(path, &["ll"])) && crate::text::is_wide(&contents) {
        Err(Problem::Wide)
    } else if is_source || (is_stream && path.extension().is_none() && may_be_c(&contents)) {
        let output =
            if is_stream { clang::compile_text(&contents, clang_flags) } else { clang::compile(path, clang_flags) }?;
        let is_ir = has_magic(&output, &BITCODE_MAGIC) || output.starts_with(b"; ModuleID");
        if is_ir { Ok(output) } else { Err(Problem::ClangWroteNothing) }
    } else if has_magic(&contents, &NATIVE_MAGIC) {
        Err(Problem::Native)
    } else if BITCODE_MAGIC.iter().any(|magic| magic.starts_with(&contents)) {
        Err(Problem::Corrupt("it ends within its header".to_owned()))
    } else if contents.contains(&0) {
        Err(Problem::UnknownFormat)
    } else {
        Ok(contents)
    }
}

/// Standard input may be a socket, which cannot be opened by name.
fn read_whole(path: &Path) -> io::Result<Vec<u8>> {
    if path != Path::new(STANDARD_INPUT) {
        return fs::read(path);
    }
    let mut contents = Vec::new();
    io::stdin().read_to_end(&mut contents).map(|_| contents)
}

/// For text with no name to tell by.
fn may_be_c(contents: &[u8]) -> bool {
    const STARTS_OF_IR: [&[u8]; 7] = [b";", b"@", b"%", b"source_filename ", b"target ", b"define ", b"declare "];
    !contents.contains(&0) && !has_magic(contents.trim_ascii_start(), &STARTS_OF_IR)
}

/// Parses a file and hands it to `consume`. If LLVM crashes in either, the file gets the blame.
pub fn with_module<'c, T>(
    context: &'c Context,
    path: &Path,
    contents: Vec<u8>,
    consume: impl FnOnce(Module<'c>) -> Result<T, Problem>,
) -> Result<T, LoadError> {
    let last_words = format!("error: {}\n", Problem::Crash.in_file(path));
    ffi::prepare_context(context);
    let result = ffi::while_reading(&last_words, || consume(parse(context, path, contents)?));
    ffi::prepare_context(context);
    result.map_err(|problem| problem.in_file(path))
}

fn parse<'c>(context: &'c Context, path: &Path, mut contents: Vec<u8>) -> Result<Module<'c>, Problem> {
    if is_archive(&contents) {
        return Err(Problem::Archive);
    } else if has_magic(&contents, &NATIVE_MAGIC) {
        return Err(Problem::Native);
    }
    // The lexer expects a zero just past the end of its buffer.
    contents.push(0);
    let contents = &contents[..contents.len() - 1];
    let buffer = MemoryBuffer::create_from_memory_range(contents, &path.to_string_lossy());
    let mut module =
        context.create_module_from_ir(buffer).map_err(|message| explain(path, contents, &message.to_string()))?;

    if !ModuleView::new(&mut module).has_current_debug_format() {
        ffi::strip_debug_info(&mut module);
    }
    let mut verdict = module.verify();
    if verdict.is_err() && ffi::strip_debug_info(&mut module) {
        verdict = module.verify();
        if verdict.is_ok() {
            log::warn!("{}: its debug info is invalid and is ignored", path.display());
        }
    }
    verdict.map_err(|message| Problem::Invalid(excerpt(&message.to_string())))?;
    Ok(module)
}

/// A panic of Rust is a call that never returns, so a program that always panics would have no finding.
pub fn check_language(module: &Module<'_>) -> Result<(), Problem> {
    let says = |list, words| {
        let nodes = module.get_global_metadata(list);
        nodes.iter().any(|node| node.print_to_string().to_string_lossy().contains(words))
    };
    let is_rust = says("llvm.ident", "rustc version") || says("llvm.dbg.cu", "language: DW_LANG_Rust");
    if is_rust { Err(Problem::Rust) } else { Ok(()) }
}

/// Finds the cause behind a message of LLVM's reader.
fn explain(path: &Path, contents: &[u8], message: &str) -> Problem {
    let is_bitcode = has_magic(contents, &BITCODE_MAGIC);
    let producer = if is_bitcode {
        number_after(message, "Producer: 'LLVM")
    } else {
        number_after(&String::from_utf8_lossy(contents), "clang version ")
    };
    match producer {
        _ if is_bitcode && message.contains("-rust-") => Problem::Rust,
        Some(version) if MAJOR.parse().is_ok_and(|ours: u32| version > ours) => Problem::Newer(version),
        _ if is_bitcode => {
            Problem::Corrupt(message.split_once("error: ").map_or(message, |(_, cause)| cause).trim().to_owned())
        }
        _ if has_extension(path, &["ll"]) || contents.starts_with(b"; ModuleID") => Problem::Invalid(excerpt(message)),
        _ => Problem::UnknownFormat,
    }
}

fn number_after(text: &str, prefix: &str) -> Option<u32> {
    text.split_once(prefix)?.1.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
}

/// The start of a message that may quote a whole module.
fn excerpt(message: &str) -> String {
    const LINES: usize = 3;
    const COLUMNS: usize = 400;
    let lines = message.lines().take(LINES).map(|line| line.chars().take(COLUMNS).collect::<String>());
    lines.collect::<Vec<_>>().join("\n").trim_end().to_owned()
}
