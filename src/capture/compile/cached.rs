//! Runs clang on one source, unless the cache holds the result.

use std::fs;
use std::path::Path;

use crate::capture::cache::{self, Cache, digest_all, digest_file};
use crate::capture::paths;
use crate::llvm::clang;

/// Clang only warns that it ignores this, and would then read the bytes of a struct in the wrong order.
const IGNORED_BYTE_ORDER: &str = "scalar_storage_order";

/// `version` tells clangs apart. An error holds clang's diagnostics.
pub fn bitcode(arguments: &[String], version: &str, cache: &Cache) -> Result<Vec<u8>, String> {
    let here = paths::here();
    let words = arguments.iter().map(String::as_bytes).chain([version.as_bytes(), here.as_os_str().as_encoded_bytes()]);
    // One entry for each command, so that the cache does not grow with each edit.
    let place = cache.path("bitcode", &digest_all(words));
    let stamp = digest_of_inputs(arguments);
    if let Some(stamp) = &stamp
        && let Ok(entry) = fs::read(&place)
        && let Some(bitcode) = entry.strip_prefix(stamp.as_bytes())
        && let Some((digest, bitcode)) = bitcode.split_at_checked(stamp.len())
        && digest == cache::digest(bitcode).as_bytes()
    {
        log::info!("{}: taken from the cache", arguments.last().map_or("", String::as_str));
        return Ok(bitcode.to_vec());
    }
    let bitcode = run(arguments, &["-c", "-emit-llvm", "-o", "-"])?;
    if let Some(stamp) = stamp
        && let Err(error) =
            cache::replace(&place, &[stamp.as_bytes(), cache::digest(&bitcode).as_bytes(), &bitcode].concat())
    {
        log::warn!("{}: cannot be written ({error})", place.display());
    }
    Ok(bitcode)
}

/// Clang lists the files afresh each time, because a new header can hide one that an earlier run read.
fn digest_of_inputs(arguments: &[String]) -> Option<String> {
    let rule = String::from_utf8(run(arguments, &["-M", "-MT", "bitcode"]).ok()?).ok()?;
    let rule = rule.strip_prefix("bitcode:")?.replace("\\\n", " ").replace("\\#", "#").replace("$$", "$");
    let escaped = rule.replace("\\ ", "\0");
    let digests = escaped.split_whitespace().map(|name| digest_file(Path::new(&name.replace('\0', " "))));
    Some(digest_all(digests.chain([Some(rule)]).collect::<Option<Vec<_>>>()?))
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
