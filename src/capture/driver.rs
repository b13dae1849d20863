//! The command line of gcc and clang.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::cache::digest_file;
use super::invocation::Invocation;
use super::paths::file_name;
use crate::llvm::clang::CPP_EXTENSIONS;

/// The options whose value may be the next argument.
const WITH_VALUE: &str = "-o -x -D -U -I -A -B -L -l -T -u -e -z -G -MF -MT -MQ -MJ -include -imacros -isystem -iquote \
    -idirafter -iprefix -iwithprefix -iwithprefixbefore -isysroot -imultilib -include-pch --include --sysroot -specs \
    --specs --param -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm -target -arch -aux-info -dumpbase -dumpdir \
    -dumpbase-ext -wrapper --config -resource-dir --serialize-diagnostics -rpath --entry --output -Ttext -Tdata -Tbss";

/// An option, with its value if that is a separate argument.
pub type Flag = Vec<String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    C,
    PreprocessedC,
    Cpp,
    PreprocessedCpp,
    Assembly,
    Other,
}

impl Language {
    pub fn is_analysed(self) -> bool {
        !matches!(self, Self::Assembly | Self::Other)
    }

    pub fn is_cpp(self) -> bool {
        matches!(self, Self::Cpp | Self::PreprocessedCpp)
    }

    pub fn is_preprocessed(self) -> bool {
        matches!(self, Self::PreprocessedC | Self::PreprocessedCpp)
    }

    /// What `-x` calls it before it is preprocessed.
    pub fn name(self) -> &'static str {
        if self.is_cpp() { "c++" } else { "c" }
    }
}

/// How the build compiled one source file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    pub source: PathBuf,
    /// The source as the command line has it, which is what `__FILE__` gives.
    #[serde(default)]
    pub spelling: Option<String>,
    pub language: Language,
    pub time: SystemTime,
    /// The digest of the source at that time.
    pub digest: Option<String>,
    pub compiler: PathBuf,
    pub flags: Vec<Flag>,
    pub folder: PathBuf,
    pub environment: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Stage {
    /// It only preprocesses, checks or prints.
    NoCode,
    Assembly,
    Object,
    Link,
}

#[derive(Debug)]
pub struct Compilation {
    pub stage: Stage,
    /// In the order of the command line.
    pub recipes: Vec<Recipe>,
    output: Option<PathBuf>,
    /// Whether any input is more than a header.
    pub has_code: bool,
}

impl Compilation {
    pub fn of_compiler(invocation: &Invocation) -> Self {
        let (mut stage, mut output, mut flags, mut sources) = (Stage::Link, None, Vec::new(), Vec::new());
        let (mut named_language, mut has_code) = ("none".to_owned(), false);
        let is_for_cpp = file_name(&invocation.program).contains("++");
        for flag in grouped(&invocation.arguments) {
            let word = flag[0].as_str();
            let reached = match word {
                "-E" | "-M" | "-MM" | "-fsyntax-only" | "-###" | "-cc1" | "-cc1as" => Stage::NoCode,
                "-S" => Stage::Assembly,
                "-c" => Stage::Object,
                _ => Stage::Link,
            };
            if reached < Stage::Link {
                stage = if reached < stage { reached } else { stage };
            } else if let Some(name) = value(&flag, "--output").or_else(|| value(&flag, "-o")) {
                output = Some(invocation.path(name));
            } else if let Some(name) = value(&flag, "-x") {
                named_language = name.to_owned();
            } else if word == "-" || !word.starts_with('-') {
                has_code |= !is_header(word, &named_language);
                sources.extend(language(word, &named_language, is_for_cpp).map(|found| (word.to_owned(), found)));
            } else {
                flags.push(flag);
            }
        }
        let recipes = sources.into_iter().map(|(word, language)| {
            let recipe = Recipe::new(invocation, invocation.path(&word), language, &flags);
            Recipe { spelling: Some(word), ..recipe }
        });
        Self { stage, recipes: recipes.collect(), output, has_code }
    }

    pub fn of_assembler(invocation: &Invocation) -> Self {
        let output = invocation.output().unwrap_or_else(|| invocation.path("a.out"));
        let mut files = invocation.arguments.iter().map(|word| invocation.path(word));
        let source = files.rfind(|file| file.is_file() && *file != output).unwrap_or_else(|| invocation.path("-"));
        let recipes = vec![Recipe::new(invocation, source, Language::Assembly, &[])];
        Self { stage: Stage::Object, recipes, output: Some(output), has_code: true }
    }

    /// What the command links, if it does. A precompiled header is no image.
    pub fn image(&self) -> Option<PathBuf> {
        let image = self.output.clone().or_else(|| Some(self.recipes.first()?.folder.join("a.out")))?;
        (self.stage == Stage::Link && self.has_code).then_some(image)
    }

    /// Where the code of one source goes, if the command stops before the link.
    pub fn output_of(&self, recipe: &Recipe) -> PathBuf {
        let extension = if self.stage == Stage::Assembly { "s" } else { "o" };
        self.output.clone().unwrap_or_else(|| recipe.folder.join(file_name(&recipe.source)).with_extension(extension))
    }
}

impl Recipe {
    fn new(invocation: &Invocation, source: PathBuf, language: Language, flags: &[Flag]) -> Self {
        Self {
            time: SystemTime::now(),
            digest: digest_file(&source),
            source,
            spelling: None,
            language,
            compiler: invocation.program.clone(),
            flags: flags.to_vec(),
            folder: invocation.folder.clone(),
            environment: invocation.environment.clone(),
        }
    }
}

/// The value of an option, in any of the forms `-Ivalue`, `-I value` and `--name=value`.
pub fn value<'f>(flag: &'f [String], name: &str) -> Option<&'f str> {
    match flag {
        [option, value] => (option == name).then_some(value),
        [joined] if name.starts_with("--") => joined.strip_prefix(name)?.strip_prefix('='),
        [joined] => joined.strip_prefix(name).filter(|value| !value.is_empty()),
        _ => None,
    }
}

/// Pairs options with their values, and unwraps those that are handed straight to the preprocessor.
pub fn grouped(arguments: &[String]) -> Vec<Flag> {
    let (mut flags, mut handed_on) = (Vec::new(), Vec::new());
    for flag in paired(arguments, &[]) {
        match &flag[..] {
            [joined] if joined.starts_with("-Wp,") => handed_on.extend(joined.split(',').skip(1).map(str::to_owned)),
            [option, word] if option == "-Xpreprocessor" || option == "-Xclang" => handed_on.push(word.clone()),
            _ => flags.push(flag),
        }
    }
    for flag in paired(&handed_on, &["-MD", "-MMD"]) {
        let is_shared = ["-D", "-U", "-I", "-i", "-M"].iter().any(|start| flag[0].starts_with(start));
        flags.push(if is_shared { flag } else { ["-Xclang".to_owned()].into_iter().chain(flag).collect() });
    }
    flags
}

fn paired(arguments: &[String], more_with_value: &[&str]) -> Vec<Flag> {
    let (mut flags, mut words) = (Vec::new(), arguments.iter().cloned());
    while let Some(word) = words.next() {
        let has_value = WITH_VALUE.split(' ').chain(more_with_value.iter().copied()).any(|option| option == word);
        flags.push([word].into_iter().chain(has_value.then(|| words.next()).flatten()).collect());
    }
    flags
}

fn is_header(file: &str, named: &str) -> bool {
    named.ends_with("-header")
        || (named == "none" && [".h", ".hh", ".hpp", ".hxx"].iter().any(|end| file.ends_with(end)))
}

/// Nothing for a header, or for a file that goes to the linker as it is.
fn language(file: &str, named: &str, is_for_cpp: bool) -> Option<Language> {
    match (named, Path::new(file).extension().and_then(|extension| extension.to_str()).unwrap_or_default()) {
        ("none", "c") if is_for_cpp => Some(Language::Cpp),
        ("none", "i") if is_for_cpp => Some(Language::PreprocessedCpp),
        ("c", _) | ("none", "c") => Some(Language::C),
        ("cpp-output", _) | ("none", "i") => Some(Language::PreprocessedC),
        ("assembler" | "assembler-with-cpp", _) | ("none", "s" | "S" | "sx") => Some(Language::Assembly),
        ("c++", _) => Some(Language::Cpp),
        ("c++-cpp-output", _) | ("none", "ii") => Some(Language::PreprocessedCpp),
        ("none", extension) if CPP_EXTENSIONS.contains(&extension) => Some(Language::Cpp),
        ("none", "m" | "mm" | "ll" | "bc") => Some(Language::Other),
        ("none" | "c-header" | "c++-header", _) => None,
        _ => Some(Language::Other),
    }
}
