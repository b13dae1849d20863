//! `laf-llvm build`: runs the user's build, and analyses the images that it links.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::options::Options;
use super::reporting::Delivery;
use super::{Refusal, analyse};
use crate::capture::{self, Build};
use crate::llvm;
use crate::report::{Report, printable};

#[derive(Args)]
pub struct Arguments {
    /// The build command, such as `make -j4` or `cmake --build build`
    #[arg(last = true, required = true, value_name = "COMMAND")]
    pub command: Vec<String>,

    /// Analyse only this linked file; may be repeated
    #[arg(long, value_name = "FILE")]
    image: Vec<PathBuf>,

    /// Leave out a source, a prebuilt object or archive, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH")]
    external: Vec<PathBuf>,

    /// Trust this compile_commands.json on the objects that are already up to date
    #[arg(long, value_name = "FILE")]
    compile_commands: Option<PathBuf>,

    /// One more flag for compiling the sources with clang; may be repeated
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    clang_flag: Vec<String>,

    #[command(flatten)]
    pub options: Options,
}

pub fn run(arguments: &Arguments) -> Result<Report, Refusal> {
    let started = Instant::now();
    let delivery = Delivery::new(&arguments.options.reporting)?;
    llvm::exit_cleanly_on_crash();
    let subjects = capture::from_build(&Build {
        command: &arguments.command,
        images: &arguments.image,
        external: &arguments.external,
        database: arguments.compile_commands.as_deref(),
        clang_flags: &arguments.options.clang_flags(&arguments.clang_flag),
    })?;
    let names: Vec<_> = subjects.iter().map(|subject| subject.name.as_str()).collect();
    // A note on progress that cannot be written is no loss.
    let _ = writeln!(io::stderr(), "laf-llvm: analysing {}", printable(&names.join(", ")));
    analyse::report_on(subjects, &arguments.options, delivery, started, arguments.options.limits.watch()?)
}
