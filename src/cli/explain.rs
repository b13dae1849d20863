//! `laf-llvm explain`.

use clap::Args;

use super::output::Destination;
use super::{Outcome, Refusal};
use crate::checks::Kind;

#[derive(Args)]
pub struct Options {
    /// The word in brackets after a finding; with none, the kinds are listed
    kind: Option<Kind>,
}

pub fn run(options: &Options) -> Result<Outcome, Refusal> {
    Destination::Standard.write(|out| match options.kind {
        Some(kind) => write!(out, "{kind}: {}", kind.explanation().text()),
        None => Kind::ALL.iter().try_for_each(|kind| writeln!(out, "{kind:20} {}", kind.explanation().summary())),
    })?;
    Ok(Outcome::Clean)
}
