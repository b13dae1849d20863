//! Checks that clang's preprocessor gives what the build's did.
//!
//! The two have the same macros, but each has its own answers to `__has_attribute` and its kin, and its own names for
//! files. Comparing their tokens finds any such difference, whatever its cause.

use std::collections::{BTreeMap, BTreeSet};
use std::iter;
use std::path::PathBuf;

use super::headers::{self, Identity};
use super::profile::Profile;
use super::text::{Text, unquoted};
use super::{frontend, original};
use crate::capture::cache::Cache;
use crate::capture::driver::Recipe;
use crate::capture::{CaptureError, paths};

pub struct Preprocessors<'a> {
    pub recipe: &'a Recipe,
    pub build: &'a Profile,
    pub cache: &'a Cache,
    /// All of clang's flags.
    pub ours: Vec<String>,
    /// What the build's compiler gets beside the build's flags.
    pub theirs: &'a [String],
}

pub struct Comparison {
    /// Clang's text, unless it failed.
    pub text: Option<Text>,
    /// They give `__FILE__`, `__DATE__` and `__TIME__` the build's values.
    pub flags: Vec<String>,
    /// Where the texts part.
    pub difference: Option<String>,
}

/// For clang's name of a file, that of the build's compiler.
type Names = BTreeMap<String, String>;

impl Preprocessors<'_> {
    pub fn compare(&self, wanted: &Text, identity: Identity) -> Result<Comparison, CaptureError> {
        let source = paths::argument(&self.recipe.source);
        let mut names: Names = wanted.source_name().map(|name| (source.clone(), name)).into_iter().collect();
        let mut text = self.run_clang(&[], &names);
        let difference_of = |text: &Option<Text>| match text {
            Some(text) => wanted.difference_from(text),
            None => Some(source.clone()),
        };
        let mut difference = difference_of(&text);
        if difference.is_some() && text.as_ref().is_some_and(|text| learn_names(text, wanted, &mut names)) {
            text = self.run_clang(&[], &names);
            difference = difference_of(&text);
        }
        if difference.is_some() && text.is_some() {
            let masks = self.masks(wanted, identity)?;
            if let Ok(theirs) = original::preprocess(self.recipe, &masks, self.theirs)
                && let Some(mut ours) = self.run_clang(&masks, &names)
            {
                if learn_names(&ours, &theirs, &mut names) {
                    ours = self.run_clang(&masks, &names).unwrap_or(ours);
                }
                difference = theirs.difference_from(&ours);
            }
        }
        Ok(Comparison { text, flags: self.flags(&names), difference })
    }

    /// Flags that hide from both compilers what is allowed to differ: the headers for which clang has its own, and
    /// `__LINE__`, which C leaves open in a macro call of several lines.
    fn masks(&self, wanted: &Text, identity: Identity) -> Result<Vec<String>, CaptureError> {
        let mut hidden = BTreeSet::<PathBuf>::new();
        for header in wanted.headers() {
            let path = wanted.path(&header.name);
            if headers::is_replaced(&path, self.build) || (identity == Identity::Clang && header.is_system) {
                let names = self.build.angle_folders.iter().filter_map(|folder| path.strip_prefix(folder).ok());
                hidden.extend(names.map(PathBuf::from));
            }
        }
        let empty: Vec<_> = hidden.iter().filter_map(|name| Some((name.to_str()?, &b""[..]))).collect();
        Ok(vec![format!("-I{}", self.cache.folder_with(&empty)?.display()), "-D__LINE__=__LINE__".to_owned()])
    }

    fn flags(&self, names: &Names) -> Vec<String> {
        let maps = names.iter().map(|(ours, theirs)| format!("-fmacro-prefix-map={ours}={theirs}"));
        // A map would otherwise make clang drop each `./` from the name.
        let others =
            ["-fno-file-reproducible", "-Xclang", "-source-date-epoch", "-Xclang", &original::epoch(self.recipe)];
        maps.chain(others.map(str::to_owned)).collect()
    }

    fn run_clang(&self, first: &[String], names: &Names) -> Option<Text> {
        frontend::preprocess(&[first, &self.flags(names), &self.ours].concat()).ok()
    }
}

/// Takes the strings that stand where clang has put a file's name. Returns whether any was new.
fn learn_names(ours: &Text, theirs: &Text, names: &mut Names) -> bool {
    let files = ours.headers().map(|header| header.name).chain(ours.source_name());
    let by_value: Names = files.map(|file| (names.get(&file).unwrap_or(&file).clone(), file)).collect();
    let differing = iter::zip(ours.own_tokens(), theirs.own_tokens()).filter(|((this, _), (that, _))| this != that);
    let learnt: Names = differing
        .map_while(|((this, _), (that, _))| Some((by_value.get(&unquoted(this)?)?.clone(), unquoted(that)?)))
        .collect();
    let is_new = !learnt.is_empty();
    names.extend(learnt);
    is_new
}
