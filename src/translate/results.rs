//! From the ledger to a verdict for each check, and from those to a report.

use std::collections::{BTreeMap, BTreeSet};

use super::Translator;
use super::describe::floats;
use super::inventory::Inventory;
use super::ledger::{Finding, Kinds};
use super::names::{Names, location};
use crate::domains::{Domain, PROPAGATION, REWRITING};
use crate::ir::{BlockId, Body, FunctionId, Program, Site, Type};
use crate::laf;
use crate::report::{Assumption, Caller, Check, Kind, Report, Stats, Status};
use crate::values::Value;

const OF_AN_OBJECT: [Kind; 4] = [Kind::OutOfBounds, Kind::DanglingPointer, Kind::ReadOnlyWrite, Kind::MisalignedAccess];

pub struct Verdict {
    pub status: Status,
    proved_by: Option<&'static str>,
    finding: Option<Finding>,
}

pub struct Analysis {
    pub checks: BTreeMap<(Site, Kind), Verdict>,
    /// If asked for, the results of the instructions that always give an initialised number.
    pub values: BTreeMap<Site, Value>,
    pub reached: BTreeSet<(FunctionId, BlockId)>,
    /// If asked for, a program that defines the goal of each check that rewriting did not settle.
    pub term: Option<String>,
    assumptions: Vec<Assumption>,
    /// What the program asked to be shown.
    shown: Vec<String>,
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn finish(mut self) -> Analysis {
        log::debug!("finished at work {}, with {} terms", self.work(), self.domain.below.terms().count());
        let shown = self.notes_on_values();
        let arena = &self.domain.below.arena;
        let mut analysis = Analysis {
            checks: BTreeMap::new(),
            values: self
                .ledger
                .values
                .iter()
                .filter_map(|(&site, &value)| Some((site, arena[value?].clone())))
                .collect(),
            reached: BTreeSet::new(),
            term: self.options.record_term.then(|| self.term()),
            assumptions: self.ledger.assumptions.iter().cloned().collect(),
            shown,
        };
        for (id, function) in (0..).map(FunctionId).zip(&self.program.functions) {
            if let Some(body) = &function.body {
                self.judge_function(id, body, &mut analysis);
            }
        }
        for ((site, kind), finding) in std::mem::take(&mut self.ledger.findings) {
            let always_fails = finding.certain || !self.ledger.record(site).passed.contains(kind);
            let status = if always_fails { Status::Error } else { Status::Warning };
            analysis.checks.insert((site, kind), Verdict { status, proved_by: None, finding: Some(finding) });
            // With no known object there was nothing to prove these against.
            for other in OF_AN_OBJECT.into_iter().filter(|_| kind == Kind::InvalidPointer) {
                if analysis.checks.get(&(site, other)).is_some_and(|verdict| verdict.finding.is_none()) {
                    analysis.checks.remove(&(site, other));
                }
            }
        }
        analysis
    }

    /// Gives each check of a function the verdict that it has unless there is a finding.
    fn judge_function(&mut self, function: FunctionId, body: &Body, analysis: &mut Analysis) {
        let (inventory, plan) = (Inventory::new(self.program, body), self.plan(function, body));
        let start = |block| Site { function, block, instruction: 0 };
        // In `assert(a || b)`, the branch that is the check is not reached where `a` holds.
        for guard in body.blocks.iter().filter_map(|block| plan.guard(&block.terminator)) {
            if self.ledger.record(start(guard.passing)).reached {
                self.ledger.pass(guard.site(function), Kinds::of(&[guard.kind]));
            }
        }
        for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
            if self.ledger.record(start(id)).reached {
                analysis.reached.insert((function, id));
            }
            for index in 0..=block.instructions.len() {
                let site = Site { instruction: index as u32, ..start(id) };
                let record = self.ledger.record(site);
                let kinds = inventory.kinds(block, index, record.passed);
                for &kind in self.options.checks.iter().filter(|&&kind| kinds.contains(kind)) {
                    let is_reached = record.passed.contains(kind);
                    let prover = if record.needed_values.contains(kind) { PROPAGATION } else { REWRITING };
                    let status = if is_reached { Status::Proved } else { Status::Unreachable };
                    analysis.checks.insert(
                        (site, kind),
                        Verdict { status, proved_by: is_reached.then_some(prover), finding: None },
                    );
                }
            }
        }
    }

    fn term(&self) -> String {
        let name = |site: Site, kind: Kind| {
            format!("{}_line_{}", kind.name().replace('-', "_"), self.program.position_of(site).line)
        };
        let goals: Vec<_> =
            self.ledger.obligations.iter().map(|check| (name(check.site, check.kind), check.at, check.goal)).collect();
        laf::export(self.domain.below.terms(), &goals).expect("the terms of the arena are well sorted").to_string()
    }
}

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
        let mut checks: Vec<Check> =
            self.checks.iter().map(|(&(site, kind), verdict)| verdict.check(program, site, kind)).collect();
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
        }
    }

    /// A line for each place in the source where a variable is read or assigned, with the values that it has there.
    pub fn variable_values(&self, program: &Program) -> Vec<String> {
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
                &program[site.function].name,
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
            format!("{place}: in {function}: {name} = {shown}")
        };
        found.into_iter().map(line).collect()
    }
}

impl Verdict {
    fn check(&self, program: &Program, site: Site, kind: Kind) -> Check {
        let caller =
            |&site: &Site| Caller { function: program[site.function].name.clone(), location: location(program, site) };
        let finding = self.finding.as_ref();
        let stops = finding.is_some_and(|finding| finding.fatal && finding.certain);
        Check {
            kind,
            status: self.status,
            location: location(program, site),
            function: program[site.function].name.clone(),
            message: finding.map(|finding| finding.message.clone()).unwrap_or_default(),
            notes: stops
                .then(|| "no execution gets past this, so the code behind it went unchecked".to_owned())
                .into_iter()
                .collect(),
            // The first caller is the start-up code.
            call_stack: finding.iter().flat_map(|finding| finding.callers.iter().skip(1)).map(caller).collect(),
            proved_by: self.proved_by,
        }
    }
}
