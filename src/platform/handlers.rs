//! The reset handler and the interrupt handlers: from the architecture's tables, their attributes, or the user.

use std::collections::BTreeMap;

use super::architecture::{Architecture, Starts};
use super::layout::Layout;
use super::{Description, PlatformError};
use crate::ir::{FunctionId, Global, GlobalId, Handler, Priority, Program, Slot, StatedHandler, Unfollowed};

pub fn attach(
    program: &mut Program,
    description: &Description,
    layout: &Layout,
    architecture: &dyn Architecture,
) -> Result<(), PlatformError> {
    let Starts { mut vectors, reset, before_main, is_whole } = architecture.starts(program, layout, description);
    let mut others: Vec<FunctionId> =
        (0..).map(FunctionId).zip(&program.functions).filter(|it| it.1.is_handler).map(|it| it.0).collect();
    for name in &description.interrupts {
        let named = program.defined(name);
        if named.is_empty() {
            return Err(PlatformError::NoHandler(name.clone()));
        }
        others.extend(named);
    }
    for entry in &description.environment.handlers {
        // A function with no body may be called too. An entry that names none has got a note.
        let named = |name: &String| {
            program.functions.iter().position(|function| function.is_named(name)).map(|index| FunctionId(index as u32))
        };
        let (after, functions) = (entry.after.as_ref().and_then(named), program.defined(&entry.name));
        let stated = |&function| StatedHandler { function, priority: entry.priority, after, never: entry.never };
        program.platform.interrupts.stated.extend(functions.iter().map(stated));
        others.extend(functions);
    }
    for id in others {
        match &program[id] {
            _ if vectors.iter().any(|vector| vector.1 == id) => {}
            function if function.body.is_some() => vectors.push((None, id)),
            function if function.assembly.is_some() => _ = program.platform.unfollowed.insert(id, Unfollowed::Vector),
            _ => {}
        }
    }
    let mut numbers = BTreeMap::<_, Vec<_>>::new();
    for (number, id) in vectors.into_iter().filter(|&(_, id)| Some(id) != reset && program[id].body.is_some()) {
        numbers.entry(id).or_default().push(number);
    }
    let handlers: Vec<Handler> = numbers
        .into_iter()
        .flat_map(|(function, numbers)| handlers(program, architecture, function, &numbers))
        .collect();

    let are_known = is_whole || !description.interrupts.is_empty();
    // A handler in a file that is not here could not name a static variable.
    let are_statics_known = program.platform.interrupts.masks_on_entry && !handlers.is_empty();
    let is_named_outside = |global: &Global| {
        global.exported && description.named_outside.iter().any(|names| names.contains(global.symbol()))
    };
    let is_plain = |global: &Global| global.initializer.is_some() && global.section.is_none() && !global.read_only;
    let is_accounted = |(_, global): &(GlobalId, &Global)| {
        (are_known || (are_statics_known && !global.exported)) && is_plain(global) && !is_named_outside(global)
    };
    let accounted_for = (0..).map(GlobalId).zip(&program.globals).filter(is_accounted).map(|(id, _)| id).collect();
    let platform = &mut program.platform;
    (platform.reset, platform.before_main) = (reset, before_main);
    (platform.handlers, platform.accounted_for) = (handlers, accounted_for);
    Ok(())
}

/// Two stand for any number, since each sees all that the other does.
fn handlers(
    program: &Program,
    architecture: &dyn Architecture,
    function: FunctionId,
    numbers: &[Option<usize>],
) -> Vec<Handler> {
    let mut slots: Vec<Slot> = numbers.iter().map(|&number| architecture.slot(program, function, number)).collect();
    match &slots[..] {
        [only] if only.starts_unmasked => slots.push(only.clone()),
        [] | [_] | [_, _] => {}
        [first, ..] => {
            let mut blockers = first.blockers.clone();
            blockers.retain(|blocker| slots.iter().all(|slot| slot.blockers.contains(blocker)));
            slots = vec![Slot { number: None, blockers, gate: None, priority: Priority::Unknown, ..*first }; 2];
        }
    }
    slots.into_iter().filter_map(|slot| program.platform.interrupts.handler(function, slot)).collect()
}
