//! Sets clang to the target and the dialect of the build's compiler, and checks that the two then agree.

use std::path::Path;

use super::cpp;
use super::profile::{self, Profile};
use crate::llvm::clang;

/// Where these differ, clang would lay out or compute something else than the build's compiler.
const MUST_AGREE: &str = "__CHAR_BIT__ __SIZEOF_SHORT__ __SIZEOF_INT__ __SIZEOF_LONG__ __SIZEOF_LONG_LONG__ \
    __SIZEOF_POINTER__ __SIZEOF_SIZE_T__ __SIZEOF_WCHAR_T__ __SIZEOF_FLOAT__ __SIZEOF_DOUBLE__ __SIZEOF_LONG_DOUBLE__ \
    __BYTE_ORDER__ __ARM_SIZEOF_MINIMAL_ENUM __ARM_EABI__";

/// What decides clang's settings. Most files of a build share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    /// The target and the dialect.
    required: Vec<String>,
    machine: Vec<String>,
    architecture: Option<String>,
}

pub struct Target {
    pub flags: Vec<String>,
    /// The machine flags that clang does not know.
    pub rejected: Vec<String>,
    pub profile: Profile,
}

impl Request {
    /// The compiler's defaults come first, so that the build's own flags override them.
    pub fn new(build: &Profile, language: Vec<String>, machine: Vec<String>) -> Self {
        let mut required = vec![format!("--target={}", triple(build)), format!("-std={}", standard(build))];
        required.push(if build.has("__CHAR_UNSIGNED__") { "-funsigned-char" } else { "-fsigned-char" }.to_owned());
        let is_old_gcc = !build.has("__clang__") && build.number("__GNUC__").is_some_and(|major| major < 10);
        let defaults = [
            ("-fshort-enums", build.number("__ARM_SIZEOF_MINIMAL_ENUM") == Some(1)),
            (
                "-fshort-wchar",
                build.number("__SIZEOF_WCHAR_T__") == Some(2) && build.number("__SIZEOF_INT__") == Some(4),
            ),
            ("-ffreestanding", build.number("__STDC_HOSTED__") == Some(0)),
            ("-fcommon", is_old_gcc),
        ];
        required.extend(defaults.iter().filter(|(_, applies)| *applies).map(|(flag, _)| (*flag).to_owned()));
        let is_cpp = build.is_cpp();
        required.extend(if is_cpp { cpp::dialect(build) } else { Vec::new() });
        // A project may give all its files one set of flags, and gcc only warns of the other language's standard.
        required.extend(language.into_iter().filter(|flag| !flag.contains("-std=") || flag.contains("++") == is_cpp));
        Self { required, machine, architecture: risc_v_base(build).or_else(|| build.architecture.clone()) }
    }

    /// An error is the cause, for a message about a source file.
    pub fn settle(&self) -> Result<Target, String> {
        let all = [&self.required[..], &self.machine].concat();
        if let Ok(profile) = ask(&all)? {
            return Ok(Target { flags: all, rejected: Vec::new(), profile });
        }
        let refusal = |errors| format!("clang cannot compile for its target\n{errors}");
        let profile = ask(&self.required)?.map_err(refusal)?;
        let mut target = Target { flags: self.required.clone(), rejected: Vec::new(), profile };
        // The processor comes first, since it decides which of the other flags make sense.
        let is_processor = |flag: &&String| ["-mcpu=", "-march="].iter().any(|start| flag.starts_with(start));
        let (processor, others): (Vec<_>, Vec<_>) = self.machine.iter().partition(is_processor);
        for flag in processor.into_iter().chain(others) {
            if !target.try_flag(flag)? {
                target.rejected.push(flag.clone());
                if let Some(architecture) = self.architecture.as_ref().filter(|_| is_processor(&flag)) {
                    target.try_flag(architecture)?;
                }
            }
        }
        Ok(target)
    }
}

impl Target {
    fn try_flag(&mut self, flag: &str) -> Result<bool, String> {
        let flags = [&self.flags[..], &[flag.to_owned()]].concat();
        Ok(ask(&flags)?.map(|profile| (self.flags, self.profile) = (flags, profile)).is_ok())
    }

    pub fn check_against(&self, build: &Profile) -> Result<(), String> {
        if let Some(flag) = self.rejected.iter().find(|flag| flag.starts_with("-mabi=")) {
            return Err(format!("clang does not know {flag}, which decides the layout of its data"));
        }
        for name in MUST_AGREE.split(' ') {
            if let (Some(theirs), Some(ours)) = (build.text(name), self.profile.text(name))
                && theirs != ours
            {
                return Err(format!("{name} is {theirs} for its compiler and {ours} for clang"));
            }
        }
        Ok(())
    }
}

/// The inner error holds clang's objections to the flags.
fn ask(flags: &[String]) -> Result<Result<Profile, String>, String> {
    let is_cpp = flags.iter().any(|flag| flag.starts_with("-std=gnu++"));
    let question = profile::question(if is_cpp { "c++" } else { "c" });
    let arguments: Vec<&str> = flags.iter().map(String::as_str).chain(question).collect();
    let output = clang::run(&arguments).map_err(|problem| problem.to_string())?;
    Ok(Profile::parse(&output, Path::new("/")).ok_or_else(|| profile::errors(&output)))
}

/// Toolchains for RISC-V go by names such as `riscv-none-elf`, with no width or the wrong one.
fn triple(build: &Profile) -> String {
    match (build.number("__riscv_xlen"), build.target.split_once('-')) {
        (Some(width), Some((_, rest))) if rest.contains("linux") => format!("riscv{width}-{rest}"),
        (Some(width), _) => format!("riscv{width}-unknown-elf"),
        (None, _) => build.target.clone(),
    }
}

/// The `-march` without the vendor's extensions, which clang may not know and which change no type.
fn risc_v_base(build: &Profile) -> Option<String> {
    let (width, floats) = (build.number("__riscv_xlen")?, build.number("__riscv_flen").unwrap_or(0));
    let letters = [
        (if build.has("__riscv_32e") { 'e' } else { 'i' }, true),
        ('m', build.has("__riscv_div")),
        ('a', build.has("__riscv_atomic")),
        ('f', floats >= 32),
        ('d', floats >= 64),
        ('c', build.has("__riscv_compressed")),
    ];
    let letters: String = letters.iter().filter(|(_, is_there)| *is_there).map(|(letter, _)| letter).collect();
    Some(format!("-march=rv{width}{letters}"))
}

fn standard(build: &Profile) -> &'static str {
    if build.is_cpp() {
        return cpp::standard(build);
    }
    match build.number("__STDC_VERSION__").unwrap_or(0) {
        0..199901 => "gnu89",
        199901..201112 => "gnu99",
        201112..201710 => "gnu11",
        201710 => "gnu17",
        _ => "gnu2x",
    }
}
