//! The notes on the entries of the settings file that no analysis has used.

use crate::ir::stated::Statement;
use crate::platform::environment::Environment;
use crate::report::Report;

/// With several images, an entry needs to match in only one.
pub fn note_unused(report: &mut Report, environment: &Environment) {
    let Environment { registers, variables, functions, handlers, .. } = environment;
    let registers = registers.iter().map(|it| (&it.place, format!("reads the register `{}`", it.subject())));
    let variables = variables.iter().map(|it| (&it.place, format!("reads `{}`", it.name)));
    let functions = functions.iter().map(|it| (&it.place, format!("calls `{}`", it.name)));
    let handlers = handlers.iter().map(|it| (&it.place, format!("starts `{}`", it.name)));
    for (place, use_of_it) in registers.chain(variables).chain(functions).chain(handlers) {
        let start = format!("{place}: ");
        if report.assumptions.iter().any(|assumption| Statement::is_of_entry(&assumption.message, place)) {
            report.notes.retain(|note| !note.starts_with(&start));
        } else if !report.notes.iter().any(|note| note.starts_with(&start)) {
            report.notes.push(format!("{start}no analysed code {use_of_it}, so this entry is not used"));
        }
    }
    report.notes.extend(environment.notes.iter().cloned());
}
