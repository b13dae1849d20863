//! From the verdicts, which speak of instructions, to the report, which speaks of the source.

use std::collections::BTreeMap;

use super::analysis::{Analysis, Verdict};
use super::describe::floats;
use super::names::{Names, location};
use crate::ir::interpreter::{Request, Source};
use crate::ir::{Program, Site, Type};
use crate::laf::Word;
use crate::report::{self, Caller, Check, Kind, Report, Stats};
use crate::values::Value;

impl Analysis {
    /// The time in its statistics is left for the caller to fill in.
    pub fn report(&self, program: &Program) -> Report {
        let bodies = || program.functions.iter().filter_map(|function| function.body.as_ref());
        let mut notes = Vec::new();
        if !program.has_debug_info {
            notes.push("some input has no debug info, so source lines and names are missing; add -g to clang's flags");
        }
        if bodies().any(|body| body.optimized) {
            notes.push(
                "the input is optimised, and the optimiser may have removed faults; compile with -O0 to see them all",
            );
        }
        let check = |(&(site, kind), verdict): (_, &Verdict)| {
            let origins = self.origins.get(&(site, kind)).filter(|_| verdict.status.is_finding());
            Check { origins: origins.cloned().unwrap_or_default(), ..verdict.check(program, site, kind) }
        };
        let mut checks: Vec<Check> = self.checks.iter().map(check).collect();
        checks.sort_by(|first, second| first.location.cmp(&second.location));
        Report {
            target: program.target.triple.clone(),
            checks,
            assumptions: self.assumptions.clone(),
            notes: notes.into_iter().map(str::to_owned).chain(self.shown.iter().cloned()).collect(),
            stats: Stats {
                seconds: 0.0,
                functions_reached: self.reached.iter().filter(|(_, block)| block.0 == 0).count(),
                functions: bodies().count(),
            },
            sources: program.files.iter().map(|file| (file.name.clone(), file.path.clone())).collect(),
            unreached: self.unreached.clone(),
            values: self.variable_values(program),
            ..Report::default()
        }
    }

    /// Each place in the source where a variable is read or assigned, with the values that it has there.
    pub fn variable_values(&self, program: &Program) -> Vec<report::VariableValue> {
        let mut found: BTreeMap<_, Value> = BTreeMap::new();
        for (&site, value) in &self.values {
            let Some(body) = &program[site.function].body else { continue };
            let Some(&result) = body[site.block].instructions[site.instruction as usize].kind.results().first() else {
                continue;
            };
            let Some(name) = Names::new(program, site).variable(result) else { continue };
            let ty = body[result].ty;
            let key = (
                location(program, site),
                program[site.function].name.clone(),
                name,
                program.target.width(ty),
                matches!(ty, Type::Float(_)),
            );
            found.entry(key).and_modify(|known| *known = known.join(value)).or_insert_with(|| value.clone());
        }
        let line = |((place, function, name, _, is_float), value): (_, Value)| {
            let shown = match (is_float, value.as_bits()) {
                (true, Some(bits)) => floats(bits),
                _ => value.to_string(),
            };
            report::VariableValue { location: place, function, name, values: shown }
        };
        found.into_iter().map(line).collect()
    }
}

impl Verdict {
    pub fn check(&self, program: &Program, site: Site, kind: Kind) -> Check {
        let caller =
            |&site: &Site| Caller { function: program[site.function].name.clone(), location: location(program, site) };
        let finding = self.finding.as_ref();
        let stops = finding.is_some_and(|finding| finding.fatal && finding.certain);
        Check {
            function: program[site.function].name.clone(),
            message: finding.map(|finding| finding.message.clone()).unwrap_or_default(),
            notes: stops
                .then(|| "no execution gets past this, so the code behind it went unchecked".to_owned())
                .into_iter()
                .collect(),
            // The first caller is the start-up code.
            call_stack: finding.iter().flat_map(|finding| finding.callers.iter().skip(1)).map(caller).collect(),
            proved_by: self.proved_by,
            witness: self.witness.as_ref().map(|witness| {
                witness.shown().map(|&(request, bits)| describe_input(program, request, bits)).collect()
            }),
            stops,
            ..Check::new(kind, self.status, location(program, site))
        }
    }
}

fn describe_input(program: &Program, request: Request, bits: u128) -> report::Input {
    let (word, mut place) = (Word::new(request.width, bits), location(program, request.site));
    let mut value = if request.width == 1 { bits.to_string() } else { word.signed().to_string() };
    let (kind, subject) = match request.source {
        Source::Call(callee) => {
            if let ([Type::Float(_)], Some(bits)) =
                (&program[callee].signature.results[..], Value::word(word).as_bits())
            {
                value = floats(bits);
            }
            ("call", program[callee].name.clone())
        }
        Source::Parameter => {
            place.line = program[request.site.function].position.line;
            ("argument", program[request.site.function].name.clone())
        }
        Source::Device => {
            value = format!("{bits:#x}");
            ("device", String::new())
        }
        Source::Volatile => ("volatile", String::new()),
        Source::Interrupt(handler) => ("interrupt", program[handler].name.clone()),
        Source::AllocationFails => ("failed-allocation", String::new()),
        Source::Environment => ("environment", String::new()),
        Source::Unspecified => ("unspecified", String::new()),
    };
    report::Input { location: place, kind, subject, value, bits: format!("{bits:#x}") }
}
