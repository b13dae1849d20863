//! Makes the checks of C++ read as its source does: none stands in the library, and a template has each finding once.

use std::cmp::Reverse;

use crate::ir::{Program, Site};
use crate::prepass::location;
use crate::report::{Caller, Check, Extent, Status};

/// Moves a check in the library to the last of the program's own calls on the way, and leaves the library's frames out.
/// `callers` lead to it, outermost first.
pub fn at_users_line(program: &Program, site: Site, callers: &[Site], check: Check) -> Check {
    let is_library = |site: &Site| program[site.function].is_library();
    let frames = [callers, &[site]].concat();
    let Some(last) = frames.iter().rposition(|it| !is_library(it)).filter(|_| frames.iter().any(is_library)) else {
        return check;
    };
    let caller =
        |&site: &Site| Caller { function: program[site.function].name.clone(), location: location(program, site) };
    let (Caller { function, location }, mut notes) = (caller(&frames[last]), check.notes);
    notes.extend(frames.get(last + 1).map(|inner| format!("this is within `{}`", program[inner.function].name)));
    let call_stack = frames[..last].iter().filter(|site| !is_library(site)).map(caller).collect();
    Check { function, location, notes, call_stack, ..check }
}

/// Of the findings of one kind at one place of C++, keeps the gravest, with the reach of them all. The library's code
/// that no call runs has no checks to show.
pub fn merge_instances(program: &Program, mut checks: Vec<(Site, Check)>) -> Vec<Check> {
    checks.retain(|(site, check)| check.status != Status::Unreachable || !program[site.function].is_library());
    let is_open = |(site, check): &mut (Site, Check)| {
        program[site.function].cpp.is_some() && check.status.is_finding() && check.location.line > 0
    };
    let mut findings: Vec<_> = checks.extract_if(.., is_open).map(|(site, check)| (site.function, check)).collect();
    findings.sort_by_key(|(id, it)| (it.location.clone(), it.kind, Reverse((it.status, it.witness.is_some())), *id));
    let (mut merged, mut keeper) = (Vec::<Check>::new(), None);
    for (id, check) in findings {
        // Within one function of the program, two findings at one place are two operations of a macro.
        let is_another = keeper == Some(id) && !program[id].is_library();
        match merged
            .last_mut()
            .filter(|last| (&last.location, last.kind) == (&check.location, check.kind) && !is_another)
        {
            Some(last) => include(&mut last.extent, check.extent),
            None => (keeper, ()) = (Some(id), merged.push(check)),
        }
    }
    checks.into_iter().map(|(_, check)| check).chain(merged).collect()
}

fn include(extent: &mut Extent, Extent { calls, overruns, limits }: Extent) {
    extent.calls.extend(calls);
    for (object, [before, past]) in overruns {
        let known = extent.overruns.entry(object).or_default();
        *known = [known[0].max(before), known[1].max(past)];
    }
    extent.limits = limits.max(std::mem::take(&mut extent.limits));
}
