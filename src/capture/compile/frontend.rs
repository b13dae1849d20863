//! Runs clang on one source. An error holds its diagnostics.

use std::fs;

use super::text::Text;
use crate::capture::paths;
use crate::llvm::clang::{self, NAKED_STAND_IN};

/// Clang only warns that it ignores this, and would then read the bytes of a struct in the wrong order.
const IGNORED_BYTE_ORDER: &str = "scalar_storage_order";
const C_IN_NAKED_FUNCTION: &str = "in naked function";
/// Attributes of gcc that change a type, or where a variable lies or what it starts as.
const WEIGHTY_ATTRIBUTES: [&str; 7] = ["address", "copy", "hardbool", "io", "io_low", "noinit", "persistent"];

pub struct Output {
    pub bitcode: Vec<u8>,
    /// Clang's account of each struct and union that it had to lay out.
    pub layouts: String,
    /// The attributes that matter and that clang did not know.
    pub ignored: Vec<&'static str>,
}

pub fn preprocess(arguments: &[String]) -> Result<Text, String> {
    Ok(Text::new(run(&["-E"], arguments)?.0, &paths::here()))
}

pub fn compile(arguments: &[String]) -> Result<Output, String> {
    compile_once(arguments).or_else(|errors| {
        if !errors.contains(C_IN_NAKED_FUNCTION) {
            return Err(errors);
        }
        let stand_ins = ["naked", "__naked__"].map(|name| format!("-D{name}=__{NAKED_STAND_IN}__"));
        compile_once(&[&stand_ins[..], arguments].concat())
    })
}

fn compile_once(arguments: &[String]) -> Result<Output, String> {
    let folder = tempfile::tempdir().map_err(|error| format!("no temporary folder can be made ({error})"))?;
    let file = folder.path().join("unit.bc");
    let action = ["-c", "-emit-llvm", "-Xclang", "-fdump-record-layouts", "-o", &file.to_string_lossy()];
    let (layouts, diagnostics) = run(&action, arguments)?;
    let unknown = || diagnostics.split("unknown attribute '").skip(1).filter_map(|rest| rest.split('\'').next());
    let is_ignored = |name: &&str| unknown().any(|found| found.trim_start_matches("gnu::").trim_matches('_') == *name);
    Ok(Output {
        bitcode: fs::read(&file).map_err(|error| format!("clang wrote no bitcode ({error})"))?,
        layouts: String::from_utf8_lossy(&layouts).into_owned(),
        ignored: WEIGHTY_ATTRIBUTES.into_iter().filter(is_ignored).collect(),
    })
}

fn run(action: &[&str], arguments: &[String]) -> Result<(Vec<u8>, String), String> {
    let arguments: Vec<&str> = action.iter().copied().chain(arguments.iter().map(String::as_str)).collect();
    let output = clang::run(&arguments).map_err(|problem| problem.to_string())?;
    let diagnostics = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
    if output.status.success() && !diagnostics.contains(IGNORED_BYTE_ORDER) {
        Ok((output.stdout, diagnostics))
    } else {
        Err(if diagnostics.is_empty() { output.status.to_string() } else { diagnostics })
    }
}
