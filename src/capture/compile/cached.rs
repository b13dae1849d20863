//! Runs clang on one source, unless the cache holds the result.

use std::fs;
use std::path::PathBuf;

use crate::capture::cache::{self, Cache, digest_all, digest_file};
use crate::capture::paths;
use crate::llvm::clang;

/// Clang only warns that it ignores this, and would then read the bytes of a struct in the wrong order.
const IGNORED_BYTE_ORDER: &str = "scalar_storage_order";

pub struct Bitcode {
    pub contents: Vec<u8>,
    /// The source and all its headers.
    pub inputs: Vec<PathBuf>,
}

/// `version` tells clangs apart. An error holds clang's diagnostics.
pub fn bitcode(arguments: &[String], version: &str, cache: &Cache) -> Result<Bitcode, String> {
    let here = paths::here();
    let words = arguments.iter().map(String::as_bytes).chain([version.as_bytes(), here.as_os_str().as_encoded_bytes()]);
    // One entry for each command, so that the cache does not grow with each edit.
    let place = cache.path("bitcode", &digest_all(words));
    let inputs = inputs(arguments)?;
    let stamp = digest_of(&inputs);
    if let Some(stamp) = &stamp
        && let Ok(entry) = fs::read(&place)
        && let Some(bitcode) = entry.strip_prefix(stamp.as_bytes())
        && let Some((digest, bitcode)) = bitcode.split_at_checked(stamp.len())
        && digest == cache::digest(bitcode).as_bytes()
    {
        log::info!("{}: taken from the cache", arguments.last().map_or("", String::as_str));
        return Ok(Bitcode { contents: bitcode.to_vec(), inputs });
    }
    let bitcode = run(arguments, &["-c", "-emit-llvm", "-o", "-"])?;
    if let Some(stamp) = stamp
        && let Err(error) =
            cache::replace(&place, &[stamp.as_bytes(), cache::digest(&bitcode).as_bytes(), &bitcode].concat())
    {
        log::warn!("{}: cannot be written ({error})", place.display());
    }
    Ok(Bitcode { contents: bitcode, inputs })
}

/// Clang lists the files afresh each time, because a new header can hide one that an earlier run read.
fn inputs(arguments: &[String]) -> Result<Vec<PathBuf>, String> {
    let rule = run(arguments, &["-M", "-MT", "bitcode"])?;
    let rule = String::from_utf8_lossy(&rule).replace("\\\n", " ").replace("\\#", "#").replace("$$", "$");
    Ok(rule.replace("\\ ", "\0").split_ascii_whitespace().skip(1).map(|name| name.replace('\0', " ").into()).collect())
}

/// Nothing if the list names no source or a file that cannot be read, and then the cache is not used.
fn digest_of(inputs: &[PathBuf]) -> Option<String> {
    let describe = |file: &PathBuf| Some(format!("{} {}", digest_file(file)?, file.display()));
    inputs.iter().map(describe).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()).map(digest_all)
}

fn run(arguments: &[String], action: &[&str]) -> Result<Vec<u8>, String> {
    let arguments: Vec<&str> = action.iter().copied().chain(arguments.iter().map(String::as_str)).collect();
    let output = clang::run(&arguments).map_err(|problem| problem.to_string())?;
    let diagnostics = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
    if output.status.success() && !diagnostics.contains(IGNORED_BYTE_ORDER) {
        Ok(output.stdout)
    } else {
        Err(if diagnostics.is_empty() { output.status.to_string() } else { diagnostics })
    }
}
