//! Analyses a C file and prints its findings: `cargo run --example analyse`.

use laf_llvm::{Analyser, Error};

pub fn findings() -> Result<Vec<String>, Error> {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/library/protocol.c");
    let report = Analyser::new().entry("overrun").clang_flag("--target=thumbv7em-none-eabi").analyse([source])?;
    Ok(report.findings().map(|check| format!("line {}: {} [{}]", check.line, check.message, check.kind)).collect())
}

pub fn main() -> Result<(), Error> {
    findings()?.iter().for_each(|finding| println!("{finding}"));
    Ok(())
}
