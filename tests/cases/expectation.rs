//! Reads what a test program says about itself in its comments.

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Llvm,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// A real fault, to be reported as a warning or an error.
    Bug,
    /// A real fault, to be reported as an error.
    Error,
    /// A known false alarm.
    Alarm,
}

const MARKERS: [(&str, Claim); 3] = [("bug:", Claim::Bug), ("error:", Claim::Error), ("alarm:", Claim::Alarm)];

pub struct Mark {
    pub claim: Claim,
    /// Any one of them will do.
    pub kinds: Vec<String>,
    pub line: u32,
    /// In LLVM IR, which has no debug info, a mark covers a function and not its own line.
    pub function: Option<String>,
}

#[derive(Default)]
pub struct Expectations {
    pub marks: Vec<Mark>,
    /// The lines with an assertion that must be reached and proved.
    pub proofs: Vec<u32>,
    pub clang_flags: Vec<String>,
    pub analyser_flags: Vec<String>,
    /// The lines of its `laf.toml`.
    pub settings: String,
    /// A shell command that builds it. If there is one, that build is analysed in place of clang's bitcode.
    pub build: String,
    /// It is compiled for each of these, or else for the host.
    pub targets: Vec<String>,
}

impl Expectations {
    /// An error starts with the line number.
    pub fn parse(source: &str, language: Language) -> Result<Expectations, String> {
        let mut expectations = Expectations::default();
        for (line, text) in (1..).zip(source.trim_start_matches('\u{feff}').lines()) {
            expectations.read_line(line, text, language).map_err(|error| format!("{line}: {error}"))?;
        }
        Ok(expectations)
    }

    fn read_line(&mut self, line: u32, text: &str, language: Language) -> Result<(), &'static str> {
        if let Some(setting) = text.strip_prefix("// toml:") {
            self.settings += &format!("{}\n", setting.trim());
            return Ok(());
        } else if let Some(command) = text.strip_prefix("// build:") {
            self.build += command;
            return Ok(());
        }
        let mut pieces = text.split(if language == Language::C { "//" } else { ";" });
        let code = pieces.next().unwrap_or_default();
        let mut needs_proof = language == Language::C && calls_assert(code);
        for comment in pieces.map(str::trim) {
            for (prefix, flags) in [
                ("clang:", &mut self.clang_flags),
                ("laf-llvm:", &mut self.analyser_flags),
                ("targets:", &mut self.targets),
            ] {
                if let Some(words) = comment.strip_prefix(prefix).filter(|_| code.is_empty()) {
                    flags.extend(shlex::split(words).ok_or("these flags have an unclosed quote")?);
                }
            }
            for (marker, claim) in MARKERS {
                if let Some(rest) = comment.strip_prefix(marker) {
                    self.marks.push(mark(claim, rest, line, language)?);
                    needs_proof = false;
                }
            }
            needs_proof &= !comment.starts_with("unreachable");
        }
        self.proofs.extend(needs_proof.then_some(line));
        Ok(())
    }
}

fn mark(claim: Claim, text: &str, line: u32, language: Language) -> Result<Mark, &'static str> {
    let mut words = text.split_whitespace();
    let kinds = words.next().ok_or("this mark names no kind")?.split('|').map(str::to_owned).collect();
    let function = match (language, words.next(), words.next()) {
        (Language::C, ..) => None,
        (Language::Llvm, Some("in"), Some(function)) => Some(function.trim_start_matches('@').to_owned()),
        (Language::Llvm, ..) => return Err("in LLVM IR a mark reads `KIND in FUNCTION`"),
    };
    Ok(Mark { claim, kinds, line, function })
}

/// Neither a declaration, a macro's definition nor a `static_assert` counts.
fn calls_assert(code: &str) -> bool {
    let is_call = |(start, _)| {
        let before: &str = &code[..start];
        let before = before.strip_suffix("laf_").unwrap_or(before);
        !before.ends_with(|last: char| last.is_alphanumeric() || last == '_') && !before.ends_with("void ")
    };
    !code.trim_start().starts_with('#') && code.match_indices("assert(").any(is_call)
}
