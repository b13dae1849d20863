//! Compiles a source to bitcode so that it means what it meant to the build's compiler.
//!
//! That compiler is asked for its macros and header folders, and clang gets those in place of its own. So the source
//! takes the same `#if` branches and the same `int32_t`, and no table of targets is needed. Then the two are
//! compared, on the preprocessed text and on the layout of data.

mod cached;
mod concessions;
mod cpp;
pub(super) mod flags;
mod frontend;
mod headers;
mod job;
mod layout;
mod original;
mod preprocess;
mod profile;
mod target;
mod text;

use std::collections::BTreeSet;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use rustc_hash::FxHashMap;

use self::flags::Use;
use self::headers::Identity;
use self::job::{Job, Product};
use self::profile::{Profile, Question};
use self::target::{Request, Target};
use super::cache::{Cache, digest_file};
use super::driver::{Flag, Recipe};
use super::{CaptureError, paths};

pub struct Compiled {
    pub bitcode: Vec<u8>,
    /// The source and the headers, if they have changed since the build read them.
    pub changed: Vec<PathBuf>,
    /// How the bitcode may differ from the code that the build made.
    pub gaps: Vec<String>,
    pub dropped: BTreeSet<String>,
    /// Whether it compiled only when told that the compiler is clang.
    pub saw_clang: bool,
}

pub struct Compiler<'a> {
    cache: &'a Cache,
    /// The user's own flags for clang.
    extra: &'a [String],
    profiles: Memo<Question, Result<Profile, String>>,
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
        Self { cache, extra, profiles: Memo(Mutex::default()), targets: Memo(Mutex::default()) }
    }

    pub fn compile(&self, recipe: &Recipe) -> Result<Compiled, CaptureError> {
        let refusal = |cause: &str, details: &str| {
            let way_out = "leave it out with `laf-llvm build --external FILE`";
            CaptureError::in_file(&recipe.source, format!("{cause} {way_out}\n{details}").trim_end())
        };
        // Such a name would now mean an input of this process.
        if recipe.spelling.as_deref() == Some("-")
            || ["/dev/stdin", "/proc"].iter().any(|it| recipe.source.starts_with(it))
        {
            return Err(refusal(
                "the compiler read it from standard input or a pipe; have the build write it to a file, or",
                "",
            ));
        }
        if !recipe.source.is_file() {
            return Err(refusal("it was compiled, but is not there now; have the build keep it, or", ""));
        }
        if let Some(word) = recipe.flags.iter().flatten().find(|word| word.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(refusal("one of its flags is not UTF-8; change the flag, or", word));
        }
        let Sorted { language, machine, prefix_headers, unsupported, mut dropped } = Sorted::of(recipe);
        let build = self.profiles.get(Question::of(recipe), |_| Profile::of_build(recipe));
        let build = build.as_ref().as_ref().map_err(|cause| CaptureError::in_file(&recipe.source, cause))?;
        let target = self.targets.get(Request::new(build, language, machine), Request::settle);
        let target = target.as_ref().as_ref().map_err(|cause| CaptureError::in_file(&recipe.source, cause))?;
        let mismatch = "clang cannot lay out its data as the build does; change the build's flags, or";
        target.check_against(build).map_err(|cause| refusal(mismatch, &cause))?;
        dropped.extend(target.rejected.iter().cloned());

        let job = Job { recipe, build, target, prefix_headers: &prefix_headers, extra: self.extra, cache: self.cache };
        let mut first_errors = None;
        for identity in [Identity::Original, Identity::Clang] {
            match job.run(identity)? {
                Ok(Product { bitcode, inputs }) => {
                    let lacking = |flag| format!("clang has nothing like {flag}, so this file was analysed without it");
                    return Ok(Compiled {
                        bitcode: bitcode.contents,
                        changed: self.changed_since(recipe, inputs),
                        gaps: unsupported.iter().map(lacking).chain(bitcode.gaps).collect(),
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
    fn changed_since(&self, recipe: &Recipe, inputs: BTreeSet<PathBuf>) -> Vec<PathBuf> {
        let since = recipe.time..SystemTime::now();
        let has_changed = |file: &PathBuf| match *file == recipe.source {
            true => digest_file(file) != recipe.digest,
            false => {
                !self.cache.holds(file)
                    && file.metadata().and_then(|data| data.modified()).is_ok_and(|time| since.contains(&time))
            }
        };
        inputs.into_iter().filter(has_changed).collect()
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
