//! The library's public surface. It must keep working for ever, so no internal type shows through it.

mod domain;
mod product;
mod report;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::machine;

pub use self::domain::{Domain, Operation, Operator};
pub use self::report::{Check, Report, Status};
use crate::prover::{self, AddedDomain, Additions, Strategy};
use crate::{llvm, platform};

/// Why nothing was analysed. Its text names the file, the cause and the way out.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn of(cause: impl ToString) -> Error {
        Error(cause.to_string())
    }
}

/// The settings of an analysis. The defaults are those of `laf-llvm --effort quick`; no `laf.toml` is read.
#[derive(Clone, Debug, Default)]
pub struct Analyser {
    entries: Vec<String>,
    library: bool,
    devices: Vec<RangeInclusive<u64>>,
    clang_flags: Vec<String>,
    additions: Additions,
}

impl Analyser {
    /// The default settings.
    pub fn new() -> Analyser {
        Analyser::default()
    }

    /// Adds a function to start at, in place of the reset handler or `main`.
    pub fn entry(mut self, function: impl Into<String>) -> Analyser {
        self.entries.push(function.into());
        self
    }

    /// Starts at every exported function in place of the entries, as `--library` does.
    pub fn library(self) -> Analyser {
        Analyser { library: true, ..self }
    }

    /// Adds addresses of device registers.
    pub fn device(mut self, addresses: RangeInclusive<u64>) -> Analyser {
        self.devices.extend((!addresses.is_empty()).then_some(addresses));
        self
    }

    /// Adds a flag for compiling the inputs that are C.
    pub fn clang_flag(mut self, flag: impl Into<String>) -> Analyser {
        self.clang_flags.push(flag.into());
        self
    }

    /// Also uses the solver, as `--effort standard` does. Z3 runs in other processes, so this needs the path of a
    /// `laf-llvm` program of the same version.
    pub fn solver(mut self, program: impl Into<PathBuf>) -> Analyser {
        self.additions.worker = Some(program.into());
        self
    }

    /// Adds a domain, which tries the checks that the built-in ones leave open.
    pub fn domain<D: Domain>(mut self) -> Analyser {
        self.additions.domains.push(AddedDomain { name: D::NAME, proves: product::proves::<D> });
        self
    }

    /// Links `.bc`, `.ll`, `.c` and `.i` files into one program, and analyses it.
    ///
    /// It installs no signal handler, so bitcode that crashes LLVM's reader ends the process.
    pub fn analyse(&self, inputs: impl IntoIterator<Item: Into<PathBuf>>) -> Result<Report, Error> {
        let strategy = match &self.additions.worker {
            Some(program) => check_version(program).map(|()| Strategy::STANDARD)?,
            None => Strategy::QUICK,
        };
        let inputs: Vec<PathBuf> = inputs.into_iter().map(Into::into).collect();
        let mut program = llvm::load(&inputs, &self.clang_flags).map_err(Error::of)?;
        let machine = platform::Description { mmio: self.devices.clone(), ..Default::default() };
        platform::attach(&mut program, &machine).map_err(Error::of)?;
        let mut options = machine::Options {
            library: self.library,
            from_reset: self.library || self.entries.is_empty(),
            ..Default::default()
        };
        if !self.entries.is_empty() {
            options.entries.clone_from(&self.entries);
        }
        let analysis = prover::analyse_with(&program, &options, strategy, &self.additions).map_err(Error::of)?;
        Ok(Report::of(analysis.report(&program)))
    }
}

/// Workers speak a private protocol, and one that fails would only cost answers in silence.
fn check_version(program: &std::path::Path) -> Result<(), Error> {
    const WANTED: &str = concat!("laf-llvm ", env!("CARGO_PKG_VERSION"));
    let problem = match std::process::Command::new(program).arg("--version").output() {
        Ok(output) if output.stdout.trim_ascii() == WANTED.as_bytes() => return Ok(()),
        Ok(_) => "is another program or version".to_owned(),
        Err(error) => format!("cannot be started ({error})"),
    };
    Err(Error(format!("{}: {problem}; the solver needs the path of {WANTED}", program.display())))
}
