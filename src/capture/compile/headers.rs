//! Makes clang's preprocessor see what the build's compiler saw.

use std::fs;
use std::path::{Path, PathBuf};

use super::profile::Profile;
use crate::capture::cache::Cache;
use crate::capture::{CaptureError, driver, paths};
use crate::llvm::clang;

/// The macros whose names hold these stay even if the build's compiler has none: clang's own headers need them, or they
/// stand for a keyword of gcc.
const NEEDED_BY_CLANG: &str = "_FMT _C_SUFFIX__ _WIDTH__ MAXWIDTH__ __CLANG_ATOMIC __MEMORY_SCOPE __OPENCL __FPCLASS \
    __STDC __FLT __DBL __LDBL __NO_INLINE__ __ARM_ACLE __flash";
/// These are built in, or bring in checked variants of library functions that hide the plain calls.
const NEVER_COPIED: [&str; 3] = ["__has_", "_FORTIFY_SOURCE", "__STDC_EMBED"];
/// Gcc's own headers that are plain C. They choose other types than clang's, as for `int_fast8_t`.
const PLAIN: &str = "float.h iso646.h limits.h stdalign.h stdarg.h stdbool.h stddef.h stdint.h stdint-gcc.h \
    stdnoreturn.h syslimits.h";
/// Clang's `stdatomic.h` gives way to that of a hosted C library, which gcc never reads and which may not compile.
const ATOMICS: &str = "#include <stddef.h>\n#include <stdint.h>\n#pragma push_macro(\"__STDC_HOSTED__\")\n\
    #undef __STDC_HOSTED__\n#include_next <stdatomic.h>\n#pragma pop_macro(\"__STDC_HOSTED__\")\n";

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
            add("-I", &headers_for_gcc(folder, cache)?);
        }
        ours.angle_folders.iter().filter(|folder| is_compilers_own(folder)).for_each(|folder| add("-I", folder));
    }
    add("-idirafter", &laf_header(cache)?);
    Ok(flags)
}

/// The flags that give the build's compiler what is added for the analysis. `extra` are the user's flags for clang.
pub fn additions(build: &Profile, extra: &[String], cache: &Cache) -> Result<Vec<String>, CaptureError> {
    let absolute = |name| paths::here().join(name).to_string_lossy().into_owned();
    let mut flags = ["-D__LAF__", "-U_FORTIFY_SOURCE", "-idirafter"].map(str::to_owned).to_vec();
    flags.push(absolute(laf_header(cache)?));
    // Clang has it too, which hides glibc's inline variants of the functions that have models.
    flags.extend(build.has("__linux__").then(|| "-D__NO_INLINE__".to_owned()));
    for flag in driver::grouped(extra) {
        for option in ["-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"] {
            let Some(value) = driver::value(&flag, option) else { continue };
            let is_path = !["-D", "-U"].contains(&option) && Path::new(value).exists();
            flags.extend([option.to_owned(), if is_path { absolute(value.into()) } else { value.to_owned() }]);
        }
    }
    Ok(flags)
}

/// The `-D` flags that put keywords and built-in types in clang's terms.
pub fn respellings(build: &Profile, identity: Identity) -> Vec<String> {
    let inline_is_keyword = build.has("__STDC_VERSION__") || !build.has("__STRICT_ANSI__");
    let mut flags = Vec::new();
    if !build.is_cpp() {
        flags.extend(clang::keeping_inline_bodies(inline_is_keyword));
        // In C, gcc gives only the name, and clang the whole signature.
        flags.extend((!build.has("__clang__")).then(|| "-D__PRETTY_FUNCTION__=__func__".to_owned()));
    }
    // The address spaces of AVR, which are keywords to gcc.
    let banks = ["", "1", "2", "3", "4", "5"].iter().zip(1..).filter(|(bank, _)| build.has(&format!("__FLASH{bank}")));
    flags.extend(banks.map(|(bank, space)| format!("-D__flash{bank}=__attribute__((__address_space__({space})))")));
    flags.extend(build.has("__AVR__").then(|| "-D__progmem__=__section__(\".progmem.data\")".to_owned()));
    // Gcc 7 has these built in, and g++ 13, and the C library then leaves them undefined.
    let has_types = build.has("__FLT32_MAX__") && (!build.is_cpp() || build.number("__GNUC__") >= Some(13));
    if identity == Identity::Original && !build.has("__clang__") && has_types {
        let widest = if build.has("__SIZEOF_FLOAT128__") { "__float128" } else { "long double" };
        let types = [("32", "float"), ("64", "double"), ("32x", "double"), ("64x", "long double"), ("128", widest)];
        flags.extend(types.map(|(suffix, ty)| format!("-D_Float{suffix}={ty}")));
    }
    flags
}

/// The same macros, each standing for itself: `#ifdef` still sees them, and the text stays as it is.
pub fn without_effect(respellings: &[String]) -> Vec<String> {
    let names = respellings.iter().filter_map(|flag| Some(flag.strip_prefix("-D")?.split_once('=')?.0));
    names.map(|name| format!("-D{name}={name}")).collect()
}

/// Whether clang reads a header of its own in place of this one. Glibc has its own `tgmath.h`.
pub fn is_replaced(header: &Path, build: &Profile) -> bool {
    let is_plain = !build.has("__clang__") && PLAIN.split(' ').any(|name| name == paths::file_name(header));
    let is_own = build.angle_folders.iter().any(|folder| header.starts_with(folder) && is_compilers_own(folder));
    (is_own && !is_plain) || header.ends_with("tgmath.h")
}

fn laf_header(cache: &Cache) -> Result<PathBuf, CaptureError> {
    cache.folder_with(&[("laf.h", clang::HEADER.as_bytes())])
}

/// The headers in such a folder use built-in functions that only their own compiler has.
fn is_compilers_own(folder: &Path) -> bool {
    let has = |name| folder.join(name).exists();
    has("stdarg.h") && has("varargs.h") && (has("gcov.h") || has("stdfix.h") || has("__stddef_max_align_t.h"))
}

/// The folder that goes before clang's own.
fn headers_for_gcc(folder: &Path, cache: &Cache) -> Result<PathBuf, CaptureError> {
    let fixed = folder.with_file_name("include-fixed");
    let read = |name| Some((name, fs::read(folder.join(name)).or_else(|_| fs::read(fixed.join(name))).ok()?));
    let files: Vec<_> = PLAIN.split(' ').filter_map(read).chain([("stdatomic.h", ATOMICS.into())]).collect();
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
    if build.is_cpp() {
        let wanted = clang::LIBRARY_CHECKS.into_iter().filter(|(name, _)| !build.has(name));
        text.extend(wanted.flat_map(|(name, value)| format!("#define {name} {value}\n").into_bytes()));
    }
    text
}
