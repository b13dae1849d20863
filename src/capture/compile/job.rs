//! Makes the bitcode of one source, from the source itself if clang reads it as the build's compiler did, and otherwise
//! from that compiler's preprocessed text.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use super::cached::Entry;
use super::headers::{self, Identity};
use super::preprocess::{Comparison, Preprocessors};
use super::profile::Profile;
use super::target::Target;
use super::text::Text;
use super::{flags, frontend, layout, original};
use crate::capture::cache::Cache;
use crate::capture::driver::Recipe;
use crate::capture::{CaptureError, paths};
use crate::llvm::clang;
use crate::shutdown::Scratch;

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

pub struct Job<'a> {
    pub recipe: &'a Recipe,
    pub build: &'a Profile,
    pub target: &'a Target,
    pub prefix_headers: &'a [String],
    /// The user's own flags for clang.
    pub extra: &'a [String],
    pub cache: &'a Cache,
}

pub struct Bitcode {
    pub contents: Vec<u8>,
    /// How it may differ from the code that the build made.
    pub gaps: Vec<String>,
}

pub struct Product {
    pub bitcode: Bitcode,
    /// The source and all its headers.
    pub inputs: BTreeSet<PathBuf>,
}

impl Job<'_> {
    /// The inner error holds clang's diagnostics.
    pub fn run(&self, identity: Identity) -> Result<Result<Product, String>, CaptureError> {
        let Self { recipe, build, cache, .. } = *self;
        let respellings = headers::respellings(build, identity);
        let additions = headers::additions(build, self.extra, cache)?;
        let (environment, wanted) = match recipe.language.is_preprocessed() {
            false => (
                [&headers::flags(build, &self.target.profile, identity, cache)?, self.prefix_headers].concat(),
                original::preprocess(recipe, &[], &additions),
            ),
            true => {
                let text = fs::read(&recipe.source).map_err(|error| CaptureError::unreadable(&recipe.source, error))?;
                (vec!["-undef".to_owned()], Ok(Text::new(text, &recipe.folder)))
            }
        };
        let arguments = self.arguments(&[&environment[..], &respellings].concat());
        let wanted = match wanted {
            Ok(text) => text,
            Err(cause) => return Ok(unchecked(&arguments, &cause)),
        };
        let mut inputs = BTreeSet::from([recipe.source.clone()]);
        let mut comparison = Comparison { text: None, flags: Vec::new(), difference: None };
        if !recipe.language.is_preprocessed() {
            let ours = self.arguments(&[environment, headers::without_effect(&respellings)].concat());
            comparison = Preprocessors { recipe, build, cache, ours, theirs: &additions }.compare(&wanted, identity)?;
            for text in comparison.text.iter().chain([&wanted]) {
                let names: BTreeSet<_> = text.headers().map(|header| header.name).collect();
                inputs.extend(names.iter().map(|name| text.path(name)));
            }
        }

        let version = self.target.profile.text("__VERSION__").unwrap_or_default().to_owned();
        let command = [&arguments[..], &[version, format!("{:?}", original::command(recipe, &[]).get_args())]].concat();
        let ours = comparison.text.as_ref().map_or(&[][..], |text| &text.contents);
        let entry = Entry::new(cache, &command, &[&wanted.contents, ours], &inputs);
        if let Some(contents) = entry.load() {
            log::info!("{}: taken from the cache", paths::argument(&recipe.source));
            return Ok(Ok(Product { bitcode: Bitcode { contents, gaps: Vec::new() }, inputs }));
        }
        let result = self.compile(&arguments, &wanted, &comparison, identity);
        // A gap must be reported by every run.
        if let Some(bitcode) = result.as_ref().ok().filter(|bitcode| bitcode.gaps.is_empty()) {
            entry.store(&bitcode.contents);
        }
        Ok(result.map(|bitcode| Product { bitcode, inputs }))
    }

    fn compile(
        &self,
        arguments: &[String],
        wanted: &Text,
        comparison: &Comparison,
        identity: Identity,
    ) -> Result<Bitcode, String> {
        let mut gaps = Vec::new();
        let from_text = comparison.difference.as_ref().filter(|_| identity == Identity::Original).and_then(|place| {
            log::info!("{place}: clang reads this otherwise, so it gets the text from the build's preprocessor");
            self.compile_text(wanted).inspect_err(|errors| log::info!("{errors}")).ok()
        });
        let output = match from_text {
            Some(output) => output,
            None => {
                gaps.extend(comparison.difference.iter().map(|place| {
                    format!(
                        "clang cannot compile this file as the build's compiler read it, so other code was analysed \
                         from {place} on; change it under `#ifdef __LAF__`"
                    )
                }));
                frontend::compile(&[&comparison.flags, arguments].concat())?
            }
        };
        if !self.build.has("__clang__") {
            gaps.extend(layout::differences(&output.layouts, self.recipe, self.build, wanted));
            let ignored = |name| format!("clang has no attribute like `{name}`, so this file was analysed without it");
            gaps.extend(output.ignored.iter().map(ignored));
            let unheeded =
                |option| format!("clang ignores `optimize` with {option}, so this file was analysed without it");
            gaps.extend(flags::set_in_source(&wanted.contents).map(unheeded));
        }
        Ok(Bitcode { contents: output.bitcode, gaps })
    }

    /// The text takes the place of the source, so that the debug info names the source.
    fn compile_text(&self, text: &Text) -> Result<frontend::Output, String> {
        let folder = Scratch::new().map_err(|error| error.to_string())?;
        let file = folder.path().join("text.c");
        fs::write(&file, text.as_source()).map_err(|error| error.to_string())?;
        let pair = format!("{};{}", paths::argument(&self.recipe.source), file.display());
        let flags = ["-undef", "-Xclang", "-remap-file", "-Xclang", &pair].map(str::to_owned);
        frontend::compile(
            &self.arguments(&[&flags[..], &headers::respellings(self.build, Identity::Original)].concat()),
        )
    }

    /// Preprocessed text is read as a source too, since only then can macros replace `naked` and `inline`.
    fn arguments(&self, flags: &[String]) -> Vec<String> {
        let language = self.recipe.language;
        let source = ["-x".to_owned(), language.name().to_owned(), paths::argument(&self.recipe.source)];
        let for_cpp = clang::FOR_CPP.iter().filter(|_| language.is_cpp());
        let always: Vec<_> = ALWAYS.iter().chain(for_cpp).map(|&flag| flag.to_owned()).collect();
        [&self.target.flags[..], &always, flags, self.extra, &source].concat()
    }
}

/// For a source that the build's compiler no longer reads.
fn unchecked(arguments: &[String], cause: &str) -> Result<Product, String> {
    let gap =
        format!("the build's compiler could not preprocess this file again, so clang may read it otherwise ({cause})");
    let bitcode = Bitcode { contents: frontend::compile(arguments)?.bitcode, gaps: vec![gap] };
    Ok(Product { bitcode, inputs: BTreeSet::new() })
}
