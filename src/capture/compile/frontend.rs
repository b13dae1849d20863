//! Runs clang on one source. An error holds its diagnostics.

use std::fs;

use super::concessions::Concessions;
use super::text::Text;
use crate::capture::paths;
use crate::llvm::clang;
use crate::shutdown::Scratch;

/// Clang only warns that it ignores this, and would then read the bytes of a struct in the wrong order.
const IGNORED_BYTE_ORDER: &str = "scalar_storage_order";
/// Attributes of gcc that change a type, or where a variable lies or what it starts as.
const WEIGHTY_ATTRIBUTES: [&str; 7] = ["address", "copy", "hardbool", "io", "io_low", "noinit", "persistent"];

pub struct Output {
    /// Or textual IR.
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
    let mut concessions = Concessions::default();
    loop {
        match compile_once(arguments, &concessions) {
            Err(errors) if concessions.learn(&errors) => {}
            result => return result,
        }
    }
}

fn compile_once(arguments: &[String], concessions: &Concessions) -> Result<Output, String> {
    let no_room = |error| format!("no temporary file can be made ({error})");
    let folder = Scratch::new().map_err(no_room)?;
    let [file, header] = ["unit.bc", "prelude.h"].map(|name| folder.path().join(name).to_string_lossy().into_owned());
    let mut action =
        vec![concessions.action(), "-emit-llvm", "-Xclang", "-fdump-record-layouts-canonical", "-o", &file];
    let prelude = concessions.prelude();
    if !prelude.is_empty() {
        fs::write(&header, prelude).map_err(no_room)?;
        action.extend(["-include", &header]);
    }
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
