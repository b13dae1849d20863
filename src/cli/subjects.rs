//! One report on several programs, with what each of them lacks.

use std::collections::BTreeSet;
use std::path::Path;

use super::Refusal;
use crate::capture::{Artifacts, Remarks, Subject};
use crate::checks::Kind;
use crate::ir::Program;
use crate::platform::PlatformError;
use crate::report::{Assumption, Check, Location, Origin, Report, Status};
use crate::{llvm, machine};

/// A program that cannot be analysed is a finding if another can, and otherwise a refusal.
pub fn report(
    subjects: Vec<Subject>,
    options: &machine::Options,
    mut analyse: impl FnMut(&mut Program, &Artifacts) -> Result<Report, Refusal>,
) -> Result<Report, Refusal> {
    let are_several = subjects.len() > 1;
    let (mut whole, mut analysed, mut first_refusal) = (Report::default(), Vec::new(), None);
    for Subject { name, units, artifacts, mut remarks } in subjects {
        let has_no_code = units.is_empty();
        let result = match remarks.gaps.first() {
            Some((file, cause)) if has_no_code => Err(format!("{}: {cause}", file.display())),
            None if has_no_code => Err(format!("{name}: none of its code is C, so there is nothing to analyse")),
            _ => llvm::link(units).map_err(|error| error.to_string()).and_then(|mut program| {
                let report = analyse(&mut program, &artifacts).map_err(|error| match error.downcast_ref() {
                    Some(PlatformError::File { .. } | PlatformError::Entry(_)) => error.to_string(),
                    _ => format!("{name}: {error}"),
                })?;
                remarks.assumptions.extend(outside_references(&program, &artifacts, &options.entries, &report));
                Ok(report)
            }),
        };
        // What cannot be analysed without a file, as when that has `main`, is blamed on the file.
        let result = result.map_err(|refusal| match &remarks.failures[..] {
            [] => refusal,
            [failure, ..] if has_no_code => failure.clone(),
            [failure, ..] => format!("{failure}\nThe rest cannot be analysed without it: {refusal}"),
        });
        let is_all_assumed = has_no_code && remarks.gaps.is_empty() && !remarks.assumptions.is_empty();
        let mut report = match result {
            Ok(report) => {
                analysed.push(name.clone());
                report
            }
            // Such as a boot stage in assembly, which is an assumption in any other image too.
            Err(refusal) if is_all_assumed => {
                remarks.notes.push(refusal.clone());
                first_refusal.get_or_insert(refusal);
                Report::default()
            }
            Err(refusal) => {
                remarks = Remarks::default();
                let cause = refusal.strip_prefix(&format!("{name}: ")).unwrap_or(&refusal);
                let cause = cause.lines().next().unwrap_or_default();
                remarks.gap(Path::new(&name), format!("not analysed (--image chooses among images): {cause}"));
                first_refusal.get_or_insert(refusal);
                Report::default()
            }
        };
        add_remarks(&mut report, remarks, &options.checks);
        report.checks.iter_mut().for_each(|check| check.image.clone_from(&name));
        for check in report.checks.iter_mut().filter(|check| are_several && check.status.is_finding()) {
            check.notes.push(format!("in the image {name}"));
        }
        for unreached in
            report.unreached.iter_mut().chain(&mut report.annotations.partly_unreached).filter(|_| are_several)
        {
            unreached.message += &format!(" in the image {name}");
        }
        merge(&mut whole, report);
    }
    if are_several {
        whole.notes.push(format!("images analysed: {}", analysed.join(", ")));
    }
    match first_refusal {
        Some(refusal) if analysed.is_empty() => Err(refusal.into()),
        _ => Ok(Report { images: analysed, ..whole }),
    }
}

fn outside_references(
    program: &Program,
    artifacts: &Artifacts,
    entries: &[String],
    report: &Report,
) -> Option<Assumption> {
    let platform = &program.platform;
    let started =
        platform.handlers.iter().map(|handler| handler.function).chain(platform.reset).chain(platform.before_main);
    // The C library's calls have assumptions of their own.
    let system_calls = report.assumptions.iter().filter(|it| it.kind == "system-call").map(|it| &it.subject);
    // These have findings.
    let started = started.chain(platform.unfollowed.keys().copied());
    let entries: Vec<_> = started.map(|id| &program[id].name).chain(entries).chain(system_calls).collect();
    let names: Vec<_> = artifacts.named_outside.iter().filter(|name| !entries.contains(name)).cloned().collect();
    let subject = names.join(", ");
    let message = format!(
        "assembly and libraries neither call nor change these, although they name them (--entry starts at one): {subject}"
    );
    (!names.is_empty()).then_some(Assumption { kind: "outside-reference", subject, message })
}

fn add_remarks(report: &mut Report, remarks: Remarks, checks: &BTreeSet<Kind>) {
    report.assumptions.extend(remarks.assumptions);
    report.notes.extend(remarks.notes);
    for (file, message) in remarks.gaps {
        if !checks.contains(&Kind::Incomplete) {
            report.notes.push(format!("{}: {message}", file.display()));
            continue;
        }
        let location = Location { file: file.to_string_lossy().into_owned(), line: 0, column: 0 };
        let origins = vec![Origin::not_modelled(location.clone())];
        report.checks.push(Check { message, origins, ..Check::new(Kind::Incomplete, Status::Warning, location) });
    }
}

fn merge(whole: &mut Report, part: Report) {
    let Report {
        target,
        checks,
        assumptions,
        notes,
        stats,
        sources,
        changed_sources,
        unreached,
        shared,
        annotations,
        ..
    } = part;
    if !target.is_empty() && !whole.target.split(", ").any(|known| known == target) {
        whole.target += &format!("{}{target}", if whole.target.is_empty() { "" } else { ", " });
    }
    whole.checks.extend(checks);
    extend_with_new(&mut whole.assumptions, assumptions);
    extend_with_new(&mut whole.notes, notes);
    whole.stats.functions += stats.functions;
    whole.stats.functions_linked += stats.functions_linked;
    whole.stats.functions_coarsened += stats.functions_coarsened;
    whole.stats.functions_reached += stats.functions_reached;
    whole.unreached.extend(unreached);
    whole.shared.extend(shared);
    whole.annotations.extend(annotations);
    whole.sources.extend(sources);
    whole.changed_sources.extend(changed_sources);
}

fn extend_with_new<T: PartialEq>(list: &mut Vec<T>, mut more: Vec<T>) {
    more.retain(|item| !list.contains(item));
    list.extend(more);
}
