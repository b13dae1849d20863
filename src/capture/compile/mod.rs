//! Compiles a source to bitcode so that it means what it meant to the build's compiler.
//!
//! That compiler is asked for its macros and header folders, and clang gets those in place of its own. So the source
//! takes the same `#if` branches and the same `int32_t`, and no table of targets is needed.

mod cached;
pub(super) mod flags;
mod headers;
mod profile;
mod target;

use std::collections::BTreeSet;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use rustc_hash::FxHashMap;

use self::cached::Bitcode;
use self::flags::Use;
use self::headers::Identity;
use self::profile::Profile;
use self::target::{Request, Target};
use super::cache::{Cache, digest_file};
use super::driver::{Flag, Language, Recipe};
use super::{CaptureError, paths};
use crate::llvm::clang::{NAKED_STAND_IN, keeping_inline_bodies};

/// No pass runs, not even the inliner. Much that gcc allows is a warning that clang makes an error by default.
const ALWAYS: [&str; 8] = [
    "-g",
    "-O0",
    "-Xclang",
    "-disable-llvm-passes",
    "-Wno-everything",
    "-Wunknown-attributes",
    "-Wunknown-pragmas",
    "-ferror-limit=5",
];
const C_IN_NAKED_FUNCTION: &str = "in naked function";

pub struct Compiled {
    pub bitcode: Vec<u8>,
    /// The source and the headers, if they have changed since the build read them.
    pub changed: Vec<PathBuf>,
    /// The flags that change its meaning in a way that clang cannot follow.
    pub unsupported: Vec<String>,
    pub dropped: BTreeSet<String>,
    /// Whether it compiled only when told that the compiler is clang.
    pub saw_clang: bool,
}

pub struct Compiler<'a> {
    cache: &'a Cache,
    /// The user's own flags for clang.
    extra: &'a [String],
    targets: Memo<Request, Result<Target, String>>,
}

/// A recipe's flags, by what becomes of them.
#[derive(Default)]
struct Sorted {
    language: Vec<String>,
    machine: Vec<String>,
    prefix_headers: Vec<String>,
    unsupported: Vec<String>,
    dropped: BTreeSet<String>,
}

impl<'a> Compiler<'a> {
    pub fn new(cache: &'a Cache, extra: &'a [String]) -> Self {
        Self { cache, extra, targets: Memo(Mutex::default()) }
    }

    pub fn compile(&self, recipe: &Recipe) -> Result<Compiled, CaptureError> {
        let refusal = |cause: &str, details: &str| {
            let way_out = "leave it out with `laf-llvm build --external FILE`";
            CaptureError::in_file(&recipe.source, format!("{cause} {way_out}\n{details}").trim_end())
        };
        if !recipe.source.is_file() {
            return Err(refusal("was compiled, but is not there now; have the build keep it, or", ""));
        }
        if let Some(word) = recipe.flags.iter().flatten().find(|word| word.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(refusal("one of its flags is not UTF-8; change the flag, or", word));
        }
        let Sorted { language, machine, prefix_headers, unsupported, mut dropped } = Sorted::of(recipe);
        let build = Profile::of_build(recipe)?;
        let target = self.targets.get(Request::new(&build, language, machine), Request::settle);
        let target = target.as_ref().as_ref().map_err(|cause| CaptureError::in_file(&recipe.source, cause))?;
        let mismatch = "clang cannot lay out its data as the build does; change the build's flags, or";
        target.check_against(&build).map_err(|cause| refusal(mismatch, &cause))?;
        dropped.extend(target.rejected.iter().cloned());

        let mut first_errors = None;
        for identity in [Identity::Original, Identity::Clang] {
            let mut flags = [&target.flags[..], &ALWAYS.map(str::to_owned)].concat();
            if recipe.language == Language::C {
                flags.extend(headers::flags(&build, &target.profile, identity, self.cache)?);
                flags.extend_from_slice(&prefix_headers);
            } else {
                flags.push("-undef".to_owned());
            }
            flags.extend(keeping_inline_bodies(build.has("__STDC_VERSION__") || !build.has("__STRICT_ANSI__")));
            match self.bitcode(recipe, flags, target.profile.text("__VERSION__").unwrap_or_default()) {
                Ok(Bitcode { contents: bitcode, inputs }) => {
                    let changed = self.changed_since(recipe, &inputs);
                    return Ok(Compiled {
                        bitcode,
                        changed,
                        unsupported,
                        dropped,
                        saw_clang: identity == Identity::Clang,
                    });
                }
                Err(errors) => _ = first_errors.get_or_insert(errors),
            }
        }
        let cause = "clang could not compile it; change it under `#ifdef __LAF__`, give clang a flag, or";
        Err(refusal(cause, &first_errors.unwrap_or_default()))
    }

    /// Which headers the build read was not known then, so they are judged by their times.
    fn changed_since(&self, recipe: &Recipe, inputs: &[PathBuf]) -> Vec<PathBuf> {
        let since = recipe.time..SystemTime::now();
        let has_changed = |file: &PathBuf| match *file == recipe.source {
            true => digest_file(file) != recipe.digest,
            false => {
                !self.cache.holds(file)
                    && file.metadata().and_then(|data| data.modified()).is_ok_and(|time| since.contains(&time))
            }
        };
        let here = paths::here();
        inputs.iter().map(|file| paths::resolved(&here, file)).filter(has_changed).collect()
    }

    fn bitcode(&self, recipe: &Recipe, mut flags: Vec<String>, version: &str) -> Result<Bitcode, String> {
        flags.extend_from_slice(self.extra);
        // Preprocessed text is read as C, since only then can macros replace `naked` and `inline`.
        flags.extend(["-x".to_owned(), "c".to_owned(), paths::argument(&recipe.source)]);
        cached::bitcode(&flags, version, self.cache).or_else(|errors| {
            if !errors.contains(C_IN_NAKED_FUNCTION) {
                return Err(errors);
            }
            let stand_ins = ["naked", "__naked__"].map(|name| format!("-D{name}=__{NAKED_STAND_IN}__"));
            cached::bitcode(&[&stand_ins[..], &flags].concat(), version, self.cache)
        })
    }
}

impl Sorted {
    fn of(recipe: &Recipe) -> Self {
        let mut sorted = Self::default();
        for flag in &recipe.flags {
            match flags::classify(flag) {
                Use::Preprocessor => {}
                Use::Prefix(option, header) => {
                    // The compiler looks in its own folder first, which clang does not run in.
                    let local = paths::resolved(&recipe.folder, header);
                    let header = if local.exists() { paths::argument(&local) } else { header.to_owned() };
                    // Straight to the front end, or the driver would pick up the build's precompiled header.
                    sorted.prefix_headers.extend(["-Xclang", option, "-Xclang", &header].map(str::to_owned));
                }
                Use::Machine => sorted.machine.extend_from_slice(flag),
                Use::Language => sorted.language.extend_from_slice(flag),
                Use::Respelt(words) => sorted.language.extend(words.iter().map(|&word| word.to_owned())),
                Use::Unsupported => sorted.unsupported.push(flag.join(" ")),
                // The value of -MF or -MT differs for each source, and would make a long list.
                Use::Dropped { .. } if ["-MF", "-MT", "-MQ"].iter().any(|start| flag[0].starts_with(start)) => {
                    _ = sorted.dropped.insert(flag[0][..3].to_owned())
                }
                Use::Dropped { .. } => _ = sorted.dropped.insert(flag.join(" ")),
            }
        }
        sorted
    }
}

/// Computes each value once, however many threads ask for it.
struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<Arc<V>>>>>);

impl<K: Clone + Eq + Hash, V> Memo<K, V> {
    fn get(&self, key: K, compute: impl FnOnce(&K) -> V) -> Arc<V> {
        let cell = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key.clone()).or_default().clone();
        cell.get_or_init(|| Arc::new(compute(&key))).clone()
    }
}

impl Recipe {
    /// Whether two recipes for one source differ only in flags that are dropped.
    pub fn means_the_same_as(&self, other: &Self) -> bool {
        let matters = |flag: &&Flag| flags::classify(flag) != Use::Dropped { defines_macros: false };
        (&self.compiler, &self.folder) == (&other.compiler, &other.folder)
            && self.flags.iter().filter(matters).eq(other.flags.iter().filter(matters))
    }
}
