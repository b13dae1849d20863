//! Which functions the analysis starts at.

use crate::ir::{Function, FunctionId, Program};
use crate::machine::Options;
use crate::prepass::exported_indirectly;

#[derive(Debug, thiserror::Error)]
pub enum EntryError {
    #[error("no function `{name}` is defined; {}", way_out(.candidates))]
    NoEntry { name: String, candidates: Vec<String> },
    #[error("no exported function is defined; name a static one with --entry")]
    NoExport,
}

fn way_out(candidates: &[String]) -> String {
    match candidates {
        [] => "add the file that defines it".to_owned(),
        _ => format!(
            "add the file that defines it, use --library, or choose another with --entry, such as {}",
            candidates.join(", ")
        ),
    }
}

pub fn entries(program: &Program, options: &Options) -> Result<Vec<FunctionId>, EntryError> {
    let mut entries: Vec<FunctionId> = match options.library {
        true if options.from_reset => {
            let exported = defined(program).filter(|(_, function)| function.exported).map(|(id, _)| id);
            exported.chain(exported_indirectly(program)).collect()
        }
        false if let Some(reset) = program.platform.reset.filter(|_| options.from_reset) => vec![reset],
        _ => options.entries.iter().map(|name| find_entry(program, name)).collect::<Result<_, _>>()?,
    };
    if entries.is_empty() {
        return Err(EntryError::NoExport);
    }
    entries.sort_unstable();
    entries.dedup();
    Ok(entries)
}

fn defined(program: &Program) -> impl Iterator<Item = (FunctionId, &Function)> {
    (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| function.body.is_some())
}

pub fn find_entry(program: &Program, name: &str) -> Result<FunctionId, EntryError> {
    let found =
        defined(program).filter(|(_, function)| function.is_named(name)).min_by_key(|(_, function)| !function.exported);
    found.map(|(id, _)| id).ok_or_else(|| {
        let exported = defined(program).filter(|(_, function)| function.exported);
        let candidates = exported.take(5).map(|(_, function)| format!("`{}`", function.name.escape_debug())).collect();
        EntryError::NoEntry { name: name.escape_debug().to_string(), candidates }
    })
}
