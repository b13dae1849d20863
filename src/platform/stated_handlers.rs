//! The `[[handler]]` entries of `laf.toml`.

use super::Description;
use super::environment::unmatched;
use crate::ir::{Program, Stated};

pub fn attach(program: &mut Program, description: &Description) {
    for entry in &description.environment.handlers {
        let defined = || program.functions.iter().filter(|it| it.body.is_some()).map(|it| &it.name);
        let functions = program.defined(&entry.name);
        if functions.is_empty() {
            let note = unmatched(&entry.place, "the program defines no function", &entry.name, defined());
            program.platform.notes.push(note);
            continue;
        }
        // A function with no body may be called too.
        let named = |name: &String| program.functions.iter().position(|function| function.name == *name);
        let after = entry.after.as_ref().and_then(named).map(|index| crate::ir::FunctionId(index as u32));
        if let (Some(name), None) = (&entry.after, after) {
            let note = unmatched(&entry.place, "the program has no function", name, defined());
            program.platform.notes.push(note);
            continue;
        }
        let claims = [
            entry.never.then(|| "never runs".to_owned()),
            entry.priority.map(|priority| format!("has the priority {priority}")),
            entry.after.as_ref().map(|name| format!("cannot start before `{name}` has been called")),
        ];
        let claims: Vec<String> =
            ["is an interrupt handler".to_owned()].into_iter().chain(claims.into_iter().flatten()).collect();
        let platform = &mut program.platform;
        platform.assumptions.push((
            "environment",
            entry.name.clone(),
            format!("{}, as {} says", claims.join(", and "), entry.place),
        ));
        let stated = |function| Stated { function, priority: entry.priority, after, never: entry.never };
        platform.interrupts.stated.extend(functions.into_iter().map(stated));
    }
}
