//! Keeps the bitcode of one source.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use crate::capture::cache::{self, Cache, digest_all, digest_file};
use crate::capture::paths;

pub struct Entry {
    place: PathBuf,
    /// The digest of all that the result rests on.
    stamp: String,
}

impl Entry {
    /// There is one entry for each `command`, so that the cache does not grow with each edit. `texts` are made afresh
    /// each time, because a new header can hide one that an earlier run read. `inputs` add the columns.
    pub fn new(cache: &Cache, command: &[String], texts: &[&[u8]], inputs: &BTreeSet<PathBuf>) -> Self {
        let here = paths::here();
        let key = digest_all(command.iter().map(String::as_bytes).chain([here.as_os_str().as_encoded_bytes()]));
        let files = digest_all(inputs.iter().filter_map(|file| digest_file(file)));
        let own = [files.as_bytes(), env!("CARGO_PKG_VERSION").as_bytes()];
        Self { place: cache.path("bitcode", &key), stamp: digest_all(texts.iter().chain(&own)) }
    }

    pub fn load(&self) -> Option<Vec<u8>> {
        let entry = fs::read(&self.place).ok()?;
        let (digest, bitcode) = entry.strip_prefix(self.stamp.as_bytes())?.split_at_checked(self.stamp.len())?;
        (digest == cache::digest(bitcode).as_bytes()).then(|| bitcode.to_vec())
    }

    pub fn store(&self, bitcode: &[u8]) {
        let entry = [self.stamp.as_bytes(), cache::digest(bitcode).as_bytes(), bitcode].concat();
        if let Err(error) = cache::replace(&self.place, &entry) {
            log::warn!("{}: cannot be written ({error})", self.place.display());
        }
    }
}
