//! From the verdicts, which speak of instructions, to the report, which speaks of the source.

use std::collections::{BTreeMap, BTreeSet};

use super::addresses::unknown_ranges;
use super::annotations::annotations;
use super::library::{at_users_line, merge_instances};
use super::linked::count_linked;
use super::origins::{missing_origin, never_enabled};
use crate::checks::Kind;
use crate::ir::{Program, Site, Type};
use crate::ledger::{Analysis, Certainty, Verdict, ends_the_program};
use crate::prepass::{Names, location, values};
use crate::report;
use crate::report::{Caller, Check, Report, Stats};
use crate::values::Value;

impl Analysis {
    /// The time in its statistics is left for the caller to fill in.
    pub fn report(&self, program: &Program) -> Report {
        self.report_naming(program, false)
    }

    /// With what a listing of the source shows.
    pub fn annotated_report(&self, program: &Program) -> Report {
        Report { annotations: annotations(self, program), ..self.report_naming(program, true) }
    }

    /// Naming an operation takes time, so it is done only for findings unless it is asked for `every_check`.
    fn report_naming(&self, program: &Program, every_check: bool) -> Report {
        let bodies =
            || program.functions.iter().filter(|it| !it.is_library()).filter_map(|function| function.body.as_ref());
        let mut notes = Vec::new();
        if !program.has_debug_info {
            notes.push("some input has no debug info, so source lines and names are missing; add -g to clang's flags");
        }
        if bodies().any(|body| body.optimized) {
            notes.push(
                "the input is optimised, and the optimiser may have removed faults; compile with -O0 to see them all",
            );
        }
        let ranges = unknown_ranges(self, program);
        let repeated: BTreeSet<_> =
            ranges.iter().flat_map(|range| &range.accesses[1..]).map(|&site| (site, Kind::InvalidPointer)).collect();
        let check = |(&(site, kind), verdict): (_, &Verdict)| {
            let mut check = verdict.check(program, site, kind);
            // A finding may stand at a handler that has no body.
            let names = program[site.function].body.is_some().then(|| Names::new(program, site));
            if every_check || verdict.status.is_finding() {
                check.operation = names.map(Names::operation).unwrap_or_default();
            }
            if !verdict.status.is_finding() {
                return check;
            }
            let function = &program[site.function];
            let is_at_end = |body: &crate::ir::Body| site.instruction as usize == body[site.block].instructions.len();
            if kind == Kind::StackOverflow && function.body.as_ref().is_some_and(is_at_end) {
                let file = program[function.position.file].name.clone();
                check.location = crate::report::Location { file, line: function.position.line, column: 0 };
            }
            let mut origins = self.origins.get(&(site, kind)).cloned().unwrap_or_default();
            if let Some(range) = ranges.iter().find(|range| kind == Kind::InvalidPointer && range.accesses[0] == site) {
                origins = vec![range.origin()];
                check.notes.extend(range.note());
            }
            if let Some(Certainty::NeverEnabled(handler)) = verdict.finding.as_ref().map(|finding| finding.certainty) {
                origins = vec![never_enabled(program, handler)];
            }
            if origins.is_empty() {
                let was_walked = self.origins.contains_key(&(site, kind)) || !self.coarsened.contains(&site.function);
                origins.push(missing_origin(program, site, kind, was_walked));
            }
            check.has_wide_mask = kind == Kind::OutOfBounds && names.is_some_and(Names::has_masked_index);
            Check { origins, extent: self.extents.get(&(site, kind)).cloned().unwrap_or_default(), ..check }
        };
        let checks = self.checks.iter().filter(|(check, _)| !repeated.contains(check));
        let mut checks = merge_instances(program, checks.map(|entry| (entry.0.0, check(entry))).collect());
        checks.sort_by(|first, second| first.location.cmp(&second.location));
        let reached = || self.reached.iter().filter(|(_, block)| block.0 == 0).map(|&(function, _)| function);
        let mut report = Report {
            target: program.target.triple.clone(),
            checks,
            assumptions: self.assumptions.clone(),
            notes: notes
                .into_iter()
                .map(str::to_owned)
                .chain(self.shown.iter().chain(&program.platform.stated.notes).cloned())
                .collect(),
            stats: Stats {
                seconds: 0.0,
                functions_reached: reached().filter(|&id| !program[id].is_library()).count(),
                functions_linked: count_linked(program, reached()),
                functions_coarsened: self.coarsened.len(),
                functions: bodies().count(),
            },
            sources: program.files.iter().map(|file| (file.name.clone(), file.path.clone())).collect(),
            shared: self.shared.clone(),
            unreached: self.unreached.iter().filter(|code| !code.is_partial()).cloned().collect(),
            ..Report::default()
        };
        program.files.iter().for_each(|file| report.compare_source(&file.name, &file.checksums));
        report
    }

    /// Each place in the source where a variable is read or assigned, with the values that it has there.
    pub fn variable_values(&self, program: &Program) -> Vec<report::VariableValue> {
        let mut found: BTreeMap<_, (Value, Type)> = BTreeMap::new();
        for (&site, value) in &self.values {
            let function = &program[site.function];
            let Some(body) = function.body.as_ref().filter(|_| !function.is_library()) else { continue };
            let Some(&result) = body[site.block].instructions[site.instruction as usize].kind.results().first() else {
                continue;
            };
            let (names, ty) = (Names::new(program, site), body[result].ty);
            let Some(name) = names.variable(result) else { continue };
            let key = (
                location(program, site),
                program[site.function].name.clone(),
                name,
                (program.target.width(ty), matches!(ty, Type::Float(_)), names.is_signed_here(result)),
            );
            found.entry(key).and_modify(|(known, _)| *known = known.join(value)).or_insert_with(|| (value.clone(), ty));
        }
        let line = |((location, function, name, (_, _, signed)), (value, ty))| report::VariableValue {
            location,
            function,
            name,
            values: values(&value, ty, signed),
        };
        found.into_iter().map(line).collect()
    }
}

impl Verdict {
    pub fn check(&self, program: &Program, site: Site, kind: Kind) -> Check {
        let caller =
            |&site: &Site| Caller { function: program[site.function].name.clone(), location: location(program, site) };
        let finding = self.finding.as_ref();
        let certainty = finding.map(|finding| finding.certainty);
        let stops = finding.is_some_and(|finding| finding.fatal) && certainty == Some(Certainty::Certain);
        let behind = certainty.and_then(Certainty::behind).map(|fault| location(program, fault));
        let note = match &behind {
            Some(fault) => Some(format!("this lies behind the fault at {fault}, which no execution gets past")),
            None if !stops => None,
            None if ends_the_program(kind) => {
                Some("no execution gets past this, so the code behind it went unchecked".into())
            }
            None => Some("no execution gets past this; the code behind it is checked as if this had no effect".into()),
        };
        let check = Check {
            function: program[site.function].name.clone(),
            message: finding.map(|finding| finding.message.clone()).unwrap_or_default(),
            notes: Vec::from_iter(note),
            // The first caller is the start-up code.
            call_stack: finding.iter().flat_map(|finding| finding.callers.iter().skip(1)).map(caller).collect(),
            proved_by: self.proved_by,
            witness: self
                .witness
                .as_ref()
                .map(|witness| witness.describe(program).into_iter().map(|(_, input)| input).collect()),
            stops,
            behind,
            ..Check::new(kind, self.status, location(program, site))
        };
        at_users_line(program, site, finding.and_then(|it| it.callers.get(1..)).unwrap_or_default(), check)
    }
}
