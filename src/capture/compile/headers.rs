//! Makes clang's preprocessor see what the build's compiler saw.

use std::fs;
use std::path::{Path, PathBuf};

use super::profile::Profile;
use crate::capture::cache::Cache;
use crate::capture::{CaptureError, paths};
use crate::llvm::clang;

/// Clang's own headers need the macros whose names hold these, so they stay even if the build's compiler has none.
const NEEDED_BY_CLANG: &str = "_FMT _C_SUFFIX__ _WIDTH__ MAXWIDTH__ __CLANG_ATOMIC __MEMORY_SCOPE __OPENCL __FPCLASS \
    __STDC __FLT __DBL __LDBL __NO_INLINE__";
/// These are built in, or bring in checked variants of library functions that hide the plain calls.
const NEVER_COPIED: [&str; 3] = ["__has_", "_FORTIFY_SOURCE", "__STDC_EMBED"];
/// Types that gcc 7 has built in and that the C library then leaves undefined.
const FLOAT_TYPES: &str = "#define _Float32 float\n#define _Float64 double\n#define _Float32x double\n\
    #define _Float64x long double\n#ifdef __SIZEOF_FLOAT128__\n#define _Float128 __float128\n#else\n\
    #define _Float128 long double\n#endif\n";

/// Which compiler the source is told that it has.
#[derive(Clone, Copy, PartialEq)]
pub enum Identity {
    Original,
    Clang,
}

/// The flags that give clang the macros and the header folders of `build`.
pub fn flags(build: &Profile, ours: &Profile, identity: Identity, cache: &Cache) -> Result<Vec<String>, CaptureError> {
    let macros = cache.folder_with(&[("macros.h", &macros(build, ours, identity))])?.join("macros.h");
    let mut flags = vec!["-nostdinc".to_owned(), "-imacros".to_owned(), paths::argument(&macros)];
    let mut add = |option: &str, folder: &Path| flags.extend([option.to_owned(), paths::argument(folder)]);
    build.quote_folders.iter().for_each(|folder| add("-iquote", folder));
    for folder in build.angle_folders.iter().filter(|folder| !folder.ends_with("include-fixed")) {
        if !is_compilers_own(folder) {
            add("-I", folder);
            continue;
        }
        if !build.has("__clang__") {
            add("-I", &integer_headers(folder, cache)?);
        }
        ours.angle_folders.iter().filter(|folder| is_compilers_own(folder)).for_each(|folder| add("-I", folder));
    }
    add("-idirafter", &cache.folder_with(&[("laf.h", clang::HEADER.as_bytes())])?);
    Ok(flags)
}

/// The headers in such a folder use built-in functions that only their own compiler has.
fn is_compilers_own(folder: &Path) -> bool {
    let has = |name| folder.join(name).exists();
    has("stdarg.h") && has("varargs.h") && (has("gcov.h") || has("stdfix.h") || has("__stddef_max_align_t.h"))
}

/// Gcc's `stdint.h` is plain C, and chooses other types for `int_fast8_t` and its kin than clang's does.
fn integer_headers(folder: &Path, cache: &Cache) -> Result<PathBuf, CaptureError> {
    let read = |name| Some((name, fs::read(folder.join(name)).ok()?));
    let files: Vec<_> = ["stdint.h", "stdint-gcc.h"].into_iter().filter_map(read).collect();
    cache.folder_with(&files.iter().map(|(name, text)| (*name, &text[..])).collect::<Vec<_>>())
}

fn macros(build: &Profile, ours: &Profile, identity: Identity) -> Vec<u8> {
    let is_identity = |name: &str| ["__clang", "__llvm", "__GNUC"].iter().any(|start| name.starts_with(start));
    let is_left = |name: &str| {
        NEVER_COPIED.iter().any(|start| name.starts_with(start)) || (identity == Identity::Clang && is_identity(name))
    };
    let mut text = b"#define __LAF__ 1\n".to_vec();
    for name in ours.macros.keys().filter(|name| !build.has(name) && !is_left(name)) {
        if !NEEDED_BY_CLANG.split(' ').any(|part| name.contains(part)) {
            text.extend(format!("#undef {name}\n").bytes());
        }
    }
    for (name, rest) in
        build.macros.iter().filter(|&(name, rest)| ours.macros.get(name) != Some(rest) && !is_left(name))
    {
        text.extend([format!("#undef {name}\n#define {name}").as_bytes(), rest, b"\n"].concat());
    }
    if identity == Identity::Original && !build.has("__clang__") && build.has("__FLT32_MAX__") {
        text.extend(FLOAT_TYPES.bytes());
    }
    text
}
