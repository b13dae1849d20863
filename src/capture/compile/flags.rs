//! What each flag of the build's compiler means for clang.

use crate::capture::driver::{Flag, value};

/// They shape macros and the search for headers, which the compiler itself is asked about.
const PREPROCESSOR: &str = "-D* -U* -I* -A* -B* -i* -nostdinc* -nostdlibinc -stdlib=* -undef --sysroot* -specs* --specs* -pthread \
    -target --target=* --config* --gcc-toolchain=* -no-canonical-prefixes -f*signed-char";
/// They change the layout of data or the meaning of C, and clang knows them by the same name.
const LANGUAGE: &str = "-std=* --std=* -ansi -trigraphs -f*short-enums -f*short-wchar -f*pack-struct -fpack-struct=* \
    -f*wrapv -fwrapv-pointer -f*strict-overflow -fcommon -fno-common -ffreestanding -fhosted -fbuiltin -fno-builtin* \
    -f*gnu89-inline -f*ms-extensions -fasm -fno-asm -f*delete-null-pointer-checks -fstrict-flex-arrays=* -f*fast-math \
    -f*finite-math-only -f*unsafe-math-optimizations -f*associative-math -f*reciprocal-math -f*signed-zeros \
    -f*rounding-math -f*math-errno -ffp-contract=* -f*dollars-in-identifiers -ffixed-point -fblocks \
    -f*merge-all-constants -f*cx-limited-range -f*cx-fortran-rules -f*threadsafe-statics -f*use-cxa-atexit \
    -f*check-new -f*elide-constructors -f*access-control -fno-operator-names -f*gnu-keywords -ftemplate-depth=* \
    -fconstexpr-depth=*";
/// They do so too, or add calls, and clang cannot follow.
const UNSUPPORTED: &str = "-fsso-struct=big-endian -fshort-double -fopenmp* \
    -fsso-struct=little-endian -fplan9-extensions -fexec-charset=* -fwide-exec-charset=* -finput-charset=* -fopenacc \
    -traditional* -mstructure-size-boundary=32 -mstructure-size-boundary=64 -mfp16-format=alternative \
    -finstrument-functions -finstrument-functions-once -fsanitize-coverage=* -pg -p -fplugin=* -fnon-call-exceptions";
/// They have no effect on the code, but may define a macro.
const DROPPED_BUT_ASKED: &str = "-O* -fpic -fPIC -fpie -fPIE -fno-pic -fno-PIC -fno-pie -fno-PIE -f*exceptions \
    -f*stack-protector* -fno-inline";
/// They write files, change the form of the output, or differ for each source.
const NEVER_ASKED: &str = "-fdump* -fstack-usage -fcallgraph-info* -flto* -ffat-lto-objects -fprofile* -fauto-profile* \
    -fbranch-probabilities -ftest-coverage -fopt-info* -fsave-optimization-record* -ftime-* -fmem-report -fplugin* \
    -fdirectives-only -fpreprocessed -fpch* -fdebug-* -femit-struct-debug* -fdiagnostics-* -frandom-seed* -fanalyzer* \
    -fcompare-debug* -fwhole-program -fdeps-* -fcolor-diagnostics -fproc-stat-report* -fthin*";

#[derive(Debug, PartialEq)]
pub enum Use<'f> {
    Preprocessor,
    /// The option, and a header that it reads before the source.
    Prefix(&'static str, &'f str),
    /// Given to clang if it knows the flag.
    Machine,
    Language,
    /// Clang spells it otherwise.
    Respelt(&'static [&'static str]),
    Unsupported,
    Dropped {
        defines_macros: bool,
    },
}

pub fn classify(flag: &Flag) -> Use<'_> {
    let word = flag[0].as_str();
    let is_among = |patterns| is_among(patterns, word);
    if is_among("-include-pch -mllvm") {
        Use::Dropped { defines_macros: false }
    } else if let Some(header) = value(flag, "-include").or_else(|| value(flag, "--include")) {
        Use::Prefix("-include", header)
    } else if let Some(header) = value(flag, "-imacros") {
        Use::Prefix("-imacros", header)
    } else if word == "-fsingle-precision-constant" {
        Use::Respelt(&["-Xclang", "-cl-single-precision-constant"])
    } else if word == "-Ofast" {
        Use::Respelt(&["-ffast-math"])
    } else if ["-fexec-charset=utf-8", "-finput-charset=utf-8"].iter().any(|usual| word.eq_ignore_ascii_case(usual)) {
        Use::Dropped { defines_macros: false }
    } else if is_among(UNSUPPORTED) {
        Use::Unsupported
    } else if is_among(PREPROCESSOR) {
        Use::Preprocessor
    } else if is_among(LANGUAGE) {
        Use::Language
    } else if is_among("-m* -EB -EL") {
        Use::Machine
    } else {
        Use::Dropped { defines_macros: is_among(DROPPED_BUT_ASKED) }
    }
}

/// Whether the compiler needs the flag to say which macros, headers and layouts the source gets. Any `-f` may matter.
pub fn is_asked(flag: &Flag) -> bool {
    match classify(flag) {
        _ if is_among(NEVER_ASKED, &flag[0]) => false,
        Use::Prefix(..) => false,
        Use::Dropped { defines_macros: false } => flag[0].starts_with("-f"),
        _ => true,
    }
}

/// Whether a bit-field of plain `int` is unsigned, which it never is for clang.
pub fn has_unsigned_bit_fields(flags: &[Flag]) -> bool {
    let last = flags.iter().rfind(|flag| matches("-f*signed-bitfields", &flag[0]));
    last.is_some_and(|flag| is_among("-funsigned-bitfields -fno-signed-bitfields", &flag[0]))
}

/// The options that change a type and that `#pragma GCC optimize`, or the attribute, sets in preprocessed text.
pub fn set_in_source(text: &[u8]) -> impl Iterator<Item = &'static str> {
    let text = String::from_utf8_lossy(text).into_owned();
    ["short-enums", "single-precision-constant"].into_iter().filter(move |option| {
        text.split("optimize").skip(1).any(|rest| rest.lines().next().is_some_and(|line| line.contains(option)))
    })
}

fn is_among(patterns: &str, word: &str) -> bool {
    patterns.split(' ').any(|pattern| matches(pattern, word))
}

/// A `*` at the end stands for anything. Elsewhere it stands for `no-`, `un` or nothing.
fn matches(pattern: &str, word: &str) -> bool {
    match pattern.split_once('*') {
        None => pattern == word,
        Some((start, "")) => word.starts_with(start),
        Some((start, end)) => word.strip_prefix(start).is_some_and(|rest| {
            let rest = rest.strip_prefix("no-").unwrap_or(rest);
            matches(end, rest) || rest.strip_prefix("un").is_some_and(|rest| matches(end, rest))
        }),
    }
}
