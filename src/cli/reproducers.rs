//! The folder that `--reproducers` names.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::Refusal;
use super::output::Destination;
use crate::ir::Program;
use crate::ledger::Analysis;
use crate::prover::reproducer;

pub struct Reproducers {
    folder: PathBuf,
    taken: BTreeSet<String>,
}

impl Reproducers {
    pub fn new(folder: &Path) -> Result<Reproducers, Refusal> {
        fs::create_dir_all(folder)
            .map_err(|error| format!("{}: cannot be made a folder ({error})", folder.display()))?;
        Ok(Reproducers { folder: folder.to_owned(), taken: BTreeSet::new() })
    }

    /// Each is named after its finding, as in `uart-41-out-of-bounds.c`.
    pub fn write(&mut self, program: &Program, analysis: &Analysis) -> Result<(), Refusal> {
        for (&(site, kind), verdict) in &analysis.checks {
            let Some(witness) = &verdict.witness else { continue };
            let check = verdict.check(program, site, kind);
            let file = Path::new(&check.location.file).file_stem().unwrap_or_default().to_string_lossy();
            let file: String =
                file.chars().take(50).map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect();
            let stem = format!("{file}-{}-{kind}", check.location.line);
            let mut names = [format!("{stem}.c")].into_iter().chain((2..).map(|copy| format!("{stem}-{copy}.c")));
            let path = self.folder.join(names.find(|name| self.taken.insert(name.clone())).expect("some name is free"));
            Destination::File(&path).write(|out| out.write_all(reproducer(program, &check, witness).as_bytes()))?;
        }
        Ok(())
    }
}
